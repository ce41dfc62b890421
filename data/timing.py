"""The day on which a forecast is made, and the data as they stood on a past day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chaincast.data.periods import Frequency
from chaincast.data.vintages import Vintages
from chaincast.errors import ChaincastError

_LONGEST_PERIODS = {Frequency.MONTHLY: 31, Frequency.QUARTERLY: 92, Frequency.ANNUAL: 366}
_LONGEST_DELAY = 92  # days from a period's end to its first publication


@dataclass(frozen=True)
class Timing:
    """When a series' forecasts are made.

    Attributes:
        day: The day of the origin's period, from 1. Without it, the last day of the month of the origin's vintage.
        as_of: The day on which the data end, for a forecast that is made in the past.
        released: The day of its month from which a vintage counts as out, if its label names no day.
        newest: Whether the forecast is of what follows the newest vintage, and not one of a study.
    """

    day: int | None = None
    as_of: pd.Timestamp | None = None
    released: int = 1
    newest: bool = False

    def date_in(self, period: pd.Period) -> pd.Timestamp | None:
        """The date that was asked for, for a forecast from this origin; None if none was."""
        if self.day is None:
            return self.as_of
        frequency = Frequency.of(period)
        if self.day > (last := _LONGEST_PERIODS[frequency] + _LONGEST_DELAY):
            raise ChaincastError(
                f"--day {self.day} is long after the end of the period to forecast. For {frequency} data it runs from "
                f"1, that period's first day, to {last}."
            )
        date = period.start_time + pd.Timedelta(days=self.day - 1)
        return min(date, self.as_of or date)

    def cut(self, published: Vintages) -> tuple[slice, slice]:
        """The periods and the vintages that were out by `as_of`. Without dates, a period is out once it has ended."""
        assert self.as_of is not None
        days, ended = published.published_on(self.released), published.periods.end_time < self.as_of
        if not published.real_time:
            count, rows, first = int(ended.any()), int(ended.sum()), f"period, {published.periods[0]}, has ended"
        else:
            out = ended[published.newest_rows()] if days is None else days <= self.as_of
            count, first = int(np.logical_and.accumulate(out).sum()), f"vintage, {published.labels[0]}, came out"
            rows = int(published.newest_rows()[: max(count, 1)].max()) + 1
        if not count:
            raise ChaincastError(f"--as-of {self.as_of.date()} is before the series' first {first}.")
        return slice(rows), slice(count)
