"""A series as forecasters met it: what was known at each origin, and what then happened."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.information import Origin, Target
from chaincast.data.periods import format_period
from chaincast.data.quantities import LEVEL, VALUE, Levels
from chaincast.data.timing import Timing
from chaincast.data.vintages import Vintages
from chaincast.data.window import MIN_TRAINING

Release = int | Literal["latest"]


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
    timing: Timing = field(default_factory=Timing)

    @cached_property
    def vintage_at(self) -> dict[int, int]:
        """Each origin's own vintage: the first to end just before it."""
        if not self.published.real_time:
            return dict.fromkeys(range(int(self._held[:, 0].argmax()) + 1, len(self._held) + 1), 0)
        newest, first_to_end_there = np.unique(self._newest_rows, return_index=True)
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
        vintage, date = self.dated(row)
        if vintage is None:
            return f"the first vintage, {self.published.labels[0]}, is later than the forecast's date, {date:%Y-%m-%d}"
        held = self._held[:row, vintage]
        for lag in range(row - 1, row - 1 - lags, -1):  # one that is merely missing is drawn
            if self.period(lag) in self.excluded or not held[: max(lag + 1, 0)].any():
                lack = "excluded" if self.period(lag) in self.excluded else "missing"
                return f"the forecast needs the value for {format_period(self.period(lag))}, which is {lack}"
        return "" if held.any() else "it has no training values"

    def has_outcome(self, row: int) -> bool:
        return self._outcome_vintage(row) is not None

    def scorable_rows(self, horizon: int = 1, lags: int = 1, least: int = MIN_TRAINING) -> list[int]:
        """The origins with at `least` this many training values, and with an outcome at this horizon."""
        trained = (row for row, vintage in self.vintage_at.items() if self._held[:row, vintage].sum() >= least)
        return [row for row in trained if self.has_outcome(row + horizon - 1) and not self.obstacle(row, lags)]

    @property
    def is_today(self) -> bool:
        """Whether the forecast is made now, from the newest of everything."""
        return self.timing.newest and not (self.timing.day or self.timing.as_of)

    def dated(self, row: int) -> tuple[int | None, pd.Timestamp | None]:
        """The newest vintage that is out on the date of an origin's forecast, if any is, and that date, if it has one.

        The date is always before the origin's own period is first published.
        """
        own, asked, days = self.vintage_at[row], self.timing.date_in(self.period(row)), self._days
        if self.timing.newest and self._newest_rows[-1] == row - 1:
            own = len(self.published.labels) - 1
        if days is None:
            return own, asked
        outcome_out = days[own:][self._newest_rows[own:] >= row]
        date = min([asked or days[own] + pd.offsets.MonthEnd(0), *(outcome_out[:1] - pd.Timedelta(days=1))])
        count = int((days <= date).sum())
        return (count - 1 if count else None), date

    def origin(self, row: int, horizons: Sequence[int]) -> Origin:
        """What a forecast from this origin may know. The origin must have no `obstacle`."""
        vintage, date = self.dated(row)
        assert vintage is not None
        return self._cut(row, vintage, date, horizons)

    def alongside(self, other: Origin) -> Origin | None:
        """The series as it stood when another's forecast was made, which may be further on than that one, or behind.

        Without dates of publication it is known up to the same period. None if no vintage of it was out.
        """
        horizons, newest = [target.horizon for target in other.targets], int(self._newest_rows[-1]) + 1
        if self._days is not None and other.date is not None and not self.timing.newest:
            vintage = int((self._days <= other.date).sum()) - 1
            if vintage < 0:
                return None
            return self._cut(int(self._newest_rows[vintage]) + 1, vintage, other.date, horizons)
        row = newest if self.timing.newest else min(self.row(other.period), newest)
        return None if self.obstacle(row, lags=0) else self.origin(row, horizons)

    @property
    def is_dated(self) -> bool:
        """Whether its vintages say when they were published."""
        return self._days is not None

    def _cut(self, row: int, vintage: int, date: pd.Timestamp | None, horizons: Sequence[int]) -> Origin:
        """The one place where what a forecast may know is cut from the data."""
        start, published = int(self._held[:, vintage].argmax()), self.published.values[:row, vintage]
        return Origin(
            period=self.period(row),
            vintage=self.transformed.labels[vintage],
            start=self.period(start),
            values=self.transformed.values[start:row, vintage].copy(),
            levels=Levels(published[np.isfinite(published).argmax() :].copy(), self.period(row - 1), self.transform),
            targets=tuple(self.target(row, vintage, horizon) for horizon in horizons),
            date=None if self.is_today else date,
            published_on=None if self._days is None else self._days[vintage],
            excluded=self.excluded,
            is_today=self.is_today,
        )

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
        values = newest.of_vintages(self.quantity, published.values)
        values[published.periods.isin(self.excluded)] = np.nan
        return replace(published, values=values)

    @cached_property
    def _held(self) -> NDArray[np.bool_]:
        return np.isfinite(self.transformed.values)

    @cached_property
    def _days(self) -> pd.DatetimeIndex | None:
        return self.published.published_on(self.timing.released)

    @cached_property
    def _newest_rows(self) -> NDArray[np.intp]:
        return self.published.newest_rows()

    def _outcome_vintage(self, row: int, known_by: int | None = None) -> int | None:
        """The vintage that holds a period's outcome. Under `latest`, that is the newest up to `known_by`."""
        out = slice(None if known_by is None else known_by + 1)
        holders = np.flatnonzero(np.isfinite(self.figures.values[row, out])).tolist() if row < len(self._held) else []
        release = len(holders) if self.release == "latest" or not self.published.real_time else self.release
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
        if np.nanmin(own) > 0 and later[link] > 0:
            return float(level * (own[link] / later[link]))
        return float(level + (own[link] - later[link]))
