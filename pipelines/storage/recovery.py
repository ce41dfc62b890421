"""What a folder still tells of its run when `run.json` is damaged or gone."""

import re
from collections.abc import Mapping, Set
from dataclasses import dataclass
from pathlib import Path

from chaincast.pipelines.storage.alterations import checksum
from chaincast.pipelines.storage.manifest import FILENAME
from chaincast.pipelines.storage.units import unseal

_UNIT_KEY = re.compile(r"[0-9a-f]{20}")
_SIGNATURES = {FILENAME: b'"data_fingerprint"', "report.html": b"Made with chaincast"}
_OUTPUTS = "*.csv", "report.html", "results.xlsx", "figures/**/*.*", "tables/**/*.*", "series/*.html"
_DRAWS = "draws/*_*_*.nc"


def unit_files(folder: Path) -> dict[str, Path]:
    """The files of a folder's stored units, by their keys."""
    return {path.stem: path for path in folder.glob("units/*.json") if _UNIT_KEY.fullmatch(path.stem)}


@dataclass(frozen=True)
class RecoveredRun:
    """The files of a run without a manifest: the keys of its intact `units`, and `outputs` that may be a user's."""

    folder: Path
    units: frozenset[str]
    draws: list[str]
    outputs: list[str]

    @classmethod
    def find(cls, folder: Path) -> "RecoveredRun | None":
        """The run that a folder held; None unless chaincast has evidently written there."""
        units = frozenset(key for key, path in unit_files(folder).items() if unseal(key, path.read_bytes()) is not None)
        is_signed = (
            (folder / name).is_file() and words in (folder / name).read_bytes() for name, words in _SIGNATURES.items()
        )
        if not units and not any(is_signed):
            return None
        return cls(folder, units, _names(folder, _DRAWS), _names(folder, *_OUTPUTS))

    def is_part_of(self, keys: Set[str], checksums: Mapping[str, str]) -> bool:
        """Whether a run with these units and tables is the one that was here, or takes in all of it."""
        if self.units:
            return self.units <= keys  # a key is a hash of all that its unit depends on
        tables = [name for name in checksums if name in self.outputs]
        return bool(tables) and all(checksum(self.folder / name) == checksums[name] for name in tables)


def _names(folder: Path, *patterns: str) -> list[str]:
    paths = (path for pattern in patterns for path in folder.glob(pattern))
    return sorted(path.relative_to(folder).as_posix() for path in paths if path.is_file())
