"""The headings and the rows of data on a sheet, among titles, comments, units and footnotes.

Forecasts of GDP
round,1,2           Headings may be numbers or dates themselves. So the data are found first, as the rows whose
2020Q1,1.5,1.7      cells are of their columns' kinds, and the headings are the row above them.
Source: the bank
"""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind, classify, kind_of
from chaincast.data.reading.cells.sheets import Grid, Indices, Mask, Sheet, filled_down, listing, text
from chaincast.data.reading.dates.labels import parse_date
from chaincast.data.reading.formats.members import Member, picked, read_members
from chaincast.data.reading.tables.dates import with_dates
from chaincast.data.reading.tables.table import Table
from chaincast.errors import ChaincastError

_TOP_ROWS = 80  # enough for fifty rows of titles, and a sample of the data
_DATE = max(Kind) + 1  # one more kind of cell
_SPLIT_NUMBER = re.compile(r",-?\d+,\d+(\.\d+)?(,|$)")
_UNIT = re.compile(r"[-–—%]*|[(\[]\D*[)\]]")
_HEDGED_NUMBER = re.compile(r"(\w{1,8}\.? |[~≈<>≤≥] ?)[-−]?\d+[.,]\d+|[-−]?\d+[.,]\d+ ?\D{1,8}")  # about 2.9


def the_table(members: list[Member], sheet: str | None, options: ReadOptions, absent: str) -> Table:
    """The one table among some members that has dates and numbers. `absent` is the message if they have none."""
    sheets = read_members(members, None)
    sheets = picked([part for each in sheets for part in sections(each, always=sheet is not None)], sheet)
    tables = {each.name: table for each in sheets if (table := find_table(each, options))}
    if len(tables) > 1:
        tables = {name: table for name, table in tables.items() if _has_dates_and_numbers(table)}
    if not tables:
        raise ChaincastError(absent if any((each.cells != "").any() for each in sheets) else "it is empty.")
    if len(tables) > 1:
        raise ChaincastError(f"there are data in several places: {listing(tables, 20)}. Choose one with sheet=NAME.")
    return next(iter(tables.values()))


def _has_dates_and_numbers(table: Table) -> bool:
    table, found = with_dates(table)
    others = set(range(len(table.names))).difference(*(dates.columns for dates in found))
    return any((table.kinds[dates.timeline.dated][:, list(others)] == Kind.NUMBER).any() for dates in found)


def find_table(sheet: Sheet, options: ReadOptions) -> Table | None:
    """The table on a sheet, or None if no row holds data. One that has no headings gets empty names."""
    cells = sheet.cells
    rows = np.setdiff1d(np.flatnonzero((cells != "").any(axis=1)), [line - 1 for line in comments(sheet)]).astype(int)
    found = _header_and_body(cells[rows[:_TOP_ROWS]]) if rows.size else None
    if found is None:
        return None
    header, body = rows[: found[0]], rows[found[1] :]
    while len(body) > 1 and _is_footnote(cells[body[-1]], cells[body[0]]):
        body = body[:-1]
    names = _names(cells[header], cells[body[:_TOP_ROWS]])
    if sheet.fields and header.size:
        names = _aligned(names, sheet, header, body)
    header_line = int(sheet.lines[header[-1]]) if header.size else 0
    return Table(names, tuple(cells[body].T), sheet.lines[body], options, header_line, sheet.delimiter, sheet.notices)


def sections(sheet: Sheet, *, always: bool) -> list[Sheet]:
    """A sheet cut into its titled tables, each named by its title: `always`, or else if their headings differ."""
    first, widths = sheet.cells[:, :1].ravel(), (sheet.cells != "").sum(axis=1)
    lone = np.flatnonzero((widths[:-1] == 1) & (widths[1:] > 1))
    titles = [row for row in lone if first[row + 1] in vocabulary.DATES]
    differ = always or len({tuple(sheet.cells[row + 1]) for row in titles}) > 1
    if not differ or len(set(first[titles])) < max(2, len(titles)):
        return [sheet]
    parts = np.split(np.arange(len(first)), titles)[1:]
    return [replace(sheet.part(rows), name=f"{sheet.name}/{text(first[rows[0]])}".lstrip("/")) for rows in parts]


def comments(sheet: Sheet) -> dict[int, str]:
    """The first cell of each line that starts with #, by its number. Not so #N/A, or headings such as "#,date"."""
    return {
        line: cell
        for line, cell in enumerate(sheet.cells[:, :1].ravel(), 1)
        if isinstance(cell, str) and cell.startswith("#") and (cell == "#" or kind_of(cell) != Kind.MISSING)
        if cell.startswith(("# ", "##")) or not vocabulary.DATES.among(sheet.cells[line - 1])
    }


def _kinds(cells: Grid) -> NDArray[np.int8]:
    """The kind of each cell, with dates told from words. A number with a slip in it counts as a number."""
    kinds = classify(cells)
    for row, column in np.argwhere(kinds == Kind.OTHER):
        if (stamp := parse_date(cells[row, column])) and stamp.year >= 0:
            kinds[row, column] = _DATE
        elif _HEDGED_NUMBER.fullmatch(str(cells[row, column])):
            kinds[row, column] = Kind.NUMBER
    return kinds


def _header_and_body(top: Grid) -> tuple[int, int] | None:
    """Where the rows of titles and headings end, and where the data start. A row of units may lie between."""
    kinds, filled = _kinds(top), top != ""
    is_units = np.array([top.shape[1] > 1 and all(_UNIT.fullmatch(str(cell)) for cell in row) for row in top])
    has_data = (filled & (kinds != Kind.OTHER)).any(axis=1) & ~is_units
    if not has_data.any():
        return (1, 1) if len(top) == 1 else None
    widths = filled.sum(axis=1)
    for row in range(len(top) - 1):  # a heading of dates, right above one, leaves no doubt
        is_year = (kinds[row + 1] == Kind.NUMBER) & (kinds[row + 1 :] == _DATE).any(axis=0)  # as 2026, above 2026Q4
        if widths[row] > 1 and vocabulary.DATES.among(top[row, (kinds[row + 1] == _DATE) | is_year]):
            start = int((top == top[row]).all(axis=1).argmax()) + 1  # the headings may recur on each page
            return start, start
    narrowest = min(2, int(np.median(widths[has_data])))
    first, is_datum = _first_regular_row(kinds, filled, np.flatnonzero(has_data & (widths >= narrowest)))

    def heads(above: int, row: int, leeway: int) -> bool:
        """Whether one row has a heading for each number in another, but for the `leeway` and for row names."""
        unheaded = ((kinds[row] == Kind.NUMBER) & ~filled[above])[1:].sum()
        is_title = widths[row] > 1 and not filled[above, filled[row].argmax() + 1 :].any()
        return vocabulary.DATES.among(top[above]) or (unheaded <= leeway and not is_title)

    # A row of data with a mistake or a gap must not pass for the headings.
    while first > 1 and is_datum[first - 1].any() and not vocabulary.DATES.among(top[first - 1]):
        if not heads(first - 2, first - 1, leeway=0):
            break
        first -= 1
    is_lone_label = first > 1 and widths[first - 1] == 1 and filled[first - 1, 0] and not is_units[first - 1]
    if is_lone_label and widths[first - 2] > 1 and vocabulary.DATES.among(top[first - 2]):
        first -= 1  # a subtitle, or a label whose value is missing
    header = first - 1 - int(first > 1 and is_units[first - 1])
    if first and heads(header, first, leeway=1):
        return header + 1, first
    has_no_headings = (is_datum[first] & (kinds[first] == _DATE)).any()
    return (0, first) if has_no_headings else (first + 1, first + 1)


def _first_regular_row(kinds: NDArray[np.int8], filled: Mask, candidates: Indices) -> tuple[int, Mask]:
    """The first candidate that is like the others, and which cells are the numbers or dates that their column holds."""
    sample = candidates[1:] if len(candidates) > 1 else candidates
    numbers, dates, words = ((kinds[sample] == kind).sum(axis=0) for kind in (Kind.NUMBER, _DATE, Kind.OTHER))
    holds_data = 2 * np.maximum(numbers, dates) > words  # headings, totals and notes are among the words
    is_datum = holds_data & (kinds == np.where(numbers >= dates, Kind.NUMBER, _DATE))
    is_odd = (holds_data & ~is_datum & (kinds != Kind.MISSING)) | (~filled & filled[sample].all(axis=0))
    return int(candidates[np.argmin(is_odd[candidates].any(axis=1))]), is_datum


def _is_footnote(row: Grid, first_row: Grid) -> bool:
    """Whether a row below the data is only words. In a table of one column it must be more than a mistyped number."""
    words = row[row != ""]
    alone = len(words) == 1 and (first_row != "").sum() > 1
    return bool((_kinds(words[None]) == Kind.OTHER).all()) and (alone or any(" " in str(cell) for cell in words))


def _names(above: Grid, body: Grid) -> tuple[str, ...]:
    """The headings. Where they repeat, as "mean" and "sd" do under each target, the row above is added to them."""
    names = [text(cell) for cell in above[-1]] if len(above) else [""] * body.shape[1]
    holds_numbers = (classify(body) == Kind.NUMBER).any(axis=0)
    for line in above[-2:-4:-1]:
        of_numbers = [name for name, numeric in zip(names, holds_numbers, strict=True) if numeric]
        if len(set(of_numbers)) == len(of_numbers) or not (line[1:] != "").any():
            break
        merged = zip(names, filled_down(line), strict=True)  # a merged cell reaches to the right
        names = [name if name in vocabulary.DATES else f"{text(cell)} {name}".strip() for name, cell in merged]
    return tuple(names)


def _aligned(names: tuple[str, ...], sheet: Sheet, header: Indices, rows: Indices) -> tuple[str, ...]:
    """The headings over their columns. R writes none over its row names, which moves the others to the left."""
    width, row_names = sheet.fields[header[-1]], sheet.cells[rows, 0]
    if len(rows) and all(sheet.fields[row] == width + 1 for row in rows) and (sheet.cells[rows, width] != "").any():
        count_rows = all(map(str.isdecimal, row_names)) and len(set(row_names)) == len(rows)
        if sheet.delimiter != "," or count_rows:
            return ("", *names[:-1])
    check_fields(sheet, rows, header[-1:], width, len(names))
    return names


def check_fields(sheet: Sheet, rows: Indices, header: Indices, headed: int, used: int) -> None:
    """Refuse an unquoted 1,234 among commas: a number beyond the `headed` columns, or a row with a field too many."""
    fields = np.array(sheet.fields)
    is_longer = fields[rows] > max(fields[header].max(), fields[rows].min(initial=fields.max()))
    is_beyond = (classify(sheet.cells[rows, headed:used]) == Kind.NUMBER).any(axis=1)
    cure = "Give each column a heading, and put quotation marks round a number that holds the delimiter."
    for row in rows[is_beyond]:
        place, count = f"row {sheet.lines[row]}", f"{fields[row]} cells under {headed} headings"
        raise ChaincastError(f"{place}, column {headed + 1} lies beyond the last heading: {place} has {count}. {cure}")
    for row in rows[is_longer]:
        if _SPLIT_NUMBER.search(",".join(sheet.cells[row])):
            raise ChaincastError(f"row {sheet.lines[row]} has more fields than the header. {cure}")
