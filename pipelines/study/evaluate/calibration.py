"""Whether outcomes fall where the forecasts said they would."""

import numpy as np
import pandas as pd
from scipy import special

_GROUP = ["series", "model", "horizon"]
_BINS = 10
_INTERVALS = {50: ("q25", "q75"), 80: ("q10", "q90"), 90: ("q05", "q95")}
# The first four moments of a uniform variable with mean 0 and variance 1.
_UNIFORM_MOMENTS = np.array([0, 1, 0, 9 / 5])
_LEAST_CASES, _CASES_PER_STEP = 10, 6


def pit_histogram(forecasts: pd.DataFrame) -> pd.DataFrame:
    """For a calibrated forecaster each bin holds a tenth of the probability integral transforms."""
    edges = np.arange(_BINS + 1) / _BINS
    rows = [
        (*labels, lower, upper, count, count / len(group))
        for labels, group in forecasts.groupby(_GROUP, sort=False)
        for lower, upper, count in zip(edges, edges[1:], np.histogram(group.pit, edges)[0], strict=False)
    ]
    return pd.DataFrame(rows, columns=[*_GROUP, "lower", "upper", "cases", "share"])


def coverage(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The share of outcomes inside each central interval, and its mean width."""
    rows = []
    for labels, group in forecasts.groupby(_GROUP, sort=False):
        for level, (lower, upper) in _INTERVALS.items():
            inside, width = group.outcome.between(group[lower], group[upper]), group[upper] - group[lower]
            rows.append((*labels, level / 100, len(group), inside.mean(), width.mean()))
    return pd.DataFrame(rows, columns=[*_GROUP, "level", "cases", "coverage", "mean_width"])


def knueppel(pits: np.ndarray, horizon: int, periods: np.ndarray | None = None) -> float:
    """The p-value of Knüppel's (2015) test that the PITs have a uniform variable's first four moments.

    Odd and even moments are uncorrelated under that hypothesis, and so are tested apart. Forecasts h steps ahead
    overlap in h − 1 periods, which the covariances allow for with Bartlett weights. Those fade over a tenth of the
    cases, but over no fewer lags than overlap and no more than twice as many. `periods` places the cases on the
    calendar, so that no lag reaches across a gap. NaN where the cases are too few for the test ever to reject.
    """
    if len(pits) < max(_LEAST_CASES, _CASES_PER_STEP * horizon) or np.isnan(pits).any():
        return np.nan
    places = np.arange(len(pits)) if periods is None else periods - periods.min()
    excess = np.zeros((places.max() + 1, len(_UNIFORM_MOMENTS)))
    excess[places] = (np.sqrt(12) * (pits[:, None] - 0.5)) ** np.arange(1, 5) - _UNIFORM_MOMENTS
    statistic, bandwidth = 0.0, int(np.clip(len(pits) // 10, horizon, 2 * horizon - 1))
    for moments in (excess[:, 0::2], excess[:, 1::2]):
        covariance = moments.T @ moments
        for lag in range(1, bandwidth):
            lagged = moments[lag:].T @ moments[:-lag]
            covariance += (1 - lag / bandwidth) * (lagged + lagged.T)
        statistic += moments.sum(axis=0) @ np.linalg.pinv(covariance) @ moments.sum(axis=0)
    return float(special.chdtrc(len(_UNIFORM_MOMENTS), statistic))
