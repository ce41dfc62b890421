"""The information set of one forecast: its origin, what had been published by then, and its targets."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.quantities import VALUE, Levels


@dataclass(frozen=True)
class Target:
    """A period to forecast. Until the release that counts is out, `outcome` is NaN and `outcome_vintage` is empty."""

    horizon: int
    period: pd.Period
    outcome: float
    outcome_vintage: str


@dataclass(frozen=True, eq=False)
class Origin:
    """What one forecast may know of its series, and the periods that it is to forecast.

    Attributes:
        period: The first period to forecast.
        values: The training sample, as modelled, from the period `start` on.
        levels: The series as it was published then.
        date: The day of the forecast, if the data or the user say.
        published_on: The earliest day on which its vintage can have come out, if the data say.
        excluded: The periods whose values the user left out, although they were published.
        is_today: Whether it is made now, and so may see the newest of every other source.
    """

    period: pd.Period
    vintage: str
    start: pd.Period
    values: NDArray[np.float64]
    levels: Levels
    targets: tuple[Target, ...]
    date: pd.Timestamp | None = None
    published_on: pd.Timestamp | None = None
    excluded: tuple[pd.Period, ...] = ()
    is_today: bool = False

    @property
    def observations(self) -> int:
        return int(np.isfinite(self.values).sum())

    @property
    def unpublished(self) -> int:
        """How many periods just before the origin have no level."""
        return int(np.isfinite(self.levels.values[::-1]).argmax())

    def past(self, quantity: str) -> pd.Series:
        """A quantity over the training sample, without the excluded periods."""
        figures = self.levels.past(quantity)
        if self.start > figures.first_valid_index() + max(self.levels.lags(VALUE), default=0):  # by --start
            figures = figures[self.start :]
        return figures.mask(figures.index.isin(self.excluded))[figures.first_valid_index() :]

    def in_quantity(self, quantity: str) -> "Origin":
        """The origin as a naive rule sees it, with that quantity as the series."""
        past = self.past(quantity)
        levels = Levels(self.levels.past(quantity).to_numpy(), self.levels.last, "none")
        return replace(self, start=past.index[0], values=past.to_numpy(), levels=levels)

    def cut_at(self, period: pd.Period) -> "Origin":
        """The same vintage without its values from `period` on, and with that period to forecast."""
        end = (period - self.period).n or None
        levels = replace(self.levels, values=self.levels.values[:end], last=period - 1)
        return replace(
            self, period=period, values=self.values[:end], levels=levels, targets=(Target(1, period, np.nan, ""),)
        )

    def target(self, horizon: int) -> Target:
        return next(each for each in self.targets if each.horizon == horizon)
