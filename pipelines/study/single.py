"""One origin on its own, for users who want the draws or the model and not a results folder."""

from dataclasses import replace
from typing import Any

from chaincast.errors import ChaincastError
from chaincast.models.design import Design
from chaincast.models.regression import Regression
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.running import machine
from chaincast.pipelines.study import notes
from chaincast.pipelines.study.fit import inference_data
from chaincast.pipelines.study.fit.simulation import Simulation
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.plan import seasonality
from chaincast.pipelines.study.plan.models import plan_model
from chaincast.pipelines.study.plan.series import series_context
from chaincast.pipelines.study.settings.options import SampleOptions
from chaincast.pipelines.study.settings.sources import load_predictors
from chaincast.pipelines.study.settings.spec import RunSpec


def fit(spec: RunSpec, listener: Listener) -> Any:
    task = _fit_task(spec, listener)
    machine.units_fitting_here(task.bytes_needed)
    simulation = Simulation.of(task)
    if simulation.draws.paths is None and len(spec.task.horizons) > 1:
        listener.notice(f"Warning: {task.model.label}: {notes.NO_PATHS}.")
    return inference_data.to_arviz(simulation)


def pymc_model(spec: RunSpec, listener: Listener) -> Any:
    from chaincast.models.ms_ar.nuts import build

    task = _fit_task(spec, listener)
    request = task.request
    return build(Regression.on(Design(task.origin.values, request.terms), request.prior), request.prior, request.switch)


def _fit_task(spec: RunSpec, listener: Listener) -> FitTask:
    if len(spec.models.typed) > 1 or len(spec.series) > 1:
        raise ChaincastError("one origin is fitted for one series, by one model at a time.")
    (source,), (model,) = spec.series, spec.models.models
    source = replace(source, sample=model.sample.over(source.sample))
    dataset = source.load(listener)
    context, _ = series_context(dataset, source, load_predictors(spec.predictors, spec.series, listener), spec)
    plan = plan_model(replace(model, sample=SampleOptions()), context)
    if not plan.fits:
        raise ChaincastError(f"{dataset.name} cannot be forecast from {plan.notes[0].origin}: {plan.notes[0].detail}.")
    for notice in filter(None, (seasonality.sentence(context.seasons, source.sample.seasonal), *plan.notices)):
        listener.notice(notice)
    return plan.fits[0]
