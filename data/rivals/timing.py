"""The round and the horizon of every cell of values in each layout, and the periods that their dates stand for."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import Frequency
from chaincast.data.reading import DateColumn, Indices, Integers, Mask, Table, spacing, vocabulary
from chaincast.data.reading.tables.dates import read_dates
from chaincast.data.rivals.columns import Headings
from chaincast.data.rivals.dating import Dating
from chaincast.data.rivals.headings import read_headings
from chaincast.data.rivals.horizons import counted_from_one, steps_in_column
from chaincast.data.rivals.options import RivalOptions
from chaincast.errors import ChaincastError

Periods = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Timing:
    """The round and horizon of each cell, as arrays that broadcast to (row, column of values).

    Attributes:
        rounds: Of `pd.Period`.
        horizons: Below 1 where the target lies before the round's own period.
        fits: Whether the target has the series' frequency.
    """

    rounds: Periods
    horizons: Integers
    fits: Mask


class Timer:
    """Times the `rows` of a table that hold forecasts. Dates are read in the light of all its rows."""

    def __init__(
        self, table: Table, rows: Indices, dating: Dating, frequency: Frequency, options: RivalOptions
    ) -> None:
        self.table, self.rows, self.dating, self.frequency, self.options = table, rows, dating, frequency, options
        self.is_declared = options.reading.frequency is not None
        self.notices: list[str] = []

    def long(self) -> Timing:
        """The timing of a table in which each row has two of a round, a target and a horizon, or all three."""
        dating = self.dating
        fits = np.ones(len(self.rows), dtype=bool)
        if dating.rounds and dating.targets:
            rounds = self._rounds(dating.rounds, self.rows)
            targets, fits = self._targets(dating.targets, self.rows)
            rounds = self._after_cutoffs(rounds, has_own_period=(targets <= self._origins(rounds)).any())
            horizons = targets - self._origins(rounds) + 1
            self._check_stated_horizons(horizons, fits & (horizons > 0))
        elif dating.rounds:
            rounds = self._rounds(dating.rounds, self.rows)
            horizons, has_zero = self._stated_horizons()
            if dating.is_presumed and self._are_targets(dating.rounds, self._origins(rounds), horizons):
                self.notices.clear()
                self.dating = replace(dating, rounds=None, targets=dating.rounds)
                return self.long()
            rounds = self._after_cutoffs(rounds, has_own_period=has_zero or self.options.nowcast is not None)
        else:
            assert dating.targets
            targets, fits = self._targets(dating.targets, self.rows)
            horizons, _ = self._stated_horizons()
            rounds = self._periods(targets - horizons + 1)
            self.notices.append("The file has no rounds, so they are worked out from its targets and horizons.")
        return Timing(rounds[:, None], horizons[:, None], fits[:, None])

    def horizons_across(self, headings: Headings) -> Timing:
        """The timing of a table with a round in each row and a horizon in each heading."""
        assert self.dating.rounds
        has_zero = any(0 in (heading.step, heading.number) for heading in read_headings(self.table.names))
        rounds = self._rounds(self.dating.rounds, self.rows)
        rounds = self._after_cutoffs(rounds, has_own_period=has_zero or self.options.nowcast is not None)
        return Timing(rounds[:, None], np.array([[heading.step for heading in headings.values()]]), np.array(True))

    def dates_across(self, headings: Headings, is_filled: Mask) -> Timing:
        """The timing of a table whose headings are targets, or rounds if its rows are the targets."""
        columns = tuple(headings)
        labels = np.array([heading.target for heading in headings.values()], dtype=object)
        timeline = read_dates(labels, self.options.reading.date_order, expected=True)
        across = DateColumn("", columns, labels, timeline, lambda index: f"the heading of column {columns[index] + 1}")
        every = np.arange(len(columns))
        if self.dating.targets:
            rounds = self._rounds(across, every)
            targets, fits = self._targets(self.dating.targets, self.rows)
            return Timing(rounds[None, :], targets[:, None] - self._origins(rounds) + 1, fits[:, None])
        assert self.dating.rounds
        rounds = self._rounds(self.dating.rounds, self.rows)
        targets, fits = self._targets(across, every)
        is_known = targets <= self._origins(rounds)[:, None]
        rounds = self._after_cutoffs(rounds, has_own_period=(is_known & is_filled & fits).any())
        horizons = targets - self._origins(rounds)[:, None] + 1
        if self.dating.is_presumed and _looks_transposed(np.ma.masked_array(horizons, ~(is_filled & fits))):
            raise self._round_or_target(self.dating.rounds)
        return Timing(rounds[:, None], horizons, fits[None, :])

    def on_exact_days(self, timing: Timing) -> Timing:
        """The same targets, with each round on its own day where a second column gives that."""
        if self.dating.days is None:
            return timing
        days = self._rounds(self.dating.days, self.rows)
        moved = self._origins(days) - self._origins(timing.rounds[:, 0])
        return Timing(days[:, None], timing.horizons - moved[:, None], timing.fits)

    def _rounds(self, dates: DateColumn, wanted: Indices) -> Periods:
        """The `pd.Period` of each wanted round. A frequency that was declared keeps months as months."""
        dates.require(wanted, "round")
        timeline, frequency = dates.timeline, self.frequency
        known = timeline[timeline.dated]
        if (known.days == 1).all():
            length = _labelled_length(known.months, frequency, self.is_declared)
            timeline = replace(timeline, lengths=np.full_like(timeline.lengths, length), days=0 * timeline.days)
            if length > frequency.value:
                self.notices.append(
                    "The rounds are first days of quarters, and are read as quarters; frequency=monthly reads months."
                )
        timeline = timeline[wanted]
        if frequency is not Frequency.ANNUAL and (years := np.flatnonzero(timeline.lengths == 12)).size:
            raise ChaincastError(
                f"{dates.quote(wanted[years[0]])}, a whole year, which is no round of a {frequency} series. "
                "Give the quarter, month or day in which the forecast was made."
            )
        if frequency is Frequency.MONTHLY and (timeline.lengths == 3).any():
            self.notices.append("A round that is a quarter stands for its middle month.")
        _, firsts, codes = np.unique(timeline.keys, return_index=True, return_inverse=True)
        periods = np.array([timeline.period(first) for first in firsts], dtype=object)
        return periods[codes]

    def _targets(self, dates: DateColumn, wanted: Indices) -> tuple[Integers, Mask]:
        """Each wanted target's ordinal, and whether it has the series' frequency: all must, unless it was declared."""
        timeline, frequency, is_declared = dates.require(wanted, "target"), self.frequency, self.is_declared
        if pace := timeline.within_months():
            raise ChaincastError(f"{dates.quote(wanted[0])}, one of the {pace} targets, but the series is {frequency}.")
        lengths = timeline.lengths.copy()
        # A day stands for a period, and so does a month where the series has longer ones: March may be a first quarter.
        is_label = (timeline.days > 0) | ((lengths == 1) & (frequency is not Frequency.MONTHLY))
        if is_label.any():
            months = timeline.months[is_label]
            length = spacing(months) if np.ptp(months) else frequency.value  # a single date shows none
            lengths[is_label] = min(length, frequency.value) if is_declared else length
        fits = lengths == frequency.value
        if not (fits.any() if is_declared else fits.all()):
            misfit = int(np.argmin(fits))
            cure = ""
            if fits.any():
                cure = f" Use frequency={frequency} to leave such targets out."
            elif is_label[misfit] and lengths[misfit] > frequency.value:
                cure = f" If these dates do stand for {frequency} periods, say frequency={frequency}."
            raise ChaincastError(
                f"{dates.quote(wanted[misfit])}, one of the {Frequency(lengths[misfit])} targets, "
                f"but the series is {frequency}.{cure}"
            )
        return frequency.ordinals(timeline.months), fits

    def _origins(self, rounds: Periods) -> Integers:
        codes, distinct = pd.factorize(rounds)
        return np.array([origin_of(made, self.frequency).ordinal for made in distinct])[codes]

    def _periods(self, ordinals: Integers) -> Periods:
        distinct, codes = np.unique(ordinals, return_inverse=True)
        return np.array([self.frequency.period(ordinal) for ordinal in distinct], dtype=object)[codes]

    def _stated_horizons(self) -> tuple[Integers, bool]:
        """The horizons in their column, counted from 1; and whether the file counts them from 0."""
        assert self.dating.horizon is not None
        steps, has_zero = steps_in_column(self.table, self.dating.horizon, self.rows, self.frequency)
        horizons, notices = counted_from_one(steps, has_zero, self.options)
        self.notices += notices
        return horizons, has_zero

    def _after_cutoffs(self, rounds: Periods, *, has_own_period: bool | np.bool_) -> Periods:
        """The rounds of a back-test: the periods after its cutoffs, unless the file has a cutoff's own period too.

        It has that as a target, as horizon 0, or as the horizon that the user gives by nowcast=.
        """
        assert self.dating.rounds
        if has_own_period or self.dating.rounds.name not in vocabulary.CUTOFF:
            return rounds
        self.notices.append("A cutoff is taken for the last period that was known, and the next for its round.")
        return self._periods(self._origins(rounds) + 1)

    def _check_stated_horizons(self, horizons: Integers, fits: Mask) -> None:
        """Refuse horizons that contradict the targets beside them. They may count from 0 or 1, but not from both."""
        column = self.dating.horizon
        if column is None or not fits.any():
            return
        rows, horizons = self.rows[fits], horizons[fits]
        cure = "Say which counts, with target=COLUMN or horizon=COLUMN."
        try:
            steps, _ = steps_in_column(self.table, column, rows, self.frequency)
        except ChaincastError:
            return  # words or another unit, which confirm nothing
        own = steps - horizons + 1
        expected = self.options.nowcast
        if expected is None:
            expected = 0 if np.median(own) < 1 else 1
        if (clashes := np.flatnonzero(own != expected)).size:
            at = clashes[0]
            raise ChaincastError(
                f"{self.table.place(rows[at], column)} holds {steps[at]}, but the row's round and target "
                f"make it {horizons[at] + expected - 1}. {cure}"
            )

    def _are_targets(self, dates: DateColumn, periods: Integers, horizons: Integers) -> bool:
        """Whether dates that gather into fewer rounds as targets are targets. A column that numbers those shows it."""
        starts = pd.factorize(periods - horizons)[0]
        if starts.max() + 1 >= len(np.unique(periods)):
            return False
        chosen = self.table.take(self.rows)
        if any(np.array_equal(chosen.groups([column]), starts) for column in chosen.meaning(vocabulary.FOLD)):
            return True
        raise self._round_or_target(dates)

    def _round_or_target(self, dates: DateColumn) -> ChaincastError:
        column = dates.columns[0]
        key = self.table.key(column)
        return ChaincastError(
            f"{self.table.title(column)} may hold the rounds or the targets. Say round={key} or target={key}."
        )


def _looks_transposed(horizons: np.ma.MaskedArray) -> bool:
    """Whether the columns reach equally far back, where rounds in the rows would reach about equally far ahead."""
    if not horizons.count() or horizons.min() >= 1 or horizons.max() < 1:
        return False
    spread_of_rows = np.ptp(horizons.max(axis=1).compressed())
    spread_of_columns = np.ptp(horizons.min(axis=0).compressed())
    return bool(horizons.max() == 1 or spread_of_columns < spread_of_rows)


def origin_of(made: pd.Period, frequency: Frequency) -> pd.Period:
    """The period in which a round falls. A quarter stands for its middle month, as at the Philadelphia Fed."""
    month = made.asfreq("M", how="start")
    return (month + 1 if made.freqstr.startswith("Q") else month).asfreq(frequency.code)


def _labelled_length(months: Integers, frequency: Frequency, is_declared: bool) -> int:
    """The months in the period that a first day labels."""
    if frequency is Frequency.ANNUAL and (months % 12 == 0).all():
        return 12
    may_be_quarters = frequency is not Frequency.MONTHLY or (np.ptp(months) > 0 and not is_declared)
    return 3 if may_be_quarters and (months % 3 == 0).all() else 1
