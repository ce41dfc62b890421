"""A forecast's fan charts, and its regimes."""

from collections.abc import Iterator
from functools import partial

from chaincast.reports.charts import drawing
from chaincast.reports.charts import forecast as charts
from chaincast.reports.content.forecast.quantities import MODELLED, Quantity
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Figure, Panel

_SHOWN = {"quarterly": 32, "monthly": 48, "annual": 25}  # periods of history before the fan
_YEARS_SHOWN = 10


def fans(forecast: SeriesResults, quantity: Quantity) -> Figure:
    """A fan chart of the quantity for each forecaster, all on one scale."""
    every, panels = quantity.forecasts, []
    shown = _YEARS_SHOWN if quantity.key == "calendar-year" else _SHOWN[forecast.description.frequency]
    history = quantity.history.tail(shown)
    ends = [*history.value.tail(1), *every.q05, *every.q95]
    limits = drawing.usual_range(history.value.dropna() if history.value.notna().any() else ends, keep=ends)
    for label, rows in every.groupby("model", sort=False):
        who = forecast.forecasters[label]
        name = f"fan-{who.slug}" if quantity.key == MODELLED else f"{quantity.key}-{who.slug}"
        alt = f"Fan chart of {quantity.subject} by {who.name}: recent values, then the median and central intervals."
        draw = partial(charts.fan, rows, history, limits, who, forecast.title, quantity.units)
        panels.append(Panel(name, alt, draw, wide=every.model.nunique() == 1))
    caption = (
        "The plain line is the past. Each coming value should fall in the dark band half of the time, and in the "
        "light one nine times in ten."
    )
    return Figure(f"Fan chart of {quantity.subject}", caption, panels)


def regimes(forecast: SeriesResults) -> Iterator[Figure]:
    """The chart of the regimes' probabilities, with a panel for each kind, since models may differ in what switches."""
    every = forecast.rows("regimes")
    panels: list[Panel] = []
    for name, rows in every.groupby("regime", sort=False):
        alt = f"The probability of the {name} regime in each period from {rows.period.iloc[0]} on."
        draw = partial(charts.regime_probabilities, rows, forecast.forecasters, forecast.title)
        panels.append(Panel(f"regimes-{len(panels) + 1}" if panels else "regimes", alt, draw, wide=True))
    caption = (
        "The model takes the series to switch between two regimes. This is the probability of one of them, judged "
        "with hindsight from all the data. The forecast starts from the last value."
    )
    if panels:
        yield Figure(f"The {every.regime.iloc[0]} regime", caption, panels)
