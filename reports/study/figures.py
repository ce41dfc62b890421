"""A study's figures."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from chaincast.reports import drawing
from chaincast.reports.document import Axes, Figure, Panel
from chaincast.reports.series import SeriesResults
from chaincast.reports.study.findings import MAIN_RULES
from chaincast.reports.wording import capitalised, rule_name, rule_units, span

_EDGE = "A triangle at the edge stands for a value far off the scale."
_CONTEXT = 12  # periods of history before the first forecast
_LEAST_FOR_HISTOGRAM = 10


def figures(study: SeriesResults) -> Iterator[Figure]:
    for horizon in study.rows("cumulative").horizon.unique():
        yield from _cumulative(study, horizon)
    for row in study.rows("summary").drop_duplicates("horizon").itertuples():  # the first model stands for all
        yield _convergence(study, row.model, row.horizon)
    for horizon in study.horizons:
        yield _real_time(study, horizon)
    yield from _calibration(study)


def _convergence(study: SeriesResults, model: str, horizon: int) -> Figure:
    """The paper's Figure 3."""
    panels = [
        Panel(
            f"scores-{rule}-h{horizon}",
            f"Mean {rule_name(rule)} of each chain against the number of draws, for each approximation.",
            partial(_draw_convergence, study, {"model": model, "horizon": horizon, "rule": rule}),
        )
        for rule in MAIN_RULES
    ]
    caption = (
        "Each dot is one chain's mean score over all origins, and the lines join the averages over chains. A good "
        f"approximation lies low, with its dots close together even on few draws. {_EDGE}"
    )
    return Figure(f"Mean score against the number of draws: {study.heading(model, horizon)}", caption, panels)


def _draw_convergence(study: SeriesResults, cell: dict[str, str | int], axes: Axes) -> None:
    chains, means = study.rows("chain_means", **cell), study.rows("summary", **cell)
    drawing.draws_axis(axes, list(means.draws.unique()))
    axes.set_ylim(_score_range(chains))
    names = means.approximation.unique()
    for name, shift in zip(names, np.exp(drawing.offsets(len(names), 0.3)), strict=True):
        dots, line, hue = chains[chains.approximation == name], means[means.approximation == name], drawing.colour(name)
        axes.plot(dots.draws * shift, dots["mean"], ".", color=hue, alpha=0.45, markersize=5, markeredgewidth=0)
        axes.plot(line.draws * shift, line["mean"], markersize=4, linewidth=1.4, **drawing.style(name))
        drawing.mark_beyond(axes, line.draws.to_numpy() * shift, line["mean"].to_numpy(), hue)
    rule = str(cell["rule"])
    drawing.label(axes, rule_name(rule), "Draws per chain", f"Mean {rule_name(rule)} ({rule_units(rule, study.units)})")
    drawing.legend(axes)


def _score_range(chains: pd.DataFrame) -> tuple[float, float]:
    """One outlier can send the kernel LogS into the hundreds, which must not squash the other approximations."""
    scores = chains["mean"][np.isfinite(chains["mean"])]
    steady = scores[chains.approximation != "kernel"]
    near = scores[scores <= steady.max() + 2 * np.ptp(steady)] if len(steady) else scores
    return drawing.usual_range(near, keep=near) if len(near) else (0.0, 1.0)


def _real_time(study: SeriesResults, horizon: int) -> Figure:
    panels = [
        Panel(
            f"forecasts-{model}-h{horizon}",
            f"{study.source.name} with the 50% and 90% forecast intervals of {model} and the outcomes.",
            partial(_draw_real_time, study, model, horizon),
            wide=True,
        )
        for model in study.models
    ]
    caption = (
        f"Each band was forecast {study.ahead(horizon)}, on {study.timing} data. Dots are the scored outcomes, "
        f"and the grey line is the newest vintage. About one dot in ten should fall outside the light band. {_EDGE}"
    )
    return Figure(f"Forecasts and outcomes: {study.ahead(horizon)}", caption, panels)


def _draw_real_time(study: SeriesResults, model: str, horizon: int, axes: Axes) -> None:
    forecasts, history = study.rows("forecasts", model=model, horizon=horizon), study.rows("history")
    before = history[history.period < forecasts.target.min()].tail(_CONTEXT)
    history = pd.concat([before, history[history.period.between(forecasts.target.min(), forecasts.target.max())]])
    periods = sorted({*history.period, *forecasts.target})
    # A skipped origin leaves a hole in the bands.
    forecasts = forecasts.set_index("target").reindex(
        [period for period in periods if period >= forecasts.target.min()]
    )
    x, outcomes = drawing.years(forecasts.index), forecasts.outcome.to_numpy()
    drawing.bands(axes, x, forecasts, drawing.colour(model))
    axes.plot(drawing.years(history.period), history.value, color="#9aa3ad", linewidth=0.9, label="newest vintage")
    axes.plot(x, outcomes, ".", color=drawing.INK, markersize=5, label="outcome")
    axes.set_ylim(_band_range(study.rows("forecasts", horizon=horizon), history))
    drawing.time_axis(axes, periods)
    drawing.mark_beyond(axes, x, outcomes, drawing.INK)
    drawing.label(axes, f"{study.source.name}: {model}", "Target period", capitalised(study.units))
    drawing.legend(axes)


def _band_range(forecasts: pd.DataFrame, history: pd.DataFrame) -> tuple[float, float]:
    """One scale for all models: the usual values and bands, and any other band that costs little more room."""
    values, ends = [*history.value, *forecasts.drop_duplicates("target").outcome], np.r_[forecasts.q05, forecasts.q95]
    typical = forecasts.q05.median(), forecasts.q95.median()
    low, high = drawing.usual_range(values, keep=typical)
    return drawing.usual_range(values, keep=[*typical, *ends[np.abs(ends - (low + high) / 2) < 0.8 * (high - low)]])


def _cumulative(study: SeriesResults, horizon: int) -> Iterator[Figure]:
    baseline = study.models[0]
    paths = study.rows("cumulative", horizon=horizon, baseline=baseline)
    if paths.target.nunique() < 2:
        return
    panels = [
        Panel(
            f"cumulative-{rule}-h{horizon}",
            f"Cumulative {rule_name(rule)} of each model less that of {baseline}, {span(paths.target)}.",
            partial(_draw_cumulative, paths[paths.rule == rule], rule_units(rule, study.units)),
        )
        for rule in MAIN_RULES
    ]
    caption = (
        f"The running sum of each model's score less that of {baseline}. Where a line falls, that model does better. "
        "A steady slope is a lasting edge, and a jump one period. Where one jump would flatten all else, the "
        "axis is compressed away from zero and says so."
    )
    yield Figure(f"Where the differences come from: {study.ahead(horizon)}", caption, panels)


def _draw_cumulative(paths: pd.DataFrame, units: str, axes: Axes) -> None:
    axes.axhline(0, color=drawing.colour(paths.baseline.iloc[0]), linewidth=1, label=paths.baseline.iloc[0])
    for model, path in paths.groupby("model", sort=False):
        look = {"linewidth": 1.4, "markersize": 4, "markevery": max(1, len(path) // 6), **drawing.style(model)}
        axes.plot(drawing.years(path.target), path.cumulative_difference, **look)
    steps, reach = paths.difference.abs(), paths.cumulative_difference.abs().max()
    if np.isfinite(reach) and steps.max() > max(30 * steps.quantile(0.9), reach / 2) and steps.median() > 0:
        first = int(np.ceil(np.log10(steps.quantile(0.9))))
        axes.set_yscale("symlog", linthresh=10.0**first)
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
        units += ", compressed scale"
    drawing.time_axis(axes, list(paths.target.unique()))
    drawing.label(axes, rule_name(paths.rule.iloc[0]), "Target period", f"Cumulative difference ({units})")
    drawing.legend(axes)


def _calibration(study: SeriesResults) -> Iterator[Figure]:
    panels = [
        Panel(
            f"pit-{model}-h{horizon}",
            f"Histogram of the probability integral transforms of {model}, {study.ahead(horizon)}.",
            partial(_draw_histogram, bins, f"{model}, {study.ahead(horizon)}"),
        )
        for (horizon, model), bins in study.rows("pit_histogram").groupby(["horizon", "model"], sort=False)
        if bins.cases.sum() >= _LEAST_FOR_HISTOGRAM
    ]
    caption = (
        "The PIT is the probability that the forecast gave to values below the outcome. Calibrated forecasts give bars "
        "near the dashed line. A hump means that they are too wide, a U too narrow, and a slope that they are biased."
    )
    if panels:
        yield Figure("Calibration", caption, panels)


def _draw_histogram(bins: pd.DataFrame, title: str, axes: Axes) -> None:
    hue = drawing.colour(bins.model.iloc[0])
    axes.bar(
        bins.lower, 100 * bins.share, bins.upper - bins.lower, align="edge", color=hue, alpha=0.75, edgecolor="white"
    )
    axes.axhline(100 / len(bins), color=drawing.INK, linestyle="--", linewidth=1)
    axes.set_xlim(0, 1)
    drawing.label(axes, title, "PIT (probability)", "Share of outcomes (%)")
