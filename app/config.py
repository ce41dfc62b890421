"""Settings from a TOML file."""

import os
import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from chaincast.data import NAMED_DATASETS
from chaincast.data.reading import decode
from chaincast.data.sources import read_bytes
from chaincast.errors import ChaincastError, blaming
from chaincast.pipelines.validation import suggestion

# What lies beside the configuration is found from whichever folder the command is run in.
_FILES = "files", "outcomes", "means", "sds", "weights", "log_weights"
_SOURCES = "data", "predictor", "rival", "scenario"  # these may be folders too, and be followed by options in brackets

_DEEPEST = 4  # the deepest that a setting needs is a table of lists, for `where`
_TOO_DEEP = "its lists or tables are nested too deeply."


def read_config(path: str, command: str, settings: Mapping[str, Collection[str]]) -> dict[str, Any]:
    """The settings for one command, given the names that each command takes.

    A key at the top serves every command that takes it, and a table such as `[study]` serves that command alone.
    """
    with blaming(path):
        content = _parse(Path(path))
        tables = {name: content.pop(name) for name in settings if isinstance(content.get(name), dict)}
        shared = _checked(content, {name for names in settings.values() for name in names}, settings)
        own = {name: _checked(table, settings[name]) for name, table in tables.items()}
    chosen = {name: value for name, value in (shared | own.get(command, {})).items() if name in settings[command]}
    return {name: _located(name, value, Path(path).parent) for name, value in chosen.items()}


def _parse(path: Path) -> dict[str, Any]:
    text, _ = decode(read_bytes(path))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ChaincastError(f"it is not valid TOML: {error}.") from None
    except RecursionError:
        raise ChaincastError(_TOO_DEEP) from None
    except ValueError:  # Python's own limit on the digits of a number
        raise ChaincastError("it has a number of thousands of digits.") from None


def _checked(table: dict[str, Any], known: Collection[str], commands: Collection[str] = ()) -> dict[str, Any]:
    for key, value in table.items():
        if key.replace("-", "_") not in known:
            names = [name.replace("_", "-") if "-" in key else name for name in sorted({*known, *commands})]
            raise ChaincastError(f"there is no setting {key!r}.{suggestion(key, names)}")
        if _depth_exceeds(value, _DEEPEST):
            raise ChaincastError(_TOO_DEEP)
    return {key.replace("-", "_"): value for key, value in table.items()}


def _depth_exceeds(value: Any, depth: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    inner = value.values() if isinstance(value, dict) else value
    return depth == 0 or any(_depth_exceeds(each, depth - 1) for each in inner)


def _located(name: str, value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_located(name, each, folder) for each in value]
    if not isinstance(value, str):
        return value
    if name in _FILES and os.path.isfile(folder / value):
        return str(folder / value)
    if name in _SOURCES:
        for path, options in _readings(value):
            is_folder = os.path.isdir(folder / path) and path not in ("", *NAMED_DATASETS)
            if is_folder or os.path.isfile(folder / path):
                return f"{folder / path}{options}"
    return value


def _readings(source: str) -> Iterator[tuple[str, str]]:
    """Each way to take the text as a path and its options, the longest path first."""
    yield source, ""
    if source.endswith("]"):
        for start in reversed(range(len(source))):
            if source[start] == "[":
                yield source[:start], source[start:]
