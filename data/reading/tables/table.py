"""A table: named columns over rows of data, the place of each cell for messages, and the rows that --where selects."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells.numbers import classify, parse_numbers
from chaincast.data.reading.cells.sheets import Grid, Indices, Mask, crossed, fold, listing
from chaincast.data.reading.dates.spellings import as_text, comparable
from chaincast.errors import ChaincastError


class Coded(NamedTuple):
    """A column as `labels[codes]`, with the labels in the order in which they first appear."""

    codes: Indices
    labels: Grid


@dataclass(frozen=True, eq=False)
class Table:
    """Rows of data under one heading for each column, without titles, comments and footnotes.

    Attributes:
        lines: The number of each row in the user's editor. The headings are in the row numbered `header`.
        files: The file that each row is from, if the table was put together from several.
    """

    names: tuple[str, ...]
    columns: tuple[np.ndarray, ...]
    lines: Indices
    options: ReadOptions
    header: int = 1
    delimiter: str = ""
    notices: tuple[str, ...] = ()
    files: Grid | None = None

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def cells(self) -> Grid:
        """All cells, as (row, column)."""
        return np.array(self.columns, dtype=object).T

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        """The `Kind` of each of `cells`."""
        return classify(self.cells)

    @property
    def filled_columns(self) -> list[int]:
        """The columns that hold anything but missing values."""
        return [column for column, kinds in enumerate(self.kinds.T) if kinds.any()]

    def take(self, rows: Indices | Mask) -> Self:
        files = None if self.files is None else self.files[rows]
        return replace(self, columns=tuple(line[rows] for line in self.columns), lines=self.lines[rows], files=files)

    def with_notices(self, *notices: str) -> Self:
        return replace(self, notices=(*self.notices, *notices)) if notices else self

    def title(self, column: int) -> str:
        """A column as a sentence names it."""
        return f"'{self.names[column]}'" if self.names[column] else f"column {column + 1}"

    def key(self, column: int) -> str:
        """A column as an option names it."""
        return self.names[column] or str(column + 1)

    def place(self, row: int, column: int | None = None) -> str:
        """A row, or one cell of it, as a sentence names it."""
        of_column = "" if column is None else f" of {self.title(column)}"
        return f"row {self.lines[row]}{of_column}" + ("" if self.files is None else f" in {self.files[row]}")

    def meaning(self, headings: Container[str]) -> list[int]:
        """The columns whose heading is one of `headings`."""
        return [column for column, name in enumerate(self.names) if name in headings]

    def column(self, name: str, option: str) -> int:
        """The column that an option names, by its heading or else by its number."""
        found = [column for column, heading in enumerate(self.names) if fold(heading) == fold(name)]
        if len(found) > 1:
            raise ChaincastError(f"{len(found)} columns are headed '{name}'. Give {option}= the number of one.")
        if not found and not (name.isdecimal() and 1 <= int(name) <= len(self.names)):
            raise ChaincastError(
                f"{option}= names '{name}', which is not a column. The columns are {listing(self.names, 30)}."
            )
        return found[0] if found else int(name) - 1

    def coded(self, column: int) -> Coded:
        codes, distinct = pd.factorize(self.columns[column], use_na_sentinel=False)
        merged, labels = pd.factorize(np.array([as_text(cell) for cell in distinct], object))
        return Coded(merged[codes], labels)

    def labels(self, column: int) -> list[str]:
        """Each cell of a column as text."""
        codes, labels = self.coded(column)
        return labels[codes].tolist()

    def groups(self, columns: Sequence[int]) -> Indices:
        """A number for each row, shared by the rows that agree in `columns`, in order of first appearance."""
        return crossed(np.zeros(len(self), dtype=np.intp), *(self.coded(column).codes for column in columns))

    def having(self, column: int, *values: str) -> Mask:
        """Which rows have one of these values in a column, in any spelling."""
        codes, labels = self.coded(column)
        kept = selected_labels(labels.tolist(), values, self.options.date_order)
        return np.array([label in kept for label in labels], bool)[codes]

    def rows_where(self, conditions: dict[int, list[str]]) -> Indices:
        """The rows that have one of the given values in each of the given columns. To find none is an error."""
        rows = np.arange(len(self))
        for column, values in conditions.items():
            if not (kept := self.having(column, *values)[rows]).any():
                offered = listing(self.take(rows).coded(column).labels)
                raise ChaincastError(f"no row has {self.key(column)}={values[0]}. There are {offered}.")
            rows = rows[kept]
        return rows

    def numbers(self, columns: Sequence[int]) -> NDArray[np.float64]:
        """The values of some columns as (column, row), NaN where a cell is missing. Any other text is an error."""
        chosen = [self.columns[column] for column in columns]
        if all(line.dtype.kind in "fiub" for line in chosen):
            return np.array(chosen, float).reshape(len(columns), len(self))

        def locate(index: int) -> str:
            position, row = divmod(index, len(self))
            return self.place(row, columns[position])

        cells = np.array([line.astype(object) for line in chosen], object)
        return parse_numbers(cells, decimal=self.options.decimal, delimiter=self.delimiter, locate=locate)


def spellings(label: object) -> set[str]:
    """The ways in which a user may type a label. SDMX files write "FR: France", and either half will do."""
    whole = fold(label)
    return {whole, *(half.strip() for half in whole.split(":", 1) if half)}


def selected_labels(labels: Sequence[str], values: Sequence[str], date_order: str | None) -> set[str]:
    """The labels that equal any of the `values`: as text or, failing that, as the same number or date."""
    selected: set[str] = set()
    for value in values:
        if as_typed := {label for label in labels if fold(value) in spellings(label)}:
            selected |= as_typed
        else:
            (sought,), keys = comparable([value], labels, date_order)
            selected |= {label for label, key in zip(labels, keys, strict=True) if key == sought}
    return selected
