"""`run.json`: what a results folder holds, and how it came about."""

import hashlib
import json
import platform
import re
import unicodedata
from dataclasses import dataclass, field, fields
from importlib import metadata
from pathlib import Path
from typing import Any

from chaincast.errors import ChaincastError

FORMAT = 1
FILENAME = "run.json"

_LIBRARIES = "chaincast", "numpy", "scipy", "pandas", "numba", "arviz", "arviz-stats", "pymc", "nutpie", "statsmodels"


def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{name: metadata.version(name) for name in _LIBRARIES}}


def digest(*parts: object) -> str:
    """A short hash of anything that JSON can spell."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


def slug(name: str) -> str:
    """A file name for a user's text. Unless that is plain lower case already, a hash keeps different texts apart."""
    plain = "-".join(re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", name).lower()))[:40]
    return plain if plain == name else f"{plain}-{digest(name)[:6]}".lstrip("-")


@dataclass(frozen=True)
class Source:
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

    def contradiction(self, earlier: "Source") -> str | None:
        """The first thing that the earlier results rest on and that this source tells otherwise."""
        changed = (key for key, value in earlier.known.items() if self.known.get(key, value) != value)
        lost = (key for key in list(earlier.known)[-1:] if key not in self.known)
        return next(changed, None) or next(lost, None)


@dataclass(frozen=True)
class Manifest:
    """`settings` are all that the numbers depend on besides the data; `inputs` are the flags that named the data."""

    command: str
    settings: dict[str, Any]
    inputs: dict[str, Any] = field(default_factory=dict)
    data: list[Source] = field(default_factory=list)
    descriptions: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=versions)
    complete: bool = False
    reused_origins: int = 0
    files: list[str] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> bytes:
        fingerprint = digest([source.fingerprint for source in self.data])
        content = {"format_version": FORMAT, "data_fingerprint": fingerprint, **vars(self)}
        return json.dumps(content, indent=1, ensure_ascii=False, default=vars).encode() + b"\n"

    @classmethod
    def read(cls, folder: Path) -> "Manifest | None":
        """The folder's manifest, or None if it has no `run.json`."""
        path = folder / FILENAME
        if not path.is_file():
            return None
        try:
            content = json.loads(path.read_bytes())
            if (version := content["format_version"]) > FORMAT:
                raise ChaincastError(
                    f"{folder} is in results format {version}, which is newer than this chaincast's {FORMAT}. "
                    "Upgrade chaincast to open it."
                )
            content.setdefault("checksums", {})  # without them, the tables are taken on trust
            content["data"] = [Source(**source) for source in content["data"]]
            return cls(**{each.name: content[each.name] for each in fields(cls)})
        except ChaincastError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise ChaincastError(f"{path} is damaged, or was not written by chaincast. Move it away.") from error

    def conflict(self, earlier: "Manifest") -> str | None:
        """Why this run is not the earlier one again, or the earlier one with newer data; None if it is."""
        if self.command != earlier.command:
            return f"the results of `chaincast {earlier.command}`"
        for name, value in json.loads(json.dumps(self.settings)).items():
            if earlier.settings.get(name) != value:
                return f"results with other settings ({name} {earlier.settings.get(name)}, not {value})"
        if [source.name for source in self.data] != [source.name for source in earlier.data]:
            return f"results for other data ({', '.join(source.name for source in earlier.data[:5])})"
        for source, before in zip(self.data, earlier.data, strict=True):
            if key := source.contradiction(before):
                return f"results from data that have since changed ({source.name}: {key})"
        return None
