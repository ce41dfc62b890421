"""Excel and OpenDocument workbooks, through calamine; and through xlrd the single sheets of Excel 2 to 4."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from chaincast.data import limits
from chaincast.data.reading.cells.sheets import Sheet, grid
from chaincast.data.reading.formats.archives import ZIP_SIGNATURES, Allowance, open_zip, reporting_damage
from chaincast.errors import ChaincastError

_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_OLD_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00.{2}[\x05\x10\x00]", re.DOTALL)  # a bare first record
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MOST_COLUMNS = 16_384  # in an xlsx sheet
_ROW_NUMBER = re.compile(rb'row r="(\d+)"')
_FILLED_CELL = re.compile(rb' r="([A-Z]+)(\d+)"[^>/]*>')


def is_workbook(content: bytes) -> bool:
    if not content.startswith(ZIP_SIGNATURES):
        return content.startswith(_XLS_SIGNATURE) or bool(_OLD_XLS.match(content))
    with open_zip(content) as archive:
        return not _WORKBOOK_PARTS.isdisjoint(archive.namelist())


def workbook_sheets(content: bytes, allowance: Allowance) -> dict[str, Callable[[], list[Sheet]]]:
    """For each sheet, a function that reads it."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if _OLD_XLS.match(content):
        return {"": partial(_old_sheets, content)}
    if content.startswith(ZIP_SIGNATURES):
        _check_size(content, allowance)
    with reporting_damage("the workbook"):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def read(name: str) -> list[Sheet]:
        with reporting_damage("the workbook"):
            return [Sheet(grid(workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)), name)]

    names = [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return {name: partial(read, name) for name in names}


def _old_sheets(content: bytes) -> list[Sheet]:
    import xlrd

    def value(cell: Any, book: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    with reporting_damage("the workbook"):
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), encoding_override="cp1252")
        return [Sheet(grid([[value(cell, book) for cell in row] for row in sheet]), sheet.name) for sheet in book]


def _check_size(content: bytes, allowance: Allowance) -> None:
    """Refuse a workbook with a stray cell in a far corner, since calamine allocates a sheet's whole rectangle."""
    with open_zip(content) as archive:
        allowance.spend(sum(member.file_size for member in archive.infolist()))
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _check_extent(archive.read(name))


def _check_extent(xml: bytes) -> None:
    last_row = _ROW_NUMBER.match(xml, max(xml.rfind(b'row r="'), 0))
    if last_row and int(last_row[1]) * _MOST_COLUMNS <= limits.MAX_CELLS:
        return
    cells = _FILLED_CELL.findall(xml)
    widths = {letters: _column_number(letters) for letters in {letters for letters, _ in cells}}
    lowest = max(cells, key=lambda cell: int(cell[1]), default=(b"", b"0"))
    rightmost = max(cells, key=lambda cell: widths[cell[0]], default=lowest)
    extent = int(lowest[1]) * _column_number(rightmost[0])
    if len(cells) < limits.MAX_CELLS < extent:
        far = " and ".join(dict.fromkeys(b"".join(cell).decode() for cell in (lowest, rightmost)))
        raise ChaincastError(
            f"a sheet reaches as far as {far}, which takes it over the limit of {limits.MAX_CELLS:,} cells. "
            "Delete the stray cell, or copy the table to a new workbook."
        )
    limits.check_cells(extent)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
