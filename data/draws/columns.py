"""Draws in a table with a column for each target, which is also how CmdStan writes them."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from chaincast.data.draws.block import Block, element, locate, require_distinct, unknown_variable
from chaincast.data.draws.table import Table
from chaincast.data.reading.cells import fold, listing
from chaincast.data.reading.numbers import Kind, classify
from chaincast.errors import ChaincastError

_CHAIN = {"chain", ".chain", "chain__"}
_BOOKKEEPING = {*_CHAIN, "draw", ".draw", "iter", "iteration", ".iteration", "index", "sample", "unnamed: 0"}
_STAN_SETTING = re.compile(r"#\s*(save_warmup|num_warmup|warmup|thin)\s*=\s*(\w+)")
_SAMPLED_ROWS = 50


class DrawsTable(Table):
    def select(self, variable: str | None, wanted: Sequence[str]) -> Block:
        columns, rows = self._columns(variable, wanted), self._after_warm_up()
        names = tuple(self.names[column] for column in columns)
        require_distinct(names)
        values = self.numbers(columns, rows)
        if np.isnan(values).any():
            row, column = np.argwhere(np.isnan(values))[0]
            raise ChaincastError(
                f"draw {row + 1} of '{names[column]}' (row {rows[row] + 1}) is NaN or missing; each needs a value."
            )
        labels = [column for column, name in enumerate(self.names) if fold(name) in _CHAIN]
        chain = pd.factorize(self.sheet.cells[rows, labels[0]])[0] if labels else np.zeros(len(rows), int)
        chains = tuple(values[chain == number].T for number in np.unique(chain))
        dropped = len(self.rows) - len(rows)
        notices = (*self.sheet.notices, *([f"{dropped} saved warm-up draws are left out."] if dropped else []))
        return Block(names, chains, scalar=names == (variable,), notices=notices)

    def observed(self, variable: str | None) -> dict[str, float]:
        return {}

    def _columns(self, variable: str | None, wanted: Sequence[str]) -> list[int]:
        used = np.flatnonzero((self.sheet.cells[self.rows] != "").any(axis=0) | (np.array(self.names) != "")).tolist()
        if unnamed := [column + 1 for column in used[1:] if not self.names[column]]:
            raise ChaincastError(
                f"column {unnamed[0]} has no name in row {self.header_row + 1}. Each target needs one."
            )
        columns = [column for column in used if self.names[column] in wanted or self._holds_draws(column)]
        variables = [element(self.names[column])[0] for column in columns]
        if variable is not None:
            if not (
                chosen := [c for c, own in zip(columns, variables, strict=True) if variable in (own, self.names[c])]
            ):
                raise unknown_variable(variable, variables)
            return chosen
        if "lp__" in self.names:  # Stan writes every parameter too, so the outcomes say what is a forecast
            places = locate(wanted, [self.names[column] for column in columns])
            if not places or None in places:
                missing = listing(name for name, place in zip(wanted, places, strict=True) if place is None)
                raise ChaincastError(
                    f"it has no column {missing or 'to score'}. --variable takes {listing(variables)}."
                )
            return [columns[place] for place in places if place is not None]
        return columns

    def _holds_draws(self, column: int) -> bool:
        """Row numbers, a sampler's own statistics and columns of remarks do not."""
        name, kinds = self.names[column], classify(self.sheet.cells[self.rows[:_SAMPLED_ROWS], column])
        remarks = Kind.OTHER in kinds and Kind.NUMBER not in kinds
        return bool(name) and fold(name) not in _BOOKKEEPING and not name.endswith("__") and not remarks

    def _after_warm_up(self) -> np.ndarray:
        """CmdStan marks the end of adaptation. Without adaptation, its settings say how many rows were warm-up."""
        ends = [row for row, comment in self.comments.items() if "Adaptation terminated" in comment]
        found = {match[1]: match[2] for comment in self.comments.values() if (match := _STAN_SETTING.match(comment))}
        rows = self.rows
        if ends and rows.size and ends[0] > rows[0]:
            rows = rows[rows > ends[0]]
        elif not ends and found.get("save_warmup") in ("1", "true"):
            rows = rows[math.ceil(int(found.get("num_warmup", found.get("warmup", 0))) / int(found.get("thin", 1))) :]
        if not rows.size:
            raise ChaincastError("it has no draws below its header" + (", only warm-up." if self.rows.size else "."))
        return rows
