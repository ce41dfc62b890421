"""A table of draws, in whichever layout it has."""

from dataclasses import replace

from chaincast.data.draws.block import Block, Outcomes, Query
from chaincast.data.draws.tables import long, wide
from chaincast.data.draws.tables.cmdstan import StanRun
from chaincast.data.draws.tables.rows import Numbering, Rows, require_one_model, samples_only
from chaincast.data.options import ReadOptions
from chaincast.data.reading import Sheet, comments
from chaincast.errors import ChaincastError


class DrawsTable:
    def __init__(self, rows: Rows, run: StanRun | None = None) -> None:
        run = run or StanRun({})
        self._from_stan, self._method = run.wrote(rows), run.method
        rows = run.draws(rows) if self._from_stan else rows
        if not len(rows):
            raise ChaincastError("it has no draws below its header.")
        self._rows = samples_only(rows.filtered())
        require_one_model(self._rows)

    @classmethod
    def of_sheet(cls, sheet: Sheet, options: ReadOptions) -> "DrawsTable":
        run = StanRun.of(comments(sheet))
        return cls(Rows.of_sheet(sheet, options), run)

    @property
    def headings(self) -> set[str]:
        return {*self._rows.headings, *self._rows.levels}

    def select(self, variable: str | None, query: Query) -> Block:
        rows = self._rows
        numbering = Numbering.of(rows, query)
        if variable is None and (columns := wide.draws_across(rows, query)):
            block = wide.by_row(rows, columns)
        elif not self._method and long.is_long(rows, numbering, query):
            block = long.select(rows, variable, query)
        else:
            block = wide.by_column(rows, numbering, variable, query, stan=self._from_stan)
            if numbering.repeats:
                notice = "The numbers of the draws repeat. If those are chains, give them a column called chain."
                block = replace(block, notices=(notice,))
        found_in = f"CmdStan's {self._method} method" if self._method else block.found_in
        return replace(block, found_in=found_in, notices=(*rows.notices, *block.notices))

    def observed(self, query: Query) -> Outcomes | None:
        is_long = not self._method and long.is_long(self._rows, Numbering.of(self._rows, query), query)
        return long.observed(self._rows, query) if is_long else None
