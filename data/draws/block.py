"""The draws of one quantity, and the names by which its targets are found."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from chaincast.data.reading.cells import fold, listing
from chaincast.errors import ChaincastError

_ELEMENT = re.compile(r"([^\W\d]\w*)(?:\.(\d+(?:\.\d+)*)|\[(.+)\])")  # y.1.2 as CmdStan writes it, or y[1,2]


@dataclass(frozen=True)
class Block:
    """One (target, draw) array a chain. A `scalar`, such as a common sd, may stand for every target."""

    names: tuple[str, ...]
    chains: tuple[np.ndarray, ...]
    scalar: bool = False
    notices: tuple[str, ...] = ()


class Container(Protocol):
    """A file or object that holds draws, perhaps of several variables."""

    def select(self, variable: str | None, wanted: Sequence[str]) -> Block:
        """The variable's draws, or else the obvious ones. `wanted` are the outcomes' names, if those are known."""

    def observed(self, variable: str | None) -> dict[str, float]:
        """The outcomes that it holds itself."""


def element(name: str) -> tuple[str, str]:
    """The variable and the index in a name: (y, 1,2) for y.1.2 and y[1, 2], and (name, "") for a plain one."""
    match = _ELEMENT.fullmatch(name)
    if match is None:
        return name, ""
    return match[1], match[2].replace(".", ",") if match[2] else ",".join(map(str.strip, match[3].split(",")))


def locate(names: Sequence[str], among: Sequence[str], *, any_variable: bool = False) -> list[int | None]:
    """Where each name is among others: as typed, or else in any case or bracket style, or else by its index alone.

    Two different variables, y[1] and z[1], meet only under `any_variable`. An ambiguous spelling matches nothing.
    """
    places: dict[object, list[int]] = {}
    for place, name in enumerate(among):
        variable, index = element(fold(name))
        for key in (name, (variable, index), ("index", index or variable, bool(index) and not any_variable)):
            places.setdefault(key, []).append(place)

    def find(name: str) -> int | None:
        variable, index = element(fold(name))
        keys = name, (variable, index), ("index", index or variable, not index and not any_variable)
        return next((places[key][0] for key in keys if len(places.get(key, ())) == 1), None)

    return [find(name) for name in names]


def require_distinct(names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        raise ChaincastError(f"it names {listing(name for name in names if names.count(name) > 1)} more than once.")


def unknown_variable(variable: str, known: Sequence[str]) -> ChaincastError:
    return ChaincastError(f"it has no variable '{variable}'. It has {listing(known)}.")
