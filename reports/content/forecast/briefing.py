"""The front page of a forecast of several series: their answers, one table of them all, and a fan chart of each."""

from collections.abc import Iterator, Sequence

import pandas as pd

from chaincast.reports import names
from chaincast.reports.content.forecast import changes, events, figures, periods, quantities, scenarios
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Block, Section, Table
from chaincast.reports.wording import capitalised, joined, period_name

MOST_SERIES = 12  # that get a sentence and a chart; more would not be a briefing
_PUBLISHED_PERIODS = 3  # at most, for a series that reaches further than the others


def contents(forecasts: Sequence[SeriesResults]) -> tuple[list[str], list[Block], list[Section]]:
    """The findings, the lead and the sections."""
    results, who = forecasts[0].results, names.forecasters(forecasts[0].results)
    asked = results.events if "events" in results.tables else pd.DataFrame()
    findings = list(events.sentences(asked, who, name_series=True))
    outlook: list[Block] = list(_outlook(forecasts))
    sections = [
        scenarios.section(forecasts),
        events.section(asked, who, name_series=True),
        Section("What has changed", list(changes.across_series(forecasts))),
        Section("The forecasts with their ranges", [_ranges(forecasts), *scenarios.details(forecasts)], folded=True),
    ]
    if len(forecasts) > MOST_SERIES:  # so long a table would push the warnings out of sight
        return [_rising(forecasts), *findings], [], [Section("Every series", outlook), *sections]
    charts = Section("The fan charts", [figures.fans_of_series(forecasts)])
    return [*map(_answer, forecasts), *findings], outlook, [charts, *sections]


def _answer(forecast: SeriesResults) -> str:
    """One series' latest figure, and its first model's nearest and farthest forecast."""
    leading = quantities.in_order(forecast)[0]
    ends = leading.of_first_model.iloc[[0, -1]].itertuples()
    ahead = joined(f"{leading.with_range(row)} for {period_name(row.period)}" for row in ends)
    subject = leading.subject if leading.subject == forecast.series_name else capitalised(leading.subject)
    latest = "".join(
        f" was {leading.published(row.value)}{leading.sign} in {period_name(row.period)}, and" for row in leading.latest
    )
    return " ".join([f"{subject}{latest} is forecast at {ahead}.", *changes.at_the_end(forecast, leading)])


def _rising(forecasts: Sequence[SeriesResults]) -> str:
    leading = [quantities.in_order(forecast)[0] for forecast in forecasts]
    higher = sum(row.value < each.of_first_model.q50.iloc[0] for each in leading for row in each.latest)
    return f"For {higher} of {len(forecasts)} series, the nearest central forecast is above the latest figure."


def _outlook(forecasts: Sequence[SeriesResults]) -> Iterator[Table]:
    """The medians by period and by calendar year, after the newest published figures."""
    several, rows = any(len(forecast.forecasters) > 1 for forecast in forecasts), []
    newest = [(each.description.frequency, each.rows("history").period.iloc[-1]) for each in forecasts]
    for forecast in forecasts:
        first = min(period for frequency, period in newest if frequency == forecast.description.frequency)
        for group in quantities.published_together(forecast):
            past = group[0].history.dropna().tail(_PUBLISHED_PERIODS if group[0].key != "calendar-year" else 1)
            past = past[past.period >= min(first, past.period.max())] if len(past) else past
            known = {row.period: f"{group[0].published(row.value)}*" for row in past.itertuples()}
            for model in group[0].forecasts.model.unique():
                now = dict(known)
                before: dict[str, str] = {}
                for quantity in group:
                    own, moved = quantity.forecasts, changes.shifts(forecast, quantity)
                    now |= {row.period: quantity.number(row.q50) for row in own[own.model == model].itertuples()}
                    moved = moved[moved.model == model]
                    before |= {row.period: quantity.number(row.previous_q50) for row in moved.itertuples()}
                who = forecast.short(model) * several
                rows.append(periods.Row([forecast.series_name, group[0].short_units, who], now, forecast.address))
                rows.append(periods.Row([forecast.series_name, "Earlier forecast", who], before))
    caption = "Medians. * marks a published figure."
    if any(len(group) > 1 for forecast in forecasts for group in quantities.published_together(forecast)):
        caption += " A calendar year's figure is the year's mean or, for a rate of change, the growth of that mean."
    if any(each.headline == names.MODELLED and each.description.transform == "growth" for each in forecasts):
        caption += " Growth on the previous period is the change in the logarithm."
    yield from periods.tables("The central forecasts", caption, ("Series", "Figure", "Forecaster"), rows, "outlook")


def _ranges(forecasts: Sequence[SeriesResults]) -> Table:
    rows, is_short = [], len(forecasts) > MOST_SERIES
    for forecast in forecasts:
        leading = quantities.in_order(forecast)[0]
        for row in (leading.forecasts.drop_duplicates("model") if is_short else leading.forecasts).itertuples():
            values = [leading.number(getattr(row, name)) for name in quantities.QUANTILES]
            rows.append([forecast.series_name, forecast.short(row.model), leading.short_units, row.period, *values])
    header = "Series", "Forecaster", "Figure", "Period", *quantities.QUANTILES.values()
    caption = "A heading such as 5% is the chance of an outcome below that value."
    title = "The nearest forecast of each series" if is_short else "Each series, period by period"
    return Table(title, caption, header, rows, 4, "quantiles").without_repeats("Forecaster")
