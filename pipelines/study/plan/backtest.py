"""The study behind `--backtest`: a forecast's own models at the newest origins, in the headline quantity."""

from dataclasses import replace

from chaincast.data.history import History
from chaincast.data.quantities import GROWTH, LEVEL, VALUE
from chaincast.data.window import MIN_TRAINING
from chaincast.pipelines.study.plan.models import SeriesContext
from chaincast.pipelines.study.plan.seasonality import Seasonality
from chaincast.pipelines.study.settings.tasks import StudyTask


def context_of(today: SeriesContext, count: int, lags: int) -> SeriesContext:
    """The context of a study of the newest `count` origins that have an outcome, or of as many as there are.

    An origin needs the usual number of training values or, in a short series, half of today's.
    """
    (origin,), horizons = today.origins, today.task.horizons
    headline = origin.levels.headline(today.seasons[0].used)
    is_modelled = headline == {"none": LEVEL, "growth": GROWTH}.get(origin.levels.transform)
    task = StudyTask(horizons, quantity=VALUE if is_modelled else headline, is_backtest=True)
    history = _past(today.history, task.quantity)
    rows = history.scorable_rows(min(horizons), lags, least=min(MIN_TRAINING, origin.observations // 2))
    origins = tuple(history.origin(row, horizons) for row in rows[-count:])
    seasons = tuple(Seasonality.at(each, today.sample.seasonal) for each in origins)
    system = tuple(replace(each, history=_past(each.history, VALUE)) for each in today.system)
    return replace(today, task=task, history=history, origins=origins, seasons=seasons, system=system)


def _past(history: History, quantity: str) -> History:
    """A forecast's history as a study sees it. Its data are cut at `--as-of` already."""
    return replace(history, quantity=quantity, timing=replace(history.timing, as_of=None, newest=False))
