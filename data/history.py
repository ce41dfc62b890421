"""A series as forecasters met it: what was known at each origin, and what then happened."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import format_period
from chaincast.data.quantities import LEVEL, VALUE, Levels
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
        excluded: The periods whose values the user left out, although they were published.
        is_today: Whether it is made now, and so may see the newest of every other source.
    """

    period: pd.Period
    vintage: str
    start: pd.Period
    values: NDArray[np.float64]
    levels: Levels
    targets: tuple[Target, ...]
    date: pd.Timestamp | None = None
    excluded: tuple[pd.Period, ...] = ()
    is_today: bool = False

    @property
    def observations(self) -> int:
        return int(np.isfinite(self.values).sum())

    @property
    def unpublished(self) -> int:
        """How many periods just before the origin have no level."""
        return int(np.isfinite(self.levels.values[::-1]).argmax())

    def past(self, quantity: str) -> pd.Series:
        """A quantity over the training sample, without the excluded periods."""
        figures = self.levels.past(quantity)
        if self.start > figures.first_valid_index() + max(self.levels.lags(VALUE), default=0):  # by --start
            figures = figures[self.start :]
        return figures.mask(figures.index.isin(self.excluded))[figures.first_valid_index() :]

    def in_quantity(self, quantity: str) -> "Origin":
        """The origin as a naive rule sees it, with that quantity as the series."""
        past = self.past(quantity)
        levels = Levels(self.levels.past(quantity).to_numpy(), self.levels.last, "none")
        return replace(self, start=past.index[0], values=past.to_numpy(), levels=levels)

    def cut_at(self, period: pd.Period) -> "Origin":
        """The same vintage without its values from `period` on, and with that period to forecast."""
        end = (period - self.period).n or None
        levels = replace(self.levels, values=self.levels.values[:end], last=period - 1)
        return replace(
            self, period=period, values=self.values[:end], levels=levels, targets=(Target(1, period, np.nan, ""),)
        )

    def target(self, horizon: int) -> Target:
        return next(each for each in self.targets if each.horizon == horizon)


@dataclass(frozen=True, eq=False)
class History:
    """Every origin of a series, and every outcome. A period is named here by its row, and a vintage by its column.

    An outcome is this `release` of the `quantity`, computed within the vintage that holds it.
    """

    published: Vintages
    transformed: Vintages
    transform: str
    excluded: tuple[pd.Period, ...] = ()
    release: Release = 2
    quantity: str = VALUE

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
        return self.excluded_lags(self.period(row), self.published.labels[self.vintage_at[row]], lags)

    def excluded_lags(self, period: pd.Period, vintage: str, lags: int) -> str:
        """Why a study skips an origin for want of lags; empty if it need not. A value that is missing is drawn."""
        held = self._held[: self.row(period), self.published.labels.index(vintage)]
        for lag in (period - back for back in range(1, lags + 1)):
            if lag in self.excluded or not held[: max(self.row(lag) + 1, 0)].any():
                lack = "excluded" if lag in self.excluded else "missing"
                return f"the forecast needs the value for {format_period(lag)}, which is {lack}"
        return "" if held.any() else "it has no training values"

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
            targets=tuple(self.target(row, vintage, horizon) for horizon in horizons),
            date=self.date(vintage),
            excluded=self.excluded,
        )

    def again(self, origin: Origin) -> Origin:
        """An origin of the same series under other restrictions, as this history has it."""
        horizons = [target.horizon for target in origin.targets]
        own = self.origin(self.row(origin.period), self.published.labels.index(origin.vintage), horizons)
        return replace(own, is_today=origin.is_today)

    def date(self, vintage: int) -> pd.Timestamp | None:
        """The date of a forecast that trains on this vintage."""
        return None if self._dates is None else self._dates[vintage]

    def target(self, row: int, vintage: int, horizon: int, known_by: int | None = None) -> Target:
        """An origin's target, with its outcome if that is out, or was by the vintage `known_by`."""
        target = row + horizon - 1
        holder = self._outcome_vintage(target, known_by)
        outcome = np.nan if holder is None else float(self.figures.values[target, holder])
        if holder is not None and self.quantity == LEVEL:
            outcome = self._chained(outcome, holder, row, vintage)
        label = "" if holder is None or np.isnan(outcome) else self.published.labels[holder]
        return Target(horizon, self.period(target), outcome, label)

    def outcome_known_at(self, origin: Origin, earlier: pd.Period, horizon: int) -> float:
        """The outcome of a forecast from an `earlier` origin, if it had been published by this one; or else NaN."""
        row, vintage = self.row(earlier), self.published.labels.index(origin.vintage)
        if row < 1 or earlier + (horizon - 1) >= origin.period:
            return np.nan
        return self.target(row, self.vintage_at.get(row, vintage), horizon, known_by=vintage).outcome

    @cached_property
    def figures(self) -> Vintages:
        """The quantity that is scored, in every vintage."""
        if self.quantity == VALUE:
            return self.transformed
        published = self.published
        newest = Levels(published.values[:, -1], published.periods[-1], self.transform)
        excluded = published.periods.isin(self.excluded)[:, None]
        return replace(
            published, values=np.where(excluded, np.nan, newest.of_vintages(self.quantity, published.values))
        )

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

    def _outcome_vintage(self, row: int, known_by: int | None = None) -> int | None:
        """The vintage that holds a period's outcome. Under `latest`, that is the newest up to `known_by`."""
        out = slice(None if known_by is None else known_by + 1)
        holders = np.flatnonzero(np.isfinite(self.figures.values[row, out])).tolist() if row < len(self._held) else []
        release = len(holders) if self.release == "latest" or not self._real_time else self.release
        return holders[release - 1] if 1 <= release <= len(holders) else None

    def _chained(self, level: float, holder: int, row: int, vintage: int) -> float:
        """A later vintage's level, linked to an origin's vintage at its last period, so that rebasing does no harm.

        The link is a ratio, or for a series that is not positive a difference.
        """
        own, later = self.published.values[:row, vintage], self.published.values[:row, holder]
        shared = np.flatnonzero(np.isfinite(own + later))
        if not shared.size:
            return np.nan
        link = shared[-1]
        return float(
            level * (own[link] / later[link]) if np.nanmin(own) > 0 < later[link] else level + (own[link] - later[link])
        )
