"""The columns that number chains and draws, and those with other roles, under the headings that other tools use."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chaincast.data.draws.block import Query, one_chain, ranks
from chaincast.data.draws.choices import CHAIN, DRAW
from chaincast.data.draws.tables.rows import Rows
from chaincast.data.reading import listing
from chaincast.errors import ChaincastError

_CHAINS = "chain", "chain__", "chain_id"
# In order of preference: those that count within a chain come first.
_DRAWS = (
    *("iteration", "iter", "iter__", "draw", "draw__", "draw_id", "sample_id", "sample", "output_type_id", "rep"),
    *("member", "ensemble_member", "realization", "replicate"),
)
_SUMMARIES = {"quantile", "mean", "median", "point", "pmf", "cdf"}
_ABSENT = {"", "NA", "nan", "NaN"}

VALUES = "value", "values", "prediction", "predicted", "sim", "forecast"
VARIABLES = "variable", "parameter"
MODELS = "model", "model_id"
OUTPUT_TYPES = "output_type", "type"
OBSERVED = "outcome", "observed", "observation", "actual", "oracle_value", "truth", "true_value", "realised", "realized"


@dataclass(frozen=True, eq=False)
class Numbering:
    """Each row's chain, counted from 0, and its draw's label if it has one. `others` are the remaining columns."""

    chains: np.ndarray
    draws: np.ndarray | None
    others: list[int]

    @classmethod
    def of(cls, rows: Rows, query: Query) -> "Numbering":
        named = {role: _required(rows, name) for role, name in query.choices.named_axes.items()}
        chain_columns = [named[CHAIN]] if CHAIN in named else _counters(rows, _CHAINS, query)
        draw_columns = _counters(rows, _DRAWS, query)
        chains = _first_filled(rows, chain_columns)
        draws = _first_filled(rows, [named[DRAW]] if DRAW in named else draw_columns)
        spent = {*chain_columns, *draw_columns, *named.values()}
        others = [
            column
            for column, name in enumerate(rows.names)
            if column not in spent and not name.endswith("__") and not rows.is_row_number(column)
        ]
        return cls(one_chain(len(rows)) if chains is None else ranks(chains), draws, others)

    @property
    def ids(self) -> np.ndarray:
        """A number for each pair of chain and draw, rising with both."""
        assert self.draws is not None
        draws = ranks(self.draws)
        return ranks(self.chains * (draws.max() + 1) + draws)

    @property
    def repeats(self) -> bool:
        return self.draws is not None and self.ids.max() + 1 < len(self.draws)


def samples_only(rows: Rows) -> Rows:
    """A forecast hub's table may hold quantiles and means too, which would pass for draws."""
    for column in rows.headed(*OUTPUT_TYPES):
        kinds = {label.lower() for label in rows.coded(column).labels}
        if "sample" in kinds:
            unknown = listing(sorted(kinds - {"sample", *_SUMMARIES}))
            notices = [f"The rows whose {rows.names[column]} is {unknown} are left out."] if unknown else []
            return rows.take(rows.having(column, "sample")).with_notices(*notices)
        if kinds <= _SUMMARIES:
            raise ChaincastError(f"its {rows.names[column]} is {listing(sorted(kinds))}. Only 'sample' rows are draws.")
    if rows.headed("quantile", "quantile_level") and rows.headed(*VALUES):
        raise ChaincastError("it holds quantiles, which are not draws.")
    return rows


def require_one_model(rows: Rows) -> None:
    for column in rows.headed(*MODELS):
        if rows.holds_words(column) and len(models := rows.coded(column).labels) > 1:
            raise ChaincastError(
                f"it holds the draws of several models, {listing(models)}. Pick one with --where {rows.names[column]}=…"
            )


def _required(rows: Rows, name: str) -> int:
    if (column := rows.called(name)) is None:
        raise ChaincastError(f"--axes names '{name}', and its columns are {listing(filter(None, rows.names))}.")
    return column


def _counters(rows: Rows, headings: tuple[str, ...], query: Query) -> list[int]:
    """A column called `draw` may hold the draw itself, and a target may be called `sample`."""
    columns = [column for column in rows.headed(*headings) if rows.names[column] != query.choices.variable]
    wanted = query.is_wanted([rows.names[column] for column in columns])
    return [
        column
        for column, is_target in zip(columns, wanted, strict=True)
        if not is_target and not rows.holds_fractions(column)
    ]


def _first_filled(rows: Rows, columns: list[int]) -> np.ndarray | None:
    """Each row's label, as a number if they all are. tidybayes writes NA where it does not know the chain."""
    for column in columns:
        codes, labels = rows.coded(column)
        absent = np.array([label in _ABSENT for label in labels])
        if absent.all():
            continue
        if absent.any():
            raise ChaincastError(f"row {rows.lines[absent[codes].argmax()]} has no {rows.names[column]}.")
        numbers = pd.to_numeric(labels, errors="coerce")
        return (labels.astype(str) if np.isnan(numbers).any() else numbers)[codes]
    return None
