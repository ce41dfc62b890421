"""Unpacking zip and gzip, in memory and within the limit on unpacked size."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from chaincast.data import limits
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


def unpack(content: bytes, allowance: Allowance) -> dict[str, bytes]:
    """The members that may hold data, by name. That of a gzip file has none."""
    if content.startswith(_GZIP_SIGNATURE):
        return {"": _gunzip(content, allowance)}
    with open_zip(content) as archive:
        members = [member for member in archive.infolist() if _may_hold_data(member)]
        # zipfile reads no more than a member declares, so the sum can be trusted.
        allowance.spend(sum(member.file_size for member in members))
        if not members:
            raise ChaincastError("the archive holds no data file.")
        return {member.filename: archive.read(member) for member in members}


@contextmanager
def open_zip(content: bytes) -> Iterator[zipfile.ZipFile]:
    with _reporting_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        yield archive


def _may_hold_data(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return not (member.is_dir() or hidden or path.suffix.lower() in _DOCUMENTATION)


def _gunzip(content: bytes, allowance: Allowance) -> bytes:
    declared = int.from_bytes(content[-4:], "little")
    chunks = []
    with _reporting_damage(), gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
        if declared < 1032 * len(content):  # deflate's best ratio; more is the end of a file that was cut short
            limits.check_unpacked_size(declared)
        while chunk := stream.read(_CHUNK_BYTES):
            allowance.spend(len(chunk))
            chunks.append(chunk)
    return b"".join(chunks)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except ChaincastError:
        raise
    except RuntimeError as error:
        raise ChaincastError("it is locked with a password, or packed in a rare way; unpack it first.") from error
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError) as error:
        raise ChaincastError(f"it is damaged or was cut short ({error}). Download it again.") from error
