"""From what a user names to a table of dates and numbers, as rivals and scenarios are read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from chaincast.data.options import ReadOptions
from chaincast.data.reading import Kind, Table, find_table, listing, with_dates
from chaincast.data.reading.formats.members import read_members
from chaincast.data.sources import Given, Source, label_of, open_source
from chaincast.errors import ChaincastError, blaming

_FLAG = re.compile(r"--(sheet|decimal|date-order|encoding)(?: (?=point|comma|dmy|mdy|ymd|NAME)|(?<=sheet) (?=\S+  ))?")


@contextmanager
def opened(given: Given, options: ReadOptions, noun: str) -> Iterator[Source]:
    """Open a path, URL or pandas object. Errors in the block name it, and advise options as brackets take them."""
    with blaming(label_of(given, f"A {noun}")):
        if options.aggregate:
            raise ChaincastError(f"aggregate= is for series. A {noun} must give figures at the series' own frequency.")
        try:
            yield open_source(given, options)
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
