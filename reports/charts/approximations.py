"""The charts that compare the four approximations: in a study, for draws from elsewhere, and in the simulations."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from chaincast.reports.charts import drawing
from chaincast.reports.document import Axes
from chaincast.reports.wording import APPROXIMATIONS, rule_name, rule_units

_MOST_TICKS = 12
_SIZES = 50, 250, 1_000, 5_000, 20_000, 50_000


def convergence(chains: pd.DataFrame, means: pd.DataFrame, rule: str, units: str, axes: Axes) -> None:
    drawing.draws_axis(axes, list(means.draws.unique()))
    axes.set_ylim(_score_range(chains))
    names = means.approximation.unique()
    for name, shift in zip(names, np.exp(drawing.offsets(len(names), 0.3)), strict=True):
        dots, line, hue = chains[chains.approximation == name], means[means.approximation == name], drawing.colour(name)
        x, y = line.draws.to_numpy() * shift, line["mean"].to_numpy()
        axes.plot(dots.draws.to_numpy() * shift, dots["mean"].to_numpy(), ".", color=hue, alpha=0.45, ms=5, mew=0)
        axes.plot(x, y, markersize=4, linewidth=1.4, **drawing.style(name))
        drawing.mark_beyond(axes, x, y, hue)
    drawing.label(axes, rule_name(rule), "Draws per chain", f"Mean {rule_name(rule)} ({units})")
    drawing.legend(axes)


def _score_range(chains: pd.DataFrame) -> tuple[float, float]:
    """The limits of the score axis. One outlier can send the kernel LogS into the hundreds, far from the others."""
    scores = chains["mean"][np.isfinite(chains["mean"])]
    steady = scores[chains.approximation != "kernel"]
    near = scores[scores <= steady.max() + 2 * np.ptp(steady)] if len(steady) else scores
    return drawing.usual_range(near, keep=near) if len(near) else (0.0, 1.0)


def scores_by_target(scores: pd.DataFrame, axes: Axes) -> None:
    targets, names, rule = scores.target.unique(), scores.approximation.unique(), scores.rule.iloc[0]
    axes.set(xlim=(-0.6, len(targets) - 0.4), ylim=drawing.usual_range(scores.score))
    for name, shift in zip(names, drawing.offsets(len(names), 0.6), strict=True):
        x, y = np.arange(len(targets)) + shift, scores.score[scores.approximation == name].to_numpy()
        axes.plot(x, y, linestyle="", markersize=4 if len(targets) < 50 else 2, **drawing.style(name))
        drawing.mark_beyond(axes, x, y, drawing.colour(name))
    ticks = range(0, len(targets), -(-len(targets) // _MOST_TICKS))
    labels = [targets[tick][:16] + "…" * (len(targets[tick]) > 16) for tick in ticks]
    axes.set_xticks(ticks, labels, rotation=40, ha="right", fontsize=8)
    drawing.label(axes, rule_name(rule), "Target", f"Score ({rule_units(rule, 'units of the outcome')})")
    drawing.legend(axes)


def divergences(summary: pd.DataFrame, rule: str, axes: Axes) -> None:
    rows = summary[(summary.rule == rule) & summary.draws.isin(_SIZES)]
    names = rows.approximation.unique()
    for name, shift in zip(names, np.exp(drawing.offsets(len(names), 0.6)), strict=True):
        own = rows[rows.approximation == name]
        _bars(axes, own.draws * shift, own, linewidth=0.7, **drawing.style(name))
    drawing.draws_axis(axes, _SIZES)
    _finish(axes, rule_name(rule), "Draws", rule)


def few_draws(summary: pd.DataFrame, kernel_draws: int, rule: str, axes: Axes) -> None:
    by_rule = summary[summary.rule == rule]
    rows = by_rule[(by_rule.approximation == "mixture") & (by_rule.draws <= 1000)]
    (kernel,) = by_rule["median"][(by_rule.approximation == "kernel") & (by_rule.draws == kernel_draws)]
    _bars(axes, rows.draws, rows, linestyle="", **drawing.style("mixture"))
    axes.axhline(kernel, color=drawing.colour("kernel"), label=f"kernel density, {kernel_draws:,} draws")
    _finish(axes, rule_name(rule), "Draws", rule)


def thinning(rows: pd.DataFrame, strategies: Mapping[tuple[int, int], str], axes: Axes) -> None:
    name, rule, alphas = rows.approximation.iloc[0], rows.rule.iloc[0], rows.alpha.unique()
    looks = {"marker": "o", "markerfacecolor": "white"}, {"marker": "s", "markerfacecolor": "white"}, {"marker": "s"}
    for ((draws, step), label), shift, look in zip(strategies.items(), drawing.offsets(3, 0.6), looks, strict=True):
        own = rows[(rows.draws == draws) & (rows.thinning == step)]
        _bars(axes, np.arange(len(alphas)) + shift, own, linestyle="", color=drawing.colour(name), label=label, **look)
    axes.set_xticks(range(len(alphas)), [f"{alpha:g}" for alpha in alphas])
    _finish(axes, f"{rule_name(rule)}, {APPROXIMATIONS[name]}", "Persistence α", rule)


def crps_values(check: pd.DataFrame, axes: Axes) -> None:
    ends = np.array([check.draws / 1.2, check.draws * 1.2]), np.array([check.numerical, check.exact])
    axes.plot(*ends, color=drawing.colour("mixture"), marker=".", markersize=3, linewidth=0.7, alpha=0.7)
    drawing.draws_axis(axes, list(check.draws.unique()))
    drawing.label(axes, "CRPS", "Draws", "CRPS (growth, % a year)")


def crps_times(timing: pd.DataFrame, axes: Axes) -> None:
    axes.plot(timing.draws, timing.exact_seconds, "x", color=drawing.ink(), markersize=4, label="exact")
    axes.plot(timing.draws, timing.numerical_seconds, ".", color=drawing.colour("mixture"), label="numerical")
    drawing.draws_axis(axes, list(timing.draws.unique()))
    drawing.log_axis(axes)
    drawing.label(axes, "Computing time", "Draws", "Time for one chain (seconds)")
    drawing.legend(axes)


def _bars(axes: Axes, x: Any, rows: pd.DataFrame, **look: Any) -> None:
    axes.vlines(x, rows.p10, rows.p90, color=look["color"], linewidth=1.1)
    axes.plot(x, rows["median"], markersize=4.5, **look)


def _finish(axes: Axes, title: str, x: str, rule: str) -> None:
    drawing.log_axis(axes)
    drawing.label(axes, title, x, f"Divergence ({rule_units(rule, 'units of the outcome')})")
    drawing.legend(axes)
