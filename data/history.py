"""A series as forecasters met it: what was known at each origin, and what then happened."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import format_period
from chaincast.data.quantities import Levels
from chaincast.data.vintages import Vintages
from chaincast.data.window import MIN_TRAINING

Release = int | Literal["latest"]


@dataclass(frozen=True)
class Target:
    """A period to forecast. Until the release that counts is out, `outcome` is NaN and `outcome_vintage` is empty."""

    horizon: int
    period: pd.Period
    outcome: float
    outcome_vintage: str


@dataclass(frozen=True, eq=False)
class Origin:
    """What one forecast may know of its series, and the periods that it is to forecast.

    Attributes:
        period: The first period to forecast.
        values: The training sample, as modelled, from the period `start` on.
        levels: The series as it was published then.
        date: That of the forecast, if the data say: the last day of the month in which its vintage came out.
        is_today: Whether it is made now, and so may see the newest of every other source.
    """

    period: pd.Period
    vintage: str
    start: pd.Period
    values: NDArray[np.float64]
    levels: Levels
    targets: tuple[Target, ...]
    date: pd.Timestamp | None = None
    is_today: bool = False

    @property
    def observations(self) -> int:
        return int(np.isfinite(self.values).sum())

    def target(self, horizon: int) -> Target:
        return next(each for each in self.targets if each.horizon == horizon)


@dataclass(frozen=True, eq=False)
class History:
    """Every origin of a series, and every outcome. A period is named here by its row, and a vintage by its column."""

    published: Vintages
    transformed: Vintages
    transform: str
    excluded: tuple[pd.Period, ...] = ()
    release: Release = 2

    @cached_property
    def vintage_at(self) -> dict[int, int]:
        """The vintage that each origin trains on: the first to end just before it."""
        if not self._real_time:
            return dict.fromkeys(range(int(self._held[:, 0].argmax()) + 1, len(self._held) + 1), 0)
        newest, first_to_end_there = np.unique(self.published.newest_rows(), return_index=True)
        return dict(zip((newest + 1).tolist(), first_to_end_there.tolist(), strict=True))

    def period(self, row: int) -> pd.Period:
        return self.transformed.periods[0] + row

    def row(self, period: pd.Period) -> int:
        return period.ordinal - self.period(0).ordinal

    def span(self, first: int, last: int) -> str:
        return f"{format_period(self.period(first))} to {format_period(self.period(last))}"

    def obstacle(self, row: int, lags: int) -> str:
        """Why no forecast can be made from this origin; empty if one can."""
        if row not in self.vintage_at:
            return f"no vintage ends in {format_period(self.period(row - 1))}"
        return self.missing_lags(self.period(row), self.published.labels[self.vintage_at[row]], lags)

    def missing_lags(self, period: pd.Period, vintage: str, lags: int) -> str:
        row, held = self.row(period), self._held[:, self.published.labels.index(vintage)]
        for lag in range(row - 1, row - 1 - lags, -1):
            if lag < 0 or not held[lag]:
                lack = "excluded" if self.period(lag) in self.excluded else "missing"
                return f"the forecast needs the value for {format_period(self.period(lag))}, which is {lack}"
        return "" if held[:row].any() else "it has no training values"

    def has_outcome(self, row: int) -> bool:
        return self._outcome_vintage(row) is not None

    def scorable_rows(self, horizon: int = 1, lags: int = 1) -> list[int]:
        """The origins with enough training values, and with an outcome at this horizon."""
        trained = (row for row, vintage in self.vintage_at.items() if self._held[:row, vintage].sum() >= MIN_TRAINING)
        return [row for row in trained if self.has_outcome(row + horizon - 1) and not self.obstacle(row, lags)]

    def origin(self, row: int, vintage: int, horizons: Sequence[int]) -> Origin:
        """The one place where what a forecast may know is cut from the data."""
        start, published = int(self._held[:, vintage].argmax()), self.published.values[:row, vintage]
        return Origin(
            period=self.period(row),
            vintage=self.transformed.labels[vintage],
            start=self.period(start),
            values=self.transformed.values[start:row, vintage].copy(),
            levels=Levels(published[np.isfinite(published).argmax() :].copy(), self.period(row - 1), self.transform),
            targets=tuple(self._target(horizon, row + horizon - 1) for horizon in horizons),
            date=self.date(vintage),
        )

    def again(self, origin: Origin) -> Origin:
        """An origin of the same series under other restrictions, as this history has it."""
        horizons = [target.horizon for target in origin.targets]
        own = self.origin(self.row(origin.period), self.published.labels.index(origin.vintage), horizons)
        return replace(own, is_today=origin.is_today)

    def date(self, vintage: int) -> pd.Timestamp | None:
        """The date of a forecast that trains on this vintage."""
        return None if self._dates is None else self._dates[vintage]

    def outcomes_known_at(self, origin: Origin) -> pd.Series:
        """By period: the outcomes that had been published by then. Under `latest`, the values as they then stood."""
        end, vintage = self.row(origin.period), self.transformed.labels.index(origin.vintage)
        if self.release == "latest" or not self._real_time:
            values = self.transformed.values[:end, vintage]
        else:
            values = np.where(self._release_vintages[:end] <= vintage, self._releases[:end], np.nan)
        return pd.Series(values, self.transformed.periods[:end]).dropna()

    @property
    def _real_time(self) -> bool:
        return len(self.published.labels) > 1

    @cached_property
    def _held(self) -> NDArray[np.bool_]:
        return np.isfinite(self.transformed.values)

    @cached_property
    def _dates(self) -> pd.DatetimeIndex | None:
        days = self.published.published_on()
        return None if days is None else days.normalize() + pd.offsets.MonthEnd(0)

    @cached_property
    def _release_vintages(self) -> NDArray[np.float64]:
        """The vintage of each row's outcome; NaN for none."""
        return np.array([self._outcome_vintage(row) for row in range(len(self._held))], float)

    @cached_property
    def _releases(self) -> NDArray[np.float64]:
        return np.array([self._target(1, row).outcome for row in range(len(self._held))])

    def _outcome_vintage(self, row: int) -> int | None:
        holders = np.flatnonzero(self._held[row]).tolist() if row < len(self._held) else []
        release = len(holders) if self.release == "latest" or not self._real_time else self.release
        return holders[release - 1] if 1 <= release <= len(holders) else None

    def _target(self, horizon: int, row: int) -> Target:
        vintage = self._outcome_vintage(row)
        if vintage is None:
            return Target(horizon, self.period(row), np.nan, "")
        outcome = float(self.transformed.values[row, vintage])
        return Target(horizon, self.period(row), outcome, self.transformed.labels[vintage])
