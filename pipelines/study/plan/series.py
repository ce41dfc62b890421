"""From a spec to each series' work."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from chaincast import data
from chaincast.data import Dataset, Schedule, Unreadable, format_period
from chaincast.data.history import History
from chaincast.data.predictors import Predictor
from chaincast.data.quantities import Levels
from chaincast.errors import ChaincastError
from chaincast.pipelines.description import SeriesDescription
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.storage.manifest import Provenance, digest
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan import rivals, seasonality
from chaincast.pipelines.study.plan.models import Fits, SeriesContext, plan_fits
from chaincast.pipelines.study.plan.pools import Pool
from chaincast.pipelines.study.plan.rivals import AlignedRival
from chaincast.pipelines.study.plan.seasonality import Seasonality
from chaincast.pipelines.study.settings.models import require_distinct
from chaincast.pipelines.study.settings.sources import SeriesSource, load_predictors, load_series
from chaincast.pipelines.study.settings.spec import RunSpec
from chaincast.pipelines.study.settings.tasks import ForecastTask
from chaincast.pipelines.validation import suggestion


@dataclass(frozen=True)
class SeriesPlan:
    """One series' work, with `notes` on what it leaves out. The series' vintages are not kept."""

    provenance: Provenance
    notes: tuple[Note, ...]
    description: SeriesDescription | None = None
    fits: tuple[Fits, ...] = ()
    entrants: tuple[AlignedRival, ...] = ()
    pools: tuple[Pool, ...] = ()
    seasons: tuple[Seasonality, ...] = ()
    history: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))

    @classmethod
    def failed(cls, name: str, fingerprint: str, cause: str) -> "SeriesPlan":
        return cls(Provenance(name, fingerprint, {}), (Note(name, "", "", "", "failed", cause),))

    @property
    def name(self) -> str:
        return self.provenance.name

    @property
    def units(self) -> list[FitTask]:
        return [unit for fits in self.fits for unit in fits.units]


def plan(spec: RunSpec, listener: Listener) -> list[SeriesPlan]:
    """Among several series one may fail; if all do, that is an error."""
    predictors = load_predictors(spec.predictors, spec.series, listener)
    plans: list[SeriesPlan] = []
    for source, dataset in load_series(spec.series, listener):
        if plans and any(rival.series is None for rival in spec.rivals):
            raise ChaincastError("a rival forecasts one series, and there are several: say which, with [series=NAME].")
        plans.append(_plan_series(dataset, source, predictors, spec))
    if len(plans) > 1:  # the flag is then the title of their overview
        plans = [_untitled(each, spec.wording.title) for each in plans]
    names = [each.name for each in plans]
    for rival in spec.rivals:
        if rival.series is not None and rival.series not in names:
            close = suggestion(rival.series, names)
            raise ChaincastError(f"a rival names the series {rival.series}, and there is none.{close}")
    if not any(each.units for each in plans):
        note = next(note for note in plans[0].notes if note.kind == "failed")
        where = f"{note.model} has no usable origin. At {note.origin}, {note.detail}." if note.model else note.detail
        others = f" Nor can any of the other {len(plans) - 1} series be used." if len(plans) > 1 else ""
        raise ChaincastError(where + others)
    return plans


def _untitled(series: SeriesPlan, title: str | None) -> SeriesPlan:
    if series.description is None or series.description.title != title:
        return series
    return replace(series, description=replace(series.description, title=""))


def _plan_series(
    dataset: Dataset | Unreadable, source: SeriesSource, predictors: tuple[Predictor, ...], spec: RunSpec
) -> SeriesPlan:
    if isinstance(dataset, Unreadable):
        return SeriesPlan.failed(dataset.name, "", dataset.cause)
    today = isinstance(spec.task, ForecastTask)
    try:
        cut = source.sample.cuts.applied_to(dataset)
        schedule = _schedule(cut, source, spec)
    except ChaincastError as error:
        return SeriesPlan.failed(dataset.name, dataset.fingerprint, str(error))
    release = source.window.outcome_release
    seasons = tuple(Seasonality.at(origin, source.sample.seasonal) for origin in schedule.origins)
    context = SeriesContext(
        dataset=dataset,
        sample=source.sample,
        release="latest" if today else release,
        origins=schedule.origins,
        seasons=seasons,
        predictors=predictors,
        today=today,
        levels=Levels.of(dataset) if today else None,
    )
    fits = tuple(plan_fits(model, context, spec.task, keep_draws=spec.keep_draws) for model in spec.lineup.models)

    history = History(cut.published, cut.transformed, release=release)
    entrants = tuple(
        rivals.enter(rival.load(dataset.published.frequency), dataset.name, history, schedule.origins)
        for rival in spec.rivals
        if rival.series in (None, dataset.name)
    )
    labels = [*(each.model.label for each in fits), *(each.label for each in entrants)]
    require_distinct([*labels, *(pool.label for pool in spec.lineup.pools)])

    forecasters: list[Fits | AlignedRival] = [*fits, *entrants]
    used = [each for each in predictors if any(each in model.predictors for model in fits)]
    real_time = dataset.real_time and all(today or each.is_dated_at(schedule.origins[0]) for each in used)
    notices = [*cut.notices, *schedule.notices, seasonality.sentence(seasons, source.sample.seasonal)]
    notices += [_predictor_notice(each, context, fits) for each in used]
    notices += [notice for each in forecasters for notice in each.notices]
    known = _known(schedule, fits, final=release != "latest" or not dataset.real_time)
    facts = _facts(dataset, fits, seasons, real_time)
    return SeriesPlan(
        provenance=Provenance(dataset.name, dataset.fingerprint, known, facts, [text for text in notices if text]),
        notes=(*_omissions(cut, schedule), *(note for each in forecasters for note in each.notes)),
        description=_description(dataset, source, real_time),
        fits=fits,
        entrants=entrants,
        pools=tuple(Pool.among(pool, labels) for pool in spec.lineup.pools),
        seasons=seasons,
        history=cut.transformed.series().copy(),
    )


def _schedule(dataset: Dataset, source: SeriesSource, spec: RunSpec) -> Schedule:
    horizons, lags, window = spec.task.horizons, spec.lineup.fewest_lags, source.window
    if isinstance(spec.task, ForecastTask):
        return Schedule((data.newest_origin(dataset, horizons=horizons, lags=lags),), (), ())
    first, last, release = window.first_origin, window.last_origin, window.outcome_release
    return data.schedule(dataset, first=first, last=last, horizons=horizons, release=release, lags=lags)


def _omissions(dataset: Dataset, schedule: Schedule) -> list[Note]:
    skipped = [Note(dataset.name, "", origin, "", "skipped", reason) for origin, reason in schedule.skipped]
    detail = "its value is neither trained on nor scored"
    return skipped + [
        Note(dataset.name, "", "", format_period(period), "excluded", detail) for period in dataset.excluded
    ]


def _predictor_notice(predictor: Predictor, context: SeriesContext, fits: Sequence[Fits]) -> str:
    dataset = predictor.dataset
    units = [unit for each in fits for unit in each.units]
    seen = [indicator for unit in units for indicator in unit.indicators if indicator.name == predictor.name]
    if not seen:
        return ""
    transforms = ", later ".join(dict.fromkeys(indicator.transform for indicator in seen))
    lead = f"The predictor {dataset.name} ({dataset.source}; {dataset.frequency}, transform {transforms})"
    if context.today:
        return f"{lead} is used up to its newest value."
    if predictor.is_dated_at(context.origins[0]):
        unused = " It has dates, so ahead= is not used." if predictor.ahead else ""
        return f"{lead} is used as it stood on the date of each forecast.{unused}"
    further = f", plus {predictor.ahead} of its own" if predictor.ahead else ""
    return (
        f"{lead} is taken as known up to the period before each origin{further}, in its newest vintage. That is "
        "pseudo-real-time: it or the series has no dates of publication."
    )


def _description(dataset: Dataset, source: SeriesSource, real_time: bool) -> SeriesDescription:
    return SeriesDescription(
        series=dataset.name,
        frequency=dataset.frequency,
        transform=dataset.transform,
        units=dataset.units,
        real_time=real_time,
        title=source.wording.title or "",
        stated_units=source.wording.units or "",
        stand_in=source.source is None and dataset.source != "us-gdp",
        papers_data=source.source is None or dataset.source == "us-gdp",
    )


def _facts(dataset: Dataset, fits: Sequence[Fits], seasons: Sequence[Seasonality], real_time: bool) -> dict[str, str]:
    priors = dict.fromkeys(each.prior for each in fits if each.model.supports("prior"))
    seasonal = sum(each.used for each in seasons)
    return dict(dataset.describe()) | {
        "Units": dataset.units,
        "Prior": ", ".join(priors) or "none",
        "Seasonal terms": f"at {seasonal} of {len(seasons)} origins" if seasonal else "none",
        "Data": "real-time" if real_time else "pseudo-real-time",
    }


def _known(schedule: Schedule, fits: Sequence[Fits], *, final: bool) -> dict[str, str]:
    """The predictors; the outcomes, unless they are meant to follow the newest vintage; and the training samples."""
    known = {}
    for unit in (unit for each in fits for unit in each.units):
        for indicator in unit.indicators:
            held = indicator.values[np.isfinite(indicator.values)]
            known[f"{indicator.name} for {unit.model.label} at {format_period(unit.origin.period)}"] = digest(
                held.tolist()
            )[:8]
    targets = (target for origin in schedule.origins for target in origin.targets if not np.isnan(target.outcome))
    known |= {f"outcome {format_period(target.period)}": digest(target.outcome)[:8] for target in targets if final}
    return known | {
        f"origin {format_period(origin.period)}": digest(origin.values.tolist())[:8] for origin in schedule.origins
    }
