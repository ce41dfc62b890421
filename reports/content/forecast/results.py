"""One series' part of a forecast's results: the series as it was modelled, and the figures that its paths imply."""

from functools import cached_property

from chaincast.reports.content.forecast.quantity import Quantity
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.names import MODELLED


class ForecastResults(SeriesResults):
    """One series' tables, with the quantities that are forecast."""

    @cached_property
    def modelled(self) -> Quantity:
        return Quantity(self, MODELLED)

    @cached_property
    def quantities(self) -> list[Quantity]:
        """All quantities with the headline first, but for those that would only repeat another."""
        is_new = {
            "year-on-year": True,
            "calendar-year": self.description.frequency != "annual",
            "level": self.description.transform != "none",
        }
        implied = [Quantity(self, key) for key in is_new if is_new[key] and len(self.rows("implied", quantity=key))]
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
