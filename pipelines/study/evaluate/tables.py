"""One series' unit results, rivals and pools as the tables of a results folder."""

import pandas as pd

from chaincast.data import format_period
from chaincast.pipelines.study import notes
from chaincast.pipelines.study.evaluate import forecasters, implied
from chaincast.pipelines.study.evaluate import listings as fit_tables
from chaincast.pipelines.study.evaluate import scores as evaluation
from chaincast.pipelines.study.evaluate.listings import Fitted
from chaincast.pipelines.study.fit.result import FitResult
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan.series import SeriesPlan
from chaincast.pipelines.study.predictions import Prediction
from chaincast.pipelines.study.settings.tasks import StudyTask, Task

_SHARED = "forecasts", "diagnostics", "history", "notes", "series", "forecasters", "seasons"
_OF_A_FORECAST = "regimes", "implied", "implied_history"


def names(task: Task) -> tuple[str, ...]:
    """The tables that are always written."""
    return (*_SHARED, *evaluation.NAMES, "ranking") if isinstance(task, StudyTask) else (*_SHARED, *_OF_A_FORECAST)


def of_series(
    task: Task, plan: SeriesPlan, fitted: Fitted, failed: list[tuple[FitTask, str]]
) -> dict[str, pd.DataFrame]:
    remarks = list(plan.notes)
    remarks += [
        Note(plan.name, unit.model.label, format_period(unit.origin.period), "", "failed", why) for unit, why in failed
    ]
    if not fitted:
        return {"notes": notes.table(remarks)}
    guests, absences = _rivals_and_pools(plan, fitted)
    tables = {
        "forecasts": fit_tables.forecasts(plan.name, task, fitted, guests),
        "diagnostics": fit_tables.diagnostics(fitted),
        "history": _history(plan),
        "series": pd.DataFrame([plan.description]),
        "forecasters": forecasters.table(plan),
        "seasons": _seasons(plan),
    }
    if any(unit.indicators for unit, _ in fitted):
        tables["predictors"] = fit_tables.predictors(fitted)
    remarks += [*absences, *notes.unmixed(tables["diagnostics"]), *_without_paths(fitted)]
    if not isinstance(task, StudyTask):
        return tables | _of_a_forecast(plan, fitted) | {"notes": notes.table(remarks)}
    excluded = {note.target for note in plan.notes if note.kind == "excluded"}
    judged, doubts = evaluation.tables(task, plan, fitted, guests, tables["forecasts"])
    remarks += [*notes.unscored(tables["forecasts"], excluded), *doubts]
    return tables | judged | {"notes": notes.table(remarks)}


def _of_a_forecast(plan: SeriesPlan, fitted: Fitted) -> dict[str, pd.DataFrame]:
    levels = fitted[0][0].levels
    assert levels is not None
    return {
        "regimes": fit_tables.regimes(fitted),
        "implied": implied.table(plan.name, {unit.model.label: result.implied for unit, result in fitted}, plan.pools),
        "implied_history": implied.history(plan.name, levels),
    }


def _rivals_and_pools(plan: SeriesPlan, fitted: Fitted) -> tuple[list[Prediction], list[Note]]:
    guests = [prediction for entrant in plan.entrants for prediction in entrant.predictions]
    pooled = {member for pool in plan.pools for member in pool.members}
    members = []
    for unit, result in fitted:
        if unit.model.label in pooled:
            members += _predictions(unit, result)
    members += guests
    absences: list[Note] = []
    for pool in plan.pools:
        predictions, lacking = pool.predict(plan.name, members)
        guests += predictions
        absences += lacking
    return guests, absences


def _predictions(unit: FitTask, result: FitResult) -> list[Prediction]:
    return [
        Prediction(unit.model.label, unit.origin, target, result.digest(index, target.outcome))
        for index, target in enumerate(unit.origin.targets)
    ]


def _without_paths(fitted: Fitted) -> list[Note]:
    """It matters where the draws are kept, and where published figures would be made from them."""
    margins = [unit for unit, result in fitted if not result.joint]
    kept = [unit for unit in margins if unit.levels or (unit.keep_draws and len(unit.task.horizons) > 1)]
    return list(dict.fromkeys(Note(unit.series, unit.model.label, "", "", "margins", notes.NO_PATHS) for unit in kept))


def _history(plan: SeriesPlan) -> pd.DataFrame:
    periods = [format_period(period) for period in plan.history.index]
    return pd.DataFrame({"series": plan.name, "period": periods, "value": plan.history.to_numpy()})


def _seasons(plan: SeriesPlan) -> pd.DataFrame:
    rows = [
        (plan.name, fits.model.label, format_period(decision.origin), unit.seasonal, decision.p_value)
        for fits in plan.fits
        for unit, decision in zip(fits.units, fits.seasons, strict=True)
    ]
    return pd.DataFrame(rows, columns=["series", "model", "origin", "seasonal", "p_value"])
