"""Which columns hold forecasts, and which part of a forecast each holds."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from chaincast.data.reading import Kind, Table, fold, listing, vocabulary
from chaincast.data.rivals.headings import Heading, Part, read_headings, words
from chaincast.data.rivals.options import RivalOptions
from chaincast.errors import ChaincastError

Headings = dict[int, Heading]  # by column

CENTRES = (Part.POINT, Part.MEAN, Part.MEDIAN, Part.MODE)
_FEWEST_DRAWS = 20  # columns that are only numbered; fewer are more likely horizons or forecasters
_LOWEST_TOP_LEVEL = 0.1  # below it, q1 to q4 are quarters, quartiles or deciles and not per cent
_FEWEST_BINS = 3
_IN_ORDER = {
    ("normal", 2): (Part.MEAN, Part.SD),
    ("interval", 2): (Part.LOWER, Part.UPPER),
    ("interval", 3): (Part.LOWER, Part.POINT, Part.UPPER),
}


def value_columns(table: Table, free: list[int], options: RivalOptions, *, is_long: bool) -> Headings:
    """The columns of forecasts among the `free` ones. In a table that `is_long`, headings give no targets."""
    names = [table.names[column] for column in free]
    headings = dict(zip(free, read_headings(names, with_targets=not is_long), strict=True))
    if asked := [name for name in options.reading.columns if name.lower() != "all"]:
        headings = {column: headings[column] for name in asked for column in _called(table, headings, name)}
    else:
        headings = {c: heading for c, heading in headings.items() if _holds_values(table, c, heading, is_long)}
    if not headings:
        raise ChaincastError(f"it has no column of forecasts among {listing(table.names)}. Name one with column=NAME.")
    points = [column for column in _having(headings, *CENTRES) if headings[column].number is None]
    if options.form is None and not (is_long and points):  # there, bins beside a point are only left out
        bins = _having(headings, Part.UNNAMED, Part.POINT, Part.QUANTILE)  # a bin may be headed 1.5
        if _are_probabilities(table, [column for column in bins if column not in points]):
            raise ChaincastError(
                f"{listing(map(table.key, bins), 4)} hold probabilities, which sum to 100 or 1. Histograms are not "
                "read: give quantiles, or a mean and an sd. If these are forecasts, say form=point."
            )
    return headings


def with_parts(table: Table, headings: Headings, options: RivalOptions, *, is_long: bool) -> Headings:
    """Settle what single headings leave open, by the options and by the headings beside them."""
    if told := _as_told(table, headings, options, is_long):
        return told
    headings = _with_numbered_columns(table, headings, options, is_long)
    levels = [heading.level for heading in headings.values() if heading.part is Part.QUANTILE]
    if levels and not _LOWEST_TOP_LEVEL <= max(levels) <= 1:
        if is_long or max(levels) > 1:
            raise ChaincastError(
                f"the levels of {_titles(table, _having(headings, Part.QUANTILE))} are unclear. "
                "Give one for each column, as in quantiles=25+50+75."
            )
        return {column: _as_numbered(heading) for column, heading in headings.items()}
    return _with_paired_bounds(table, headings)


def known_parts(table: Table, headings: Headings) -> Headings:
    """The columns of one target. One with an unknown heading is the point if nothing else can be."""
    unnamed = _having(headings, Part.UNNAMED)
    named = {column: heading for column, heading in headings.items() if column not in unnamed}
    if len({heading.stem for heading in named.values()} - {""}) > 1 and _repeats_a_part(named):
        raise several_columns(table, headings)
    if _having(headings, *CENTRES, Part.QUANTILE, Part.DRAW) or not unnamed:
        return named
    stems = {heading.stem for heading in named.values()}
    candidates = [column for column in unnamed if headings[column].stem in stems] or unnamed
    if len(candidates) > 1:
        raise several_columns(table, candidates)
    return {candidates[0]: replace(headings[candidates[0]], part=Part.POINT), **named}


def several_columns(table: Table, columns: Iterable[int]) -> ChaincastError:
    return ChaincastError(
        f"{_titles(table, columns)} may be several forecasters or variables. Choose with column=NAME, "
        "or say what they are with form=normal, form=interval, form=draws or quantiles=5+50+95. "
        "If they are horizons in order, say target=none."
    )


def _are_probabilities(table: Table, columns: list[int]) -> bool:
    """Whether columns are the bins of histograms: headed so, or summing to 100 or 1 for each, in nearly every row."""
    if len(columns) < _FEWEST_BINS or (table.kinds[:, columns] == Kind.OTHER).any():
        return any(table.names[column] in vocabulary.PROBABILITY for column in columns)
    values = table.numbers(columns).T
    values = values[np.isfinite(values).sum(axis=1) >= _FEWEST_BINS]
    if not len(values) or (values < 0).any() or np.nanmin(values) == np.nanmax(values):
        return False
    whole = 100 if np.nanmax(values) > 1 or len(values) == 1 else 1  # one round's rates may well sum to 1
    sums, most = np.nansum(values, axis=1) / whole, np.isfinite(values).sum(axis=1) // _FEWEST_BINS
    return bool((np.abs(sums - sums.round().clip(1, most)) <= 0.015).mean() >= 0.9)  # each bin is rounded


def _titles(table: Table, columns: Iterable[int]) -> str:
    return listing(map(table.key, columns))


def _having(headings: Headings, *parts: Part) -> list[int]:
    return [column for column, heading in headings.items() if heading.part in parts]


def _repeats_a_part(headings: Headings) -> bool:
    said = [(heading.part, str(heading.level), heading.number) for heading in headings.values()]
    return len(set(said)) < len(said)


def _called(table: Table, headings: Headings, name: str) -> list[int]:
    """A column by its heading, with those that add a statistic to it: ``ets`` brings ``ets-lo-90``."""
    family = [
        column
        for column, heading in headings.items()
        if fold(table.names[column]) == fold(name) or (heading.stem and heading.stem == words(name))
    ]
    if family:
        return family
    column = table.column(name, "column")
    if column not in headings:
        raise ChaincastError(f"column= names {table.title(column)}, which holds no forecasts.")
    return [column]


def _holds_values(table: Table, column: int, heading: Heading, is_long: bool) -> bool:
    """Whether a column holds forecasts. A stray word does not hide it, and an empty one keeps its horizon."""
    name, kinds = table.names[column], table.kinds[:, column]
    numbers, others = (kinds == Kind.NUMBER).sum(), (kinds == Kind.OTHER).sum()
    if name in vocabulary.ASIDE or name in vocabulary.FORECASTER or name in vocabulary.WEIGHT:
        return False
    if not name:
        return bool(column and numbers > others)  # without a heading, a first column numbers the rows
    if numbers:
        return bool(numbers >= others or heading.part is not Part.UNNAMED or not is_long)
    return not is_long and (not others or heading.number is not None)


def _as_told(table: Table, headings: Headings, options: RivalOptions, is_long: bool) -> Headings | None:
    """The parts that quantiles= or form= give to the columns, in order, where their headings do not."""
    if options.quantiles:
        if len(options.quantiles) != len(headings):
            raise ChaincastError(
                f"quantiles= gives {len(options.quantiles)} levels for the {len(headings)} columns "
                f"{_titles(table, headings)}. Choose the columns with column=A+B."
            )
        return {c: Heading(Part.QUANTILE, level) for c, level in zip(headings, options.quantiles, strict=True)}
    if options.form == "draws" and not _having(headings, Part.DRAW):
        plain = _having(headings, Part.UNNAMED, Part.POINT)
        return {column: replace(headings[column], part=Part.DRAW) for column in plain}
    if options.form == "point" and options.reading.columns and len(headings) == 1:
        return {column: replace(heading, part=Part.POINT) for column, heading in headings.items()}
    parts = _IN_ORDER.get((options.form or "", len(headings)))
    if parts and is_long and not _having(headings, Part.SD, Part.VARIANCE, Part.LOWER, Part.UPPER, Part.QUANTILE):
        return {column: Heading(part) for column, part in zip(headings, parts, strict=True)}
    return None


def _with_numbered_columns(table: Table, headings: Headings, options: RivalOptions, is_long: bool) -> Headings:
    """Headings that differ only by a number, settled: 5, 50 and 95 are quantiles, and V1 to V1000 are draws."""
    plain = _having(headings, Part.UNNAMED, Part.POINT)
    numbered = {column: number for column in plain if (number := headings[column].number) is not None}
    numbers, stems = list(numbered.values()), {headings[column].stem for column in numbered}
    if len(numbered) < 2 or len(stems) > 1:
        return headings
    may_be_levels = stems <= {"", "x"} and 0 < min(numbers) < 50 < max(numbers) < 100
    counts_up = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    if may_be_levels and counts_up and is_long and options.form is None:
        raise ChaincastError(
            f"{_titles(table, numbered)} may be percentiles or draws. Say form=quantiles or form=draws."
        )
    is_symmetric = sorted(numbers) == sorted(100 - number for number in numbers)
    if may_be_levels and (is_long or is_symmetric or options.form == "quantiles"):
        return headings | {column: Heading(Part.QUANTILE, number / 100) for column, number in numbered.items()}
    if is_long and counts_up and len(numbered) >= _FEWEST_DRAWS and stems <= {"", "v", "x", "d", "s", "y"}:
        return headings | {column: Heading(Part.DRAW) for column in numbered}
    return headings


def _as_numbered(heading: Heading) -> Heading:
    """A heading such as ``q3`` as the third of some columns, and not as a quantile."""
    if heading.part is not Part.QUANTILE:
        return heading
    return replace(heading, part=Part.UNNAMED, level=math.nan, number=round(100 * heading.level))


def _with_paired_bounds(table: Table, headings: Headings) -> Headings:
    """Paired bounds: ``lower_90`` and ``upper_90`` share a coverage; ``lower_5`` and ``upper_95`` are quantiles."""
    bounds = [column for column in _having(headings, Part.LOWER, Part.UPPER) if not math.isnan(headings[column].level)]
    lower = {headings[column].level for column in bounds if headings[column].part is Part.LOWER}
    upper = {headings[column].level for column in bounds if headings[column].part is Part.UPPER}
    if lower == upper and all(0 < level < 1 for level in lower):
        return headings
    if lower and upper and max(lower) < 0.5 < min(upper) and max(upper) < 1:
        return headings | {column: replace(headings[column], part=Part.QUANTILE) for column in bounds}
    raise ChaincastError(
        f"{_titles(table, bounds)} do not pair up into intervals. Head them like lo-90 and hi-90, "
        "or give each column's level, as in quantiles=5+95."
    )
