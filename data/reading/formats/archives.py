"""Unpacking zip and gzip, in memory and within the limit on unpacked size."""

import gzip
import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import PurePosixPath

from chaincast.data import limits
from chaincast.data.reading.cells.sheets import text
from chaincast.errors import ChaincastError

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_SIGNATURE = b"\x1f\x8b"
_DOCUMENTATION = {".pdf", ".htm", ".html", ".xml", ".xsd", ".doc", ".docx", ".rtf", ".md", ".png", ".jpg", ".gif"}
_CHUNK_BYTES = 1 << 22


class Allowance:
    """One budget of unpacked bytes for a file and all that is nested in it."""

    def __init__(self) -> None:
        self._spent = 0

    def spend(self, size: int) -> None:
        self._spent += size
        limits.check_unpacked_size(self._spent)


def is_archive(content: bytes) -> bool:
    return content.startswith((*ZIP_SIGNATURES, _GZIP_SIGNATURE))


def unpack(content: bytes, allowance: Allowance) -> dict[str, Callable[[], bytes]]:
    """For each member that may hold data, a function that unpacks it. That of a gzip file has no name."""
    if content.startswith(_GZIP_SIGNATURE):
        return {"": partial(_gunzip, content, allowance)}
    with reporting_damage():
        archive = zipfile.ZipFile(io.BytesIO(content))
    names = data_files([member.filename for member in archive.infolist() if not member.is_dir()])
    # zipfile reads no more than a member declares, so the sum can be trusted.
    allowance.spend(sum(archive.getinfo(name).file_size for name in names))
    if not names:
        raise ChaincastError("the archive holds no data file.")
    return {name: partial(reporting_damage()(archive.read), name) for name in names}


@contextmanager
def open_zip(content: bytes) -> Iterator[zipfile.ZipFile]:
    with reporting_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        yield archive


def data_files(names: list[str]) -> list[str]:
    """The names that may hold data: not documentation, hidden files, lock files, or the Stata copy of a table."""
    paths = {name: PurePosixPath(name) for name in names}
    visible = [
        name for name in names if not any(step.startswith((".", "__MACOSX", "~$")) for step in paths[name].parts)
    ]
    data = [name for name in visible if paths[name].suffix.lower() not in _DOCUMENTATION]
    tables = {paths[name].stem for name in data if paths[name].suffix.lower() in (".csv", ".xls", ".xlsx")}
    return [name for name in data if paths[name].suffix.lower() != ".dta" or paths[name].stem not in tables]


def _gunzip(content: bytes, allowance: Allowance) -> bytes:
    declared = int.from_bytes(content[-4:], "little")
    chunks = []
    with reporting_damage(), gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        if declared < 1032 * len(content):  # deflate's best ratio; more is the end of a file that was cut short
            limits.check_unpacked_size(declared)
        while chunk := stream.read(_CHUNK_BYTES):
            allowance.spend(len(chunk))
            chunks.append(chunk)
    return b"".join(chunks)


@contextmanager
def reporting_damage(subject: str = "it") -> Iterator[None]:
    """Turn whatever a library raises on a damaged or locked file into a message about the `subject`."""
    try:
        yield
    except (ChaincastError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        if "password" in f"{type(error).__name__} {error}".lower() or isinstance(error, NotImplementedError):
            raise ChaincastError(
                f"{subject} is locked with a password, or packed in a rare way; unlock or unpack it."
            ) from error
        raise ChaincastError(
            f"{subject} is damaged or was cut short ({text(error)[:200]}). Download it again."
        ) from error
