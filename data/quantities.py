"""The quantities of a series that people publish, each as a function of its levels."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from chaincast.data.periods import Frequency
from chaincast.data.transforms import lagged
from chaincast.errors import ChaincastError

VALUE, LEVEL, GROWTH, YEAR_ON_YEAR, CALENDAR_YEAR = "value", "level", "growth", "year-on-year", "calendar-year"

QUANTITIES = VALUE, LEVEL, GROWTH, YEAR_ON_YEAR, CALENDAR_YEAR

_FLOOR = 0.01  # of the least published level, where a simulated one must be positive
_LARGEST_EXPONENT = 300.0  # so that ratios of levels are still floats

# The level so many periods before the one in question: a number for each path, or for each past period.
Earlier = Callable[[int], np.ndarray]


class Differencing(NamedTuple):
    """A transform as `scale` times what is left of the level, or its log, less a weighted sum of earlier ones."""

    takes_logs: bool
    scale: float
    weights: dict[int, float]  # by lag


def differencing(transform: str, per_year: int) -> Differencing | None:
    """A transform's form as a `Differencing`; None for diff-of-percent, which has none."""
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
    """A quantity given the earlier levels: `intercept + slope * x`, where x is the period's level or its log."""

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

    @property
    def floor(self) -> float:
        return _FLOOR * float(np.nanmin(self.values))

    @property
    def differencing(self) -> Differencing | None:
        return differencing(self.transform, self.per_year)

    def headline(self, seasonal: bool) -> str:
        """The quantity that people publish. Quarterly growth is published as it is, and monthly growth year on year."""
        if self.is_additive or self.transform == "log":
            return LEVEL
        return GROWTH if self.transform == "growth" and self.per_year < 12 and not seasonal else YEAR_ON_YEAR

    def require(self, quantity: str, series: str) -> None:
        """Refuse a quantity that the series lacks."""
        if quantity in (GROWTH, YEAR_ON_YEAR) and self.floor <= 0:
            raise ChaincastError(
                f"{series} has no {quantity} rate, since it has values of zero or below. Ask for its level."
            )

    def at(self, period: pd.Period) -> float:
        """A period's level; NaN if it is missing or lies outside the series."""
        row = len(self.values) - 1 + period.ordinal - self.last.ordinal
        return float(self.values[row]) if 0 <= row < len(self.values) else np.nan

    def lags(self, quantity: str) -> tuple[int, ...]:
        """How far back the other levels lie that a quantity rests on."""
        year, form = self.per_year, self.differencing
        if quantity == VALUE:
            return tuple(form.weights) if form else (1, 2)
        of_a_year = tuple(range(1, year if self.is_additive else 2 * year))
        return {LEVEL: (), GROWTH: (1,), YEAR_ON_YEAR: (year,), CALENDAR_YEAR: of_a_year}[quantity]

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

    def continued(self, values: np.ndarray) -> np.ndarray:
        """The last two years' levels, and those that follow from the coming `values` as modelled: (period, path)."""
        recent = np.array([self.at(self.last - lag) for lag in reversed(range(2 * self.per_year))])
        levels = np.vstack([np.tile(recent[:, None], values.shape[1]), values])
        for row, value in enumerate(values, len(recent)):
            levels[row] = self.line(VALUE, before(levels, row)).level_for(value)
        return levels

    def figure(self, quantity: str, levels: np.ndarray, row: int) -> np.ndarray:
        """A quantity in one row of `levels`, which are (period, ...)."""
        return self.line(quantity, before(levels, row)).at(levels[row])

    def past(self, quantity: str) -> pd.Series:
        """A quantity in every period, with NaN where a level that it rests on is missing or it is not due."""
        return pd.Series(self.of_vintages(quantity, self.values), self.periods).where(is_due(quantity, self.periods))

    def of_vintages(self, quantity: str, levels: np.ndarray) -> np.ndarray:
        """A quantity within each vintage of the series, from their levels, (period, vintage)."""
        with np.errstate(all="ignore"):
            figures = self.line(quantity, lambda lag: lagged(levels, lag)).at(levels)
        return np.where(np.isfinite(figures), figures, np.nan)


def before(levels: np.ndarray, row: int) -> Earlier:
    """The levels that precede one row of (period, ...). Those before the first row are NaN."""
    return lambda lag: levels[row - lag] if lag <= row else np.full(levels.shape[1:], np.nan)


def is_due(quantity: str, period: pd.Period | pd.PeriodIndex) -> np.ndarray:
    """Whether a period has this quantity. A calendar year's figure belongs to its last period."""
    return np.logical_or(quantity != CALENDAR_YEAR, (period + 1).year > period.year)
