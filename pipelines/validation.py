"""Check one setting, wherever it was typed, and name its flag if it is wrong."""

import difflib
import math
from collections.abc import Callable, Collection, Iterable
from numbers import Integral, Real
from typing import TypeVar

from chaincast.errors import ChaincastError

Item = TypeVar("Item")


def whole(value: object, flag: str, least: int) -> int:
    if isinstance(value, str) and value.strip().removeprefix("-").isdecimal():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ChaincastError(f"{flag} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def real(value: object, flag: str) -> float:
    try:
        number = float(value) if isinstance(value, Real | str) and not isinstance(value, bool) else math.nan
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ChaincastError(f"{flag} must be a finite number, not {value!r}.")
    return number


def truth(value: object, flag: str) -> bool:
    if not isinstance(value, bool):
        raise ChaincastError(f"{flag} is true or false, not {value!r}.")
    return value


def choice(value: object, flag: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ChaincastError(f"{flag} must be one of {', '.join(choices)}, not {value!r}.{suggestion(value, choices)}")
    return value


def several(values: object, flag: str, check: Callable[[object], Item]) -> tuple[Item, ...]:
    """One value or a list, with commas inside a text counting too. Repeats are dropped."""
    given = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    items = [
        part for value in given for part in (map(str.strip, value.split(",")) if isinstance(value, str) else [value])
    ]
    if not items:
        raise ChaincastError(f"{flag} needs at least one value.")
    return tuple(dict.fromkeys(map(check, items)))


def suggestion(typed: object, names: Iterable[str]) -> str:
    close = difflib.get_close_matches(str(typed).lower(), list(names), n=1)
    return f" Did you mean {close[0]}?" if close else ""
