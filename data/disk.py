"""Rename a file on a computer where other programs look at it too."""

import time
from pathlib import Path

# Windows refuses to rename a file that is open. A virus scanner or an indexer lets go within these seconds; Excel
# does not, and then the user has to hear of it.
RENAME_PAUSES = 0.05, 0.1, 0.25, 0.5, 1.0, 1.0


def rename(source: Path, destination: Path) -> None:
    """Rename a file in one step, over any file that is there."""
    for pause in RENAME_PAUSES:
        try:
            source.replace(destination)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(destination)
