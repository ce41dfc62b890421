"""What each scenario imposes, how unusual that is, and how the forecasts under it differ from the baseline."""

from collections.abc import Iterator, Sequence

import pandas as pd

from chaincast.reports import names
from chaincast.reports.content.forecast import periods, quantities
from chaincast.reports.content.forecast.quantities import Quantity
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Section, Table
from chaincast.reports.names import BASELINE
from chaincast.reports.wording import as_typed, capitalised, chance_of, period_name, signed

_CAVEAT = "A scenario shows what has gone together in the past, not cause and effect."
_MOST_NAMED = 6  # series in a sentence


def _imposed(forecast: SeriesResults) -> pd.DataFrame:
    """The rows of `conditions.csv` for all series of the run, by the first model that took each scenario."""
    if "conditions" not in forecast.results.tables:
        return pd.DataFrame(columns=["scenario", "series", "model", "quantity"])
    rows = forecast.results.conditions
    return rows[rows.model == rows.groupby("scenario").model.transform("first")]


def _sibling(forecast: SeriesResults, series: str) -> SeriesResults:
    """Any series of the same run, by its name."""
    (source,) = (each for each in forecast.results.run.data if each.name == series)
    return SeriesResults(forecast.results, source)


def _sentences(forecasts: Sequence[SeriesResults]) -> Iterator[str]:
    """A paragraph for each scenario, about the headline quantities of these series."""
    effects: dict[str, list[str]] = {}
    conditions = _imposed(forecasts[0])
    for forecast in forecasts:
        leading = quantities.in_order(forecast)[0]
        for name, rows in quantities.under_scenarios(forecast, leading).groupby("scenario", sort=False):
            rows = rows[rows.model == rows.model.iloc[0]]
            own = conditions[(conditions.scenario == name) & (conditions.series == forecast.source.name)]
            effects.setdefault(name, [])
            if own.empty or len(forecasts) == 1:  # among several, a series that is set is no finding
                effects[name].append(_largest_effect(leading, rows))
    for name, clauses in effects.items():
        own = conditions[conditions.scenario == name]
        said = [f"The scenario “{name}” sets {_conditions(forecasts[0], own)}."] if len(own) else []
        if clauses:
            opening = "Under it" if said else f"Under the scenario “{name}”"
            said.append(f"{opening}, where the gap to the baseline is widest, {'; '.join(clauses[:_MOST_NAMED])}.")
        if len(own) and pd.notna(chance := own.path_p_value.iloc[0]):
            odds = chance_of(chance).replace("<", "less than ")
            said.append(f"The baseline gives a path at least so far from its centre a chance of {odds}.")
        yield " ".join(said)
    if effects:
        yield _CAVEAT


def _conditions(forecast: SeriesResults, conditions: pd.DataFrame) -> str:
    clauses = []
    for (series, quantity), rows in conditions.sort_values("period").groupby(["series", "quantity"], sort=False):
        own = _sibling(forecast, series)
        unit = "%" * names.is_percent(own.description, quantity)
        about = "about " * bool(rows.sd.gt(0).any())
        ends = [f"{about}{as_typed(row.value)}{unit} in {period_name(row.period)}" for row in rows.itertuples()]
        path = f"on a path from {ends[0]} to {ends[-1]}" if len(ends) > 1 else f"to {ends[0]}"
        if len(ends) > 1 and rows.value.nunique() == 1:
            path = f"to {ends[0]}, and keeps it there until {period_name(rows.period.iloc[-1])}"
        clauses.append(f"{own.subject(quantity)} {path}")
    return "; it sets ".join(clauses)


def _largest_effect(quantity: Quantity, rows: pd.DataFrame) -> str:
    row = rows.loc[(rows.q50 - rows.baseline).abs().idxmax()]
    under, baseline = quantity.spoken(row.q50), quantity.spoken(row.baseline)
    if under == baseline:
        return f"{quantity.subject} hardly moves"
    return f"{quantity.subject} is {under} in {period_name(row.period)}, against {baseline}"


def section(forecasts: Sequence[SeriesResults]) -> Section:
    rows = [row for forecast in forecasts for row in _rows(forecast)]
    caption = "The baseline's median, and how far each scenario's lies above (+) or below (−) it."
    header = "Series", "Figure", "Forecaster", "Scenario"
    tables = periods.tables("Scenarios against the baseline", caption, header, rows, "scenarios")
    return Section("Scenarios", [*_sentences(forecasts), *tables], in_terminal=True)


def _rows(forecast: SeriesResults) -> Iterator[periods.Row]:
    for group in quantities.published_together(forecast):
        cells: dict[tuple[str, str], dict[str, str]] = {}
        for quantity in group:
            for row in quantities.under_scenarios(forecast, quantity).itertuples():
                cells.setdefault((row.model, ""), {})[row.period] = quantity.number(row.baseline)
                gap = signed(quantity.number(row.q50 - row.baseline))
                cells.setdefault((row.model, row.scenario), {})[row.period] = gap
        several = len({model for model, _ in cells}) > 1
        for (model, scenario), own in cells.items():
            figure = "" if scenario else group[0].short_units
            labels = forecast.series_name, figure, forecast.short(model) * several, scenario or BASELINE
            yield periods.Row(labels, own)


def details(forecasts: Sequence[SeriesResults]) -> Iterator[Table]:
    """The tables of what was imposed, and of the whole range of each headline forecast under each scenario."""
    rows = [
        [
            *(row.scenario, capitalised(_sibling(forecasts[0], row.series).subject(row.quantity)), row.period),
            *(as_typed(row.value), as_typed(row.sd) if row.sd > 0 else "fixed"),
            chance_of(row.pit) if pd.notna(row.pit) else "–",
        ]
        for row in _imposed(forecasts[0]).itertuples()
    ]
    if rows:
        caption = "The last column is the chance that the baseline gives to a value below the one imposed."
        header = "Scenario", "Figure", "Period", "Value", "sd", "Chance of less"
        yield Table("What the scenarios impose", caption, header, rows, 3, "conditions")
    rows = [
        [
            *(row.scenario, forecast.series_name, forecast.short(row.model), row.period),
            *(leading.number(getattr(row, name)) for name in quantities.QUANTILES),
        ]
        for forecast in forecasts
        for leading in quantities.in_order(forecast)[:1]
        for row in quantities.under_scenarios(forecast, leading).itertuples()
    ]
    if rows:
        caption = "Of the figure that leads each series' forecast. scenarios.csv has every figure, and every 5% step."
        headings = "Scenario", "Series", "Forecaster", "Period", *quantities.QUANTILES.values()
        yield Table("Forecasts under each scenario", caption, headings, rows, 4, "scenario-quantiles")
