"""What each scenario imposes, how unusual that is, and how the forecasts under it differ from the baseline."""

from collections.abc import Iterator, Sequence

import pandas as pd

from chaincast.reports import names
from chaincast.reports.content.forecast import periods
from chaincast.reports.content.forecast.quantity import QUANTILES, Quantity
from chaincast.reports.content.forecast.results import ForecastResults
from chaincast.reports.content.records import Record, grouped, of_first_model, records, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Section, Table
from chaincast.reports.names import BASELINE
from chaincast.reports.wording import as_typed, capitalised, chance_of, in_words, period_name, signed

_CAVEAT = "A scenario shows what has gone together in the past, not cause and effect."
_MOST_NAMED = 6  # series in a sentence


def _imposed(forecast: ForecastResults) -> list[Record]:
    """The rows of `conditions.csv` for all series of the run, by the first model that took each scenario."""
    every = records(forecast.results.conditions) if "conditions" in forecast.results.tables else []
    return [row for rows in grouped(every, "scenario").values() for row in of_first_model(rows)]


def _sibling(forecast: ForecastResults, series: str) -> SeriesResults:
    """Any series of the same run, by its name."""
    (source,) = (each for each in forecast.results.run.data if each.name == series)
    return SeriesResults(forecast.results, source)


def _sentences(forecasts: Sequence[ForecastResults]) -> Iterator[str]:
    """A paragraph for each scenario, about the headline quantities of these series."""
    effects: dict[str, list[str]] = {}
    conditions = _imposed(forecasts[0])
    for forecast in forecasts:
        for name, rows in grouped(records(forecast.leading.scenarios), "scenario").items():
            effects.setdefault(name, [])
            is_set = where(conditions, scenario=name, series=forecast.source.name)
            if not is_set or len(forecasts) == 1:  # among several, a series that is set is no finding
                effects[name].append(_largest_effect(forecast.leading, of_first_model(rows)))
    for name, clauses in effects.items():
        own = where(conditions, scenario=name)
        said = [f"The scenario “{name}” sets {_conditions(forecasts[0], own)}."] if own else []
        if clauses:
            opening = "Under it" if said else f"Under the scenario “{name}”"
            said.append(f"{opening}, where the gap to the baseline is widest, {'; '.join(clauses[:_MOST_NAMED])}.")
        if own and pd.notna(own[0].path_p_value):
            chance = in_words(chance_of(own[0].path_p_value))
            said.append(f"The baseline gives a path at least so far from its centre a chance of {chance}.")
        yield " ".join(said)
    if effects:
        yield _CAVEAT


def _conditions(forecast: ForecastResults, conditions: list[Record]) -> str:
    in_time, clauses = sorted(conditions, key=lambda row: row.period), []
    for (series, quantity), rows in grouped(in_time, "series", "quantity").items():
        own = _sibling(forecast, series)
        unit = "%" * names.is_percent(own.description, quantity)
        about = "about " * any(row.sd > 0 for row in rows)
        ends = [f"{about}{as_typed(row.value)}{unit} in {period_name(row.period)}" for row in rows]
        path = f"on a path from {ends[0]} to {ends[-1]}" if len(ends) > 1 else f"to {ends[0]}"
        if len(ends) > 1 and all(row.value == rows[0].value for row in rows):
            path = f"to {ends[0]}, and keeps it there until {period_name(rows[-1].period)}"
        clauses.append(f"{own.subject(quantity)} {path}")
    return "; it sets ".join(clauses)


def _largest_effect(quantity: Quantity, rows: list[Record]) -> str:
    row = max(rows, key=lambda row: abs(row.q50 - row.baseline))
    under, baseline = quantity.spoken(row.q50), quantity.spoken(row.baseline)
    if under == baseline:
        return f"{quantity.subject} hardly moves"
    return f"{quantity.subject} is {under} in {period_name(row.period)}, against {baseline}"


def section(forecasts: Sequence[ForecastResults]) -> Section:
    rows = [row for forecast in forecasts for row in _rows(forecast)]
    caption = "The baseline's median, and how far each scenario's lies above (+) or below (−) it."
    header = "Series", "Figure", "Forecaster", "Scenario"
    tables = periods.tables("Scenarios against the baseline", caption, header, rows, "scenarios")
    return Section("Scenarios", [*_sentences(forecasts), *tables], in_terminal=True)


def _rows(forecast: ForecastResults) -> Iterator[periods.Row]:
    for group in forecast.published_together:
        cells: dict[tuple[str, str], dict[str, str]] = {}
        for quantity in group:
            for row in records(quantity.scenarios):
                cells.setdefault((row.model, ""), {})[row.period] = quantity.number(row.baseline)
                gap = signed(quantity.number(row.q50 - row.baseline))
                cells.setdefault((row.model, row.scenario), {})[row.period] = gap
        several = len({model for model, _ in cells}) > 1
        for (model, scenario), own in cells.items():
            figure = "" if scenario else group[0].short_units
            labels = forecast.series_name, figure, forecast.short(model) * several, scenario or BASELINE
            yield periods.Row(labels, own)


def details(forecasts: Sequence[ForecastResults]) -> list[Table]:
    """The tables of what was imposed, and of the whole range of each headline forecast under each scenario."""
    return [_conditions_table(forecasts[0]), _ranges(forecasts)]


def _conditions_table(forecast: ForecastResults) -> Table:
    rows = [
        [
            *(row.scenario, capitalised(_sibling(forecast, row.series).subject(row.quantity)), row.period),
            *(as_typed(row.value), as_typed(row.sd) if row.sd > 0 else "fixed"),
            chance_of(row.pit) if pd.notna(row.pit) else "–",
        ]
        for row in _imposed(forecast)
    ]
    caption = "The last column is the chance that the baseline gives to a value below the one imposed."
    header = "Scenario", "Figure", "Period", "Value", "sd", "Chance of less"
    return Table("What the scenarios impose", caption, header, rows, 3, "conditions")


def _ranges(forecasts: Sequence[ForecastResults]) -> Table:
    rows = [
        [row.scenario, forecast.series_name, forecast.short(row.model), row.period, *forecast.leading.quantiles(row)]
        for forecast in forecasts
        for row in records(forecast.leading.scenarios)
    ]
    caption = "Of the figure that leads each series' forecast. scenarios.csv has every figure, and every 5% step."
    header = "Scenario", "Series", "Forecaster", "Period", *QUANTILES.values()
    return Table("Forecasts under each scenario", caption, header, rows, 4, "scenario-quantiles")
