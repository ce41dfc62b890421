"""Tables in which each round is a block of rows, one for each statistic, as in the Bank of England's workbooks.

Report,,Rate,,2019Q1,2019Q2
,,,Mode,2.0,2.1
2019,February,0.5,Median,2.1,2.2     What describes a block is written once, in any of its rows.
,,,Mode,1.9,2.0
,,Market,Median,2.0,2.1              A block without a date is a further projection of the round above.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from chaincast.data.reading import KEY_COLUMNS, Indices, Mask, Table, filled_down, listing, parse_date, text
from chaincast.data.rivals.headings import read_headings
from chaincast.data.rivals.rows import names_statistics


@dataclass(frozen=True, eq=False)
class Blocks:
    """The block of each line of a table, whether each block has a date of its own, and the columns that name them."""

    of_line: pd.Series
    is_dated: Mask
    keys: list[int]

    def one_for_each_round(self, table: Table, rows: Indices) -> tuple[Indices, list[str]]:
        """The `rows` in each round's first block, or in its last under duplicates=last; and a notice."""
        blocks, keep = self.of_line[table.lines[rows]], table.options.duplicates or "first"
        is_kept = (blocks == blocks.groupby(self.is_dated.cumsum()[blocks]).transform(keep)).to_numpy()
        if is_kept.all():
            return rows, []
        other = rows[np.argmin(is_kept)]
        choices = [f"where={table.key(column)}={table.labels(column)[other]}" for column in self.keys]
        return rows[is_kept], [
            f"Of several blocks of rows for one round, the {keep} is read; not so that from {table.place(other)}. "
            f"Choose others with {listing([*choices, 'duplicates=first', 'duplicates=last'])}."
        ]


def with_blocks_filled(table: Table) -> tuple[Table, Blocks | None]:
    """A table with each block's date and other keys written in all of its rows; and the blocks, if it has any."""
    worded = (c for c in range(1, min(len(table.names), KEY_COLUMNS)) if names_statistics(table, c))
    statistic = next((c for c in worded if not any(map(parse_date, table.coded(c).labels))), 0)  # Q1 is no quantile
    if not statistic or table.files is not None or len(set(table.columns[statistic])) < 2:
        return table, None
    codes, labels = table.coded(statistic)
    meanings = [(heading.part, str(heading.level)) for heading in read_headings(labels.tolist())]
    blocks = np.cumsum(np.array([meaning == meanings[0] for meaning in meanings])[codes]) - 1
    columns, is_dated, keys = list(table.columns), np.zeros(blocks[-1] + 1, dtype=bool), []
    for column in range(statistic):
        written = np.flatnonzero(columns[column] != "")
        if written.size and len(np.unique(blocks[written])) == len(written):
            by_block = np.full(len(is_dated), "", dtype=object)
            by_block[blocks[written]] = columns[column][written]
            if parse_date(text(columns[column][written[0]]).removesuffix(".0")):
                is_dated |= by_block != ""
                by_block = filled_down(by_block)
            else:
                keys.append(column)
            columns[column] = by_block[blocks]
    found = Blocks(pd.Series(blocks, table.lines), is_dated, keys) if is_dated.any() else None
    return replace(table, columns=tuple(columns)), found
