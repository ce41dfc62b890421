"""The sheets of a workbook and the files of an archive or folder, each read only when it is wanted."""

import fnmatch
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath
from typing import TypeVar

from chaincast.data.reading.cells.sheets import Sheet, fold, text, words_in
from chaincast.data.reading.formats import archives
from chaincast.data.reading.formats.decoding import NotDataError, decode
from chaincast.data.reading.formats.delimited import delimited_sheet
from chaincast.data.reading.formats.frames import is_stata, parquet_sheet, stata_sheet
from chaincast.data.reading.formats.json_records import json_sheets
from chaincast.data.reading.formats.workbooks import is_workbook, workbook_sheets
from chaincast.data.reading.questions import question
from chaincast.errors import ChaincastError

_MOST_LAYERS = 3  # a gzip of a zip of a workbook


@dataclass(frozen=True)
class Member:
    """A part of a source. The names of the sheets that `read` returns begin with its own."""

    name: str
    read: Callable[[], list[Sheet]]

    @classmethod
    def of(cls, name: str, sheet: Sheet) -> "Member":
        """A member that has been read already."""
        return cls(name, lambda: [sheet])


Named = TypeVar("Named", Member, Sheet)


def read_sheets(content: bytes, *, encoding: str | None = None, wanted: str | None = None) -> list[Sheet]:
    """The sheets of a workbook, the members of an archive, the lists in a JSON file, or the one table of other files.

    Args:
        encoding: Of text; by default its byte-order mark decides, then UTF-8, then Windows-1252.
        wanted: The name of the only sheet to return.
    """
    return read_members(*narrowed(members_of(content, encoding), wanted))


def members_of(content: bytes, encoding: str | None) -> list[Member]:
    """The sheets of a workbook or the files of an archive. Any other file is one member, without a name."""
    return _members(content, encoding, archives.Allowance(), _MOST_LAYERS)


def members_of_folder(files: Mapping[str, Callable[[], bytes]], encoding: str | None) -> list[Member]:
    """The data files of a folder. Each must be within the limits by itself, since one is in memory at a time."""
    return [
        Member(name, partial(_sheets_of_file, name, files[name], encoding, archives.Allowance(), _MOST_LAYERS))
        for name in archives.data_files(list(files))
    ]


def narrowed(members: list[Member], wanted: str | None) -> tuple[list[Member], str | None]:
    """The members that --sheet names; or all of them and the name, which must then be that of a sheet inside."""
    named = _called(wanted, members) if wanted is not None else []
    return (named, None) if named else (members, wanted)


def read_members(members: Sequence[Member], wanted: str | None) -> list[Sheet]:
    """The sheets of some members. Among several, a file of another kind altogether is passed over."""
    sheets: list[Sheet] = []
    for member in members:
        try:
            sheets += member.read()
        except NotDataError:
            if len(members) == 1:
                raise
    return picked(sheets, wanted)


def picked(sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    """The sheets that --sheet names, or all without it."""
    return sheets if wanted is None else _called(wanted, sheets) or _called_in_part(wanted, sheets)


def _members(content: bytes, encoding: str | None, allowance: archives.Allowance, layers: int) -> list[Member]:
    if is_workbook(content):
        return [Member(name, read) for name, read in workbook_sheets(content, allowance).items()]
    if not archives.is_archive(content):
        return [Member("", partial(_sheets_of_table, content, encoding))]
    if not layers:
        raise ChaincastError("it is an archive of archives; unpack it first.")
    files = archives.unpack(content, allowance).items()
    return [Member(name, partial(_sheets_of_file, name, read, encoding, allowance, layers - 1)) for name, read in files]


def _sheets_of_file(
    name: str, read: Callable[[], bytes], encoding: str | None, allowance: archives.Allowance, layers: int
) -> list[Sheet]:
    sheets = read_members(_members(read(), encoding, allowance, layers), None)
    return [replace(sheet, name="/".join(filter(None, (name, sheet.name)))) for sheet in sheets]


def _sheets_of_table(content: bytes, encoding: str | None) -> list[Sheet]:
    if content.startswith(b"PAR1"):
        return [parquet_sheet(content)]
    if is_stata(content):
        return [stata_sheet(content)]
    decoded, notices = decode(content, encoding)
    opening = decoded[:2000].lstrip().lower()
    if opening.startswith(("<!doctype html", "<html", "<head", "<body", "<table")) or "<html" in opening[:500]:
        raise NotDataError("it is a web page (HTML), not a data file. Download the file that the page links to.")
    if opening.startswith("<?xml"):
        raise NotDataError("it is XML, which chaincast does not read. Download CSV, Excel or JSON instead.")
    sheets = json_sheets(decoded)
    return [replace(sheet, notices=notices) for sheet in ([delimited_sheet(decoded)] if sheets is None else sheets)]


def _called(wanted: str, candidates: list[Named]) -> list[Named]:
    """The candidates whose path, or a step of it, is `wanted`, with or without extension; * stands for any text."""
    pattern = fold(wanted).replace("[", "[[]").replace("?", "[?]")

    def answers(name: str) -> bool:
        steps = [name, *name.split("/"), PurePosixPath(name).stem]
        return any(fnmatch.fnmatchcase(fold(step), pattern) for step in steps if step)

    return [each for each in candidates if each.name == wanted] or [each for each in candidates if answers(each.name)]


def _called_in_part(wanted: str, sheets: list[Sheet]) -> list[Sheet]:
    """The sheets whose names hold the whole words of `wanted`, or else a question that lists the sheets."""
    words = set(words_in(wanted))
    if fitting := [sheet for sheet in sheets if words and words <= set(words_in(sheet.name))]:
        return [replace(s, notices=(*s.notices, f"--sheet {wanted} is taken for '{s.name}'.")) for s in fitting]
    named = [sheet for sheet in sheets if fold(wanted) in fold(sheet.name)] or [sheet for sheet in sheets if sheet.name]
    raise question(f"it has no sheet '{wanted}'.", "--sheet", sheet_titles(named), "" if named else "Drop --sheet.")


def sheet_titles(sheets: Iterable[Sheet]) -> dict[str, str]:
    """The title of each sheet by its name: the first of its top rows that is a line of text, if any is."""
    titles = {}
    for sheet in sheets:
        lines = (row[row != ""] for row in sheet.cells[:5])
        titles[sheet.name] = next((text(line[0]) for line in lines if len(line) == 1 and isinstance(line[0], str)), "")
    return titles
