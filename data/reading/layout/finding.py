"""Finding the tables of a sheet, among titles and footnotes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, classify
from chaincast.data.reading.cells.sheets import Mask, Sheet, last_filled
from chaincast.data.reading.dates.dated_names import partition
from chaincast.data.reading.layout.axes import Axis, find_axes
from chaincast.data.reading.layout.periods import down_or_across, period_axis
from chaincast.data.reading.layout.stacks import split_stack
from chaincast.data.reading.layout.tables import PeriodTable
from chaincast.data.reading.tables.dates import KEY_COLUMNS, split_dates_in
from chaincast.data.reading.tables.finding import find_table
from chaincast.errors import ChaincastError

_TITLE_ROWS = 10  # how far down dated headings are looked for


def find_tables(sheet: Sheet, options: ReadOptions) -> list[PeriodTable]:
    """The tables of periods and numbers on a sheet: usually one, but they may stand side by side or in a stack."""
    sheet = _with_dates_joined(sheet, options)
    tables = _tables(sheet, options)
    if not tables:
        return _tables_under_dated_names(sheet, options)
    stack = split_stack(tables[0], options) if len(tables) == 1 else []
    blocks = [(title, _tables(part, options)) for title, part in stack]
    if blocks and all(found for _, found in blocks):
        return [replace(table, title=title) for title, found in blocks for table in found]
    return tables


def _with_dates_joined(sheet: Sheet, options: ReadOptions) -> Sheet:
    """A sheet with one column for each date that has several, if only their headings show which belong together.

    target_year,target_quarter,origin_year,origin_month,origin_day,value
    """
    headings = (vocabulary.unit_and_stem(str(cell)) for cell in sheet.cells[:_TITLE_ROWS, :KEY_COLUMNS].flat)
    if not any((unit == "year" and stem) or (unit == "day" and options.aggregate) for unit, stem in headings):
        return sheet
    try:
        table = find_table(replace(sheet, part_lines=None), options)
    except ChaincastError:  # the checks on a series' table name the fault
        return sheet
    if not table or vocabulary.FINANCIAL_YEAR.among(table.names):
        return sheet
    cells, rows = sheet.cells.copy(), np.r_[table.header, table.lines] - 1
    for dates in split_dates_in(table):
        is_plain = len(dates.columns) == 2 and dates.name in ("date", table.names[dates.columns[0]])
        if dates.timeline.dated.all() and not is_plain:
            cells[np.ix_(rows, dates.columns)] = ""
            cells[rows, dates.columns[0]] = [f"{dates.name} date".removeprefix("date "), *dates.labels]
    return replace(sheet, cells=cells)


def _tables_under_dated_names(sheet: Sheet, options: ReadOptions) -> list[PeriodTable]:
    """The tables whose periods are in headings such as "Index 2020M01", for a sheet with no other dates."""
    for row, line in enumerate(sheet.cells[:_TITLE_ROWS]):
        names, dates, _ = np.array([partition(cell) for cell in line], dtype=object).reshape(-1, 3).T
        if (names != "").sum() > 1:
            # The names go in a row of their own at the end, so that the others keep their numbers.
            cells = np.vstack([sheet.cells[:row], dates, sheet.cells[row + 1 :], names])
            if tables := _tables(replace(sheet, cells=cells), options):
                return tables
    return []


def _tables(sheet: Sheet, options: ReadOptions) -> list[PeriodTable]:
    """The one table of a sheet, turned so that its periods run down, or the tables that stand side by side."""
    cells, kinds = sheet.cells, classify(sheet.cells)
    numeric = kinds == Kind.NUMBER
    columns = find_axes(cells, numeric, options) if options.periods != "across" else []
    rows = find_axes(cells.T, numeric.T, options) if options.periods != "down" else []
    down, across = period_axis(columns, options.periods), period_axis(rows, options.periods)
    if options.aggregate and down and across and down.timeline.within_months() and len(down.rows) > len(across.rows):
        across = None  # those are the vintages of daily values
    axis, transposed = down_or_across(down, across, numeric) if down and across else (down or across, down is None)
    if axis is None:
        return []
    if transposed:
        return [PeriodTable(sheet, cells.T, kinds.T, _spanning(axis, numeric.T), transposed=True)]
    blocks = _side_by_side(sheet, kinds, columns) if options.periods in (None, "down") else []
    return blocks or [PeriodTable(sheet, cells, kinds, _spanning(axis, numeric))]


def _spanning(axis: Axis, numeric: Mask) -> Axis:
    """An axis in which a period that is written once over several rows, as in a merged cell, dates them all.

    2019,north,1.5
        ,south,2.5
    2020,north,1.6
    """
    index = np.arange(len(axis.labels))
    above = last_filled(axis.labels)
    under_a_period = (axis.labels == "") & axis.timeline.dated[above] & numeric.any(axis=1)
    if under_a_period.sum() < len(axis.rows):
        return axis
    return replace(axis, timeline=axis.timeline[np.where(under_a_period, above, index)])


def _side_by_side(sheet: Sheet, kinds: NDArray[np.int8], axes: list[Axis]) -> list[PeriodTable]:
    """Blocks of dates and values, each with dates of its own that the others need not share.

    date,jobs,date,gdp
    2001-01,130,2019Q3,101.5
    2001-02,131,2019Q4,102.2
    """
    own = [axis for axis in axes if _may_open_a_block(axis)]
    own = [axis for axis in own if not any(_releases(axis, other) for other in own)]
    columns = [axis.columns[0] for axis in own]
    dates_first, dates_last = [*columns, kinds.shape[1]], [0, *(column + 1 for column in columns)]
    has_values = (kinds == Kind.NUMBER).any(axis=0)
    has_values[columns] = False
    for edges in (dates_first, dates_last) if len(own) > 1 else ():
        blocks = [slice(*pair) for pair in pairwise(edges)]
        if all(has_values[block].any() for block in blocks):
            own = [replace(axis, columns=(axis.columns[0] - b.start,)) for axis, b in zip(own, blocks, strict=True)]
            parts = zip(own, blocks, strict=True)
            return [PeriodTable(sheet, sheet.cells[:, b], kinds[:, b], axis, offset=b.start) for axis, b in parts]
    return []


def _may_open_a_block(axis: Axis) -> bool:
    plainly_dates = axis.written_as_dates or axis.headed_as_periods
    return len(axis.columns) == 1 and plainly_dates and not (axis.timeline.repeats() or axis.headed_as_other_dates)


def _releases(later: Axis, earlier: Axis) -> bool:
    """Whether one column follows another by up to half a year in every row, as dates of release do."""
    if later.headed_as_periods or not np.array_equal(later.rows, earlier.rows):
        return False
    lag = (later.timeline.months - earlier.timeline.months)[later.rows]
    return bool(((lag > 0) & (lag <= 6)).all())
