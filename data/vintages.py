"""A series as it stood at each date of publication."""

import hashlib
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import Frequency, format_period

Values = NDArray[np.float64]

ONLY_VINTAGE = "latest"  # the label of a series that comes without a history of revisions
_CALENDAR_LABEL = re.compile(r"\d{4}(Q[1-4]|-\d\d|-\d\d-\d\d)")  # a year alone is too coarse to date anything


@dataclass(frozen=True, eq=False, repr=False)
class Vintages:
    """Every published version of one series.

    Attributes:
        periods: Consecutive, so that a gap is a missing value and never a missing row.
        labels: The vintages, oldest first, as dates; with the stage of the release if a date has several.
        values: Shape (period, vintage); NaN where a vintage has no value.
    """

    periods: pd.PeriodIndex
    labels: tuple[str, ...]
    values: Values

    def __post_init__(self) -> None:
        if self.values.shape != (len(self.periods), len(self.labels)) or (np.diff(self.periods.asi8) != 1).any():
            raise ValueError("Vintages need consecutive periods, and one value for each period and vintage.")

    def __repr__(self) -> str:
        return f"<Vintages: {self.periods[0]} to {self.periods[-1]}, {len(self.labels)} of them>"

    @property
    def frequency(self) -> Frequency:
        return Frequency.of(self.periods)

    @property
    def real_time(self) -> bool:
        """Whether there are several vintages, which show how the series was revised."""
        return len(self.labels) > 1

    def part(self, rows: slice = slice(None), columns: slice = slice(None)) -> "Vintages":
        """A run of the periods, in a run of the vintages."""
        return Vintages(self.periods[rows], self.labels[columns], self.values[rows, columns])

    def trimmed(self) -> "Vintages":
        """The same values, without empty vintages and without empty periods at either end."""
        held = np.isfinite(self.values)
        rows, columns = np.flatnonzero(held.any(axis=1)), np.flatnonzero(held.any(axis=0))
        span, labels = slice(rows[0], rows[-1] + 1), tuple(self.labels[column] for column in columns)
        return Vintages(self.periods[span], labels, np.ascontiguousarray(self.values[span, columns]))

    def newest_rows(self) -> NDArray[np.intp]:
        """The row of each vintage's newest value."""
        return len(self.periods) - 1 - np.isfinite(self.values)[::-1].argmax(axis=0)

    def published_on(self, day: int = 31) -> pd.DatetimeIndex | None:
        """The day on which each vintage came out, or None if there is one vintage or the labels do not say.

        A month stands for that `day` or its last, and a quarter for its middle month, as at the Philadelphia Fed.
        A vintage that is named after its own newest period, as those of the ONS are, came out on an unknown later day.
        """
        if not self.real_time or not all(map(_CALENDAR_LABEL.fullmatch, self.labels)):
            return None
        dates = [pd.Period(label) for label in self.labels]
        newest = self.periods[self.newest_rows()]
        named_after_newest = [date.end_time == period.end_time for date, period in zip(dates, newest, strict=True)]
        if np.mean(named_after_newest) > 0.5:
            return None
        return pd.DatetimeIndex([day_of_publication(date, day) for date in dates])

    def series(self, vintage: int = -1) -> pd.Series:
        """One vintage, by default the newest, from its first value to its last."""
        held = np.flatnonzero(np.isfinite(self.values[:, vintage]))
        rows = slice(held[0], held[-1] + 1) if held.size else slice(0)
        return pd.Series(self.values[rows, vintage], index=self.periods[rows], name=self.labels[vintage])

    def gaps(self) -> pd.PeriodIndex:
        """The periods without a value inside the newest vintage."""
        newest = self.series()
        return newest.index[newest.isna()]

    def past_gaps(self) -> pd.PeriodIndex:
        """The periods without a value inside some vintage, other than the newest vintage's gaps."""
        held = np.isfinite(self.values)
        inside = np.logical_or.accumulate(held) & np.logical_or.accumulate(held[::-1])[::-1]
        gaps = inside & ~held
        return self.periods[gaps.any(axis=1) & ~gaps[:, -1]]

    def to_frame(self) -> pd.DataFrame:
        """Long records ``period, vintage, value``, vintage by vintage, without the missing values."""
        columns, rows = np.nonzero(np.isfinite(self.values.T))
        spelt = np.array([format_period(period) for period in self.periods])
        return pd.DataFrame(
            {"period": spelt[rows], "vintage": np.array(self.labels)[columns], "value": self.values[rows, columns]}
        )

    def fingerprint(self) -> str:
        """A SHA-256 of the content, whichever file format it came in."""
        digest = hashlib.sha256("\n".join([format_period(self.periods[0]), *self.labels]).encode())
        # NaN and zero each have several bit patterns.
        digest.update(np.where(np.isnan(self.values), np.inf, self.values + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()


def day_of_publication(date: pd.Period, day: int = 366) -> pd.Timestamp:
    """The day that a vintage's or a round's date stands for: that `day` or the last, in a quarter's middle month."""
    if date.freqstr.startswith("Q"):
        date = date.asfreq("M", "start") + 1
    return min(date.start_time + pd.Timedelta(days=day - 1), date.end_time.normalize())
