"""Whether outcomes fall where the forecasts said they would."""

import numpy as np
import pandas as pd

_GROUP = ["series", "model", "horizon"]
_BINS = 10
_INTERVALS = {50: ("q25", "q75"), 80: ("q10", "q90"), 90: ("q05", "q95")}


def pit_histogram(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The histogram of the probability integral transforms. A calibrated forecaster has a tenth in each bin."""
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
