"""One figure that is forecast, such as the level: its tables, and how its numbers are written."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from chaincast.reports.content.records import Record, records
from chaincast.reports.wording import as_typed, beside

QUANTILES = {"q05": "5%", "q25": "25%", "q50": "Median", "q75": "75%", "q95": "95%"}
# The parts of a shift: each one's column, and its cause in a sentence.
SHIFT_PARTS = {"from_revisions": "revisions", "from_new_data": "new data", "from_other": "other causes"}
_MOST_PUBLISHED_DECIMALS = 4


@dataclass(frozen=True, eq=False)
class Quantity:
    """A figure that is forecast. `forecasts` has `model`, `period` and quantiles; `history` has `period`, `value`.

    `scenarios` has its rows of `scenarios.csv`, each with the median of its `baseline`. `shifts` has the
    `previous_q50`, `q50` and `shift` since an earlier forecast, and the shift's parts or NaN.
    `subject` names it in a sentence. Its numbers get three digits of `spread`, or as many as `error` allows.
    """

    key: str
    subject: str
    units: str
    short_units: str
    is_percent: bool
    forecasts: pd.DataFrame
    history: pd.DataFrame
    scenarios: pd.DataFrame
    shifts: pd.DataFrame
    spread: float
    error: float

    @cached_property
    def rows(self) -> list[Record]:
        return records(self.forecasts)

    @cached_property
    def latest(self) -> Record | None:
        """The newest row of the history, if it has a value."""
        return next((row for row in records(self.history.tail(1)) if pd.notna(row.value)), None)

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

    @property
    def sign(self) -> str:
        return "%" * self.is_percent
