"""A forecast's fan charts, and its regimes."""

from collections.abc import Iterator, Sequence
from functools import partial

from chaincast.reports.charts import drawing
from chaincast.reports.charts import forecast as charts
from chaincast.reports.content.forecast.quantity import Quantity
from chaincast.reports.content.forecast.results import ForecastResults
from chaincast.reports.document import Figure, Panel
from chaincast.reports.names import MODELLED

_SHOWN = {"quarterly": 32, "monthly": 48, "annual": 25}  # periods of history before the fan
_YEARS_SHOWN = 10
_ALT = "Fan chart of {} by {}: recent values, then the median and central intervals."


def fans(forecast: ForecastResults, quantity: Quantity) -> Figure:
    """A fan chart of the quantity for each forecaster, all on one scale."""
    shown = _YEARS_SHOWN if quantity.key == "calendar-year" else _SHOWN[forecast.description.frequency]
    labels, panels = quantity.forecasts.model.unique(), []
    for label in labels:
        who = forecast.forecasters[label]
        name = f"fan-{who.slug}" if quantity.key == MODELLED else f"{quantity.key}-{who.slug}"
        title = f"{forecast.title}: {who.short}"
        draw = partial(charts.fan, _fan(quantity, label, shown), who.place, title, quantity.units)
        panels.append(Panel(name, _ALT.format(quantity.subject, who.name), draw, wide=len(labels) == 1))
    return Figure(f"Fan chart of {quantity.subject}", _caption([quantity]), panels)


def fans_of_series(forecasts: Sequence[ForecastResults]) -> Figure:
    """A fan chart of each series' headline quantity, by its first model."""
    panels = []
    for forecast in forecasts:
        leading = forecast.leading
        who = forecast.forecasters[leading.rows[0].model]
        fan = _fan(leading, who.label, _SHOWN[forecast.description.frequency] // 2)
        title = forecast.title + f": {who.short}" * (len(forecast.forecasters) > 1)
        draw = partial(charts.fan, fan, who.place, title, leading.short_units)
        panels.append(Panel(f"fan-{forecast.source.slug}", _ALT.format(leading.subject, who.name), draw))
    return Figure("The outlook for each series", _caption([forecast.leading for forecast in forecasts]), panels)


def _fan(quantity: Quantity, model: str, shown: int) -> charts.Fan:
    """One model's fan after `shown` periods of history, on a scale that suits every model's."""
    every, scenarios, earlier = quantity.forecasts, quantity.scenarios, quantity.shifts
    history = quantity.history.tail(shown)
    ends = [*history.value.tail(1), *every.q05, *every.q95, *scenarios.q50, *earlier.previous_q50]
    limits = drawing.usual_range(history.value.dropna() if history.value.notna().any() else ends, keep=ends)
    own, scenarios, earlier = (rows[rows.model == model] for rows in (every, scenarios, earlier))
    return charts.Fan(history, own, scenarios, earlier, limits)


def _caption(shown: Sequence[Quantity]) -> str:
    caption = (
        "The plain line is the past. Each coming value should fall in the dark band half of the time, and in the "
        "light one nine times in ten."
    )
    if any(len(quantity.scenarios) for quantity in shown):
        caption += " The bands are the baseline's, and each line with marks is the median under a scenario."
    if any(len(quantity.shifts) for quantity in shown):
        caption += " The dashed line is the median of the earlier forecast."
    return caption


def regimes(forecast: ForecastResults) -> Iterator[Figure]:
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
