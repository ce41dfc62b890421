"""The grid of cells that every format is read into, and how its text is compared and quoted."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data import limits

# A cell is a str, a number or a date; an empty one is "".
Grid = NDArray[np.object_]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Sheet:
    """A rectangle of cells. Empty rows are kept, so that messages count rows as the user's editor does."""

    cells: Grid
    name: str = ""
    delimiter: str = ""  # of the text that it was read from, if it was
    fields: tuple[int, ...] = ()  # how many each row of that text had
    notices: tuple[str, ...] = ()
    part_lines: Indices | None = None  # the `lines` of a sheet that is part of another

    @property
    def lines(self) -> Indices:
        """The number of each row in the user's editor."""
        return np.arange(1, len(self.cells) + 1) if self.part_lines is None else self.part_lines

    def part(self, rows: Indices) -> "Sheet":
        fields = tuple(self.fields[row] for row in rows) if self.fields else ()
        return replace(self, cells=self.cells[rows], fields=fields, part_lines=self.lines[rows])


def grid(rows: Sequence[Sequence[Any]]) -> Grid:
    """Rows of any lengths, padded to a rectangle."""
    width = max(map(len, rows), default=0)
    limits.check_cells(len(rows) * width)
    padded = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows]
    return np.array(padded, dtype=object).reshape(len(rows), width)


def text(cell: object) -> str:
    """A cell as it was typed, on one line. A workbook holds the code 17 as 17.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(unicodedata.normalize("NFC", str(cell)).split())


def fold(cell: object) -> str:
    """A cell's text for comparison: without case, accents or typographic variants."""
    typed = text(cell)
    if typed.isascii():
        return typed.lower()
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", typed) if not unicodedata.combining(letter)
    ).casefold()


def words_in(name: object) -> list[str]:
    """The words and numbers in a name, folded."""
    return re.findall(r"[^\W_]+", fold(name))


def last_filled(line: Grid) -> Indices:
    """For each cell of a line, the place of the last one up to it that is not empty."""
    return np.maximum.accumulate(np.where(line != "", np.arange(len(line)), 0))


def filled_down(line: Grid) -> Grid:
    """A line in which each empty cell has the last value before it, as a merged cell reads."""
    return line[last_filled(line)]


def crossed(first: Indices, *others: Indices) -> Indices:
    """A code for each combination of several lines of codes, in order of appearance."""
    combined = pd.factorize(first)[0]
    for other in others:
        codes, distinct = pd.factorize(other)
        combined = pd.factorize(combined * len(distinct) + codes)[0]
    return combined


def listing(names: Iterable[object], most: int = 12) -> str:
    """Distinct names for a message, quoted as they must be typed."""
    distinct = list(dict.fromkeys(map(text, names)))
    shown = ", ".join(f"'{name}'" for name in distinct[:most])
    return shown + (f" and {len(distinct) - most} more" if len(distinct) > most else "")
