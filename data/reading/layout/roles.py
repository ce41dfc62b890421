"""Which columns of a table hold values, and which describe its rows."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind
from chaincast.data.reading.cells.sheets import Grid, Indices, fold
from chaincast.data.reading.dates.timelines import plain_number
from chaincast.data.reading.layout.tables import Header, PeriodTable


def split_columns(header: Header, options: ReadOptions) -> tuple[Indices, Indices]:
    """The columns of values, and the other columns that hold anything."""
    table = header.table
    kinds = table.kinds[table.rows]
    numbers, words = (kinds == Kind.NUMBER).sum(axis=0), (kinds == Kind.OTHER).sum(axis=0)
    free = np.setdiff1d(np.arange(kinds.shape[1]), table.axis.columns)
    numeric = free[(numbers[free] > 0) & (numbers[free] >= words[free])]
    if table.transposed and (numeric > table.axis.columns[0]).any():
        numeric = numeric[numeric > table.axis.columns[0]]  # the others stood above the header, as titles do
    if not numeric.size:
        return numeric, free
    blank = free[numbers[free] + words[free] == 0]
    values = np.array(_measurements(header, numeric, options) or numeric)
    # An empty column among those of values is a series without data, which a user may well ask for.
    empty = [column for column in blank if values[0] < column < values[-1] and _names_a_series(header.heading(column))]
    return np.array(sorted([*values, *empty])), np.setdiff1d(free, [*values, *blank])


def _names_a_series(heading: str) -> bool:
    return bool(heading) and heading not in vocabulary.FLAG


def _measurements(header: Header, numeric: Indices, options: ReadOptions) -> list[int]:
    """The columns of numbers that are data, and not codes, counters or dates."""
    table = header.table
    headings = {int(column): header.heading(column) for column in numeric}
    asked = {fold(name) for name in options.columns}
    filtered_on = {fold(key) for key in options.conditions}
    one_is_called_value = vocabulary.VALUE.among(headings.values())

    def is_data(column: int, heading: str) -> bool:
        if fold(heading) in asked or (one_is_called_value and heading in vocabulary.VALUE):
            return True
        if fold(heading) in filtered_on or (one_is_called_value and heading in vocabulary.FLAG):
            return False
        if _orders_rows(table, column, heading) or _labels_table(table, column, numeric):
            return False
        if table.repeats > 1:
            return not (one_is_called_value or _is_code(table, column))
        return not (one_is_called_value and len(pd.unique(table.cells[table.rows, column])) == 1)

    return [column for column, heading in headings.items() if is_data(column, heading)]


def _orders_rows(table: PeriodTable, column: int, heading: str) -> bool:
    """Whether a column is a row number or a date. But M and Q are money and output, and "vintage 2020Q1" has values."""
    if column < table.axis.columns[0] and heading in vocabulary.ROW_NUMBER:
        return bool((np.abs(np.diff(_plain(table.cells[table.rows, column]))) == 1).all())
    dating = (vocabulary.PERIOD, vocabulary.VINTAGE, vocabulary.VALID_UNTIL)
    return len(heading) > 1 and not any(map(str.isdigit, heading)) and any(heading in meaning for meaning in dating)


def _labels_table(table: PeriodTable, column: int, numeric: Indices) -> bool:
    """Whether one whole number, such as the table's own, is repeated before the periods while the values follow.

    table,year,prices
    4711,2019,1.5
    4711,2020,2.5
    """
    before_periods = column < table.axis.columns[0] < numeric[-1]
    distinct = pd.unique(table.cells[table.rows, column]) if before_periods else np.array([])
    return len(distinct) == 1 and bool(_plain(distinct)[0] % 1 == 0)


def _is_code(table: PeriodTable, column: int) -> bool:
    """Whether a column holds codes: whole numbers, no more than there can be series, each in two rows at least.

    17,2019,5.5
    18,2019,1.5
    17,2020,6.5
    """
    distinct = pd.unique(table.cells[table.rows, column])
    return len(distinct) <= min(table.repeats, len(table.rows) / 2) and bool((_plain(distinct) % 1 == 0).all())


def _plain(line: Grid) -> NDArray[np.float64]:
    return np.array([plain_number(cell) for cell in line], dtype=np.float64)
