"""Mixtures of normals as kernels take them, and the sums over all their components."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import typeof_impl

from chaincast.models.numerics.compiler import inlined, kernel, routine
from chaincast.models.numerics.elementary import exp, log, minimum, normal_pdf_cdf
from chaincast.models.numerics.lanes import WIDTH, Floats, everywhere, gather, lane, least, total, where

# A component whose squared distance exceeds the nearest one's by this much adds under e^−36, or 2e-16, of it.
_NEGLIGIBLE = 72.0
_VANISHING = -34.0  # below this many sds, `exp` saturates
_LOG_2_PI = math.log(2 * math.pi)


class Components(NamedTuple):
    """Three (row, component) arrays. The weights of a row sum to 1."""

    means: np.ndarray
    sds: np.ndarray
    weights: np.ndarray
    ordered: bool = False  # rising means with one sd and one weight, so that only neighbours matter to the density

    @classmethod
    def of(cls, means: np.ndarray, sds: np.ndarray, weights: np.ndarray) -> "Components":
        """The components of arrays that broadcast together, on the last axis. What is repeated is not copied."""
        shape = np.broadcast_shapes(means.shape, sds.shape, weights.shape)
        means, sds, weights = (np.broadcast_to(array, shape).reshape(-1, shape[-1]) for array in (means, sds, weights))
        return cls(means, sds, weights)


@typeof_impl.register(Components)
def _type_of_components(components: Components, context: Any) -> types.Type:
    """One type whatever the arrays' strides, so that each kernel is compiled once."""
    return types.NamedTuple([*3 * [types.Array(types.float64, 2, "A", readonly=True)], types.boolean], Components)


@inlined
def block(components: Components, row: int, start: int) -> tuple[Floats, Floats, Floats]:
    """The means, sds and weights of `WIDTH` components. Past the last come weightless copies of the first."""
    means, sds, weights = components.means[row], components.sds[row], components.weights[row]
    return gather(means, start, means[0]), gather(sds, start, sds[0]), gather(weights, start, 0.0)


@inlined
def _add_density(nearest: Floats, density: Floats, square: Floats, height: Floats | float) -> tuple[Floats, Floats]:
    """Add height · exp(−square/2) to a sum that is kept relative to the least square so far, and cannot underflow."""
    lesser = exp(-0.5 * abs(square - nearest))
    return minimum(square, nearest), where(square < nearest, density * lesser + height, density + height * lesser)


@inlined
def _log_density(components: Components, row: int, x: float) -> float:
    """A mixture's log density at one point, with a component in each lane."""
    start, stop = _neighbours(components, row, x, x)
    nearest, density = everywhere(math.inf), everywhere(0.0)
    for i in range(start, stop, WIDTH):
        means, sds, weights = block(components, row, i)
        z = (x - means) / sds
        nearest, density = _add_density(nearest, density, where(weights > 0.0, z * z, math.inf), weights / sds)
    overall = least(nearest)
    return math.log(total(density * exp(0.5 * (overall - nearest)))) - 0.5 * (overall + _LOG_2_PI)


@routine
def log_density_along(components: Components, row: int, x: Floats) -> Floats:
    """A mixture's log density at rising points, one in each lane."""
    start, stop = _neighbours(components, row, lane(x, 0), lane(x, WIDTH - 1))
    nearest, density = everywhere(math.inf), everywhere(0.0)
    for i in range(start, stop):
        weight = components.weights[row, i]
        if weight > 0:
            inverse_sd = 1 / components.sds[row, i]
            z = (x - components.means[row, i]) * inverse_sd
            nearest, density = _add_density(nearest, density, z * z, weight * inverse_sd)
    return log(density) - 0.5 * (nearest + _LOG_2_PI)


@routine
def _neighbours(components: Components, row: int, low: float, high: float) -> tuple[int, int]:
    """The range of components that matter to the density between two points."""
    means = components.means[row]
    if not components.ordered:
        return 0, len(means)
    before, after = max(_rank(means, low) - 1, 0), min(_rank(means, high), len(means) - 1)
    reach = math.sqrt(_NEGLIGIBLE) * components.sds[row, 0]
    start = _rank(means, low - math.hypot(low - means[before], reach))
    return min(start, before), max(_rank(means, high + math.hypot(means[after] - high, reach)), after + 1)


@inlined
def _rank(ordered: np.ndarray, x: float) -> int:
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if ordered[middle] < x else (low, middle)
    return low


@inlined
def absolute_normal(mean: Floats, sd: Floats) -> Floats:
    """E|N(mean, sd²)|, the function A of the paper's Appendix A."""
    density, probability = normal_pdf_cdf(mean / sd)
    return 2.0 * sd * density + mean * (2.0 * probability - 1.0)


@routine
def distance(components: Components, row: int, mean: float, sd: float, first: int) -> float:
    """E|X − Y| for X from the mixture and Y normal, counting the components from `first` on."""
    result = everywhere(0.0)
    for i in range(first, components.means.shape[1], WIDTH):
        means, sds, weights = block(components, row, i)
        result += weights * absolute_normal(means - mean, math.sqrt(sds * sds + sd * sd))
    return total(result)


@kernel
def log_densities(components: Components, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
    result = np.empty(rows.size)
    for i in range(rows.size):
        result[i] = _log_density(components, rows[i], points[i])
    return result


@kernel
def probabilities(components: Components, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
    result = np.empty(rows.size)
    for i in range(rows.size):
        below = everywhere(0.0)
        for start in range(0, components.means.shape[1], WIDTH):
            means, sds, weights = block(components, rows[i], start)
            z = (points[i] - means) / sds
            below += where(z > _VANISHING, weights * normal_pdf_cdf(z)[1], 0.0)
        result[i] = min(total(below), 1.0)
    return result


@kernel
def pairwise_crps(components: Components, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """The exact E|X − y| − E|X − X′|/2 of Grimit and others (2006), in O(m²) time: the check on the fast method."""
    means, sds, weights, _ = components
    result = np.empty(rows.size)
    for i in range(rows.size):
        row, half_spread = rows[i], 0.0
        for j in range(means.shape[1]):  # each pair once, and each component with itself
            later = distance(components, row, means[row, j], sds[row, j], j + 1)
            half_spread += weights[row, j] * (later + weights[row, j] * sds[row, j] / math.sqrt(math.pi))
        result[i] = distance(components, row, outcomes[i], 0.0, 0) - half_spread
    return result


@kernel
def moments(components: Components) -> np.ndarray:
    """Each row's mean and variance, (2, row). Both are taken about a first guess, so that a shift costs no digits."""
    result = np.empty((2, len(components.means)))
    for row in range(len(components.means)):
        result[0, row] = 0.0
        for _ in range(2):
            guess, shift, square = result[0, row], everywhere(0.0), everywhere(0.0)
            for i in range(0, components.means.shape[1], WIDTH):
                means, sds, weights = block(components, row, i)
                shift += weights * (means - guess)
                square += weights * ((means - guess) * (means - guess) + sds * sds)
            result[0, row], result[1, row] = guess + total(shift), total(square) - total(shift) ** 2
    return result
