"""The units of one model on one series: what it trains on at each origin, and where it cannot be fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from chaincast.data import Dataset, Origin, format_period
from chaincast.data.history import History, Release
from chaincast.data.predictors import LackingError, Predictor
from chaincast.data.quantities import Levels
from chaincast.errors import ChaincastError
from chaincast.models import PRIORS
from chaincast.models.spread import robust_sd
from chaincast.pipelines.study.fit.task import FitTask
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
    """What all models of a series stand on.

    Attributes:
        dataset: Before `--start` and `--exclude`, which a model may override.
        origins: After them, each with its decision in `seasons`.
        today: Whether the one origin is the present, when all that the predictors' files hold is known.
    """

    dataset: Dataset
    sample: SampleOptions
    release: Release
    origins: tuple[Origin, ...]
    seasons: tuple[Seasonality, ...]
    predictors: tuple[Predictor, ...]
    today: bool
    levels: Levels | None = None


@dataclass(frozen=True)
class Fits:
    """`notes` list the origins that the model must skip, or say that it can use none."""

    model: ModelSpec
    prior: str
    predictors: tuple[Predictor, ...]
    units: list[FitTask] = field(default_factory=list)
    seasons: list[Seasonality] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def plan_fits(model: ModelSpec, context: SeriesContext, task: Task, *, keep_draws: bool = False) -> Fits:
    name, sample = context.dataset.name, model.sample.over(context.sample)
    # The paper chose its prior for US growth rates; other series get it on a common scale.
    prior = model.prior or ("paper" if context.dataset.source == "us-gdp" else "scaled")
    fits = Fits(model, prior, _chosen(model, context.predictors))
    dataset = sample.cuts.applied_to(context.dataset)
    lags = model.lags if model.supports("lags") else 0
    history = History(dataset.published, dataset.transformed, task.horizons, context.release, lags, dataset.excluded)
    for origin, seasons in zip(context.origins, context.seasons, strict=True):
        row, vintage = history.row(origin.period), dataset.published.labels.index(origin.vintage)
        try:
            if obstacle := history.missing_lags(row, vintage):
                raise LackingError(obstacle)
            if sample != context.sample:
                origin = history.origin(row, vintage)
                seasons = Seasonality.at(origin, sample.seasonal)
            known = [
                each.as_it_stands(origin) if context.today else each.as_known_at(origin) for each in fits.predictors
            ]
        except LackingError as lack:
            fits.notes.append(Note(name, model.label, format_period(origin.period), "", "skipped", str(lack)))
            continue
        unit = FitTask(
            series=name,
            model=model,
            prior=prior,
            origin=origin,
            task=task,
            seasonal=seasons.used and model.supports("seasonal"),
            indicators=tuple(known),
            keep_draws=keep_draws,
            levels=context.levels,
        )
        fits.units.append(unit)
        fits.seasons.append(seasons)
    if not fits.units:
        fits.notes[:] = [fits.notes[-1]._replace(kind="failed")]
        return fits
    fits.notices.extend(f"{model.label}: {text}" for text in _notices(fits, dataset, context) if text)
    return fits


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


def _notices(fits: Fits, dataset: Dataset, context: SeriesContext) -> list[str]:
    """What holds for this model and not for the series as a whole."""
    model = fits.model
    notices: list[str] = []
    if model.sample.cuts != SampleOptions().cuts:
        notices += dataset.notices[len(context.dataset.notices) :]
    if not model.supports("seasonal") and any(each.used for each in fits.seasons):
        notices.append("This model takes no seasonal terms, so its forecasts ignore the seasonal pattern.")
    elif model.sample != SampleOptions():
        notices.append(seasonality.sentence(fits.seasons, model.sample.over(context.sample).seasonal))
    if context.predictors and model.kind.bayesian and not model.supports("predictor"):
        notices.append("This model takes no predictors.")
    values = fits.units[-1].origin.values
    size = robust_sd(values[1:] - values[:-1])
    if (
        model.supports("prior")
        and PRIORS[fits.prior].residual_sd is None
        and not _SUITED_SDS[0] < size < _SUITED_SDS[1]
    ):
        notices.append(
            f"The prior {fits.prior} is meant for annualised growth in per cent, and this series moves by about "
            f"{size:.2g} a period. It may overrule the data; --prior scaled does not."
        )
    return notices
