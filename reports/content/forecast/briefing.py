"""The front page of a forecast of several series: their answers, one table of them all, and a fan chart of each."""

from collections.abc import Iterator, Sequence

import pandas as pd

from chaincast.reports import names
from chaincast.reports.content.forecast import changes, events, figures, periods, scenarios
from chaincast.reports.content.forecast.quantity import QUANTILES
from chaincast.reports.content.forecast.results import ForecastResults
from chaincast.reports.content.records import firsts, grouped, of_first_model, records, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Block, Section, Table
from chaincast.reports.wording import capitalised, joined, period_name

MOST_SERIES = 12  # that get a sentence and a chart; more would not be a briefing
_PUBLISHED_PERIODS = 3  # at most, for a series that reaches further than the others


def contents(series: Sequence[SeriesResults]) -> tuple[list[str], list[Block], list[Section]]:
    """The briefing's findings, lead and sections."""
    forecasts = [ForecastResults(each.results, each.source) for each in series]
    results, who = forecasts[0].results, names.forecasters(forecasts[0].results)
    asked = results.events if "events" in results.tables else pd.DataFrame()
    findings = list(events.sentences(asked, who, name_series=True))
    outlook: list[Block] = list(_outlook(forecasts))
    sections = [
        scenarios.section(forecasts),
        events.section(asked, who, name_series=True),
        Section("What has changed", [changes.across_series(forecasts)]),
        Section("The forecasts with their ranges", [_ranges(forecasts), *scenarios.details(forecasts)], folded=True),
    ]
    if len(forecasts) > MOST_SERIES:  # so long a table would push the warnings out of sight
        return [_rising(forecasts), *findings], [], [Section("Every series", outlook), *sections]
    charts = Section("The fan charts", [figures.fans_of_series(forecasts)])
    return [*map(_answer, forecasts), *findings], outlook, [charts, *sections]


def _answer(forecast: ForecastResults) -> str:
    """One series' latest figure, and its first model's nearest and farthest forecast."""
    leading, rows = forecast.leading, of_first_model(forecast.leading.rows)
    ahead = joined(f"{leading.with_range(row)} for {period_name(row.period)}" for row in (rows[0], rows[-1]))
    opening = leading.subject if leading.subject == forecast.series_name else capitalised(leading.subject)
    if latest := leading.latest:
        opening += f" was {leading.published(latest.value)}{leading.sign} in {period_name(latest.period)}, and"
    return " ".join([f"{opening} is forecast at {ahead}.", *changes.at_the_end(leading)])


def _rising(forecasts: Sequence[ForecastResults]) -> str:
    leading = [forecast.leading for forecast in forecasts]
    higher = sum(each.latest.value < each.rows[0].q50 for each in leading if each.latest)
    return f"For {higher} of {len(forecasts)} series, the nearest central forecast is above the latest figure."


def _outlook(forecasts: Sequence[ForecastResults]) -> Iterator[Table]:
    """The medians by period and by calendar year, after the newest published figures."""
    several, rows = any(len(forecast.forecasters) > 1 for forecast in forecasts), []
    newest = [(each.description.frequency, each.rows("history").period.iloc[-1]) for each in forecasts]
    for forecast in forecasts:
        first = min(period for frequency, period in newest if frequency == forecast.description.frequency)
        for group in forecast.published_together:
            past = records(group[0].history.dropna().tail(1 if group[0].key == "calendar-year" else _PUBLISHED_PERIODS))
            past = [row for row in past if row.period >= first] or past[-1:]
            for model in grouped(group[0].rows, "model"):
                now = {row.period: f"{group[0].published(row.value)}*" for row in past}
                before: dict[str, str] = {}
                for quantity in group:
                    now |= {row.period: quantity.number(row.q50) for row in where(quantity.rows, model=model)}
                    moved = where(records(quantity.shifts), model=model)
                    before |= {row.period: quantity.number(row.previous_q50) for row in moved}
                who = forecast.short(model) * several
                rows.append(periods.Row([forecast.series_name, group[0].short_units, who], now, forecast.address))
                rows.append(periods.Row([forecast.series_name, "Earlier forecast", who], before))
    caption = "Medians. * marks a published figure."
    if any(len(group) > 1 for forecast in forecasts for group in forecast.published_together):
        caption += " A calendar year's figure is the year's mean or, for a rate of change, the growth of that mean."
    if any(each.headline == names.MODELLED and each.description.transform == "growth" for each in forecasts):
        caption += " Growth on the previous period is the change in the logarithm."
    yield from periods.tables("The central forecasts", caption, ("Series", "Figure", "Forecaster"), rows, "outlook")


def _ranges(forecasts: Sequence[ForecastResults]) -> Table:
    rows, is_short = [], len(forecasts) > MOST_SERIES
    for forecast in forecasts:
        leading = forecast.leading
        for row in firsts(leading.rows, "model") if is_short else leading.rows:
            labels = forecast.series_name, forecast.short(row.model), leading.short_units, row.period
            rows.append([*labels, *leading.quantiles(row)])
    header = "Series", "Forecaster", "Figure", "Period", *QUANTILES.values()
    caption = "A heading such as 5% is the chance of an outcome below that value."
    title = "The nearest forecast of each series" if is_short else "Each series, period by period"
    return Table(title, caption, header, rows, 4, "quantiles").without_repeats("Forecaster")
