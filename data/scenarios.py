"""A scenario: figures that a forecast is to take as given, from a file or a data frame.

series,period,quantity,value,sd
oil,2026Q1,level,120,            Only the period and the value are needed. Without an sd, a figure is fixed.
cpi,2026,calendar-year,3.5,0.2
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from chaincast.data.options import ReadOptions
from chaincast.data.periods import Frequency
from chaincast.data.reading import DateColumn, Indices, Kind, Meaning, Table, listing, spacing, vocabulary
from chaincast.data.reading.cells.sheets import words_in
from chaincast.data.reading.tables.dates import date_columns
from chaincast.data.reading.tables.finding import the_table
from chaincast.data.sources import Given, opened
from chaincast.errors import ChaincastError

_QUANTITY = Meaning("quantity")
_SD = Meaning("sd|s d|se|sigma|std|stdev|(?:std|standard) dev(?:iation)?")
_COLUMNS = "It needs the columns period and value, and may have series, quantity and sd."
_DEFAULTS = ReadOptions()


@dataclass(frozen=True)
class Condition:
    """One figure of a scenario, from the `row` that the user's editor shows. What the row leaves out is None."""

    series: str | None
    period: pd.Period
    quantity: str | None
    value: float
    sd: float | None
    row: int


@dataclass(frozen=True)
class Scenario:
    """The conditions of one scenario, in the order of its file, whose `name` it has."""

    name: str
    conditions: tuple[Condition, ...]
    notices: tuple[str, ...] = ()


def read_scenario(source: Given, frequency: Frequency | None = None, options: ReadOptions = _DEFAULTS) -> Scenario:
    """The scenario in a file or data frame. Days stand for periods of the series' `frequency`, or of their spacing."""
    with opened(source, options, "scenario") as found:
        table = the_table(found.members, found.sheet, options, f"found no table. {_COLUMNS}")
        conditions, notices = _conditions(table, frequency)
    return Scenario(found.name or "scenario", conditions, (*found.notices, *table.notices, *notices))


def _conditions(table: Table, frequency: Frequency | None) -> tuple[tuple[Condition, ...], list[str]]:
    """A condition for each value in a table, and notices about the rows and columns that give none."""
    if len(dates := date_columns(table)) != 1:
        raise ChaincastError(f"it has {len(dates) or 'no'} columns of periods, such as 2026Q1. {_COLUMNS}")
    series, quantity, sd, value = (
        _only(table, meaning) for meaning in (vocabulary.NAME, _QUANTITY, _SD, vocabulary.VALUE)
    )
    others = [column for column in table.filled_columns if column not in (*dates[0].columns, series, quantity, sd)]
    # Without a column of values, each column of numbers is the series that heads it.
    columns = [c for c in others if Kind.NUMBER in table.kinds[:, c]] if value is None else [value]
    if not columns or (len(columns) > 1 and (series, sd) != (None, None)):
        raise ChaincastError(f"it has no column of values among {listing(table.names)}. {_COLUMNS}")

    values = table.numbers(columns).T
    sds = np.full(len(table), math.nan) if sd is None else table.numbers([sd])[0]
    for row in np.flatnonzero((sds < 0) | (np.isnan(values[:, 0]) & ~np.isnan(sds))).tolist():
        raise ChaincastError(f"{table.place(row)} has {'a negative sd' if sds[row] < 0 else 'an sd but no value'}.")
    rows, places = np.nonzero(~np.isnan(values))
    if not rows.size:
        raise ChaincastError("it has no values.")
    names, quantities = ([""] * len(table) if column is None else table.labels(column) for column in (series, quantity))
    conditions = tuple(
        Condition(
            series=(table.names[columns[place]] if value is None and series is None else names[row]) or None,
            period=period,
            quantity="-".join(words_in(quantities[row])) or None,
            value=float(values[row, place]),
            sd=float(sds[row]) if sds[row] > 0 else None,
            row=int(table.lines[row]),
        )
        for row, place, period in zip(rows, places, _periods(dates[0], rows, frequency), strict=True)
    )
    unused, empty = [table.key(c) for c in others if c not in columns], np.delete(table.lines, rows).tolist()
    left_out = ("Columns that are not used", unused), ("Rows without a value are left out", empty)
    return conditions, [f"{what}: {listing(which)}." for what, which in left_out if which]


def _only(table: Table, meaning: Meaning) -> int | None:
    """The column whose heading has this meaning, if any has. Two such columns are an error."""
    columns = table.meaning(meaning)
    if len(columns) > 1:
        raise ChaincastError(f"the columns {listing(map(table.key, columns))} mean the same. Keep one.")
    return columns[0] if columns else None


def _periods(dates: DateColumn, rows: Indices, frequency: Frequency | None) -> list[pd.Period]:
    """The period of each row. A month or a day stands for the longer period that holds it, if the series has those."""
    timeline = dates.require(rows, "period")
    is_label = timeline.lengths == 1
    if frequency is None and (timeline.days > 0).any():
        frequency = Frequency(spacing(timeline.months[is_label]))
    timeline = replace(timeline, days=0 * timeline.days)
    periods = [timeline.period(index) for index in range(len(rows))]
    return [
        each.asfreq(frequency.code) if frequency and label else each
        for each, label in zip(periods, is_label, strict=True)
    ]
