"""From a run's settings to each series' work."""

from collections import Counter
from dataclasses import dataclass, field, replace

import pandas as pd

from chaincast.data import Dataset, Origin, Schedule, Unreadable, origins
from chaincast.data.periods import parse_period
from chaincast.data.predictors import Predictor
from chaincast.data.scenarios import Scenario
from chaincast.data.timing import Timing
from chaincast.errors import ChaincastError, blaming
from chaincast.pipelines.description import SeriesDescription
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.storage.manifest import Provenance
from chaincast.pipelines.study import auto
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.forecasts import Forecaster
from chaincast.pipelines.study.notes import EXCLUDED, Note
from chaincast.pipelines.study.plan import backtest, events, joint, provenance, rivals, scenarios, seasonality
from chaincast.pipelines.study.plan.dating import timing_notices
from chaincast.pipelines.study.plan.models import ModelPlan, SeriesContext, plan_model
from chaincast.pipelines.study.plan.pools import Pool
from chaincast.pipelines.study.plan.rivals import AlignedRival
from chaincast.pipelines.study.plan.seasonality import Seasonality
from chaincast.pipelines.study.settings.events import Event
from chaincast.pipelines.study.settings.models import require_distinct
from chaincast.pipelines.study.settings.sources import SeriesSource, load_predictors, load_series
from chaincast.pipelines.study.settings.spec import RunSpec
from chaincast.pipelines.study.settings.tasks import ForecastTask
from chaincast.pipelines.validation import suggestion


@dataclass(frozen=True)
class SeriesPlan:
    """One series' work, with `notes` on what it leaves out. Of its vintages only the newest is kept, as `history`."""

    provenance: Provenance
    notes: tuple[Note, ...]
    description: SeriesDescription | None = None
    origins: tuple[Origin, ...] = ()
    seasons: tuple[Seasonality, ...] = ()
    models: tuple[ModelPlan, ...] = ()
    rivals: tuple[AlignedRival, ...] = ()
    pools: tuple[Pool, ...] = ()
    splits: tuple[pd.Period, ...] = ()
    events: tuple[Event, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    history: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    backtest: "SeriesPlan | None" = None

    @classmethod
    def failed(cls, name: str, fingerprint: str, cause: str) -> "SeriesPlan":
        return cls(Provenance(name, fingerprint, {}), (Note(name, "failed", cause),))

    @property
    def name(self) -> str:
        return self.provenance.name

    @property
    def fits(self) -> list[FitTask]:
        return [fit for model in self.models for fit in model.fits]

    @property
    def forecasters(self) -> list[Forecaster]:
        """The forecasters that the user sees: the models, with each `auto` as one; the rivals; the pools."""
        autos = {member: pool.forecaster for pool in self.pools if pool.automatic for member in pool.members}
        every = [each.forecaster for kind in (self.models, self.rivals, self.pools) for each in kind]
        return list(dict.fromkeys(autos.get(each.model, each) for each in every))


def plan(spec: RunSpec, listener: Listener) -> list[SeriesPlan]:
    """The plan of each series. Among several one may fail; if all do, that is an error."""
    predictors = load_predictors(spec.predictors, spec.series, listener)
    plans: list[SeriesPlan] = []
    joined = joint.datasets(spec, listener) if spec.models.joint else []  # else one series at a time is in memory
    system: list[SeriesContext] = []
    for source, usable in joined:
        with blaming(usable.name):
            system.append(series_context(usable, source, predictors, spec)[0])
    for source, dataset in joined or load_series(spec.series, listener):
        if plans and any(rival.series is None for rival in spec.rivals):
            raise ChaincastError("a rival forecasts one series, and there are several: say which, with [series=NAME].")
        plans.append(_plan_series(dataset, source, predictors, spec, tuple(system)))
    if len(plans) > 1:  # the flag is then the title of their overview
        plans = [_untitled(each, spec.titles.title) for each in plans]
    names = [each.name for each in plans]
    for rival in spec.rivals:
        if rival.series is not None and rival.series not in names:
            close = suggestion(rival.series, names)
            raise ChaincastError(f"a rival names the series {rival.series}, and there is none.{close}")
    if not any(each.fits for each in plans):
        note = next(note for note in plans[0].notes if note.kind == "failed")
        where = f"{note.model} has no usable origin. At {note.origin}, {note.detail}." if note.model else note.detail
        others = f" Nor can any of the other {len(plans) - 1} series be used." if len(plans) > 1 else ""
        raise ChaincastError(where + others)
    for event in spec.task.events:
        events.require_series(event, names, are_joined=bool(system))
        if not any(event in each.events for each in plans):
            events.refuse(event, [note for each in plans for note in each.notes])
    return _with_scenarios(plans, spec) if spec.scenarios else plans


def _with_scenarios(plans: list[SeriesPlan], spec: RunSpec) -> list[SeriesPlan]:
    """The plans with the run's scenarios. What is said of one goes to the first series that it sets."""
    usable = {each.name: each for each in plans if each.fits}
    fits = {name: replace(each.fits[0], origin=each.origins[0], system=()) for name, each in usable.items()}
    headlines = {name: each.origins[0].levels.headline(each.seasons[0].used) for name, each in usable.items()}
    aligned = tuple(scenarios.aligned(each, fits, headlines) for each in spec.scenarios)
    for name, count in Counter(each.name for each in aligned).items():
        if count > 1:
            raise ChaincastError(f"two scenarios are called {name}. Give one another name, with [name=...].")
    for name, each in usable.items():
        own = [scenario for scenario in aligned if scenario.conditions[0].series == name]
        notices = [*each.provenance.notices, *(text for scenario in own for text in scenario.notices)]
        apart = [] if spec.models.joint else [scenarios.note_of_apart(scenario, fits) for scenario in own]
        usable[name] = replace(
            each,
            provenance=replace(each.provenance, notices=notices),
            notes=(*each.notes, *filter(None, apart)),
            models=tuple(
                replace(one, fits=[scenarios.of_fit(fit, aligned) for fit in one.fits]) for one in each.models
            ),
            scenarios=aligned,
        )
    return [usable.get(each.name, each) for each in plans]


def _untitled(series: SeriesPlan, title: str | None) -> SeriesPlan:
    if series.description is None or series.description.title != title:
        return series
    return replace(series, description=replace(series.description, title=""))


def series_context(
    dataset: Dataset, source: SeriesSource, predictors: tuple[Predictor, ...], spec: RunSpec
) -> tuple[SeriesContext, Schedule]:
    """A series' origins under its own options, and what its forecasters share at each."""
    window, horizons, lags = source.window, spec.task.horizons, spec.models.fewest_lags
    timing = Timing(spec.models.flags.day, window.as_of, window.released or 1)
    if timing.as_of and not isinstance(spec.task, ForecastTask):
        raise ChaincastError("as-of is for one forecast. A study takes --last-origin and --day.")
    dataset = dataset.as_of(timing)
    restricted = source.sample.restrictions.applied_to(dataset)
    if isinstance(spec.task, ForecastTask):
        schedule = origins.today(restricted, horizons=horizons, timing=timing)
    else:
        first, last, release = window.first_origin, window.last_origin, window.outcome_release
        schedule = origins.schedule(
            restricted,
            first=first,
            last=last,
            horizons=horizons,
            release=release,
            lags=lags,
            quantity=spec.task.quantity,
            timing=timing,
        )
    seasons = tuple(Seasonality.at(origin, source.sample.seasonal) for origin in schedule.origins)
    context = SeriesContext(dataset, source.sample, spec.task, schedule.history, schedule.origins, seasons, predictors)
    notices = *restricted.notices, *schedule.notices, *timing_notices(schedule.origins, timing)
    return context, replace(schedule, notices=notices)


def _plan_series(
    dataset: Dataset | Unreadable,
    source: SeriesSource,
    predictors: tuple[Predictor, ...],
    spec: RunSpec,
    system: tuple[SeriesContext, ...],
) -> SeriesPlan:
    name = dataset.name
    if isinstance(dataset, Unreadable):
        return SeriesPlan.failed(name, "", dataset.cause)
    try:
        context, schedule = series_context(dataset, source, predictors, spec)
        context = replace(context, system=system)
        splits = tuple(parse_period(text, dataset.published.frequency, "--split") for text in spec.splits)
    except ChaincastError as error:
        return SeriesPlan.failed(name, dataset.fingerprint, str(error))
    newest = {each.dataset.name: each.origins[0] for each in (*system, context)}
    asked, notes = events.of_series(spec.task.events, name, newest)
    if isinstance(spec.task, ForecastTask):
        context = replace(context, task=replace(spec.task, events=asked))
        notes += _idle_thresholds(name, spec.task)
    needed = auto.needed(spec.models.models, bool(predictors))
    models = tuple(plan_model(model, context, keep_draws=spec.keep_draws) for model in needed)
    own_rivals = (rival for rival in spec.rivals if rival.series in (None, name))
    aligned = tuple(rivals.align(rival.load(dataset.published.frequency), context, models) for rival in own_rivals)
    members: list[ModelPlan | AlignedRival] = [*models, *aligned]
    labels = [*spec.models.labels, *(each.forecaster.model for each in aligned)]
    require_distinct([*labels, *(pool.label for pool in spec.models.pools)])

    notes += [Note(name, "skipped", reason, origin=origin) for origin, reason in schedule.skipped]
    notes += [Note(name, "excluded", EXCLUDED, target=period) for period in context.history.excluded]
    notices = [*schedule.notices, seasonality.sentence(context.seasons, source.sample.seasonal)]
    notices += provenance.predictor_notices(context, models)
    notices += [notice for each in members for notice in each.notices]
    planned = SeriesPlan(
        provenance=provenance.of_series(context, models, list(dict.fromkeys(notices))),
        notes=tuple(dict.fromkeys((*notes, *(note for each in members for note in each.notes)))),
        description=provenance.description(context, models, source),
        origins=context.origins,
        seasons=context.seasons,
        models=models,
        rivals=aligned,
        pools=(*_autos(models), *(Pool.among(pool, name, labels) for pool in spec.models.pools)),
        splits=splits,
        events=asked,
        history=context.history.figures.series().copy(),
    )
    if isinstance(spec.task, ForecastTask) and (count := spec.task.backtest):
        return _with_backtest(planned, backtest.context_of(context, count, spec.models.fewest_lags), count)
    return planned


def _with_backtest(today: SeriesPlan, past: SeriesContext, count: int) -> SeriesPlan:
    """The plan with that of its backtest, and a note on each model that has fewer origins than were asked for."""
    models = tuple(plan_model(each.model, past) for each in today.models if each.fits and past.origins)
    notes = tuple(note for each in models for note in each.notes)
    trials = replace(today, notes=notes, origins=past.origins, seasons=past.seasons, models=models)
    shortfalls = []
    for label in dict.fromkeys(fit.model.shown_label for fit in today.fits):
        if (tried := len({fit.origin.period for fit in trials.fits if fit.model.shown_label == label})) < count:
            detail = f"the data allow a backtest at {tried} of the {count} origins that were asked for"
            shortfalls.append(Note(today.name, "backtest", detail, label))
    return replace(today, notes=(*today.notes, *shortfalls), backtest=trials)


def _idle_thresholds(series: str, task: ForecastTask) -> list[Note]:
    detail = f"only the last --threshold counts, which is {task.threshold:.10g}. To ask about several, repeat --event"
    return [Note(series, "threshold", detail)] if task.idle_thresholds else []


def _autos(models: tuple[ModelPlan, ...]) -> list[Pool]:
    labels = dict.fromkeys(each.model.member_of for each in models if each.model.member_of)
    return [Pool.auto(label, [each.forecaster for each in models if each.model.member_of == label]) for label in labels]
