"""The rows under a header, from a sheet or a data frame."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from chaincast.data.draws.labels import heading, spelt
from chaincast.data.options import ReadOptions
from chaincast.data.reading import Kind, Sheet, classify, kind_of, listing, parse_numbers, selected_labels, text
from chaincast.errors import ChaincastError

_HEADER_WITHIN = 50  # rows of titles and notes
_SAMPLED_ROWS = 50
_SURE_HEADINGS = {"target", "outcome"}
_UNIT = re.compile(r"[-–—%]*|[(\[]\D*[)\]]")
_HEDGED_NUMBER = re.compile(r"(\w{1,8}\.? |[~≈<>≤≥] ?)[-−]?\d+[.,]\d+|[-−]?\d+[.,]\d+ ?\D{1,8}")  # about 2.9


class Coded(NamedTuple):
    """A column as `labels[codes]`, with the labels in the order in which they first appear."""

    codes: np.ndarray
    labels: np.ndarray


@dataclass(frozen=True, eq=False)
class Rows:
    """Without comments, titles, footnotes and empty rows.

    Attributes:
        lines: For each row, its number in the user's editor. The header has the number `header`.
        levels: The labels of the columns by level, where a data frame has several.
    """

    names: tuple[str, ...]
    columns: tuple[np.ndarray, ...]
    lines: np.ndarray
    options: ReadOptions
    header: int = 1
    delimiter: str = ""
    levels: dict[str, dict[str, str]] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    @classmethod
    def of_sheet(cls, sheet: Sheet, options: ReadOptions) -> "Rows":
        cells, filled = sheet.cells, sheet.cells != ""
        rows = np.setdiff1d(np.flatnonzero(filled.any(axis=1)), [line - 1 for line in comments(sheet)]).astype(int)
        rows = _without_units(cells, rows)
        header = _header(cells[rows[:_HEADER_WITHIN]]) if len(rows) else None
        if header is None:
            raise ChaincastError("it holds no table of numbers.")
        while len(rows) > header + 1 and _is_footnote(cells[rows[-1]], cells[rows[header + 1]]):
            rows = rows[:-1]
        used = np.flatnonzero(filled[rows[header:]].any(axis=0))
        names, body = [text(cell) for cell in cells[rows[header], used]], rows[header + 1 :]
        # R's write.table leaves out the heading of its row names.
        if sheet.fields and body.size and {sheet.fields[row] - sheet.fields[rows[header]] for row in body} == {1}:
            names = ["", *names[:-1]] if not names[-1] and _counts_rows(cells[body, used[0]]) else names
        columns = tuple(cells[np.ix_(body, used)].T)
        return cls(tuple(names), columns, body + 1, options, rows[header] + 1, sheet.delimiter, notices=sheet.notices)

    @classmethod
    def of_frame(cls, frame: pd.DataFrame, options: ReadOptions) -> "Rows":
        """The levels of its index come first, as columns."""
        index = frame.index
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        levels = [level for level in levels if level.name is None or level.name not in frame.columns]
        names = (*(spelt(level.name) for level in levels), *map(spelt, frame.columns))
        columns = tuple(_values(line) for line in (*levels, *(column for _, column in frame.items())))
        by_level = {
            heading(name): dict(
                zip(names[len(levels) :], map(spelt, frame.columns.get_level_values(name)), strict=True)
            )
            for name in frame.columns.names
            if name is not None and frame.columns.nlevels > 1
        }
        return cls(names, columns, np.arange(len(frame)) + 2, options, levels=by_level)

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def headings(self) -> tuple[str, ...]:
        return tuple(map(heading, self.names))

    def headed(self, *headings: str) -> list[int]:
        """The columns with these headings, in the order of the headings."""
        found = [column for column, own in enumerate(self.headings) if own in headings]
        return sorted(found, key=lambda column: headings.index(self.headings[column]))

    def called(self, name: str) -> int | None:
        """The column that a user means."""
        return self.names.index(name) if name in self.names else next(iter(self.headed(heading(name))), None)

    def take(self, rows: np.ndarray) -> "Rows":
        return replace(self, columns=tuple(column[rows] for column in self.columns), lines=self.lines[rows])

    def having(self, column: int, *values: str) -> np.ndarray:
        """Which rows have one of these values, in any spelling."""
        codes, labels = self.coded(column)
        kept = selected_labels(labels.tolist(), values, self.options.date_order)
        return np.array([label in kept for label in labels], bool)[codes]

    def filtered(self) -> "Rows":
        """The rows that meet each condition of `--where` for which there is a column."""
        rows = self
        for key, values in self.options.conditions.items():
            if (column := self.called(key)) is not None:
                if not (kept := rows.having(column, *values)).any():
                    raise ChaincastError(
                        f"no row has {key}={values[0]}. There are {listing(rows.coded(column).labels)}."
                    )
                rows = rows.take(kept)
        return rows

    def coded(self, column: int) -> Coded:
        codes, distinct = pd.factorize(self.columns[column], use_na_sentinel=False)
        merged, labels = pd.factorize(np.array([spelt(cell) for cell in distinct], object))
        return Coded(merged[codes], labels)

    def labels(self, column: int) -> list[str]:
        codes, labels = self.coded(column)
        return labels[codes].tolist()

    def holds_words(self, column: int) -> bool:
        """Words or dates, and no number."""
        if self.columns[column].dtype.kind in "fiub":
            return False
        kinds = classify(self._sampled(column))
        return Kind.OTHER in kinds and Kind.NUMBER not in kinds

    def holds_fractions(self, column: int) -> bool:
        """Numbers that are not all whole, as labels would be."""
        cells = self._sampled(column)
        numbers = [text(cell) for cell in cells[classify(cells) == Kind.NUMBER]]
        return not all(number.removesuffix(".0").lstrip("+-−").isdecimal() for number in numbers)

    def is_row_number(self, column: int) -> bool:
        """As pandas and R write it, without a heading."""
        unnamed = self.headings[column] in ("", "unnamed:_0", "index", "...1", "..1")
        return unnamed and not self.holds_words(column) and not self.holds_fractions(column)

    def numbers(self, columns: Sequence[int]) -> np.ndarray:
        """(column, row), NaN where a cell is empty."""
        chosen = [self.columns[column] for column in columns]
        if all(line.dtype.kind in "fiub" for line in chosen):
            return np.array(chosen, float).reshape(len(columns), len(self))

        def place(index: int) -> str:
            column, row = divmod(index, len(self))
            return f"row {self.lines[row]} of '{self.names[columns[column]]}'"

        cells = np.array([line.astype(object) for line in chosen], object)
        return parse_numbers(cells, decimal=self.options.decimal, delimiter=self.delimiter, locate=place)

    def _sampled(self, column: int) -> np.ndarray:
        return self.columns[column][:: max(1, len(self) // _SAMPLED_ROWS)].astype(object)


def comments(sheet: Sheet) -> dict[int, str]:
    """The first cell of each line that starts with #, by the number of the line."""
    return {
        line: cell
        for line, cell in enumerate(sheet.cells[:, :1].ravel(), 1)
        if isinstance(cell, str) and cell.startswith("#") and (cell == "#" or kind_of(cell) != Kind.MISSING)
    }


def _values(line: pd.Series | pd.Index) -> np.ndarray:
    """Numbers stay numbers, and anything else becomes a cell."""
    if isinstance(line.dtype, np.dtype) and line.dtype.kind in "fiub":
        return line.to_numpy()
    if line.dtype.kind in "fiub":  # with pandas' own mask
        return line.to_numpy(float, na_value=np.nan)
    try:
        codes, distinct = pd.factorize(line, use_na_sentinel=False)
    except TypeError:
        raise ChaincastError(f"its column '{line.name}' holds lists or arrays. Give each draw a row.") from None
    return np.array([cell if isinstance(cell, float) else spelt(cell) for cell in distinct], object)[codes]


def _counts_rows(cells: np.ndarray) -> bool:
    return all(text(cell).isdecimal() for cell in cells) and len(set(cells)) == len(cells)


def _without_units(cells: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """A row of dashes or units in brackets may stand right below the header of a table of several columns."""
    for place, row in enumerate(rows[:_HEADER_WITHIN] if cells.shape[1] > 1 else ()):
        if all(_UNIT.fullmatch(str(cell)) for cell in cells[row]):
            rest = np.delete(rows, place)
            return rest if len(rest) and _header(cells[rest[:_HEADER_WITHIN]]) == place - 1 else rows
    return rows


def _header(cells: np.ndarray) -> int | None:
    """The row above the first row of numbers, if it is wide enough to name them. Otherwise the names are numbers."""
    kinds, filled = classify(cells), (cells != "").sum(axis=1)
    numeric = ((kinds != Kind.OTHER) & (cells != "")).sum(axis=1)
    usual = int(np.median(filled[numeric > 0])) if numeric.any() else 0
    first = next((row for row in range(len(cells)) if numeric[row] and filled[row] >= min(2, usual)), None)
    for row in range(len(cells) if first is None else first):
        if filled[row] > 1 and _SURE_HEADINGS.intersection(map(heading, cells[row])):
            return row
    if first is None:
        return 0 if len(cells) == 1 else None
    while first > 1 and filled[first - 1] == filled[first] and _has_hedged_number(cells[first - 1]):
        first -= 1  # a row of data with a mistake, which reading it will name
    return first - 1 if first and filled[first - 1] >= max(filled[first] - 1, min(2, usual)) else first


def _has_hedged_number(row: np.ndarray) -> bool:
    return any(isinstance(cell, str) and _HEDGED_NUMBER.fullmatch(cell) for cell in row)


def _is_footnote(row: np.ndarray, first_row: np.ndarray) -> bool:
    """Words, and nothing else. In a table of one column they must be more than a mistyped number."""
    if _has_hedged_number(row):
        return False
    words = [cell for cell in row if cell != ""]
    alone = len(words) == 1 and ((first_row != "").sum() > 1 or " " in str(words[0]))
    return all(kind_of(cell) == Kind.OTHER for cell in words) and (alone or any(" " in str(cell) for cell in words))
