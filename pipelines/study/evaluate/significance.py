"""The tests that a verdict rests on, as functions of arrays whose cases are in the order of time.

Forecasts h steps ahead share h − 1 of their surprises with their neighbours, so n cases may be worth as few as n/h.
Every test allows for that. Its p-value is NaN where the cases are too few for it to hold its size.
"""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy import special

# Both count stretches of h cases. Below the first, a 5% test rejects more often than that. From the second on, it finds
# a mean of one sd, or forecasts half as wide as they should be, more often than not.
_LEAST_FOR_SIZE = 2
_LEAST_FOR_POWER = 8
_MOMENTS = 4  # of the PITs: their mean, spread, skew and tails


def has_power(cases: int, horizon: int) -> bool:
    """Whether so many cases are enough for it to mean something that a test found nothing."""
    return cases >= _LEAST_FOR_POWER * horizon


def overlap(periods: np.ndarray, horizon: int) -> int:
    """The horizon to give a test, if cases skip periods: the most cases that fall within `horizon` periods in a row.

    `periods` numbers each case's origin, in rising order. Yearly rounds four quarters ahead give 1: they share nothing.
    """
    return int(np.max(np.searchsorted(periods, periods + horizon) - np.arange(len(periods)), initial=1))


def mean_test(values: np.ndarray, horizon: int) -> tuple[float, float]:
    """The t statistic and two-sided p-value for a mean of zero: of errors for bias, or of differences between scores.

    One step ahead this is Student's test. Further ahead the variance comes from the n/2h slowest cosine waves in the
    values, which the overlap affects as it does the mean, and each wave is one degree of freedom.
    """
    cases = len(values)
    if not values.any():
        return 0.0, 1.0
    if cases < _LEAST_FOR_SIZE * horizon or not np.isfinite(values).all():
        return math.nan, math.nan
    mean = float(values.mean())
    if horizon == 1:
        degrees, variance = cases - 1, values.var(ddof=1)
    else:
        degrees = cases // (2 * horizon)
        variance = np.mean((_slowest_waves(cases, degrees) @ (values - mean)) ** 2)
    statistic = mean / math.sqrt(variance / cases) if variance > 0 else math.copysign(math.inf, mean)
    return statistic, float(2 * special.stdtr(degrees, -abs(statistic)))


@lru_cache(maxsize=4)
def _slowest_waves(cases: int, count: int) -> np.ndarray:
    """Orthonormal cosines, (wave, case), of one half cycle over the cases, two half cycles and so on."""
    return np.sqrt(2 / cases) * np.cos(np.pi * np.outer(np.arange(1, count + 1), np.arange(cases) + 0.5) / cases)


def best_set_p_values(scores: np.ndarray, horizon: int) -> np.ndarray:
    """For each column of `scores`, (case, forecaster), the p-value of its being as good as the best.

    That is the least p-value of a `mean_test` against a forecaster with a lower mean score, times the number of pairs
    (Bonferroni's correction). A forecaster with an infinite score gets 0, and those that score alike count as one.
    """
    cases, forecasters = scores.shape
    if cases < _LEAST_FOR_SIZE * horizon:
        return np.full(forecasters, math.nan)
    finite = np.flatnonzero(np.isfinite(scores).all(axis=0))
    first_alike = [next(other for other in finite if alike(scores[:, one], scores[:, other])) for one in finite]
    pairs = list(combinations(sorted(set(first_alike)), 2))
    least = np.ones(forecasters)
    for one, other in pairs:
        statistic, p_value = mean_test(scores[:, one] - scores[:, other], horizon)
        worse = one if statistic > 0 else other
        least[worse] = min(least[worse], p_value * len(pairs))
    p_values = np.zeros(forecasters)
    p_values[finite] = least[first_alike]
    return p_values


def alike(scores: np.ndarray, others: np.ndarray) -> bool:
    """Whether two forecasters' scores differ by no more than the error of numerical integration."""
    return bool(np.all(np.abs(scores - others) <= 1e-7 * np.abs(others)))


def calibration_p_value(pits: np.ndarray, horizon: int) -> float:
    """The p-value of Neyman's smooth test that the probability integral transforms (PITs) are uniform.

    If they are, their first four Legendre polynomials have mean 0 and variance 1. The overlap multiplies the variance
    of each polynomial's mean by a factor that its autocorrelations estimate, and that cannot exceed h. So forecasts
    that are wrong for years on end cannot pass that off as overlap.
    """
    cases = len(pits)
    if cases < max(_LEAST_FOR_SIZE * horizon, 2 * _MOMENTS) or np.isnan(pits).any():
        return math.nan
    statistic = 0.0
    for order in range(1, _MOMENTS + 1):
        terms = math.sqrt(2 * order + 1) * special.eval_legendre(order, 2 * pits - 1)
        if terms.any():
            lagged = sum(terms[lag:] @ terms[:-lag] / (cases - lag) for lag in range(1, horizon))
            factor = min(max(1 + 2 * lagged / (terms @ terms / cases), 1), horizon)
            statistic += terms.sum() ** 2 / (cases * factor)
    return float(special.chdtrc(_MOMENTS, statistic))
