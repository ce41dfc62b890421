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
from chaincast.pipelines.study.fit.gaps import simulate
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.plan import seasonality
from chaincast.pipelines.study.plan.models import plan_model
from chaincast.pipelines.study.plan.pools import Pool
from chaincast.pipelines.study.plan.series import series_context
from chaincast.pipelines.study.settings.options import SampleOptions
from chaincast.pipelines.study.settings.sources import load_predictors
from chaincast.pipelines.study.settings.spec import RunSpec


def fit(spec: RunSpec, listener: Listener) -> Any:
    fits = _fit_tasks(spec, listener)
    machine.units_fitting_here(sum(each.bytes_needed for each in fits))
    simulations = {each.model.label: simulate(each) for each in fits}
    for label, simulation in simulations.items():
        if simulation.draws.paths is None and len(spec.task.horizons) > 1:
            listener.notice(f"Warning: {label}: {notes.NO_PATHS}.")
    return inference_data.to_arviz(simulations)


def pymc_model(spec: RunSpec, listener: Listener) -> Any:
    from chaincast.models.ms_ar.nuts import build

    (task,) = _fit_tasks(spec, listener)
    request = task.request
    return build(
        Regression.on(Design(task.training_sample, request.terms), request.prior), request.prior, request.switch
    )


def _fit_tasks(spec: RunSpec, listener: Listener) -> list[FitTask]:
    """The fit of the one model, or those of the one pool's members."""
    models, pools = spec.models.models, spec.models.pools
    if len(pools or models) > 1 or len(spec.series) > 1:
        raise ChaincastError(
            "one origin is fitted for one series, by one model at a time, or by several and their pool."
        )
    (source,) = spec.series
    if pools:
        members = Pool.among(pools[0], "", [model.label for model in models]).members
        models = tuple(model for model in models if model.label in members)
    dataset, predictors = source.load(listener), load_predictors(spec.predictors, spec.series, listener)
    fits, notices = [], []
    for model in models:
        sample = model.sample.over(source.sample)
        context, _ = series_context(dataset, replace(source, sample=sample), predictors, spec)
        plan = plan_model(replace(model, sample=SampleOptions()), context)
        if not plan.fits:
            raise ChaincastError(
                f"{dataset.name} cannot be forecast from {plan.notes[0].origin}: {plan.notes[0].detail}."
            )
        fits += plan.fits
        notices += [seasonality.sentence(context.seasons, sample.seasonal), *plan.notices]
        notices += [f"Warning: {note.detail}." for note in plan.notes]
    for notice in dict.fromkeys(filter(None, notices)):
        listener.notice(notice)
    return fits
