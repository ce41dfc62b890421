"""Whether dates behave as those of publication do, judged by the periods that each of them holds."""

from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from chaincast.data.reading.dates.labels import SIX_DIGITS
from chaincast.data.reading.dates.timelines import Integers, Timeline

_LONGEST_DELAY = 30  # months from the start of a period to its publication: a year, and a year and a half to count it
_LONGEST_OUTLOOK = 36  # months of projections that a vintage may hold
_LONGEST_HORIZON = 132  # months from a round to its last target: budget offices look ten years beyond the current one

Shape = Literal["history", "rounds", "either"]


def in_fitting_order(vintages: Timeline, newest: Integers) -> Timeline:
    """Vintages in those orders of day, month and year that put each soon after its `newest` month.

    Date,GDP_020120,GDP_050120     Day first, the second would be from 5 January,
    2019Q4,1.2,1.1                 before the quarter that it reports was over.
    2020Q1,,-0.6
    """
    fitting = {order: dates for order, dates in vintages.readings.items() if _soon_after(dates, newest)}
    fitting = fitting or {order: dates for order, dates in vintages.readings.items() if _project_ahead(dates, newest)}
    in_sequence = {order: dates for order, dates in fitting.items() if (_gains(dates, newest) >= 0).all()}
    return Timeline.one_of(vintages.doubt, in_sequence or fitting) if fitting else vintages


def published_in_time(vintages: Timeline, newest: Integers) -> bool:
    """Whether most vintages end by their own date. "Prices of 2015" that run on to 2024 are not a vintage.

    A year is weak evidence and gets no leeway. Six digits may be any code, and must come soon after the data too.
    """
    if (vintages.notations & SIX_DIGITS).any():
        return _soon_after(vintages, newest) or _project_ahead(vintages, newest)
    if (vintages.lengths == 12).all():
        return bool((newest < vintages.months + 12).all())
    return bool((newest < vintages.months + _LONGEST_OUTLOOK).mean() > 0.5)


def shape_of(earlier: Timeline, later: Timeline) -> Shape:
    """Whether the two dates of each value are a period and its vintage, or a round of forecasts and its target.

    Report,2020Q1,2020Q2,2020Q3     If the quarters were vintages, the first would hold no past,
    2020-02,1.5,1.6,                and the last would drop a period without adding one.
    2020-05,,0.9,1.1                A full rectangle shows neither, and may be either.
    """
    place, dates = pd.factorize(later.keys, sort=True)
    sizes = np.bincount(place)
    first, last = place == 0, place == len(dates) - 1
    tapers = 2 * max(sizes[0], sizes[-1]) <= sizes.max()
    oldest_has_past = (earlier.months < later.months)[first].any()
    if tapers or not oldest_has_past or sizes[0] < min(2, earlier.distinct() - 1):
        return "rounds"
    # Nobody dates a round by its year and the targets by their months, or forecasts that far.
    if later.lengths.max() < earlier.lengths.min() or (later.months - earlier.months).max() > _LONGEST_HORIZON:
        return "history"
    if set(earlier.keys[last]) < set(earlier.keys[place == len(dates) - 2]):
        return "rounds"
    # History keeps up with its vintages. Half will do, since the first or the last may fall between two releases.
    gained = earlier.months[last].max() - earlier.months[first].max()
    return "history" if 2 * gained >= max(np.ptp(later.months), 1) else "either"


def as_vintages(dates: Timeline, spans: list[tuple[int, int]]) -> Timeline | None:
    """The dates of some parts of a source, given the first and last month of each; None if they are not vintages.

    Vintages end by their dates, and most overlap the next. Tables for each year do not.
    """
    newest = np.array([last for _, last in spans])
    dates = in_fitting_order(dates, newest)
    overlaps = [later[0] <= earlier[1] for earlier, later in pairwise(sorted(spans))]
    return dates if np.mean(overlaps) >= 0.5 and published_in_time(dates, newest) else None


def _soon_after(vintages: Timeline, newest: Integers, outlook: int = 0) -> bool:
    """Whether nine in ten vintages come soon after their newest month, or at most `outlook` months before it."""
    delays = (vintages.months - newest)[vintages.dated & (newest > 0)]
    return delays.size > 0 and bool(((delays >= -outlook) & (delays <= _LONGEST_DELAY)).mean() >= 0.9)


def _project_ahead(vintages: Timeline, newest: Integers) -> bool:
    """Whether vintages end in projections that move on with them. Series under codes would all end together."""
    steps = _gains(vintages, newest)
    return bool(steps.sum() > 0 and (steps >= 0).mean() >= 0.9) and _soon_after(vintages, newest, _LONGEST_HORIZON)


def _gains(vintages: Timeline, newest: Integers) -> Integers:
    """By how many months each vintage reaches further than the one before it."""
    held = vintages.dated & (newest > 0)
    return np.diff(newest[held][np.argsort(vintages.keys[held], kind="stable")])
