"""Which periods the dates of rounds and targets stand for."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import Frequency
from chaincast.data.reading import DateColumn, Indices, Integers, Mask, spacing
from chaincast.errors import ChaincastError


def read_rounds(
    dates: DateColumn, wanted: Indices, frequency: Frequency, *, is_declared: bool
) -> tuple[NDArray[np.object_], list[str]]:
    """The `pd.Period` of each wanted round, and notices. A frequency that `is_declared` keeps months as months."""
    dates.require(wanted, "round")
    timeline, notices = dates.timeline, []
    known = timeline[timeline.dated]
    if (known.days == 1).all():
        length = _labelled_length(known.months, frequency, is_declared)
        timeline = replace(timeline, lengths=np.full_like(timeline.lengths, length), days=0 * timeline.days)
        if length > frequency.value:
            notices.append(
                "The rounds are all first days of quarters, and are read as quarters; frequency=monthly reads months."
            )
    timeline = timeline[wanted]
    if frequency is not Frequency.ANNUAL and (years := np.flatnonzero(timeline.lengths == 12)).size:
        raise ChaincastError(
            f"{dates.quote(wanted[years[0]])}, a whole year, which is no round of a {frequency} series. "
            "Give the quarter, month or day in which the forecast was made."
        )
    if frequency is Frequency.MONTHLY and (timeline.lengths == 3).any():
        notices.append("A round that is a quarter stands for its middle month.")
    _, firsts, codes = np.unique(timeline.keys, return_index=True, return_inverse=True)
    periods = np.array([timeline.period(first) for first in firsts], dtype=object)
    return periods[codes], notices


def origin_of(made: pd.Period, frequency: Frequency) -> pd.Period:
    """The period in which a round falls. A quarter stands for its middle month, as at the Philadelphia Fed."""
    month = made.asfreq("M", how="start")
    return (month + 1 if made.freqstr.startswith("Q") else month).asfreq(frequency.code)


def read_targets(
    dates: DateColumn, wanted: Indices, frequency: Frequency, *, is_declared: bool
) -> tuple[Integers, Mask]:
    """The ordinal of each wanted target, and whether it has the `frequency`. Unless that `is_declared`, all must."""
    timeline = dates.require(wanted, "target")
    if pace := timeline.within_months():
        raise ChaincastError(f"{dates.quote(wanted[0])}, one of the {pace} targets, but the series is {frequency}.")
    lengths = timeline.lengths.copy()
    # A day stands for a period, and so does a month where the series has longer ones: March may be a first quarter.
    is_label = (timeline.days > 0) | ((lengths == 1) & (frequency is not Frequency.MONTHLY))
    if is_label.any():
        months = timeline.months[is_label]
        length = spacing(months) if np.ptp(months) else frequency.value  # a single date shows none
        lengths[is_label] = min(length, frequency.value) if is_declared else length
    fits = lengths == frequency.value
    if not (fits.any() if is_declared else fits.all()):
        misfit = int(np.argmin(fits))
        cure = ""
        if fits.any():
            cure = f" Use frequency={frequency} to leave such targets out."
        elif is_label[misfit] and lengths[misfit] > frequency.value:
            cure = f" If these dates do stand for {frequency} periods, say frequency={frequency}."
        raise ChaincastError(
            f"{dates.quote(wanted[misfit])}, one of the {Frequency(lengths[misfit])} targets, "
            f"but the series is {frequency}.{cure}"
        )
    return frequency.ordinals(timeline.months), fits


def _labelled_length(months: Integers, frequency: Frequency, is_declared: bool) -> int:
    """The months in the period that a first day labels."""
    if frequency is Frequency.ANNUAL and (months % 12 == 0).all():
        return 12
    may_be_quarters = frequency is not Frequency.MONTHLY or (np.ptp(months) > 0 and not is_declared)
    return 3 if may_be_quarters and (months % 3 == 0).all() else 1
