"""`run.json`: what a results folder holds, and how it came about."""

import hashlib
import json
import platform
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from chaincast.errors import ChaincastError, system_failures
from chaincast.pipelines.storage.restoring import MistypedError, restored

FORMAT = 1
FILENAME = "run.json"

_LIBRARIES = "chaincast", "numpy", "scipy", "pandas", "numba", "arviz", "pymc", "nutpie", "statsmodels"
_COMMANDS = "study", "forecast", "score", "simulate"
_OPTIONAL: dict[str, Any] = {"checksums": {}, "replaceable": []}  # without checksums, the tables are taken on trust
_SETTING_TYPES: dict[str, Any] = {
    **dict.fromkeys(("model", "rule", "approximation", "design"), list[str]),
    **dict.fromkeys(("lags", "chains", "burn_in", "draws", "seed", "replicates"), int | None),
    "horizons": list[int],
}
_ADDED_LATER = "datasets", "rival", "previous", "split", "title", "units", "event", "scenario", "backtest"
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d")


class DamagedManifestError(ChaincastError):
    """A `run.json` that is no manifest."""


def versions() -> dict[str, str]:
    """The versions of Python and of the libraries that are installed: some platforms have no nutpie."""
    found = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def digest(*parts: object) -> str:
    """A short hash of anything that JSON can spell."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def slug(name: str) -> str:
    """A file name for a user's text, on any system."""
    return f"{name}-{digest(name)[:6]}" if _WINDOWS_DEVICE.fullmatch(name) else name_part(name)


def name_part(name: str) -> str:
    """A user's text within a file name. Unless it is plain lower case already, a hash keeps different texts apart."""
    plain = "-".join(re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", name).lower()))[:40]
    return plain if plain == name else f"{plain}-{digest(name)[:6]}".lstrip("-")


@dataclass(frozen=True)
class Provenance:
    """One input of a run: a series, or a set of draws.

    `known` has a hash for each thing that the results rest on, such as an origin's training sample, newest last.
    Later data may add to those, but may not contradict them.
    """

    name: str
    fingerprint: str
    known: dict[str, str]
    facts: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    @property
    def slug(self) -> str:
        return slug(self.name)

    def contradiction(self, earlier: "Provenance") -> str | None:
        """The first thing that the earlier results rest on and that this source tells otherwise."""
        changed = (key for key, value in earlier.known.items() if self.known.get(key, value) != value)
        lost = (key for key in list(earlier.known)[-1:] if key not in self.known)
        return next(changed, None) or next(lost, None)


@dataclass(frozen=True)
class Manifest:
    """A run's record: the `settings` that its numbers depend on besides the data, and the `inputs` that named those.

    `files` are chaincast's own. `replaceable` are those that stood in the folder when a lost `run.json` was rebuilt.
    They may be a user's, so they are never removed, but a file of the same name may take their place.
    """

    command: str
    settings: dict[str, Any]
    inputs: dict[str, Any] = field(default_factory=dict)
    data: list[Provenance] = field(default_factory=list)
    descriptions: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=versions)
    complete: bool = False
    reused_origins: int = 0
    files: list[str] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    replaceable: list[str] = field(default_factory=list)

    @property
    def identity(self) -> str:
        """Names a run's own folder. What changes no forecast does not count, so that adding it finds the same one."""
        settings = dict(self.settings)
        inputs = {name: value for name, value in self.inputs.items() if name not in _ADDED_LATER}
        if "model" in settings:
            settings["model"] = [text for text in settings["model"] if text.partition("[")[0].strip() != "pool"]
        return digest(settings, inputs)[:8]

    def to_json(self) -> bytes:
        fingerprint = digest([source.fingerprint for source in self.data])
        content = {"format_version": FORMAT, "data_fingerprint": fingerprint, **vars(self)}
        if not self.replaceable:
            del content["replaceable"]
        text = json.dumps(content, indent=1, ensure_ascii=False, default=vars)
        return text.encode(errors="backslashreplace") + b"\n"  # a path need not be valid Unicode

    @classmethod
    def read(cls, folder: Path) -> "Manifest | None":
        """The folder's manifest, or None if it has no `run.json`."""
        path = folder / FILENAME
        with system_failures():
            try:
                written = path.read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                return None
        try:
            content = json.loads(written)
            _require_known_format(content, folder)
            manifest = restored(cls, _OPTIONAL | content)
            manifest._check()
        except ChaincastError:
            raise
        except (ValueError, RecursionError) as error:
            cause = error if isinstance(error, MistypedError) else "it is not valid JSON"
            raise DamagedManifestError(
                f"{path} is damaged, or was not written by chaincast: {cause}. "
                "The command that made the folder rebuilds it."
            ) from error
        return manifest

    def _check(self) -> None:
        """Check what the types of the fields leave open."""
        if self.command not in _COMMANDS:
            raise MistypedError("`command` is none of chaincast's")
        if not self.data and self.command != "simulate":
            raise MistypedError("`data` is empty")
        for name, value in self.settings.items():
            restored(_SETTING_TYPES.get(name, Any), value, f"settings.{name}")

    def conflict(self, earlier: "Manifest") -> str | None:
        """Why this run is not the earlier one again, or that one with newer data or more forecasters; None if it is."""
        if self.command != earlier.command:
            return f"the results of `chaincast {earlier.command}`"
        settings = json.loads(json.dumps(self.settings))
        for name in {**settings, **earlier.settings}:
            before, now = _setting(earlier.settings, name), _setting(settings, name)
            grown = name == "model" and set(before or ()) <= set(now or ())
            if before != now and not grown:
                return f"results with other settings ({name} {before}, not {now})"
        if [source.name for source in self.data] != [source.name for source in earlier.data]:
            return f"results for other data ({', '.join(source.name for source in earlier.data[:5])})"
        for label, description in earlier.descriptions.items():
            if self.descriptions.get(label) != description:
                return f"results of a forecaster that this run lacks ({label}: {description})"
        for source, earlier_source in zip(self.data, earlier.data, strict=True):
            # Another release may see the same data otherwise, and all its fits are made again in any case.
            is_seen_anew = source.fingerprint == earlier_source.fingerprint and not self._is_of_release(earlier)
            if not is_seen_anew and (key := source.contradiction(earlier_source)):
                return f"results from data that have since changed ({source.name}: {key})"
        return None

    def _is_of_release(self, other: "Manifest") -> bool:
        return self.versions.get("chaincast") == other.versions.get("chaincast")


def _setting(settings: dict[str, Any], name: str) -> Any:
    """A setting's value. `lags` is left open beside a model with its own default, and is then 1 for the others."""
    return 1 if name == "lags" and settings.get(name, 0) is None else settings.get(name)


def _require_known_format(content: Any, folder: Path) -> None:
    if not isinstance(content, dict):
        raise MistypedError("it holds no JSON object")
    version = restored(int, content.get("format_version"), "format_version")
    if version > FORMAT:
        raise ChaincastError(
            f"{folder} is in results format {version}, which is newer than this chaincast's {FORMAT}. "
            "Upgrade chaincast to open it."
        )
