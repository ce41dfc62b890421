"""The refits that lead from an earlier forecast to today's, by taking in one change after another."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from chaincast.data import Origin, Vintages, transforms
from chaincast.data.information import Target
from chaincast.data.predictors import AlignedPredictor
from chaincast.data.quantities import LEVEL, Levels
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.plan.previous import PreviousForecast
from chaincast.pipelines.study.settings.tasks import ForecastTask


class Refits(NamedTuple):
    """Today's model on the `earlier` data, and on the same periods as `revised` since.

    Where a change is absent, two stages are one and the same fit, and so its part of the shift is exactly zero.
    """

    earlier: FitTask
    revised: FitTask


def of_fit(fit: FitTask, previous: Mapping[str, PreviousForecast]) -> Refits | None:
    """A fit's refits. None if the earlier forecast lacks one of its series, or has no coming period in common."""
    if any(name not in previous or previous[name].origin <= own.origin.start for name, own in fit.by_series.items()):
        return None
    if pd.Period(previous[fit.forecaster.series].forecasts.target.max()) < fit.origin.period:
        return None
    earlier, revised = (_refit(fit, previous, as_revised=stage) for stage in (False, True))
    if revised.key == replace(fit, scenarios=()).key:
        revised = fit
    elif revised.key != earlier.key:  # common random numbers, so that a small revision is not lost in the noise
        streams = {name: each.request.seeds.fit for name, each in earlier.by_series.items()}
        system = tuple(each._replace(streams=streams[each.name]) for each in revised.system)
        revised = replace(revised, streams=streams[fit.forecaster.series], system=system)
    return Refits(revised if revised.key == earlier.key else earlier, revised)


def _refit(fit: FitTask, previous: Mapping[str, PreviousForecast], *, as_revised: bool) -> FitTask:
    series, today = fit.forecaster.series, {name: each.origin for name, each in fit.by_series.items()}
    elapsed = max((origin.period - previous[name].origin).n for name, origin in today.items())
    task = ForecastTask(tuple(range(1, elapsed + max(fit.task.horizons) + 1))) if elapsed else fit.task
    origins = {name: _origin(origin, previous[name], task.horizons, as_revised) for name, origin in today.items()}
    return replace(
        fit,
        origin=origins[series],
        system=tuple(each._replace(origin=origins[each.name]) for each in fit.system),
        task=task,
        predictors=tuple(_as_far_as_seen(each, fit.model.shown_label, previous[series]) for each in fit.predictors),
        keep_draws=False,
        scenarios=(),
    )


def _origin(today: Origin, previous: PreviousForecast, horizons: tuple[int, ...], as_revised: bool) -> Origin:
    """The earlier forecast's origin, under today's `--start` and `--exclude`."""
    levels = today.levels.past(LEVEL)[: previous.origin - 1]
    if len(previous.levels):
        levels = levels.reindex(previous.levels.index) if as_revised else previous.levels
    periods = pd.period_range(levels.first_valid_index(), previous.origin - 1)
    published = Vintages(periods, (today.vintage,), levels.reindex(periods).to_numpy()[:, None])
    values = pd.Series(transforms.apply(today.levels.transform, published).values[:, 0], periods)
    if previous.levels.empty and not as_revised:  # its folder has only the transformed values
        values = previous.values.reindex(periods)
    values = values.mask(periods.isin(today.excluded))[today.start :]
    values = values[values.first_valid_index() :]
    return replace(
        today,
        period=previous.origin,
        start=values.index[0],
        values=values.to_numpy(),
        levels=Levels(published.values[:, 0], periods[-1], today.levels.transform),
        targets=tuple(Target(horizon, previous.origin + (horizon - 1), np.nan, "") for horizon in horizons),
    )


def _as_far_as_seen(predictor: AlignedPredictor, model: str, previous: PreviousForecast) -> AlignedPredictor:
    """A predictor's newer values are new data. Its earlier vintage was not stored, so its revisions remain."""
    newest = previous.predictors.get((model, predictor.name))
    seen = predictor.means[predictor.means.index.astype(str) <= newest] if newest else ()
    return replace(predictor, means=seen) if len(seen) else predictor
