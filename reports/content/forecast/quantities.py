"""What a forecast is of: the series as it was modelled, and the figures that its paths imply."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from chaincast.reports import names
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.names import MODELLED
from chaincast.reports.wording import as_typed, beside

QUANTILES = {"q05": "5%", "q25": "25%", "q50": "Median", "q75": "75%", "q95": "95%"}
_MOST_PUBLISHED_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class Quantity:
    """A figure that is forecast. `forecasts` has `model`, `period` and quantiles; `history` has `period`, `value`.

    `subject` names it in a sentence. Its numbers get three digits of `spread`, or as many as `error` allows.
    """

    key: str
    heading: str
    subject: str
    units: str
    short_units: str
    is_percent: bool
    forecasts: pd.DataFrame
    history: pd.DataFrame
    spread: float
    error: float = math.nan

    def number(self, value: float) -> str:
        return beside(value, self.spread, self.error)

    def spoken(self, value: float) -> str:
        return self.number(value) + self.sign

    def with_range(self, row: Any) -> str:
        """A forecast's median, with its 90% interval in brackets."""
        return f"{self.spoken(row.q50)} ({self.spoken(row.q05)} to {self.spoken(row.q95)})"

    def published(self, value: float) -> str:
        """A figure that is out, which no Monte Carlo error blurs: with the source's decimals, if it has only a few."""
        if self.is_percent:
            return beside(value, min(self.spread, 10))
        recent = self.history.value.dropna().tail(24)
        if not np.allclose(recent.round(_MOST_PUBLISHED_DECIMALS), recent, rtol=1e-12, atol=1e-9):
            return beside(value, self.spread)
        has_decimals = (recent.round() != recent.round(_MOST_PUBLISHED_DECIMALS)).any()
        text = as_typed(round(value, _MOST_PUBLISHED_DECIMALS) + 0.0)
        return f"{text}.0" if has_decimals and "." not in text else text

    @property
    def sign(self) -> str:
        return "%" * self.is_percent

    @property
    def latest(self) -> list[Any]:
        """The newest row of the history, if it has a value."""
        return list(self.history.tail(1).dropna(subset="value").itertuples())

    @property
    def of_first_model(self) -> pd.DataFrame:
        return self.forecasts[self.forecasts.model == self.forecasts.model.iloc[0]]


def modelled(forecast: SeriesResults) -> Quantity:
    rows = forecast.rows("forecasts").rename(columns={"target": "period"})
    spread = (rows.q95 - rows.q05).max() or rows.sd.max() or 1.0
    return Quantity(
        key=MODELLED,
        heading="As modelled",
        subject=forecast.subject(MODELLED),
        units=forecast.units,
        short_units=names.short_units(forecast.description, MODELLED),
        is_percent=names.is_percent(forecast.description, MODELLED),
        forecasts=rows,
        history=forecast.rows("history"),
        spread=spread,
        error=min(rows.mc_error.max(), spread / 100),  # that of a far tail, which is not to blur the median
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
            is_percent = names.is_percent(description, key)
            # Two digits of the narrowest interval, and for a rate at least the one decimal that offices print.
            widths = (rows.q95 - rows.q05)[rows.q95 > rows.q05]
            spread = 10 * widths.min() if len(widths) else 1.0
            spread = min(spread, 10) if is_percent else spread
            words = forecast.subject(key), names.units(description, key), names.short_units(description, key)
            found.append(Quantity(key, heading, *words, is_percent, rows, history, spread))
    return found


@lru_cache(maxsize=32)  # a briefing asks for each of its series many times
def in_order(forecast: SeriesResults) -> list[Quantity]:
    """The quantities of a forecast, with the headline first: the one that people publish."""
    return sorted([modelled(forecast), *implied(forecast)], key=lambda each: each.key != forecast.headline)


def published_together(forecast: SeriesResults) -> list[list[Quantity]]:
    """The headline and the calendar years, as one row of a table; or as two, if only one of them is a percentage."""
    leading, *others = in_order(forecast)
    years = [each for each in others if each.key == "calendar-year"]
    is_alike = all(each.is_percent == leading.is_percent for each in years)
    return [[leading, *years]] if is_alike else [[leading], years]


def under_scenarios(forecast: SeriesResults, quantity: Quantity) -> pd.DataFrame:
    """A quantity's rows of `scenarios.csv`, each with the median of its `baseline`."""
    rows = forecast.rows("scenarios", quantity=quantity.key)
    if rows.empty:
        return pd.DataFrame(columns=["scenario", "model", "period", "q50", "baseline"])
    return rows.merge(quantity.forecasts[["model", "period", "q50"]].rename(columns={"q50": "baseline"}))


def threshold(forecast: SeriesResults) -> float | None:
    """The threshold, or None where it means nothing: zero, for a logarithm or a series that was never negative."""
    value, transform = forecast.rows("forecasts").threshold.iloc[0], forecast.description.transform
    never_negative = transform == "none" and not (forecast.rows("history").value < 0).any()
    return None if value == 0 and (never_negative or transform == "log") else value
