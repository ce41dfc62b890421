"""`auto` and its members on 874 series of the M3 and Tourism competitions, beside AutoETS, AutoTheta and Chronos-2.

The series, and those three's scores, are in `reference/competitions.csv` of the folder CHAINCAST_TEST_DATA. A score is
twice the mean pinball loss of the level's quantiles, over the training sample's mean absolute change in a year.
The priors of `smooth` were chosen on every other series of each group, starting from the first: the tuning half.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import chaincast as cc
from chaincast.models.predictive.summaries import LEVELS

MODELS, THEIRS = ["auto", "smooth", "robust"], ["theta", "chronos_2"]
FEW_DRAWS = {"chains": 8, "burn_in": 300, "draws": 300}  # 2,400 paths, where --quick has 64,000
FREQUENCIES = {"monthly": ("M", 12), "quarterly": ("Q", 4), "yearly": ("Y", 1)}
DATA = sys.executable, "-m", "uv", "run", "--quiet", "--script", str(Path(__file__).with_name("competition_data.py"))
GROUP = ["competition", "frequency"]


def main() -> None:
    if not (folder := os.environ.get("CHAINCAST_TEST_DATA")):
        print("Skipped: CHAINCAST_TEST_DATA is not set.")
        return
    table, data = pd.read_csv(Path(folder, "reference/competitions.csv")), json.loads(subprocess.check_output(DATA))
    table["half"] = np.where(table.groupby(GROUP).cumcount() % 2, "other half", "tuning half")
    for row in table.itertuples():
        past, outcomes = map(np.array, data[row.competition][row.series])
        for model in MODELS:
            table.loc[row.Index, [model, f"{model} held"]] = _scored(model, past, outcomes, row.frequency)
    for name, rows in [("all", table), *table.groupby("half")]:
        print(f"\nMean score over AutoETS's, {name}:\n{_summary(rows).to_string(float_format='%.3f')}")


def _scored(model: str, past: np.ndarray, outcomes: np.ndarray, frequency: str) -> tuple[float, float]:
    """The score, and the share of outcomes within the 90% interval. Both are NaN if the model refuses the series."""
    code, per_year = FREQUENCIES[frequency]
    series = pd.Series(past, pd.period_range("1960-01", periods=len(past), freq=code), name="series")
    try:
        draws = cc.fit(series, model=model, horizons=f"1-{len(outcomes)}", quiet=True, **FEW_DRAWS)
    except cc.ChaincastError:
        return np.nan, np.nan
    errors = outcomes - np.quantile(draws["posterior_predictive"]["level"].to_numpy(), LEVELS, axis=(0, 1))
    pinball = np.maximum(LEVELS[:, None] * errors, (LEVELS[:, None] - 1) * errors).mean()
    usual_change = np.abs(past[per_year:] - past[:-per_year]).mean()
    return 2 * pinball / usual_change, np.mean((errors[0] >= 0) & (errors[-1] <= 0))


def _summary(table: pd.DataFrame) -> pd.DataFrame:
    """By group, and then overall. Each forecaster is set against AutoETS on the series that it did not refuse."""
    columns = {}
    for name in [*MODELS, *THEIRS]:
        means = table.dropna(subset=name).groupby(table.competition + " " + table.frequency)[[name, "ets"]].mean()
        ratios = means[name] / means.ets
        columns[name] = {
            **ratios,
            "geometric mean": np.exp(np.log(ratios).mean()),
            "within the 90% interval": table[f"{name} held"].mean() if name in MODELS else np.nan,
            "refused": table[name].isna().sum(),
        }
    return pd.DataFrame(columns)
