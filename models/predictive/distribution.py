"""What every predictive distribution can do."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from chaincast.models.predictive import checks
from chaincast.models.predictive.labelled import Dimension, in_order

# Given equally long arrays of row numbers (into the flattened batch) and finite points, one value for each pair.
Pointwise = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Distribution(ABC):
    """A batch of predictive distributions, of the `shape` that the draws have without their last axis.

    The argument of each method broadcasts against that shape. A missing (NaN) argument gives a missing result.
    Where both the draws and the argument are xarray or pandas objects, they are matched by label.
    """

    shape: tuple[int, ...]
    _dimensions: tuple[Dimension, ...] = ()

    @property
    @abstractmethod
    def mean(self) -> np.ndarray: ...

    @property
    @abstractmethod
    def variance(self) -> np.ndarray: ...

    def cdf(self, x: ArrayLike) -> np.ndarray:
        """P(X ≤ x). At the outcome, this is the probability integral transform."""
        return self._at(x, self._cdf, (0.0, 1.0))

    def logpdf(self, x: ArrayLike) -> np.ndarray:
        """The log density, computed in log space, so that it is finite far out in the tails."""
        return self._at(x, self._logpdf, (-np.inf, -np.inf))

    def crps(self, outcome: ArrayLike) -> np.ndarray:
        """See `chaincast.crps`."""
        return self._at(outcome, self._crps, (np.inf, np.inf))

    def quantile(self, level: ArrayLike) -> np.ndarray:
        """The smallest x with P(X ≤ x) ≥ level."""
        return self._at(checks.levels(level), self._quantile, (np.nan, np.nan))

    def __repr__(self) -> str:
        return f"{type(self).__name__}(shape={self.shape})"

    @abstractmethod
    def _cdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _logpdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray: ...

    def _at(self, x: ArrayLike, function: Pointwise, at_infinity: tuple[float, float]) -> np.ndarray:
        points = in_order(x, self._dimensions, "outcomes")
        shape = checks.common_shape(forecasts=self.shape, outcomes=points.shape)
        rows, points = rows_of(self, shape), np.broadcast_to(points, shape).ravel()
        result = np.where(np.isinf(points), np.where(points < 0, *at_infinity), np.nan)
        finite = np.flatnonzero(np.isfinite(points))
        finite = finite[np.argsort(rows[finite], kind="stable")]  # kernels prepare a row once for all its points
        if finite.size:
            result[finite] = function(rows[finite], points[finite])
        return result.reshape(shape)[()]


def rows_of(forecast: Distribution, shape: tuple[int, ...]) -> np.ndarray:
    """The distribution's row for each element of a broadcast shape, in order."""
    return np.broadcast_to(np.arange(math.prod(forecast.shape)).reshape(forecast.shape), shape).flatten()
