"""The round and the horizon of every cell of values, in each layout."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import Frequency
from chaincast.data.reading import DateColumn, Indices, Integers, Mask, Table, read_dates
from chaincast.data.reading.cells.vocabulary import CUTOFF
from chaincast.data.rivals import vocabulary
from chaincast.data.rivals.calendar import origin_of, read_rounds, read_targets
from chaincast.data.rivals.columns import Headings
from chaincast.data.rivals.dating import NO_ROUNDS, Dating
from chaincast.data.rivals.horizons import counted_from_one, steps_in_column
from chaincast.data.rivals.options import RivalOptions
from chaincast.errors import ChaincastError

Periods = NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Timing:
    """Arrays that broadcast to (row, column of values).

    Attributes:
        rounds: Of `pd.Period`.
        horizons: Below 1 where the target lies before the round's own period.
        fits: Whether the target has the series' frequency.
    """

    rounds: Periods
    horizons: Integers
    fits: Mask


class Clock:
    """Times the `rows` of a table that hold forecasts. Dates are read in the light of all its rows."""

    def __init__(
        self, table: Table, rows: Indices, dating: Dating, frequency: Frequency, options: RivalOptions
    ) -> None:
        self.table, self.rows, self.dating, self.frequency, self.options = table, rows, dating, frequency, options
        self.is_declared = options.reading.frequency is not None
        self.notices: list[str] = []

    def long(self) -> Timing:
        """Each row has two of a round, a target and a horizon, or all three."""
        dating = self.dating
        fits = np.ones(len(self.rows), dtype=bool)
        if dating.rounds and dating.targets:
            rounds = self._rounds(dating.rounds, self.rows)
            targets, fits = self._targets(dating.targets, self.rows)
            if dating.rounds.name in CUTOFF:
                rounds = self._after_cutoffs(rounds, targets)
            horizons = targets - self._origins(rounds) + 1
            self._check_stated_horizons(horizons, fits & (horizons > 0))
        elif dating.rounds:
            rounds, horizons = self._rounds(dating.rounds, self.rows), self._stated_horizons()
            if dating.is_presumed and self._are_targets(dating.rounds, self._origins(rounds), horizons):
                self.notices.clear()
                self.dating = replace(dating, rounds=None, targets=dating.rounds)
                return self.long()
        else:
            assert dating.targets
            targets, fits = self._targets(dating.targets, self.rows)
            horizons = self._stated_horizons()
            rounds = self._periods(targets - horizons + 1)
            self.notices.append("The file has no rounds, so they are worked out from its targets and horizons.")
        return Timing(rounds[:, None], horizons[:, None], fits[:, None])

    def horizons_across(self, headings: Headings) -> Timing:
        if self.dating.rounds is None:
            raise ChaincastError(NO_ROUNDS)
        rounds = self._rounds(self.dating.rounds, self.rows)
        return Timing(rounds[:, None], np.array([[heading.step for heading in headings.values()]]), np.array(True))

    def dates_across(self, headings: Headings, is_filled: Mask) -> Timing:
        """The headings are targets, unless the rows are: then they are rounds."""
        columns = list(headings)
        labels = np.array([heading.target for heading in headings.values()], dtype=object)
        timeline = read_dates(labels, self.options.reading.date_order, expected=True)
        across = DateColumn(
            "", tuple(columns), labels, timeline, lambda index: f"the heading of column {columns[index] + 1}"
        )
        every = np.arange(len(columns))
        if self.dating.targets:
            rounds = self._rounds(across, every)
            targets, fits = self._targets(self.dating.targets, self.rows)
            return Timing(rounds[None, :], targets[:, None] - self._origins(rounds) + 1, fits[:, None])
        assert self.dating.rounds
        rounds = self._rounds(self.dating.rounds, self.rows)
        targets, fits = self._targets(across, every)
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
        rounds, notices = read_rounds(dates, wanted, self.frequency, is_declared=self.is_declared)
        self.notices += notices
        return rounds

    def _targets(self, dates: DateColumn, wanted: Indices) -> tuple[Integers, Mask]:
        return read_targets(dates, wanted, self.frequency, is_declared=self.is_declared)

    def _origins(self, rounds: Periods) -> Integers:
        codes, distinct = pd.factorize(rounds)
        return np.array([origin_of(made, self.frequency).ordinal for made in distinct])[codes]

    def _periods(self, ordinals: Integers) -> Periods:
        distinct, codes = np.unique(ordinals, return_inverse=True)
        return np.array([self.frequency.period(ordinal) for ordinal in distinct], dtype=object)[codes]

    def _stated_horizons(self) -> Integers:
        assert self.dating.horizon is not None
        steps, has_zero = steps_in_column(self.table, self.dating.horizon, self.rows, self.frequency)
        horizons, notices = counted_from_one(steps, has_zero, self.options)
        self.notices += notices
        return horizons

    def _after_cutoffs(self, cutoffs: Periods, targets: Integers) -> Periods:
        """The rounds of a back-test: the periods after its cutoffs, unless it forecasts those of the cutoffs too."""
        last_known = self._origins(cutoffs)
        if (targets <= last_known).any():
            return cutoffs
        self.notices.append("A cutoff is taken for the last period that was known, and the next for its round.")
        return self._periods(last_known + 1)

    def _check_stated_horizons(self, horizons: Integers, fits: Mask) -> None:
        """Beside targets, horizons only confirm them. They may count from 0 or from 1, but from the same throughout."""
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
    """Rounds reach about equally far ahead. Here it is the columns that reach equally far, and backwards."""
    if not horizons.count() or horizons.min() >= 1 or horizons.max() < 1:
        return False
    spread_of_rows = np.ptp(horizons.max(axis=1).compressed())
    spread_of_columns = np.ptp(horizons.min(axis=0).compressed())
    return bool(horizons.max() == 1 or spread_of_columns < spread_of_rows)
