"""Find the header and the rows of numbers on a sheet."""

from collections.abc import Sequence

import numpy as np

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import Sheet, text
from chaincast.data.reading.numbers import Kind, classify, kind_of, parse_numbers
from chaincast.errors import ChaincastError

_HEADER_WITHIN = 50  # rows of titles and notes


class Table:
    """The rows under a header, without comments, titles, footnotes and empty rows."""

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet, self.options = sheet, options
        self.comments = {row: cell for row, cell in enumerate(sheet.cells[:, :1].ravel()) if _is_comment(cell)}
        rows = np.array([row for row in np.flatnonzero((sheet.cells != "").any(axis=1)) if row not in self.comments])
        header = _header(sheet.cells[rows[:_HEADER_WITHIN]]) if len(rows) else None
        if header is None:
            raise ChaincastError("it holds no table of numbers.")
        while len(rows) > header + 1 and _is_footnote(sheet.cells[rows[-1]], sheet.cells[rows[header + 1]]):
            rows = rows[:-1]
        self.header_row, self.rows = int(rows[header]), rows[header + 1 :]
        self.names = [text(cell) for cell in sheet.cells[self.header_row]]

    def numbers(self, columns: Sequence[int], rows: np.ndarray) -> np.ndarray:
        """(row, column), NaN where a cell is empty."""

        def place(index: int) -> str:
            row, column = divmod(index, len(columns))
            return f"row {rows[row] + 1} of '{self.names[columns[column]]}'"

        cells = self.sheet.cells[np.ix_(rows, np.array(columns, int))]
        return parse_numbers(cells, decimal=self.options.decimal, delimiter=self.sheet.delimiter, locate=place)


def _header(cells: np.ndarray) -> int | None:
    """The row above the first row of numbers, if it is wide enough to name them. Otherwise the names are numbers."""
    kinds, filled = classify(cells), (cells != "").sum(axis=1)
    numeric = ((kinds != Kind.OTHER) & (cells != "")).sum(axis=1)
    usual = int(np.median(filled[numeric > 0])) if numeric.any() else 0
    first = next((row for row in range(len(cells)) if numeric[row] and filled[row] >= min(2, usual)), None)
    if first is None:
        return len(cells) - 1 if len(cells) == 1 else None
    return first - 1 if first and filled[first - 1] >= max(filled[first] - 1, min(2, usual)) else first


def _is_comment(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith("#") and kind_of(cell) != Kind.MISSING


def _is_footnote(row: np.ndarray, first_row: np.ndarray) -> bool:
    """Words, and nothing else. In a table of one column they must be more than a mistyped number."""
    words = [cell for cell in row if cell != ""]
    alone = len(words) == 1 and ((first_row != "").sum() > 1 or " " in str(words[0]))
    return all(kind_of(cell) == Kind.OTHER for cell in words) and (alone or any(" " in str(cell) for cell in words))
