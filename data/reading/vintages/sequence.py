"""The order and the labels of vintages. Several releases may share a date, and differ only in their stage."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chaincast.data.periods import Frequency, format_period
from chaincast.data.reading.cells.sheets import Grid, Indices, Mask, listing, text
from chaincast.data.reading.dates.stages import rank
from chaincast.data.reading.dates.timelines import Timeline
from chaincast.data.vintages import Vintages

_MISTYPED = 0.1  # the share of headings that may be out of order in a file that is in order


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
    """Stages are part of the labels only if some date has several."""
    places, distinct = pd.factorize(dates.keys, sort=True)
    releases = places if stages is None else pd.factorize(pd.factorize(stages)[0] * len(distinct) + places)[0]
    one_of_each = np.empty(releases.max() + 1, dtype=np.intp)
    one_of_each[releases] = np.arange(len(releases))
    if stages is None or len(one_of_each) == len(distinct):
        chosen = one_of_each[np.argsort(places[one_of_each])]
        return VintageOrder(places, dates[chosen], _spelt(dates[chosen]))
    order = _order_of_release(dates[one_of_each], stages[one_of_each])
    chosen = one_of_each[order]
    labels = tuple(
        f"{date} {text(stage)}".strip() for date, stage in zip(_spelt(dates[chosen]), stages[chosen], strict=True)
    )
    late = [labels[place] for place in np.flatnonzero(_out_of_order(places[chosen]))]
    notice = f"The vintage {listing(late, 3)} stands after later ones. Its place in the file is trusted, not its date."
    return VintageOrder(np.argsort(order)[releases], dates[chosen], labels, (notice,) if late else ())


def _order_of_release(dates: Timeline, stages: Grid) -> Indices:
    """That of the file, from either end, if it nearly keeps to the dates and the known stages; else by those.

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


def _spelt(dates: Timeline) -> tuple[str, ...]:
    frequency = Frequency(int(dates.lengths.min()))  # one spelling for all, or they would not sort
    periods = pd.PeriodIndex.from_ordinals(frequency.ordinals(dates.months), freq=frequency.code)
    return tuple(
        format_period(period) + (f"-{day:02d}" if day else "") for period, day in zip(periods, dates.days, strict=True)
    )


def projection_notices(published: Vintages, dates: Timeline) -> list[str]:
    """A model would train on projections, and be scored against them. One such vintage among many is a slip."""
    newest = published.periods[published.newest_rows()]
    held = np.isfinite(published.values).any(axis=0)
    ahead = held & (12 * newest.year + newest.asfreq("M", "start").month - 1 >= dates.months + dates.lengths)
    if not ahead.any():
        return []
    which = listing(np.array(published.labels)[ahead], 3)
    return [f"Some vintages hold values for periods after their own date ({which}); these projections count as data."]
