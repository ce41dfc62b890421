"""A study's figures about the forecasters."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from chaincast.pipelines.results import chance_band
from chaincast.reports.charts import study as charts
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Figure, Panel
from chaincast.reports.wording import MAIN_RULES, PERIODS, rule_name, rule_units, span

_CONTEXT = 12  # periods of history before the first forecast
_LEAST_FOR_HISTOGRAM = 10
_LEAST_HORIZONS_FOR_A_LINE = 3


def real_time(study: SeriesResults, horizon: int) -> Figure:
    every, history = study.rows("forecasts", horizon=horizon), study.rows("history")
    earlier = (history.period < every.target.min()).sum()
    history = history[history.period <= every.target.max()].iloc[max(0, earlier - _CONTEXT) :]
    limits, panels = charts.band_range(every, history), []
    for label, rows in every.groupby("model", sort=False):
        who = study.forecasters[label]
        alt = f"{study.title} and the 50% and 90% intervals of {who.name}, {study.ahead(horizon)}."
        draw = partial(charts.forecasts_and_outcomes, rows, history, limits, who, study.series_name, study.units)
        panels.append(Panel(f"forecasts-{who.slug}-h{horizon}", alt, draw, wide=len(study.forecasters) <= 2))
    caption = (
        f"Each band was forecast {study.ahead(horizon)}, on {study.timing} data. Dots are the scored outcomes, and the "
        "grey line is the series as it stands today. About one dot in ten should fall outside the light band."
    )
    if study.description.quantity == "level" and study.description.real_time:
        caption += " Bands and dots are in the units of their own day, so a new base year parts them from the line."
    return Figure(f"Forecasts and outcomes, {study.ahead(horizon)}", caption, panels)


def by_horizon(study: SeriesResults) -> Iterator[Figure]:
    skill = study.rows("skill")
    if skill.empty or skill.horizon.nunique() < _LEAST_HORIZONS_FOR_A_LINE or not np.isfinite(skill.skill).any():
        return
    draw = partial(
        charts.skill_by_horizon, skill, study.forecasters, study.series_name, PERIODS[study.description.frequency]
    )
    panel = Panel("skill", "Each forecaster's lead over the better naive rule, at every horizon.", draw, wide=True)
    caption = "Above the line, a forecaster's CRPS is below that of the better naive rule, on its own cases."
    yield Figure("Skill at every horizon", caption, [panel])


def cumulative(study: SeriesResults, horizon: int) -> Iterator[Figure]:
    baseline = next(iter(study.forecasters.values()))
    paths = study.rows("cumulative", horizon=horizon, baseline=baseline.label)
    if paths.target.nunique() < 2:
        return
    panels = [
        Panel(
            f"cumulative-{rule}-h{horizon}",
            f"Cumulative {rule_name(rule)} of each forecaster less that of {baseline.name}, {study.ahead(horizon)}, "
            f"{span(paths.target)}.",
            partial(charts.cumulative, rows, study.forecasters, rule_units(rule, study.units_of_a_miss)),
        )
        for rule, rows in paths[paths.rule.isin(MAIN_RULES)].groupby("rule", sort=False)
    ]
    caption = (
        f"The running sum of each forecaster's score less that of {baseline.name}. Where a line falls, that forecaster "
        "does better. A steady slope is a lasting edge, and a jump one period."
    )
    yield Figure(f"Where the differences come from, {study.ahead(horizon)}", caption, panels)


def calibration(study: SeriesResults) -> Figure:
    histograms, panels = study.rows("pit_histogram"), []
    for (horizon, label), bins in histograms.groupby(["horizon", "model"], sort=False):
        who, cases = study.forecasters[label], int(bins.cases.sum())
        if horizon in study.horizons and cases >= _LEAST_FOR_HISTOGRAM:
            title = f"{who.short}, {study.ahead(horizon)}"
            alt = f"Histogram of the probability integral transforms of {who.name}, {study.ahead(horizon)}."
            draw = partial(charts.pit_histogram, bins, chance_band(cases, len(bins)), who.place, title)
            panels.append(Panel(f"pit-{who.slug}-h{horizon}", alt, draw))
    caption = (
        "The PIT is the probability that the forecast gave to values below the outcome. Calibrated forecasts give bars "
        "near the dashed line, and chance alone takes at most one bar in twenty out of the grey band. A hump means "
        "that the forecasts are too wide, a U too narrow, and a slope that they are biased."
    )
    if study.horizons[-1] > 1:
        caption += " Beyond the first horizon forecasts overlap, so chance allows more than the band shows."
    return Figure("Where the outcomes fell within the forecasts", caption, panels)
