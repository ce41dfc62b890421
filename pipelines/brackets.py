"""`NAME[key=value,...]`: the one way to give a model or a source options of its own."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from chaincast.errors import ChaincastError
from chaincast.pipelines.validation import suggestion

# Keys whose values are joined by +, and keys that need no value.
_LISTS = {"column", "where", "exclude", "predictor", "of", "quantiles"}
_SWITCHES = {"quick", "refresh"}
_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}
_QUOTES = "'\""
# A comma ends a value only before another key, so a column may be called `Index, all items`.
_NEXT_KEY = re.compile(rf"\s*(?:[\w-]+\s*=|(?:{'|'.join(_SWITCHES)})\s*(?:,|$)|$)")

Value = str | bool | tuple[str, ...]


@dataclass(frozen=True)
class Bracketed:
    """A name and its options, whose keys are spelt with underscores."""

    name: str
    options: dict[str, Value] = field(default_factory=dict)

    def among(self, keys: Collection[str]) -> dict[str, Value]:
        return {key: value for key, value in self.options.items() if key in keys}


def split_list(text: str) -> list[str]:
    """Split a list at the commas outside brackets."""
    return [part.strip() for part in _split(text, ",")]


def name_of(text: str) -> str:
    return text.partition("[")[0].strip()


def parse_model(text: str, keys: Collection[str]) -> Bracketed:
    name, bracket, rest = text.partition("[")
    if bracket and not rest.endswith("]"):
        raise ChaincastError("its options must end with a closing bracket.")
    return Bracketed(name.strip(), _options(rest[:-1], keys))


def parse_source(text: str, keys: Collection[str]) -> Bracketed:
    """A path may hold brackets of its own, and one that exists wins."""
    if os.path.exists(os.path.expanduser(text)):  # noqa: PTH110, PTH111 (pathlib raises on odd names)
        return Bracketed(text)
    starts = [match.start() for match in re.finditer(r"\[", text) if match.start()]
    paths = [start for start in starts if os.path.exists(os.path.expanduser(text[:start]))]  # noqa: PTH110, PTH111
    keyed = [start for start in starts if _NEXT_KEY.match(text[start + 1 :].removesuffix("]"))]
    if not paths and not keyed:
        return Bracketed(text)
    start = paths[-1] if paths else keyed[0]
    if not text.endswith("]"):
        raise ChaincastError("its options must end with a closing bracket.")
    return Bracketed(text[:start], _options(text[start + 1 : -1], keys))


def _options(text: str, keys: Collection[str]) -> dict[str, Value]:
    options: dict[str, Value] = {}
    for part in _settings(text):
        typed, equals, value = (piece.strip() for piece in part.partition("="))
        key = typed.lstrip("-").replace("-", "_")
        if key not in keys:
            spelt = sorted(each.replace("_", "-") for each in keys)
            hint = suggestion(typed.replace("_", "-"), spelt) or f" It takes {', '.join(spelt)}."
            raise ChaincastError(f"there is no option {typed!r}.{hint}")
        if key in _SWITCHES:
            options[key] = _TRUTHS.get(value.lower(), value) if equals else True
        elif not value:
            raise ChaincastError(f"{typed} needs a value, as in {typed}=...")
        elif key in _LISTS:
            earlier = options.get(key, ())
            assert isinstance(earlier, tuple)
            options[key] = (*earlier, *map(_unquoted, _split(value, "+")))
        elif key in options:
            raise ChaincastError(f"{typed} is given twice.")
        else:
            options[key] = _unquoted(value)
    return options


def _settings(text: str) -> list[str]:
    settings: list[str] = []
    for part in _split(text, ","):
        if settings and not _NEXT_KEY.match(part):
            settings[-1] += f",{part}"
        elif part.strip():
            settings.append(part)
    return settings


def _split(text: str, separator: str) -> Iterator[str]:
    """Split text at each separator outside brackets and quotes. Only a quote at the start of a value counts."""
    start, depth, quote = 0, 0, ""
    for place, character in enumerate(text):
        if quote:
            quote = "" if character == quote else quote
        elif character in _QUOTES and text[:place].rstrip()[-1:] in ("", "=", "+") and character in text[place + 1 :]:
            quote = character
        elif character in "[]":
            depth += 1 if character == "[" else -1
        elif character == separator and depth <= 0:
            yield text[start:place]
            start = place + 1
    yield text[start:]


def _unquoted(value: str) -> str:
    value = value.strip()
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] and value[0] in _QUOTES else value
