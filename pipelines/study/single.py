"""One origin on its own, for users who want the draws or the model and not a results folder."""

from dataclasses import replace
from typing import Any

from chaincast import data
from chaincast.errors import ChaincastError
from chaincast.models.regression import Regression
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.running import machine
from chaincast.pipelines.study import notes
from chaincast.pipelines.study.fit import inference_data
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.plan import seasonality
from chaincast.pipelines.study.plan.models import SeriesContext, plan_fits
from chaincast.pipelines.study.plan.seasonality import Seasonality
from chaincast.pipelines.study.settings.sources import load_predictors
from chaincast.pipelines.study.settings.spec import RunSpec


def fit(spec: RunSpec, period: str | None, listener: Listener) -> Any:
    unit = _unit(spec, period, listener)
    machine.units_fitting_here(unit.bytes_needed)
    draws = unit.fit()
    if draws.paths is None and len(spec.task.horizons) > 1:
        listener.notice(f"Warning: {unit.model.label}: {notes.NO_PATHS}.")
    return inference_data.to_arviz(unit.origin, draws, draws.sample(unit.request))


def pymc_model(spec: RunSpec, period: str | None, listener: Listener) -> Any:
    from chaincast.models.ms_ar.nuts import build

    unit = _unit(spec, period, listener)
    request = unit.request
    return build(Regression.on(unit.design, request.prior), request.prior, request.switch)


def _unit(spec: RunSpec, period: str | None, listener: Listener) -> FitTask:
    if len(spec.lineup.typed) > 1 or len(spec.series) > 1:
        raise ChaincastError("one origin is fitted for one series, by one model at a time.")
    (source,), (model,) = spec.series, spec.lineup.models
    dataset, release, horizons = source.load(listener), source.window.outcome_release, spec.task.horizons
    sample = model.sample.over(source.sample)
    cut, lags = sample.cuts.applied_to(dataset), spec.lineup.fewest_lags
    if period is None:
        origin = data.newest_origin(cut, horizons=horizons, lags=lags)
    else:
        (origin,) = data.schedule(cut, first=period, last=period, horizons=horizons, release=release, lags=lags).origins
    seasons, predictors = (
        Seasonality.at(origin, sample.seasonal),
        load_predictors(spec.predictors, spec.series, listener),
    )
    context = SeriesContext(dataset, sample, release, (origin,), (seasons,), predictors, today=period is None)
    fits = plan_fits(replace(model, sample=type(sample)()), context, spec.task)
    if not fits.units:
        raise ChaincastError(f"{dataset.name} cannot be forecast from {fits.notes[0].origin}: {fits.notes[0].detail}.")
    for notice in filter(None, (seasonality.sentence([seasons], sample.seasonal), *fits.notices)):
        listener.notice(notice)
    return fits.units[0]
