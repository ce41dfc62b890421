"""One series' part of a forecast's results: the series as it was modelled, and the figures that its paths imply."""

import math
from functools import cached_property

import pandas as pd

from chaincast.reports import names
from chaincast.reports.content.forecast.quantity import SHIFT_PARTS, Quantity
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.names import MODELLED

_NO_SCENARIOS = pd.DataFrame(columns=["scenario", "model", "period", "q50", "baseline"])


class ForecastResults(SeriesResults):
    """One series' tables, with the quantities that are forecast."""

    @cached_property
    def modelled(self) -> Quantity:
        rows = self.rows("forecasts").rename(columns={"target": "period"})
        spread = (rows.q95 - rows.q05).max() or rows.sd.max() or 1.0
        error = min(rows.mc_error.max(), spread / 100)  # that of a far tail, which is not to blur the median
        return self._quantity(MODELLED, rows, self.rows("history"), spread, error)

    @cached_property
    def quantities(self) -> list[Quantity]:
        """All quantities with the headline first, but for those that would only repeat another."""
        is_new = {
            "year-on-year": True,
            "calendar-year": self.description.frequency != "annual",
            "level": self.description.transform != "none",
        }
        implied = [self._implied(key) for key in is_new if is_new[key] and len(self.rows("implied", quantity=key))]
        return sorted([self.modelled, *implied], key=lambda each: each.key != self.headline)

    @property
    def leading(self) -> Quantity:
        """The quantity that the page opens with: the headline, or what was modelled if the folder lacks that."""
        return self.quantities[0]

    @property
    def years(self) -> list[Quantity]:
        """The calendar years as a list of one quantity, or of none where the horizons end no year."""
        return [each for each in self.quantities if each.key == "calendar-year"]

    @property
    def level(self) -> Quantity | None:
        """The level, which is given beside the leading quantity where that is a rate."""
        return next((each for each in self.quantities if each.key == "level" and self.leading.is_percent), None)

    @property
    def published_together(self) -> list[list[Quantity]]:
        """The headline and the calendar years, as one row of a table; or as two, if only one is a percentage."""
        is_alike = all(each.is_percent == self.leading.is_percent for each in self.years)
        return [[self.leading, *self.years]] if is_alike else [[self.leading], self.years]

    @cached_property
    def threshold(self) -> float | None:
        """The threshold, or None where it means nothing: zero, for a logarithm or a series that was never negative."""
        value, transform = self.modelled.rows[0].threshold, self.description.transform
        never_negative = transform == "none" and not (self.modelled.history.value < 0).any()
        return None if value == 0 and (never_negative or transform == "log") else value

    def _implied(self, key: str) -> Quantity:
        """A quantity of `implied.csv`. It gets two digits of its narrowest interval, and a rate one decimal or more."""
        rows = self.rows("implied", quantity=key)
        widths = (rows.q95 - rows.q05)[rows.q95 > rows.q05]
        spread = 10 * widths.min() if len(widths) else 1.0
        spread = min(spread, 10) if names.is_percent(self.description, key) else spread
        return self._quantity(key, rows, self.rows("implied_history", quantity=key), spread)

    def _quantity(
        self, key: str, forecasts: pd.DataFrame, history: pd.DataFrame, spread: float, error: float = math.nan
    ) -> Quantity:
        scenarios, shifts = self.rows("scenarios", quantity=key), self.rows("implied_shifts", quantity=key)
        if len(scenarios):
            scenarios = scenarios.merge(forecasts[["model", "period", "q50"]].rename(columns={"q50": "baseline"}))
        if shifts.empty and key == MODELLED:
            shifts = self.rows("shifts").rename(columns={"target": "period"})
        return Quantity(
            key=key,
            subject=self.subject(key),
            units=names.units(self.description, key),
            short_units=names.short_units(self.description, key),
            is_percent=names.is_percent(self.description, key),
            forecasts=forecasts,
            history=history,
            scenarios=scenarios if len(scenarios) else _NO_SCENARIOS,
            shifts=shifts.reindex(columns=["model", "period", "previous_q50", "q50", "shift", *SHIFT_PARTS]),
            spread=spread,
            error=error,
        )
