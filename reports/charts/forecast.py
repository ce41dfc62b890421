"""The charts of a forecast."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from chaincast.reports.charts import drawing
from chaincast.reports.document import Axes
from chaincast.reports.names import NamedForecaster
from chaincast.reports.wording import capitalised

_QUANTILES = ["q05", "q25", "q50", "q75", "q95"]


def fan(
    rows: pd.DataFrame,
    history: pd.DataFrame,
    limits: tuple[float, float],
    who: NamedForecaster,
    title: str,
    units: str,
    axes: Axes,
) -> None:
    last = history.tail(1)
    anchor = last.assign(**dict.fromkeys(_QUANTILES, last.value))
    fan = pd.concat([part[["period", *_QUANTILES]] for part in (anchor, rows) if len(part)])
    x = drawing.years(history.period)
    axes.plot(x, history.value, color=drawing.ink(), linewidth=1.2)
    drawing.bands(axes, drawing.years(fan.period), fan, drawing.hue(who.place))
    axes.set_ylim(limits)
    drawing.time_axis(axes, [*history.period, *rows.period])
    drawing.mark_beyond(axes, x, history.value.to_numpy(), drawing.ink())
    drawing.label(axes, f"{title}: {who.short}", "", capitalised(units))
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
