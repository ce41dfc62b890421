"""Figures that follow from the stored tables, and so can be had for a folder of any release."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from chaincast.pipelines.averages import whole_mean

_GROUP = ["series", "horizon", "rule", "model"]
WITHOUT_OUTLIERS = [*_GROUP, "cases", "mean", "mean_without", "outliers", "outlier_targets"]
_HEAVY = 10  # times the median CRPS, which a right normal forecast reaches at about five sds
_FEW = 0.2  # of the cases; more than that are how the series behaves, and no outliers
_BAND = 0.025, 0.975


def chance_band(cases: int, bins: int) -> tuple[float, float]:
    """The shares between which a bar of a histogram of independent, uniform PITs lies at least 95 times in 100."""
    from scipy.special import bdtr

    low, high = np.searchsorted(bdtr(np.arange(cases + 1), cases, 1 / bins), _BAND)
    return low / cases, high / cases


def level_with_best(summary: pd.DataFrame, chains: pd.Series | int) -> pd.Series:
    """Which approximations have a `mean` within Monte Carlo error of the lowest on the same draws.

    The test is Student's t at 5%, since a few chains estimate their own error poorly.
    """
    from scipy.special import stdtrit

    ranked = summary.sort_values("mean").groupby(["model", "horizon", "draws", "rule"])
    lowest, its_error = (ranked[name].transform("first").reindex(summary.index) for name in ("mean", "mc_error"))
    allowed = stdtrit(np.asarray(chains, float) - 1, 0.975) * np.hypot(
        summary.mc_error.astype(float), its_error.astype(float)
    )
    return (summary["mean"] - lowest <= allowed) | (summary["mean"] == lowest)


def without_outliers(scores: pd.DataFrame, notes: pd.DataFrame, rivals: Collection[str] = ()) -> pd.DataFrame:
    """Mean scores with and without the cases that are an outlier to anyone but `rivals`, where there are such cases.

    `scores` are one series', by the mixture on whole chains, with a row for each chain.
    """
    noted = notes.loc[notes.kind == "outlier", ["origin", "target"]]
    cases = whole_mean(scores.groupby([*_GROUP, "origin", "target"], sort=False).score).reset_index()
    rows = []
    for _, at_horizon in cases.groupby("horizon", sort=False):
        own = at_horizon[(at_horizon.rule == "crps") & ~at_horizon.model.isin(rivals)]
        targets = {*at_horizon.merge(noted).target, *_heavy_targets(own)}
        for labels, group in at_horizon.groupby(_GROUP, sort=False) if targets else ():
            is_outlier = group.target.isin(targets)
            if is_outlier.any() and not is_outlier.all():
                means = group.score.mean(skipna=False), group.score[~is_outlier].mean(skipna=False)
                rows.append((*labels, len(group), *means, is_outlier.sum(), " ".join(group.target[is_outlier])))
    return pd.DataFrame(rows, columns=WITHOUT_OUTLIERS)


def _heavy_targets(crps: pd.DataFrame) -> set[str]:
    """The targets that carry the mean CRPS. After one shock forecasts are wide, so the next is few sds out."""
    heavy = set(crps.target[crps.score > _HEAVY * crps.groupby("model").score.transform("median")])
    return heavy if len(heavy) <= _FEW * crps.target.nunique() else set()
