"""Compare forecasters, on the cases that all models have. A rival or a pool takes part on those of them that it has."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from chaincast.pipelines.averages import across_chains, whole_mean
from chaincast.pipelines.study.evaluate.significance import mean_test, overlap

_GROUP = ["series", "horizon", "rule"]
_COMPARISON_COLUMNS = [*_GROUP, "model", "baseline", "cases", "mean_difference", "mc_error", "dm_statistic", "p_value"]
_CUMULATIVE_COLUMNS = [*_GROUP, "model", "baseline", "origin", "target", "difference", "cumulative_difference"]
_RANKING_COLUMNS = ["horizon", "rule", "model", "series_compared", "mean_rank", "wins"]


def common_cases(forecasts: pd.DataFrame, models: Sequence[str]) -> pd.DataFrame:
    """The forecasts with an outcome, at the origins where none of the `models` is missing."""
    scored = forecasts[forecasts.outcome.notna()]
    present = scored.model.isin(models).groupby([scored.origin, scored.horizon]).transform("sum")
    return scored[present == len(models)]


def cases(common: pd.DataFrame) -> pd.DataFrame:
    """Which of the common cases each forecaster's figures cover."""
    origins = common.groupby(["series", "horizon", "model"], sort=False).origin
    return origins.agg(cases="size", first_origin="min", last_origin="max").reset_index()


def tables(scores: pd.DataFrame, models: Sequence[str]) -> dict[str, pd.DataFrame]:
    """The standings, and each forecaster against each earlier one, its baseline. Negative differences favour it."""
    scores = _comparable(scores, models)
    tests, paths = [], []
    for (series, horizon, rule), group in scores.groupby(_GROUP, sort=False) if scores.model.nunique() > 1 else ():
        by_chain = {
            model: rows.pivot(index=["origin", "target"], columns="chain", values="score")
            for model, rows in group.groupby("model", sort=False)
        }
        for baseline, model in combinations(by_chain, 2):
            ours, theirs = by_chain[model].align(by_chain[baseline], join="inner", axis=0)
            if ours.empty:
                continue
            labels = {"series": series, "horizon": horizon, "rule": rule, "model": model, "baseline": baseline}
            differences = ours.mean(axis=1) - theirs.mean(axis=1)
            tests.append(labels | _test(differences, group.steps.iloc[0]) | {"mc_error": _mc_error(ours, theirs)})
            path = pd.DataFrame({"difference": differences, "cumulative_difference": differences.cumsum(skipna=False)})
            paths += [labels | step for step in path.reset_index().to_dict("records")]
    return {
        "standings": _standings(scores),
        "comparison": pd.DataFrame(tests, columns=_COMPARISON_COLUMNS),
        "cumulative": pd.DataFrame(paths, columns=_CUMULATIVE_COLUMNS),
    }


def _comparable(scores: pd.DataFrame, models: Sequence[str]) -> pd.DataFrame:
    """The scores that are not missing. Where a model's is missing, that case goes for everyone."""
    missing = scores.score.isna()
    of_a_model = missing & scores.model.isin(models)
    spoilt = of_a_model.groupby([scores.horizon, scores.rule, scores.origin]).transform("any")
    return scores[~missing & ~spoilt]


def _test(differences: pd.Series, steps: int) -> dict[str, float]:
    """Diebold and Mariano's test, from the differences between two forecasters' scores by origin."""
    origins = pd.PeriodIndex(differences.index.get_level_values("origin"))
    statistic, p_value = mean_test(differences.to_numpy(), overlap(origins.asi8, steps))
    mean = differences.mean(skipna=False)
    return {"cases": len(differences), "mean_difference": mean, "dm_statistic": statistic, "p_value": p_value}


def _mc_error(ours: pd.DataFrame, theirs: pd.DataFrame) -> float:
    """The Monte Carlo error of the mean difference, from two forecasters' scores by (case, chain)."""
    if ours.shape == theirs.shape:
        return float((ours - theirs).mean().sem())
    return float(np.sqrt(np.nansum([ours.mean().sem() ** 2, theirs.mean().sem() ** 2])))


def rank_across_series(standings: list[pd.DataFrame], models: Sequence[str]) -> pd.DataFrame:
    """Ranks are comparable where scores are not. Only series on which every model was fitted count.

    A rival or a pool is ranked too, if it has a rank in every series.
    """
    if not standings:
        return pd.DataFrame(columns=_RANKING_COLUMNS)
    table = pd.concat(standings, ignore_index=True).dropna(subset="rank")
    everywhere = table.groupby("model").series.transform("size") == table.groupby(_GROUP).ngroups
    table = table[table.model.isin(models) | everywhere]
    table = table[table.groupby(_GROUP).model.transform("size") == table.model.nunique()]
    table = table.assign(rank=table.groupby(_GROUP)["mean"].rank(method="min"))
    ranks = table.assign(won=table["rank"] == 1).groupby(["horizon", "rule", "model"], sort=False)
    return ranks.agg(series_compared=("rank", "size"), mean_rank=("rank", "mean"), wins=("won", "sum")).reset_index()


def _standings(scores: pd.DataFrame) -> pd.DataFrame:
    """Each forecaster's mean score and rank. A mean over fewer cases is about something else, and so has no rank."""
    by_chain = scores.groupby([*_GROUP, "model", "chain"], sort=False).score
    means = pd.DataFrame({"score": whole_mean(by_chain), "cases": by_chain.size()}).reset_index()
    table = across_chains(means, [*_GROUP, "model", "cases"], "score")
    whole = table[table.cases == table.groupby(_GROUP).cases.transform("max")]
    return table.assign(rank=whole.groupby(_GROUP)["mean"].rank(method="min"))
