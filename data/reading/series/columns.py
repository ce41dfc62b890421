"""Grouping the columns of values into series: by vintage, by month of the year, or each by itself."""

import numpy as np

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, kind_of
from chaincast.data.reading.cells.sheets import Indices, listing, words_in
from chaincast.data.reading.dates.labels import NO_YEAR, NUMBERED, Stamp, parse_date, part_of_year
from chaincast.data.reading.dates.languages import unit_called
from chaincast.data.reading.dates.timelines import Timeline, plain_number
from chaincast.data.reading.dates.translation import in_english, may_name_parts_of_year
from chaincast.data.reading.layout.axes import are_parts_of_year
from chaincast.data.reading.layout.tables import Header
from chaincast.data.reading.questions import question
from chaincast.data.reading.series.found import ColumnGroup
from chaincast.data.reading.series.matrices import vintage_matrices

_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
_ROMAN_MONTHS = {numeral: month for month, numeral in enumerate(_NUMERALS, 1)}  # as in central Europe


def group_columns(header: Header, columns: Indices, options: ReadOptions) -> list[ColumnGroup]:
    """The columns of each series. Every one of `columns` is in one group, but totals beside months or vintages."""
    if by_month := _parts_of_year(header, columns, options.frequency):
        return by_month
    matrices = vintage_matrices(header, columns, options.date_order)
    single = np.setdiff1d(columns, [column for matrix in matrices for column in matrix.columns])
    return matrices + [
        ColumnGroup(name, np.array([column]), header.labels(column), transform_code=header.transform_code(column))
        for name, column in zip(header.names(single), single, strict=True)
        if not (matrices and name.lower() == "total")
    ]


def _parts_of_year(header: Header, columns: Indices, frequency: str | None) -> list[ColumnGroup]:
    """The groups of columns that are months or quarters, in a table with years down its side.

    Year,Q1,Q2,Q3,Q4,Annual
    2022,3.8,3.6,3.5,3.6,3.6
    2023,3.5,3.6,3.7,3.8,3.7
    """
    if (header.table.periods.lengths[header.table.rows] != 12).any():
        return []
    for row in reversed(range(len(header.rows))):
        line = header.cells[row, columns]
        line = in_english(line) if may_name_parts_of_year(line) else line
        numbered, notices = _numbered_parts(header, row, columns, frequency)
        parts = numbered or [part_of_year(cell) for cell in line]
        finest = min((part.length for part in parts if part), default=0)
        chosen = [i for i, part in enumerate(parts) if part and part.length == finest]
        others = [cell for cell, part in zip(line, parts, strict=True) if not part and cell != ""]
        runs = _runs(chosen, parts)
        # Beside Q1 to Q4, a Q5 makes them quintiles.
        complete = len(runs[0]) * finest == 12 and (finest == 1 or len(runs) > 1)
        complete = complete or all(cell in vocabulary.SUMMARY for cell in others)
        counted = any(part and part.notation & NUMBERED for part in parts)
        if counted and frequency in (None, "annual") and _have_names(header, columns[chosen]):
            continue
        if not complete or not are_parts_of_year(list(line[runs[0]]), header.table.periods.distinct()):
            continue
        if len(runs) == 1:
            return [ColumnGroup("", columns[chosen], parts=Timeline.of(parts)[chosen], notices=notices)]
        # Months that come again are another series, or a part of one, if a heading sets them apart.
        named = {header.heading(columns[run[0]] - 1): run for run in runs}
        if len(named) == len(runs) and len(runs[0]) * finest == 12 and not any(map(part_of_year, named)):
            tails = [name for name, run in named.items() if len(run) < len(runs[0])]
            notices += (f"Left out, since they fill no year: the values under {listing(tails)}.",) if tails else ()
            whole = {name: run for name, run in named.items() if name not in tails}
            return [
                ColumnGroup(name, columns[run], parts=Timeline.of(parts)[run], notices=notices)
                for name, run in whole.items()
            ]
    return []


def _runs(places: list[int], parts: list[Stamp | None]) -> list[list[int]]:
    """The places of months or quarters in a row of headings, cut wherever one of them comes again."""
    runs: list[list[int]] = [[]]
    for place in places:
        if any(parts[place] == parts[earlier] for earlier in runs[-1]):
            runs.append([])
        runs[-1].append(place)
    return runs


def _numbered_parts(
    header: Header, row: int, columns: Indices, frequency: str | None
) -> tuple[list[Stamp | None], tuple[str, ...]]:
    """Headings 1 to 12 as months, or 1 to 4 as quarters, unless they number lines; and a notice if unsure."""
    numbers = [plain_number(cell) for cell in header.cells[row, columns]]
    if set(_ROMAN_MONTHS) <= set(header.cells[row, columns]):
        numbers = [_ROMAN_MONTHS.get(cell) for cell in header.cells[row, columns]]
    held = [number for number in numbers if number is not None]
    if len(held) not in (4, 12) or sorted(held) != list(range(1, len(held) + 1)):
        return [], ()
    length, caption = 12 // len(held), header.captions[row]
    parts = [Stamp(NO_YEAR, int(n - 1) * length + 1, length, notation=NUMBERED) if n else None for n in numbers]
    unit, unit_frequency = (vocabulary.MONTH, "monthly") if length == 1 else (vocabulary.QUARTER, "quarterly")
    if frequency == unit_frequency or any(word in unit for word in words_in(caption)):
        return parts, ()
    if frequency or length == 3 or _have_names(header, columns) or (caption and caption in vocabulary.ROW_NUMBER):
        return [], ()
    if header.table.transposed and caption and caption not in vocabulary.PERIOD and unit_called(caption) != "month":
        meanings = {"monthly": "the months of one series", "annual": "twelve annual series"}
        raise question(f"the numbers 1 to 12 under '{caption}' can be read in two ways.", "--frequency", meanings)
    return parts, ("The headings 1 to 12 are read as months; --frequency annual reads them as twelve series.",)


def _have_names(header: Header, columns: Indices) -> bool:
    """Whether a header row gives most columns a name of their own, so that 1 or Q1 only numbers them.

    Line,Item,2021,2022
    1,Output,906.2,909.3
    2,Farming,33.2,36.3
    """
    lines = [line for line in header.cells[:, columns] if header.table.transposed or "" not in line]
    names = [{cell for cell in line if kind_of(cell) == Kind.OTHER and not parse_date(cell)} for line in lines]
    return any(2 * len(distinct - set(_NUMERALS)) > len(columns) for distinct in names)
