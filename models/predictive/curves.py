"""Distributions that are known by their CDF alone, so that forecasts of any kind can be stored and pooled."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy import special

NODES = 16
# Chebyshev's points on [−1, 1]. They include both ends, so a rise anywhere in a panel shows in their values.
_POINTS = -np.cos(np.pi * np.arange(NODES) / (NODES - 1))
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, NODES - 1)).T
_TOLERANCE = 1e-8  # in probability
_ROOTS, _MASSES = legendre.leggauss(NODES)
# Ten rounds of so many cuts narrow a bracket to the last digit of a float.
_CUTS, _ROUNDS = 32, 10
_FARTHEST_SDS = 9  # beyond which a normal tail holds less than 1e-18


class Curve(ABC):
    """A CDF that is 0 before its first edge, 1 from its last on, and smooth between one edge and the next."""

    edges: np.ndarray

    @abstractmethod
    def cdf(self, x: np.ndarray) -> np.ndarray: ...

    def quantile(self, levels: np.ndarray) -> np.ndarray:
        """The smallest x with P(X ≤ x) ≥ level, for each of a row of levels."""
        above = np.searchsorted(np.maximum.accumulate(self.cdf(self.edges)), levels).clip(max=len(self.edges) - 1)
        low, high, rows = self.edges[np.maximum(above - 1, 0)], self.edges[above], np.arange(len(levels))
        for _ in range(_ROUNDS):
            points = np.linspace(low, high, _CUTS + 1, axis=1)
            short = (self.cdf(points[:, 1:-1]) < levels[:, None]).sum(axis=1)
            low, high = points[rows, short], points[rows, short + 1]
        return high

    def crps(self, outcome: float) -> float:
        return squared_distance(self, Steps(np.array([outcome])))

    def moments(self) -> tuple[float, float]:
        """The mean and the variance, from the areas between the CDF and a step at a central edge."""
        centre = self.edges[len(self.edges) // 2]
        x, weights = _quadrature(self.edges)
        area = weights * ((x > centre) - self.cdf(x))
        return float(centre + area.sum()), float(2 * np.sum(area * (x - centre)) - area.sum() ** 2)


def squared_distance(one: Curve, other: Curve) -> float:
    """Cramér's distance, ∫ (F − G)², which is the divergence of the CRPS."""
    x, weights = _quadrature(np.union1d(one.edges, other.edges))
    return float(np.sum(weights * (one.cdf(x) - other.cdf(x)) ** 2))


def _quadrature(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre nodes and weights, (panel, node)."""
    halves = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + halves * (1 + _ROOTS), halves * _MASSES


@dataclass(frozen=True, eq=False)
class Tabulated(Curve):
    """Any smooth CDF, to about 1e-8, as a polynomial on each of a few dozen panels."""

    edges: np.ndarray
    values: np.ndarray  # (panel, node)

    @classmethod
    def of(cls, cdf: Callable[[np.ndarray], np.ndarray], edges: np.ndarray) -> "Tabulated":
        """Halve the panels between `edges` until the polynomials fit. `cdf` takes rising points, (panel, node)."""
        left, right = edges[:-1], edges[1:]
        lefts, tables = [], []
        while len(left):
            middle, half = (left + right) / 2, (right - left) / 2
            values = cdf(middle[:, None] + half[:, None] * _POINTS)
            # Far from 0, the points themselves are rounded by more than the tolerance allows for.
            noise = NODES * np.spacing(np.abs(middle)) / half * np.ptp(values, axis=1)
            rough = np.abs(values @ _TO_SERIES)[:, -2:].sum(axis=1) > _TOLERANCE + noise
            lefts.append(left[~rough])
            tables.append(values[~rough])
            left, right = np.r_[left[rough], middle[rough]], np.r_[middle[rough], right[rough]]
        order = np.argsort(starts := np.concatenate(lefts))
        return cls(np.r_[starts[order], edges[-1]], np.concatenate(tables)[order].round(10))

    def cdf(self, x: np.ndarray) -> np.ndarray:
        panel = (np.searchsorted(self.edges, x, side="right") - 1).clip(0, len(self.values) - 1)
        left, right = self.edges[panel], self.edges[panel + 1]
        within = (2 * (x - left) / (right - left) - 1).clip(-1, 1)
        return chebyshev.chebval(within, self._series[:, panel], tensor=False).clip(0, 1)

    @cached_property
    def _series(self) -> np.ndarray:
        return (self.values @ _TO_SERIES).T


@dataclass(frozen=True, eq=False)
class Interpolated(Curve):
    """Straight lines through quantiles at evenly spaced levels, from the least value to the largest."""

    edges: np.ndarray

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return np.interp(x, self.edges, np.linspace(0, 1, len(self.edges)))

    def quantile(self, levels: np.ndarray) -> np.ndarray:
        return np.interp(levels, np.linspace(0, 1, len(self.edges)), self.edges)


class Normal(Curve):
    def __init__(self, mean: float, sd: float) -> None:
        self._mean, self._sd = mean, sd
        self.edges = mean + sd * np.arange(-_FARTHEST_SDS, _FARTHEST_SDS + 1)

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return special.ndtr((x - self._mean) / self._sd)

    def quantile(self, levels: np.ndarray) -> np.ndarray:
        return self._mean + self._sd * special.ndtri(levels)

    def crps(self, outcome: float) -> float:
        return float(self._sd * standard_normal_crps(np.array(outcome - self._mean) / self._sd))

    def log_density(self, x: float) -> float:
        return float(-np.log(self._sd) - 0.5 * (((x - self._mean) / self._sd) ** 2 + np.log(2 * np.pi)))


def standard_normal_crps(z: np.ndarray) -> np.ndarray:
    return z * special.erf(z / np.sqrt(2)) + np.sqrt(2 / np.pi) * np.exp(-z * z / 2) - 1 / np.sqrt(np.pi)


class Steps(Curve):
    """The empirical CDF of some draws."""

    def __init__(self, draws: np.ndarray) -> None:
        self.edges = np.sort(draws)

    def quantile(self, levels: np.ndarray) -> np.ndarray:
        return np.quantile(self.edges, levels, method="inverted_cdf")

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.edges, x, side="right") / len(self.edges)


class ThroughQuantiles(Curve):
    """Φ(z(x)), where z is a rising cubic spline through the given quantiles and a line beyond them.

    So the tails are normal, and a normal distribution's quantiles give that distribution back. Tied quantiles are
    a jump in z, and so a probability of just that value, which the density leaves out.
    """

    def __init__(self, levels: np.ndarray, values: np.ndarray) -> None:
        from scipy.interpolate import CubicHermiteSpline

        x, firsts, counts = np.unique(values, return_index=True, return_counts=True)
        below, above = special.ndtri(levels[firsts]), special.ndtri(levels[firsts + counts - 1])
        secants = (below[1:] - above[:-1]) / np.diff(x)
        harmonic_means = 2 / (1 / secants[:-1] + 1 / secants[1:])  # which keep the spline rising
        low = x[0] + (np.arange(-_FARTHEST_SDS, below[0] - 0.5) - below[0]) / secants[0]
        high = x[-1] + (np.arange(_FARTHEST_SDS, above[-1] + 0.5, -1)[::-1] - above[-1]) / secants[-1]
        self.edges = np.r_[low, x, high]
        self._knots, self._jumps = x, np.r_[0, np.cumsum(above - below)]
        self._spline = CubicHermiteSpline(x, above - self._jumps[1:], np.r_[secants[0], harmonic_means, secants[-1]])

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return special.ndtr(self._z_and_slope(x)[0])

    def log_density(self, x: float) -> float:
        z, slope = self._z_and_slope(np.array(x))
        return float(np.log(slope) - 0.5 * (z**2 + np.log(2 * np.pi)))

    def _z_and_slope(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        nearest = np.clip(x, self._knots[0], self._knots[-1])
        slope = self._spline(nearest, 1)
        jumps = self._jumps[np.searchsorted(self._knots, x, side="right")]
        return self._spline(nearest) + slope * (x - nearest) + jumps, slope


class Averaged(Curve):
    """The linear pool of some curves, with equal weights."""

    def __init__(self, members: Sequence[Curve]) -> None:
        self.edges, self._members = np.unique(np.concatenate([member.edges for member in members])), members

    def cdf(self, x: np.ndarray) -> np.ndarray:
        return np.mean([member.cdf(x) for member in self._members], axis=0)
