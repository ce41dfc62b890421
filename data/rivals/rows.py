"""Columns that say which part of a forecast each row holds: a quantile's level, a draw's number, a statistic's name."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.reading import Kind, Meaning, Table, fold, listing, parse_numbers, text, vocabulary
from chaincast.data.rivals.headings import Heading, Part, read_headings
from chaincast.data.rivals.options import RivalOptions, as_fraction
from chaincast.errors import ChaincastError


@dataclass(frozen=True, eq=False)
class RowParts:
    """Which part of a forecast each row holds, where columns of the table say that.

    Attributes:
        parts: Its `Part`, or None if the columns' headings say that. An `UNNAMED` row holds no part of a forecast.
        levels: Its quantile's level or its interval's coverage, or NaN.
        draws: A number for its draw, the same in rows that claim to be the same draw; None if rows have none.
        columns: Those that were used.
    """

    parts: NDArray[np.int64] | None
    levels: NDArray[np.float64]
    draws: NDArray[np.int64] | None = None
    columns: tuple[int, ...] = ()
    notices: tuple[str, ...] = ()


def read_row_parts(table: Table, free: list[int], options: RivalOptions) -> RowParts:
    """What the `free` columns say of each row. A "level" or "draw" with no other numbers beside it holds values."""
    asked = {fold(name) for name in options.reading.columns}
    numeric = [column for column in free if (table.kinds[:, column] == Kind.NUMBER).any()]
    numeric = [column for column in numeric if table.names[column] not in vocabulary.ASIDE]

    def headed(meaning: Meaning) -> list[int]:
        fitting = [column for column in table.meaning(meaning) if column in free and numeric != [column]]
        return [column for column in fitting if fold(table.names[column]) not in asked]

    for column in headed(vocabulary.WEIGHT):
        if len(set(table.cells[:, column])) > 1 and not options.reading.columns:
            raise ChaincastError(f"{table.title(column)} gives weights, which are not read. Resample the draws first.")

    no_levels = np.full(len(table), np.nan)
    headings = read_headings([table.names[column] for column in free])
    in_headings = {heading.part for heading in headings}
    if Part.LOWER in in_headings or (options.form == "interval" and len(numeric) > 2):
        coverage = headed(vocabulary.COVERAGE)[:1]
        levels = _coverages(table, coverage[0]) if coverage else no_levels
        return RowParts(None, levels, columns=tuple(coverage))

    if Part.SD in in_headings or options.quantiles or any(heading.level >= 0.5 for heading in headings):
        return RowParts(None, no_levels)

    statistic = next((column for column in free if names_statistics(table, column)), None)
    level = next((c for c in headed(vocabulary.QUANTILE_LEVEL) if c != statistic and _may_be_levels(table, c)), None)
    chains = headed(vocabulary.CHAIN)
    numbers = [column for column in headed(vocabulary.DRAW_NUMBER) if len(set(table.cells[:, column])) > 1]
    if statistic is not None or level is not None:
        return _by_label(table, statistic, level, [*numbers, *chains] if numbers else [])
    if numbers:
        columns = (*numbers, *chains)
        return RowParts(np.full(len(table), Part.DRAW), no_levels, table.groups(columns), columns)
    return RowParts(None, no_levels, columns=tuple(chains))


def _may_be_levels(table: Table, column: int) -> bool:
    """Whether a column may hold quantiles' levels. Under "level" may stand that of GDP instead, above 100."""
    if fold(table.names[column]) != "level":
        return True
    return not all(re.match(r"[1-9]\d\d|[1-9]\d?[ ,.]\d{3}\b", text(cell)) for cell in table.cells[:10, column])


def _coverages(table: Table, column: int) -> NDArray[np.float64]:
    levels = np.array([as_fraction(level) for level in table.numbers([column])[0]])
    if (outside := np.flatnonzero((levels <= 0) | (levels >= 1))).size:
        row = int(outside[0])
        raise ChaincastError(
            f"{table.place(row, column)} holds {text(table.cells[row, column])}, not a coverage such as 90 or 0.9."
        )
    return levels


def names_statistics(table: Table, column: int) -> bool:
    """Whether a column holds words such as "mean" and "sd": some of them under a fitting heading, or else all."""
    worded = pd.unique(table.cells[table.kinds[:, column] == Kind.OTHER, column])
    if not any(letter.isalpha() for cell in worded[:200] for letter in text(cell)):
        return False
    labels = pd.unique(table.cells[table.kinds[:, column] != Kind.MISSING, column])[:200]
    headings = read_headings(["q50" if fold(label) == "quantile" else label for label in labels])
    plain = sum(heading.part is not Part.UNNAMED and not heading.stem for heading in headings)
    if table.names[column] in vocabulary.STATISTIC:
        return plain > 0
    all_known = all(heading.part is not Part.UNNAMED for heading in headings)  # "Market mode" too, beside "Mode"
    return plain > 1 and all_known and fold(table.names[column]) not in ("model", "method", "forecaster")


def _by_label(table: Table, statistic: int | None, level: int | None, numbers: list[int]) -> RowParts:
    """The rows' parts as forecast hubs write them: a type, with a level for "quantile" or a number for "sample"."""
    columns = tuple(column for column in (statistic, level, *numbers) if column is not None)
    codes = table.groups(columns)
    firsts = np.unique(codes, return_index=True)[1]
    labels = [_label(table, row, statistic, level) for row in firsts]
    distinct = list(dict.fromkeys(labels))
    meaning = dict(zip(distinct, read_headings(distinct), strict=True))
    for row, label in zip(firsts, labels, strict=True):
        _check_level(table, int(row), columns[0] if level is None else level, label, meaning[label], statistic)

    parts = np.array([meaning[label].part for label in labels])[codes]
    levels = np.array([meaning[label].level for label in labels])[codes]
    others = [label for label in distinct if meaning[label].part is Part.UNNAMED]
    notices = (f"Rows of {listing(others)} are left out.",) if others else ()
    return RowParts(parts, levels, codes if len(columns) > 1 else None, columns, notices)


def _label(table: Table, row: int, statistic: int | None, level: int | None) -> str:
    """What one row says of itself, as the heading of a column would say it."""
    name = "quantile" if statistic is None else text(table.cells[row, statistic])
    if fold(name) == "nowcast":
        return "point"
    if fold(name) != "quantile" or level is None or table.kinds[row, level] == Kind.MISSING:
        return name
    written = text(table.cells[row, level])
    if table.kinds[row, level] == Kind.OTHER:
        return written
    decimal = table.options.decimal or ("comma" if "," in written else "point")
    number = parse_numbers(table.cells[[row], level], decimal=decimal, locate=lambda _: table.place(row, level))
    return f"quantile {number.item():.12f}{'%' if '%' in written else ''}"


def _check_level(table: Table, row: int, column: int, label: str, meaning: Heading, statistic: int | None) -> None:
    """Refuse a row that must hold a quantile, and has no level from 0 to 1."""
    is_quantile = meaning.part is Part.QUANTILE or (statistic is None and meaning.part is Part.UNNAMED)
    is_quantile |= re.fullmatch(r"quantile( -?\d.*)?", fold(label)) is not None
    if is_quantile and not (0 <= meaning.level <= 1 and " -" not in label):
        raise ChaincastError(
            f"{table.place(row, column)} holds {text(table.cells[row, column])!r}, "
            "not the level of a quantile such as 0.05 or 5%."
        )
