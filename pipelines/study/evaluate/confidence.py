"""The model confidence set of Hansen, Lunde and Nason (2011): the forecasters that cannot be told from the best."""

import math

import numpy as np
import pandas as pd

from chaincast.pipelines.averages import whole_mean

COLUMNS = ["series", "horizon", "rule", "model", "p_value", "included", "cases"]
_SIZE = 0.1
_RESAMPLES = 2_000
_LEAST_CASES = 8  # below which a block bootstrap has too few different resamples to reject anything fairly


def table(scores: pd.DataFrame) -> pd.DataFrame:
    """Each forecaster is judged on its own cases, among those that have all of them.

    So a rival with few rounds gets a verdict, and takes no case from the others.
    """
    rows = []
    for (series, horizon, rule), group in scores.groupby(["series", "horizon", "rule"], sort=False):
        losses = whole_mean(group.groupby(["origin", "model"]).score).unstack()[group.model.unique()]
        verdicts: dict[tuple[str, ...], dict[str, float]] = {}
        for model in losses:
            own = losses[losses[model].notna()].dropna(axis=1)
            if (cases := tuple(own.index)) not in verdicts:
                verdicts[cases] = p_values(own, horizon)
            p_value = verdicts[cases][model]
            rows.append((series, horizon, rule, model, p_value, not p_value < _SIZE, len(own)))
    return pd.DataFrame(rows, columns=COLUMNS)


def p_values(losses: pd.DataFrame, horizon: int) -> dict[str, float]:
    """From (case, forecaster), by the range statistic and the stationary bootstrap. NaN for too few cases."""
    if len(losses) < max(_LEAST_CASES, 2 * horizon):
        return dict.fromkeys(losses, math.nan)
    finite = [name for name in losses if np.isfinite(losses[name]).all()]
    # The test divides by the variance of a difference, so forecasters that score alike must stand as one.
    twin = {name: next(other for other in finite if _alike(losses[name], losses[other])) for name in finite}
    distinct = list(dict.fromkeys(twin.values()))
    found = dict.fromkeys(distinct, 1.0)
    if len(distinct) > 1:
        from arch.bootstrap import MCS

        block = max(math.isqrt(len(losses)), horizon)
        test = MCS(losses[distinct].to_numpy(), _SIZE, _RESAMPLES, block, seed=0)
        test.compute()
        found = {distinct[place]: float(p_value) for place, p_value in test.pvalues.iloc[:, 0].items()}
    return {name: found[twin[name]] if name in twin else 0.0 for name in losses}


def _alike(one: pd.Series, other: pd.Series) -> bool:
    return bool(np.allclose(one, other, rtol=1e-7, atol=0))
