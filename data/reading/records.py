"""Long records: the columns that date each row's publication, and the keys that sort rows into series."""

import numpy as np
import pandas as pd

from chaincast.data.reading import vocabulary
from chaincast.data.reading.cells import Cells, Indices, filled_down, text
from chaincast.data.reading.series import Validity
from chaincast.data.reading.strands import split_vintages
from chaincast.data.reading.tables import Table
from chaincast.data.reading.timelines import Timeline
from chaincast.errors import ChaincastError


def find_validity(table: Table, headings: dict[int, str], date_order: str | None) -> tuple[Validity | None, list[int]]:
    """The vintage of each row, if one of these columns gives it, and the columns that this uses up."""
    if table.repeats == 1:
        return None, []  # release dates beside a single series make no history of revisions
    dated = {
        column: timeline
        for column, heading in headings.items()
        if heading not in vocabulary.BOOKKEEPING
        and (timeline := _dates(table, column, heading, date_order)).dated.any()
    }
    ends = [column for column in dated if headings[column] in vocabulary.VALID_UNTIL]
    starts = [column for column in dated if column not in ends and dated[column].distinct() > 1]
    named = [column for column in starts if headings[column] in vocabulary.VINTAGE]
    likely = named or [column for column in starts if _follows_periods(table, dated[column])]
    if not likely:
        return None, []
    start = likely[0]
    if (undated := table.rows[~dated[start].dated[table.rows]]).size:
        cell = text(table.cells[undated[0], start])
        raise ChaincastError(f"{table.locate(undated[0], start)} should give the date of a vintage, not {cell!r}.")
    return Validity(dated[start], dated[ends[0]] if ends else None), [*likely, *ends]


def _dates(table: Table, column: int, heading: str, date_order: str | None) -> Timeline:
    open_ended = heading in vocabulary.VALID_UNTIL  # there an empty cell means "still", and not "as above"
    codes, distinct = pd.factorize(table.cells[table.rows, column] if open_ended else _written_out(table, column))
    everywhere = np.full(len(table.cells), len(distinct))
    everywhere[table.rows] = codes
    return split_vintages(np.append(distinct, ""), date_order)[1][everywhere]


def _follows_periods(table: Table, timeline: Timeline) -> bool:
    """Whether unnamed dates behave as vintages do: never before their period, and several to a period."""
    dates, periods = timeline[table.rows], table.periods[table.rows]
    in_time = dates.dated & (dates.months + dates.lengths > periods.months)
    return bool(in_time.all()) and _count(_crossed(periods.keys, dates.keys)) > periods.distinct()


def split_by_keys(
    table: Table, candidates: list[int], validity: Validity | None
) -> list[tuple[Indices, dict[int, str]]]:
    """The rows of each series with its keys, which are the fewest candidates that keep periods from repeating."""
    if table.repeats == 1:
        return [(table.rows, {})]
    slots = table.periods.keys[table.rows]
    if validity:
        slots = _crossed(slots, validity.start.keys[table.rows])
    lines = {column: _written_out(table, column) for column in candidates}
    codes = {column: pd.factorize(line)[0] for column, line in lines.items()}
    # A column with a new value in most rows numbers or annotates them.
    keys = _fewest_keys(
        slots, {column: code for column, code in codes.items() if 1 < _count(code) <= len(slots) / 2 + 1}
    )
    series = _crossed(np.zeros(len(slots), dtype=np.intp), *(codes[key] for key in keys))
    order = np.argsort(series, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(series[order])) + 1)
    return [(table.rows[group], {key: text(lines[key][group[0]]) for key in keys}) for group in groups]


def _fewest_keys(slots: Indices, codes: dict[int, Indices]) -> list[int]:
    keys = list(codes)
    attainable = _count(_crossed(slots, *codes.values()))
    for column in reversed(codes):  # of a code and its label, the left one stays
        rest = [key for key in keys if key != column]
        if _count(_crossed(slots, *(codes[key] for key in rest))) == attainable:
            keys = rest
    return keys


def _written_out(table: Table, column: int) -> Cells:
    """A column's cells, with a key that heads a block of rows repeated in each of them."""
    line = table.cells[table.rows, column]
    filled = line != ""
    heads_blocks = filled[0] and not filled.all() and not (filled[1:] & (line[1:] == line[:-1])).any()
    return filled_down(line) if heads_blocks else line


def _crossed(first: Indices, *others: Indices) -> Indices:
    """A code for each combination, in order of appearance."""
    combined = pd.factorize(first)[0]
    for other in others:
        codes, distinct = pd.factorize(other)
        combined = pd.factorize(combined * len(distinct) + codes)[0]
    return combined


def _count(codes: Indices) -> int:
    return int(codes.max()) + 1
