"""A table of draws, in whichever layout it has."""

from dataclasses import replace

import pandas as pd

from chaincast.data.draws.block import Block, Outcomes, Query
from chaincast.data.draws.tables import wide
from chaincast.data.draws.tables.cmdstan import StanRun
from chaincast.data.draws.tables.long import LongTable
from chaincast.data.draws.tables.rows import Rows, require_one_model, samples_only
from chaincast.data.options import ReadOptions
from chaincast.data.reading import Sheet, comments
from chaincast.errors import ChaincastError


class DrawsTable:
    """A sheet or data frame as a `Container`. Its `rows` are the draws of one model that meet `--where`."""

    def __init__(self, source: Sheet | pd.DataFrame, options: ReadOptions) -> None:
        run = StanRun.of(comments(source) if isinstance(source, Sheet) else {})
        rows = Rows.of(source, options)
        self._from_stan, self._method = run.wrote(rows), run.method
        rows = run.draws(rows) if self._from_stan else rows
        if not len(rows):
            raise ChaincastError("it has no draws below its header.")
        self.rows = samples_only(rows.filtered())
        require_one_model(self.rows)

    @property
    def headings(self) -> set[str]:
        return {*self.rows.headings, *self.rows.levels}

    def select(self, variable: str | None, query: Query) -> Block:
        rows, long = self.rows, LongTable(self.rows, query)
        if variable is None and (columns := wide.draws_across(rows, query)):
            block = wide.by_row(rows, columns)
        elif not self._method and long.fits():
            block = long.select(variable)
        else:
            block = wide.by_column(rows, long.numbering, variable, query, stan=self._from_stan)
        found_in = f"CmdStan's {self._method} method" if self._method else block.found_in
        return replace(block, found_in=found_in, notices=(*rows.notices, *block.notices))

    def observed(self, query: Query) -> Outcomes | None:
        long = LongTable(self.rows, query)
        return long.observed() if not self._method and long.fits() else None
