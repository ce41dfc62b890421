"""A table of periods and numbers, turned so that its periods run down, and what its header says of its columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, kind_of
from chaincast.data.reading.cells.sheets import Grid, Indices, Mask, Sheet, filled_down, text
from chaincast.data.reading.dates.timelines import Timeline, plain_number
from chaincast.data.reading.layout.axes import Axis


@dataclass(frozen=True, eq=False)
class PeriodTable:
    """A sheet, or a part of one, with a period for each of `rows`."""

    sheet: Sheet
    cells: Grid
    kinds: NDArray[np.int8]
    axis: Axis
    transposed: bool = False
    offset: int = 0  # columns to its left that belong to another table
    title: str = ""  # if it is one of several, one above the other

    @property
    def rows(self) -> Indices:
        return self.axis.rows

    @property
    def periods(self) -> Timeline:
        return self.axis.timeline

    @cached_property
    def numeric(self) -> Mask:
        """Which cells hold numbers."""
        return np.equal(self.kinds, Kind.NUMBER)

    @cached_property
    def breaks(self) -> Indices:
        """The rows without a period between the first period and the last."""
        return self.rows[0] + np.flatnonzero(~self.periods.dated[self.rows[0] : self.rows[-1]])

    @cached_property
    def repeats(self) -> int:
        """How many rows the most frequent period has; more than one in long records."""
        return int(np.unique(self.periods.keys[self.rows], return_counts=True)[1].max())

    @property
    def span(self) -> tuple[int, int]:
        """The first and the last month that has a number beside it."""
        months = self.periods.months[self.rows[self.numeric[self.rows].any(axis=1)]]
        return int(months.min()), int(months.max())

    def locate(self, row: int, column: int) -> str:
        """A cell's place as the user sees it."""
        row, column = (column + self.offset, row) if self.transposed else (row, column + self.offset)
        of_sheet = f" of '{self.sheet.name}'" if self.sheet.name else ""
        return f"row {self.sheet.lines[row]}, column {column + 1}{of_sheet}"


class Header:
    """The rows that describe a table's columns. Where periods ran across, keys may stand on either side of them."""

    def __init__(self, table: PeriodTable) -> None:
        self.table = table
        rows = np.arange(len(table.cells))
        rows = rows[(rows < table.rows[0]) | (table.transposed & (rows > table.rows[-1]))]
        self.rows = rows[(table.cells[rows] != "").any(axis=1)]
        self.cells = table.cells[self.rows]
        # The cell above the periods says what a header row is: "Unit", "Country Code", or just "Date".
        self.captions = [text(caption) for caption in self.cells[:, table.axis.columns[0]]]
        self.by_merit = self._ranked()  # places among `rows`, the likeliest to name the columns first

    def heading(self, column: int) -> str:
        """The likeliest name of a column. Left of the periods only the best row counts, since titles start there."""
        is_plain = bool(self.by_merit) and self.captions[self.by_merit[0]] in vocabulary.PERIOD
        rows = self.by_merit[:1] if is_plain and column < self.table.axis.columns[0] else self.by_merit
        return next((text(cell) for cell in self.cells[rows, column] if cell != ""), "")

    def names(self, columns: Indices) -> list[str]:
        """The best row that tells the columns apart, or else as many rows together as it takes."""
        lines = [self.cells[row, columns] for row in self.by_merit]
        for line in lines:
            if tells_apart(line):
                return [text(cell) for cell in line]
        names = [""] * len(columns)
        for line in lines:
            longer = [f"{name}, {text(cell)}".strip(", ") for name, cell in zip(names, filled_down(line), strict=True)]
            if _has_words(line) and len(set(longer)) > len(set(names)):
                names = longer
        return names if any(names) or not lines else [text(cell) for cell in lines[0]]

    def labels(self, column: int) -> tuple[tuple[str, str], ...]:
        """(caption, cell) for each header row. A cell "Q,FR" under "freq,geo" counts as two more."""
        labels = []
        for caption, cell in zip(self.captions, map(text, self.cells[:, column]), strict=True):
            keys, values = caption.partition("\\")[0].split(","), cell.split(",")
            labels.append((caption, cell))
            if len(keys) == len(values) and keys != [caption]:
                labels.extend(zip(keys, values, strict=True))
        return tuple(label for label in labels if label[1])

    def transform_code(self, column: int) -> int | None:
        """The code that a row such as FRED-MD's "Transform:" gives a column."""
        for caption, cell in zip(self.captions, self.cells[:, column], strict=True):
            if (code := plain_number(cell)) and caption in vocabulary.TRANSFORM_CODE:
                return int(code)
        return None

    def _ranked(self) -> list[int]:
        """The rows that may name columns: those captioned so, then the block that touches the data, from its top."""
        above = self.rows < self.table.rows[0]
        blocks = np.cumsum(np.diff(self.rows, prepend=-1) > 1)
        touching = blocks == blocks[above].max(initial=0)

        def merit(row: int) -> tuple[int, int]:
            if self.captions[row] in vocabulary.PERIOD:
                return 0, -row
            if self.captions[row] in vocabulary.NAME and not self.table.transposed:
                return 1, row
            return (2, row) if touching[row] or self.table.transposed else (3, -row)

        return sorted(range(len(self.rows)), key=merit)


def tells_apart(line: Grid) -> bool:
    """Whether a header row has a different name for every column."""
    return "" not in line and len(set(line)) == len(line) and _has_words(line)


def _has_words(line: Grid) -> bool:
    return any(cell != "" and kind_of(cell) != Kind.NUMBER for cell in line)
