"""Settings from a TOML file."""

import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from chaincast.errors import ChaincastError, blaming
from chaincast.pipelines.validation import suggestion

# A file beside the configuration is found from whichever folder the command is run in.
_PATHS = "data", "files", "outcomes", "means", "sds"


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
    return {name: _located(value, Path(path).parent) if name in _PATHS else value for name, value in chosen.items()}


def _parse(path: Path) -> dict[str, Any]:
    from chaincast.data.reading.formats.decoding import decode
    from chaincast.data.sources import read_bytes

    try:
        return tomllib.loads(decode(read_bytes(path))[0])
    except tomllib.TOMLDecodeError as error:
        raise ChaincastError(f"it is not valid TOML: {error}.") from None


def _checked(table: dict[str, Any], known: Collection[str], commands: Collection[str] = ()) -> dict[str, Any]:
    for key in table:
        if key.replace("-", "_") not in known:
            names = [name.replace("_", "-") if "-" in key else name for name in sorted({*known, *commands})]
            raise ChaincastError(f"there is no setting {key!r}.{suggestion(key, names)}")
    return {key.replace("-", "_"): value for key, value in table.items()}


def _located(value: Any, folder: Path) -> Any:
    if isinstance(value, list):
        return [_located(each, folder) for each in value]
    return str(folder / value) if isinstance(value, str) and (folder / value).is_file() else value
