"""The fits of one model on one series: what it trains on at each origin, and where it cannot be fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from chaincast.data import Dataset, Origin
from chaincast.data.history import History
from chaincast.data.predictors import LackingError, Predictor
from chaincast.errors import ChaincastError
from chaincast.models import PRIORS
from chaincast.models.naive import NAIVE_RULES
from chaincast.models.spread import robust_sd
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.forecasts import Forecaster
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan import seasonality
from chaincast.pipelines.study.plan.seasonality import Seasonality
from chaincast.pipelines.study.settings.models import ModelSpec
from chaincast.pipelines.study.settings.options import SampleOptions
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
    """

    dataset: Dataset
    sample: SampleOptions
    task: Task
    history: History
    origins: tuple[Origin, ...]
    seasons: tuple[Seasonality, ...]
    predictors: tuple[Predictor, ...]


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
    name, sample, predictors = (
        context.dataset.name,
        model.sample.over(context.sample),
        _chosen(model, context.predictors),
    )
    # The paper chose its prior for US growth rates; other series get it on a common scale.
    prior = model.prior or ("paper" if context.dataset.source == "us-gdp" else "scaled")
    plan = ModelPlan(_forecaster(name, model, prior, predictors), model, predictors)
    dataset = sample.restrictions.applied_to(context.dataset)
    history = context.history if sample == context.sample else dataset.history(context.history.release)
    for origin, seasons in zip(context.origins, context.seasons, strict=True):
        try:
            if obstacle := history.missing_lags(origin.period, origin.vintage, model.lags_needed):
                raise LackingError(obstacle)
            if history is not context.history:
                origin = history.again(origin)
                seasons = Seasonality.at(origin, sample.seasonal)
            known = tuple(each.as_known_at(origin) for each in predictors)
        except LackingError as lack:
            plan.notes.append(Note(name, "skipped", str(lack), model.label, origin.period))
            continue
        seasonal = seasons.used and model.supports("seasonal")
        plan.fits.append(
            FitTask(plan.forecaster, model, PRIORS[prior], origin, context.task, seasonal, known, keep_draws)
        )
        plan.seasons.append(seasons)
    if plan.fits:
        plan.notices.extend(f"{model.label}: {text}" for text in _notices(plan, dataset, context) if text)
    else:
        plan.notes[:] = [plan.notes[-1]._replace(kind="failed")]
    return plan


def _forecaster(series: str, model: ModelSpec, prior: str, predictors: Sequence[Predictor]) -> Forecaster:
    names = [each.name for each in predictors]
    return Forecaster(
        series=series,
        model=model.label,
        kind="yardstick" if model.name in NAIVE_RULES else "model",
        description=model.kind.description + (f", on {' and '.join(names)}" if names else ""),
        inputs=" + ".join(names),
        lags=model.lags if model.supports("lags") else None,
        chains=model.sampler.chains,
        burn_in=model.sampler.burn_in if model.supports("burn_in") else None,
        draws=model.sampler.draws,
        family=model.name,
        engine=model.engine if model.kind.bayesian else "none",
        prior=prior if model.kind.bayesian else "none",
    )


def _chosen(model: ModelSpec, predictors: Sequence[Predictor]) -> tuple[Predictor, ...]:
    if model.predictors is None:
        return tuple(predictors) if model.supports("predictor") else ()
    names = {each.name.lower(): each for each in predictors} | {each.name: each for each in predictors}
    for name in model.predictors:
        if name not in names and name.lower() not in names:
            known = f" There are {', '.join(each.name for each in predictors)}."
            close = suggestion(name, names)
            raise ChaincastError(f"{model.label} picks the predictor {name}, but none has that name.{close}{known}")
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
    if context.predictors and model.kind.bayesian and not model.supports("predictor"):
        notices.append("This model takes no predictors.")
    size = robust_sd(newest.origin.values[1:] - newest.origin.values[:-1])
    if model.supports("prior") and newest.prior.residual_sd is None and not _SUITED_SDS[0] < size < _SUITED_SDS[1]:
        notices.append(
            f"The prior {plan.forecaster.prior} is meant for annualised growth in per cent, and this series moves by "
            f"about {size:.2g} a period. It may overrule the data; --prior scaled does not."
        )
    return notices
