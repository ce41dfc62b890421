"""Text with commas, semicolons, tabs, bars or spaces between its fields."""

import csv
import io
import re
from functools import partial

from chaincast.data import limits
from chaincast.data.reading.cells.numbers import Kind, kind_of
from chaincast.data.reading.cells.sheets import Sheet, grid
from chaincast.data.reading.dates.labels import parse_date
from chaincast.errors import ChaincastError

_DELIMITERS = "\t;,| "  # in order of preference
_SAMPLE_LINES, _SAMPLE_WIDTH = 40, 400
_DECLARATION = re.compile(r'"?sep=([\t;,|])"?[\r\n]', re.IGNORECASE)  # Excel's way to name the delimiter
_FIELD = re.compile(r"\S+")
_reader = partial(csv.reader, skipinitialspace=True)


def delimited_sheet(text: str) -> Sheet:
    """The cells of a text, stripped of spaces. Comment lines stay, as rows."""
    limits.check_cells(max(text.count(delimiter) for delimiter in "\t;,|\n"))
    lines = io.StringIO(text, newline=None).readlines()
    if declared := _DECLARATION.match(text):
        lines[0] = "\n"
    delimiter = declared[1] if declared else _delimiter(lines)
    if delimiter == " ":
        lines = [line.rstrip() for line in lines]
    reader = _reader(lines, delimiter=delimiter)
    try:
        rows = [tuple(map(str.strip, row)) for row in reader]  # the garbage collector soon stops tracking tuples
    except csv.Error as error:
        raise ChaincastError(
            f"line {reader.line_num} cannot be read ({error}); is a quotation mark left open?"
        ) from error
    if len(rows) < len(lines):
        _check_quotes(rows, delimiter)
    if delimiter == " ":
        _check_alignment(lines)
        rows = _as_r_means_them(rows, lines)
    return Sheet(grid(rows), delimiter=delimiter, fields=tuple(map(len, rows)))


def _delimiter(lines: list[str]) -> str:
    """The delimiter that leaves the most text in numbers and dates. Counting would trip over decimal commas."""
    sample = [line[:_SAMPLE_WIDTH].strip("\n ") for line in lines[:: max(1, len(lines) // _SAMPLE_LINES)] + lines[-2:]]
    scores = {delimiter: sum(_legible(line, delimiter) for line in sample) for delimiter in _DELIMITERS}
    # Spaces split titles, dates and remarks too, so they must be in most lines, and win clearly.
    spaced = 2 * sum(" " in line for line in sample) > sum(map(bool, sample))
    has_other_mark = any(all(mark in line for line in sample if line) for mark in ",;|")
    headed_without = has_other_mark and " " not in "".join(sample[:1])
    scores[" "] = scores[" "] // 2 if spaced and not (scores["\t"] or headed_without) else 0
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else ","


def _legible(line: str, delimiter: str) -> int:
    """How many characters of a line are in numbers and dates, if it is split at this delimiter."""
    cells = [cell.strip() for cell in next(_reader([line], delimiter=delimiter), [])]
    return sum(len(cell) for cell in cells if _is_datum(cell)) if len(cells) > 1 else 0


def _is_datum(cell: str) -> bool:
    return kind_of(cell) == Kind.NUMBER or parse_date(cell) is not None


def _check_quotes(rows: list[tuple[str, ...]], delimiter: str) -> None:
    """Refuse a quotation mark that is never closed, which swallows the rows after it into one cell."""
    for number, row in enumerate(rows, 1):
        for cell in row:
            if "\n" in cell and any(_is_row_of_data(line, delimiter) for line in cell.split("\n")[1:]):
                raise ChaincastError(f"a quotation mark in row {number} is not closed.")


def _is_row_of_data(line: str, delimiter: str) -> bool:
    return sum(_is_datum(cell.strip()) for cell in line.split(delimiter)) > 1


def _check_alignment(lines: list[str]) -> None:
    """Refuse a blank among fields between spaces, since the values after it would slip into the wrong column."""
    fields = {n: list(_FIELD.finditer(line)) for n, line in enumerate(lines, 1) if _is_row_of_data(line, " ")}
    data = {n: row for n, row in fields.items() if _is_datum(row[0][0])}
    fullest = max(data.values(), key=len, default=[])
    for number, row in data.items():
        if len(row) < len(fullest) and row[-1].start() > fullest[len(row) - 1].end():
            raise ChaincastError(f"line {number} leaves a column blank; between spaces, write NA for a missing value.")


def _as_r_means_them(rows: list[tuple[str, ...]], lines: list[str]) -> list[tuple[str, ...]]:
    """Rows as R means them: it does not quote the space inside a date, and gives row names no heading.

    "gdp"
    1996 Q2 100.1
    1996 Q3 100.9
    """
    body = [row for row in rows[1:] if row]
    if not body or len({len(row) for row in body}) > 1 or not 0 < len(body[0]) - len(rows[0]) <= 2:
        return rows
    dates = [parse_date(" ".join(row[:2])) for row in body]
    in_two_words = all(date and not date.open for date in dates)
    if in_two_words:
        rows = [rows[0], *((" ".join(row[:2]), *row[2:]) if row else row for row in rows[1:])]
    named_rows = in_two_words or lines[0].startswith(" ") or lines[1].startswith('"')
    return [("", *rows[0]), *rows[1:]] if named_rows and max(map(len, rows)) == len(rows[0]) + 1 else rows
