"""Which columns of a grid hold dates. Rows are searched by transposing."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, kind_of
from chaincast.data.reading.cells.sheets import Grid, Indices, Mask, fold, text
from chaincast.data.reading.dates import serials
from chaincast.data.reading.dates.labels import FINANCIAL_YEAR, Stamp, parse_date, part_of_year
from chaincast.data.reading.dates.languages import unit_called
from chaincast.data.reading.dates.timelines import Timeline, may_be_split_year, plain_number, read_timeline
from chaincast.data.reading.dates.translation import in_english, look_like_foreign_dates, may_name_parts_of_year
from chaincast.data.reading.tables.dates import read_dates

# Dates stand near an edge of their table: after some columns of keys or rows of notes, or last.
_LEADING_LINES, _TRAILING_LINES = 64, 12
_HEADING_ROWS = 3  # a heading may be followed by a code and a unit
_PROBES = 16  # cells that are tried before a whole line is parsed
_PROBED_ROWS = 2000  # they are taken from this many at its start, and as many spread over the rest


@dataclass(frozen=True, eq=False)
class Axis:
    """Dates that run down one column, or down two as year and month."""

    columns: tuple[int, ...]
    labels: Grid
    timeline: Timeline
    headed_as_financial: bool = False
    notices: tuple[str, ...] = ()

    @cached_property
    def rows(self) -> Indices:
        return np.flatnonzero(self.timeline.dated)

    @property
    def headings(self) -> Grid:
        return self.labels[: self.rows[0]][-_HEADING_ROWS:]

    @property
    def heading(self) -> str:
        return next((text(cell) for cell in self.headings[::-1] if cell != ""), "")

    @property
    def name(self) -> str:
        """The axis as --periods names it."""
        return self.heading or f"line {self.columns[0] + 1}"

    @property
    def headed_as_periods(self) -> bool:
        return len(self.columns) > 1 or self.headed_as_financial or vocabulary.PERIOD.among(self.headings)

    @property
    def headed_as_other_dates(self) -> bool:
        return any(self.heading in m for m in (vocabulary.VINTAGE, vocabulary.VALID_UNTIL, vocabulary.BOOKKEEPING))

    @cached_property
    def written_as_dates(self) -> bool:
        """Whether these are dates beyond doubt, and not numbers that happen to look like them."""
        return bool(np.mean([kind_of(label) != Kind.NUMBER for label in _probes(self.labels[self.rows])]) > 0.5)


def find_axes(cells: Grid, numeric: Mask, options: ReadOptions) -> list[Axis]:
    """Every run of at least two different dates that has numbers beside it, from left to right."""
    width = cells.shape[1]
    near_edge = [c for c in range(width) if c < _LEADING_LINES or c >= width - _TRAILING_LINES]
    probes = {column: _probes(cells[:, column]) for column in near_edge}
    single = [column for column in near_edge if len(probes[column]) > 1 and _may_be_dates(probes[column])]
    # Days that are written as numbers, such as 20240105, are believed under a heading of periods.
    days = {c for c in single if options.aggregate and vocabulary.DAYS.among(cells[:_LEADING_LINES, c])}
    readers = {c: partial(read_dates, expected=True) if c in days else read_timeline for c in single}
    axes = [Axis((c,), cells[:, c], read(cells[:, c], options.date_order)) for c, read in readers.items()]
    axes += _years_with_parts(cells, probes, options)
    numbers_in_row = numeric.sum(axis=1)
    beside = (_trimmed(axis, numbers_in_row > numeric[:, axis.columns].sum(axis=1)) for axis in axes)
    found = [_as_headed(axis, cells) for axis in beside if axis.timeline.distinct() > 1]
    return sorted(found, key=lambda axis: axis.columns)


def _as_headed(axis: Axis, cells: Grid) -> Axis:
    """An axis marked as financial if its heading says so: under "Fiscal year", 2022 is FY2022."""
    above = cells[: axis.rows[0]][-_HEADING_ROWS:]
    is_title = ((above != "").sum(axis=1) == 1) & (np.arange(len(above)) < len(above) - 1)
    if not vocabulary.FINANCIAL_YEAR.among(above[~is_title][:, axis.columns].ravel()):
        return axis
    timeline = replace(axis.timeline, notations=axis.timeline.notations | FINANCIAL_YEAR)
    return replace(axis, timeline=timeline, headed_as_financial=True)


def _trimmed(axis: Axis, has_number: Mask) -> Axis:
    """An axis without the dates above its table, such as that of the export, which text sets apart.

    2024-05-02,
    date,Output
    2023-04-01,101.2
    """
    dated = axis.timeline.dated
    with_numbers = np.flatnonzero(dated & has_number)
    start = len(dated)
    if with_numbers.size:
        above = slice(with_numbers[0])
        interruptions = np.flatnonzero(~dated[above] & (axis.labels[above] != ""))
        start = interruptions[-1] if interruptions.size else 0
    return replace(axis, timeline=axis.timeline.without(np.arange(len(dated)) < start))


def _probes(line: Grid) -> Grid:
    """A few distinct cells from all along a line."""
    stride = 1 + len(line) // _PROBED_ROWS
    distinct = pd.unique(np.concatenate([line[:_PROBED_ROWS], line[_PROBED_ROWS::stride]]))
    distinct = distinct[distinct != ""]
    return distinct[:: 1 + len(distinct) // _PROBES]


def _may_be_dates(probes: Grid) -> bool:
    """Whether a line is worth parsing as dates. One written date among many numbers only heads a vintage."""
    numbers = [number for cell in probes if (number := plain_number(cell)) is not None]
    written = sum(parse_date(cell) is not None for cell in probes if plain_number(cell) is None)
    if 2 * written > len(numbers) or written > 1 or look_like_foreign_dates(probes):
        return True
    return len(numbers) > 1 and serials.schemes_for(numbers) != []


def _years_with_parts(cells: Grid, probes: dict[int, Grid], options: ReadOptions) -> list[Axis]:
    """Join each column of months or quarters to the nearest column of years: "2020" and "M03" become "2020 M03"."""
    years = [column for column, sample in probes.items() if _mostly_years(sample)]
    joined = []
    for column in (probes.keys() - set(years)) if years else ():
        year = min(years, key=lambda candidate: abs(candidate - column))
        if abs(column - year) > 1 and len(_years_among(probes[year])) == 1 and (cells[:, year] != "").sum() <= 2:
            continue  # a lone year some lines away is part of the title
        line, sample = cells[:, column], probes[column]
        notices: tuple[str, ...] = ()
        if abs(column - year) <= 2 and _may_be_foreign_parts(line, sample, cells[:, year]):
            line = in_english(line)
            sample = _probes(line)
        if any(map(part_of_year, sample)):
            labels = [cell for cell in pd.unique(line) if part_of_year(cell)]
            marker = "" if are_parts_of_year(labels, len(_years_among(probes[year]))) else None
        else:
            marker, notices = _unit_of_numbers(cells, year, column, sample, options.frequency)
        if marker is not None:
            labels_of_both = _joined(cells[:, year], line, marker)
            joined.append(Axis((year, column), labels_of_both, read_timeline(labels_of_both), notices=notices))
    return joined


def _may_be_foreign_parts(line: Grid, probes: Grid, years: Grid) -> bool:
    """Whether words may be months in another language: they look so, or never recur while the years do."""
    if 2 * sum(kind_of(cell) == Kind.OTHER for cell in probes) <= len(probes):
        return False
    filled = line != ""
    words = pd.unique(line[filled])
    few_months = len(words) == filled.sum() <= 13 and len(set(years[filled])) < len(words)
    return may_name_parts_of_year(words) or (few_months and sum(not part_of_year(word) for word in words) > 1)


def _joined(years: Grid, parts: Grid, marker: str) -> Grid:
    """Each year and its part as one label, with the `marker` before a numbered part."""
    # A quarter of the rows without their year is no accident. Such a year may stand beside its annual average,
    # and must still reach the months below.
    written_once = np.mean(years[parts != ""] == "") > 0.25

    @cache
    def label(year: object, part: object) -> str:
        year, part = text(plain_number(year) or year), text(plain_number(part) or part)
        if written_once and year and part in vocabulary.SUMMARY:
            return year
        return f"{year} {marker if part.isdecimal() else ''}{part}".strip()

    return np.array(list(map(label, years, parts)), dtype=object)


def _mostly_years(probes: Grid) -> bool:
    """Whether three cells in five are years. A short column has a title and a date of export among its few."""
    return len(_years_among(probes)) > 0.6 * sum(kind_of(c) == Kind.NUMBER or bool(parse_date(c)) for c in probes)


def _years_among(probes: Grid) -> list[Stamp]:
    stamps = (parse_date(plain_number(cell) or cell) for cell in probes)
    return [stamp for stamp in stamps if stamp and (stamp.length == 12 or may_be_split_year(stamp))]


def _unit_of_numbers(
    cells: Grid, year: int, column: int, probes: Grid, frequency: str | None
) -> tuple[str | None, tuple[str, ...]]:
    """M or Q if a column numbers the months or quarters of the years, or else None; and a notice if unsure.

    year,month,cpi
    2019,12,101.5
    2019,13,100.2     13 is the annual average of the US Bureau of Labor Statistics
    """
    sample = {plain_number(cell) for cell in probes} - {None}
    if not sample or not sample <= set(range(1, 14)):
        return None, ()
    rows = np.flatnonzero([plain_number(cell) is not None for cell in cells[:, column]])
    numbers, headings = {plain_number(cell) for cell in cells[rows, column]}, cells[: rows[0], column][-_HEADING_ROWS:]
    if len(set(cells[rows, year]) - {""}) == len(rows):
        return None, ()  # each row has a year to itself
    marker, unit = ("Q", "quarters") if numbers <= {1, 2, 3, 4} else ("M", "months")
    if vocabulary.MONTH.among(headings):
        return "M", ()
    if vocabulary.FINANCIAL_YEAR.among(headings) or vocabulary.PERIOD.among(headings):
        return marker, ()
    if (headings != "").any():
        called = unit_called(headings[-1]) if column == year + 1 and headings[-1] != "" else None
        return {"month": "M", "quarter": "Q"}.get(called or ""), ()
    if abs(column - year) > 1 or frequency == "annual" or not _count_through_years(cells[rows], year, column):
        return None, ()
    notice = f"The numbers beside the years are read as {unit}; --frequency annual reads them as codes of series."
    return marker, () if frequency else (notice,)


def _count_through_years(rows: Grid, year: int, column: int) -> bool:
    """Whether numbers without a heading fill a year or run on into the next, and no name goes with each.

    2019,11,101.2     But beside "Farming" in every year, 11 would be the number of a line.
    2019,12,101.5
    2020,1,101.9
    """
    numbers = [int(plain_number(cell) or 0) for cell in rows[:, column]]
    for names in (line for line in rows.T if kind_of(line[0]) == Kind.OTHER):
        if len(set(zip(numbers, names, strict=True))) == len(set(names)) == len(set(numbers)):
            return False
    in_year = 4 if max(numbers) <= 4 else 12
    counts = [in_year * (plain_number(cell) or 0) + n for cell, n in zip(rows[:, year], numbers, strict=True)]
    runs_on = len(set(rows[:, year])) > 1 and (np.abs(np.diff(counts)) == 1).all()
    return bool(runs_on) or (column > year and set(numbers) == set(range(1, in_year + 1)))


def are_parts_of_year(labels: list[object], years: int) -> bool:
    """Whether labels that can be read as months or quarters of so many years are meant so.

    M1, M2 and M3 are measures of money, and AGO and MAR are countries: of three years, one would have all its quarters.
    """
    enough = len(labels) >= (4 if years > 2 else 2)
    return enough and not {fold(label) for label in labels} <= {"m0", "m1", "m2", "m3", "m4"}
