"""The mixture-of-parameters approximation, and the distributions that are special cases of it."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from chaincast.errors import ChaincastError
from chaincast.models.predictive import checks, panels
from chaincast.models.predictive.components import Components, log_densities, moments, pairwise_crps, probabilities
from chaincast.models.predictive.distribution import Distribution
from chaincast.models.predictive.labelled import draws_last
from chaincast.models.predictive.quantiles import quantiles

# The fast quantile is accurate in absolute probability, which is not enough beyond this level.
_FAR_TAIL = 1e-4


class Mixture(Distribution):
    """The mixture-of-parameters estimator: F(x) = Σ wᵢ Φ((x − meanᵢ) / sdᵢ), the paper's equation 2.

    Args:
        means: Of the forecast given each parameter draw, with draws on the last axis.
        sds: Likewise. The three arguments broadcast with each other.
        weights: One for each draw. They need not sum to 1, and are equal if left out.

    >>> float(Mixture([-1, 1], [1, 1]).cdf(0))
    0.5
    """

    def __init__(self, means: ArrayLike, sds: ArrayLike, weights: ArrayLike | None = None) -> None:
        (means, sds, weights), self._dimensions = draws_last(means=means, sds=sds, weights=weights)
        means, sds = np.atleast_1d(checks.finite(means, "means"), checks.scales(sds, "sds"))
        weights = np.atleast_1d(checks.numbers(1.0 if weights is None else weights, "weights"))
        *shape, size = checks.common_shape(means=means.shape, sds=sds.shape, weights=weights.shape)
        if size == 0:
            raise ChaincastError("a mixture needs at least one component")
        self.shape, self._components = tuple(shape), Components.of(means, sds, checks.shares(weights, size))

    @cached_property
    def mean(self) -> np.ndarray:
        return self._moments[0].reshape(self.shape)[()]

    @cached_property
    def variance(self) -> np.ndarray:
        return self._moments[1].reshape(self.shape)[()]

    def exact_crps(self, outcome: ArrayLike) -> np.ndarray:
        """The CRPS by the closed formula over all pairs of components: O(m²), where `crps` is O(m)."""
        return self._at(outcome, lambda rows, y: pairwise_crps(self._components, rows, y), (np.inf, np.inf))

    @cached_property
    def _moments(self) -> np.ndarray:
        return moments(self._components)

    def _cdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        return probabilities(self._components, rows, x)

    def _logpdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        return log_densities(self._components, rows, x)

    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        within = np.clip(outcomes, -100 * checks.LARGEST, 100 * checks.LARGEST)  # beyond, the CDF is 0 or 1
        return panels.crps(self._components, rows, within) + np.abs(outcomes - within)

    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
        result = quantiles(self._components, rows, levels)
        for i in np.flatnonzero(np.minimum(levels, 1 - levels) < _FAR_TAIL):
            result[i] = self._far_quantile(rows[i], levels[i])
        return result

    def _far_quantile(self, row: int, level: float) -> float:
        """A quantile far in a tail, by root finding on the logarithm of the tail's probability."""
        from scipy import special
        from scipy.optimize import brentq

        means, sds, weights = (array[row] for array in self._components[:3])
        side, tail = (1.0, level) if level < 0.5 else (-1.0, 1 - level)
        own = side * means + sds * special.ndtri(tail)  # the mixture's quantile lies among its components'

        def excess(x: float) -> float:
            return special.logsumexp(special.log_ndtr((x - side * means) / sds), b=weights) - np.log(tail)

        return side * brentq(excess, (own - sds).min(), (own + sds).max(), xtol=1e-14 * sds.min(), maxiter=2_000)


class StudentT(Mixture):
    """Student's t distribution, `location + scale · T`, as the known truth of a divergence.

    It is a normal mixture over a Gamma precision, and the trapezoid rule in the log precision turns that into a few
    dozen components whose CDF is exact to about 1e-12.

    Args:
        degrees: Of freedom: one number, at least 3.
        location: The centre, which broadcasts with `scale`.
        scale: Not the sd, which is `scale · √(degrees / (degrees − 2))`.

    >>> round(float(StudentT(4).variance), 9)
    2.0
    """

    def __init__(self, degrees: float, location: ArrayLike = 0.0, scale: ArrayLike = 1.0) -> None:
        if not 3 <= degrees < np.inf:
            raise ChaincastError(f"a StudentT needs a finite number of at least 3 degrees of freedom, not {degrees}")
        log_precision = np.arange(-400, 40) * min(0.22, 0.85 / np.sqrt(degrees))
        log_weights = degrees / 2 * (log_precision - np.expm1(log_precision))
        matters = log_weights - np.minimum(log_precision, 0) > np.log(1e-15)  # to the probability or to the variance
        sds = checks.finite(scale, "scale")[..., None] * np.exp(-log_precision[matters] / 2)
        super().__init__(checks.finite(location, "location")[..., None], sds, np.exp(log_weights[matters]))
