"""Dataclasses to JSON and back, with every value checked against its annotation on the way back."""

import base64
import inspect
from dataclasses import fields, is_dataclass
from functools import cache
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np


class MistypedError(ValueError):
    """A value is missing, or not of its type."""


def encoded(value: Any) -> Any:
    """What JSON stores of an array of floats, with every bit, or of a dataclass, with the name of its class."""
    if isinstance(value, np.ndarray):
        return {"shape": value.shape, "bytes": base64.b64encode(value.astype("<f8").tobytes()).decode()}
    return {"class": type(value).__name__} | {each.name: getattr(value, each.name) for each in fields(value)}


def restored(kind: Any, value: Any, place: str = "") -> Any:
    """Rebuild a `kind` from JSON: a dataclass, an array, a list, a dict with text for keys, a plain type or None."""
    if kind is Any or type(value) is kind:  # not isinstance, for which True is an int
        return value
    if NoneType in get_args(kind):
        return None if value is None else restored(get_args(kind)[0], value, place)
    if kind is np.ndarray:
        return np.frombuffer(base64.b64decode(value["bytes"]), "<f8").reshape(value["shape"])
    if inspect.isabstract(kind):
        kind = next(each for each in kind.__subclasses__() if each.__name__ == value["class"])
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**_fields(kind, restored(dict, value, place), place))
    if get_origin(kind) is list:
        (item_kind,) = get_args(kind)
        return [restored(item_kind, item, place) for item in restored(list, value, place)]
    if get_origin(kind) is dict:
        _, item_kind = get_args(kind)
        return {key: restored(item_kind, item, f"{place}.{key}") for key, item in restored(dict, value, place).items()}
    raise MistypedError(f"`{place}` is of the wrong type")


def _fields(kind: type, content: dict[str, Any], place: str) -> dict[str, Any]:
    values = {}
    for name, field_kind in _field_kinds(kind).items():
        within = f"{place}.{name}" if place else name
        if name not in content:
            raise MistypedError(f"`{within}` is missing")
        values[name] = restored(field_kind, content[name], within)
    return values


@cache
def _field_kinds(kind: Any) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {each.name: hints[each.name] for each in fields(kind)}
