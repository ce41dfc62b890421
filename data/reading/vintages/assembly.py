"""From the cells of one series to `Vintages`."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from chaincast.data import aggregation, limits
from chaincast.data.options import ReadOptions
from chaincast.data.periods import format_period
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, parse_numbers
from chaincast.data.reading.cells.sheets import Indices, listing, text
from chaincast.data.reading.dates.financial_years import on_calendar
from chaincast.data.reading.dates.labels import NUMBERED
from chaincast.data.reading.dates.timelines import Timeline, plain_number
from chaincast.data.reading.questions import question
from chaincast.data.reading.series.found import FoundSeries, Observations, choose_frequency, observations
from chaincast.data.reading.vintages.sequence import VintageOrder, in_order, projection_notices, snapshots
from chaincast.data.vintages import ONLY_VINTAGE, Values, Vintages
from chaincast.errors import ChaincastError

Progress = Callable[[int, int], None]  # called with how many members are read, and how many there are

_SENTINELS = (-99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0)  # what older files write for a missing value
_TITLE_ROWS = 10  # titles and their units take a few rows; notes on other matters follow the table
_DASHES, _POINTS = {"-", "–", "—"}, {".", "..", "...", "…"}


@dataclass(frozen=True)
class SelectedSeries:
    """A series that the user asked for. `assemble` gives its vintages and notices, or raises for this series alone."""

    name: str
    description: str  # all that the file says of it
    transform_code: int | None
    assemble: Callable[[], tuple[Vintages, list[str]]]


def assemble(series: FoundSeries, options: ReadOptions) -> tuple[Vintages, list[str]]:
    """The series' vintages, and notices about anything that was assumed on the way."""
    series.table.periods.settled()
    filled = observations(series, with_missing=False)
    if not filled.rows.size:
        raise ChaincastError(f"the series '{series.name}' has no values.")
    # In records of revisions, a mark for missing withdraws an earlier value.
    entries = observations(series, with_missing=True) if series.validity else filled
    if options.aggregation and (pace := filled.periods.within_months()):
        entries = entries[entries.periods.days > 0]
        days, rows = np.unique(entries.periods.first_days, return_inverse=True)
        matrix, order, notices = _matrix(series, entries, rows, 1, options)
        labels = order.labels if order else (ONLY_VINTAGE,)
        published, more = aggregation.of_days(days, labels, matrix, pace, options.aggregation)
    else:
        frequency, length = choose_frequency(filled.periods, options.frequency)
        entries = entries[entries.periods.lengths == length]
        periods, moved = on_calendar(entries.periods, options)
        moved = moved or _financial_title_notices(series, periods, options)
        ordinals = frequency.ordinals(periods.months)
        span = pd.period_range(frequency.period(ordinals.min()), frequency.period(ordinals.max()))
        entries, rows = replace(entries, periods=periods), ordinals - ordinals.min()
        matrix, order, notices = _matrix(series, entries, rows, frequency.value, options)
        published = Vintages(span, order.labels if order else (ONLY_VINTAGE,), matrix)
        more = projection_notices(published, order.dates) if order else _projection_notices(series, published)
        published, notices = published.trimmed(), [*moved, *notices]
    return published, [*series.notices, *notices, *more, *_dash_notices(series), *_splice_notices(series, entries.rows)]


def _values(series: FoundSeries, entries: Observations, options: ReadOptions) -> Values:
    table, columns = series.table, series.group.columns[entries.places]
    numbers_in_table = (cell for row in table.rows for cell in table.cells[row, series.siblings])
    return parse_numbers(
        table.cells[entries.rows, columns],
        decimal=options.decimal,
        delimiter=table.sheet.delimiter,
        neighbours=numbers_in_table,
        locate=lambda index: table.locate(entries.rows[index], columns[index]),
    )


def _without_sentinels(values: Values) -> tuple[Values, list[str]]:
    """Read -999 as missing, where no other value is even a tenth as far below zero."""
    lowest = np.nanmin(values)
    rest = values[values > lowest]
    if lowest not in _SENTINELS or not rest.size or rest.min() < lowest / 10:
        return values, []
    return np.where(values == lowest, np.nan, values), [f"The value {lowest:g} is read as a mark for missing."]


def _matrix(
    series: FoundSeries, entries: Observations, rows: Indices, length: int, options: ReadOptions
) -> tuple[Values, VintageOrder | None, list[str]]:
    """The values as (row, vintage), the vintages if there are any, and notices. A period has `length` months."""
    values, notices = _without_sentinels(_values(series, entries, options))
    order = _vintage_order(series, entries)
    columns, count = (order.places, len(order.labels)) if order else (0, 1)
    limits.check_cells((rows.max() + 1) * count)
    slots = rows * count + columns
    kept = _one_per_slot(series, entries, slots, values, options.duplicates)
    source = np.full((rows.max() + 1, count), -1)
    source.flat[slots[kept]] = kept
    if order is None:
        return np.append(values, np.nan)[source], None, notices
    ends = series.validity.end[entries.rows].settled() if series.validity and series.validity.end else None
    is_past = entries.periods.months + length <= (order.dates.months + order.dates.lengths)[columns]
    matrix, carried = snapshots(source, values, order.dates.keys, ends, history=bool(is_past.mean() > 0.5))
    return matrix, order, [*notices, *order.notices, *carried]


def _projection_notices(series: FoundSeries, published: Vintages) -> list[str]:
    """A notice if a single vintage seems to end in projections, on which a model would train and be scored."""
    period = published.periods[published.newest_rows()[0]]
    stated = (plain_number(cell) for caption, cell in series.group.labels if caption in vocabulary.LAST_ACTUAL)
    last_actual = next(filter(None, stated), None)
    advice = "they count as data unless you delete them"
    if last_actual and period.year > last_actual:
        return [f"The file marks the values after {last_actual:.0f} as estimates or projections; {advice}."]
    today = dt.date.today()
    if (period.year, period.asfreq("M", "end").month) > (today.year, today.month):
        return [f"The values run to {format_period(period)}, which is not over. The last may be projections; {advice}."]
    return []


def _vintage_order(series: FoundSeries, entries: Observations) -> VintageOrder | None:
    """The series' vintages, with the place of each of `entries` among them; None if it has only one."""
    if series.group.vintages:
        places, used = pd.factorize(entries.places, sort=True)  # an empty column is no vintage
        stages = series.group.stages
        order = in_order(series.group.vintages.settled()[used], None if stages is None else stages[used])
        return replace(order, places=order.places[places])
    if validity := series.validity:
        stages = validity.stages
        return in_order(validity.start.settled()[entries.rows], None if stages is None else stages[entries.rows])
    return None


def _one_per_slot(
    series: FoundSeries, entries: Observations, slots: Indices, values: Values, rule: str | None
) -> Indices:
    """The entries to keep. A repeated value is harmless; of two different ones the user must choose."""
    in_file = np.arange(len(slots))
    if np.bincount(slots).max() == 1:
        return in_file
    order = np.lexsort((-in_file if rule == "last" else in_file, np.isnan(values), slots))
    leads = np.diff(slots[order], prepend=-1) != 0
    winners = order[leads][np.cumsum(leads) - 1]
    clashes = np.flatnonzero((values[order] != values[winners]) & ~np.isnan(values[order]))
    if clashes.size and rule is None:
        pair = winners[clashes[0]], order[clashes[0]]
        table = series.table
        places = [table.locate(entries.rows[i], series.group.columns[entries.places[i]]) for i in pair]
        raise question(
            f"the period {text(table.axis.labels[entries.rows[pair[0]]])} has two values: {values[pair[0]]:.15g} in "
            f"{places[0]} and {values[pair[1]]:.15g} in {places[1]}.",
            "--duplicates",
            {which: f"keeps the {which} in the file" for which in ("first", "last")},
            "If they belong to different series, tell those apart with --where KEY=VALUE, or by a title above each.",
        )
    return order[leads]


def _financial_title_notices(series: FoundSeries, periods: Timeline, options: ReadOptions) -> list[str]:
    """A notice if only a title speaks of financial years, which may be about something else.

    Receipts by fiscal year
    Year,Q1,Q2,Q3,Q4
    2022,3.8,3.6,3.5,3.6
    """
    if options.year_start or not (periods.notations & NUMBERED).any() or (periods.lengths != 3).any():
        return []
    if not vocabulary.FINANCIAL_YEAR.among(series.table.sheet.cells[:_TITLE_ROWS, 0]):
        return []
    return ["The file speaks of financial years, but Q1 is read as January to March; --year-start MONTH moves it."]


def _dash_notices(series: FoundSeries) -> list[str]:
    """A notice about dashes beside points: German and Nordic offices write a dash for exactly zero."""
    if series.group.vintages:
        return []
    own = np.ix_(series.rows, series.group.columns)
    dashes = sum(cell in _DASHES for cell in series.table.cells[own][series.table.kinds[own] == Kind.MISSING])
    block = np.ix_(series.table.rows, series.siblings)
    if not dashes or _POINTS.isdisjoint(series.table.cells[block][series.table.kinds[block] == Kind.MISSING]):
        return []
    return [
        f"A dash is read as missing ({dashes} in this series). The file also marks missing values with points, so the "
        "dash may mean exactly zero; if it does, replace it with 0."
    ]


def _splice_notices(series: FoundSeries, rows: Indices) -> list[str]:
    """A notice if a key changes over time: two series that follow each other repeat no period, and pass for one."""
    if series.validity:
        return []
    in_time = np.unique(rows)
    in_time = in_time[np.argsort(series.table.periods.months[in_time], kind="stable")]
    for column, heading in series.descriptors.items():
        codes, distinct = pd.factorize(series.table.cells[in_time, column])
        in_blocks = 1 < len(distinct) <= len(codes) / 2 and (np.diff(codes) >= 0).all() and "" not in distinct
        if in_blocks and heading and not any(heading in aside for aside in (vocabulary.FLAG, vocabulary.PERIOD)):
            rows_with = f"Rows with {heading} {listing(distinct, 4)}"
            return [f"{rows_with} are read as one series; --where {heading}=VALUE takes a part."]
    return []
