"""Another series as it stood on the date of a forecast, lined up with the series to forecast."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data import transforms
from chaincast.data.dataset import Dataset
from chaincast.data.history import Origin
from chaincast.data.periods import Frequency, format_period
from chaincast.data.vintages import Vintages
from chaincast.errors import ChaincastError

# A predictor whose newest value is older than a year, and than two of its own periods, has been discontinued.
_STALEST_MONTHS, _STALEST_PERIODS = 12, 2
# Fewer rows cannot fit even the smallest regression with a predictor.
_LEAST_ROWS = 8


class LackingError(ChaincastError):
    """The predictor has nothing to offer at this origin."""


@dataclass(frozen=True, eq=False)
class AlignedPredictor:
    """What one forecast sees of a predictor.

    Attributes:
        values: One for each training period, and a last one for the origin itself.
        first: The first of the predictor's periods behind that last value.
        last: The last of them, which is the newest known.
    """

    name: str
    vintage: str
    transform: str
    first: pd.Period
    last: pd.Period
    values: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Predictor:
    """A series whose published values are transformed anew at each origin, so that no later one has a say in that.

    Attributes:
        ahead: How many of its periods from the origin on count as known, where there are no dates to say.
        transform: The one that was asked for.
    """

    dataset: Dataset
    ahead: int = 0
    transform: str = "auto"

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
        own_months = published.frequency.value
        known = _last_months(published.periods) < _first_month(origin.period) + self.ahead * own_months
        if not known.any():
            raise LackingError(f"the predictor {self.name} starts later, in {format_period(published.periods[0])}")
        return self._lined_up(
            origin, Vintages(published.periods[known], published.labels[-1:], published.values[known, -1:])
        )

    @cached_property
    def _dates(self) -> pd.DatetimeIndex | None:
        return self.dataset.published.published_on()

    def _vintages_out_by(self, origin: Origin) -> Vintages:
        dates, published = self._dates, self.dataset.published
        assert dates is not None and origin.date is not None
        count = int((dates.normalize() <= origin.date).sum())
        if count == 0:
            raise LackingError(f"the predictor {self.name} has its first vintage later, in {published.labels[0]}")
        months = dates.to_period("M").asi8
        next_was_due = months[-1] + max(1, np.median(np.diff(months)))
        if origin.date.to_period("M").ordinal >= next_was_due:
            raise LackingError(f"the predictor {self.name} ends too early: its last vintage is {published.labels[-1]}")
        return replace(published, labels=published.labels[:count], values=published.values[:, :count])

    def _lined_up(self, origin: Origin, known: Vintages) -> AlignedPredictor:
        """Every past row stands as far from its own period as the newest values do from the origin."""
        transform, series = self._transformed(known)
        own_months, target_months = known.frequency.value, Frequency.of(origin.period).value
        ends = _last_months(series.index)
        if _first_month(origin.period) - ends[-1] > max(_STALEST_MONTHS, _STALEST_PERIODS * own_months):
            raise LackingError(f"the predictor {self.name} ends too early, in {format_period(series.index[-1])}")

        width = max(1, target_months // own_months)
        means = series.rolling(width).mean().to_numpy()
        row_ends = ends[-1] - target_months * np.arange(len(origin.values), -1, -1)
        newest = np.searchsorted(ends, row_ends, side="right") - 1
        values = np.where(newest >= 0, means[newest], np.nan)
        first, last = series.index[-1] - (width - 1), series.index[-1]
        if np.isnan(values[-1]):
            raise LackingError(
                f"the predictor {self.name} has a gap between {format_period(first)} and {format_period(last)}"
            )
        if np.isfinite(values[:-1] + origin.values).sum() < _LEAST_ROWS:
            raise LackingError(f"the predictor {self.name} shares fewer than {_LEAST_ROWS} periods with the series")
        return AlignedPredictor(self.name, known.labels[-1], transform, first, last, values)

    def _transformed(self, known: Vintages) -> tuple[str, pd.Series]:
        newest = replace(known, labels=known.labels[-1:], values=known.values[:, -1:])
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
