"""One forecaster, and one forecast for each round and target."""

from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.reading import Indices, Kind, Table, crossed, fold, listing, text, vocabulary
from chaincast.data.rivals.columns import CENTRES, several_columns
from chaincast.data.rivals.entries import Entries
from chaincast.errors import ChaincastError


def check_one_forecaster(table: Table, rows: Indices, spare: list[int]) -> None:
    """Refuse a table that names several forecasters, who must not be spliced even if they share no round."""
    for column in table.meaning(vocabulary.FORECASTER):
        named = rows[table.kinds[rows, column] != Kind.MISSING]
        if column in spare and len({fold(cell) for cell in pd.unique(table.cells[named, column])}) > 1:
            raise ChaincastError(f"it holds several forecasters or series. {_choose(table, named, column)}")


def panel_means(entries: Entries, table: Table, panel: int) -> tuple[Entries, list[str]]:
    """The mean of the points of a survey's members, whom the column `panel` tells apart; and a notice."""
    members, names = table.coded(panel)
    if len(np.unique(members[entries.rows])) == 1:
        return entries, []
    if not (points := entries.of(*CENTRES)):
        raise ChaincastError(f"only the points of a panel are averaged. {_choose(table, entries.rows, panel)}")
    forecasts = crossed(pd.factorize(points.rounds)[0], points.horizons, points.parts)
    for twice in np.flatnonzero(pd.Index(crossed(forecasts, members[points.rows])).duplicated()):
        row = points.rows[twice]
        raise ChaincastError(
            f"{table.place(row)} is a second forecast by {names[members[row]]!r} for one round and target. "
            "Choose one variable with where=KEY=VALUE."
        )
    sizes, firsts = np.bincount(forecasts), np.unique(forecasts, return_index=True)[1]
    notice = f"Each forecast is the mean of up to {sizes.max()} members in {table.title(panel)}; form=draws keeps each."
    return replace(points[firsts], values=np.bincount(forecasts, points.values) / sizes), [notice]


def check_one_sample(draws: Entries, table: Table, spare: list[int]) -> None:
    """Refuse draws that a column of words sorts into groups: unlike points, two forecasters' draws do not clash."""
    rows = np.unique(draws.rows)
    for column in spare if len(rows) > 1 else ():
        if (table.kinds[rows, column] == Kind.OTHER).all() and 1 < len(set(table.cells[rows, column])) < len(rows):
            raise ChaincastError(f"its draws may be from several forecasters. {_choose(table, rows, column)}")


def without_duplicates(
    entries: Entries, table: Table, spare: list[int], keep: str | None, subject: str
) -> tuple[Entries, bool]:
    """One forecast's entries, each part once, and whether a different value had to give way as `keep` says."""
    keys = entries.parts + 1j * np.nan_to_num(entries.levels, nan=-1)
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    if len(firsts) == len(entries):
        return entries, False
    clashes = np.flatnonzero(entries.values != entries.values[firsts][codes])
    if not clashes.size:
        return entries[np.sort(firsts)], False
    pair = entries[[firsts[codes[clashes[0]]], clashes[0]]]
    if pair.rows[0] == pair.rows[1] and table.names[pair.columns[0]] != table.names[pair.columns[1]]:
        raise several_columns(table, pair.columns)
    if keep is None:
        raise _clash(pair, entries, table, spare, subject)

    kept = firsts if keep == "first" else len(entries) - 1 - np.unique(keys[::-1], return_index=True)[1]
    # A row that gives way does so whole: its sd must not be joined to another row's mean.
    winners = entries.rows[kept][codes]
    losers = entries.rows[(winners != entries.rows) & (entries.values != entries.values[kept][codes])]
    kept = np.sort(kept)
    return entries[kept[~np.isin(entries.rows[kept], losers)]], True


def _clash(pair: Entries, entries: Entries, table: Table, spare: list[int], subject: str) -> ChaincastError:
    """The error for two different values of one forecast, with the option that most likely settles it."""
    first, second = pair.place(table, 0), pair.place(table, 1)
    cause = f"{first} and {second} give different forecasts {subject}: {pair.values[0]:g} and {pair.values[1]:g}."
    for column in spare:
        one, other = table.cells[pair.rows, column]
        numbers_rows = len(pd.unique(table.cells[:, column])) == len(table) > 2
        if one != other and not numbers_rows:
            choice = _choose(table, entries.rows, column)
            others = f"Or take their mean with panel={table.key(column)}, or use duplicates=last."
            return ChaincastError(f"{cause} They may be from several forecasters. {choice} {others}")
    return ChaincastError(f"{cause} Keep one with duplicates=first or duplicates=last; for draws, say form=draws.")


def _choose(table: Table, rows: Indices, column: int) -> str:
    key, offered = table.key(column), pd.unique(table.cells[rows, column])
    return f"Choose one, as in where={key}={text(offered[0])}: {table.title(column)} has {listing(offered)}."
