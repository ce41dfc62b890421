"""Which columns of a grid hold dates, and which of them holds the periods. Rows are searched by transposing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chaincast.data.reading import serials, vocabulary
from chaincast.data.reading.cells import Cells, Indices, Mask, fold, text
from chaincast.data.reading.dates import NO_YEAR, Stamp, parse_date
from chaincast.data.reading.numbers import Kind, kind_of
from chaincast.data.reading.timelines import Timeline, plain_number, read_timeline

# Dates stand near an edge of their table: after some columns of keys or rows of notes, or last.
_LEADING_LINES, _TRAILING_LINES = 64, 12
_PROBES = 16  # cells that are tried before a whole line is parsed


@dataclass(frozen=True, eq=False)
class Axis:
    """Dates that run down one column, or down two as year and month."""

    columns: tuple[int, ...]
    labels: Cells
    timeline: Timeline

    @property
    def rows(self) -> Indices:
        return np.flatnonzero(self.timeline.dated)

    @property
    def headings(self) -> Cells:
        return self.labels[: self.rows[0]][-3:]

    @property
    def spelt(self) -> bool:
        """Whether these are dates beyond doubt, and not numbers that happen to look like them."""
        return any(kind_of(label) != Kind.NUMBER for label in _probes(self.labels[self.rows]))


def find_axes(cells: Cells, numeric: Mask, date_order: str | None) -> list[Axis]:
    """Every run of at least two different dates that has numbers beside it, from left to right."""
    width = cells.shape[1]
    near_edge = [c for c in range(width) if c < _LEADING_LINES or c >= width - _TRAILING_LINES]
    probes = {column: _probes(cells[:, column]) for column in near_edge}
    lines = [((c,), cells[:, c]) for c in near_edge if _may_be_dates(probes[c])]
    axes = [
        Axis(columns, labels, read_timeline(labels, date_order))
        for columns, labels in [*lines, *_years_with_parts(cells, probes)]
    ]
    numbers_in_row = numeric.sum(axis=1)
    beside = (_trimmed(axis, numbers_in_row > numeric[:, axis.columns].sum(axis=1)) for axis in axes)
    return sorted((axis for axis in beside if axis.timeline.distinct() > 1), key=lambda axis: axis.columns)


def period_axis(axes: list[Axis]) -> Axis | None:
    """Of several columns of dates, the one that says which period a value is for."""
    finest = [axis for axis in axes if not any(_summarises(axis, other) for other in axes)]
    longest = max((len(axis.rows) for axis in finest), default=0)
    return max((axis for axis in finest if 2 * len(axis.rows) > longest), key=_claim, default=None)


def _claim(axis: Axis) -> tuple[float, ...]:
    aside = any(
        meaning.among(axis.headings) for meaning in (vocabulary.VINTAGE, vocabulary.VALID_UNTIL, vocabulary.BOOKKEEPING)
    )
    named = vocabulary.PERIOD.among(axis.headings) or len(axis.columns) > 1
    # A period comes before its publication.
    earliness = -float(np.median(axis.timeline.months[axis.rows])) if axis.spelt or named else -np.inf
    return not aside, named or axis.spelt, axis.timeline.regular(), earliness


def _summarises(coarse: Axis, fine: Axis) -> bool:
    """Whether one is just the year or quarter of the other, as a column "year" beside a column "date"."""
    both = coarse.timeline.dated & fine.timeline.dated
    outer, inner = coarse.timeline[both], fine.timeline[both]
    inside = (outer.months <= inner.months) & (inner.months < outer.months + outer.lengths)
    return bool(both.any() and inside.all() and (inner.lengths < outer.lengths).any())


def _trimmed(axis: Axis, has_number: Mask) -> Axis:
    """Without dates above the table, such as that of the export, which text sets apart from the first numbers."""
    dated = axis.timeline.dated
    with_numbers = np.flatnonzero(dated & has_number)
    first = with_numbers[0] if with_numbers.size else len(dated)
    interruptions = np.flatnonzero(~dated[:first] & (axis.labels[:first] != ""))
    start = (interruptions[-1] if interruptions.size else 0) if with_numbers.size else first
    lengths = np.where(np.arange(len(dated)) < start, 0, axis.timeline.lengths)
    return Axis(
        axis.columns, axis.labels, Timeline(axis.timeline.months, lengths, axis.timeline.days, axis.timeline.doubt)
    )


def _probes(line: Cells) -> Cells:
    filled = line[line != ""]
    return pd.unique(filled[np.linspace(0, len(filled) - 1, _PROBES).astype(int)] if len(filled) > _PROBES else filled)


def _may_be_dates(probes: Cells) -> bool:
    numbers = [number for cell in probes if (number := plain_number(cell)) is not None]
    if any(parse_date(cell) for cell in probes if plain_number(cell) is None):
        return True
    return len(numbers) > 1 and serials.schemes_for(numbers) != []


def _years_with_parts(cells: Cells, probes: dict[int, Cells]) -> list[tuple[tuple[int, ...], Cells]]:
    """Join each column of months or quarters to the nearest column of years: "2020" and "M03" become "2020 M03"."""
    years = [column for column, sample in probes.items() if _mostly_years(sample)]
    joined: list[tuple[tuple[int, ...], Cells]] = []
    for column in probes if years else ():
        marker = None if column in years else _part_marker(cells[:, column], probes[column])
        if marker is not None:
            year = min(years, key=lambda candidate: abs(candidate - column))
            labels = [_joined(*pair, marker) for pair in zip(cells[:, year], cells[:, column], strict=True)]
            joined.append(((year, column), np.array(labels, dtype=object)))
    return joined


def _joined(year: object, part: object, marker: str) -> str:
    return f"{text(year)} {marker if plain_number(part) else ''}{text(part)}".strip()


def _mostly_years(probes: Cells) -> bool:
    stamps = [parse_date(cell) for cell in probes if kind_of(cell) == Kind.NUMBER or parse_date(cell)]
    years = sum(stamp is not None and stamp.length == 12 for stamp in stamps)
    return years > 0.8 * len(stamps)


def _part_marker(line: Cells, probes: Cells) -> str | None:
    """None unless the column names parts of a year; else the letter, if any, that makes its cells say so."""
    if any(part_of_year(cell) for cell in probes):
        named = [cell for cell in pd.unique(line) if part_of_year(cell)]
        return "" if are_parts_of_year(named) else None
    if not any(plain_number(cell) in range(1, 13) for cell in probes):
        return None
    numbers = {plain_number(cell) for cell in pd.unique(line)} - {None}
    headings = line[: next(row for row, cell in enumerate(line) if plain_number(cell) is not None)][-3:]
    if not numbers <= set(range(1, 14)):
        return None
    if vocabulary.MONTH.among(headings):
        return "M"
    if vocabulary.PERIOD.among(headings) or not (headings != "").any():
        return "Q" if numbers <= {1, 2, 3, 4} else "M"
    return None


def part_of_year(cell: object) -> Stamp | None:
    """The month or quarter that a cell names without a year."""
    stamp = parse_date(cell)
    return stamp if stamp and stamp.year == NO_YEAR else None


def are_parts_of_year(labels: list[object]) -> bool:
    """Whether labels that can be read as months or quarters are meant so. M1, M2 and M3 are measures of money."""
    return len(labels) > 1 and not {fold(label) for label in labels} <= {"m0", "m1", "m2", "m3", "m4"}
