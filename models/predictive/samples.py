"""The three approximations that need only draws of the predictand itself."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from chaincast.errors import ChaincastError
from chaincast.models.numerics.compiler import kernel
from chaincast.models.numerics.lanes import WIDTH, everywhere, gather, lane_numbers, total, where
from chaincast.models.predictive import checks
from chaincast.models.predictive.components import Components, moments
from chaincast.models.predictive.forecast import Forecast
from chaincast.models.predictive.mixture import Mixture
from chaincast.models.predictive.ordering import sorted_rows

NO_DENSITY = "the empirical CDF has no density, and so no LogS: use a Mixture or a Kernel, or score it by the CRPS"


class Empirical(Forecast):
    """The empirical CDF of `draws` (on the last axis), the paper's equation 3. It has no density, and so no LogS.

    >>> float(Empirical([1, 3]).crps(2))
    0.5
    """

    def __init__(self, draws: ArrayLike) -> None:
        array = checks.numbers(draws, "draws")
        if array.ndim == 0 or array.shape[-1] == 0:
            raise ChaincastError(f"draws go on the last axis, and an array of shape {array.shape} has none")
        self.shape, self._draws = array.shape[:-1], sorted_rows(array.reshape(-1, array.shape[-1]))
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

    def _smoothed(self, sds: np.ndarray) -> Components:
        """A normal on each draw."""
        components = Components.of(self._draws, sds.reshape(-1, 1), np.array(1 / self._draws.shape[1]))
        return components._replace(ordered=True)

    def _sample_sd(self, purpose: str) -> np.ndarray:
        """With the divisor m − 1."""
        if (equal := self.variance <= 0).any():
            place = f"[{', '.join(map(str, np.argwhere(equal)[0]))}, :]" if self.shape else ""
            raise ChaincastError(f"all draws{place} are equal, and {purpose} needs some spread")
        size = self._draws.shape[1]
        return np.sqrt(self.variance * size / (size - 1))

    def _interpolated(self, level: float) -> np.ndarray:
        """numpy's default quantile, without its second sort."""
        index, fraction = divmod(level * (self._draws.shape[1] - 1), 1)
        low, high = self._draws[:, int(index)], self._draws[:, int(index) + 1]
        return (low + fraction * (high - low)).reshape(self.shape)

    def _cdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        counts = [self._draws[row].searchsorted(point, "right") for row, point in zip(rows, x, strict=True)]
        return np.array(counts) / self._draws.shape[1]

    def _logpdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        raise ChaincastError(NO_DENSITY)

    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        return _crps_of_sorted(self._draws, rows, outcomes)

    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
        size = self._draws.shape[1]
        return self._draws[rows, np.searchsorted(np.arange(1, size + 1) / size, levels)]


class Kernel(Mixture):
    """The Gaussian kernel density estimate from `draws` (on the last axis), the paper's equation 4.

    The `bandwidth` is Silverman's 1.06 · min(sd, IQR/1.34) · m^(−1/5), with the sd alone where the IQR is 0.

    >>> round(float(Kernel([-1, 0, 1]).bandwidth), 4)
    0.635
    """

    def __init__(self, draws: ArrayLike | Empirical) -> None:
        sample = draws if isinstance(draws, Empirical) else Empirical(draws)
        sd = sample._sample_sd("a kernel estimate")
        quartile_range = sample._interpolated(0.75) - sample._interpolated(0.25)
        spread = np.where(quartile_range > 0, np.minimum(sd, quartile_range / 1.34), sd)
        self.bandwidth = checks.scales(1.06 * spread * sample._draws.shape[1] ** -0.2, "the bandwidth")[()]
        self.shape, self._components = sample.shape, sample._smoothed(self.bandwidth)
        self._moments = np.reshape([sample.mean, sample.variance + self.bandwidth**2], (2, -1))


class Gaussian(Mixture):
    """The normal distribution with the mean and sd (divisor m − 1) of `draws`, the paper's equation 5.

    >>> float(Gaussian([-1, 0, 1]).variance)
    1.0
    """

    def __init__(self, draws: ArrayLike | Empirical) -> None:
        sample = draws if isinstance(draws, Empirical) else Empirical(draws)
        super().__init__(sample.mean[..., None], sample._sample_sd("a Gaussian approximation")[..., None])

    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        mean, sd = self._mean_and_sd(rows)
        z = (outcomes - mean) / sd
        return sd * (z * special.erf(z / np.sqrt(2)) + np.sqrt(2 / np.pi) * np.exp(-z * z / 2) - 1 / np.sqrt(np.pi))

    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
        mean, sd = self._mean_and_sd(rows)
        return mean + sd * special.ndtri(levels)

    def _mean_and_sd(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._components.means[rows, 0], self._components.sds[rows, 0]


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
