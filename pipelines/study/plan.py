"""From sources and settings to the units of work."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from chaincast import data
from chaincast.data import Dataset, ReadOptions, Schedule, Unreadable, spell
from chaincast.data.loading import Source as DataSource
from chaincast.errors import ChaincastError
from chaincast.pipelines.storage.manifest import Source, digest
from chaincast.pipelines.study.settings import Settings
from chaincast.pipelines.study.unit import Unit


@dataclass(frozen=True)
class SeriesPlan:
    """One series' work, or the `cause` for which it has none. The vintages themselves are not kept."""

    source: Source
    units: tuple[Unit, ...] = ()
    skipped: tuple[tuple[str, str], ...] = ()
    history: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    cause: str = ""


def plan(
    sources: Sequence[DataSource], options: ReadOptions, settings: Settings, *, keep_draws: bool = False
) -> list[SeriesPlan]:
    """With no source, the default dataset. Among several series one may fail; if all do, that is an error."""
    plans = [_plan_series(dataset, settings, keep_draws) for dataset in _datasets(sources, options)]
    if not any(each.units for each in plans):
        others = f" Nor can any of the other {len(plans) - 1} series be used." if len(plans) > 1 else ""
        raise ChaincastError(plans[0].cause + others)
    return plans


def _datasets(sources: Sequence[DataSource], options: ReadOptions) -> Iterator[Dataset | Unreadable]:
    """Each series in turn, with a number after a name that was taken."""
    if not sources:
        yield data.load_default(options)
    seen: Counter[str] = Counter()
    for source in sources:
        for dataset in _series_of(source, options):
            seen[dataset.name] += 1
            yield (
                dataset if seen[dataset.name] == 1 else replace(dataset, name=f"{dataset.name} ({seen[dataset.name]})")
            )


def _series_of(source: DataSource, options: ReadOptions) -> Iterator[Dataset | Unreadable]:
    try:
        return data.load_each(source, options)
    except ChaincastError as error:
        name = os.fspath(source) if isinstance(source, str | os.PathLike) else type(source).__name__
        return iter([Unreadable(name, str(error))])


def _plan_series(dataset: Dataset | Unreadable, settings: Settings, keep_draws: bool) -> SeriesPlan:
    if isinstance(dataset, Unreadable):
        return SeriesPlan(Source(dataset.name, "", {}), cause=dataset.cause)
    try:
        schedule = _schedule(dataset, settings)
    except ChaincastError as error:
        return SeriesPlan(Source(dataset.name, dataset.fingerprint, {}), cause=str(error))
    prior = settings.prior_for(dataset)
    units = tuple(
        Unit(dataset.name, model, prior, origin, settings, keep_draws)
        for model in settings.model
        for origin in schedule.origins
    )
    facts = dict(dataset.describe()) | {"Units": dataset.units, "Prior": prior}
    facts["Data"] = "real-time" if dataset.real_time else "pseudo-real-time"
    known = _known(schedule, final=settings.release != "latest" or not dataset.real_time)
    source = Source(dataset.name, dataset.fingerprint, known, facts, [*dataset.notices, *schedule.notices])
    return SeriesPlan(source, units, schedule.skipped, dataset.transformed.series().copy())


def _schedule(dataset: Dataset, settings: Settings) -> Schedule:
    horizons, lags = settings.horizons, settings.lags
    if settings.threshold is not None:
        return Schedule((data.newest_origin(dataset, horizons=horizons, lags=lags),), (), ())
    first, last = settings.first_origin, settings.last_origin
    return data.schedule(dataset, first=first, last=last, horizons=horizons, release=settings.release, lags=lags)


def _known(schedule: Schedule, *, final: bool) -> dict[str, str]:
    """The outcomes, unless they are meant to follow the newest vintage, and then the training samples."""
    targets = (target for origin in schedule.origins for target in origin.targets if not np.isnan(target.outcome))
    known = {f"outcome {spell(target.period)}": digest(target.outcome)[:8] for target in targets if final}
    return known | {f"origin {spell(origin.period)}": digest(origin.values.tolist())[:8] for origin in schedule.origins}
