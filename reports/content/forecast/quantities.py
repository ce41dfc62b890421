"""What a forecast is of: the series as it was modelled, and the figures that its paths imply."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from chaincast.reports.content.series import SeriesResults
from chaincast.reports.wording import beside, percent

MODELLED = "modelled"
_ADDITIVE = "none", "diff", "diff-of-diff"  # their calendar-year figure is a mean, and not its growth
_SUBJECTS = {
    "none": "{title}",
    "diff": "the change in {title}",
    "log": "the logarithm of {title}",
    "growth": "{annualised}growth in {title}",
    "yoy": "log growth on a year earlier in {title}",
    "diff-of-diff": "the second difference of {title}",
}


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
    rows, description = forecast.rows("forecasts").rename(columns={"target": "period"}), forecast.description
    annualised = "" if description.frequency == "annual" else "annualised "
    subject = _SUBJECTS.get(description.transform, "the change in the growth of {title}")
    return Quantity(
        key=MODELLED,
        heading="As modelled",
        subject=subject.format(title=forecast.title, annualised=annualised),
        units=forecast.units,
        is_percent=description.transform in ("growth", "yoy"),
        forecasts=rows,
        history=forecast.rows("history"),
        spread=(rows.q95 - rows.q05).max() or rows.sd.max() or 1.0,
        error=rows.mc_error.max(),
    )


def implied(forecast: SeriesResults) -> list[Quantity]:
    """The quantities that the paths imply, without those that would only repeat what was modelled, or each other."""
    title, description, found = forecast.title, forecast.description, []
    is_annual, is_additive = description.frequency == "annual", description.transform in _ADDITIVE
    own_units = description.stated_units if description.transform == "none" else ""
    kinds = {"year-on-year": ("Year on year", f"the year-on-year change in {title}", "change on a year earlier, %")}
    if not is_annual and is_additive:
        kinds["calendar-year"] = "Calendar years", f"the year's mean of {title}", own_units or "mean over the year"
    elif not is_annual:
        kinds["calendar-year"] = "Calendar years", f"calendar-year growth in {title}", "growth of the year's mean, %"
    if description.transform != "none":
        kinds["level"] = "The level", f"the level of {title}", "level, in the units of the source"
    for key, (heading, subject, units) in kinds.items():
        rows = forecast.rows("implied", quantity=key)
        if len(rows):
            is_percent = key != "level" and not is_additive
            # Two digits of the narrowest interval, and for a rate at least the one decimal that offices print.
            spread = 10 * (rows.q95 - rows.q05).min() or 1.0
            history = forecast.rows("implied_history", quantity=key)
            spread = min(spread, 10) if is_percent else spread
            found.append(Quantity(key, heading, subject, units, is_percent, rows, history, spread))
    return found


def in_order(forecast: SeriesResults) -> list[Quantity]:
    """The quantities of a forecast, with the headline first: the one that people publish.

    Quarterly growth is published as it is, unless it is seasonal. Monthly growth is published year on year.
    """
    description, seasons = forecast.description, forecast.rows("seasons")
    is_seasonal = len(seasons) > 0 and seasons.seasonal.any()
    if description.transform == "none":
        leading = MODELLED
    elif description.transform in (*_ADDITIVE, "log"):
        leading = "level"
    elif description.transform == "growth" and description.frequency != "monthly" and not is_seasonal:
        leading = MODELLED
    else:
        leading = "year-on-year"
    return sorted([modelled(forecast), *implied(forecast)], key=lambda each: each.key != leading)


def threshold(forecast: SeriesResults) -> float | None:
    """The threshold, or None where it means nothing: zero, for a logarithm or a series that was never negative."""
    value, transform = forecast.rows("forecasts").threshold.iloc[0], forecast.description.transform
    never_negative = transform == "none" and not (forecast.rows("history").value < 0).any()
    return None if value == 0 and (never_negative or transform == "log") else value


def chance_below(row: Any) -> str:
    """The chance below the threshold as a percentage, which is never none or all, whatever floating point says."""
    return percent(min(max(row.probability_below, 1e-9), 1 - 1e-9))
