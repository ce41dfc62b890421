"""A table's rows as plain objects, for sentences and cells. On so few rows, each call of pandas is overhead."""

import math
from collections.abc import Iterable, Sequence
from operator import attrgetter
from types import SimpleNamespace
from typing import Any, TypeAlias

import pandas as pd

Record: TypeAlias = SimpleNamespace  # a row, with an attribute for each column


def records(table: pd.DataFrame) -> list[Record]:
    columns = table.columns.tolist()
    return [Record(**dict(zip(columns, values, strict=True))) for values in table.to_numpy(object).tolist()]


def where(rows: Iterable[Record], **equal: object) -> list[Record]:
    """The rows that have the given values in the given columns."""
    return [row for row in rows if equal.items() <= vars(row).items()]


def of_first_model(rows: Sequence[Record]) -> list[Record]:
    """The rows of the model that comes first in them, which is the one that a page's sentences are about."""
    return [row for row in rows if row.model == rows[0].model]


def grouped(rows: Iterable[Record], *columns: str) -> dict[Any, list[Record]]:
    """The rows by their values in these columns, in the order in which those first appear."""
    key = attrgetter(*columns)
    groups: dict[Any, list[Record]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def firsts(rows: Iterable[Record], *columns: str) -> list[Record]:
    """The first of each group of rows that agree in these columns."""
    return [group[0] for group in grouped(rows, *columns).values()]


def sorted_by(rows: Iterable[Record], column: str) -> list[Record]:
    """The rows in rising order of a column of numbers, with the missing ones last."""
    value = attrgetter(column)
    return sorted(rows, key=lambda row: (math.isnan(value(row)), value(row)))


def lowest(rows: Sequence[Record], column: str) -> list[Record]:
    """The rows that share the lowest number in a column."""
    value = attrgetter(column)
    least = min((value(row) for row in rows if not math.isnan(value(row))), default=math.nan)
    return [row for row in rows if value(row) == least]
