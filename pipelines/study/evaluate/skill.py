"""How far each forecaster is ahead of, or behind, the better of the two naive rules."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from chaincast.pipelines.averages import whole_mean
from chaincast.pipelines.study.evaluate.benchmarks import NaiveScores
from chaincast.pipelines.study.evaluate.significance import alike, calibration_p_value, mean_test, overlap
from chaincast.pipelines.study.forecasts import CASE, Case

COLUMNS = [
    *("series", "model", "horizon", "cases", "rmse", "mae", "bias", "crps"),
    *("benchmark", "benchmark_crps", "skill", "p_value", "calibration_p_value", "benchmark_logs", "bias_p_value"),
    "steps",
]
SUBPERIOD_COLUMNS = [*COLUMNS, "first_target", "last_target"]


def table(forecasts: pd.DataFrame, scores: pd.DataFrame, naive: NaiveScores) -> pd.DataFrame:
    """The rows of `skill.csv`: each forecaster on all its own cases."""
    return by_subperiod(forecasts, scores, naive, ())[COLUMNS]


def by_subperiod(
    forecasts: pd.DataFrame, scores: pd.DataFrame, naive: NaiveScores, splits: Sequence[pd.Period]
) -> pd.DataFrame:
    """The rows of `subperiods.csv`: the skill in each stretch of targets. Each of the `splits` starts a new one."""
    crps = whole_mean(scores[scores.rule == "crps"].groupby(["model", *CASE, "steps"], sort=False).score)
    scored = forecasts.merge(crps.reset_index(name="crps"))
    scored["subperiod"] = sum(scored.target >= split for split in splits)
    rows = []
    for (series, model, horizon, _), cases in scored.groupby(["series", "model", "horizon", "subperiod"], sort=False):
        targets = {"first_target": cases.target.min(), "last_target": cases.target.max()}
        rows.append({"series": series, "model": model, "horizon": horizon, **_figures(cases, naive), **targets})
    return pd.DataFrame(rows, columns=SUBPERIOD_COLUMNS)


def _figures(cases: pd.DataFrame, naive: NaiveScores) -> dict[str, object]:
    """One forecaster's figures, from its cases in the order of time. Its benchmark must have a score in each."""
    errors, crps = (cases["mean"] - cases.outcome).to_numpy(), cases.crps.to_numpy()
    steps = overlap(cases.origin.array.asi8, cases.steps.iloc[0])
    row: dict[str, object] = {
        "cases": len(cases),
        "rmse": np.sqrt(np.mean(errors**2)),
        "mae": np.mean(np.abs(errors)),
        "bias": errors.mean(),
        "crps": crps.mean(),
        "calibration_p_value": calibration_p_value(cases.pit.to_numpy(), steps),
        "bias_p_value": mean_test(errors, steps)[1],
        "steps": cases.steps.iloc[0],
    }
    keys = list(map(Case, cases.series, cases.origin, cases.target))
    usable = {name: np.array([own[key] for key in keys]) for name, own in naive.items() if own.keys() >= set(keys)}
    if usable:
        best = min(usable, key=lambda name: usable[name][:, 0].mean())
        naive_crps, naive_logs = usable[best].T
        same = alike(crps, naive_crps)  # as when a naive rule is named as a model
        row |= {
            "benchmark": best,
            "benchmark_crps": naive_crps.mean(),
            "skill": 0.0 if same else 1 - crps.mean() / naive_crps.mean(),
            "p_value": 1.0 if same else mean_test(crps - naive_crps, steps)[1],
            "benchmark_logs": naive_logs.mean(),
        }
    return row
