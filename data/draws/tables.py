"""Draws in a table with a column for each target, which is also how CmdStan writes them; and tables of outcomes."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from chaincast.data.draws.block import Block, element, locate, require_distinct, unknown_variable
from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import Sheet, fold, listing, text
from chaincast.data.reading.numbers import Kind, classify, kind_of, parse_numbers
from chaincast.errors import ChaincastError

_CHAIN = {"chain", ".chain", "chain__"}
_BOOKKEEPING = {*_CHAIN, "draw", ".draw", "iter", "iteration", ".iteration", "index", "sample", "unnamed: 0"}
_TARGET, _OUTCOME = {"target", "name", "period", "date"}, {"outcome", "observed", "actual", "value", "y"}
_STAN_SETTING = re.compile(r"#\s*(save_warmup|num_warmup|warmup|thin)\s*=\s*(\w+)")
_HEADER_WITHIN = 50  # rows of titles and notes


class _Table:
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


class DrawsTable(_Table):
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
        name, kinds = self.names[column], classify(self.sheet.cells[self.rows[:_HEADER_WITHIN], column])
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


class OutcomesTable(_Table):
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
