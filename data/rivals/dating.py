"""Which columns hold the rounds, the targets and the horizons."""

import re
from dataclasses import dataclass, replace

import numpy as np

from chaincast.data.periods import Frequency
from chaincast.data.reading import Kind, Timeline, listing, parse_date, text
from chaincast.data.rivals import vocabulary
from chaincast.data.rivals.headings import read_headings
from chaincast.data.rivals.options import NO_COLUMN, RivalOptions
from chaincast.data.rivals.table import KEY_COLUMNS, Cells, RivalTable, is_date_heading, read_dates
from chaincast.data.rivals.vocabulary import means, words
from chaincast.errors import ChaincastError

NO_ROUNDS = (
    "it has no rounds. Add a column 'round' with the period or date in which each forecast was made, "
    "or name the one that has them with round=COLUMN."
)


@dataclass(frozen=True, eq=False)
class DateColumn:
    """A date for each row, from one column or from a year's and its parts'. `labels` are the dates as written."""

    name: str
    columns: tuple[int, ...]
    labels: Cells
    timeline: Timeline

    def means(self, *meanings: re.Pattern[str]) -> bool:
        return any(means(self.name, meaning) for meaning in meanings)


@dataclass(frozen=True, eq=False)
class Dating:
    """A table's columns of rounds, targets and horizons. It has at least one of the first two.

    Attributes:
        is_presumed: Whether the only dates are taken for rounds although their heading does not say so.
        columns: All that hold dates or horizons, used or not.
    """

    rounds: DateColumn | None
    targets: DateColumn | None
    horizon: int | None
    is_presumed: bool
    columns: frozenset[int]


def find_dating(table: RivalTable, frequency: Frequency, options: RivalOptions) -> Dating:
    """Options come first, then headings, and then the rule that a target does not precede its round."""
    found = _date_columns(table, options)
    taken = {column for dates in found for column in dates.columns}
    horizons = [column for column in _headed_as_horizons(table) if column not in taken]
    horizon = _horizon_column(table, horizons, options)

    rounds = _named(table, found, options.round, "round")
    targets = _named(table, found, options.target_column, "target")
    if rounds is not None and rounds is targets:
        raise ChaincastError(f"round= and target= both name '{rounds.name}'.")
    rest = [dates for dates in found if dates is not rounds and dates is not targets]
    rounds = rounds or _headed(table, rest, vocabulary.ROUNDS, "round")
    unnamed = [dates for dates in rest if not dates.means(*vocabulary.ROUNDS, vocabulary.TARGET, vocabulary.ASIDE)]
    if options.target == NO_COLUMN or (rounds and options.horizon and not options.target):
        rounds, rest, unnamed = rounds or _the_one(table, unnamed, "round"), [], []
    targets = targets or _headed(table, rest, (vocabulary.TARGET,), "target")

    is_presumed = not rounds and not targets and len(unnamed) == 1
    if not rounds and not targets and len(unnamed) == 2:
        rounds, targets = _rounds_and_targets(table, frequency, *unnamed)
    elif not rounds:
        rounds = _the_one(table, unnamed, "round")
    elif not targets and horizon is None:
        targets = _the_one(table, unnamed, "target")
    elif not targets and len(unnamed) == 1:
        targets = unnamed[0]
    if not rounds and not targets:
        raise ChaincastError(NO_ROUNDS)

    taken.update(horizons if horizon is None else [*horizons, horizon])
    if rounds and options.target_column and not options.horizon:
        horizon = None
    return Dating(rounds, targets, horizon, is_presumed, frozenset(taken))


def _horizon_column(table: RivalTable, headed: list[int], options: RivalOptions) -> int | None:
    if options.horizon:
        return table.column(options.horizon, "horizon")
    if len(headed) > 1:
        names = listing(table.names[column] for column in headed)
        raise ChaincastError(f"{names} may each hold the horizons. Choose one with horizon=COLUMN.")
    return headed[0] if headed else None


def _headed_as_horizons(table: RivalTable) -> list[int]:
    """Beside "h+1" or "nowcast", a column "h" or "quarter ahead" holds the forecasts for one horizon."""
    headed = table.headed(vocabulary.HORIZON)
    others = [name for column, name in enumerate(table.names[:KEY_COLUMNS]) if column not in headed]
    if any(heading.step is not None for heading in read_headings(others)):
        return [column for column in headed if "horizon" in words(table.names[column])]
    return headed


def _date_columns(table: RivalTable, options: RivalOptions) -> list[DateColumn]:
    found = [dates for column in table.headed(vocabulary.YEAR) if (dates := _with_parts(table, column))]
    taken = {column for dates in found for column in dates.columns}
    named = {
        table.column(name, key) for key, name in (("round", options.round), ("target", options.target_column)) if name
    }
    for column, name in enumerate(table.names):
        expected = column in named or is_date_heading(name, options)
        if column in taken or not (expected or column < KEY_COLUMNS):
            continue
        labels = table.cells[:, column]
        timeline = read_dates(labels, options.reading.date_order, expected=expected)
        filled = table.kinds[:, column] != Kind.MISSING
        is_spelt = (table.kinds[timeline.dated, column] == Kind.OTHER).any()
        # A column of values can look like years; under no heading of dates, only the first column is believed.
        if timeline.dated.any() and (
            expected or (2 * timeline.dated.sum() > filled.sum() and (is_spelt or not column))
        ):
            found.append(DateColumn(name, (column,), labels, timeline))
    return [_filled_down(dates) for dates in sorted(found, key=lambda dates: dates.columns)]


def _with_parts(table: RivalTable, year: int) -> DateColumn | None:
    """A year with the quarter, or the month and perhaps the day, that other columns give."""
    stem = vocabulary.YEAR.sub(r"\1", words(table.names[year]))

    def partner(meaning: re.Pattern[str]) -> int | None:
        fitting = (c for c in table.headed(meaning) if meaning.sub(r"\1", words(table.names[c])) == stem)
        return next((column for column in fitting if _is_part_of_year(table.cells[0, column])), None)

    quarter, month, day = partner(vocabulary.QUARTER), partner(vocabulary.MONTH), partner(vocabulary.DAY)
    if month is not None:
        parts, marker = ([month], "M") if day is None else ([month, day], "")
    elif quarter is not None:
        parts, marker = [quarter], "Q"
    else:
        return None
    years = table.cells[_last_filled(table.cells[:, year]), year]
    labels = np.array(
        [_label(whole, rest, marker) for whole, rest in zip(years, table.cells[:, parts], strict=True)], dtype=object
    )
    return DateColumn(stem or "date", (year, *parts), labels, read_dates(labels, None, expected=True))


def _is_part_of_year(cell: object) -> bool:
    stamp = parse_date(cell)
    return stamp.year < 0 if stamp else _digits(cell).isdecimal()


def _digits(cell: object) -> str:
    return text(cell).removesuffix(".0")


def _label(year: object, parts: Cells, marker: str) -> str:
    written = [_digits(part) for part in parts]
    if not all(written):
        return ""
    return " ".join([_digits(year), *(marker + part if part.isdecimal() else part for part in written)])


def _last_filled(line: Cells) -> np.ndarray:
    return np.maximum.accumulate(np.where(line != "", np.arange(len(line)), 0))


def _filled_down(dates: DateColumn) -> DateColumn:
    """A date that is written once over several rows, as in a merged cell, belongs to them all. A stray gap does not."""
    written = dates.labels[dates.labels != ""]
    gaps = len(dates.labels) - len(written)
    if gaps < max(2, len(written) / 2) or len(set(written)) < len(written):
        return dates
    above = _last_filled(dates.labels)
    return replace(dates, labels=dates.labels[above], timeline=dates.timeline[above])


def _named(table: RivalTable, found: list[DateColumn], name: str | None, option: str) -> DateColumn | None:
    if name is None:
        return None
    column = table.column(name, option)
    dates = next((dates for dates in found if column in dates.columns), None)
    if dates is None:
        raise ChaincastError(f"{option}= names {table.title(column)}, which holds no periods or dates.")
    return dates


def _headed(
    table: RivalTable, found: list[DateColumn], meanings: tuple[re.Pattern[str], ...], option: str
) -> DateColumn | None:
    for meaning in meanings:
        if fitting := [dates for dates in found if dates.means(meaning)]:
            return _the_one(table, fitting, option)
    return None


def _the_one(table: RivalTable, fitting: list[DateColumn], option: str) -> DateColumn | None:
    if any((dates.timeline.keys != fitting[0].timeline.keys).any() for dates in fitting):
        names = listing(table.key(dates.columns[0]) for dates in fitting)
        raise ChaincastError(f"{names} may each hold the {option}s. Choose one with {option}=COLUMN.")
    return fitting[0] if fitting else None


def _may_be_targets(timeline: Timeline, frequency: Frequency) -> bool:
    """Whether dates can label the series' periods: no more than one to a period, and at its start, middle or end."""
    dates = timeline[timeline.dated]
    in_one_month = np.ptp(dates.months % frequency.value) == 0
    return bool(in_one_month and ((dates.days <= 4) | (dates.days == 15) | (dates.days >= 26)).all())


def _rounds_and_targets(
    table: RivalTable, frequency: Frequency, left: DateColumn, right: DateColumn
) -> tuple[DateColumn, DateColumn]:
    """Of two columns of dates, the rounds are those that cannot be targets, or else those that never come later."""
    left_fits, right_fits = (_may_be_targets(dates.timeline, frequency) for dates in (left, right))
    if left_fits != right_fits:
        return (right, left) if left_fits else (left, right)
    both = left.timeline.dated & right.timeline.dated
    one, other = left.timeline[both], right.timeline[both]
    left_is_later = (one.months >= other.months + other.lengths).any()
    right_is_later = (other.months >= one.months + one.lengths).any()
    if left_is_later and right_is_later:
        names = listing(table.key(dates.columns[0]) for dates in (left, right))
        raise ChaincastError(f"either of {names} may hold the rounds. Say which with round=COLUMN.")
    if not left_is_later and not right_is_later:
        left_is_later = one.lengths.sum() > other.lengths.sum()  # the finer date is the round
    return (right, left) if left_is_later else (left, right)
