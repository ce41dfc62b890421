"""The mixture estimator for a figure that, given each draw, is a rising function of a normal variable."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from chaincast.models.predictive.mixture import Mixture

# The skewness that a component may lose to its normal stand-in. It moves a quantile by a third of this, in sds.
_LOST_SKEWNESS = 0.002
# The exponential of a Student-t variable has no mean, so a level stays below this multiple of its draw's median.
_LARGEST_RATIO = 100.0
_NARROWEST = 1e-3  # of the typical sd, for a stand-in that lies wholly at a bound of the level
_GOLDEN, _ROOT_TWO = (np.sqrt(5) - 1) / 2, np.sqrt(2)


def level_of(z: np.ndarray, power: np.ndarray | None, floor: float) -> np.ndarray:
    """The level whose Box-Cox transform is z, but at least `floor`. Without a power, z is the level."""
    if power is None:
        return z
    with np.errstate(over="ignore"):
        return np.fmax(special.inv_boxcox(z, power) if np.any(power) else np.exp(z), floor)  # exp is far quicker


@lru_cache(maxsize=2)
def _evenly_spread(chains: int, draws: int) -> np.ndarray:
    """Standard normal quantiles, (chain, draw), whose levels fill the unit interval evenly, however few are taken."""
    chain, draw = np.ogrid[:chains, :draws]
    return special.ndtri(((draw + 1) * _GOLDEN + chain * _ROOT_TWO) % 1)


class TransformedNormals(NamedTuple):
    """Each draw's law of a figure `intercept + slope * x`, where x is a level or, if `takes_logs`, its logarithm.

    The level's Box-Cox transform with this `power` is normal, or the level itself where `power` is None. The arrays
    all have one shape, with the draws on the last axis.
    """

    means: np.ndarray
    sds: np.ndarray
    intercept: np.ndarray
    slope: np.ndarray
    power: np.ndarray | None
    takes_logs: bool
    floor: float

    @property
    def is_normal(self) -> bool:
        """Whether the figure is linear in the normal variable."""
        return not self.takes_logs if self.power is None else self.takes_logs and not self.power.any()

    def each_array(self, change: Callable[[np.ndarray], np.ndarray]) -> "TransformedNormals":
        means, sds, intercept, slope = map(change, self[:4])
        power = None if self.power is None else change(self.power)
        return TransformedNormals(means, sds, intercept, slope, power, self.takes_logs, self.floor)

    def normals(self) -> tuple[np.ndarray, np.ndarray]:
        """The means and sds, (chain, draw), of a normal mixture with the same CDF, so that it is as quick to integrate.

        Each normal variable is split in two. One part is so narrow that the figure is nearly linear across it. The
        other is fixed at a quantile, and those of successive draws fill the unit interval evenly.
        """
        if self.is_normal:
            return self.intercept + self.slope * self.means, np.abs(self.slope) * self.sds
        power = 1.0 if self.power is None else self.power
        level_to_the_power = np.abs(self.means if self.power is None else 1 + power * self.means)
        skewness = 3 * np.abs(power - (not self.takes_logs)) * self.sds / level_to_the_power
        narrow = np.sqrt(np.sqrt(_LOST_SKEWNESS / np.maximum(skewness, _LOST_SKEWNESS)))
        fixed = np.sqrt(1 - narrow**2) * _evenly_spread(*self.means.shape)
        ceiling = _LARGEST_RATIO * np.maximum(level_of(self.means, self.power, self.floor), self.floor)
        low, high = (self._figure(self.means + self.sds * (fixed + side * narrow), ceiling) for side in (-1, 1))
        sds = (high - low) / 2
        return (low + high) / 2, np.maximum(sds, _NARROWEST * np.median(sds[:, :100]))

    def log_densities(self, figure: float) -> np.ndarray:
        """Each draw's log density at a figure, exactly, by the change of variables."""
        x = (figure - self.intercept) / self.slope
        with np.errstate(all="ignore"):  # a figure may need a level that cannot occur
            level, log_level = (np.exp(x), x) if self.takes_logs else (x, np.log(x))
            z = level
            if self.power is not None:
                z = special.boxcox(level, self.power) if self.power.any() else log_level
            exponent = self.takes_logs + (0 if self.power is None else self.power - 1)
            log_scale = exponent * log_level - np.log(np.sqrt(2 * np.pi) * self.slope * self.sds)
            result = log_scale - 0.5 * ((z - self.means) / self.sds) ** 2
        return np.where(np.isnan(result), -np.inf, result)

    def _figure(self, z: np.ndarray, ceiling: np.ndarray) -> np.ndarray:
        level = np.clip(level_of(z, self.power, self.floor), self.floor, ceiling)
        return self.intercept + self.slope * (np.log(level) if self.takes_logs else level)


class TransformedMixture(Mixture):
    """A mixture of `TransformedNormals`. Its density is theirs, and all else is that of their normal stand-ins."""

    def __init__(self, means: np.ndarray, sds: np.ndarray, weights: np.ndarray | None, exact: TransformedNormals):
        super().__init__(means, sds, weights)
        self._exact, self._weights = exact, np.atleast_2d(np.ones_like(means) if weights is None else weights)

    def _logpdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        return np.array([self._log_density(row, figure) for row, figure in zip(rows, x, strict=True)])

    def _log_density(self, row: int, figure: float) -> float:
        """One mixture at a time, whose arrays stay in the processor's cache."""
        log_densities = self._exact.each_array(lambda array: np.atleast_2d(array)[row]).log_densities(figure)
        largest = max(log_densities.max(), np.finfo(float).min)
        with np.errstate(divide="ignore"):
            return largest + np.log(np.average(np.exp(log_densities - largest), weights=self._weights[row]))
