"""One series' fits, rivals and pools as the tables of a results folder."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from chaincast.pipelines.derived import without_outliers
from chaincast.pipelines.study import auto, notes
from chaincast.pipelines.study.evaluate import (
    calibration,
    cautions,
    comparison,
    confidence,
    events,
    listings,
    scenarios,
    scores,
    skill,
)
from chaincast.pipelines.study.evaluate.benchmarks import naive_scores
from chaincast.pipelines.study.evaluate.listings import Fitted
from chaincast.pipelines.study.fit.doubts import shift_notes
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.forecasts import CASE, Forecast
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan.series import SeriesPlan
from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask, Task

Tables = dict[str, pd.DataFrame]

_SHARED = "forecasts", "dates", "parameters", "diagnostics", "history", "notes", "series", "forecasters", "seasons"
_OF_A_FORECAST = "regimes", "implied", "implied_history"
_OF_A_STUDY = (
    *("scores", "chain_means", "summary", "standings", "comparison", "cumulative", "cases"),
    *("pit_histogram", "coverage", "skill", "without_outliers", "ranking"),
)
_LEAST_FOR_A_SET = 3


def names(task: Task) -> tuple[str, ...]:
    """The tables that are always written."""
    return (*_SHARED, *(_OF_A_STUDY if isinstance(task, StudyTask) else _OF_A_FORECAST))


def of_series(task: Task, plan: SeriesPlan, fitted: Fitted, failed: list[tuple[FitTask, str]]) -> Tables:
    fitted, remarks = counted(plan, fitted, failed)
    if not fitted:
        return {"notes": notes.table(remarks)}
    forecasts, absences = all_forecasts(task, plan, fitted)
    if isinstance(task, StudyTask):
        remarks += cautions.disagreeing_members(task, fitted)
    shown = listings.as_shown(fitted, plan)
    tables = {
        "forecasts": listings.forecasts(forecasts, task),
        "dates": listings.dates(forecasts, task),
        "parameters": listings.parameters(shown),
        "diagnostics": listings.diagnostics(shown),
        "history": listings.history(plan),
        "series": pd.DataFrame([plan.description]),
        "forecasters": listings.forecasters(plan),
        "seasons": listings.seasons(plan),
    }
    if any(fit.predictors for fit, _ in fitted):
        tables["predictors"] = listings.predictors(shown)
    remarks += [*absences, *cautions.unmixed(tables["diagnostics"]), *cautions.without_paths(shown)]
    if isinstance(task, StudyTask):
        own, doubts = _of_a_study(task, plan, forecasts, tables["forecasts"])
    else:
        tables["regimes"] = listings.regimes(shown)
        own, doubts = _of_a_forecast(task, plan, forecasts, fitted)
    return {name: _as_text(table) for name, table in (tables | own).items()} | {"notes": notes.table(remarks + doubts)}


def counted(plan: SeriesPlan, fitted: Fitted, failed: list[tuple[FitTask, str]]) -> tuple[Fitted, list[Note]]:
    """The fits without those that `auto` leaves out, and the plan's notes with those on the fits."""
    remarks = list(plan.notes)
    remarks += [Note(plan.name, "failed", cause, fit.forecaster.model, fit.origin.period) for fit, cause in failed]
    remarks += [note for fit, result in fitted for note in shift_notes(fit, result.ignored_shift)]
    kept, remarks = auto.settled([each.model for each in plan.models], dict(fitted), remarks)
    return [(fit, result) for fit, result in fitted if fit in kept], remarks


def all_forecasts(task: Task, plan: SeriesPlan, fitted: Fitted) -> tuple[list[Forecast], list[Note]]:
    """The forecasts of the plan's forecasters, in their order, and notes on those that a pool lacks."""
    forecasts = [forecast for fit, result in fitted for forecast in result.forecasts(fit)]
    forecasts += [forecast for rival in plan.rivals for forecast in rival.forecasts]
    absences = []
    for pool in plan.pools:
        pooled, lacking = pool.forecasts(forecasts, task)
        forecasts += pooled
        absences += lacking
    places = {each.model: place for place, each in enumerate(plan.forecasters)}
    shown = (each for each in forecasts if each.forecaster.model in places)
    return sorted(shown, key=lambda each: places[each.forecaster.model]), absences


def _of_a_forecast(
    task: ForecastTask, plan: SeriesPlan, forecasts: Sequence[Forecast], fitted: Fitted
) -> tuple[Tables, list[Note]]:
    """A forecast's own tables, and notes on what a forecaster cannot give. A rival takes no scenario."""
    levels, parts = plan.origins[0].levels, defaultdict(list)
    tables = {
        "implied": listings.implied(forecasts, levels.reported),
        "implied_history": listings.implied_history(plan.name, levels),
    }
    remarks = [*cautions.negative(forecasts), *events.absences(plan, forecasts), *scenarios.pools_with_rivals(plan)]
    if task.events:
        parts["events"].append(events.table(plan, forecasts))
    for scenario in plan.scenarios:
        able, refusals = scenarios.under(scenario, fitted)
        conditional, _ = all_forecasts(task, replace(plan, rivals=()), able)
        models = list(dict.fromkeys(each.forecaster.model for each in conditional))
        parts["scenarios"].append(scenarios.table(scenario, plan, conditional))
        parts["conditions"].append(scenarios.conditions(scenario, plan, able, models))
        if task.events:
            parts["events"].append(events.table(plan, conditional, scenario.name))
        remarks += refusals
    return tables | {name: scenarios.stacked(each) for name, each in parts.items()}, remarks


def _of_a_study(
    task: StudyTask, plan: SeriesPlan, forecasts: Sequence[Forecast], listed: pd.DataFrame
) -> tuple[Tables, list[Note]]:
    """A study's own tables, and notes on scores that should not be taken at face value."""
    main = scores.main_scores(forecasts, task.quantity, task.rules)
    naive = naive_scores(plan, task.quantity)
    forecasters = list(dict.fromkeys(each.forecaster for each in forecasts))
    models = [each.model for each in forecasters if each.chains]
    common = comparison.common_cases(listed, models)
    compared = main.merge(common[["model", *CASE]])
    # A rival's miss says more of the rival than of the outcome, and a pool may share in it.
    rivals = [each.model for each in forecasters if each.kind in ("rival", "pool")]
    outliers = list(cautions.outliers(listed[~listed.model.isin(rivals)], main))
    tables = {
        **scores.by_chain(forecasts),
        **comparison.tables(compared, models),
        "cases": comparison.cases(common),
        "pit_histogram": calibration.pit_histogram(common),
        "coverage": calibration.coverage(common),
        "skill": skill.table(listed, main, naive),
        "without_outliers": without_outliers(_as_text(compared), notes.table(outliers), rivals),
    }
    if len(forecasters) >= _LEAST_FOR_A_SET:
        tables["confidence_set"] = confidence.table(compared)
    if plan.splits:
        tables["subperiods"] = skill.by_subperiod(listed, main, naive, plan.splits)
    excluded = {note.target for note in plan.notes if note.kind == "excluded"}
    idle = cautions.idle_splits(listed, plan.splits)
    return tables, [*idle, *cautions.unscored(listed, excluded), *cautions.disagreements(main), *outliers]


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its periods spelt out, as they are stored."""
    periods = [name for name, kind in table.dtypes.items() if isinstance(kind, pd.PeriodDtype)]
    return table.assign(**{name: table[name].astype(str) for name in periods})
