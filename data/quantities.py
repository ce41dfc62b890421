"""The quantities of a series that people publish, each as a function of its levels."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from chaincast.data.periods import Frequency

VALUE, LEVEL, GROWTH, YEAR_ON_YEAR, CALENDAR_YEAR = "value", "level", "growth", "year-on-year", "calendar-year"

_LARGEST_EXPONENT = 300.0  # so that ratios of levels are still floats

# The level so many periods before the one in question: a number for each path, or for each past period.
Earlier = Callable[[int], np.ndarray]


class Differencing(NamedTuple):
    """A transform as `scale` times what is left of the level, or its log, less a weighted sum of earlier ones."""

    takes_logs: bool
    scale: float
    weights: dict[int, float]  # by lag


def differencing(transform: str, per_year: int) -> Differencing | None:
    """None for diff-of-percent, the one transform that has no such form."""
    return {
        "none": Differencing(False, 1, {}),
        "diff": Differencing(False, 1, {1: 1}),
        "diff-of-diff": Differencing(False, 1, {1: 2, 2: -1}),
        "log": Differencing(True, 1, {}),
        "growth": Differencing(True, 100 * per_year, {1: 1}),
        "yoy": Differencing(True, 100, {per_year: 1}),
        "diff-of-growth": Differencing(True, 100 * per_year, {1: 2, 2: -1}),
    }.get(transform)


class Line(NamedTuple):
    """Given the earlier levels, every quantity is `intercept + slope * x`, where x is the period's level or its log."""

    intercept: np.ndarray | float
    slope: np.ndarray | float
    takes_logs: bool = False

    def at(self, level: np.ndarray) -> np.ndarray:
        return self.intercept + self.slope * (np.log(level) if self.takes_logs else level)

    def level_for(self, figure: np.ndarray | float) -> np.ndarray:
        x = np.asarray((figure - self.intercept) / self.slope)
        return np.exp(np.clip(x, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)) if self.takes_logs else x


@dataclass(frozen=True, eq=False)
class Levels:
    """A series as one vintage has it, up to the period `last`, and the transform under which it is modelled."""

    values: np.ndarray
    last: pd.Period
    transform: str

    @property
    def per_year(self) -> int:
        return Frequency.of(self.last).per_year

    @property
    def periods(self) -> pd.PeriodIndex:
        return pd.period_range(end=self.last, periods=len(self.values))

    @property
    def is_additive(self) -> bool:
        """Whether it is modelled as a rate or a balance is, of which changes in per cent would mean little."""
        return self.transform in ("none", "diff", "diff-of-diff")

    @property
    def reported(self) -> tuple[str, ...]:
        """The quantities that a forecast gives unasked, besides the value as modelled."""
        return (LEVEL, CALENDAR_YEAR) if self.is_additive else (LEVEL, YEAR_ON_YEAR, CALENDAR_YEAR)

    def recent(self, count: int) -> np.ndarray:
        """The newest levels, with NaN for those before the series' start."""
        return np.r_[np.full(count, np.nan), self.values][len(self.values) :]

    def line(self, quantity: str, earlier: Earlier) -> Line:
        """How a quantity follows from its period's level. A calendar year's is that of the year's last period."""
        year = self.per_year
        if quantity == YEAR_ON_YEAR:
            return Line(-100.0, 100 / earlier(year))
        if quantity == CALENDAR_YEAR:
            so_far = sum(earlier(lag) for lag in range(1, year))
            if self.is_additive:
                return Line(so_far / year, 1 / year)
            year_before = sum(earlier(lag) for lag in range(year, 2 * year))
            return Line(100 * (so_far / year_before - 1), 100 / year_before)
        form = differencing({VALUE: self.transform, LEVEL: "none", GROWTH: "growth"}[quantity], year)
        if form is None:
            return Line(-100 * earlier(1) / earlier(2), 100 / earlier(1))
        terms = (
            weight * (np.log(earlier(lag)) if form.takes_logs else earlier(lag)) for lag, weight in form.weights.items()
        )
        return Line(-form.scale * sum(terms), form.scale, form.takes_logs)

    def continued(self, recent: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The `recent` levels, and then those that follow from the coming `values`. All are (period, ...)."""
        levels = np.empty((len(recent) + len(values), *values.shape[1:]))
        levels[: len(recent)] = recent
        for row, value in enumerate(values, len(recent)):
            levels[row] = self.line(VALUE, before(levels, row)).level_for(value)
        return levels

    def figure(self, quantity: str, levels: np.ndarray, row: int) -> np.ndarray:
        """A quantity in one row of `levels`, which are (period, ...)."""
        return self.line(quantity, before(levels, row)).at(levels[row])

    def past(self, quantity: str) -> pd.Series:
        """A quantity in every period, with NaN where a level that it rests on is missing or it is not due."""
        levels = pd.Series(self.values, self.periods)
        figures = self.line(quantity, lambda lag: levels.shift(lag).to_numpy()).at(self.values)
        return pd.Series(figures, self.periods).where(is_due(quantity, self.periods))


def before(levels: np.ndarray, row: int) -> Earlier:
    """The levels that precede one row of (period, ...). Those before the first row are NaN."""
    return lambda lag: levels[row - lag] if lag <= row else np.full(levels.shape[1:], np.nan)


def is_due(quantity: str, period: pd.Period | pd.PeriodIndex) -> np.ndarray:
    """Whether a period has this quantity. A calendar year's figure belongs to its last period."""
    return np.logical_or(quantity != CALENDAR_YEAR, (period + 1).year > period.year)
