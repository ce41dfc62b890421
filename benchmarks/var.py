"""`var` on five series of FRED-QD: beside `robust`, in another order, and given the true path of the oil price."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import chaincast as cc
from benchmarks.fred_qd import FILE
from chaincast.data import ReadOptions
from chaincast.data.scenarios import Condition
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.study.fit.gaps import simulate_all
from chaincast.pipelines.study.fit.scenarios import impose
from chaincast.pipelines.study.plan.series import plan
from chaincast.pipelines.study.settings.spec import RunSpec
from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask

OIL, PRICES = "OILPRICEx", "CPIAUCSL"
QUANTITIES = {OIL: "growth", "GDPC1": "growth", PRICES: "year-on-year", "UNRATE": "level", "FEDFUNDS": "level"}
HORIZONS, STEPS = (1, 4, 8), tuple(range(1, 9))
SETTINGS = {"first_origin": "2000Q1", "last_origin": "2019Q1", "chains": 4, "burn_in": 200, "draws": 500}
# By label: the model, the order of the series, and the transform of prices, which the file would difference twice.
RUNS = {
    "var": ("var", list(QUANTITIES), "growth"),
    "robust": ("robust", list(QUANTITIES), "growth"),
    "var, reversed": ("var", list(reversed(QUANTITIES)), "growth"),
    "var, prices as coded": ("var", list(QUANTITIES), "auto"),
}


def main() -> None:
    if not (folder := os.environ.get("CHAINCAST_TEST_DATA")):
        print("Skipped: CHAINCAST_TEST_DATA is not set.")
        return
    truth = {each.name: each.origins[0].levels for each in _plans(Path(folder, FILE), ForecastTask((1,)), *RUNS["var"])}
    for label, run in RUNS.items():
        plans, rows = _plans(Path(folder, FILE), StudyTask(STEPS), *run), []
        for fit in (fit for each in plans[: 1 if run[0] == "var" else None] for fit in each.fits):
            baseline, periods = simulate_all(fit), [fit.origin.period + step for step in range(len(STEPS))]
            rows += _scores(baseline, truth, "nothing")
            if fit.system:
                true_path = [Condition(OIL, each, "level", truth[OIL].at(each), None, 0) for each in periods]
                rows += _scores(impose(true_path, baseline).simulations, truth, "oil's path")
        scores = pd.DataFrame(rows).pivot_table("crps", ["given", "series"], "horizon", sort=False)
        print(f"\n{label}: the mean CRPS\n{scores.round(3)}", flush=True)
        if fit.system:
            effect = _effect_of_dear_oil(baseline, periods).round(2)
            print(f"From {periods[0]}, oil dearer by half adds to inflation, by horizon: {effect}", flush=True)


def _plans(file, task, model, order, transform):
    data = [f"{file}[column={name},transform={transform if name == PRICES else 'auto'}]" for name in order]
    return plan(RunSpec.checked(task, ReadOptions(), {"data": data, "model": model, **SETTINGS}), Listener())


def _scores(simulations, truth, given):
    for name, simulation in simulations.items():
        for horizon in HORIZONS:
            outcome = truth[name].past(QUANTITIES[name])[simulation.origin.period + (horizon - 1)]
            crps = cc.Empirical(simulation.paths(QUANTITIES[name], horizon).ravel()).crps(outcome)
            yield {"given": given, "series": name, "horizon": horizon, "crps": float(crps)}


def _effect_of_dear_oil(baseline, periods):
    """The gap in median inflation between an oil price that rises by half at once and one that stays."""
    medians, latest = [], baseline[OIL].origin.levels.values[-1]
    for level in (1.5 * latest, latest):
        under = impose([Condition(OIL, each, "level", level, None, 0) for each in periods], baseline).simulations
        medians.append([np.median(under[PRICES].paths("year-on-year", horizon)) for horizon in HORIZONS])
    return np.subtract(*medians)
