"""Tables with a row for each draw of each target, as tidybayes, scoringutils and the forecast hubs write them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from chaincast.data import limits
from chaincast.data.draws.block import Block, NoObviousDrawsError, Outcomes, Query, Weights, unknown_variable
from chaincast.data.draws.labels import Labels, element, require_distinct
from chaincast.data.draws.labels.names import identifying
from chaincast.data.draws.tables.keys import key_columns, names_outcomes
from chaincast.data.draws.tables.rows import OBSERVED, VALUES, VARIABLES, Numbering, Rows
from chaincast.data.reading import listing
from chaincast.errors import ChaincastError

_ABSENT = "", "NA"


@dataclass(frozen=True, eq=False)
class LongTable:
    """Some rows, read as a long table. Its `keys` are the columns that label the targets."""

    rows: Rows
    query: Query

    def fits(self) -> bool:
        """Whether the rows are long: each draw comes once for each target, or values stand beside their labels."""
        rows, query = self.rows, self.query
        others = [column for column in self.numbering.others if not query.is_weights(rows.names[column])]
        if len(others) < 2:
            return False
        if self.numbering.repeats:
            return bool(self.keys)
        if query.wanted_among([rows.names[column] for column in others]):
            return False
        has_values = any(rows.headings[column] in VALUES for column in others)
        return has_values or any(names_outcomes(rows, column, query) for column in others)

    def select(self, variable: str | None) -> Block:
        """The draws of a variable, or else the obvious ones, with the weights of another variable or column."""
        names = self.rows.names
        weights = self.query.weights_among([*(names[column] for column in self.numbering.others), *self.variables])
        chosen, column = self.find(variable)
        block = chosen.block(column)
        if weights is None:
            return block
        name, logarithmic = weights
        source, column = self.find(name) if name in self.variables else (chosen, names.index(name))
        return replace(block, weights=Weights(name, logarithmic, source.block(column)))

    def observed(self) -> Outcomes | None:
        """The outcomes in a column that repeats each target's outcome beside its draws, if there is one."""
        names = [self.rows.names[column] for column in self.outcome_columns]
        if not names:
            return None
        if len(names) > 1:
            raise ChaincastError(f"the outcomes may be in {listing(names)}. Pick one with --observed.")
        chosen, _ = self.find(self.query.choices.variable or next(iter(self.query.moments), None))
        (name,), (values,) = names, chosen.rows.numbers(self.outcome_columns)
        targets, firsts = chosen.targets
        if (differs := ~np.isclose(values, values[firsts][targets], rtol=0, atol=0, equal_nan=True)).any():
            row = chosen.rows.place(int(differs.argmax()))
            raise ChaincastError(f"'{name}' cannot hold the outcomes, since {row} gives its target a second value.")
        return Outcomes(chosen.labels(""), values[firsts], f"column {name}")

    def find(self, variable: str | None) -> tuple["LongTable", int]:
        """The rows and the column of a variable, which is a column itself or a label in the column `variable`."""
        if variable is not None and (column := self.rows.called(variable)) is not None:
            return self, column
        if variable is None:
            return self._only(self._obvious_variables()), self._value_column()
        if not (labels := [label for label in self.variables if variable in (label, element(label)[0])]):
            columns = [self.rows.names[column] for column in self.numbering.others if column not in self.keys]
            raise unknown_variable(variable, [*(element(label)[0] for label in self.variables), *columns])
        return self._only(labels), self._value_column()

    def block(self, column: int) -> Block:
        """The values of a column as draws by target. A target that lacks some gets fillers, and a notice."""
        rows, name = self.rows, self.rows.names[column]
        values = rows.numbers([column])[0]
        targets, _ = self.targets
        labels = self.labels("" if rows.headings[column] in (*VALUES, "draw", "sample") and self.keys else name)
        if np.isnan(values).any():
            row = np.isnan(values).argmax()
            raise ChaincastError(f"the draw of '{labels.names[targets[row]]}' in row {rows.lines[row]} is missing.")
        places, chains, draws = self._places(labels)
        limits.check_values(len(labels) * len(chains))
        grid = np.full((len(labels), len(chains)), np.nan)
        grid[targets, places] = values
        present = ~np.isnan(grid)
        keys = ", ".join(rows.names[key] or "its index" for key in self.keys)
        found_in = f"column {name}" + (f", with targets by {keys}" if keys else "")
        block = Block(labels, grid, chains, draws, scalar=self._is_scalar(labels), found_in=found_in)
        if present.all():
            return block
        counts = present.sum(axis=1)
        notice = (
            f"The targets differ in their draws: '{labels.names[counts.argmin()]}' has {counts.min():,} of the "
            f"{len(chains):,}. Each is scored on those that it has."
        )
        filled = np.where(present, grid, np.nanmax(grid, axis=1, keepdims=True))
        return replace(block, values=filled, present=present, notices=(notice,))

    def labels(self, variable: str) -> Labels:
        keys = {}
        for column in self.keys:
            codes, labels = self.rows.coded(column)
            if not set(labels) <= set(_ABSENT):
                keys[self.rows.headings[column]] = labels[codes[self.targets[1]]].tolist()
        if self._variable_column is None or (stem := self.rows.headings[self._variable_column]) not in keys:
            labelled = Labels.keyed(keys, identifying(keys), variable) if keys else Labels((variable or "y",))
        else:
            indices = [keys[key] for key in identifying(keys) if key != stem]
            names = [_subscripted(*labels) for labels in zip(keys[stem], *indices, strict=True)]
            labelled = Labels(tuple(names), {key: tuple(labels) for key, labels in keys.items()})
        require_distinct(labelled.names)
        return labelled

    @cached_property
    def numbering(self) -> Numbering:
        return Numbering.of(self.rows, self.query)

    @cached_property
    def variables(self) -> list[str]:
        return [] if self._variable_column is None else self.rows.coded(self._variable_column).labels.tolist()

    @cached_property
    def outcome_columns(self) -> list[int]:
        name = self.query.choices.observed
        named = None if name is None else self.rows.called(name)
        return self.rows.headed(*OBSERVED) if named is None else [named]

    @cached_property
    def keys(self) -> list[int]:
        return key_columns(self.rows, self.numbering, self.outcome_columns, self.query)

    @cached_property
    def targets(self) -> tuple[np.ndarray, np.ndarray]:
        """The target of each row, and the first row of each target."""
        targets = self.rows.groups(self.keys)
        return targets, np.unique(targets, return_index=True)[1]

    @cached_property
    def _variable_column(self) -> int | None:
        """The column that names each row's variable. R's pivot_longer calls it `name`, which may also hold places."""
        rows = self.rows
        pivoted = [
            column for column in rows.headed("name") if any(element(name)[1] for name in rows.coded(column).labels)
        ]
        return next((column for column in (*rows.headed(*VARIABLES), *pivoted) if rows.holds_words(column)), None)

    def _only(self, variables: Sequence[str]) -> "LongTable":
        if self._variable_column is None or len(variables) == len(self.variables):
            return self
        codes, labels = self.rows.coded(self._variable_column)
        return LongTable(self.rows.take(np.isin(labels, variables)[codes]), self.query)

    def _obvious_variables(self) -> list[str]:
        """The variables to score: not weights, moments or statistics, and of several those that the outcomes name."""
        rest = self.query.scorable([label for label in self.variables if not label.endswith("__")])
        if self.variables and not rest:
            raise NoObviousDrawsError("it has no variable to score.")
        named = self.query.wanted_variables.union(*self.query.wanted.keys.values())
        stems = {element(label)[0] for label in rest}
        has_parameters = len(rest) > len(stems) or len(self.keys) > 1 or "lp__" in self.variables
        if len(stems) > 1 and has_parameters:
            if not stems & named:
                raise NoObviousDrawsError(f"it has several variables. --variable takes {listing(sorted(stems))}.")
            return [label for label in rest if element(label)[0] in named]
        return rest

    def _value_column(self) -> int:
        rows, query = self.rows, self.query
        free = [
            column
            for column in self.numbering.others
            if column not in (*self.keys, *self.outcome_columns)
            and not (rows.holds_words(column) or query.is_weights(rows.names[column]))
            and rows.names[column] not in query.moments
        ]
        named = query.wanted_variables
        found = [column for column in free if rows.headings[column] in VALUES]
        found = found or [column for column in free if rows.names[column] in named] or free
        # tidybayes has these for the mean of the forecast, whose spread is far too small.
        if len(found) == 1 and rows.headings[found[0]] not in ("epred", "linpred"):
            return found[0]
        names = listing(rows.names[column] for column in found or self.numbering.others)
        raise NoObviousDrawsError(f"it leaves open which column holds draws of the outcome. --variable takes {names}.")

    def _is_scalar(self, labels: Labels) -> bool:
        return len(labels) == 1 and not element(labels.names[0])[1] and set(labels.keys) <= {*VARIABLES, "name"}

    def _places(self, labels: Labels) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        """Each row's place among the draws, and the chain and label of each place.

        Where targets do not share their draws' labels, as in a hub, each one's draws are counted in their order.
        """
        numbering, targets = self.numbering, self.targets[0]
        order = np.arange(len(targets))
        if numbering.draws is not None:
            ids = numbering.ids
            if (twice := pd.Index(targets * (ids.max() + 1) + ids).duplicated()).any():
                row = twice.argmax()
                raise ChaincastError(
                    f"row {self.rows.lines[row]} repeats a draw of '{labels.names[targets[row]]}'. If the table holds "
                    "several chains, name their column with --axes chain=NAME."
                )
            if np.bincount(targets).max() == ids.max() + 1:
                firsts = np.unique(ids, return_index=True)[1]
                return ids, numbering.chains[firsts], numbering.draws[firsts]
            order = np.argsort(ids, kind="stable")
        chains, within = numbering.chains, np.empty(len(targets), int)
        within[order] = pd.Series(order).groupby([targets[order], chains[order]]).cumcount()
        sizes = pd.Series(within).groupby(chains).max().to_numpy() + 1
        starts = sizes.cumsum() - sizes
        return starts[chains] + within, np.arange(len(sizes)).repeat(sizes), None


def _subscripted(variable: str, *indices: str) -> str:
    index = ",".join(label for label in indices if label not in _ABSENT)
    return f"{variable}[{index}]" if index else variable
