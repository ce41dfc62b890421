"""The columns of a table that hold dates, whether in one column or as a year with its quarter, month and day."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, classify
from chaincast.data.reading.cells.sheets import Grid, Indices, filled_down, last_filled, text
from chaincast.data.reading.dates.labels import parse_date, part_of_year
from chaincast.data.reading.dates.timelines import Timeline, plain_number, read_timeline
from chaincast.data.reading.tables.table import Table
from chaincast.errors import ChaincastError

KEY_COLUMNS = 30  # how far to the right unnamed dates are looked for; thousands of draws may follow
_GLANCE = 1000  # cells without a date, after which a long column of draws is spared the search


@dataclass(frozen=True, eq=False)
class DateColumn:
    """A date for each row, from one column or from those of a year and its parts. `labels` are the dates as written."""

    name: str
    columns: tuple[int, ...]
    labels: Grid
    timeline: Timeline
    locate: Callable[[int], str]  # says where a date is, for a message

    def require(self, wanted: Indices, noun: str) -> Timeline:
        """The dates of the `wanted` cells. One that is no date is an error, which calls what it should be a `noun`."""
        timeline = self.timeline.settled()[wanted]
        for index in wanted[~timeline.dated]:
            cause = f"{self.quote(index)}, which is not" if self.labels[index] != "" else f"{self.locate(index)} lacks"
            raise ChaincastError(f"{cause} a {noun}. Write a period or a date, such as 2020Q1, 2020-02 or 2020-02-14.")
        for index in wanted[~timeline.exist()]:
            raise ChaincastError(f"{self.quote(index)}, a day that does not exist.")
        return timeline

    def quote(self, index: int) -> str:
        return f"{self.locate(index)} holds {text(self.labels[index])[:60]!r}"


def read_dates(line: Grid, date_order: str | None, *, expected: bool) -> Timeline:
    """A line as dates. Where they are `expected`, numbers such as 20200214 count however they are spaced."""
    if len(line) > _GLANCE and not read_timeline(line[:_GLANCE], date_order, evenly_spaced=False).dated.any():
        return Timeline.of([None])[np.zeros(len(line), dtype=np.intp)]
    timeline = read_timeline(line, date_order, evenly_spaced=not expected)
    # As a spreadsheet's day numbers, horizons and most values fall early in the twentieth century; 0 is Unix's epoch.
    is_early = (timeline.months < 1930 * 12) | ((timeline.months == 1970 * 12) & (timeline.days == 1))
    return timeline.without(is_early & (timeline.days > 0) & (classify(line) == Kind.NUMBER))


def date_column(table: Table, column: int, *, expected: bool) -> DateColumn:
    """One column of a table, read as dates."""
    labels = table.columns[column]
    timeline = read_dates(labels, table.options.date_order, expected=expected)
    return DateColumn(table.names[column], (column,), labels, timeline, partial(table.place, column=column))


def with_dates(table: Table, named: Collection[int] = ()) -> tuple[Table, list[DateColumn]]:
    """A table without the notes among its dated rows, and its columns of dates."""
    found = date_columns(table, named)
    if found:
        rows, notices = _dated_rows(table, max(found, key=lambda dates: dates.timeline.dated.sum()))
        if len(rows) < len(table):
            table = table.take(rows).with_notices(*notices)
            found = date_columns(table, named)
    return table, found


def split_dates_in(table: Table) -> list[DateColumn]:
    """Each year with the quarter, or the month and perhaps the day, that other columns give."""
    units = [vocabulary.unit_and_stem(name) for name in table.names[:KEY_COLUMNS]]
    firsts = [next((cell for cell in line if cell != ""), "") for line in table.columns[:KEY_COLUMNS]]
    is_part = [bool(part_of_year(cell)) or (plain_number(cell) or 0) in range(1, 32) for cell in firsts]
    found = []
    for year, (unit, stem) in enumerate(units):
        own = {each: c for c, (each, other) in reversed(list(enumerate(units))) if other == stem and is_part[c]}
        stamp = parse_date(plain_number(firsts[year]) or firsts[year])
        if unit == "year" and "month" in own:
            parts, marker = ([own["month"], own["day"]], "") if "day" in own else ([own["month"]], "M")
        elif unit == "year" and "quarter" in own:
            parts, marker = [own["quarter"]], "Q"
        elif stamp and stamp.length == 12 and any(map(part_of_year, firsts[year + 1 : year + 2])):
            parts, marker = [year + 1], ""  # a name such as February needs no heading
        else:
            continue
        rows = zip(filled_down(table.columns[year]), *(table.columns[part] for part in parts), strict=True)
        labels = np.array([_joined(row, marker) for row in rows], dtype=object)
        name = (stem or "date") if unit == "year" else table.names[year]
        timeline = read_dates(labels, None, expected=True)
        found.append(DateColumn(name, (year, *parts), labels, timeline, partial(table.place, column=parts[-1])))
    return found


def _joined(cells: tuple[object, ...], marker: str) -> str:
    """A year and its parts as one label, with the `marker` before a numbered part; empty if a part is."""
    year, *parts = (text(cell).removesuffix(".0") for cell in cells)
    return " ".join([year, *(marker + part if part.isdecimal() else part for part in parts)]) if all(parts) else ""


def date_columns(table: Table, named: Collection[int] = ()) -> list[DateColumn]:
    """The columns that hold dates, from left to right. Those that the user has `named` are expected to."""
    found = split_dates_in(table)
    taken = {column for dates in found for column in dates.columns}
    for column, name in enumerate(table.names):
        expected = column in named or name in vocabulary.DATES
        if column in taken or not (expected or column < KEY_COLUMNS):
            continue
        dates = date_column(table, column, expected=expected)
        timeline, kinds = dates.timeline, table.kinds[:, column]
        # A column of values can look like years; under no heading of dates, only the first column is believed.
        is_plain = not column or (kinds[timeline.dated] == Kind.OTHER).any()
        if timeline.dated.any() and (expected or (is_plain and 2 * timeline.dated.sum() > np.count_nonzero(kinds))):
            found.append(dates)
    return sorted(map(_filled_down, found), key=lambda dates: dates.columns)


def _dated_rows(table: Table, dates: DateColumn) -> tuple[Indices, list[str]]:
    """The rows that are not subtitles, repeated headings or totals at the foot; and a notice for each such total."""
    last, notes, notices = np.flatnonzero(dates.timeline.dated)[-1], [], []
    for row in np.flatnonzero(~dates.timeline.dated):
        cells, label = table.cells[row], text(table.cells[row, dates.columns[0]])
        if [text(cell) for cell in cells] == list(table.names):
            notes.append(row)
        elif not np.delete(table.kinds[row] == Kind.NUMBER, dates.columns[0]).any():
            notes += [row] if row > last or (cells != "").sum() == 1 else []
        elif row > last and re.search(r"[^\W\d_]{4}", label):
            notes.append(row)
            notices.append(f"Row {table.lines[row]}, '{label[:40]}', is taken for a note.")
    return np.setdiff1d(np.arange(len(table)), notes), notices


def _filled_down(dates: DateColumn) -> DateColumn:
    """A date that is written once over several rows, as in a merged cell, belongs to them all. A stray gap does not."""
    written = dates.labels[dates.labels != ""]
    gaps = len(dates.labels) - len(written)
    if gaps < max(2, len(written) / 2) or len(set(written)) < len(written):
        return dates
    above = last_filled(dates.labels)
    return replace(dates, labels=dates.labels[above], timeline=dates.timeline[above])
