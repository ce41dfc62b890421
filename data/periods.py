"""The three frequencies, and how their periods are counted and spelt."""

import re
from enum import Enum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.errors import ChaincastError

_MOST_RUNS = 6  # of consecutive periods, in one sentence


class Frequency(Enum):
    """A frequency; its value is the number of months in one period."""

    MONTHLY = 1
    QUARTERLY = 3
    ANNUAL = 12

    def __str__(self) -> str:
        return self.name.lower()

    @property
    def per_year(self) -> int:
        return 12 // self.value

    @property
    def code(self) -> str:
        """The letter by which pandas knows it."""
        return {1: "M", 3: "Q", 12: "Y"}[self.value]

    @classmethod
    def of(cls, periods: pd.Period | pd.PeriodIndex) -> "Frequency":
        return next(frequency for frequency in cls if periods.freqstr.startswith(frequency.code))

    def ordinals(self, months: NDArray[np.int64]) -> NDArray[np.int64]:
        """The pandas ordinals of the periods that hold these months, which count from January of year 0."""
        return (months - 1970 * 12) // self.value

    def period(self, ordinal: int) -> pd.Period:
        return pd.Period(ordinal=int(ordinal), freq=self.code)


def format_period(period: pd.Period) -> str:
    """A period as all output spells it: ``1996Q2``, ``1996-04`` or ``1996``."""
    return str(period)


def format_periods(periods: pd.PeriodIndex) -> str:
    """Sorted periods for a sentence, neighbours joined: ``2000Q3, 2004Q1 to 2004Q4``."""
    consecutive = np.split(np.arange(len(periods)), np.flatnonzero(np.diff(periods.asi8) > 1) + 1)
    runs = [" to ".join(map(format_period, periods[run[[0, -1]]].unique())) for run in consecutive]
    return ", ".join(runs[:_MOST_RUNS]) + (f" and {len(runs) - _MOST_RUNS} more" if len(runs) > _MOST_RUNS else "")


_TYPED = {
    Frequency.MONTHLY: (r"([12]\d{3})[-:/ ]?M?(0?[1-9]|1[0-2])", "1996-04"),
    Frequency.QUARTERLY: (r"([12]\d{3})[-:/ ]?Q([1-4])", "1996Q2"),
    Frequency.ANNUAL: (r"([12]\d{3})()", "1996"),
}


def parse_period(text: str, frequency: Frequency, flag: str) -> pd.Period:
    """A period typed after `flag`. Stricter than pandas, which would take 1996 for 1996Q1."""
    pattern, example = _TYPED[frequency]
    match = re.fullmatch(pattern, str(text).strip().upper())
    if match is None:
        raise ChaincastError(f"{flag} {text} is not a period of these {frequency} data; write it like {example}.")
    return frequency.period((int(match[1]) - 1970) * frequency.per_year + int(match[2] or 1) - 1)
