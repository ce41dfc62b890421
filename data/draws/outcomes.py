"""Outcomes in a table."""

import numpy as np

from chaincast.data.draws.block import require_distinct
from chaincast.data.draws.table import Table
from chaincast.data.reading.cells import fold, listing, text
from chaincast.data.reading.numbers import Kind, kind_of
from chaincast.errors import ChaincastError

_TARGET, _OUTCOME = {"target", "name", "period", "date"}, {"outcome", "observed", "actual", "value", "y"}


class OutcomesTable(Table):
    def outcomes(self) -> dict[str, float]:
        """From the columns `target` and `outcome`, from any two columns, or from one row under the targets' names."""
        named = [column for column, name in enumerate(self.names) if name]
        target, outcome = ([c for c in named if fold(self.names[c]) in kind] for kind in (_TARGET, _OUTCOME))
        if not self.rows.size:
            raise ChaincastError("it has no outcomes below its header. Its columns should be target,outcome.")
        if target and outcome:
            return self._down(min(target, key=self._unusual), min(outcome, key=self._unusual), self.rows)
        if len(self.rows) == 1 and all(kind_of(self.sheet.cells[self.rows[0], c]) != Kind.OTHER for c in named):
            require_distinct([self.names[column] for column in named])
            return {self.names[c]: value for c, value in zip(named, self.numbers(named, self.rows)[0], strict=True)}
        used = np.flatnonzero((self.sheet.cells[self.rows] != "").any(axis=0))
        if len(used) != 2:
            raise ChaincastError(f"its columns should be target,outcome, and they are {listing(self.names)}.")
        headless = kind_of(self.sheet.cells[self.header_row, used[1]]) == Kind.NUMBER and self.names[used[0]]
        return self._down(used[0], used[1], np.r_[self.header_row, self.rows] if headless else self.rows)

    def _unusual(self, column: int) -> bool:
        return fold(self.names[column]) not in ("target", "outcome")

    def _down(self, target: int, outcome: int, rows: np.ndarray) -> dict[str, float]:
        names = [text(cell) for cell in self.sheet.cells[rows, target]]
        if "" in names:
            raise ChaincastError(f"row {rows[names.index('')] + 1} names no target.")
        require_distinct(names)
        return dict(zip(names, self.numbers([outcome], rows)[:, 0].tolist(), strict=True))
