"""One figure that is forecast, such as the level: its tables, and how its numbers are written."""

import math

import numpy as np
import pandas as pd

from chaincast.reports import names
from chaincast.reports.content.records import Record, records
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.names import MODELLED
from chaincast.reports.wording import as_typed, beside

QUANTILES = {"q05": "5%", "q25": "25%", "q50": "Median", "q75": "75%", "q95": "95%"}
# The parts of a shift: each one's column, and its cause in a sentence.
SHIFT_PARTS = {"from_revisions": "revisions", "from_new_data": "new data", "from_other": "other causes"}
_MOST_PUBLISHED_DECIMALS = 4


class Quantity:
    """A figure of one series that is forecast: the modelled value, or one of `implied.csv` by its `key` there.

    `forecasts` has `model`, `period` and quantiles, and `history` has `period` and `value`. `scenarios` adds the median
    of the `baseline` to the rows of `scenarios.csv`. `shifts` has how the medians moved since an earlier forecast.
    Numbers get three digits of `spread`, or as many as `error` allows.
    """

    def __init__(self, series: SeriesResults, key: str) -> None:
        self.key = key
        self.subject = series.subject(key)
        self.units = names.units(series.description, key)
        self.short_units = names.short_units(series.description, key)
        self.is_percent = names.is_percent(series.description, key)
        self.sign = "%" * self.is_percent
        if key == MODELLED:
            self.forecasts = series.rows("forecasts").rename(columns={"target": "period"})
            self.history = series.rows("history")
            self.spread = (self.forecasts.q95 - self.forecasts.q05).max() or self.forecasts.sd.max() or 1.0
            self.error = min(self.forecasts.mc_error.max(), self.spread / 100)  # a far tail is not to blur the median
        else:
            self.forecasts = series.rows("implied", quantity=key)
            self.history = series.rows("implied_history", quantity=key)
            # Two digits of the narrowest interval, and for a rate at least the one decimal that offices print.
            narrowest = min((width for width in self.forecasts.q95 - self.forecasts.q05 if width > 0), default=0.1)
            self.spread, self.error = min(10 * narrowest, 10 if self.is_percent else math.inf), math.nan
        self.rows = records(self.forecasts)
        self.latest = next((row for row in records(self.history.tail(1)) if pd.notna(row.value)), None)
        self.scenarios, self.shifts = self._scenarios(series), self._shifts(series)

    def _scenarios(self, series: SeriesResults) -> pd.DataFrame:
        rows = series.rows("scenarios", quantity=self.key)
        if rows.empty:
            return pd.DataFrame(columns=["scenario", "model", "period", "q50", "baseline"])
        return rows.merge(self.forecasts[["model", "period", "q50"]].rename(columns={"q50": "baseline"}))

    def _shifts(self, series: SeriesResults) -> pd.DataFrame:
        """The shifts by model and period. Their parts are NaN where only `shifts.csv` has them."""
        rows = series.rows("implied_shifts", quantity=self.key)
        if rows.empty and self.key == MODELLED:
            rows = series.rows("shifts").rename(columns={"target": "period"})
        return rows.reindex(columns=["model", "period", "previous_q50", "q50", "shift", *SHIFT_PARTS])

    def number(self, value: float) -> str:
        return beside(value, self.spread, self.error)

    def spoken(self, value: float) -> str:
        return self.number(value) + self.sign

    def with_range(self, row: Record) -> str:
        """A forecast's median, with its 90% interval in brackets."""
        return f"{self.spoken(row.q50)} ({self.spoken(row.q05)} to {self.spoken(row.q95)})"

    def quantiles(self, row: Record) -> list[str]:
        """A forecast's cells under the headings of `QUANTILES`."""
        return [self.number(getattr(row, column)) for column in QUANTILES]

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
