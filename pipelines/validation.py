"""Check one setting, wherever it was typed, and name its flag if it is wrong."""

import difflib
import math
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, TypeVar

from chaincast.errors import ChaincastError

Item = TypeVar("Item")

# All lie well above real use: they are there to stop a slip of the finger.
MAX_SETTINGS = {
    "--horizons": 600,  # fifty years of months
    "--lags": 120,  # ten years of months
    "--chains": 10_000,
    "--burn-in": 100_000_000,  # the paper has 10,000
    "--draws": 100_000_000,  # the paper has 40,000
    "--replicates": 1_000_000,  # the paper has 1,000
    "--n": 1_000_000,  # degrees of freedom; the paper has 12 and 20
    "--workers": 10_000,
}


def whole(value: object, flag: str, least: int) -> int:
    """A whole number from `least` up to the flag's limit, if `MAX_SETTINGS` has one."""
    if isinstance(value, str) and value.strip().removeprefix("-").isdecimal():
        _check_limit(flag, float(value))  # first, since Python refuses to convert thousands of digits
        with suppress(ValueError):
            value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ChaincastError(f"{flag} must be a whole number of at least {least}, not {value!r}.")
    _check_limit(flag, int(value))
    return int(value)


def real(value: object, flag: str) -> float:
    try:
        number = float(value) if isinstance(value, Real | str) and not isinstance(value, bool) else math.nan
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ChaincastError(f"{flag} must be a finite number, not {value!r}.")
    _check_limit(flag, number)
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
    checked = tuple(dict.fromkeys(map(check, _items(values))))
    if not checked:
        raise ChaincastError(f"{flag} needs at least one value.")
    return checked


def as_list(given: Any) -> list[Any]:
    """The sources in an argument that is None, one source or a list of them. A list of plain numbers is one source."""
    if isinstance(given, list | tuple) and not any(isinstance(item, int | float | list | tuple) for item in given):
        return list(given)
    return [] if given is None else [given]


def _items(values: object) -> Iterator[object]:
    """The items of a list, one at a time, so that a vast `range` is refused at its first value beyond the limit."""
    for value in values if isinstance(values, Iterable) and not isinstance(values, str) else [values]:
        if isinstance(value, str):
            yield from map(str.strip, value.split(","))
        else:
            yield value


def suggestion(typed: object, names: Iterable[str]) -> str:
    close = difflib.get_close_matches(str(typed).lower(), list(names), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def _check_limit(flag: str, value: float) -> None:
    if flag in MAX_SETTINGS and value > MAX_SETTINGS[flag]:
        raise ChaincastError(f"{flag} is above its limit of {MAX_SETTINGS[flag]:,}.")
