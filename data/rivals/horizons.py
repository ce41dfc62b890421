"""Horizons as a file counts them, in a column or across its headings, to ours: 1 is the round's own period."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from chaincast.data.periods import Frequency
from chaincast.data.reading import Indices, Integers, Table, listing, text
from chaincast.data.rivals.columns import CENTRES, Headings
from chaincast.data.rivals.headings import Heading, Part, read_headings, unit_in
from chaincast.data.rivals.options import RivalOptions
from chaincast.errors import ChaincastError

_FURTHEST = 1200  # a century of months; a larger number is something else
_MOST_COLUMNS = 60  # five years of months; more columns than that are as likely to be draws


def steps_in_column(table: Table, column: int, rows: Indices, frequency: Frequency) -> tuple[Integers, bool]:
    """The horizons of `rows` as the file counts them, and whether any row of the file has a horizon 0."""
    _check_unit(unit_in(table.names[column]), table.title(column), frequency)
    codes, labels = pd.factorize(table.cells[:, column], use_na_sentinel=False)
    headings = [read_headings([label])[0] for label in labels]
    steps = [_step(heading) for heading in headings]
    for code in np.unique(codes[rows]):
        place = table.place(int(rows[np.argmax(codes[rows] == code)]), column)
        if steps[code] is None or abs(steps[code] or 0) > _FURTHEST:
            raise ChaincastError(f"{place} holds {text(labels[code])[:60]!r}, not a horizon such as 1 or 4.")
        _check_unit(headings[code].unit, place, frequency)
    return np.array([step or 0 for step in steps])[codes[rows]], 0 in steps


def counted_from_one(steps: Integers, has_zero: bool, options: RivalOptions) -> tuple[Integers, list[str]]:
    if options.nowcast is not None:
        return steps - options.nowcast + 1, []
    if has_zero:
        return steps + 1, ["The file counts horizons from 0, so its horizon 0, the round's own period, is 1 here."]
    return steps, ["Horizon 1 is taken for the round's own period; if it is the next one, say nowcast=0."]


def horizons_across(
    table: Table, headings: Headings, frequency: Frequency, options: RivalOptions
) -> tuple[Headings, list[str]]:
    """The columns with our horizon as their `step`: by what their headings say, or else by their order."""
    for column, heading in headings.items():
        _check_unit(heading.unit, table.title(column), frequency)
    parts = {heading.part for heading in headings.values()} - {Part.UNNAMED, Part.POINT}
    has_several_parts = len(parts) > 1 or not parts <= set(CENTRES)
    if len(headings) > _MOST_COLUMNS and not parts and options.form is None and not headings[max(headings)].step:
        raise ChaincastError(f"its {len(headings)} columns may be horizons or draws. Say form=point or form=draws.")
    steps = {column: _step(heading, beside_a_part=has_several_parts) for column, heading in headings.items()}
    stated = {column: step for column, step in steps.items() if step is not None}

    if stated and (has_several_parts or len(stated) == len(steps)):
        has_zero = 0 in stated.values() or any(heading.step == 0 for heading in read_headings(table.names))
        horizons, notices = counted_from_one(np.array(list(stated.values())), has_zero, options)
        return {c: replace(headings[c], step=int(h)) for c, h in zip(stated, horizons, strict=True)}, notices

    first = 1 if options.nowcast is None else 2 - options.nowcast
    if has_several_parts:
        notice = f"The file names no target or horizon, so each forecast is taken for horizon {first}."
        return {column: replace(heading, step=first) for column, heading in headings.items()}, [notice]
    if not options.reading.columns:
        headings = _without_unnumbered_tail(headings)
        _check_order(table, headings)
    # Levels start from a base. A survey's first column, RGDP1, is the last that was published.
    if options.units == "level" and options.nowcast is None and next(iter(headings.values())).number in (None, 1):
        first = 0 if len(headings) > 1 else 1
    ordered = {column: Heading(Part.POINT, step=step) for step, column in enumerate(headings, first)}
    names = listing(table.key(column) for column in ordered)
    span = f"horizon {first}" if len(ordered) == 1 else f"horizons {first} to {first + len(ordered) - 1}, in order"
    return ordered, [f"Read {names} as {span}. Horizon 1 is the round's own period; nowcast= moves it."]


def _step(heading: Heading, *, beside_a_part: bool = False) -> int | None:
    """The horizon in a heading, if any. A bare number is one too, and so is the 2 of ``sd_2``."""
    if heading.step is not None:
        return heading.step
    is_bare = heading.part is Part.UNNAMED and not heading.stem
    return heading.number if is_bare or (beside_a_part and heading.part is not Part.DRAW) else None


def _check_unit(unit: Frequency | None, place: str, frequency: Frequency) -> None:
    if unit not in (None, frequency):
        raise ChaincastError(
            f"{place} counts {unit} periods ahead, but the series is {frequency}. Give each forecast's target instead."
        )


def _without_unnumbered_tail(headings: Headings) -> Headings:
    """The columns up to the last numbered one, if several are: after RGDP1 to RGDP6, RGDPA is a calendar year."""
    numbered = [column for column, heading in headings.items() if heading.number is not None]
    return {c: heading for c, heading in headings.items() if c <= numbered[-1]} if len(numbered) > 2 else headings


def _check_order(table: Table, headings: Headings) -> None:
    """Refuse columns that are not plainly horizons in order, as ``f1, f2, f4`` and ``gdp1, gdp2, cpi1`` are not."""
    listed = list(headings.values())
    numbers = [heading.number if heading.step is None else heading.step for heading in listed]
    counted = [number for number in numbers if number is not None]
    counts_up = all(later == earlier + 1 for earlier, later in pairwise(counted))
    is_one_family = len({heading.stem for heading in listed if heading.number is not None}) <= 1
    # Only a first column may lack the number that the others have, as in "now, f1, f2".
    has_odd_one = len(counted) > 1 and (None in numbers[1:] or (numbers[0] is None and counted[0] == 0))
    # A column that is simply called "forecast" is the only one, unless it follows a nowcast.
    has_plain_point = any(each.part is Part.POINT and each.is_bare and each.number is None for each in listed)
    has_odd_one |= has_plain_point and len(listed) > 1 and listed[0].step != 0
    names = [table.names[column] for column in headings]
    is_headed = len(names) == 1 or (all(names) and len(set(names)) == len(names))
    if not (counts_up and is_one_family and is_headed) or has_odd_one:
        raise ChaincastError(
            f"it is unclear whether {listing(table.key(column) for column in headings)} stand for horizons 1, 2 and "
            "so on. List those that do with column=A+B, head them like h1 and h4, or name a column of horizons "
            "with horizon=COLUMN."
        )
