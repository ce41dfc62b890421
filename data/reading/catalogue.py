"""The series that a table holds: each strand of columns, for each group of rows."""

from chaincast.data.options import ReadOptions
from chaincast.data.reading import vocabulary
from chaincast.data.reading.cells import Indices, text
from chaincast.data.reading.guards import check_table
from chaincast.data.reading.headers import Header
from chaincast.data.reading.records import find_validity, split_by_keys
from chaincast.data.reading.roles import split_columns
from chaincast.data.reading.series import Series, Strand
from chaincast.data.reading.strands import find_strands
from chaincast.data.reading.tables import Table


def list_series(table: Table, options: ReadOptions) -> list[Series]:
    """Every series of a table. One that the table does not name has an empty name."""
    header = Header(table)
    values, others = split_columns(header, options)
    if not values.size:
        return []
    notices = (*table.sheet.notices, *check_table(header, values))
    headings = {int(column): header.heading(column) for column in others}
    validity, dates = find_validity(table, headings, values, options.date_order)
    candidates = {column: heading for column, heading in headings.items() if column not in dates}
    strands = find_strands(header, values, options.date_order)
    return [
        Series(
            name=_name(strand, list(keys.values()), alone=len(strands) == 1) or _name_in_rows(table, rows, headings),
            table=table,
            rows=rows,
            strand=strand,
            keys=tuple((headings[column], value) for column, value in keys.items()),
            descriptors=headings,
            siblings=values,
            validity=validity,
            notices=notices,
        )
        for rows, keys in split_by_keys(table, candidates, validity)
        for strand in strands
    ]


def _name(strand: Strand, keys: list[str], *, alone: bool) -> str:
    """The keys and the heading, unless the heading adds nothing to them or only says "value"."""
    idle = alone and (keys or strand.name in vocabulary.VALUE or strand.name in vocabulary.VINTAGE)
    return ", ".join(filter(None, keys if idle else [*keys, strand.name]))


def _name_in_rows(table: Table, rows: Indices, headings: dict[int, str]) -> str:
    """The name that a column such as "series" repeats in every row."""
    lines = (table.cells[rows, column] for column, heading in headings.items() if heading in vocabulary.NAME)
    return next((text(line[0]) for line in lines if (line == line[0]).all()), "")
