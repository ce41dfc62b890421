"""Checks on a table that has been found, against the ways in which it could be misread in silence."""

import re

import numpy as np

from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind
from chaincast.data.reading.cells.sheets import Indices, fold, listing, text
from chaincast.data.reading.dates.labels import IN_UTC, part_of_year
from chaincast.data.reading.dates.serials import FIRST_YEAR
from chaincast.data.reading.layout.stacks import is_title, without_dates
from chaincast.data.reading.layout.tables import Header, PeriodTable
from chaincast.data.reading.tables.finding import check_fields
from chaincast.errors import ChaincastError

_MISTYPED_DATE = re.compile(r"\d[-\d/.: ]{3,}\w{0,3}|.{0,9}\b[12]\d{3}.{0,4}|[12]\d{3} \S+")
_LATE_AT_MONTH_END = re.compile(rf"-(2[89]|3[01])[t ][12]\d:[03]0{IN_UTC}")  # midnight somewhere east of Greenwich
_YEAR = re.compile(r"(?<!\d)[12]\d{3}(?!\d)")


def check_table(header: Header, values: Indices) -> list[str]:
    """Raise if values may sit in the wrong column or lack their period; return notices about lesser doubts."""
    table, headed = header.table, np.flatnonzero((header.cells != "").any(axis=0))
    if table.sheet.delimiter in (",", " ") and not table.transposed and not table.offset and len(headed) > 1:
        check_fields(table.sheet, table.rows, header.rows, headed[-1] + 1, values[-1] + 1)
    _check_one_header(header, values)
    about_dates = [*_release_notices(table), *_time_zone_notices(table)]
    return [*table.axis.notices, *_check_undated(table, values), *_subtitle_notices(header), *about_dates]


def _subtitle_notices(header: Header) -> list[str]:
    """A notice if the periods run on past a line of text, which may be where another series begins.

    2020,1.5
    Imports,
    2021,40.5
    """
    table = header.table
    if table.transposed or table.repeats > 1:
        return []
    known = {without_dates(cell) for cell in header.cells.ravel()}
    for row in table.breaks[~table.numeric[table.breaks].any(axis=1)]:
        for cell in table.cells[row][table.kinds[row] == Kind.OTHER][:1]:
            if is_title(text(cell)) and without_dates(cell) not in known and cell not in vocabulary.SUMMARY:
                place = f"{listing([text(cell)[:60]])} in row {table.sheet.lines[row]}"
                return [f"The values above and below {place} are read as one series."]
    return []


def _release_notices(table: PeriodTable) -> list[str]:
    """A notice if the dates look like days of release, which would put each value a period or more too late.

    Date,Period,Actual
    2023-02-14,Jan,6.4
    2023-03-10,Feb,6.0
    """
    dates = table.periods[table.rows]
    if not dates.days.all() or dates.within_months():
        return []
    beside = [part_of_year(cell) for cell in table.cells[table.rows[0]] if isinstance(cell, str)]
    names_another = any(part and part.length == 1 and part.month - 1 != dates.months[0] % 12 for part in beside)
    if not (dates.on_scattered_days() or (names_another and table.repeats == 1)):
        return []
    first = text(table.axis.labels[table.rows[0]])
    return [f"Dates such as {first} look like days of release. Each value is put in the period in which its date lies."]


def _time_zone_notices(table: PeriodTable) -> list[str]:
    """A notice if a value's month depends on a time zone, which the file does not give."""
    labels = table.axis.labels
    in_utc = re.search(IN_UTC, fold(labels[table.rows[0]]))
    for row in table.rows if in_utc else ():
        if _LATE_AT_MONTH_END.search(fold(labels[row])):
            reading = f"The time {text(labels[row])} is read as the day {table.periods[row].first_days}."
            return [f"{reading} If it stands for another, write the dates without times."]
    return []


def _check_one_header(header: Header, values: Indices) -> None:
    """Refuse a second row of other headings, under which the columns have changed their meaning."""
    table = header.table
    known = {tuple(map(fold, line)) for line in header.cells[:, values]}
    for row in table.breaks[(table.kinds[np.ix_(table.breaks, values)] == Kind.OTHER).all(axis=1)]:
        if table.axis.labels[row] in vocabulary.PERIOD and tuple(map(fold, table.cells[row, values])) not in known:
            raise ChaincastError(
                f"another table, with other headings, starts in {table.locate(row, table.axis.columns[0])}. "
                "Give each table a file or sheet of its own."
            )


def _check_undated(table: PeriodTable, values: Indices) -> list[str]:
    """Refuse numbers without a period; but give a notice for totals and for those outside the table."""
    undated = np.flatnonzero(~table.periods.dated)
    passed_over, ancient = [], []
    for row in undated[table.numeric[np.ix_(undated, values)].any(axis=1)]:
        label = text(table.axis.labels[row])
        if _is_ancient_year(table, row, label):
            ancient.append(label)
            continue
        if label.startswith("#"):
            continue
        looks_dated = row >= table.rows[0] - 1 and (_MISTYPED_DATE.fullmatch(label) or part_of_year(label))
        meant_as_period = table.rows[0] < row < table.rows[-1] or looks_dated
        if meant_as_period and label not in vocabulary.SUMMARY and not _closes_a_year(table, row, label):
            raise ChaincastError(
                f"{table.locate(row, table.axis.columns[0])} has values beside it, but {label!r} is not a period. "
                "Correct it, or delete those values."
            )
        if row > table.rows[0] or _continues_upward(table, label):
            passed_over.append(label)
    reasons = (passed_over, "belong to no period"), (ancient, f"lie before the year {FIRST_YEAR}")
    return [f"Values labelled {listing(labels, 3)} {reason} and are left out." for labels, reason in reasons if labels]


def _closes_a_year(table: PeriodTable, row: int, label: str) -> bool:
    """Whether a word stands between December and January. No period is missing there, so it is the year's total.

    2019 Dec,105.5
    Vuosi,102.8
    2020 Jan,106.1
    """
    after = int(np.searchsorted(table.rows, row))
    if not after or table.rows[after - 1] != row - 1 or not re.search(r"[^\W\d]{2}", label) or part_of_year(label):
        return False
    around = table.periods[table.rows[after - 1 : after + 1]]
    end = around.months[0] + around.lengths[0]
    return bool(around.lengths[0] < 12 and end % 12 == 0 and (around.months[1:] == end).all())


def _continues_upward(table: PeriodTable, label: str) -> bool:
    """Whether a label above the table names about the year of its top row, which may be the newest.

    2021 Q1 flash estimate,4.5
    2020 Q4,3.5
    2020 Q3,2.5
    """
    top = table.periods.months[table.rows[0]] // 12
    return any(abs(int(year) - top) <= 1 for year in _YEAR.findall(label))


def _is_ancient_year(table: PeriodTable, row: int, label: str) -> bool:
    """Whether a year such as 1 opens one series among long annual records. A mistyped year stands inside its series."""
    if table.repeats == 1 or not re.fullmatch(r"-?\d{1,5}(\.0)?", label) or float(label) >= FIRST_YEAR:
        return False
    after = int(np.searchsorted(table.rows, row))
    following = table.periods[table.rows[after : after + 2]]
    rises = len(following.months) == 2 and (following.lengths == 12).all() and following.months[0] < following.months[1]
    return bool(rises and (after == 0 or table.periods.months[table.rows[after - 1]] > following.months[0]))
