"""Outcomes in a table: down a column beside their labels, or in one row under their names."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from chaincast.data.draws.block import Outcomes
from chaincast.data.draws.labels import Labels, element, require_distinct
from chaincast.data.draws.labels.names import OF_THE_FORECAST, identifying
from chaincast.data.draws.tables.rows import OBSERVED, Rows
from chaincast.data.reading import Kind, kind_of, listing
from chaincast.errors import ChaincastError

# These might head any numbers, so they hold the outcomes only if no other column could.
_VAGUE = "value", "y", "obs", "obs_value"
_LABELS = {"target", "name", "period", "date", "time", "year", "id", "i", "row", "location", *OF_THE_FORECAST}
_HUB_COLUMNS = "output_type", "output_type_id"


def outcomes_in(rows: Rows, observed: str | None, draws_headings: Collection[str]) -> Outcomes:
    """The outcomes in a table. `observed` may name their column; one that the draws have too holds labels."""
    if not len(rows):
        raise ChaincastError("it has no outcomes below its header. Its columns should be target,outcome.")
    rows = _of_one_output_type(rows.filtered())
    columns = [column for column in range(len(rows.names)) if rows.headings[column] not in _HUB_COLUMNS]
    if len(columns) > 1 and rows.is_row_number(columns[0]) and (len(columns) > 2 or _is_one_row(rows, columns[1:])):
        columns = columns[1:]
    if _is_one_row(rows, columns) and (observed is None or rows.called(observed) is None):
        names = tuple(rows.names[column] for column in columns)
        require_distinct(names)
        return Outcomes(Labels(names), rows.numbers(columns)[:, 0], notices=rows.notices)
    if len(columns) <= 2 and _is_headless(rows, columns):
        rows = _with_header_as_row(rows)
    value = _value_column(rows, columns, observed, draws_headings)
    keys = [column for column in columns if column != value and _is_key(rows, column, draws_headings)]
    values, found_in = rows.numbers([value])[0], f"column {rows.names[value]}" if rows.names[value] else ""
    if not keys:
        return Outcomes(Labels.counting(len(values)), values, found_in, rows.notices)
    labels = {rows.headings[column]: rows.labels(column) for column in keys}
    naming = identifying(labels)
    targets = Labels.keyed(labels, naming)
    if "" in targets.names:
        raise ChaincastError(f"row {rows.lines[targets.names.index('')]} names no target.")
    if observed is not None and rows.called(observed) is None and observed not in dict(map(element, targets.names)):
        raise ChaincastError(f"it has no column '{observed}'. --observed takes {listing(filter(None, rows.names))}.")
    if len(keys) == 1:
        require_distinct(targets.names)
    return Outcomes(targets, values, found_in, rows.notices)


def _of_one_output_type(rows: Rows) -> Rows:
    """One set of a hub's outcomes, which it repeats for each type of forecast; those of a pmf or cdf are 0 or 1."""
    for column in rows.headed("output_type"):
        for kind in ("sample", "quantile", "mean", "median"):
            if (kept := rows.having(column, kind)).any():
                return rows.take(kept)
        raise ChaincastError(f"its output_type is {listing(rows.coded(column).labels)}, whose values are not outcomes.")
    return rows


def _is_one_row(rows: Rows, columns: list[int]) -> bool:
    headings = {rows.headings[column] for column in columns}
    runs_down = (headings & _LABELS and headings & {*OBSERVED, *_VAGUE}) or headings & {"outcome", ""}
    return len(rows) == 1 and not runs_down and not any(map(rows.holds_words, columns))


def _is_headless(rows: Rows, columns: list[int]) -> bool:
    """Whether the first line is data: a label and a number, or a number. But pandas heads a nameless column 0."""
    names = [rows.names[column] for column in columns]
    return all(names) and kind_of(names[-1]) == Kind.NUMBER and rows.headings[columns[0]] not in _LABELS


def _with_header_as_row(rows: Rows) -> Rows:
    columns = tuple(np.array([name, *cells], object) for name, cells in zip(rows.names, rows.columns, strict=True))
    return replace(rows, names=("",) * len(columns), columns=columns, lines=np.r_[rows.header, rows.lines])


def _value_column(rows: Rows, columns: list[int], observed: str | None, draws_headings: Collection[str]) -> int:
    if observed is not None and (column := rows.called(observed)) is not None:
        return column
    if len(columns) == 1:
        return columns[0]
    numeric = [column for column in columns if not rows.holds_words(column)]
    known = rows.headed(*OBSERVED, *_VAGUE)
    if len(plain := rows.headed("outcome")) == 1:
        return plain[0]
    if len(known) == 1 and (len(columns) == 2 or rows.headings[known[0]] in OBSERVED):
        return known[0]
    labels = {*_LABELS, *draws_headings}
    free = [column for column in numeric if column in known or rows.headings[column] not in labels]
    if len(columns) == 2 and not known and len(free) != 1:
        return columns[1]  # a label, then its outcome
    if len(free) == 1:
        return free[0]
    if not numeric:
        raise ChaincastError(f"its columns should be target,outcome, and they are {listing(rows.names)}.")
    names = listing(rows.names[column] for column in free or numeric)
    raise ChaincastError(f"the outcomes may be in any of its columns {names}. Pick one with --observed.")


def _is_key(rows: Rows, column: int, draws_headings: Collection[str]) -> bool:
    own = rows.headings[column]
    if own in (*OBSERVED, *_VAGUE):
        return False
    return own in _LABELS or own in draws_headings or column == 0 or not rows.holds_fractions(column)
