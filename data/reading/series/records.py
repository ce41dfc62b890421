"""Long records: the columns that date each row's publication, and the keys that sort rows into series."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, kind_of
from chaincast.data.reading.cells.sheets import Grid, Indices, crossed, filled_down, fold, text
from chaincast.data.reading.dates.dated_names import split_base_years, split_dates, split_stages
from chaincast.data.reading.dates.labels import SIX_DIGITS
from chaincast.data.reading.dates.publication import in_fitting_order, published_in_time, shape_of
from chaincast.data.reading.dates.timelines import Timeline
from chaincast.data.reading.layout.periods import ROUNDS_OR_HISTORY
from chaincast.data.reading.layout.tables import PeriodTable
from chaincast.data.reading.questions import question
from chaincast.data.reading.series.found import Validity
from chaincast.errors import ChaincastError

# The year 9999 or 2999, or a word. As serial dates, 2958465 is 9999-12-31, but 42999 is a day in 2017.
_FOR_EVER = re.compile(r"^(?![1-7]\d{4}$).*[29]999|^2958465$|^[a-z]+$", re.IGNORECASE)


def find_validity(
    table: PeriodTable, headings: dict[int, str], values: Indices, options: ReadOptions
) -> tuple[Validity | None, list[int]]:
    """The vintage of each row, if one of these columns gives it, and the columns that this uses up."""
    if table.repeats == 1 and not vocabulary.VALID_FROM.among(headings.values()):
        return None, []  # release dates beside revised values do not say what was known then
    own = {column: heading for column, heading in headings.items() if heading not in vocabulary.BOOKKEEPING}
    read = {column: _dates(table, column, heading, options.date_order) for column, heading in own.items()}
    dated = {column: timeline for column, (timeline, _) in read.items() if timeline.dated.any()}
    ends = [column for column in read if headings[column] in vocabulary.VALID_UNTIL]
    starts = [column for column in dated if column not in ends and dated[column].distinct() > 1]
    named = [column for column in starts if headings[column] in vocabulary.VINTAGE]
    rounds = [column for column in starts if options.periods or headings[column] in vocabulary.ROUND]
    likely = (
        named
        or [column for column in starts if _follows_periods(table, dated[column])]
        or [column for column in rounds if _several_to_a_period(table, dated[column])]
    )
    if not likely:
        return None, []
    if not (named or ends or options.periods or table.axis.heading in vocabulary.REFERENCE_PERIOD):
        _check_not_targets(table, dated[likely[0]], headings[likely[0]] or f"line {likely[0] + 1}")
    if not ends:
        start = _require_dates(table, likely[0], dated[likely[0]], table.rows)
        for column in [column for column in headings if headings[column] in vocabulary.STAGE and column not in likely]:
            if _releases_in_stages(table, start, stages := table.cells[:, column]):
                return Validity(start, stages), [*likely, column]
        stages = read[likely[0]][1]
        return Validity(start, stages if _releases_in_stages(table, start, stages) else None), likely
    end = _require_dates(table, ends[0], read[ends[0]][0], table.rows[_ends(table, ends[0]) != ""])
    start = dated[likely[0]]
    # A row with an end, but no start and no value, takes effect on that end.
    withdraws = end.dated & ~start.dated & (table.kinds[:, values] == Kind.MISSING).all(axis=1)
    start = replace(
        start,
        months=np.where(withdraws, end.months, start.months),
        lengths=np.where(withdraws, end.lengths, start.lengths),
        days=np.where(withdraws, end.days, start.days),
    )
    _require_dates(table, likely[0], start, table.rows)
    return Validity(start, None, end, np.flatnonzero(withdraws).tolist()), [*likely, *ends]


def _check_not_targets(table: PeriodTable, dates: Timeline, heading: str) -> None:
    """Ask about later dates that nothing calls vintages, since they may be the targets of forecasts.

    date,for,value
    2020-03,2021,1.1
    2020-03,2022,1.2
    """
    periods, later = table.periods[table.rows], dates[table.rows]
    if (later.lengths == 12).all() and (periods.lengths < 12).all() and shape_of(periods, later) != "history":
        raise question(ROUNDS_OR_HISTORY, "--periods", {table.axis.name: "", heading: ""})


def _dates(table: PeriodTable, column: int, heading: str, date_order: str | None) -> tuple[Timeline, Grid]:
    """A column read as dates, for every row of the table, and the text after each date."""
    line = _ends(table, column) if heading in vocabulary.VALID_UNTIL else _written_out(table, column)
    codes, distinct = pd.factorize(line)
    everywhere = np.full(len(table.cells), len(distinct))
    everywhere[table.rows] = codes
    stems, dates = split_dates(np.append(distinct, ""), date_order)
    if not dates.dated.any():
        return dates[everywhere], distinct
    newest = np.zeros(len(stems), dtype=np.int64)
    np.maximum.at(newest, codes, table.periods.months[table.rows])
    dates = in_fitting_order(dates, newest)
    may_be_codes = (dates.notations & SIX_DIGITS).any() and heading not in vocabulary.VINTAGE
    if may_be_codes and not published_in_time(dates, newest):
        return Timeline.of([]), distinct
    return dates[everywhere], split_base_years(after for _, after in stems)[0][everywhere]


def _releases_in_stages(table: PeriodTable, vintages: Timeline, stages: Grid) -> bool:
    """Whether a date has several whole releases. If it had only a stage for each period, no period would come twice.

    period,vintage,release,value
    2021Q2,2021Q2,1st,510
    2021Q2,2021Q2,QNA,512
    """
    codes, distinct = pd.factorize(stages[table.rows])
    if len(distinct) < 2 or any(split_stages(distinct)[0]):
        return False
    slots = crossed(table.periods.keys[table.rows], vintages.keys[table.rows])
    return _count(crossed(slots, codes)) > _count(slots)


def _ends(table: PeriodTable, column: int) -> Grid:
    """The ends of validity, empty for those that have not come."""
    codes, distinct = pd.factorize(table.cells[table.rows, column])
    still_valid = [kind_of(cell) == Kind.MISSING or bool(_FOR_EVER.search(text(cell))) for cell in distinct]
    return np.where(still_valid, "", distinct)[codes]


def _require_dates(table: PeriodTable, column: int, timeline: Timeline, rows: Indices) -> Timeline:
    if (undated := rows[~timeline.dated[rows]]).size:
        cell = text(table.cells[undated[0], column])
        raise ChaincastError(f"{table.locate(undated[0], column)} should give the date of a vintage, not {cell!r}.")
    return timeline


def _follows_periods(table: PeriodTable, timeline: Timeline) -> bool:
    """Whether unnamed dates behave as vintages do: never before their period, and several to a period.

    2019Q3,2019-10,101.0
    2019Q3,2020-01,101.5
    2019Q4,2020-01,102.0
    """
    dates, periods = timeline[table.rows], table.periods[table.rows]
    return bool((dates.months + dates.lengths > periods.months).all()) and _several_to_a_period(table, timeline)


def _several_to_a_period(table: PeriodTable, timeline: Timeline) -> bool:
    dates, periods = timeline[table.rows], table.periods[table.rows]
    return bool(dates.dated.all()) and _count(crossed(periods.keys, dates.keys)) > periods.distinct()


def split_by_keys(
    table: PeriodTable, headings: dict[int, str], validity: Validity | None
) -> list[tuple[Indices, dict[int, str]]]:
    """The rows of each series, with its value in each of the columns that it takes to tell series apart."""
    if table.repeats == 1:
        return [(table.rows, {})]
    lines = {column: _written_out(table, column) for column in headings if headings[column] not in vocabulary.FLAG}
    codes = {column: _codes(line) for column, line in lines.items()}
    # A column with a new value in most rows numbers or annotates them.
    codes = {column: code for column, code in codes.items() if 1 < _count(code) <= len(code) / 2 + 1}
    periods = table.periods.keys[table.rows]
    vintages = validity.start.keys[table.rows] if validity else np.zeros_like(periods)
    if validity and validity.stages is not None:
        vintages = vintages * len(vintages) + _codes(validity.stages[table.rows])
    # A withdrawal has an action of its own and blank attributes, which make no second series.
    stated = ~np.isin(table.rows, validity.withdrawals if validity else [])
    keys = _fewest_keys(crossed(periods, vintages)[stated], {column: code[stated] for column, code in codes.items()})
    series = crossed(np.zeros_like(periods), *(codes[key] for key in keys))
    for column, code in codes.items() if validity else ():
        is_stage = headings[column] in vocabulary.STAGE
        if not is_stage and _alternates_between_vintages(code[stated], series[stated], vintages[stated]):
            keys, series = sorted([*keys, column]), crossed(series, code)
    order = np.argsort(series, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(series[order])) + 1)
    return [(table.rows[group], {key: text(lines[key][group[0]]) for key in keys}) for group in groups]


def _codes(line: Grid) -> Indices:
    """The same number for cells that differ only in case, accents or spacing."""
    codes, distinct = pd.factorize(line)
    return pd.factorize(np.array([fold(cell) for cell in distinct], dtype=object))[0][codes]


def _alternates_between_vintages(code: Indices, series: Indices, vintages: Indices) -> bool:
    """Whether a column's values alternate from vintage to vintage.

    Two series that are never released on the same day repeat nothing, and would pass for revisions of each other. A
    base year also goes with the vintage, but never comes back.

    A,2019-11,2019-12-05,1
    B,2019-11,2019-12-15,50
    A,2019-11,2020-01-05,2
    """
    if _count(crossed(series, vintages, code)) > _count(crossed(series, vintages)):
        return False
    in_time = crossed(series, code)[np.lexsort((vintages, series))]
    return bool(np.count_nonzero(np.diff(in_time)) >= _count(in_time))


def _fewest_keys(slots: Indices, codes: dict[int, Indices]) -> list[int]:
    """The fewest columns that tell the rows apart as well as all of them together do."""
    keys = list(codes)
    attainable = _count(crossed(slots, *codes.values()))
    for column in reversed(codes):  # of a code and its label, the left one stays
        rest = [key for key in keys if key != column]
        if _count(crossed(slots, *(codes[key] for key in rest))) == attainable:
            keys = rest
    return keys


def _written_out(table: PeriodTable, column: int) -> Grid:
    """A column's cells, with a key that heads a block of rows repeated in each of them.

    north,2019,1.5
         ,2020,1.6
    south,2019,2.5
    """
    line = table.cells[table.rows, column]
    filled = line != ""
    heads_blocks = filled[0] and not filled.all() and not (filled[1:] & (line[1:] == line[:-1])).any()
    return filled_down(line) if heads_blocks else line


def _count(codes: Indices) -> int:
    """How many different codes there are, given that they count from 0."""
    return int(codes.max()) + 1
