"""One table of forecasts: from a file, a pandas object, or a folder, archive or workbook with a part for each round."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.options import ReadOptions
from chaincast.data.reading import Table, listing, text, the_table, vocabulary
from chaincast.data.reading.vintages.collections import Collection, find_collection
from chaincast.data.rivals.headings import Part, read_headings
from chaincast.data.sources import Source
from chaincast.errors import blaming

_NO_TABLE = (
    "found no rounds. It needs a row of headings, and below it a column with the period or date in which each "
    "forecast was made, spelt like 2020Q1, 2020-02 or 2020-02-14, with numbers beside it."
)
_NORMAL = re.compile(r"N\(([^,()]+), ([^,()]+)\)")  # a mean and a variance, as R's fable and distributional print them


def forecasts_in(source: Source, options: ReadOptions) -> Table:
    if collection := find_collection(source.members, options.date_order):
        return _with_normals_split(_joined_rounds(collection, source.sheet, options))
    return _with_normals_split(the_table(source.members, source.sheet, options, _NO_TABLE))


def _joined_rounds(collection: Collection, sheet: str | None, options: ReadOptions) -> Table:
    """The tables of the parts, one below the other. Those without a column of rounds get the date in their name."""
    frames, tables, notices = [], [], collection.check_one_source()
    for member, date in zip(collection.members, collection.labels(), strict=True):
        with blaming(member.name):
            table = the_table([member], sheet, options, "it holds no table.")
        # Headings may be empty or repeat, so each also gets the count of its like before it.
        keys = pd.MultiIndex.from_arrays([table.names, pd.Series(table.names).groupby(list(table.names)).cumcount()])
        frame = pd.DataFrame(table.cells, [np.full(len(table), member.name), table.lines], keys, dtype=object)
        if not any(table.meaning(meaning) for meaning in vocabulary.ROUNDS):
            frame["round", 0] = date
        frames.append(frame)
        tables.append(table)
    joined = pd.concat(frames, sort=False)
    cells = np.where(joined.isna(), "", joined.to_numpy(dtype=object))
    files, lines = (joined.index.get_level_values(level).to_numpy() for level in (0, 1))
    if collection.undated:
        notices.append(f"Left out, as it has no date in its name: {listing(collection.undated, 3)}.")
    notices += dict.fromkeys(notice for table in tables for notice in table.notices)
    names = tuple(name for name, _ in joined.columns)
    return replace(tables[-1], names=names, columns=tuple(cells.T), lines=lines, files=files, notices=tuple(notices))


def _with_normals_split(table: Table) -> Table:
    """A column of cells such as N(2.15, 0.25) as a variance, and as a mean unless a more exact one stands beside it."""
    for column, line in enumerate(table.columns):
        if _NORMAL.fullmatch(text(next((cell for cell in line[:100] if "(" in str(cell)), ""))):
            parts = [found.groups() if (found := _NORMAL.fullmatch(text(cell))) else (cell, cell) for cell in line]
            means, variances = np.array(parts, dtype=object).T
            names, columns = list(table.names), list(table.columns)
            names[column], columns[column] = f"{table.names[column]} variance", variances
            if not any(heading.part is Part.MEAN for heading in read_headings(table.names)):
                names, columns = [*names, f"{table.names[column]} mean"], [*columns, means]
            table = replace(table, names=tuple(names), columns=tuple(columns))
    return table
