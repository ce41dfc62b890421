"""Months and quarters of years that do not start in January, put in their place in the calendar.

Year,Apr,May,...,Dec,Jan,Feb,Mar      The order shows that the year starts in April,
2021-22,100,101,...,108,109,110,111   and the label that this January is that of 2022.
"""

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.options import ReadOptions
from chaincast.data.reading.dates.labels import FINANCIAL_YEAR, NUMBERED, SPLIT_YEAR
from chaincast.data.reading.dates.timelines import Integers, Timeline
from chaincast.data.reading.questions import question
from chaincast.errors import ChaincastError

_USUAL_STARTS = {
    4: "April, as in India, Japan, Britain and Canada",
    7: "July, as in Australia and Pakistan",
    10: "October, as in the US government",
    1: "January: they are calendar years",
}


def on_calendar(periods: Timeline, options: ReadOptions) -> tuple[Timeline, list[str]]:
    """The periods of one frequency, in the order of the file, as calendar periods; and a notice if any moved."""
    length, notation = int(periods.lengths[0]), int(np.bitwise_or.reduce(periods.notations))
    if length == 12 or periods.days.any():
        return periods, []
    labelled_so = bool(notation & (SPLIT_YEAR | FINANCIAL_YEAR))
    starts = _starts_that_fit(pd.unique(periods.months), length)
    runs_past_december = bool(starts) and 1 not in starts
    # Q1 is the year's first quarter, unless it follows Q4. Outside a financial year, M01 is always January.
    counted = bool(notation & NUMBERED) and not runs_past_december and (labelled_so or length == 3)
    if not (labelled_so or runs_past_december or (counted and options.year_start)):
        return periods, []
    shown = [] if counted or (1 in starts and not notation & SPLIT_YEAR) else [start for start in starts if start > 1]
    start = options.year_start or _start_shown(periods.months, shown)
    if start == 1:
        return periods, []
    if runs_past_december and start not in starts:
        raise ChaincastError(f"its years start in {calendar.month_name[starts[-1]]}, against --year-start {start}.")
    if counted and (start - 1) % length:
        raise ChaincastError(f"quarters from {calendar.month_name[start]} are not calendar quarters, which are needed.")
    months = periods.months + start - 1 if counted else _from_start(periods.months, start)
    moved = replace(periods, months=months - 12 * _named_after_end(notation, options))
    year, first = periods.months[0] // 12, moved.months[0] - (moved.months[0] - start + 1) % 12
    label = f"{year}-{(year + 1) % 100:02}" if notation & SPLIT_YEAR else year
    notice = f"The financial year {label} is read as starting in {calendar.month_name[start]} {first // 12}."
    unsure = not (notation & SPLIT_YEAR or options.year_named)
    return moved, [notice + (" If it ends in that year, give --year-named end." if unsure else "")]


def _from_start(months: Integers, start: int) -> Integers:
    """Months of financial years as calendar months: those before `start` belong to the next year."""
    return months + 12 * (months % 12 < start - 1)


def _starts_that_fit(months: Integers, length: int) -> list[int]:
    """The first months under which each year's periods are listed in order, and leave the fewest holes in time."""
    by_year = months[np.argsort(months // 12, kind="stable")]
    same_year = np.diff(by_year // 12) == 0
    spans = {start: np.ptp(_from_start(by_year, start)) for start in range(1, 13, length)}
    steps = {start: np.diff(_from_start(by_year, start))[same_year] for start in spans}
    in_order = [start for start in spans if (steps[start] > 0).all() or (steps[start] < 0).all()]
    if 1 not in in_order and len(months) < 12 // length + 1:
        # Within a year's worth of periods, a shuffle can pass for a year that starts late.
        in_order = [start for start in in_order if (np.abs(steps[start]) == np.abs(steps[start]).min()).all()]
    shortest = min((spans[start] for start in [1, *in_order]), default=0)
    return [start for start in in_order if start == 1 or spans[start] == shortest]


def _start_shown(months: Integers, starts: list[int]) -> int:
    """The first month of the year, if all `starts` that fit put the periods in the same place; or else a question."""
    if len({tuple(_from_start(months, start)) for start in starts}) == 1:
        return starts[-1]
    doubt = "its years are financial years, and it does not show when they start. Give --year-start MONTH, such as:"
    raise question(doubt, "--year-start", {n: calendar.month_name[n] for n in reversed(starts)} or _USUAL_STARTS)


def _named_after_end(notation: int, options: ReadOptions) -> bool:
    """Whether a year is named after its end. FY2022 starts in 2022 in Japan, and ends then in India and the US."""
    if notation & SPLIT_YEAR:
        return False
    if options.year_named or (options.year_start and not notation & FINANCIAL_YEAR):
        return options.year_named == "end"
    doubt = "its years do not start in January, and one number names each."
    choices = {end: f"the year 2022 {end}s in 2022" for end in ("start", "end")}
    raise question(doubt, "--year-named", choices, "If they are calendar years after all, give --year-start 1.")
