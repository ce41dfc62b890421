"""The fits of one model on one series: what it trains on at each origin, and where it cannot be fitted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from chaincast.data import Dataset, Origin
from chaincast.data.history import History
from chaincast.data.periods import format_periods
from chaincast.data.predictors import LackingError, Predictor
from chaincast.data.quantities import VALUE, YEAR_ON_YEAR
from chaincast.errors import ChaincastError
from chaincast.models.projection import designs_of
from chaincast.models.spread import robust_sd
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.forecasts import Forecaster
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan import joint, seasonality
from chaincast.pipelines.study.plan.dating import timing_notices
from chaincast.pipelines.study.plan.seasonality import Seasonality
from chaincast.pipelines.study.settings.models import ModelSpec
from chaincast.pipelines.study.settings.options import SampleOptions
from chaincast.pipelines.study.settings.priors import changed_fields, prior_of, with_fields
from chaincast.pipelines.study.settings.tasks import Task
from chaincast.pipelines.validation import suggestion

# The paper's priors suit a series whose changes have an sd within ten times that of US GDP growth.
_SUITED_SDS = 0.4, 40.0


@dataclass(frozen=True)
class SeriesContext:
    """The data, origins and predictors that every forecaster of one series uses.

    Attributes:
        dataset: Before `--start` and `--exclude`, which a model may override.
        history: After them, as are the `origins`. Each of those has its decision in `seasons`.
        system: If a model is joint, the contexts of all the run's series.
    """

    dataset: Dataset
    sample: SampleOptions
    task: Task
    history: History
    origins: tuple[Origin, ...]
    seasons: tuple[Seasonality, ...]
    predictors: tuple[Predictor, ...]
    system: tuple["SeriesContext", ...] = ()

    def history_for(self, model: ModelSpec) -> History:
        """The history under a model's own sample and day."""
        sample, shared = model.sample.over(self.sample), self.history
        timing = replace(shared.timing, day=model.day)
        if (sample, timing) == (self.sample, shared.timing):
            return shared
        return sample.restrictions.applied_to(self.dataset).history(shared.release, shared.quantity, timing)

    def prior_for(self, model: ModelSpec) -> str:
        """The paper chose its prior for US growth rates; other series get it on a common scale."""
        return with_fields(
            model.prior or ("paper" if self.dataset.source == "us-gdp" else "scaled"), model.prior_fields
        )

    def as_partner(self, model: ModelSpec) -> joint.Partner:
        seasonal = model.sample.over(self.sample).seasonal
        return joint.Partner(self.dataset.name, self.history_for(model), seasonal, prior_of(self.prior_for(model)))


@dataclass(frozen=True)
class ModelPlan:
    """One model's fits. `notes` list the origins that it must skip, or say that it can use none."""

    forecaster: Forecaster
    model: ModelSpec
    predictors: tuple[Predictor, ...]
    fits: list[FitTask] = field(default_factory=list)
    seasons: list[Seasonality] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def plan_model(model: ModelSpec, context: SeriesContext, *, keep_draws: bool = False) -> ModelPlan:
    name, sample, shared = context.dataset.name, model.sample.over(context.sample), context.history
    predictors, history = _chosen(model, context.predictors), context.history_for(model)
    prior_text = context.prior_for(model)
    plan = ModelPlan(_forecaster(name, model, prior_text, predictors), model, predictors)
    prior, lags = prior_of(prior_text), 0 if history.timing.newest else model.lags_needed
    dataset = sample.restrictions.applied_to(context.dataset)
    partners = [each.as_partner(model) for each in context.system if model.kind.joint]
    for origin, seasons in zip(context.origins, context.seasons, strict=True):
        try:
            if obstacle := history.obstacle(history.row(origin.period), lags):
                raise LackingError(obstacle)
            if history is not shared:
                origin = history.origin(history.row(origin.period), context.task.horizons)
                seasons = Seasonality.at(origin, sample.seasonal)
            known = tuple(each.as_known_at(origin) for each in predictors)
            system = joint.system_at(name, origin, partners) if partners else ()
        except LackingError as lack:
            plan.notes.append(Note(name, "skipped", str(lack), model.label, origin.period))
            continue
        if model.is_naive and not context.task.is_backtest:
            origin, seasons = for_a_naive_rule(origin, seasons, context.task.quantity)
        # A model of the published values learns how large its seasons are, and so needs no test of them.
        seasonal = model.supports("seasonal") and (seasons.asked != "no" if model.kind.published else seasons.used)
        fit = FitTask(plan.forecaster, model, prior, origin, context.task, seasonal, known, keep_draws, system=system)
        unusable = _unusable_predictors(fit)
        fit = replace(fit, predictors=tuple(each for each in known if each.name not in unusable)) if unusable else fit
        plan.notes.extend(Note(name, "predictor", cause, model.label, origin.period) for cause in unusable.values())
        plan.notes.extend(_gap_notes(fit))
        if seasons.are_unproved and model.supports("seasonal") and not seasonal and not model.is_naive:
            plan.notes.append(Note(name, "seasons", seasonality.UNPROVED, model.label, origin.period))
        plan.fits.append(fit)
        plan.seasons.append(seasons)
    if plan.fits:
        plan.notices.extend(f"{model.shown_label}: {text}" for text in _notices(plan, dataset, context) if text)
    else:
        plan.notes[:] = [plan.notes[-1]._replace(kind="failed")]
    return plan


def for_a_naive_rule(origin: Origin, seasons: Seasonality, quantity: str) -> tuple[Origin, Seasonality]:
    """A naive rule is applied to the quantity that is scored. A rate over a year has no seasons."""
    if quantity == VALUE:
        return origin, seasons
    origin = origin.in_quantity(quantity)
    return origin, Seasonality.at(origin, "no" if quantity == YEAR_ON_YEAR else seasons.asked)


def _unusable_predictors(fit: FitTask) -> dict[str, str]:
    """Why the fit must do without some of its predictors, by their names."""
    causes: dict[str, str] = {}
    for design in designs_of(fit.training_sample, fit.request) if fit.predictors else ():
        rows = design.rows[design.observed]
        for predictor, place in zip(fit.predictors, design.places("predictor"), strict=True):
            lead = f"it does without the predictor {predictor.name}, which"
            if np.isnan(design.coming_row(design.step)[place]):
                first, last = predictor.window(fit.origin.period + (design.step - 1 - fit.lead))
                span = f"in {last}" if first == last else f"between {first} and {last}"
                causes.setdefault(predictor.name, f"{lead} has a gap {span}")
            elif len(rows) and np.ptp(rows[:, place]) == 0:
                causes.setdefault(predictor.name, f"{lead} is constant so far")
    return causes


def _gap_notes(fit: FitTask) -> Iterator[Note]:
    origin = fit.origin
    excluded = [period for period in origin.excluded if origin.period - fit.lead <= period < origin.period]
    not_yet_out = origin.period - origin.unpublished if fit.model.day else origin.period  # which has its own notice
    gaps = [period for period in fit.missing_levels if period < not_yet_out]
    for periods, lack in ((gaps, "had not been published"), (excluded, "is excluded")):
        if periods:
            detail = (
                f"the value for {format_periods(pd.PeriodIndex(periods))} {lack}. It is an unknown, drawn with each "
                "path, and the figures that rest on it carry its uncertainty"
            )
            yield Note(fit.forecaster.series, "gap", detail, origin=origin.period)


def _forecaster(series: str, model: ModelSpec, prior: str, predictors: Sequence[Predictor]) -> Forecaster:
    names = [each.name for each in predictors]
    return Forecaster(
        series=series,
        model=model.label,
        kind="yardstick" if model.is_naive else "model",
        description=model.kind.description + (f", on {' and '.join(names)}" if names else ""),
        inputs=" + ".join(names),
        lags=model.lags if model.supports("lags") else None,
        chains=model.sampler.chains,
        burn_in=model.sampler.burn_in if model.supports("burn_in") else None,
        draws=model.sampler.draws,
        family=model.name,
        engine=model.engine if model.kind.bayesian else "none",
        prior=prior if model.kind.bayesian and model.kind.prior_fields else "none",
        day=model.day,
    )


def _chosen(model: ModelSpec, predictors: Sequence[Predictor]) -> tuple[Predictor, ...]:
    if model.predictors is None:
        return tuple(predictors) if model.supports("predictor") else ()
    names = {each.name.lower(): each for each in predictors} | {each.name: each for each in predictors}
    for name in model.predictors:
        if name not in names and name.lower() not in names:
            known = f" There are {', '.join(each.name for each in predictors)}."
            close = suggestion(name, names)
            raise ChaincastError(
                f"{model.shown_label} picks the predictor {name}, but none has that name.{close}{known}"
            )
    return tuple(dict.fromkeys(names.get(name) or names[name.lower()] for name in model.predictors))


def _notices(plan: ModelPlan, dataset: Dataset, context: SeriesContext) -> list[str]:
    """The notices about this model that do not hold for the series as a whole."""
    model, newest = plan.model, plan.fits[-1]
    notices: list[str] = []
    if model.sample.restrictions != SampleOptions().restrictions:
        notices += dataset.notices[len(context.dataset.notices) :]
    if not model.supports("seasonal") and any(each.used for each in plan.seasons):
        notices.append("This model takes no seasonal terms, so its forecasts ignore the seasonal pattern.")
    elif model.sample != SampleOptions():
        notices.append(seasonality.sentence(plan.seasons, model.sample.over(context.sample).seasonal))
    if context.predictors and model.kind.bayesian and not model.supports("predictor") and not model.member_of:
        notices.append("This model takes no predictors.")
    if newest.system:
        is_dated = all(each.history.is_dated for each in context.system)
        notices += joint.notices(newest, is_study=not context.history.timing.newest, is_dated=is_dated)
    size = robust_sd(newest.origin.values[1:] - newest.origin.values[:-1])
    if model.supports("prior") and newest.prior.residual_sd is None and not _SUITED_SDS[0] < size < _SUITED_SDS[1]:
        notices.append(
            f"The prior {plan.forecaster.prior} is meant for annualised growth in per cent, and this series moves by "
            f"about {size:.2g} a period. It may overrule the data; --prior scaled, or a residual_sd, does not."
        )
    if model.supports("prior"):
        unused = {"slope_sd" if newest.prior.residual_sd is None else "wide_sd"}
        idle = [
            name
            for name in changed_fields(plan.forecaster.prior)
            if name in unused or name not in model.kind.prior_fields
        ]
        notices += [f"The prior's {name} has no effect here; see help(cc.Prior)." for name in idle]
    if model.day != context.history.timing.day:
        notices += timing_notices([fit.origin for fit in plan.fits], replace(context.history.timing, day=model.day))
    if newest.predictors and newest.observations < newest.origin.observations / 2:
        notices.append(
            f"Only {newest.observations} of the {newest.origin.observations} values have the predictors beside them, "
            "and the rest are not fitted."
        )
    return notices
