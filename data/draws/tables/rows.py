"""A table of draws or outcomes, from a sheet or a data frame, whose headings are matched as R and Stan spell them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from chaincast.data.draws.labels import heading, spelt
from chaincast.data.options import ReadOptions
from chaincast.data.reading import Kind, Sheet, Table, classify, find_table, text
from chaincast.errors import ChaincastError

_SAMPLED_ROWS = 50


@dataclass(frozen=True, eq=False)
class Rows(Table):
    """A table that may have millions of rows. Where a data frame has several `levels` of columns, it keeps each."""

    levels: dict[str, dict[str, str]] = field(default_factory=dict)

    @classmethod
    def of_sheet(cls, sheet: Sheet, options: ReadOptions) -> "Rows":
        """The table on a sheet, without its empty columns."""
        if (table := find_table(sheet, options)) is None:
            raise ChaincastError("it holds no table of numbers.")
        used = [
            (name, line) for name, line in zip(table.names, table.columns, strict=True) if name or (line != "").any()
        ]
        names, columns = zip(*used, strict=True)
        return cls(names, columns, table.lines, options, table.header, table.delimiter, table.notices)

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

    def filtered(self) -> "Rows":
        """The rows that meet each condition of `--where` for which there is a column."""
        conditions = {self.called(key): values for key, values in self.options.conditions.items()}
        known = {column: values for column, values in conditions.items() if column is not None}
        return self.take(self.rows_where(known)) if known else self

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

    def _sampled(self, column: int) -> np.ndarray:
        return self.columns[column][:: max(1, len(self) // _SAMPLED_ROWS)].astype(object)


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
