"""A table of draws or outcomes, and the columns that number its chains and draws, as other tools head them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from chaincast.data.draws.block import Query, one_chain, ranks
from chaincast.data.draws.choices import CHAIN, DRAW
from chaincast.data.draws.labels import as_text, heading
from chaincast.data.options import ReadOptions
from chaincast.data.reading import Kind, Sheet, Table, classify, find_table, listing, text
from chaincast.errors import ChaincastError

_SAMPLED_ROWS = 50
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
class Rows(Table):
    """A table that may have millions of rows. Where a data frame has several `levels` of columns, it keeps each."""

    levels: dict[str, dict[str, str]] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Sheet | pd.DataFrame, options: ReadOptions) -> "Rows":
        """The table in a data frame, or that on a sheet without its empty columns."""
        if isinstance(source, pd.DataFrame):
            return cls._of_frame(source, options)
        if (table := find_table(source, options)) is None:
            raise ChaincastError("it holds no table of numbers.")
        used = [
            (name, line) for name, line in zip(table.names, table.columns, strict=True) if name or (line != "").any()
        ]
        names, columns = zip(*used, strict=True)
        return cls(names, columns, table.lines, options, table.header, table.delimiter, table.notices)

    @classmethod
    def _of_frame(cls, frame: pd.DataFrame, options: ReadOptions) -> "Rows":
        """The table in a data frame, with the levels of its index as the first columns."""
        index = frame.index
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        levels = [level for level in levels if level.name is None or level.name not in frame.columns]
        names = (*(as_text(level.name) for level in levels), *map(as_text, frame.columns))
        columns = tuple(_values(line) for line in (*levels, *(column for _, column in frame.items())))
        by_level = {
            heading(name): dict(
                zip(names[len(levels) :], map(as_text, frame.columns.get_level_values(name)), strict=True)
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
        """Whether a column holds words or dates, and no number."""
        if self.columns[column].dtype.kind in "fiub":
            return False
        kinds = classify(self._sampled(column))
        return Kind.OTHER in kinds and Kind.NUMBER not in kinds

    def holds_fractions(self, column: int) -> bool:
        """Whether a column holds numbers that are not all whole, as labels would be."""
        cells = self._sampled(column)
        numbers = [text(cell) for cell in cells[classify(cells) == Kind.NUMBER]]
        return not all(number.removesuffix(".0").lstrip("+-−").isdecimal() for number in numbers)

    def is_row_number(self, column: int) -> bool:
        """Whether a column only numbers the rows, as pandas and R write it without a heading."""
        unnamed = self.headings[column] in ("", "unnamed:_0", "index", "...1", "..1")
        return unnamed and not self.holds_words(column) and not self.holds_fractions(column)

    def _sampled(self, column: int) -> np.ndarray:
        return self.columns[column][:: max(1, len(self) // _SAMPLED_ROWS)].astype(object)


def _values(line: pd.Series | pd.Index) -> np.ndarray:
    """A data frame's column as cells. Numbers keep their type, so that millions of them stay quick."""
    if isinstance(line.dtype, np.dtype) and line.dtype.kind in "fiub":
        return line.to_numpy()
    if line.dtype.kind in "fiub":  # with pandas' own mask
        return line.to_numpy(float, na_value=np.nan)
    try:
        codes, distinct = pd.factorize(line, use_na_sentinel=False)
    except TypeError:
        raise ChaincastError(f"its column '{line.name}' holds lists or arrays. Give each draw a row.") from None
    return np.array([cell if isinstance(cell, float) else as_text(cell) for cell in distinct], object)[codes]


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
        others = [column for column, name in enumerate(rows.names) if column not in spent and not name.endswith("__")]
        others = [column for column in others if not rows.is_row_number(column)]
        return cls(one_chain(len(rows)) if chains is None else ranks(chains), draws, others)

    @cached_property
    def ids(self) -> np.ndarray:
        """A number for each pair of chain and draw, rising with both."""
        assert self.draws is not None
        draws = ranks(self.draws)
        return ranks(self.chains * (draws.max() + 1) + draws)

    @property
    def repeats(self) -> bool:
        """Whether several rows have the same chain and draw."""
        return self.draws is not None and self.ids.max() + 1 < len(self.draws)


def samples_only(rows: Rows) -> Rows:
    """The rows that are draws. A forecast hub's table may hold quantiles and means too, which would pass for them."""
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
    """The columns that number chains or draws. A `draw` may instead hold the value, and a `sample` be a target."""
    columns = [column for column in rows.headed(*headings) if rows.names[column] != query.choices.variable]
    wanted = query.wanted_among([rows.names[column] for column in columns])
    return [column for column in columns if rows.names[column] not in wanted and not rows.holds_fractions(column)]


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
