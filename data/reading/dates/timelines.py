"""A line of cells read as dates, with what one cell leaves open settled by the others."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import Frequency
from chaincast.data.reading.cells.sheets import Grid, Mask, text
from chaincast.data.reading.dates import serials
from chaincast.data.reading.dates.labels import FINANCIAL_YEAR, NO_YEAR, NUMBERED, SPLIT_YEAR, Stamp, parse_date
from chaincast.data.reading.dates.translation import in_english, look_like_foreign_dates
from chaincast.data.reading.questions import question

Integers = NDArray[np.int64]
Stamps = list[Stamp | None]

_PLAIN_NUMBER = re.compile(r"-?\d{1,15}([.,]\d+)?|\d([.,]\d+)?[eE]\+?0?\d")
_YEARS_AHEAD = 10  # how far into the future a two-digit year may lie
_NEARLY_ALL = 0.9  # a rule may miss a few cells, so that a mistyped date is reported and does not hide the rest
_EARLIEST_LONE_SERIAL = 10_000  # 1927; it takes a year of smaller numbers to show that they are dates
_ORDER_NAMES = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


@dataclass(frozen=True, eq=False)
class Timeline:
    """The date of each cell in a line. A line that is only looked at raises nothing; `settled` does.

    Attributes:
        months: The first month of the period, counted from January of year 0.
        lengths: Of the period, in months; 0 where a cell is not a date.
        days: The day of the month, or 0.
        notations: `Stamp.notation`.
        doubt: What the user must settle before these dates are used.
        readings: If the doubt is the order of day and month, the dates in each order that fits. The first is shown.
    """

    months: Integers
    lengths: Integers
    days: Integers
    notations: Integers
    doubt: str = ""
    readings: dict[str, "Timeline"] = field(default_factory=dict)

    @classmethod
    def of(cls, stamps: Sequence[Stamp | None]) -> "Timeline":
        fields = [(12 * s.year + s.month - 1, s.length, s.day, s.notation) if s else (0, 0, 0, 0) for s in stamps]
        months, lengths, days, notations = np.array(fields, dtype=np.int64).reshape(-1, 4).T
        return cls(months, lengths, days, notations)

    @classmethod
    def one_of(cls, doubt: str, readings: dict[str, "Timeline"]) -> "Timeline":
        """The first of some readings, by --date-order; with the doubt, if there are several."""
        first, *others = readings.values()
        return replace(first, doubt=doubt, readings=readings) if others else first

    def __getitem__(self, which: Any) -> "Timeline":
        readings = {order: dates[which] for order, dates in self.readings.items()}
        fields = self.months[which], self.lengths[which], self.days[which], self.notations[which]
        return Timeline(*fields, self.doubt, readings)

    @property
    def dated(self) -> Mask:
        return self.lengths > 0

    @property
    def keys(self) -> Integers:
        """Numbers that sort by date, and are equal only for the same period."""
        return (self.months * 32 + self.days) * 16 + self.lengths

    @property
    def first_days(self) -> NDArray[np.datetime64]:
        """Each day, or the first day of each period."""
        return (self.months - 1970 * 12).astype("datetime64[M]").astype("datetime64[D]") + (self.days - 1).clip(0)

    def without(self, cells: Mask) -> "Timeline":
        """The same line, in which these cells are no dates."""
        return replace(self, lengths=np.where(cells, 0, self.lengths))

    def period(self, index: int) -> pd.Period:
        """One date, as a day, month, quarter or year."""
        return pd.Period(str(self[index].first_days), "D" if self.days[index] else Frequency(self.lengths[index]).code)

    def holds(self, other: "Timeline") -> Mask:
        """Where the date of `other` lies within this line's period."""
        return other.dated & (self.months <= other.months) & (other.months < self.months + self.lengths)

    def exist(self) -> Mask:
        """Which dates are in the calendar, unlike 30 February."""
        exist: Mask = self.first_days.astype("datetime64[M]").astype(np.int64) == self.months - 1970 * 12
        return exist

    def within_months(self) -> str | None:
        """The pace of the dates, ``daily`` or ``weekly``, if over a quarter share their month with the one before."""
        days = np.unique(self[self.days > 0].first_days)
        if days.size < 2 or (np.diff(days.astype("datetime64[M]")).astype(int) == 0).mean() <= 0.25:
            return None
        return "daily" if np.median(np.diff(days).astype(int)) < 5 else "weekly"

    def distinct(self) -> int:
        """How many different dates there are."""
        return len(pd.unique(self.keys[self.dated]))

    def repeats(self) -> bool:
        return self.distinct() < self.dated.sum()

    def regular(self) -> bool:
        """Whether the dates step by a month, a quarter or a year, as periods do and release dates need not.

        Half of the steps will do, since a short series may have gaps.
        """
        finest = self[self.lengths == self.lengths[self.dated].min(initial=12)]
        steps = np.diff(np.unique(finest.months * 32 + finest.days) // 32)
        one_a_month = steps.size > 0 and (steps > 0).mean() > _NEARLY_ALL
        return bool(one_a_month and max((steps == n).mean() for n in (1, 3, 12)) >= 0.5)

    def on_scattered_days(self) -> bool:
        """Whether these are days of events. A period is dated on a fixed day, or a working day near a month's turn."""
        days = self.days[self.dated]
        in_step = (days == np.median(days)) | (days <= 4) | (days >= 26)
        return bool(in_step.mean() < _NEARLY_ALL)

    def settled(self) -> "Timeline":
        """These dates, unless they are in doubt: then the user is asked. Readings that agree leave no doubt."""
        agree = [np.array_equal(self.keys, dates.keys) for dates in self.readings.values()]
        if self.doubt and not (agree and all(agree)):
            raise question(self.doubt, "--date-order", {order: _ORDER_NAMES[order] for order in self.readings})
        return replace(self, doubt="", readings={})


def read_timeline(line: Grid, date_order: str | None = None, *, evenly_spaced: bool = True) -> Timeline:
    """Read a row or column as dates. Plain numbers count only if they are `evenly_spaced`, unless that is waived."""
    codes, cells = pd.factorize(line, use_na_sentinel=False)
    stamps = [parse_date(cell) for cell in cells]
    if None in stamps and look_like_foreign_dates(cells):
        stamps = [parse_date(cell) for cell in in_english(cells)]
    numbers = {i: number for i, cell in enumerate(cells) if (number := plain_number(cell)) is not None}
    if readings := _six_digit_readings(cells, stamps, numbers, date_order, evenly_spaced):
        return Timeline.one_of(f"dates such as {text(cells[min(numbers)])} fit several orders.", readings)[codes]
    stamps = _with_centuries(_with_numbered_parts(_with_plain_numbers(stamps, numbers, evenly_spaced)))
    timeline = _in_date_order(cells, stamps, date_order)[codes]
    return _with_years_carried(timeline, line) if (timeline.months < 0).any() else timeline


def spacing(months: Integers) -> int:
    """The longest period, in months, in which all dates have the same place: 3 for March, June and December."""
    return next(length for length in (12, 3, 1) if length == 1 or (np.ptp(months) > 0 == np.ptp(months % length)))


def plain_number(cell: object) -> float | None:
    """A cell's value if it is a bare number, without grouping or flags, as a date or a code would be."""
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _PLAIN_NUMBER.fullmatch(cell) else None
    return float(cell) if isinstance(cell, float | int) and abs(cell) < 1e15 else None


def _six_digit_readings(
    cells: Grid, stamps: Stamps, numbers: dict[int, float], date_order: str | None, evenly_spaced: bool
) -> dict[str, Timeline]:
    """Each order in which numbers such as 082919 are dates. A spreadsheet drops the zero of some, but not of all."""
    if not all(n < 1e6 and n % 1 == 0 for n in numbers.values()):
        return {}
    widths = {len(text(cells[i])) for i in numbers}
    if 6 not in widths or not widths <= {5, 6}:
        return {}
    if all(n // 10_000 in (18, 19, 20) and serials.year_month(n) for n in numbers.values()) and date_order != "ymd":
        return {}  # 201004 is April 2010, as statistical offices write it
    readings = {}
    for order, scheme in serials.SIX_DIGIT_ORDERS.items():
        found = [scheme(numbers[i]) if i in numbers else stamp for i, stamp in enumerate(stamps)]
        if date_order in (None, order) and all(found[i] for i in numbers):
            timeline = Timeline.of(_with_centuries(found))
            if not evenly_spaced or _like_periods(timeline[list(numbers)]):
                readings[order] = timeline
    return readings


def _with_plain_numbers(stamps: Stamps, numbers: dict[int, float], evenly_spaced: bool) -> Stamps:
    """The stamps, with the plain `numbers` at their places read as dates where they can be."""
    if not numbers:
        return stamps
    found = _read_as_dates(list(numbers.values()), evenly_spaced)
    if found is None:
        # Among written dates a number may be a year, or a date cell that lost its format.
        among_dates = sum(stamp is not None and i not in numbers for i, stamp in enumerate(stamps)) >= len(numbers)
        found = [_lone_number(number) if among_dates else None for number in numbers.values()]
    by_index = dict(zip(numbers, found, strict=True))
    return [by_index.get(i, stamp) for i, stamp in enumerate(stamps)]


def _lone_number(number: float) -> Stamp | None:
    return serials.year(number) or (serials.spreadsheet_serial(number) if number > _EARLIEST_LONE_SERIAL else None)


def _read_as_dates(numbers: list[float], evenly_spaced: bool) -> Stamps | None:
    """Plain numbers as dates, by the first scheme that fits nearly all; None if none does."""
    for scheme in serials.schemes_for(numbers):
        if scheme in serials.SIX_DIGIT_ORDERS.values():
            break  # these are never settled by coming first
        if scheme is serials.spreadsheet_serial and len(numbers) < 12 and max(numbers) < _EARLIEST_LONE_SERIAL:
            continue  # 518 and 550 are values, and not two months of 1901
        stamps = [scheme(number) for number in numbers]
        timeline = Timeline.of(stamps)
        if timeline.dated.mean() >= _NEARLY_ALL and (not evenly_spaced or _like_periods(timeline[timeline.dated])):
            return stamps
    return None


def _like_periods(timeline: Timeline) -> bool:
    """Whether dates are evenly spaced, on a fixed day and three weeks apart: 31 and 32 do not end two months."""
    days_apart = np.diff(np.unique(timeline.months * 31 + timeline.days))
    return timeline.regular() and not timeline.on_scattered_days() and days_apart.min() > 20


def may_be_split_year(stamp: Stamp) -> bool:
    """Whether a label such as 2011-12 may be a financial year."""
    return stamp.open and not stamp.day and stamp.month == (stamp.year + 1) % 100


def _with_numbered_parts(stamps: Stamps) -> Stamps:
    """Settle whether the 2 of 1990:2 or 2001-02 is a month, a quarter, or the second half of a financial year."""
    numbered = [stamp for stamp in stamps if stamp and stamp.open and not stamp.day]
    if not numbered:
        return stamps
    numbers = {stamp.month for stamp in numbered}
    if all(map(may_be_split_year, numbered)) and (len(numbered) > 1 or not 1 <= numbered[0].month <= 12):
        settled = {stamp: Stamp(stamp.year, notation=SPLIT_YEAR) for stamp in numbered}
    elif {1, 4} <= numbers <= {1, 2, 3, 4} and len(numbers) > 2 and len({stamp.year for stamp in numbered}) > 1:
        settled = {stamp: Stamp(stamp.year, 3 * stamp.month - 2, 3, notation=NUMBERED) for stamp in numbered}
    else:
        settled = {stamp: stamp._replace(open=False) for stamp in numbered if 1 <= stamp.month <= 12}
    return [settled.get(stamp) if stamp and stamp.open and not stamp.day else stamp for stamp in stamps]


def _with_centuries(stamps: Stamps) -> Stamps:
    """Stamps with full years. Two-digit years form one run, which ends before their widest hole and by about now."""
    short = sorted({stamp.year for stamp in stamps if stamp and 0 <= stamp.year < 100})
    if not short:
        return stamps
    holes = np.diff(short, append=short[0] + 100)
    today = dt.date.today().year
    last_digits = short[int(holes.argmax())] if len(short) < 100 else today % 100
    last = today + _YEARS_AHEAD - (today + _YEARS_AHEAD - last_digits) % 100
    return [
        stamp._replace(year=last - (last - stamp.year) % 100) if stamp and 0 <= stamp.year < 100 else stamp
        for stamp in stamps
    ]


def _in_date_order(cells: Grid, day_first: Stamps, date_order: str | None) -> Timeline:
    """Dates such as 01/02/2024, in each order that was not ruled out by the user or by a month above 12."""
    unsettled = [i for i, stamp in enumerate(day_first) if stamp and stamp.open]
    if not unsettled:
        return Timeline.of(day_first)
    month_first = [s._replace(month=s.day, day=s.month) if s and s.open else s for s in day_first]
    orders = {"dmy": day_first, "mdy": month_first}
    date_order = date_order if date_order in orders else None  # ymd speaks of six digits only
    misfits = {
        order: [text(cells[i]) for i in unsettled if (stamp := stamps[i]) and stamp.month > 12]
        for order, stamps in orders.items()
    }
    possible = {
        order: Timeline.of(orders[order]) for order in orders if not misfits[order] and date_order in (None, order)
    }
    if not possible and date_order:
        doubt = f"the date {misfits[date_order][0]} does not fit --date-order {date_order}."
        return replace(Timeline.of(orders[date_order]), doubt=doubt)
    if not possible:
        doubt = f"the dates mix day first ({misfits['mdy'][0]}) and month first ({misfits['dmy'][0]})."
        return replace(Timeline.of(day_first), doubt=doubt)
    if len(possible) > 1 and (order := _telling_order(possible["dmy"][unsettled], possible["mdy"][unsettled])):
        return possible[order]
    example = next((text(cells[i]) for i in unsettled if day_first[i] != month_first[i]), "")
    return Timeline.one_of(f"dates such as {example} may have the day or the month first.", possible)


def _telling_order(day_first: Timeline, month_first: Timeline) -> str | None:
    """The order that the dates' spacing shows, if it shows one."""
    years = day_first.months // 12
    if (day_first.keys == month_first.keys).all() or (day_first.regular() and len(set(years)) == len(years)):
        return "dmy"  # both orders give the same periods
    # Twelve days of January, year after year, are no time series. Within one year they might be.
    if np.ptp(years) > 0:
        for order, chosen, other in (("dmy", day_first, month_first), ("mdy", month_first, day_first)):
            if np.ptp(chosen.days) == 0 and np.ptp(other.days) > 0:
                return order
    return None


def _with_years_carried(timeline: Timeline, line: Grid) -> Timeline:
    """Give "Feb" the year last named above it, as printed tables intend.

    2019 Dec
    2020 Jan
         Feb
    """
    yearless = timeline.months // 12 == NO_YEAR
    named = np.maximum.accumulate(np.where(timeline.dated & ~yearless, np.arange(len(line)), -1))
    months = np.where(yearless, timeline.months[named] // 12 * 12 + timeline.months % 12, timeline.months)
    notations = timeline.notations | np.where(yearless, timeline.notations[named] & (SPLIT_YEAR | FINANCIAL_YEAR), 0)
    carried = replace(timeline, months=months, notations=notations).without(yearless & (named < 0))
    rows = np.flatnonzero(carried.dated & (carried.lengths == carried.lengths[yearless].max()))
    steps = np.diff(months[rows])[yearless[rows][1:] & (np.diff(named[rows]) == 0)]
    if (steps >= 0).all() or (steps <= 0).all() or (notations & SPLIT_YEAR).any():
        return carried
    if len(set(steps % 12)) == 1 and steps[0] % 12 < 6:  # the months run on past December under one year
        return replace(carried, notations=notations | FINANCIAL_YEAR)
    # The year stands somewhere other than on the first row of its block.
    example = text(line[yearless.argmax()])
    return replace(carried, doubt=f"it is unclear which year labels such as {example!r} belong to; add it to each.")
