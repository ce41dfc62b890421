"""A page's tables as an Excel workbook: rounded as they are shown, with numbers as numbers and all else as text."""

import io
import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from chaincast.errors import printable
from chaincast.reports.document import Page, Table

_NUMBER = re.compile(
    r"(?P<sign>[+−]?)(?P<digits>\d[\d,]*(\.(?P<decimals>\d+))?(?P<power>e[+−]\d+)?)(?P<unit>%?) ?(?P<mark>\*?)"
)
_TWO_NUMBERS = re.compile(r"([+−]?\d\S*) (±|to|of|\() ?([+−]?\d[^\s)]*)\)?( \*)?")  # 2.18 ± 0.01, 3 of 24, 2.18 (0.05)
_CREATED = datetime(2000, 1, 1)  # a fixed date, so that the same results give the same file
_HEADER_ROW, _PROSE_WIDTH = 3, 95  # a width is in characters
_LINE = 15  # points


def to_xlsx(page: Page) -> bytes:
    """The first sheet has the page's answer and lists the others, which have a table each."""
    with Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED, "comments": "Made with chaincast"})
        writer = _Writer(book)
        tables = [*page.tables, *page.provenance]
        names = [_sheet_name(place, table) for place, table in enumerate(tables, 1)]
        writer.summary(page, dict(zip(names, tables, strict=True)))
        for name, table in zip(names, tables, strict=True):
            writer.table(name, table)
    return buffer.getvalue()


def _sheet_name(place: int, table: Table) -> str:
    """A name that Excel allows: unique, of at most 31 characters, and without punctuation."""
    words = re.findall(r"[A-Za-z0-9]+", table.name or table.title)
    return " ".join([str(place), *words])[:31].rstrip()


def _split_pairs(heading: str, cells: Sequence[str]) -> list[list[str]]:
    """A column of numbers under its heading; or two, where its cells hold pairs such as a mean and its error."""
    pairs = [_TWO_NUMBERS.fullmatch(cell) for cell in cells]
    link = next((pair[2] for pair in pairs if pair), None)
    if link is None:
        return [[heading, *cells]]
    firsts = [pair[1] + (pair[4] or "") if pair else cell for pair, cell in zip(pairs, cells, strict=True)]
    return [[heading, *firsts], ["sd" if link == "(" else link, *(pair[3] if pair else "" for pair in pairs)]]


class _Writer:
    """Adds sheets to a workbook, with one format for each style of cell."""

    def __init__(self, book: Workbook) -> None:
        self._book, self._format = book, cache(lambda **style: book.add_format(style))

    def summary(self, page: Page, tables: dict[str, Table]) -> None:
        sheet = self._sheet("Summary")
        sheet.set_column(0, 0, _PROSE_WIDTH)
        self._text(sheet, 0, 0, page.title, bold=True, font_size=14)
        warnings = [f"Warning: {warning}" for warning in page.warnings]
        answer = [*page.findings, *(block for block in page.main_blocks if isinstance(block, str))]
        paragraphs = list(filter(None, [page.banner, page.subtitle, *answer, *warnings, " ".join(page.command)]))
        for row, paragraph in enumerate(paragraphs, 1):
            sheet.set_row(row, _LINE * (1.4 + len(paragraph) // _PROSE_WIDTH))  # LibreOffice would not fit it
            self._text(sheet, row, 0, paragraph, text_wrap=True, valign="top")
        for row, (name, table) in enumerate(tables.items(), len(paragraphs) + 2):
            sheet.write_url(row, 0, f"internal:'{name}'!A1")
            self._text(sheet, row, 0, table.title, underline=1, font_color="#0b5c8f")

    def table(self, name: str, table: Table) -> None:
        sheet = self._sheet(name)
        self._text(sheet, 0, 0, table.title, bold=True, font_size=14)
        self._text(sheet, 1, 0, table.caption, font_color="#59636e")
        header = table.header or [""] * table.labels
        columns = [list(column) for column in zip(header, *table.rows, strict=True)]
        numbers = [part for heading, *cells in columns[table.labels :] for part in _split_pairs(heading, cells)]
        for place, (heading, *cells) in enumerate([*columns[: table.labels], *numbers]):
            align = "left" if place < table.labels else "right"
            sheet.set_column(place, place, min(_PROSE_WIDTH, 3 + max(map(len, [heading, *cells]))))
            self._text(sheet, _HEADER_ROW, place, heading, bold=True, bottom=1, align=align)
            for row, cell in enumerate(cells, _HEADER_ROW + 1):
                if place >= table.labels and (number := _NUMBER.fullmatch(cell)):
                    self._number(sheet, row, place, number)
                else:
                    self._text(sheet, row, place, cell, align=align)
        sheet.freeze_panes(_HEADER_ROW + 1, 0)

    def _sheet(self, name: str) -> Worksheet:
        """A new sheet, which prints on the width of one page."""
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _number(self, sheet: Worksheet, row: int, column: int, shown: re.Match[str]) -> None:
        """Write a number with the format that shows it as the page does."""
        value = float((shown["sign"] + shown["digits"]).replace("−", "-").replace(",", ""))
        style = "#,##0" if "," in shown["digits"] else "0"
        style += "." + "0" * len(shown["decimals"]) if shown["decimals"] else ""
        style += "E+00" * bool(shown["power"]) + shown["unit"] + '"*"' * bool(shown["mark"])
        style = f"+{style};-{style}" if shown["sign"] == "+" else style
        sheet.write_number(row, column, value / 100 if shown["unit"] else value, self._format(num_format=style))

    def _text(self, sheet: Worksheet, row: int, column: int, text: str, **style: object) -> None:
        """Write text that is never taken for a formula, a link or a number."""
        text, look = printable(text), self._format(**style)
        if text.startswith("<r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], look)
        elif text:
            sheet.write_string(row, column, text, look)
