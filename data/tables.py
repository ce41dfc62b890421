"""From what a user names to a table of dates and numbers, as rivals and scenarios are read."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePath
from typing import TypeAlias

import pandas as pd

from chaincast.data import sources
from chaincast.data.options import ReadOptions
from chaincast.data.reading import Kind, Table, find_table, frame_sheet, listing, with_dates
from chaincast.data.reading.formats import Member, members_of, members_of_folder, narrowed, read_members
from chaincast.errors import ChaincastError, blaming

TableSource: TypeAlias = str | os.PathLike[str] | pd.Series | pd.DataFrame

_FLAG = re.compile(r"--(sheet|decimal|date-order|encoding)(?: (?=point|comma|dmy|mdy|ymd|NAME)|(?<=sheet) (?=\S+  ))?")


@dataclass(frozen=True)
class Source:
    """A file, folder or pandas object that has been opened.

    Attributes:
        label: What messages call it. Its `name` is that without folder and extension, or None for a data frame.
        sheet: The name of a sheet that is still to be picked inside its `members`.
    """

    label: str
    name: str | None
    members: list[Member]
    sheet: str | None = None
    notices: tuple[str, ...] = ()


@contextmanager
def opened(given: TableSource, options: ReadOptions, noun: str) -> Iterator[Source]:
    """Open a path, URL or pandas object. Errors in the block name it, and advise options as brackets take them."""
    if not isinstance(given, str | os.PathLike | pd.Series | pd.DataFrame):
        raise ChaincastError(f"A {noun} must be a path, a URL or a pandas object, not {type(given).__name__}.")
    label = os.fspath(given) if isinstance(given, str | os.PathLike) else f"pandas {type(given).__name__}"
    with blaming(label):
        try:
            yield _open(given, label, options)
        except ChaincastError as error:
            raise type(error)(_FLAG.sub(r"\1=", str(error))) from error


def the_dated_table(source: Source, options: ReadOptions, absent: str) -> Table:
    """The one table of a source that has dates and numbers. `absent` is the message if it has none."""
    sheets = read_members(source.members, source.sheet)
    tables = {sheet.name: table for sheet in sheets if (table := find_table(sheet, options))}
    if len(tables) > 1:
        tables = {name: table for name, table in tables.items() if _has_dates_and_numbers(table)}
    if not tables:
        raise ChaincastError(absent if any((sheet.cells != "").any() for sheet in sheets) else "it is empty.")
    if len(tables) > 1:
        raise ChaincastError(f"there are data in several places: {listing(tables, 20)}. Choose one with sheet=NAME.")
    return next(iter(tables.values()))


def _has_dates_and_numbers(table: Table) -> bool:
    table, found = with_dates(table)
    others = set(range(len(table.names))).difference(*(dates.columns for dates in found))
    return any((table.kinds[dates.timeline.dated][:, list(others)] == Kind.NUMBER).any() for dates in found)


def _open(given: TableSource, label: str, options: ReadOptions) -> Source:
    if isinstance(given, pd.Series | pd.DataFrame):
        name = given.name if isinstance(given, pd.Series) and isinstance(given.name, str) else None
        sheet = frame_sheet(given.rename(name or "value") if isinstance(given, pd.Series) else given)
        return Source(label, name, [Member("", lambda: [sheet])])
    if folder := sources.folder(given):
        return Source(label, folder.name, *narrowed(members_of_folder(folder.files, options.encoding), options.sheet))
    file = sources.fetch(given, refresh=options.refresh)
    name = PurePath(file.filename.removesuffix(".gz")).stem
    return Source(label, name, *narrowed(members_of(file.content, options.encoding), options.sheet), file.notices)
