"""Compare models on the cases that all of them have, by the mixture estimator on whole chains."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy import special

from chaincast.pipelines.averages import across_chains

_GROUP = ["series", "horizon", "rule"]
_COMPARISON_COLUMNS = [*_GROUP, "model", "baseline", "cases", "mean_difference", "mc_error", "dm_statistic", "p_value"]
_CUMULATIVE_COLUMNS = [*_GROUP, "model", "baseline", "origin", "target", "difference", "cumulative_difference"]
_RANKING_COLUMNS = ["horizon", "rule", "model", "series_compared", "mean_rank", "wins"]


def common_cases(forecasts: pd.DataFrame, models: list[str]) -> pd.DataFrame:
    """The forecasts with an outcome, at the origins where no model failed."""
    scored = forecasts[forecasts.outcome.notna()]
    return scored[scored.groupby(["origin", "horizon"]).model.transform("size") == len(models)]


def tables(scores: pd.DataFrame, models: list[str]) -> dict[str, pd.DataFrame]:
    """Each model is compared with each earlier one, its baseline. A negative difference favours the model."""
    missing = scores.score.isna().groupby([scores.horizon, scores.rule, scores.origin]).transform("any")
    scores, tests, paths = scores[~missing], [], []
    for (series, horizon, rule), group in scores.groupby(_GROUP, sort=False):
        cases = group.pivot(index=["origin", "target"], columns=["model", "chain"], values="score")
        for baseline, model in combinations(models, 2):
            labels, by_chain = (series, horizon, rule, model, baseline), cases[model] - cases[baseline]
            differences = by_chain.mean(axis=1, skipna=False)
            test = diebold_mariano(differences.to_numpy(), horizon, _calendar(differences.index.get_level_values(0)))
            tests.append((*labels, len(cases), differences.mean(skipna=False), by_chain.mean().sem(), *test))
            steps = zip(differences.index, differences, differences.cumsum(skipna=False), strict=True)
            paths += [(*labels, *case, *values) for case, *values in steps]
    return {
        "standings": _standings(scores),
        "comparison": pd.DataFrame(tests, columns=_COMPARISON_COLUMNS),
        "cumulative": pd.DataFrame(paths, columns=_CUMULATIVE_COLUMNS),
    }


def diebold_mariano(differences: np.ndarray, horizon: int, periods: np.ndarray | None = None) -> tuple[float, float]:
    """The statistic and its two-sided p-value, from Student's t.

    The variance is HAC, with Bartlett weights up to lag h − 1, and the small-sample correction is that of Harvey,
    Leybourne and Newbold (1997). `periods` places the cases on the calendar, so that no lag reaches across a gap.
    """
    cases = len(differences)
    if not differences.any():
        return 0.0, 1.0
    if cases <= horizon or not np.isfinite(differences).all():
        return np.nan, np.nan
    places = np.arange(cases) if periods is None else periods - periods.min()
    errors = np.zeros(places.max() + 1)
    errors[places] = differences - differences.mean()
    weighted = sum(2 * (1 - lag / horizon) * errors[lag:] @ errors[:-lag] for lag in range(1, horizon))
    variance = (errors @ errors + weighted) / cases**2
    correction = np.sqrt((cases + 1 - 2 * horizon + horizon * (horizon - 1) / cases) / cases)
    statistic = correction * differences.mean() / np.sqrt(variance) if variance > 0 else np.inf * differences.mean()
    return float(statistic), float(2 * special.stdtr(cases - 1, -abs(statistic)))


def rank_across_series(standings: list[pd.DataFrame]) -> pd.DataFrame:
    """Ranks are comparable where scores are not. Only series on which every model was fitted count."""
    if not standings:
        return pd.DataFrame(columns=_RANKING_COLUMNS)
    table = pd.concat(standings)
    table = table[table.groupby(_GROUP).model.transform("size") == table.model.nunique()]
    ranks = table.assign(won=table["rank"] == 1).groupby(_RANKING_COLUMNS[:3], sort=False)
    return ranks.agg(series_compared=("rank", "size"), mean_rank=("rank", "mean"), wins=("won", "sum")).reset_index()


def _standings(scores: pd.DataFrame) -> pd.DataFrame:
    by_chain = scores.groupby([*_GROUP, "model", "chain"], sort=False).score
    means = pd.DataFrame({"score": by_chain.mean(skipna=False), "cases": by_chain.size()}).reset_index()
    table = across_chains(means, [*_GROUP, "model", "cases"], "score")
    return table.assign(rank=table.groupby(_GROUP)["mean"].rank(method="min"))


def _calendar(origins: pd.Index) -> np.ndarray:
    return np.array([pd.Period(origin).ordinal for origin in origins])
