"""The charts of a forecast."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from chaincast.reports.charts import drawing
from chaincast.reports.document import Axes
from chaincast.reports.names import NamedForecaster
from chaincast.reports.wording import capitalised

_QUANTILES = ["q05", "q25", "q50", "q75", "q95"]


class Fan(NamedTuple):
    """What a fan chart shows of one forecaster. `scenarios` and `earlier` may have no rows."""

    history: pd.DataFrame
    forecasts: pd.DataFrame
    scenarios: pd.DataFrame
    earlier: pd.DataFrame
    limits: tuple[float, float]


def fan(shown: Fan, place: int, title: str, units: str, axes: Axes) -> None:
    history = _with_gaps(shown.history)
    x = drawing.years(history.period)
    axes.plot(x, history.value, color=drawing.ink(), linewidth=1.2)
    rows = _joined_to(history, shown.forecasts)
    drawing.bands(axes, drawing.years(rows.period), rows, drawing.hue(place))
    if len(shown.earlier):
        look = {"color": drawing.ink(), "linewidth": 1, "marker": "_" if len(shown.earlier) == 1 else ""}
        axes.plot(drawing.years(shown.earlier.period), shown.earlier.previous_q50, "--", label="earlier", **look)
    for number, (name, own) in enumerate(shown.scenarios.groupby("scenario", sort=False), place + 1):
        rows = _joined_to(history, own)
        marked = slice(len(rows) - len(own), None)
        axes.plot(drawing.years(rows.period), rows.q50, lw=1.2, ms=3, markevery=marked, **drawing.look(number, name))
    axes.set_ylim(shown.limits)
    drawing.time_axis(axes, [*history.period, *shown.forecasts.period])
    drawing.mark_beyond(axes, x, history.value.to_numpy(), drawing.ink())
    drawing.label(axes, title, "", capitalised(units))
    drawing.legend(axes)


def _with_gaps(history: pd.DataFrame) -> pd.DataFrame:
    """The history with an empty row for each period that it lacks, so that no line is drawn across one."""
    if history.empty:
        return history
    periods = pd.period_range(pd.Period(history.period.iloc[0]), pd.Period(history.period.iloc[-1])).astype(str)
    return history.set_index("period").reindex(pd.Index(periods, name="period")).reset_index()


def _joined_to(history: pd.DataFrame, forecasts: pd.DataFrame) -> pd.DataFrame:
    """The forecasts, after a row for the newest published value if they follow straight on from it."""
    last, rows = history.tail(1), forecasts[["period", *_QUANTILES]]
    if last.empty or pd.Period(last.period.iloc[0]) + 1 != pd.Period(rows.period.iloc[0]):
        return rows
    return pd.concat([last[["period"]].assign(**dict.fromkeys(_QUANTILES, last.value)), rows])


def event(chances: pd.DataFrame, who: Mapping[str, NamedForecaster], title: str, axes: Axes) -> None:
    """A line for each model and scenario. Where there is only one, the chance by each period is drawn too."""
    lines, several = chances.groupby(["model", "scenario"], sort=False), chances.model.nunique() > 1
    for place, ((model, scenario), rows) in enumerate(lines):
        name = ", ".join(filter(None, [who[model].short * several, scenario])) or "baseline"
        x, look = drawing.years(rows.period), drawing.look(place, name if len(lines) > 1 else "in that period")
        axes.plot(x, 100 * rows.probability, linewidth=1.4, markersize=4, clip_on=False, **look)
        if len(lines) == 1 < len(rows):
            axes.plot(x, 100 * rows.probability_by, "--", color=look["color"], lw=1, label="at least once by then")
    axes.set_ylim(0, 102)
    drawing.time_axis(axes, sorted(chances.period.unique()))
    drawing.label(axes, title, "", "Chance (%)")
    drawing.legend(axes)


def regime_probabilities(regimes: pd.DataFrame, who: Mapping[str, NamedForecaster], title: str, axes: Axes) -> None:
    for label, rows in regimes.groupby("model", sort=False):
        x, look = drawing.years(rows.period), drawing.look(who[label].place, who[label].short) | {"marker": ""}
        axes.fill_between(x, np.zeros(len(x)), 100 * rows.probability, color=look["color"], alpha=0.16, linewidth=0)
        axes.plot(x, 100 * rows.probability, linewidth=1.1, **look)
    axes.set_ylim(0, 102)
    drawing.time_axis(axes, list(regimes.period.unique()))
    drawing.label(axes, title, "", f"Probability of the {regimes.regime.iloc[0]} regime (%)")
    drawing.legend(axes)


def earlier_and_new(shifts: pd.DataFrame, who: NamedForecaster, title: str, units: str, axes: Axes) -> None:
    x = np.arange(len(shifts))
    for name, prefix, offset, hue in (
        ("earlier", "previous_", -0.12, drawing.GREY),
        ("new", "", 0.12, drawing.hue(who.place)),
    ):
        axes.vlines(x + offset, shifts[f"{prefix}q05"], shifts[f"{prefix}q95"], color=hue, linewidth=2, alpha=0.6)
        axes.plot(x + offset, shifts[f"{prefix}q50"], "o", color=hue, markersize=4.5, label=name)
    step = -(-len(x) // 4)
    axes.set_xticks(x[::step], list(shifts.target)[::step])
    axes.set_xlim(-0.6, len(x) - 0.4)
    drawing.label(axes, f"{title}: {who.short}", "", capitalised(units))
    drawing.legend(axes)
