"""The tables that list forecasts and fits as they are, without comparing them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.quantities import CALENDAR_YEAR, Levels
from chaincast.models.predictive.summaries import QUANTILES
from chaincast.pipelines.study.fit.diagnostics import Diagnostics
from chaincast.pipelines.study.fit.estimates import Estimate
from chaincast.pipelines.study.fit.result import FitResult
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.forecasts import Forecast, Forecaster, ForecastKey
from chaincast.pipelines.study.plan.series import SeriesPlan
from chaincast.pipelines.study.settings.tasks import ForecastTask, Task

Fitted = list[tuple[FitTask, FitResult]]

LABELS = ["series", "model", "engine", "prior"]


def as_shown(fitted: Fitted, plan: SeriesPlan) -> Fitted:
    """The fits of each `auto`'s members as its own, with the member's name before each parameter's."""
    shown, forecasters = [], {each.model: each for each in plan.forecasters}
    for fit, result in fitted:
        if fit.model.member_of:
            diagnostics = [replace(row, parameter=f"{fit.model.name}_{row.parameter}") for row in result.diagnostics]
            estimates = [replace(row, parameter=f"{fit.model.name}_{row.parameter}") for row in result.estimates]
            fit = replace(fit, forecaster=forecasters[fit.model.member_of])
            result = replace(result, diagnostics=diagnostics, estimates=estimates)
        shown.append((fit, result))
    return shown


def forecasts(given: Sequence[Forecast], task: Task) -> pd.DataFrame:
    rows = []
    for each in (each for each in given if task.quantity in each.quantities):
        summary, key = each.quantities[task.quantity], each.key
        row = {
            **each.forecaster.labels,
            "origin": key.origin,
            "vintage": each.origin.vintage,
            "observations": each.observations,
            "target": key.target,
            "horizon": each.horizon,
            "outcome": summary.outcome,
            "outcome_vintage": each.origin.target(each.horizon).outcome_vintage,
            "mean": summary.mean,
            "sd": np.sqrt(summary.variance),
            "pit": summary.pit,
            **dict(zip(QUANTILES, summary.quantiles, strict=True)),
            "mc_error": summary.mc_error,
        }
        if isinstance(task, ForecastTask):
            row |= {"threshold": task.threshold, "probability_below": summary.cdf(task.threshold)}
        rows.append(row)
    return pd.DataFrame(rows)


def dates(given: Sequence[Forecast], task: Task) -> pd.DataFrame:
    """Each forecast's key, and for a rival the round that it is from."""
    listed = [each for each in given if task.quantity in each.quantities]
    table = pd.DataFrame([each.key for each in listed], columns=list(ForecastKey._fields))
    days = [str(each.key.date.date()) if each.key.date else "" for each in listed]
    return table.assign(date=days, round=[str(each.round or "") for each in listed])


def implied(given: Sequence[Forecast], quantities: Sequence[str]) -> pd.DataFrame:
    """The quantiles of each forecast's published figures, by forecaster and quantity."""
    rows = [
        (each.key.series, label, quantity, period_of(quantity, each.key.target), *each.quantities[quantity].quantiles)
        for label in dict.fromkeys(each.forecaster.model for each in given)
        for quantity in quantities
        for each in given
        if each.forecaster.model == label and quantity in each.quantities
    ]
    return pd.DataFrame(rows, columns=["series", "model", "quantity", "period", *QUANTILES])


def implied_history(series: str, levels: Levels) -> pd.DataFrame:
    rows = [
        (series, quantity, period_of(quantity, period), value)
        for quantity in levels.reported
        for period, value in levels.past(quantity).dropna().items()
    ]
    return pd.DataFrame(rows, columns=["series", "quantity", "period", "value"])


def period_of(quantity: str, target: pd.Period) -> str:
    """The period of a figure, as the tables spell it."""
    return str(target.year if quantity == CALENDAR_YEAR else target)


def forecasters(plan: SeriesPlan) -> pd.DataFrame:
    counts = dict.fromkeys(("lags", "chains", "burn_in", "draws", "day"), "Int64")
    return pd.DataFrame(plan.forecasters, columns=list(Forecaster._fields)).astype(counts)


def history(plan: SeriesPlan) -> pd.DataFrame:
    return pd.DataFrame({"series": plan.name, "period": plan.history.index, "value": plan.history.to_numpy()})


def seasons(plan: SeriesPlan) -> pd.DataFrame:
    rows = [
        (plan.name, fit.model.shown_label, decision.origin, fit.seasonal and decision.used, decision.p_value)
        for model in plan.models
        for fit, decision in zip(model.fits, model.seasons, strict=True)
    ]
    return pd.DataFrame(rows, columns=["series", "model", "origin", "seasonal", "p_value"]).drop_duplicates()


def diagnostics(fitted: Fitted) -> pd.DataFrame:
    rows = [
        {**fit.forecaster.labels, "origin": fit.origin.period, **vars(row)}
        for fit, result in fitted
        for row in result.diagnostics
    ]
    return pd.DataFrame(rows, columns=[*LABELS, "origin", *Diagnostics.__annotations__])


def predictors(fitted: Fitted) -> pd.DataFrame:
    """What each forecast saw. `effect` is on its mean one step ahead, against the predictor at its `average`."""
    rows = []
    for fit, result in fitted:
        for predictor in fit.predictors:
            origin = fit.origin
            (first, last), values = predictor.window(origin.period), predictor.column(origin.start, origin.period)
            row = {
                "series": fit.forecaster.series,
                "model": fit.forecaster.model,
                "origin": origin.period,
                "predictor": predictor.name,
                "vintage": predictor.vintage,
                "transform": predictor.transform,
                "first_period": str(first),
                "last_period": str(last),
                "value": values[-1],
                "average": np.nanmean(values[:-1]),
                "effect": np.nan if fit.lead else result.effects.get(predictor.name, np.nan),
                "newest_period": str(predictor.means.index[-1]),
            }
            rows.append(row)
    return pd.DataFrame(rows)


def parameters(fitted: Fitted) -> pd.DataFrame:
    rows = [
        (fit.forecaster.series, fit.forecaster.model, fit.origin.period, *vars(estimate).values())
        for fit, result in fitted
        for estimate in result.estimates
    ]
    return pd.DataFrame(rows, columns=["series", "model", "origin", *Estimate.__annotations__])


def regimes(fitted: Fitted) -> pd.DataFrame:
    rows = []
    for fit, result in fitted:
        if regime := result.regime:
            periods = pd.period_range(end=fit.origin.period - fit.lead - 1, periods=len(regime.probability))
            labels = fit.forecaster.series, fit.forecaster.model
            rows += [(*labels, at, regime.name, each) for at, each in zip(periods, regime.probability, strict=True)]
    return pd.DataFrame(rows, columns=["series", "model", "period", "regime", "probability"])
