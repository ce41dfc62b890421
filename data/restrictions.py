"""Values that the user leaves out: those before `--start`, and those of `--exclude`."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from chaincast.data.dataset import Dataset
from chaincast.data.periods import Frequency, format_period, format_periods, parse_period
from chaincast.errors import ChaincastError


@dataclass(frozen=True)
class SampleRestrictions:
    """`--start` and `--exclude` as typed, since what a period means depends on the series."""

    start: str | None = None
    exclude: tuple[str, ...] = ()

    def applied_to(self, dataset: Dataset) -> Dataset:
        """The dataset with gaps in place of those transformed values, in every vintage."""
        if self == SampleRestrictions():
            return dataset
        periods, frequency = dataset.transformed.periods, dataset.transformed.frequency
        early, excluded, notices = np.zeros(len(periods), bool), np.zeros(len(periods), bool), []
        if self.start is not None:
            first, _ = _covered(self.start, frequency, "--start")
            early = periods < first
            notices.append(f"Values before {format_period(first)} are left out of every training sample.")
        for typed in self.exclude:
            first, last = _span(typed, frequency)
            within = (periods >= first) & (periods <= last)
            excluded |= within
            if not within.any():
                notices.append(f"--exclude {typed} lies outside the data, and changes nothing.")
        if excluded.any():
            notices.append(f"Excluded, so neither trained on nor scored: {format_periods(periods[excluded])}.")
        values = np.where((early | excluded)[:, None], np.nan, dataset.transformed.values)
        if np.isnan(values[:, -1]).all():
            raise ChaincastError(
                f"--start and --exclude leave no value of {dataset.name}, which ends in {format_period(periods[-1])}."
            )
        return replace(
            dataset,
            transformed=replace(dataset.transformed, values=values),
            excluded=tuple(periods[excluded]),
            notices=(*dataset.notices, *notices),
        )


def _span(typed: str, frequency: Frequency) -> tuple[pd.Period, pd.Period]:
    with suppress(ChaincastError):  # a period may have a colon of its own, as 1996:Q2 does
        return _covered(typed, frequency, "--exclude")
    parts = typed.split(":")
    opening, closing = ":".join(parts[: len(parts) // 2]), ":".join(parts[len(parts) // 2 :])
    try:
        first, last = _covered(opening, frequency, "--exclude")[0], _covered(closing, frequency, "--exclude")[1]
    except ChaincastError:
        year = pd.Period("2020").asfreq(frequency.code, "start")
        raise ChaincastError(
            f"--exclude {typed} is neither a period of these {frequency} data nor a span; "
            f"write it like {format_period(year)}:{format_period(year + 1)}."
        ) from None
    if first > last:
        raise ChaincastError(f"--exclude {typed} ends before it begins.")
    return first, last


def _covered(typed: str, frequency: Frequency, flag: str) -> tuple[pd.Period, pd.Period]:
    """The first and last period of the series in what was typed, which may be a longer one, such as a year."""
    for longer in (each for each in Frequency if each.value > frequency.value):
        with suppress(ChaincastError):
            period = parse_period(typed, longer, flag)
            return period.asfreq(frequency.code, "start"), period.asfreq(frequency.code, "end")
    period = parse_period(typed, frequency, flag)
    return period, period
