"""From bytes or a pandas object to tables and series, by the shape of the data and never by who published them.

Each stage is a folder, and imports only from those above it in this list:

    cells      what one cell holds                     `kind_of`, `classify`, `parse_numbers`
    dates      what a label or a line says of time     `parse_date`, `Timeline`
    formats    bytes to sheets of cells                `read_sheets`, `decode`
    tables     named columns over rows of data         `find_table`, `Table`, `with_dates`
    layout     the tables of a sheet, periods down
    series     the series of a table, and the user's choice among them
    vintages   the cells of a series to `Vintages`

Wherever a file can be read in two ways, a stage asks through `questions`.
"""

from functools import partial

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, classify, kind_of, parse_numbers
from chaincast.data.reading.cells.sheets import Indices, Mask, Sheet, crossed, filled_down, fold, listing, text
from chaincast.data.reading.cells.vocabulary import Meaning
from chaincast.data.reading.dates.labels import parse_date
from chaincast.data.reading.dates.timelines import Integers, Timeline, spacing
from chaincast.data.reading.formats.decoding import decode
from chaincast.data.reading.formats.members import Member, read_members, read_sheets
from chaincast.data.reading.layout.finding import find_tables
from chaincast.data.reading.series.selection import list_contents, select
from chaincast.data.reading.tables.dates import KEY_COLUMNS, DateColumn, date_column, with_dates
from chaincast.data.reading.tables.finding import comments, find_table, the_table
from chaincast.data.reading.tables.table import Table, selected_labels
from chaincast.data.reading.vintages.assembly import Progress, SelectedSeries, assemble
from chaincast.data.reading.vintages.collections import find_collection, find_stacked_vintages, read_collection
from chaincast.errors import ChaincastError


def series_in(
    members: list[Member], sheet: str | None, name: str, options: ReadOptions, progress: Progress | None = None
) -> list[SelectedSeries]:
    """The series that `options` select from the parts of a source. One without a name of its own is called `name`."""
    if collection := find_collection(members, options.date_order):
        return read_collection(collection, sheet, options, name, progress)
    sheets = read_members(members, sheet)
    # The vintages may lie deeper, as the sheets of a workbook in an archive.
    if collection := find_collection([Member.of(each.name, each) for each in sheets], options.date_order):
        return read_collection(collection, None, options, name, progress)
    contents = list_contents(sheets, options, name)
    if collection := find_stacked_vintages(contents, options.date_order):
        return read_collection(collection, None, options, name, None)
    return [
        SelectedSeries(each.name, each.description(), each.group.transform_code, partial(assemble, each, options))
        for each in select(contents, options)
    ]


def holds_series(content: bytes) -> bool:
    """Whether there is a table of periods and numbers in these bytes at all."""
    try:
        return any(find_tables(sheet, ReadOptions()) for sheet in read_sheets(content))
    except ChaincastError:
        return False
