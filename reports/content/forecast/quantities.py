"""What a forecast is of: the series as it was modelled, and the figures that its paths imply."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from chaincast.reports import names
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.names import MODELLED
from chaincast.reports.wording import beside, percent


@dataclass(frozen=True, eq=False)
class Quantity:
    """A figure that is forecast. `forecasts` has `model`, `period` and quantiles; `history` has `period`, `value`.

    `subject` names it in a sentence. Its numbers get three digits of `spread`, or as many as `error` allows.
    """

    key: str
    heading: str
    subject: str
    units: str
    is_percent: bool
    forecasts: pd.DataFrame
    history: pd.DataFrame
    spread: float
    error: float = math.nan

    def number(self, value: float) -> str:
        return beside(value, self.spread, self.error)

    def spoken(self, value: float) -> str:
        return self.number(value) + "%" * self.is_percent


def modelled(forecast: SeriesResults) -> Quantity:
    rows = forecast.rows("forecasts").rename(columns={"target": "period"})
    return Quantity(
        key=MODELLED,
        heading="As modelled",
        subject=forecast.subject(MODELLED),
        units=forecast.units,
        is_percent=forecast.description.transform in ("growth", "yoy"),
        forecasts=rows,
        history=forecast.rows("history"),
        spread=(rows.q95 - rows.q05).max() or rows.sd.max() or 1.0,
        error=rows.mc_error.max(),
    )


def implied(forecast: SeriesResults) -> list[Quantity]:
    """The quantities that the paths imply, without those that would only repeat what was modelled, or each other."""
    description, found = forecast.description, []
    headings = {"year-on-year": "Year on year"}
    if description.frequency != "annual":
        headings["calendar-year"] = "Calendar years"
    if description.transform != "none":
        headings["level"] = "The level"
    for key, heading in headings.items():
        rows, history = forecast.rows("implied", quantity=key), forecast.rows("implied_history", quantity=key)
        if len(rows):
            is_percent = key == "year-on-year" or (key != "level" and description.transform not in names.ADDITIVE)
            # Two digits of the narrowest interval, and for a rate at least the one decimal that offices print.
            widths = (rows.q95 - rows.q05)[rows.q95 > rows.q05]
            spread = 10 * widths.min() if len(widths) else 1.0
            spread = min(spread, 10) if is_percent else spread
            subject, units = forecast.subject(key), names.units(description, key)
            found.append(Quantity(key, heading, subject, units, is_percent, rows, history, spread))
    return found


def in_order(forecast: SeriesResults) -> list[Quantity]:
    """The quantities of a forecast, with the headline first: the one that people publish."""
    return sorted([modelled(forecast), *implied(forecast)], key=lambda each: each.key != forecast.headline)


def threshold(forecast: SeriesResults) -> float | None:
    """The threshold, or None where it means nothing: zero, for a logarithm or a series that was never negative."""
    value, transform = forecast.rows("forecasts").threshold.iloc[0], forecast.description.transform
    never_negative = transform == "none" and not (forecast.rows("history").value < 0).any()
    return None if value == 0 and (never_negative or transform == "log") else value


def chance_below(row: Any) -> str:
    """The chance below the threshold as a percentage, which is never none or all, whatever floating point says."""
    return percent(min(max(row.probability_below, 1e-9), 1 - 1e-9))
