"""Another series as it stood on the date of a forecast, lined up with the series to forecast."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data import transforms
from chaincast.data.dataset import Dataset
from chaincast.data.information import Origin
from chaincast.data.periods import Frequency, format_period
from chaincast.data.vintages import Vintages
from chaincast.errors import ChaincastError

# A predictor whose newest value is older than a year, and than two of its own periods, has been discontinued.
_STALEST_MONTHS, _STALEST_PERIODS = 12, 2
# Fewer rows cannot fit even the smallest regression with a predictor.
_LEAST_ROWS = 8
_NEWEST = slice(-1, None)  # of the vintages


class LackingError(ChaincastError):
    """The predictor has nothing to offer at this origin."""


@dataclass(frozen=True, eq=False)
class AlignedPredictor:
    """What one forecast sees of a predictor.

    Attributes:
        published_on: The day on which its vintage came out, if that is known.
        means: At each of the predictor's periods, the mean of the window that ends there.
        width: How many periods a window has: as many as fill one period of the series to forecast.
    """

    name: str
    vintage: str
    published_on: pd.Timestamp | None
    transform: str
    means: pd.Series
    width: int

    def window(self, target: pd.Period) -> tuple[pd.Period, pd.Period]:
        """The first and last period of the newest window that ends no later than `target` does."""
        periods = self.means.index
        last = min(periods[-1], (target.asfreq("M", "end") + 1).asfreq(periods.freq) - 1)
        return last - (self.width - 1), last

    def column(self, start: pd.Period, target: pd.Period) -> NDArray[np.float64]:
        """A value for each period from `start` to `target`, all as stale as that window is for `target`."""
        ends, months = _last_months(self.means.index), Frequency.of(target).value
        newest_end = self.window(target)[1].asfreq("M", "end").ordinal
        row_ends = newest_end - months * np.arange((target - start).n, -1, -1)
        windows = np.searchsorted(ends, row_ends, side="right") - 1
        return np.where(windows >= 0, self.means.to_numpy()[windows], np.nan)


@dataclass(frozen=True, eq=False)
class Predictor:
    """A series whose published values are transformed anew at each origin, so that no later one has a say in that.

    Attributes:
        ahead: How many of its periods from the origin on count as known, where there are no dates to say.
        transform: The one that was asked for.
        released: The day of its month on which a vintage comes out or, without vintages, the period before.
    """

    dataset: Dataset
    ahead: int = 0
    transform: str = "auto"
    released: int | None = None

    @property
    def name(self) -> str:
        return self.dataset.name

    def is_dated_at(self, origin: Origin) -> bool:
        """Whether both series say when they were published."""
        return origin.date is not None and self._dates is not None

    def as_known_at(self, origin: Origin) -> AlignedPredictor:
        """The predictor as it stood on the date of a forecast. Today's may use all that there is."""
        published = self.dataset.published
        if origin.is_today:
            return self._lined_up(origin, published)
        if self.is_dated_at(origin):
            return self._lined_up(origin, self._vintages_out_by(origin))
        first_unknown = _first_month(origin.period) + self.ahead * published.frequency.value
        if self.released and origin.date is not None:
            is_out = origin.date.day >= min(self.released, origin.date.days_in_month)
            first_unknown = origin.date.to_period("M").ordinal - (not is_out)
        known = int((_last_months(published.periods) < first_unknown).sum())
        if not known:
            raise LackingError(f"the predictor {self.name} starts later, in {format_period(published.periods[0])}")
        return self._lined_up(origin, published.part(slice(known), _NEWEST))

    @cached_property
    def _dates(self) -> pd.DatetimeIndex | None:
        return self.dataset.published.published_on(self.released or 31)

    def _vintages_out_by(self, origin: Origin) -> Vintages:
        dates, published = self._dates, self.dataset.published
        assert dates is not None and origin.date is not None
        count = int((dates.normalize() <= origin.date).sum())
        if count == 0:
            raise LackingError(f"the predictor {self.name} has its first vintage later, in {published.labels[0]}")
        usual_months = int(np.ceil(max(1, np.median(np.diff(dates.to_period("M").asi8)))))
        if origin.date >= dates[-1] + pd.DateOffset(months=usual_months):  # its next vintage was due
            raise LackingError(f"the predictor {self.name} ends too early: its last vintage is {published.labels[-1]}")
        return published.part(columns=slice(count))

    def _lined_up(self, origin: Origin, known: Vintages) -> AlignedPredictor:
        transform, series = self._transformed(known)
        own_months = known.frequency.value
        staleness = _first_month(origin.period) - _last_months(series.index)[-1]
        if staleness > max(_STALEST_MONTHS, _STALEST_PERIODS * own_months):
            raise LackingError(f"the predictor {self.name} ends too early, in {format_period(series.index[-1])}")
        width, vintage = max(1, Frequency.of(origin.period).value // own_months), known.labels[-1]
        day = None if self._dates is None else self._dates[self.dataset.published.labels.index(vintage)]
        aligned = AlignedPredictor(self.name, vintage, day, transform, series.rolling(width).mean(), width)
        if np.isfinite(aligned.column(origin.start, origin.period)[:-1] + origin.values).sum() < _LEAST_ROWS:
            raise LackingError(f"the predictor {self.name} shares fewer than {_LEAST_ROWS} periods with the series")
        return aligned

    def _transformed(self, known: Vintages) -> tuple[str, pd.Series]:
        newest = known.part(columns=_NEWEST)
        if np.isfinite(newest.values).sum() < _LEAST_ROWS:
            raise LackingError(f"the predictor {self.name} has fewer than {_LEAST_ROWS} values by then")
        name, _ = transforms.choose(self.transform, known, self.dataset.transform_code, self.dataset.description)
        try:
            return name, transforms.apply(name, newest).series()
        except ChaincastError as error:
            raise LackingError(f"the predictor {self.name} cannot be used: {str(error).rstrip('.')}") from error


def _first_month(period: pd.Period) -> int:
    return period.asfreq("M", "start").ordinal


def _last_months(periods: pd.PeriodIndex) -> NDArray[np.int64]:
    return periods.asfreq("M", "end").asi8
