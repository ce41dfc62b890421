"""The cells of one series with their periods, and the frequency of those."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import Frequency
from chaincast.data.reading.cells.numbers import Kind
from chaincast.data.reading.cells.sheets import Indices, Mask
from chaincast.data.reading.dates.timelines import Timeline, spacing
from chaincast.data.reading.questions import Choice, decide
from chaincast.data.reading.series.found import FoundSeries
from chaincast.errors import ChaincastError

_SUPPORTED = "chaincast reads monthly, quarterly and annual series"


@dataclass(frozen=True)
class Observations:
    """One item for each cell of a series: where it is, and for which period."""

    rows: Indices
    places: Indices  # among the columns of the group
    periods: Timeline

    def __getitem__(self, which: Mask) -> "Observations":
        return Observations(self.rows[which], self.places[which], self.periods[which])


def frequencies(series: FoundSeries) -> list[Frequency]:
    """The frequencies at which a series has values."""
    periods = observations(series, with_missing=False).periods
    return [_spacing(periods, length) for length in np.unique(periods.lengths)]


def observations(series: FoundSeries, *, with_missing: bool) -> Observations:
    kinds = series.table.kinds[np.ix_(series.rows, series.group.columns)]
    among_rows, places = np.nonzero((kinds != Kind.MISSING) | with_missing)
    rows = series.rows[among_rows]
    periods = series.table.periods[rows]
    if parts := series.group.parts:
        months, notations = periods.months + parts.months[places] % 12, periods.notations | parts.notations[places]
        periods = Timeline(months, parts.lengths[places], periods.days, notations)
    return Observations(rows, places, periods)


def _steps(periods: Timeline, length: int) -> NDArray[np.int64]:
    """The months from each date to the next; 0 between two days of one month."""
    return np.diff(np.sort(pd.unique((periods.months * 32 + periods.days)[periods.lengths == length])) // 32)


def _spacing(periods: Timeline, length: int) -> Frequency:
    """A label such as 1996Q2 states its frequency; days and months show theirs by how far apart they lie."""
    return Frequency(spacing(periods.months[periods.lengths == 1]) if length == 1 else length)


def choose_frequency(periods: Timeline, asked: str | None) -> tuple[Frequency, int]:
    """The frequency to read, and the length of the labels that have it."""
    if periods.within_months():
        raise ChaincastError(
            "it has several dates a month, as daily or weekly data do. Turn them into coarser values with "
            "--aggregate monthly:mean; quarterly and annual, and sum and last, may be given too."
        )
    offered = [(_spacing(periods, length), int(length)) for length in np.sort(pd.unique(periods.lengths))]
    fitting = [(frequency, length) for frequency, length in offered if asked in (None, str(frequency))]
    names = " and ".join(str(frequency) for frequency, _ in offered)
    if len(fitting) == 1 or len(offered) == 1:
        _check_spacing(_steps(periods, (fitting or offered)[0][1]), (fitting or offered)[0][0])
        _check_not_halves(periods)
    if not fitting:
        raise ChaincastError(f"it has {names} values but no {asked} ones; --aggregate makes coarser ones.")
    if len({frequency for frequency, _ in fitting}) < len(fitting):
        raise ChaincastError("its periods are spelt partly as dates and partly as quarters or years; use one spelling.")
    return decide(f"it holds {names} values.", [Choice("--frequency", fit[0], "", fit) for fit in fitting])


def _check_not_halves(periods: Timeline) -> None:
    """2020-1, 2020-2, 2021-1 and 2021-2 are half-years, and not two months or quarters of each year."""
    parts = periods.months % 12 // periods.lengths
    if not periods.days.any() and set(pd.unique(parts)) == {0, 1} and periods.distinct() > 4:
        raise ChaincastError(f"each year has only its periods 1 and 2, as half-yearly data do; {_SUPPORTED}.")


def _check_spacing(steps: NDArray[np.int64], frequency: Frequency) -> None:
    """Refuse periods such as half-years or decades, which would leave most of the series empty."""
    if (steps > 0).sum() > 2 and steps[steps > 0].min() > frequency.value:
        raise ChaincastError(f"its periods are {steps[steps > 0].min()} months or more apart; {_SUPPORTED}.")
