"""Write to a results folder: one run at a time, each file whole or not at all, and nobody else's file touched."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from chaincast.errors import ChaincastError
from chaincast.pipelines.storage.alterations import checksum
from chaincast.pipelines.storage.locking import locked
from chaincast.pipelines.storage.manifest import FILENAME, DamagedManifestError, Manifest, name_part
from chaincast.pipelines.storage.recovery import RecoveredRun, unit_files
from chaincast.pipelines.storage.staging import Staging
from chaincast.pipelines.storage.tables import to_csv
from chaincast.pipelines.storage.units import seal, unseal


@dataclass(frozen=True)
class Destination:
    """Where results go. Without a `path`, each set of settings and data gets its own folder under `results/`."""

    path: Path | None = None
    overwrite: bool = False

    def __post_init__(self) -> None:
        if "\0" in str(self.path):
            raise ChaincastError("--out has a null character, which no path can hold.")


class Folder:
    """A locked results folder. It is left as it was found until there is something to store.

    `manifest` is this run's, and `earlier` lists the files that are there. `recovered` is a run without a
    manifest, which this one continues only if it turns out to be the same.
    """

    def __init__(
        self,
        staging: Staging,
        manifest: Manifest,
        earlier: Manifest,
        *,
        continuing: bool,
        recovered: RecoveredRun | None = None,
    ) -> None:
        self.path, self._staging = staging.folder, staging
        self._manifest, self._saved, self._continuing, self._recovered = manifest, earlier, continuing, recovered
        self._wanted: set[str] = set()

    def has_unit(self, key: str) -> bool:
        """Whether a unit is stored, and not damaged."""
        return self._read_unit(key) is not None

    def unit(self, key: str) -> dict[str, Any]:
        """A result that this run has stored, or found stored."""
        if (result := self._read_unit(key)) is None:
            raise ChaincastError(f"a file in {self.path} was changed during the run. The same command repairs it.")
        return result

    def store_unit(self, key: str, result: object) -> None:
        self._begin()
        self._staging.write(_unit_name(key), seal(key, result))

    def store(self, files: Mapping[str, bytes]) -> None:
        """Write files by their relative paths."""
        self._begin()
        self._register(files)
        for name, content in files.items():
            self._staging.write(name, content)

    def holds(self, name: str) -> bool:
        """Whether chaincast has written a file of this name here."""
        return name in self._saved.files

    def is_foreign(self, name: str) -> bool:
        """Whether a file of this name is there that chaincast did not write."""
        return name not in {*self._saved.files, *self._saved.replaceable} and os.path.lexists(self.path / name)

    def finish(
        self, parts: Iterable[Mapping[str, pd.DataFrame]], *, units: Iterable[str] = (), reused_origins: int = 0
    ) -> None:
        """Store the tables, which may come in parts so that memory stays flat. Units that are not named are dropped."""
        is_proved_by_tables = self._recovered is not None and not self._recovered.units
        if not is_proved_by_tables:
            self._begin()
        checksums = self._draft_tables(parts)
        if is_proved_by_tables:
            self._begin(checksums)
        with self._staging.together():
            self._register(checksums)
            # Incomplete while old and new tables mix, in case the process is killed.
            self._save(replace(self._manifest, files=self._saved.files, replaceable=self._saved.replaceable))
            for name in checksums:
                self._staging.publish(name)
            self._save(replace(self._saved, complete=True, reused_origins=reused_origins, checksums=checksums))
        kept = set(units)
        for key, path in unit_files(self.path).items():
            if key not in kept:
                with suppress(OSError):  # one that stays does no harm
                    path.unlink()

    def discard_figures(self) -> None:
        """Remove the report's figures and LaTeX tables, of which the next report may have fewer."""
        drawn = {name for name in self._saved.files if {"figures", "tables"} & {*name.split("/")[:-1]}}
        with self._staging.together():
            for name in drawn:
                self._staging.remove(name)
            self._save(replace(self._saved, files=[name for name in self._saved.files if name not in drawn]))

    def _read_unit(self, key: str) -> dict[str, Any] | None:
        self._wanted.add(key)
        try:
            return unseal(key, (self.path / _unit_name(key)).read_bytes()) if self._continuing else None
        except OSError:
            return None

    def _draft_tables(self, parts: Iterable[Mapping[str, pd.DataFrame]]) -> dict[str, str]:
        """The checksum of each file."""
        drafts: dict[str, Path] = {}
        for part in parts:
            for stem, table in part.items():
                name = f"{stem}.csv"
                is_new = name not in drafts
                drafts[name] = self._staging.draft(name)
                with drafts[name].open("wb" if is_new else "ab") as file:
                    file.write(to_csv(table, header=is_new))
        return {name: checksum(draft) for name, draft in drafts.items()}

    def _begin(self, checksums: Mapping[str, str] | None = None) -> None:
        """Make the folder this run's, before the first thing is stored."""
        if self._recovered is not None:
            if not self._recovered.is_part_of(self._wanted, checksums or {}):
                raise _taken(self.path, "results without a usable run.json, which may be those of another command")
            self._save(self._saved)
            self._recovered = None
        if not self._continuing:
            self._clear()
            self._continuing = True

    def _clear(self) -> None:
        earlier = [*map(_unit_name, unit_files(self.path)), *self._saved.files]
        with self._staging.together():
            if earlier:
                self._save(replace(self._saved, complete=False))
            for name in earlier:
                self._staging.remove(name)
            self._save(replace(self._manifest, replaceable=self._saved.replaceable))

    def _register(self, names: Iterable[str]) -> None:
        """Files are listed before they are written, so that `--overwrite` finds them all even after a crash."""
        if new := set(names).difference(self._saved.files):
            _require_free(self.path, new, self._saved)
            replaceable = [name for name in self._saved.replaceable if name not in new]
            self._save(replace(self._saved, files=sorted([*new, *self._saved.files]), replaceable=replaceable))

    def _save(self, manifest: Manifest) -> None:
        self._staging.write(FILENAME, manifest.to_json())
        self._saved = manifest


@contextmanager
def claim(destination: Destination, manifest: Manifest, tables: Iterable[str]) -> Iterator[Folder]:
    """The folder for a run, unless that would replace other results unasked, or anyone's own files."""
    path, overwrite = destination.path or _own_folder(manifest, destination.overwrite), destination.overwrite
    outputs = {"report.html", *(f"{name}.csv" for name in tables)}
    with locked(path) as staging:
        if earlier := _usable_manifest(path):
            conflict = manifest.conflict(earlier)
            if conflict and not overwrite:
                raise _taken(path, conflict)
            _require_free(path, outputs, earlier)
            # An interrupted `--overwrite` is continued by the same command, like any other run.
            yield Folder(staging, manifest, earlier, continuing=not conflict and not (overwrite and earlier.complete))
        elif recovered := RecoveredRun.find(path):
            rebuilt = replace(manifest, files=recovered.draws, replaceable=recovered.outputs)
            yield Folder(
                staging, manifest, rebuilt, continuing=not overwrite, recovered=None if overwrite else recovered
            )
        else:
            _require_free(path, {FILENAME, *outputs}, manifest)
            yield Folder(staging, manifest, manifest, continuing=False)


@contextmanager
def reopen(path: Path) -> Iterator[Folder]:
    """A finished folder, to add files to."""
    with locked(path) as staging:
        manifest = Manifest.read(path)
        if manifest is None:
            raise ChaincastError(f"{path / FILENAME} was removed during the run. The same command rebuilds it.")
        yield Folder(staging, manifest, manifest, continuing=True)


def _unit_name(key: str) -> str:
    return f"units/{key}.json"


def _usable_manifest(folder: Path) -> Manifest | None:
    try:
        return Manifest.read(folder)
    except DamagedManifestError:
        return None


def _taken(folder: Path, by: str) -> ChaincastError:
    return ChaincastError(f"{folder} holds {by}. Choose another --out, or replace them with --overwrite.")


def _require_free(folder: Path, names: Iterable[str], listed: Manifest) -> None:
    for name in sorted(set(names).difference(listed.files, listed.replaceable)):
        if (folder / name).exists():
            raise ChaincastError(f"{folder / name} was not written by chaincast. Move it, or choose another --out.")


def _own_folder(manifest: Manifest, overwrite: bool) -> Path:
    """Folders of one name are numbered. This run's is the one that it continues, or else the first without a run."""
    subject = [name_part(source.name.lower()) for source in manifest.data] if len(manifest.data) == 1 else []
    name = "-".join([manifest.command, *subject, manifest.identity])
    without_a_run = []
    for number in count(1):
        path = Path("results", name if number == 1 else f"{name}-{number}")
        earlier = _usable_manifest(path)
        if earlier is None:
            without_a_run.append(path)
        elif overwrite or not manifest.conflict(earlier):
            return path
        if not os.path.exists(path):
            break
    return without_a_run[0]
