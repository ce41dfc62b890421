"""Change the files of a folder such that each is whole, and several change together or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from chaincast.data.disk import rename


class _Change(NamedTuple):
    file: Path
    before: Path | None  # where its earlier content is kept, if it had any


class Staging:
    """Files are written to a scratch folder inside `folder`, and then renamed into place."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._scratch = folder, folder / ".chaincast-staging"
        self._changes: list[_Change] | None = None

    def __enter__(self) -> "Staging":
        shutil.rmtree(self._scratch, ignore_errors=True)
        self._scratch.mkdir(exist_ok=True)
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._scratch, ignore_errors=True)

    def draft(self, name: str) -> Path:
        """Where to write what `publish` will put under this relative path."""
        return self._scratch / Path(name).name

    def write(self, name: str, content: bytes) -> None:
        self.draft(name).write_bytes(content)
        self.publish(name)

    def publish(self, name: str) -> None:
        file, before = self.folder / name, None
        with self.draft(name).open("ab") as draft:
            os.fsync(draft.fileno())
        file.parent.mkdir(parents=True, exist_ok=True)
        if self._changes is not None and file.is_file():
            before = self._keeping_place()
            shutil.copy2(file, before)
        rename(self.draft(name), file)
        if self._changes is not None:
            self._changes.append(_Change(file, before))

    def remove(self, name: str) -> None:
        """Remove a file, within `together`. One outside the folder is spared: run.json may have come from anyone."""
        assert self._changes is not None
        file = self.folder / name
        if not os.path.isfile(file):
            return
        root, parent = self.folder.resolve(), file.parent.resolve()
        if parent.is_relative_to(root):
            rename(file, before := self._keeping_place())
            self._changes.append(_Change(file, before))
            remove_if_empty(takewhile(lambda folder: folder != root, (parent, *parent.parents)))

    @contextmanager
    def together(self) -> Iterator[None]:
        """Make several changes as one: if one fails, those before it are taken back, the newest first."""
        changes: list[_Change] = []
        self._changes = changes
        try:
            yield
        except Exception:
            with suppress(OSError):  # stop there, so that the folder is in a state that it has been in
                for change in reversed(changes):
                    _take_back(change)
            raise
        finally:
            self._changes = None
            for kept in self._scratch.glob("*.before"):
                with suppress(OSError):
                    kept.unlink()

    def _keeping_place(self) -> Path:
        return self._scratch / f"{len(self._changes or ())}.before"


def _take_back(change: _Change) -> None:
    if change.before is None:
        change.file.unlink()
    else:
        change.file.parent.mkdir(parents=True, exist_ok=True)
        rename(change.before, change.file)


def remove_if_empty(folders: Iterable[Path]) -> None:
    """Remove nested folders, the innermost first, and stop at the first that is not empty."""
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()
