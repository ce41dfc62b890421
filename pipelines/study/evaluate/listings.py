"""The tables that list what each unit stored."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from chaincast.data import Origin, Target, format_period
from chaincast.pipelines.study.fit.result import FitResult, ScoreCube
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.predictions import Prediction, describe
from chaincast.pipelines.study.settings.tasks import Task

Fitted = list[tuple[FitTask, FitResult]]

LABELS = ["series", "model", "engine", "prior"]
_CASE = [*LABELS, "origin", "target", "horizon"]
_SCORE_COLUMNS = [*_CASE, "chain", "draws", "approximation", "rule", "score"]
_DIAGNOSTIC_COLUMNS = [*LABELS, "origin", "parameter", "rhat", "ess_bulk", "ess_tail", "divergences", "draws_used"]


def forecasts(series: str, task: Task, fitted: Fitted, guests: Sequence[Prediction]) -> pd.DataFrame:
    """The models' rows, and then those of rivals and pools."""
    rows = [
        _forecast_row(unit.labels, unit.origin, target, forecast)
        for unit, result in fitted
        for target, forecast in zip(unit.origin.targets, result.forecasts, strict=True)
    ]
    for guest in guests:
        labels = {"series": series, "model": guest.model, "engine": "none", "prior": "none"}
        rows.append(_forecast_row(labels, guest.origin, guest.target, describe(guest.digest, task)))
    return pd.DataFrame(rows)


def _forecast_row(
    labels: Mapping[str, str], origin: Origin, target: Target, forecast: Mapping[str, float]
) -> dict[str, object]:
    return {
        **labels,
        "origin": format_period(origin.period),
        "vintage": origin.vintage,
        "observations": int(np.isfinite(origin.values).sum()),
        "target": format_period(target.period),
        "horizon": target.horizon,
        "outcome": target.outcome,
        "outcome_vintage": target.outcome_vintage,
        **forecast,
    }


def scores(fitted: Fitted) -> pd.DataFrame:
    """A model's cubes all have the same labels, so those are spelt out once for each model."""
    parts = []
    for _, of_model in groupby(fitted, key=lambda each: each[0].model.label):
        cases, cubes = [], []
        for unit, result in of_model:
            for target, cube in zip(unit.origin.targets, result.scores, strict=True):
                if cube is not None:
                    cases.append(
                        (
                            *unit.labels.values(),
                            format_period(unit.origin.period),
                            format_period(target.period),
                            target.horizon,
                        )
                    )
                    cubes.append(ScoreCube(**cube))
        if cubes:
            labels = pd.DataFrame(cases, columns=_CASE).merge(cubes[0].labels(), how="cross")
            parts.append(labels.assign(score=np.ravel([cube.values for cube in cubes])))
    return (
        pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_SCORE_COLUMNS).astype({"score": float})
    )


def diagnostics(fitted: Fitted) -> pd.DataFrame:
    rows = [
        {**unit.labels, "origin": format_period(unit.origin.period), **row}
        for unit, result in fitted
        for row in result.diagnostics
    ]
    return pd.DataFrame(rows, columns=_DIAGNOSTIC_COLUMNS)


def predictors(fitted: Fitted) -> pd.DataFrame:
    """What each forecast saw. `effect` is on its mean one step ahead, against the predictor at its `average`."""
    rows = [
        {
            "series": unit.series,
            "model": unit.model.label,
            "origin": format_period(unit.origin.period),
            "predictor": indicator.name,
            "vintage": indicator.vintage,
            "transform": indicator.transform,
            "first_period": format_period(indicator.first),
            "last_period": format_period(indicator.last),
            "value": indicator.values[-1],
            "average": np.nanmean(indicator.values[:-1]),
            "effect": result.effects.get(indicator.name, np.nan),
        }
        for unit, result in fitted
        for indicator in unit.indicators
    ]
    return pd.DataFrame(rows)


def regimes(fitted: Fitted) -> pd.DataFrame:
    rows = []
    for unit, result in fitted:
        if result.regime:
            name, probabilities = result.regime["name"], result.regime["probability"]
            periods = pd.period_range(end=unit.origin.period - 1, periods=len(probabilities))
            labels = unit.series, unit.model.label
            rows += [
                (*labels, format_period(period), name, each)
                for period, each in zip(periods, probabilities, strict=True)
            ]
    return pd.DataFrame(rows, columns=["series", "model", "period", "regime", "probability"])
