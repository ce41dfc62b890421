"""Every number of a table with its round, horizon and part. After this stage, the layout no longer matters."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import Frequency
from chaincast.data.reading import Indices, Integers, Mask, Table
from chaincast.data.rivals.columns import Headings, known_parts, value_columns, with_parts
from chaincast.data.rivals.dating import NO_ROUNDS, Dating
from chaincast.data.rivals.headings import Part
from chaincast.data.rivals.horizons import horizons_across
from chaincast.data.rivals.options import RivalOptions
from chaincast.data.rivals.rows import RowParts, read_row_parts
from chaincast.data.rivals.timing import Timer, Timing
from chaincast.errors import ChaincastError

_LONGEST_DELAY = 6  # months after a period's end by which its first figure is surely out


@dataclass(frozen=True, eq=False)
class Entries:
    """The numbers of a table, in the order of the file, each with its place, round, horizon and part.

    Attributes:
        levels: A quantile's level, a bound's coverage or a draw's number, which tell apart numbers of one part.
    """

    rows: Indices
    columns: Indices
    rounds: NDArray[np.object_]
    horizons: Integers
    parts: Integers
    levels: NDArray[np.float64]
    values: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, which: Any) -> "Entries":
        return Entries(*(line[which] for line in vars(self).values()))

    def of(self, *parts: Part) -> "Entries":
        return self[(self.parts[:, None] == parts).any(axis=1)]

    def place(self, table: Table, at: int = 0) -> str:
        """The cell of one entry, as a sentence names it."""
        return table.place(self.rows[at], self.columns[at])

    def by_forecast(self) -> Iterator["Entries"]:
        """The entries of each round and horizon, oldest round first."""
        codes, rounds = pd.factorize(self.rounds)
        in_time = sorted(range(len(rounds)), key=lambda code: (rounds[code].asfreq("D").ordinal, rounds[code].freqstr))
        ranks = np.argsort(in_time)[codes]
        order = np.lexsort((self.horizons, ranks))
        starts = np.flatnonzero((np.diff(ranks[order]) != 0) | (np.diff(self.horizons[order]) != 0)) + 1
        return (self[group] for group in np.split(order, starts))


class ColumnRoles(NamedTuple):
    """The columns that hold no forecasts: those `used` for the `dating` or to describe or choose rows, and the `spare`.

    Of the spare ones, the `unknown` hold numbers under a heading that names no part of a forecast.
    """

    dating: Dating
    used: list[int]
    unknown: list[int]
    spare: list[int]


def read_entries(
    table: Table, rows: Indices, free: list[int], dating: Dating, frequency: Frequency, options: RivalOptions
) -> tuple[Entries, ColumnRoles, list[str]]:
    """The entries in some `rows` and among the `free` columns, what the columns were taken for, and notices."""
    chosen, is_long = table if len(rows) == len(table) else table.take(rows), dating.is_long
    row_parts = read_row_parts(chosen, free, options)
    filters = {table.column(key, "where") for key in options.reading.conditions}
    free = [column for column in free if column not in row_parts.columns and column not in filters]

    headings, unknown, notices = _headings(chosen, free, row_parts, frequency, options, is_long)
    has_dates_across = any(heading.target for heading in headings.values())
    if not is_long and not has_dates_across and dating.rounds is None:
        raise ChaincastError(NO_ROUNDS)

    values = chosen.numbers(list(headings)).T
    parts, levels = _parts(headings, row_parts, values.shape)
    is_filled = ~np.isnan(values) & (parts != Part.UNNAMED)
    used = np.flatnonzero(is_filled.any(axis=1))
    if not used.size:
        raise ChaincastError("its columns of forecasts are empty.")

    timer = Timer(table, rows[used], dating, frequency, options)
    if is_long:
        timing = timer.long()
    elif has_dates_across:
        timing = timer.dates_across(headings, is_filled[used])
    else:
        timing = timer.horizons_across(headings)
    timing = timer.on_exact_days(timing)
    is_kept, left_out = _forecasts_only(timing, is_filled[used], frequency, options)

    columns = np.array(list(headings))
    arrays = (rows[used, None], columns, timing.rounds, timing.horizons, parts[used], levels[used], values[used])
    entries = Entries(*(np.broadcast_to(array, is_kept.shape)[is_kept] for array in arrays))
    spare = [column for column in free if column not in headings]
    roles = ColumnRoles(timer.dating, [*dating.used, *row_parts.columns, *filters], unknown, spare)
    return entries, roles, [*row_parts.notices, *notices, *timer.notices, *left_out]


def _headings(
    table: Table, free: list[int], row_parts: RowParts, frequency: Frequency, options: RivalOptions, is_long: bool
) -> tuple[Headings, list[int], list[str]]:
    """The columns of values, each with its part and any target or horizon; those that name no part; and notices."""
    headings = value_columns(table, free, options, is_long=is_long)
    notices: list[str] = []
    if row_parts.parts is None:
        headings = with_parts(table, headings, options, is_long=is_long)
    if dated := {column: heading for column, heading in headings.items() if heading.target}:
        _check_no_heading_is_mistyped(table, headings, dated)
        headings = {column: replace(heading, step=None) for column, heading in dated.items()}
    elif is_long:
        headings = {column: replace(heading, step=None) for column, heading in headings.items()}
    else:
        headings, notices = horizons_across(table, headings, frequency, options)

    by_target: dict[tuple[str, int | None], Headings] = defaultdict(dict)
    for column, heading in headings.items():
        by_target[heading.target, heading.step][column] = heading
    kept = {column: heading for group in by_target.values() for column, heading in known_parts(table, group).items()}
    unknown = [column for column in headings if column not in kept]
    return {column: kept[column] for column in headings if column in kept}, unknown, notices


def _check_no_heading_is_mistyped(table: Table, headings: Headings, dated: Headings) -> None:
    for column, heading in headings.items():
        is_among_dates = min(dated) < column < max(dated)
        if not heading.target and (is_among_dates or any(letter.isdecimal() for letter in table.names[column])):
            raise ChaincastError(
                f"{table.title(column)} stands among headings that are periods, but is none. "
                "Mend it, or list the columns to read with column=A+B."
            )


def _parts(headings: Headings, row_parts: RowParts, shape: tuple[int, ...]) -> tuple[Integers, NDArray[np.float64]]:
    """The part and the level of each cell, from its row where that says and else from its column."""
    of_columns = np.array([heading.part for heading in headings.values()])
    parts = np.broadcast_to(of_columns if row_parts.parts is None else row_parts.parts[:, None], shape)
    levels = np.array([heading.level for heading in headings.values()])
    has_level_by_row = np.isnan(levels) & np.isin(parts, (Part.LOWER, Part.UPPER, Part.QUANTILE))
    levels = np.where(has_level_by_row, row_parts.levels[:, None], levels)

    # Draws without numbers are told apart by their columns or, where a forecast has only one, by their rows.
    draws = row_parts.draws
    if draws is None:
        targets = [(heading.target, heading.step) for heading in headings.values()]
        draws = np.arange(shape[0]) if len(set(targets)) == len(targets) else np.zeros(shape[0], dtype=np.int64)
    return parts, np.where(parts == Part.DRAW, draws[:, None] * shape[1] + np.arange(shape[1]), levels)


def _forecasts_only(
    timing: Timing, is_filled: Mask, frequency: Frequency, options: RivalOptions
) -> tuple[Mask, list[str]]:
    """Which cells to keep: those whose target has the series' frequency, and may not have been published yet."""
    months_back = _LONGEST_DELAY + (12 if options.units == "level" else 0)  # growth over a year needs older levels
    is_history = is_filled & timing.fits & (-timing.horizons * frequency.value >= months_back)
    is_kept = is_filled & timing.fits & ~is_history
    is_dated = any(made.freqstr in ("D", "M") for made in pd.unique(timing.rounds.ravel()))
    if not (is_kept & (timing.horizons > 0)).any() and (is_history.any() or not is_dated or not is_kept.any()):
        raise ChaincastError(
            "every target lies before its round, so it holds no forecasts. "
            "Check which columns are meant, with round=COLUMN and target=COLUMN."
        )
    notices = []
    if count := is_history.sum():
        notices.append(f"Left out as history, since the target lies long before the round: {count} of the values.")
    if count := (is_filled & ~timing.fits).sum():
        notices.append(f"Left out, since the target is not {frequency}: {count} of the values.")
    return is_kept, notices
