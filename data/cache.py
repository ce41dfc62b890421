"""The copies of providers' files: where each system expects them, and never half written."""

import os
import uuid
from pathlib import Path

import platformdirs

from chaincast.data import disk


def folders() -> list[Path]:
    """The folders of the cache. Copies are written to the first, and looked for in all."""
    if chosen := os.environ.get("XDG_CACHE_HOME"):
        return [Path(chosen, "chaincast")]
    # Version 0.1 used Linux's folder on every system.
    return [platformdirs.user_cache_path("chaincast", appauthor=False), Path(os.path.expanduser("~/.cache/chaincast"))]


def find(name: str) -> Path | None:
    """The cached copy of a file, if there is one."""
    return next((folder / name for folder in folders() if os.path.isfile(folder / name)), None)


def store(name: str, content: bytes) -> None:
    """Put a file in the cache, through a rename, so that readers see either the old file or the new one."""
    path = folders()[0] / name
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex}")
    try:
        partial.write_bytes(content)
        disk.rename(partial, path)
    finally:
        partial.unlink(missing_ok=True)
