"""A rival's statements as forecasts from a run's origins."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from chaincast.data import Origin, Target
from chaincast.data.history import History
from chaincast.data.quantities import VALUE, Levels, is_due
from chaincast.data.rivals import Normal, Point, Quantiles, Rival, Sample, Stated, TwoPiece
from chaincast.errors import ChaincastError
from chaincast.models.predictive.summaries import FINE_LEVELS, ForecastSummary
from chaincast.pipelines.study.forecasts import Forecast, Forecaster
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan import rounds
from chaincast.pipelines.study.plan.models import ModelPlan, SeriesContext
from chaincast.pipelines.study.plan.rival_units import centre, doubt_of_units, from_levels
from chaincast.pipelines.study.settings.tasks import ForecastTask

# A point gets the sd of its maker's newest errors: at most ten years of quarters, and at least two.
_MOST_ERRORS, _LEAST_ERRORS = 40, 8
_FARTHEST = 1e-4  # the level of the quantiles that stand for a distribution's ends
_NO_ROUND = "it has no forecast that was made in that period and by the forecast's date"


@dataclass(frozen=True)
class AlignedRival:
    """A rival in one series' run. `notes` say where it has no forecast, and whether its scale is in doubt."""

    forecaster: Forecaster
    forecasts: tuple[Forecast, ...]
    notes: tuple[Note, ...]
    notices: tuple[str, ...]


def align(rival: Rival, context: SeriesContext, models: Sequence[ModelPlan]) -> AlignedRival:
    if rival.in_levels:
        rival = from_levels(rival, context.dataset, context.task.quantity)
    series, history, origins = context.dataset.name, context.history, context.origins
    description, day = "Past forecasts from elsewhere", history.timing.day
    forecaster = Forecaster(series, rival.name, "rival", description, rival.source, family="rival", day=day)
    counting = rounds.counting(rival.statements, history)
    forecasts, used, notes = [], [], []
    for origin, target in [(each, target) for each in origins for target in each.targets]:
        statement = counting.get((origin.period, target.horizon))
        past_errors = _past_errors(counting, history, origin, target.horizon)
        said = _distribution(statement.forecast, past_errors) if statement else _NO_ROUND
        if isinstance(said, str):
            notes.append(Note(series, "absent", said, rival.name, origin.period, target.period))
        elif statement:
            quantities = {context.task.quantity: _summary(said, target.outcome)}
            if isinstance(context.task, ForecastTask):
                quantities |= _implied(quantities[VALUE], origin.levels, target)
            forecasts.append(
                Forecast(forecaster, origin, target.horizon, quantities, origin.observations, round=statement.round)
            )
            used.append((origin, statement))
    if not forecasts:
        raise ChaincastError(_why_absent(rival, origins, notes))
    notices = [*rival.notices, *rounds.notices(rival.statements, counting, history)]
    warnings = rounds.warnings(rival.statements, used, _newest_data(models))
    notes += [Note(series, "timing", text, rival.name) for text in warnings]
    if any(isinstance(statement.forecast, Point) for statement in counting.values()):
        notices.append(
            "each point becomes a normal forecast, whose sd is the root mean square of its newest "
            f"{_MOST_ERRORS} errors that were known by then."
        )
    stated = {case: statement.forecast for case, statement in counting.items()}
    if doubt := doubt_of_units(stated, context.dataset, context.task.quantity):
        notes.append(Note(series, "scale", doubt, rival.name))
    return AlignedRival(forecaster, tuple(forecasts), tuple(notes), tuple(f"{rival.name}: {text}" for text in notices))


def _newest_data(models: Sequence[ModelPlan]) -> dict[pd.Period, pd.Timestamp]:
    """The day on which the newest data came out that any model saw, by origin."""
    seen = []
    for fit in (fit for model in models for fit in model.fits):
        days = fit.origin.published_on, *(each.published_on for each in fit.predictors)
        seen += [(fit.origin.period, day) for day in days if day is not None]
    return dict(sorted(seen))


def _past_errors(counting: rounds.Counting, history: History, origin: Origin, horizon: int) -> Iterator[float]:
    """The rival's errors at this horizon whose outcomes were out by the origin, the newest first."""
    periods = [period for period, own in counting if own == horizon and period < origin.period]
    for earlier in sorted(periods, reverse=True):
        if not np.isnan(outcome := history.outcome_known_at(origin, earlier, horizon)):
            yield centre(counting[earlier, horizon].forecast) - outcome


def _implied(value: ForecastSummary, levels: Levels, target: Target) -> dict[str, ForecastSummary]:
    """The published figures that one target's value settles by itself. A rival has no paths, and so gives no others."""
    values = np.full((target.horizon, len(FINE_LEVELS)), np.nan)
    values[-1] = value.quantile(FINE_LEVELS.clip(_FARTHEST, 1 - _FARTHEST))
    paths = levels.continued(values)
    figures = {
        name: levels.figure(name, paths, len(paths) - 1) for name in levels.reported if is_due(name, target.period)
    }
    return {name: ForecastSummary.of_paths(each) for name, each in figures.items() if not np.isnan(each).any()}


def _distribution(stated: Stated, past_errors: Iterator[float]) -> Normal | TwoPiece | Quantiles | Sample | str:
    """What was stated, with a point made a normal forecast; or why there is none."""
    if not isinstance(stated, Point):
        return stated
    errors = list(islice(past_errors, _MOST_ERRORS))
    if len(errors) < _LEAST_ERRORS:
        return f"a point needs {_LEAST_ERRORS} past errors for its sd, and fewer were known by then"
    sd = float(np.sqrt(np.mean(np.square(errors))))
    return Normal(stated.value, sd) if sd > 0 else "its past errors are all 0, so a point has no sd"


def _summary(forecast: Normal | TwoPiece | Quantiles | Sample, outcome: float) -> ForecastSummary:
    match forecast:
        case Normal(mean, sd):
            return ForecastSummary.of_normal(mean, sd, outcome)
        case TwoPiece(mode, below, above):
            return ForecastSummary.of_fan(mode, below, above, outcome)
        case Quantiles(levels, values):
            return ForecastSummary.of_quantiles(levels, values, outcome)
        case Sample(values):
            return ForecastSummary.of_sample(values, outcome)


def _why_absent(rival: Rival, origins: Sequence[Origin], notes: Sequence[Note]) -> str:
    first, last = origins[0].period, origins[-1].period
    window = str(first) if first == last else f"{first} to {last}"
    within = [each for each in rival.statements if first <= each.origin <= last]
    if not within:
        span = f"{rival.statements[0].round} to {rival.statements[-1].round}"
        return f"the rival {rival.name} has no round in the window, {window}: its rounds run from {span}."
    if not {each.horizon for each in within} & {target.horizon for target in origins[0].targets}:
        horizons = ", ".join(map(str, sorted({each.horizon for each in within})))
        return f"the rival {rival.name} has none of these --horizons in {window}: it has {horizons}."
    telling = next((note for note in reversed(notes) if note.detail != _NO_ROUND), notes[-1])
    return f"the rival {rival.name} cannot be used in {window}. At {telling.origin}, {telling.detail}."
