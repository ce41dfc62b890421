"""Which columns hold the rounds, the targets and the horizons."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from chaincast.data.periods import Frequency
from chaincast.data.reading import KEY_COLUMNS, DateColumn, Meaning, Table, Timeline, date_column, listing, vocabulary
from chaincast.data.reading.cells.vocabulary import ROUNDS, TARGET
from chaincast.data.rivals.headings import read_headings, words
from chaincast.data.rivals.options import NO_COLUMN, RivalOptions
from chaincast.errors import ChaincastError

NO_ROUNDS = (
    "it has no rounds. Add a column 'round' with the period or date in which each forecast was made, "
    "or name the one that has them with round=COLUMN."
)
_MOSTLY = 0.9  # of the days of rounds lie in the periods that name them; a meeting may fall just outside


@dataclass(frozen=True, eq=False)
class Dating:
    """A table's columns of rounds, targets and horizons. It has at least one of the first two.

    Attributes:
        days: The exact dates of the rounds, where several share the period from which `rounds` count their horizons.
        is_presumed: Whether the only dates are taken for rounds although their heading does not say so.
        columns: All that hold dates or horizons, used or not.
    """

    rounds: DateColumn | None
    targets: DateColumn | None
    horizon: int | None
    days: DateColumn | None
    is_presumed: bool
    columns: frozenset[int]

    @property
    def is_long(self) -> bool:
        """Whether each row has its own target, so that the headings give none."""
        return self.horizon is not None or bool(self.rounds and self.targets)

    @property
    def used(self) -> list[int]:
        dated = [column for dates in (self.rounds, self.targets, self.days) if dates for column in dates.columns]
        return dated if self.horizon is None else [*dated, self.horizon]


def find_dating(table: Table, found: list[DateColumn], frequency: Frequency, options: RivalOptions) -> Dating:
    """The roles of the dates that were `found`: by the options, then by their headings, and then by their order."""
    taken = {column for dates in found for column in dates.columns}
    horizons = [column for column in _headed_as_horizons(table) if column not in taken]
    horizon = _horizon_column(table, horizons, options)

    rounds = _named(table, found, options.round, "round")
    targets = _named(table, found, options.target_column, "target")
    if rounds is not None and rounds is targets:
        raise ChaincastError(f"round= and target= both name '{rounds.name}'.")
    rest, days = [dates for dates in found if dates is not targets], None
    if targets or horizon is not None or len(found) != 2 or _has_horizons_across(table):  # or one is the target
        rounds, days = _periods_and_days(table, rest, rounds) or (rounds, None)
    rest = [dates for dates in rest if dates is not rounds and dates is not days]
    rounds = rounds or _headed(table, rest, ROUNDS, "round")
    unnamed = [dates for dates in rest if not any(dates.name in each for each in (*ROUNDS, TARGET, vocabulary.ASIDE))]
    if options.target == NO_COLUMN or (rounds and options.horizon and not options.target):
        rounds, rest, unnamed = rounds or _the_one(table, unnamed, "round"), [], []
    targets = targets or _headed(table, rest, (TARGET,), "target")

    is_presumed = not rounds and not targets and len(unnamed) == 1
    if not rounds and not targets and len(unnamed) == 2:
        rounds, targets = _rounds_and_targets(table, frequency, *unnamed)
    elif not rounds:
        rounds = _the_one(table, unnamed, "round")
    elif not targets and (horizon is None or len(unnamed) == 1):
        targets = _the_one(table, unnamed, "target")
    if not rounds and not targets:
        raise ChaincastError(NO_ROUNDS)

    taken.update(horizons if horizon is None else [*horizons, horizon], days.columns if days else ())
    if rounds and options.target_column and not options.horizon:
        horizon = None
    return Dating(rounds, targets, horizon, days, is_presumed, frozenset(taken))


def _has_horizons_across(table: Table) -> bool:
    headings = read_headings(table.names[:KEY_COLUMNS], with_targets=True)
    return sum(bool(each.target) or each.step is not None or each.number is not None for each in headings) > 1


def _periods_and_days(
    table: Table, found: list[DateColumn], rounds: DateColumn | None
) -> tuple[DateColumn, DateColumn] | None:
    """Two columns that both date the rounds: one by the period, and one by the day within it.

    DATE,gdpF0,gdpF1,GBdate
    2016.1,2.0,2.1,20160120     Without the days these would be duplicates, and the later would see too much.
    2016.1,3.0,3.1,20160320
    """
    taken = {column for dates in found for column in dates.columns}
    others = [date_column(table, c, expected=True) for c in table.meaning(vocabulary.ANY_DATE) if c not in taken]
    for periods, days in product(found, [*found, *others]):
        outer, inner = periods.timeline, days.timeline
        if periods.name in TARGET or days.name in TARGET or rounds not in (None, periods, days) or outer.days.any():
            continue
        inside = outer.holds(inner)
        is_finer = inner.days.any() or (inner.lengths < outer.lengths).all()
        if (
            is_finer
            and inside.sum() > _MOSTLY * (outer.dated & inner.dated).sum()
            and (rounds is days or inner.distinct() > outer.distinct())
        ):
            return periods, days
    return None


def _horizon_column(table: Table, headed: list[int], options: RivalOptions) -> int | None:
    if options.horizon:
        return table.column(options.horizon, "horizon")
    if len(headed) > 1:
        names = listing(table.names[column] for column in headed)
        raise ChaincastError(f"{names} may each hold the horizons. Choose one with horizon=COLUMN.")
    return headed[0] if headed else None


def _headed_as_horizons(table: Table) -> list[int]:
    """The columns of horizons. Beside "h+1" or "nowcast", a column "h" instead holds one horizon's forecasts."""
    headed = table.meaning(vocabulary.HORIZON)
    others = [name for column, name in enumerate(table.names[:KEY_COLUMNS]) if column not in headed]
    if any(heading.step is not None for heading in read_headings(others)):
        return [column for column in headed if "horizon" in words(table.names[column])]
    return headed


def _named(table: Table, found: list[DateColumn], name: str | None, option: str) -> DateColumn | None:
    if name is None:
        return None
    column = table.column(name, option)
    dates = next((dates for dates in found if column in dates.columns), None)
    if dates is None:
        raise ChaincastError(f"{option}= names {table.title(column)}, which holds no periods or dates.")
    return dates


def _headed(table: Table, found: list[DateColumn], meanings: tuple[Meaning, ...], option: str) -> DateColumn | None:
    for meaning in meanings:
        if fitting := [dates for dates in found if dates.name in meaning]:
            return _the_one(table, fitting, option)
    return None


def _the_one(table: Table, fitting: list[DateColumn], option: str) -> DateColumn | None:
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
    table: Table, frequency: Frequency, left: DateColumn, right: DateColumn
) -> tuple[DateColumn, DateColumn]:
    """Two columns of dates as rounds and targets. The rounds cannot be targets, or else never come later."""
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
