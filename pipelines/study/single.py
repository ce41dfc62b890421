"""One origin on its own, for users who want the draws or the model and not a results folder."""

from dataclasses import replace
from typing import Any

from chaincast.errors import ChaincastError
from chaincast.models.design import Design
from chaincast.models.regression import Regression
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.running import machine
from chaincast.pipelines.study import auto, notes
from chaincast.pipelines.study.fit import inference_data
from chaincast.pipelines.study.fit.doubts import ignored_shift, shift_notes
from chaincast.pipelines.study.fit.gaps import simulate_all
from chaincast.pipelines.study.fit.simulation import Simulation
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan import joint, seasonality
from chaincast.pipelines.study.plan.models import plan_model
from chaincast.pipelines.study.plan.pools import Pool
from chaincast.pipelines.study.plan.series import series_context
from chaincast.pipelines.study.settings.options import SampleOptions
from chaincast.pipelines.study.settings.sources import load_predictors
from chaincast.pipelines.study.settings.spec import RunSpec


def fit(spec: RunSpec, listener: Listener) -> Any:
    fits, remarks = _fit_tasks(spec, listener)
    machine.units_fitting_here(sum(each.bytes_needed for each in fits))
    simulations = {}
    for each in fits:
        try:
            by_series = simulate_all(each)
            for series, own in each.by_series.items():
                simulations[own] = by_series[series]
                remarks += shift_notes(own, ignored_shift(own, simulations[own]))
        except ChaincastError as error:
            if not each.model.member_of or (each is fits[-1] and not simulations):
                raise
            remarks.append(Note("", "failed", str(error), each.model.label, each.origin.period))
    counted, remarks = auto.settled(spec.models.models, simulations, remarks)
    for each, simulation in simulations.items():
        if simulation.draws.paths is None and len(spec.task.horizons) > 1:
            remarks.append(Note("", "margins", notes.NO_PATHS, each.model.label))
    _warn(remarks, listener)
    named: dict[str, dict[str, Simulation]] = {}
    for each in (each for each in simulations if each in counted):
        members = named.setdefault(each.forecaster.series, {})
        members[each.model.name if each.model.member_of else each.model.label] = simulations[each]
        if len({member.origin.period for member in members.values()}) > 1:
            raise ChaincastError(f"var finds {each.forecaster.series} at another origin, and so cannot be pooled here.")
    return inference_data.to_arviz(named, prefixed=any(each.model.member_of for each in fits))


def pymc_model(spec: RunSpec, listener: Listener) -> Any:
    from chaincast.models.ms_ar.nuts import build

    (task,), remarks = _fit_tasks(spec, listener)
    _warn(remarks, listener)
    request = task.request
    regression = Regression.on(Design(task.training_sample, request.terms), request.prior)
    return build(regression, request.prior, request.switch)


def _warn(remarks: list[Note], listener: Listener) -> None:
    for text in dict.fromkeys(": ".join(filter(None, (note.model, note.detail))) for note in remarks):
        listener.notice(f"Warning: {text}.")


def _fit_tasks(spec: RunSpec, listener: Listener) -> tuple[list[FitTask], list[Note]]:
    """The fit of the one model, or those of the one pool's members; and the notes on them."""
    models, pools = spec.models.models, spec.models.pools
    if len(pools or spec.models.labels) > 1 or (len(spec.series) > 1 and not spec.models.joint):
        raise ChaincastError(
            "one origin is fitted by one model at a time, or by several and their pool. Several series need var."
        )
    if pools:
        members = Pool.among(pools[0], "", spec.models.labels).members
        models = tuple(model for model in models if model.shown_label in members)
        if any(model.member_of for model in models):
            raise ChaincastError("auto is a pool already. To pool its members with others, name smooth and robust.")
    first = spec.series[0]
    loaded = joint.datasets(spec, listener) if spec.models.joint else [(first, first.load(listener))]
    predictors = load_predictors(spec.predictors, spec.series, listener)
    fits: list[FitTask] = []
    notices, remarks = [], []
    for model in auto.needed(models, bool(predictors)):
        contexts = tuple(
            series_context(dataset, replace(source, sample=model.sample.over(source.sample)), predictors, spec)[0]
            for source, dataset in loaded
        )
        for context in [replace(contexts[0], system=contexts)] if model.kind.joint else contexts:
            plan = plan_model(replace(model, sample=SampleOptions()), context)
            if not plan.fits and not (model.member_of and fits):
                note = plan.notes[0]
                raise ChaincastError(f"{note.series} cannot be forecast from {note.origin}: {note.detail}.")
            fits += plan.fits
            notices += [seasonality.sentence(context.seasons, context.sample.seasonal), *plan.notices]
            remarks += plan.notes
    for notice in dict.fromkeys(filter(None, notices)):
        listener.notice(notice)
    return fits, remarks
