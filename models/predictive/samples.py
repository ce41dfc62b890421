"""The three approximations that need only draws of the predictand itself."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from chaincast.errors import ChaincastError
from chaincast.models.numerics.compiler import kernel
from chaincast.models.numerics.lanes import WIDTH, everywhere, gather, lane_numbers, total, where
from chaincast.models.predictive import checks
from chaincast.models.predictive.components import Components, moments
from chaincast.models.predictive.curves import standard_normal_crps
from chaincast.models.predictive.distribution import Distribution
from chaincast.models.predictive.labelled import draws_last
from chaincast.models.predictive.mixture import Mixture
from chaincast.models.predictive.ordering import sorted_rows, sorted_with_weights

NO_DENSITY = "the empirical CDF has no density, and so no LogS: use a Mixture or a Kernel, or score it by the CRPS"


class Empirical(Distribution):
    """The empirical CDF of `draws` (on the last axis), the paper's equation 3. It has no density, and so no LogS.

    Args:
        draws: Of the predictand, on the last axis.
        weights: One for each draw, broadcast with the draws. They need not sum to 1, and are equal if left out.

    >>> float(Empirical([1, 3]).crps(2))
    0.5
    >>> float(Empirical([1, 3], weights=[3, 1]).mean)
    1.5
    """

    def __init__(self, draws: ArrayLike, weights: ArrayLike | None = None) -> None:
        (draws, weights), self._dimensions = draws_last(draws=draws, weights=weights)
        array = checks.numbers(draws, "draws")
        if array.ndim == 0 or array.shape[-1] == 0:
            raise ChaincastError(f"draws go on the last axis, and an array of shape {array.shape} has none")
        self._weights: np.ndarray | None = None  # (row, draw) like the sorted draws; None where they are equal
        if weights is None:
            self.shape, self._draws = array.shape[:-1], sorted_rows(array.reshape(-1, array.shape[-1]))
        else:
            weights = checks.numbers(weights, "weights")
            shape = checks.common_shape(draws=array.shape, weights=weights.shape)
            shares = checks.shares(weights, shape[-1])
            self.shape = shape[:-1]
            self._draws, self._weights = sorted_with_weights(checks.finite(array, "draws"), shares)
        if not (np.abs(self._draws[:, [0, -1]]) <= checks.LARGEST).all():  # NaN sorts last
            checks.finite(array, "draws")

    @property
    def mean(self) -> np.ndarray:
        return self._moments[0].reshape(self.shape)[()]

    @property
    def variance(self) -> np.ndarray:
        return np.where(self._draws[:, 0] < self._draws[:, -1], self._moments[1], 0.0).reshape(self.shape)[()]

    @cached_property
    def _moments(self) -> np.ndarray:
        return moments(self._smoothed(np.zeros(1)))

    @cached_property
    def _steps(self) -> np.ndarray:
        """The weighted CDF before the first draw and after each, (row, draw + 1)."""
        assert self._weights is not None
        running = np.pad(self._weights.cumsum(axis=1), ((0, 0), (1, 0)))
        return running / running[:, -1:]

    @cached_property
    def _size(self) -> int | np.ndarray:
        """The m of the formulas: the number of draws or, with weights, Kish's effective number 1 / Σ w²."""
        if self._weights is None:
            return self._draws.shape[1]
        return 1 / np.square(self._weights).sum(axis=1).reshape(self.shape)

    def _smoothed(self, sds: np.ndarray) -> Components:
        """A normal on each draw."""
        if self._weights is not None:
            return Components.of(self._draws, sds.reshape(-1, 1), self._weights)
        components = Components.of(self._draws, sds.reshape(-1, 1), np.array(1 / self._draws.shape[1]))
        return components._replace(ordered=True)

    def _sample_sd(self, purpose: str) -> np.ndarray:
        """The sample's sd, with the divisor m − 1."""
        if (equal := self.variance <= 0).any():
            place = f"[{', '.join(map(str, np.argwhere(equal)[0]))}, :]" if self.shape else ""
            raise ChaincastError(f"all draws{place} are equal, and {purpose} needs some spread")
        if self._weights is None:
            return np.sqrt(self.variance * self._size / (self._size - 1))
        # 1 − Σ w² as a sum over pairs, which keeps its digits where one draw has nearly all the weight.
        pairs = 2 * (self._weights * self._steps[:, :-1]).sum(axis=1)
        return np.sqrt(self.variance / pairs.reshape(self.shape))

    def _interpolated(self, level: float) -> np.ndarray:
        """numpy's default quantile, without its second sort.

        That is the mean of the quantile function over a window of width 1/m, which carries over to weights.
        """
        if self._weights is not None:
            size = np.reshape(self._size, (-1, 1))
            inside = np.diff(np.clip(self._steps * size - level * (size - 1), 0, 1))
            first = self._draws[np.arange(len(inside)), (inside > 0).argmax(axis=1)]  # so that ties come out exactly
            return (first + (inside * (self._draws - first[:, None])).sum(axis=1)).reshape(self.shape)
        index, fraction = divmod(level * (self._draws.shape[1] - 1), 1)
        low, high = self._draws[:, int(index)], self._draws[:, int(index) + 1]
        return (low + fraction * (high - low)).reshape(self.shape)

    def _cdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        counts = [self._draws[row].searchsorted(point, "right") for row, point in zip(rows, x, strict=True)]
        return np.array(counts) / self._draws.shape[1] if self._weights is None else self._steps[rows, counts]

    def _logpdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        raise ChaincastError(NO_DENSITY)

    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        if self._weights is None:
            return _crps_of_sorted(self._draws, rows, outcomes)
        # Equation 9 again, with each draw's level in the middle of its step.
        scores, levels = np.empty(rows.size), self._steps[:, :-1] + self._weights / 2
        for i, row in enumerate(rows):
            errors = self._draws[row] - outcomes[i]
            scores[i] = 2 * np.sum(self._weights[row] * errors * ((errors > 0) - levels[row]))
        return scores

    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
        size = self._draws.shape[1]
        if self._weights is None:
            return self._draws[rows, np.searchsorted(np.arange(1, size + 1) / size, levels)]
        reached = levels * (1 - size * np.finfo(float).eps)  # ten weights of 0.1 must reach 0.8 at the eighth
        places = [self._steps[row, 1:].searchsorted(level) for row, level in zip(rows, reached, strict=True)]
        return self._draws[rows, places]


class Kernel(Mixture):
    """The Gaussian kernel density estimate from `draws` (on the last axis), the paper's equation 4.

    The `bandwidth` is Silverman's 1.06 · min(sd, IQR/1.34) · m^(−1/5), with the sd alone where the IQR is 0. With
    `weights`, m is the effective number of draws, (Σ w)² / Σ w².

    Args:
        draws: Of the predictand, on the last axis; or an `Empirical` of them.
        weights: One for each draw, broadcast with the draws. They need not sum to 1, and are equal if left out.

    >>> round(float(Kernel([-1, 0, 1]).bandwidth), 4)
    0.635
    """

    def __init__(self, draws: ArrayLike | Empirical, weights: ArrayLike | None = None) -> None:
        sample = _empirical(draws, weights)
        sd = sample._sample_sd("a kernel estimate")
        quartile_range = sample._interpolated(0.75) - sample._interpolated(0.25)
        spread = np.where(quartile_range > 0, np.minimum(sd, quartile_range / 1.34), sd)
        self.bandwidth = checks.scales(1.06 * spread * sample._size**-0.2, "the bandwidth")[()]
        self.shape, self._dimensions = sample.shape, sample._dimensions
        self._components = sample._smoothed(self.bandwidth)
        self._moments = np.reshape([sample.mean, sample.variance + self.bandwidth**2], (2, -1))


class Gaussian(Mixture):
    """The normal distribution with the mean and sd (divisor m − 1) of `draws`, the paper's equation 5.

    With `weights`, m is the effective number of draws, (Σ w)² / Σ w².

    Args:
        draws: Of the predictand, on the last axis; or an `Empirical` of them.
        weights: One for each draw, broadcast with the draws. They need not sum to 1, and are equal if left out.

    >>> float(Gaussian([-1, 0, 1]).variance)
    1.0
    """

    def __init__(self, draws: ArrayLike | Empirical, weights: ArrayLike | None = None) -> None:
        sample = _empirical(draws, weights)
        super().__init__(sample.mean[..., None], sample._sample_sd("a Gaussian approximation")[..., None])
        self._dimensions = sample._dimensions

    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        mean, sd = self._mean_and_sd(rows)
        return sd * standard_normal_crps((outcomes - mean) / sd)

    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
        mean, sd = self._mean_and_sd(rows)
        return mean + sd * special.ndtri(levels)

    def _mean_and_sd(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._components.means[rows, 0], self._components.sds[rows, 0]


def _empirical(draws: ArrayLike | Empirical, weights: ArrayLike | None) -> Empirical:
    if not isinstance(draws, Empirical):
        return Empirical(draws, weights)
    if weights is not None:
        raise ChaincastError("an Empirical has sorted its draws, so the weights must be given to it")
    return draws


@kernel
def _crps_of_sorted(draws: np.ndarray, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """The paper's equation 9: twice the mean quantile score of the order statistics."""
    result, size = np.empty(rows.size), draws.shape[1]
    for i in range(rows.size):
        scores = everywhere(0.0)
        for start in range(0, size, WIDTH):
            errors = gather(draws[rows[i]], start, outcomes[i]) - outcomes[i]
            scores += errors * (where(errors > 0.0, 1.0, 0.0) - (lane_numbers() + (start + 0.5)) * (1 / size))
        result[i] = 2 * total(scores) / size
    return result
