"""The chances of a forecast's events as `events.csv`, and notes on those that a forecaster cannot give."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from chaincast.data.periods import format_periods
from chaincast.data.quantities import is_due
from chaincast.pipelines.study.evaluate.listings import period_of
from chaincast.pipelines.study.forecasts import Forecast
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan.series import SeriesPlan

COLUMNS = ["series", "model", "event", "period", "probability", "probability_by", "scenario"]


def table(plan: SeriesPlan, forecasts: Sequence[Forecast], scenario: str = "") -> pd.DataFrame:
    """An event that joins several series is listed under none of them."""
    rows = []
    for event in plan.events:
        series = "" if len(event.series) > 1 else plan.name
        for each in (each for each in forecasts if event.text in each.chances):
            key, chance = each.key, each.chances[event.text]
            period = period_of(event.dated_by, key.target)
            rows.append((series, key.model, event.text, period, chance.probability, chance.probability_by, scenario))
    return pd.DataFrame(rows, columns=COLUMNS)


def absences(plan: SeriesPlan, forecasts: Sequence[Forecast]) -> Iterator[Note]:
    """Notes on the coming periods for which a forecaster gives no chance of an event."""
    coming = pd.period_range(plan.origins[0].period, plan.origins[0].targets[-1].period)
    for model, event in product(dict.fromkeys(each.key.model for each in forecasts), plan.events):
        due = np.all([is_due(clause.quantity, coming) for clause in event.clauses], axis=0)
        answered = [each.key.target for each in forecasts if each.key.model == model and event.text in each.chances]
        if len(lacking := coming[due & ~coming.isin(answered)]):
            lack = f"it gives no chance of '{event.text}' for {format_periods(lacking)}"
            yield Note(plan.name, "event", f"{lack}, since it has no paths of all that this rests on", model)
