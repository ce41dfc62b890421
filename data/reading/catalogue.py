"""The series that a table holds: which columns are values, and which describe them."""

import numpy as np
import pandas as pd

from chaincast.data.options import ReadOptions
from chaincast.data.reading import vocabulary
from chaincast.data.reading.cells import Cells, Indices, Mask, fold, text
from chaincast.data.reading.headers import Header, strands
from chaincast.data.reading.numbers import Kind
from chaincast.data.reading.records import find_validity, split_by_keys
from chaincast.data.reading.series import Series, Strand
from chaincast.data.reading.tables import Table
from chaincast.data.reading.timelines import plain_number
from chaincast.errors import ChaincastError


def list_series(table: Table, options: ReadOptions) -> list[Series]:
    """Each strand of columns, for each group of rows. A series that the table does not name has an empty name."""
    header = Header(table)
    values, others = _split_columns(header, options)
    if not values.size:
        return []
    _check_no_overflow(header, values)
    notices = (*table.sheet.notices, *table.check_undated(values))
    repeating = table.periods.repeats()
    validity, dates = find_validity(header, others, options.date_order) if repeating else (None, [])
    descriptors = tuple((_heading(header, column), int(column)) for column in others)
    candidates = [column for heading, column in descriptors if column not in dates and heading not in vocabulary.FLAG]
    groups = split_by_keys(table, candidates, validity) if repeating else [(table.rows, {})]
    found = strands(header, values, options.date_order)
    headings = {column: heading for heading, column in descriptors}
    return [
        Series(
            name=_name(strand, list(keys.values()), alone=len(found) == 1) or _name_in_rows(table, rows, descriptors),
            table=table,
            rows=rows,
            strand=strand,
            keys=tuple((headings[column], value) for column, value in keys.items()),
            descriptors=descriptors,
            validity=validity,
            notices=notices,
        )
        for rows, keys in groups
        for strand in found
    ]


def _heading(header: Header, column: int) -> str:
    return next(iter(header.headings(column)), "")


def _name(strand: Strand, keys: list[str], *, alone: bool) -> str:
    generic = strand.name in vocabulary.VALUE or strand.name in vocabulary.VINTAGE
    return ", ".join(part for part in [*keys, "" if alone and (keys or generic) else strand.name] if part)


def _name_in_rows(table: Table, rows: Indices, descriptors: tuple[tuple[str, int], ...]) -> str:
    """The name that a column such as "series" repeats in every row."""
    lines = (table.cells[rows, column] for heading, column in descriptors if heading in vocabulary.NAME)
    return next((text(line[0]) for line in lines if (line == line[0]).all()), "")


def _split_columns(header: Header, options: ReadOptions) -> tuple[Indices, Indices]:
    """The columns of values, and the other columns that hold anything."""
    table = header.table
    kinds = table.kinds[table.rows]
    numbers, words = (kinds == Kind.NUMBER).sum(axis=0), (kinds == Kind.OTHER).sum(axis=0)
    free = ~np.isin(np.arange(kinds.shape[1]), table.axis.columns)
    is_value = free & (numbers > 0) & (numbers >= words)
    is_value[is_value] = _are_measurements(header, np.flatnonzero(is_value), options)
    is_value |= free & (numbers + words == 0) & _named_like(header, is_value)
    blank = numbers + words == 0
    return np.flatnonzero(is_value), np.flatnonzero(free & ~is_value & ~blank)


def _are_measurements(header: Header, columns: Indices, options: ReadOptions) -> Mask:
    """Which columns of numbers are data, and not codes, counters or dates."""
    headings = [_heading(header, column) for column in columns]
    wanted, keys = {fold(name) for name in options.columns}, {fold(term.partition("=")[0]) for term in options.where}
    asked = np.array([fold(heading) in wanted for heading in headings], dtype=bool)
    declared = np.array([heading in vocabulary.VALUE for heading in headings], dtype=bool)
    repeating = header.table.periods.repeats()
    if header.table.transposed and not repeating:
        return np.array([heading not in vocabulary.PERIOD for heading in headings], dtype=bool)
    plausible = np.array(
        [
            fold(heading) not in keys and not _describes_rows(header.table, column, heading, repeating, declared.any())
            for column, heading in zip(columns, headings, strict=True)
        ],
        dtype=bool,
    )
    chosen = (declared if declared.any() and repeating else plausible | declared) | asked
    return chosen if chosen.any() else ~chosen


def _describes_rows(table: Table, column: int, heading: str, repeating: bool, has_rival: bool) -> bool:
    line = table.cells[table.rows, column]
    if heading in vocabulary.ROW_NUMBER and column < table.axis.columns[0] and _counts_up(line):
        return True
    if len(heading) > 1 and any(heading in meaning for meaning in (vocabulary.PERIOD, vocabulary.VALID_UNTIL)):
        return True
    if not (repeating or has_rival):
        return False
    # A code is a whole number that stays the same over many periods.
    distinct = pd.unique(line)
    few = len(distinct) <= (len(line) / 2 if repeating else 1)
    return heading in vocabulary.VINTAGE or (few and (not repeating or _is_code(table, distinct)))


def _is_code(table: Table, distinct: Cells) -> bool:
    whole = all((number := plain_number(cell)) is not None and number.is_integer() for cell in distinct)
    most_repeats = np.unique(table.periods.keys[table.rows], return_counts=True)[1].max()
    return whole and len(distinct) <= most_repeats


def _counts_up(line: Cells) -> bool:
    numbers = np.array([plain_number(cell) for cell in line], dtype=float)
    return bool((np.abs(np.diff(numbers)) == 1).all())


def _named_like(header: Header, is_value: Mask) -> Mask:
    """Empty columns among those of values are series without data, which a user may well ask for."""
    named = np.zeros(len(is_value), dtype=bool)
    columns = np.flatnonzero(is_value)
    for column in range(columns[0], columns[-1]) if columns.size else ():
        heading = "" if is_value[column] else _heading(header, column)
        named[column] = bool(heading) and heading not in vocabulary.FLAG
    return named


def _check_no_overflow(header: Header, values: Indices) -> None:
    """An unquoted 1,234 in a file of commas spills into a column that the header does not have."""
    table = header.table
    headed = np.flatnonzero((header.cells != "").any(axis=0))
    if table.sheet.delimiter not in (",", " ") or table.transposed or len(headed) < 2 or values[-1] <= headed[-1]:
        return
    row = table.rows[(table.kinds[table.rows, values[-1]] == Kind.NUMBER).argmax()]
    raise ChaincastError(
        f"{table.locate(row, values[-1])} lies beyond the last heading. If a number holds the delimiter, put it in "
        "quotes; otherwise give the column a heading."
    )
