"""The three approximations that need only draws of the predictand itself."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from chaincast.errors import ChaincastError
from chaincast.models.predictive import checks
from chaincast.models.predictive.forecast import Forecast, in_chunks
from chaincast.models.predictive.mixture import Mixture

NO_DENSITY = "the empirical CDF has no density, and so no LogS: use a Mixture or a Kernel, or score it by the CRPS"


class Empirical(Forecast):
    """The empirical CDF of `draws` (on the last axis), the paper's equation 3. It has no density, and so no LogS.

    >>> float(Empirical([1, 3]).crps(2))
    0.5
    """

    def __init__(self, draws: ArrayLike) -> None:
        array = _checked(draws)
        self.shape, self._draws = array.shape[:-1], _sorted(array.reshape(-1, array.shape[-1]))

    @cached_property
    def mean(self) -> np.ndarray:
        return self._draws.mean(axis=-1).reshape(self.shape)[()]

    @cached_property
    def variance(self) -> np.ndarray:
        variance = np.where(self._draws[:, 0] < self._draws[:, -1], self._draws.var(axis=-1), 0.0)
        return variance.reshape(self.shape)[()]

    def _cdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        return in_chunks(lambda rows, x: (self._draws[rows] <= x).mean(axis=-1), rows, x, self._draws.shape[1])

    def _logpdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        raise ChaincastError(NO_DENSITY)

    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        size = self._draws.shape[1]
        levels = (np.arange(size) + 0.5) / size

        def chunk(rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:  # the paper's equation 9
            errors = self._draws[rows] - outcomes
            return 2 * (errors * ((errors > 0) - levels)).mean(axis=-1)

        return in_chunks(chunk, rows, outcomes, size)

    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
        size = self._draws.shape[1]
        return self._draws[rows, np.searchsorted(np.arange(1, size + 1) / size, levels)]


class Kernel(Mixture):
    """The Gaussian kernel density estimate from `draws` (on the last axis), the paper's equation 4.

    The `bandwidth` is Silverman's 1.06 · min(sd, IQR/1.34) · m^(−1/5), with the sd alone where the IQR is 0.

    >>> round(float(Kernel([-1, 0, 1]).bandwidth), 4)
    0.635
    """

    def __init__(self, draws: ArrayLike) -> None:
        array = _sorted(_spread_out(draws, "a kernel estimate"))
        sd, quartile_range = array.std(axis=-1, ddof=1), _interpolated(array, 0.75) - _interpolated(array, 0.25)
        spread = np.where(quartile_range > 0, np.minimum(sd, quartile_range / 1.34), sd)
        self.bandwidth = 1.06 * spread * array.shape[-1] ** -0.2
        super().__init__(array, self.bandwidth[..., None])
        self._components = self._components._replace(ordered=True)


class Gaussian(Mixture):
    """The normal distribution with the mean and sd (divisor m − 1) of `draws`, the paper's equation 5.

    >>> float(Gaussian([-1, 0, 1]).variance)
    1.0
    """

    def __init__(self, draws: ArrayLike) -> None:
        array = _spread_out(draws, "a Gaussian approximation")
        super().__init__(array.mean(axis=-1, keepdims=True), array.std(axis=-1, ddof=1, keepdims=True))

    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        mean, sd = self._mean_and_sd(rows)
        z = (outcomes - mean) / sd
        return sd * (z * special.erf(z / np.sqrt(2)) + np.sqrt(2 / np.pi) * np.exp(-z * z / 2) - 1 / np.sqrt(np.pi))

    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
        mean, sd = self._mean_and_sd(rows)
        return mean + sd * special.ndtri(levels)

    def _mean_and_sd(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._components.means[rows, 0], self._components.sds[rows, 0]


def _checked(draws: ArrayLike) -> np.ndarray:
    array = checks.finite(draws, "draws")
    if array.ndim == 0 or array.shape[-1] == 0:
        raise ChaincastError(f"draws go on the last axis, and an array of shape {array.shape} has none")
    return array


def _sorted(array: np.ndarray) -> np.ndarray:
    """A sorted copy. Callers that build several approximations sort once beforehand, and are spared doing it again."""
    return array.copy() if (array[..., :-1] <= array[..., 1:]).all() else np.sort(array)


def _spread_out(draws: ArrayLike, purpose: str) -> np.ndarray:
    array = _checked(draws)
    if (equal := array.min(axis=-1) == array.max(axis=-1)).any():
        place = f"[{', '.join(map(str, np.argwhere(equal)[0]))}, :]" if equal.ndim else ""
        raise ChaincastError(f"all draws{place} are equal, and {purpose} needs some spread")
    return array


def _interpolated(ordered: np.ndarray, level: float) -> np.ndarray:
    """numpy's default quantile, without its second sort."""
    index, fraction = divmod(level * (ordered.shape[-1] - 1), 1)
    low, high = ordered[..., int(index)], ordered[..., int(index) + 1]
    return low + fraction * (high - low)
