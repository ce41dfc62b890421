"""Tables that stand one above the other on a sheet, and their titles.

Prices in villages      A title or other headings start a new table, and so do periods that come again.
2021,104.1              A header that is merely repeated does not: files were joined, or a page ended.
Prices in towns
"""

import re
from itertools import pairwise

import numpy as np

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind
from chaincast.data.reading.cells.sheets import Indices, Sheet, fold, text
from chaincast.data.reading.dates.labels import parse_date, part_of_year
from chaincast.data.reading.dates.timelines import plain_number
from chaincast.data.reading.layout.tables import PeriodTable

_MOST = 0.8  # of the cells in a header; the others may be totals, or blank above a column of notes
_CONTINUED = re.compile(r"\b(continued|cont'?d|fortsetzung|suite)\b", re.IGNORECASE)


def split_stack(table: PeriodTable, options: ReadOptions) -> list[tuple[str, Sheet]]:
    """The title and the rows of each table, if what was found as one table is several."""
    stack = _Stack(table)
    firsts = stack.rows_of_periods() if table.transposed else stack.fresh_starts(joined=bool(options.duplicates))
    if len(firsts) < 2:
        return []
    edges = [0, *map(stack.top_of, firsts[1:]), len(table.sheet.cells)]
    first_header = stack.headers(np.arange(firsts[0]), firsts[0])
    parts, titles = [], []
    for (top, bottom), first in zip(pairwise(edges), firsts, strict=True):
        head, rows = np.arange(top, first), np.arange(top, bottom)
        has_header = stack.headers(head, first).size > 0
        parts.append(table.sheet.part(rows if has_header else np.concatenate([first_header, rows])))
        titles.append(stack.titles(head, first))
    return list(zip(_telling_titles(titles), parts, strict=True))


class _Stack:
    """A table as it lies on its sheet."""

    def __init__(self, table: PeriodTable) -> None:
        self.table, self.cells = table, table.sheet.cells
        self.kinds = table.kinds.T if table.transposed else table.kinds
        self.rows = table.rows[:0] if table.transposed else _without_dated_titles(table)
        self.dated = np.isin(np.arange(len(self.cells)), self.rows)

    def has_numbers(self, row: int) -> bool:
        """Whether a row holds numbers, or a period whose values are missing."""
        return bool(self.dated[row] or (self.kinds[row] == Kind.NUMBER).any())

    def top_of(self, row: int) -> int:
        """The first of the rows of text above a row. Headings such as 1 to 12 count if the first table has them."""
        above_first = self.cells[: 0 if self.table.transposed else self.table.rows[0]]
        while row > 0 and (not self.has_numbers(row - 1) or (above_first == self.cells[row - 1]).all(axis=1).any()):
            row -= 1
        return row

    def line(self, row: int) -> list[str]:
        return [fold(cell) for cell in self.cells[row]]

    def headers(self, rows: Indices, first: int) -> Indices:
        """The header rows among `rows`: those that name the columns in which the row `first` has its values."""
        values = np.setdiff1d(np.flatnonzero(self.kinds[first] == Kind.NUMBER), self.table.axis.columns)
        if self.table.transposed or not values.size:
            return rows[:0]
        return rows[(self.cells[np.ix_(rows, values)] != "").mean(axis=1) >= _MOST]

    def titles(self, rows: Indices, first: int) -> list[str]:
        """The lines of text among `rows`, other than headers and notes."""
        lines = [self.cells[row][self.cells[row] != ""] for row in np.setdiff1d(rows, self.headers(rows, first))]
        titles = [", ".join(map(text, line)) for line in lines if line.size]
        return [title for title in titles if is_title(title)]

    def fresh_starts(self, *, joined: bool) -> list[int]:
        """The first row of each table in a stack whose periods run down."""
        rows = self.rows
        after_gap = rows[1:][np.diff(rows) > 1].tolist()
        after_text = [row for row in after_gap if (self.kinds[self.top_of(row) : row] == Kind.OTHER).any()]
        if not after_text:
            return []
        starts = [int(rows[0])]
        known = self._values(starts[0], after_text[0])
        for start, end in pairwise([*after_text, int(rows[-1]) + 1]):
            values = self._values(start, end)
            restarts = any(known.get(key, numbers) != numbers for key, numbers in values.items())
            if self._is_new_table(starts[-1], start, restarts=restarts, joined=joined):
                starts.append(start)
                known = {}
            known |= values
        return starts

    def _is_new_table(self, opening: int, start: int, *, restarts: bool, joined: bool) -> bool:
        """Whether the table from `opening` ends before `start`. With --duplicates, the user says it is `joined`."""
        above, head = np.arange(self.top_of(opening), opening), np.arange(self.top_of(start), start)
        old_titles = {without_dates(title) for title in self.titles(above, opening)}
        old_headers = [self.line(row) for row in self.headers(above, opening)]
        titles = self.titles(head, start)
        headers = self.headers(head, start)
        captions = self.cells[headers, self.table.axis.columns[0]]
        old_captions = {line[self.table.axis.columns[0]] for line in old_headers}
        is_header = vocabulary.PERIOD.among(captions) or any(fold(caption) in old_captions for caption in captions)
        other_headings = is_header and self.line(headers[-1]) not in old_headers
        other_title = headers.size > 0 and any(without_dates(title) not in old_titles for title in titles)
        return other_headings or other_title or (restarts and (bool(titles) or not joined))

    def _values(self, top: int, bottom: int) -> dict[tuple[object, ...], list[object]]:
        """The numbers of each row, by its period and its words."""
        rows = self.rows[slice(*np.searchsorted(self.rows, [top, bottom]))]
        values = {}
        for row, period in zip(rows, self.table.periods[rows].keys, strict=True):
            cells, kinds = self.cells[row], self.kinds[row]
            values[period, *cells[kinds == Kind.OTHER]] = list(cells[kinds == Kind.NUMBER])
        return values

    def rows_of_periods(self) -> list[int]:
        """The row of periods of each table, where they run across. It follows a break, or has the others' caption."""
        known, left = min(self.table.axis.columns), int(self.table.rows[0])
        numbers = (self.kinds[:, left:] == Kind.NUMBER).any(axis=1)
        after_break = np.concatenate([[True], ~numbers[:-1]])
        recaptioned = (self.cells[:, :left] == self.cells[known, :left]).all(axis=1)
        candidates = np.flatnonzero(after_break | recaptioned).tolist()
        rows = [
            row for row in candidates if (self.cells[row] == self.cells[known]).all() or self._holds_periods(row, left)
        ]
        numbers[[*rows, *self.table.axis.columns]] = False
        # The second row of a header follows no values, and a row of remarks has none below it.
        starts = [row for above, row in pairwise([-1, *rows]) if above < 0 or numbers[above:row].any()]
        return [row for row in starts if numbers[row:].any()]

    def _holds_periods(self, row: int, left: int) -> bool:
        """Whether a row has several dates, alone or with the next. Numbers count only as consecutive years."""
        line, below = self.cells[row, left:], self.cells[row + 1 : row + 2, left:].ravel()
        filled = line[line != ""]
        if not any(parse_date(plain_number(cell) or cell) for cell in filled[:2]):
            return False
        years = sorted({number for cell in filled if (number := plain_number(cell)) is not None})
        dates = sum(bool(parse_date(plain_number(cell) or cell)) for cell in filled)
        several = len(set(filled)) > 1 or any(map(part_of_year, below))
        return several and dates >= _MOST * len(filled) and bool((np.diff(years) == 1).all())


def _without_dated_titles(table: PeriodTable) -> Indices:
    """The rows of periods. If a lone date titles the first table, others above its header are titles too.

    2023-08-30,
    date,GDP
    2023Q2,101.5
    """
    cells, first, column = table.cells, table.rows[0], table.axis.columns[0]
    if first < 2 or not parse_date(cells[first - 2, column]):
        return table.rows
    above_header = np.flatnonzero((cells[1:] == cells[first - 1]).all(axis=1))
    return np.setdiff1d(table.rows, above_header[(cells[above_header] != "").sum(axis=1) == 1])


def is_title(line: str) -> bool:
    """Whether a line of text may be a title, and not a source, a footnote or the word that a table goes on."""
    return line not in vocabulary.NOTE and not re.match(r"[*#]|\d\)", line) and not _CONTINUED.search(line)


def without_dates(title: object) -> str:
    """A title without its years and dates of export, in which joined files differ. A base year stays."""
    if re.search("= ?100|base|\\d prices", fold(title)):
        return fold(title)
    return re.sub(r"\d{4}|\d\d?(?=[-./:]\d)|(?<=\d[-./:])\d\d?", "", fold(title))


def _telling_titles(titles: list[list[str]]) -> list[str]:
    """For each table, the first line that is its own. What the first has more than the others heads the sheet."""
    own = [[title for title in lines if not all(title in other for other in titles)] for lines in titles]
    count = max(1, min(map(len, own)))
    return [lines[-count] if lines else f"table {number}" for number, lines in enumerate(own, 1)]
