"""How far each forecaster is ahead of, or behind, the better of the two naive rules."""

import numpy as np
import pandas as pd

from chaincast.pipelines.averages import whole_mean
from chaincast.pipelines.study.evaluate.calibration import knueppel
from chaincast.pipelines.study.evaluate.comparison import calendar_places, diebold_mariano
from chaincast.pipelines.study.forecasts import CASE

COLUMNS = [
    *("series", "model", "horizon", "cases", "rmse", "mae", "bias", "crps"),
    *("benchmark", "benchmark_crps", "skill", "p_value", "calibration_p_value", "benchmark_logs"),
]


def table(forecasts: pd.DataFrame, scores: pd.DataFrame, naive_scores: pd.DataFrame) -> pd.DataFrame:
    """Each forecaster on all its own cases. The naive rules are the same for all of them."""
    crps = whole_mean(scores[scores.rule == "crps"].groupby(["model", *CASE]).score)
    scored = forecasts[forecasts.outcome.notna()].join(crps.rename("crps"), on=["model", *CASE])
    rules = {name: own.pivot(index=CASE, columns="rule", values="score") for name, own in naive_scores.groupby("model")}
    rows = []
    for (series, model, horizon), cases in scored.groupby(["series", "model", "horizon"], sort=False):
        naive = {name: cases[CASE].join(own, on=CASE)[["crps", "logs"]].to_numpy() for name, own in rules.items()}
        rows.append({"series": series, "model": model, "horizon": horizon, **_row(cases, naive, horizon)})
    return pd.DataFrame(rows, columns=COLUMNS)


def _row(cases: pd.DataFrame, naive: dict[str, np.ndarray], horizon: int) -> dict[str, object]:
    """`naive` has each rule's CRPS and LogS, (case, 2)."""
    errors, crps = (cases["mean"] - cases.outcome).to_numpy(), cases.crps.to_numpy()
    places = calendar_places(cases.origin)
    row: dict[str, object] = {
        "cases": len(cases),
        "rmse": np.sqrt(np.mean(errors**2)),
        "mae": np.mean(np.abs(errors)),
        "bias": errors.mean(),
        "crps": crps.mean(),
        "calibration_p_value": knueppel(cases.pit.to_numpy(), horizon, places),
    }
    usable = [name for name, values in naive.items() if not np.isnan(values).any()]
    if usable:
        best = min(usable, key=lambda name: naive[name][:, 0].mean())
        naive_crps, naive_logs = naive[best].T
        # A yardstick that is named as a model differs from itself by the error of numerical integration alone.
        same = np.allclose(crps, naive_crps, rtol=1e-7, atol=0)
        row |= {
            "benchmark": best,
            "benchmark_crps": naive_crps.mean(),
            "skill": 0.0 if same else 1 - crps.mean() / naive_crps.mean(),
            "p_value": 1.0 if same else diebold_mariano(crps - naive_crps, horizon, places)[1],
            "benchmark_logs": naive_logs.mean(),
        }
    return row
