"""Notice tables that were edited, saved by a spreadsheet or cut short after their run wrote them."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from chaincast.errors import ChaincastError
from chaincast.pipelines.storage.manifest import FILENAME, Manifest

_BLOCK = 1 << 20


def checksum(path: Path) -> str:
    """A hash of a file that ignores its line endings, which git changes on Windows."""
    running = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            running.update(block.replace(b"\r", b""))
    return running.hexdigest()[:20]


@contextmanager
def minding_alterations(folder: Path, manifest: Manifest) -> Iterator[list[str]]:
    """Gives a warning if tables were altered. They are used as they stand, and take the blame if that fails."""
    altered = ", ".join(_altered(folder, manifest))
    cure = f"The same `chaincast {manifest.command}` writes the tables again."
    warning = f"{altered} changed after the run, so this report may not show what was computed. {cure}"
    try:
        yield [warning] if altered else []
    except ChaincastError:
        raise
    except Exception as error:
        if altered:
            raise ChaincastError(f"{altered} in {folder} changed after the run, and cannot be used. {cure}") from error
        if isinstance(error, LookupError):  # the manifest has no checksum, and its types leave its keys open
            raise ChaincastError(
                f"{folder / FILENAME} lacks something that the report needs ({error!r}). "
                f"Delete it, and the same `chaincast {manifest.command}` rebuilds it."
            ) from error
        raise


def _altered(folder: Path, manifest: Manifest) -> Iterator[str]:
    for name, written in manifest.checksums.items():
        with suppress(OSError):  # a report can do without scores.csv, and names any other table that it cannot read
            if checksum(folder / name) != written:
                yield name
