"""The chances of the events that a user asked about, without a scenario and under each."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from chaincast.reports.charts import forecast as charts
from chaincast.reports.content.forecast import periods
from chaincast.reports.content.records import grouped, of_first_model, records
from chaincast.reports.document import Figure, Panel, Section
from chaincast.reports.names import BASELINE, NamedForecaster
from chaincast.reports.wording import chance_of, joined, period_name

Forecasters = Mapping[str, NamedForecaster]


def _by_event(events: pd.DataFrame, name_series: bool) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each event's rows under its name, which on request begins with that of its series."""
    if events.empty:
        return
    for (event, series), rows in events.groupby(["event", "series"], sort=False):
        is_plain = not name_series or not series or f"{series}:" in event
        yield event if is_plain else f"{series}: {event}", rows


def sentences(events: pd.DataFrame, who: Forecasters, *, name_series: bool = False) -> Iterator[str]:
    """Each event's chance by the first model: in the first, the likeliest and the last period, and in any."""
    for name, every in _by_event(events, name_series):
        scenarios = grouped(of_first_model(records(every)), "scenario")
        baseline = scenarios.pop("")
        by = f", by {who[baseline[0].model].name}," if every.model.nunique() > 1 else ""
        named = baseline[0], max(baseline, key=lambda row: row.probability), baseline[-1]
        chances = joined(f"{chance_of(row.probability)} in {period_name(row.period)}" for row in named)
        said = f"The chance of “{name}”{by} is {chances}."
        if len(baseline) > 1:
            said += f" The chance that it happens at least once by then is {chance_of(baseline[-1].probability_by)}."
        if under := [f"{chance_of(rows[-1].probability_by)} under “{each}”" for each, rows in scenarios.items()]:
            said += f" That becomes {joined(under)}."
        yield said


def section(events: pd.DataFrame, who: Forecasters, *, name_series: bool = False) -> Section:
    panels: list[Panel] = []
    rows, several = [], len(events) > 0 and events.model.nunique() > 1
    for name, every in _by_event(events, name_series):
        has_scenarios = (every.scenario != "").any()
        alt = f"The chance of the event “{name}” in each coming period."
        panels.append(Panel(f"event-{len(panels) + 1}", alt, partial(charts.event, every, who, name)))
        for (model, scenario), own in every.groupby(["model", "scenario"], sort=False):
            labels = [name, who[model].short * several, (scenario or BASELINE) if has_scenarios else ""]
            chances = dict(zip(own.period, map(chance_of, own.probability), strict=True))
            rows.append(periods.Row(labels, chances, total=chance_of(own.probability_by.iloc[-1])))
    caption = "“Any” is the chance that the event happens in at least one of the periods that are forecast."
    tables = periods.tables("The chance of each event", caption, ("Event", "Forecaster", "Scenario"), rows, "events")
    figure = Figure("The chances, period by period", "Each mark is the chance of the event in that period.", panels)
    return Section("Events", [*tables, figure], in_terminal=True)
