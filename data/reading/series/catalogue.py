"""The series that a table holds: each group of columns, for each set of rows."""

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.sheets import Indices, text
from chaincast.data.reading.layout.guards import check_table
from chaincast.data.reading.layout.roles import split_columns
from chaincast.data.reading.layout.tables import Header, PeriodTable
from chaincast.data.reading.series.columns import group_columns
from chaincast.data.reading.series.found import ColumnGroup, FoundSeries
from chaincast.data.reading.series.records import find_validity, split_by_keys


def list_series(table: PeriodTable, options: ReadOptions) -> list[FoundSeries]:
    """Every series of a table. One that the table does not name has an empty name."""
    header = Header(table)
    values, others = split_columns(header, options)
    if not values.size:
        return []
    notices = (*table.sheet.notices, *check_table(header, values))
    headings = {int(column): header.heading(column) for column in others}
    validity, dates = find_validity(table, headings, values, options)
    candidates = {column: heading for column, heading in headings.items() if column not in dates}
    groups = group_columns(header, values, options)
    return [
        FoundSeries(
            name=_name(table, rows, group, list(keys.values()), headings, alone=len(groups) == 1),
            table=table,
            rows=rows,
            group=group,
            keys=tuple((headings[column], value) for column, value in keys.items()),
            descriptors=headings,
            siblings=values,
            validity=validity,
            notices=(*notices, *group.notices),
        )
        for rows, keys in split_by_keys(table, candidates, validity)
        for group in groups
    ]


def _name(
    table: PeriodTable, rows: Indices, group: ColumnGroup, keys: list[str], headings: dict[int, str], *, alone: bool
) -> str:
    """A series' name: its table's title, its keys, and its heading, unless that adds nothing or only says "value".

    Without keys or a heading, it is what a column such as "series" repeats in every row.
    """
    idle = alone and (keys or group.name in vocabulary.VALUE or group.name in vocabulary.VINTAGE)
    own = ", ".join(filter(None, keys if idle else [*keys, group.name]))
    lines = (table.cells[rows, column] for column, heading in headings.items() if heading in vocabulary.NAME)
    own = own or next((text(line[0]) for line in lines if (line == line[0]).all()), "")
    return ", ".join(filter(None, (table.title, own)))
