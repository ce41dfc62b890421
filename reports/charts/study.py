"""The charts that compare the forecasters of a study."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from chaincast.reports.charts import drawing
from chaincast.reports.document import Axes
from chaincast.reports.names import NamedForecaster
from chaincast.reports.wording import capitalised, rule_name

_MOST_NAMED = 30  # series along an axis


def forecasts_and_outcomes(
    forecasts: pd.DataFrame,
    history: pd.DataFrame,
    limits: tuple[float, float],
    who: NamedForecaster,
    title: str,
    units: str,
    axes: Axes,
) -> None:
    periods, first, last = sorted({*history.period, *forecasts.target}), forecasts.target.min(), forecasts.target.max()
    # A skipped origin leaves a hole in the bands.
    forecasts = forecasts.set_index("target").reindex([period for period in periods if first <= period <= last])
    x, outcomes = drawing.years(forecasts.index), forecasts.outcome.to_numpy()
    drawing.bands(axes, x, forecasts, drawing.hue(who.place))
    axes.plot(drawing.years(history.period), history.value, color=drawing.GREY, linewidth=0.9, label="latest data")
    axes.plot(x, outcomes, ".", color=drawing.ink(), markersize=5, label="outcome")
    axes.set_ylim(limits)
    drawing.time_axis(axes, periods)
    drawing.mark_beyond(axes, x, outcomes, drawing.ink())
    drawing.label(axes, f"{title}: {who.short}", "", capitalised(units))
    drawing.legend(axes)


def band_range(forecasts: pd.DataFrame, history: pd.DataFrame) -> tuple[float, float]:
    """One scale for all forecasters: the usual values and bands, and any other band that costs little more room."""
    values, ends = [*history.value, *forecasts.drop_duplicates("target").outcome], np.r_[forecasts.q05, forecasts.q95]
    typical = forecasts.q05.median(), forecasts.q95.median()
    low, high = drawing.usual_range(values, keep=typical)
    return drawing.usual_range(values, keep=[*typical, *ends[np.abs(ends - (low + high) / 2) < 0.8 * (high - low)]])


def skill_by_horizon(
    skill: pd.DataFrame, who: Mapping[str, NamedForecaster], title: str, period: str, axes: Axes
) -> None:
    axes.axhline(0, color=drawing.ink(), linewidth=1)
    for label, rows in skill.sort_values("horizon", kind="stable").groupby("model", sort=False):
        look = drawing.look(who[label].place, who[label].short)
        axes.plot(rows.horizon, 100 * rows.skill, linewidth=1.4, markersize=3.5, **look)
    axes.locator_params(axis="x", integer=True)
    drawing.label(axes, title, f"{capitalised(period)}s ahead", "Lead over the naive rule (%)")
    drawing.legend(axes)


def by_day(
    column: str,
    models: Mapping[str, pd.DataFrame],
    rivals: pd.DataFrame,
    who: Mapping[str, NamedForecaster],
    title: str,
    period: str,
    units: str,
    axes: Axes,
) -> None:
    for name, rows in models.items():
        look = drawing.look(who[rows.model.iloc[0]].place, name)
        axes.plot(rows.day, rows[column], linewidth=1.4, markersize=5, **look)
    for label, value in zip(rivals.model, rivals[column], strict=True):
        look = drawing.look(who[label].place, who[label].short) | {"marker": ""}
        axes.axhline(value, linestyle="--", linewidth=1.2, **look)
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])  # from zero, so that a gap of Monte Carlo error looks like none
    axes.locator_params(axis="x", integer=True)
    drawing.label(axes, title, f"Day of the {period}", capitalised(units))
    drawing.legend(axes)


def cumulative(paths: pd.DataFrame, who: Mapping[str, NamedForecaster], units: str, axes: Axes) -> None:
    baseline = who[paths.baseline.iloc[0]]
    axes.axhline(0, linewidth=1, **drawing.look(baseline.place, baseline.short) | {"marker": ""})
    for label, path in paths.groupby("model", sort=False):
        look = drawing.look(who[label].place, who[label].short)
        every = max(1, len(path) // 6)
        axes.plot(drawing.years(path.target), path.cumulative_difference, lw=1.4, ms=4, markevery=every, **look)
    steps, reach = paths.difference.abs(), paths.cumulative_difference.abs().max()
    if np.isfinite(reach) and steps.max() > max(30 * steps.quantile(0.9), reach / 2) and steps.median() > 0:
        first = int(np.ceil(np.log10(steps.quantile(0.9))))
        axes.set_yscale("symlog", linthresh=10.0**first)
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
        units += ", compressed scale"
        drawing.remark(axes, "One jump would flatten all else, so the axis is compressed away from zero.")
    drawing.time_axis(axes, sorted(paths.target.unique()))
    drawing.label(axes, rule_name(paths.rule.iloc[0]), "", f"Cumulative difference ({units})")
    drawing.legend(axes)


def pit_histogram(bins: pd.DataFrame, band: tuple[float, float], place: int, title: str, axes: Axes) -> None:
    edges = [*bins.lower, bins.upper.iloc[-1]]
    axes.axhspan(100 * band[0], 100 * band[1], color=drawing.GREY, alpha=0.3, linewidth=0, label="what chance allows")
    axes.stairs(100 * bins.share, edges, fill=True, color=drawing.hue(place), alpha=0.75)
    axes.vlines(edges[1:-1], 0, 100 * bins.share[1:], color=axes.get_facecolor(), linewidth=1)
    axes.hlines([100 * end for end in band], 0, 1, color=drawing.GREY, linewidth=1, zorder=3)  # the bars hide the band
    axes.axhline(100 / len(bins), color=drawing.ink(), linestyle="--", linewidth=1, label="calibrated")
    axes.set(xlim=(0, 1), ylim=(0, 108 * max(band[1], bins.share.max())))
    drawing.label(axes, title, "PIT (probability)", "Share of outcomes (%)")
    drawing.legend(axes)


def skill_by_series(skill: pd.DataFrame, who: Mapping[str, NamedForecaster], axes: Axes) -> None:
    labels = list(skill.model.unique())
    table = 100 * skill.pivot(index="series", columns="model", values="skill").sort_values(labels[0], ascending=False)
    x = np.arange(len(table))
    axes.set(xlim=(-0.6, len(x) - 0.4), ylim=drawing.usual_range(table.to_numpy().ravel(), keep=[0]))
    axes.axhline(0, color=drawing.ink(), linewidth=1)
    for label in labels:
        look = drawing.look(who[label].place, who[label].short)
        axes.plot(x, table[label].to_numpy(), linestyle="", markersize=5 if len(x) <= _MOST_NAMED else 2, **look)
        drawing.mark_beyond(axes, x, table[label].to_numpy(), look["color"])
    if len(x) <= _MOST_NAMED:
        ticks = [name[:12] + "…" * (len(name) > 12) for name in table.index]
        axes.set_xticks(x, ticks, rotation=90, fontsize=7.5, parse_math=False)
    drawing.label(axes, "", "" if len(x) <= _MOST_NAMED else "Series", "Lead over the naive rule (%)")
    drawing.legend(axes)


def ranks(ranking: pd.DataFrame, who: Mapping[str, NamedForecaster], axes: Axes) -> None:
    for label, rows in ranking.sort_values("horizon", kind="stable").groupby("model", sort=False):
        axes.plot(rows.horizon, rows.mean_rank, markersize=5, **drawing.look(who[label].place, who[label].short))
    axes.set(xlim=(ranking.horizon.min() - 0.5, ranking.horizon.max() + 0.5), ylim=(0.9, ranking.model.nunique() + 0.1))
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    drawing.label(axes, rule_name(ranking.rule.iloc[0]), "Horizon (periods)", "Mean rank (1 is best)")
    drawing.legend(axes)
