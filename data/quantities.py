"""The figures that statistical offices publish, from paths of a transformed series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from chaincast.data.dataset import Dataset
from chaincast.data.periods import Frequency, format_period

_LARGEST_EXPONENT = 300.0  # so that ratios of levels are still floats


def _exp(x: np.ndarray) -> np.ndarray:
    return np.exp(np.clip(x, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


# Each transform undone: the next level from its transformed value y, the levels x so far, and n periods a year.
_NEXT_LEVEL: dict[str, Callable[[np.ndarray, np.ndarray, int], np.ndarray]] = {
    "none": lambda y, x, n: y,
    "diff": lambda y, x, n: x[-1] + y,
    "diff-of-diff": lambda y, x, n: 2 * x[-1] - x[-2] + y,
    "log": lambda y, x, n: _exp(y),
    "growth": lambda y, x, n: _exp(np.log(x[-1]) + y / (100 * n)),
    "yoy": lambda y, x, n: _exp(np.log(x[-n]) + y / 100),
    "diff-of-growth": lambda y, x, n: _exp(2 * np.log(x[-1]) - np.log(x[-2]) + y / (100 * n)),
    "diff-of-percent": lambda y, x, n: x[-1] * (x[-1] / x[-2] + y / 100),
}
# Per cent changes of these would mean little: they are rates, balances and the like.
_ADDITIVE = "none", "diff", "diff-of-diff"


class Implied(NamedTuple):
    """`quantity` is level, year-on-year or calendar-year. There is a value for each path."""

    quantity: str
    period: str
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Levels:
    """A series as published in its newest vintage, and the transform under which it is modelled."""

    published: pd.Series
    transform: str

    @classmethod
    def of(cls, dataset: Dataset) -> "Levels":
        return cls(dataset.published.series().copy(), dataset.transform)

    @property
    def recent(self) -> np.ndarray:
        """The last two years, which are all that a forecast's figures rest on."""
        periods = pd.period_range(end=self.published.index[-1], periods=2 * self._per_year)
        return self.published.reindex(periods).to_numpy()

    def past(self) -> Iterator[Implied]:
        return self._figures(self.published.to_numpy()[:, None], self.published.index, first=0)

    def implied_by(self, paths: np.ndarray) -> Iterator[Implied]:
        """From transformed values of the coming periods, (step, path)."""
        known = len(self.recent)
        levels = np.empty((known + len(paths), paths.shape[1]))
        levels[:known] = self.recent[:, None]
        for row, values in enumerate(paths, known):
            levels[row] = _NEXT_LEVEL[self.transform](values, levels[:row], self._per_year)
        periods = pd.period_range(end=self.published.index[-1] + len(paths), periods=len(levels))
        return self._figures(levels, periods, first=known)

    @property
    def _per_year(self) -> int:
        return Frequency.of(self.published.index).per_year

    def _figures(self, levels: np.ndarray, periods: pd.PeriodIndex, first: int) -> Iterator[Implied]:
        """Those that fall due from the row `first` on. One that needs a missing level is left out."""
        return (each for each in self._all_figures(levels, periods, first) if not np.isnan(each.values).any())

    def _all_figures(self, levels: np.ndarray, periods: pd.PeriodIndex, first: int) -> Iterator[Implied]:
        year, rows, additive = self._per_year, range(first, len(levels)), self.transform in _ADDITIVE
        for row in rows:
            yield Implied("level", format_period(periods[row]), levels[row])
        for row in rows:
            if row >= year and not additive:
                yield Implied("year-on-year", format_period(periods[row]), 100 * (levels[row] / levels[row - year] - 1))
        for row in rows:
            end, years_needed = row + 1, 1 if additive else 2
            if (periods[row] + 1).year > periods[row].year and end >= years_needed * year:
                figure = levels[end - year : end].mean(axis=0)
                if not additive:
                    figure = 100 * (figure / levels[end - 2 * year : end - year].mean(axis=0) - 1)
                yield Implied("calendar-year", str(periods[row].year), figure)
