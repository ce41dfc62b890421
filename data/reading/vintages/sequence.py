"""Vintages in sequence: their order and labels, and the values that each carries over from those before it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chaincast.data.periods import Frequency, format_period
from chaincast.data.reading.cells.sheets import Grid, Indices, Mask, listing, text
from chaincast.data.reading.dates.dated_names import rank
from chaincast.data.reading.dates.timelines import Integers, Timeline
from chaincast.data.vintages import Values, Vintages

_MISTYPED = 0.1  # the share of headings that may be out of order in a file that is in order
_CARRIED = "The vintages list only new and revised values, so each value is taken to hold until it is revised."


@dataclass(frozen=True)
class VintageOrder:
    """The vintages of a list of items, such as columns, records or files.

    Attributes:
        places: For each item, the place of its vintage.
        dates, labels: Of each vintage, oldest first.
    """

    places: Indices
    dates: Timeline
    labels: tuple[str, ...]
    notices: tuple[str, ...] = ()


def in_order(dates: Timeline, stages: Grid | None) -> VintageOrder:
    """The vintages of dated items, oldest first. Stages are part of the labels only if some date has several."""
    places, distinct = pd.factorize(dates.keys, sort=True)
    releases = places if stages is None else pd.factorize(pd.factorize(stages)[0] * len(distinct) + places)[0]
    one_of_each = np.empty(releases.max() + 1, dtype=np.intp)
    one_of_each[releases] = np.arange(len(releases))
    if stages is None or len(one_of_each) == len(distinct):
        chosen = one_of_each[np.argsort(places[one_of_each])]
        return VintageOrder(places, dates[chosen], _labels(dates[chosen]))
    order = _order_of_release(dates[one_of_each], stages[one_of_each])
    chosen = one_of_each[order]
    labels = tuple(
        f"{date} {text(stage)}".strip() for date, stage in zip(_labels(dates[chosen]), stages[chosen], strict=True)
    )
    late = [labels[place] for place in np.flatnonzero(_out_of_order(places[chosen]))]
    notice = f"The vintage {listing(late, 3)} stands after later ones. Its place in the file is trusted, not its date."
    return VintageOrder(np.argsort(order)[releases], dates[chosen], labels, (notice,) if late else ())


def _order_of_release(dates: Timeline, stages: Grid) -> Indices:
    """The order of releases: the file's, from either end, if it nearly keeps to dates and stages; else theirs.

    2022 Q2 1st,2021 Q2 QNA,2022 Q3 1st     The second is a slip for 2022 Q2, and would show the future if moved.
    """
    ranks = [rank(stage) for stage in stages]
    known = np.array([each or 0 for each in ranks]) if None not in ranks else np.zeros(len(ranks), dtype=int)
    keys = dates.keys * (known.max() + 1) + known
    as_listed = np.arange(len(keys))[:: 1 if keys[0] <= keys[-1] else -1]
    if _out_of_order(keys[as_listed]).mean() <= _MISTYPED:
        return as_listed
    return as_listed[np.argsort(keys[as_listed], kind="stable")]


def _out_of_order(keys: Indices) -> Mask:
    return keys < np.maximum.accumulate(keys)


def _labels(dates: Timeline) -> tuple[str, ...]:
    """Dates as vintages are labelled: 2020Q1, 2020-02 or 2020-02-14."""
    frequency = Frequency(int(dates.lengths.min()))  # one spelling for all, or they would not sort
    periods = pd.PeriodIndex.from_ordinals(frequency.ordinals(dates.months), freq=frequency.code)
    return tuple(
        format_period(period) + (f"-{day:02d}" if day else "") for period, day in zip(periods, dates.days, strict=True)
    )


def first_months(periods: pd.PeriodIndex) -> Integers:
    """The first month of each period, counted as a `Timeline` counts."""
    return np.asarray(periods.asfreq("M", "start").asi8 + 1970 * 12)


def projection_notices(published: Vintages, dates: Timeline) -> list[str]:
    """A notice if vintages hold values after their own date, on which a model would train and be scored."""
    newest = published.periods[published.newest_rows()]
    held = np.isfinite(published.values).any(axis=0)
    ahead = held & (first_months(newest) >= dates.months + dates.lengths)
    if not ahead.any():
        return []
    which = listing(np.array(published.labels)[ahead], 3)
    return [f"Some vintages hold values for periods after their own date ({which}); these projections count as data."]


def snapshots(
    source: Indices, values: Values, vintages: Integers, ends: Timeline | None, *, history: bool
) -> tuple[Values, list[str]]:
    """The (period, vintage) matrix of what was in force, and a notice if that had to be inferred.

    Args:
        source: For each period and vintage the index of the record that starts there, or -1.
        values: Of each record.
        vintages: The sort key of each vintage's date.
        ends: Until when each record is valid, if the file says; no date means that it still is.
        history: Whether most records are for the past. A round of forecasts drops old targets, and is complete.
    """
    values = np.append(values, np.nan)  # so that index -1 reads as missing
    newest_start = np.maximum.accumulate(np.where(source >= 0, np.arange(source.shape[1]), 0), axis=1)
    in_force = np.take_along_axis(source, newest_start, axis=1)
    if ends is not None:
        return np.where(vintages <= _last_valid(ends, vintages)[in_force], values[in_force], np.nan), []
    if history and _lists_changes_only(values[source], values[in_force]):
        return values[in_force], [_CARRIED]
    return values[source], []


def _last_valid(ends: Timeline, vintages: Integers) -> Integers:
    """The last vintage in which each record holds. An interval ends on its last day, or on its successor's first."""
    keys = np.where(ends.dated, ends.keys, np.iinfo(np.int64).max)
    names_successors = np.isin(vintages[1:], keys).all() and vintages[0] not in keys
    return keys - names_successors


def _lists_changes_only(listed: Values, carried: Values) -> bool:
    """Whether most vintages hold under half of what was known, and seldom repeat what the one before them said.

    A moving window of full vintages is as incomplete, but repeats most values; a log repeats a few, after rounding.
    """
    if listed.shape[1] < 2:
        return False
    listed, before, known = listed[:, 1:], carried[:, :-1], np.isfinite(carried[:, 1:])
    completeness = np.isfinite(listed).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    restated = np.isfinite(listed) & np.isfinite(before)
    return bool(np.median(completeness) < 0.5 and (listed == before).sum() <= 0.25 * restated.sum())
