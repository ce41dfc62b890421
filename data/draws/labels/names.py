"""The labels of a source's targets, and the name that each has in tables and messages."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from chaincast.data.reading import fold, listing
from chaincast.data.reading.dates.spellings import is_date, is_number
from chaincast.errors import ChaincastError

# y.1.2 as CmdStan writes it, or y[1,2]. The slots of a Stan tuple, as in pair:2.1, are part of the variable.
_ELEMENT = re.compile(r"([^\W\d][\w:.]*?)(?:\.(\d+(?:\.\d+)*)|\[(.+)\])")
_UNNAMED = re.compile(r"^(?:.+_)?dim_(\d+)$")  # as ArviZ and xarray name a dimension that the user did not

# Headings that say when a forecast was made or a value published, and not what period it is for.
ORIGINS = {"origin", "origin_date", "reference_date", "forecast_date", "round", "round_id", "as_of", "vintage"}
# Forecasts that differ only in these may share an outcome.
OF_THE_FORECAST = {*ORIGINS, "horizon", "step", "lead", "h"}
# Headings that say nothing of what their labels are.
GENERIC = {"", "target", "name"}
# Headings of what makes the best names, in that order. `.row` is how tidybayes numbers its targets.
_NAMING = "row", "target", "name", "", "period", "date", "year", "time"

Keys = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Labels:
    """A name for each target. `keys` has its labels by column or dimension, where the source has those.

    The targets of a plain array have no labels, and are merely `counted` from 1.
    """

    names: tuple[str, ...]
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    counted: bool = False

    @classmethod
    def counting(cls, count: int) -> "Labels":
        return cls(tuple(str(number) for number in range(1, count + 1)), counted=True)

    @classmethod
    def keyed(cls, keys: Keys, naming: Sequence[str], variable: str = "") -> "Labels":
        """Labels named by some of the keys. A period names its target alone; a number needs its variable, y[0]."""
        keys, naming = _renumbered(keys, naming)
        columns = [[f"{key}={label}" for label in keys[key]] if key in ORIGINS else keys[key] for key in naming]
        names = [",".join(filter(None, labels)) for labels in zip(*columns, strict=True)]
        if variable and all(is_number(label) for column in columns for label in set(column)):
            names = [f"{variable}[{name}]" for name in names]
        return cls(tuple(names) if naming else (variable,), {key: tuple(labels) for key, labels in keys.items()})

    def __len__(self) -> int:
        return len(self.names)

    def take(self, places: Sequence[int]) -> "Labels":
        keys = {key: tuple(labels[place] for place in places) for key, labels in self.keys.items()}
        return Labels(tuple(self.names[place] for place in places), keys, self.counted)

    @property
    def first_number(self) -> int | None:
        """0 or 1, if the names do no more than number the targets from there, in any order."""
        indices = {index or variable for variable, index in map(element, self.names)}
        return next((first for first in (0, 1) if indices == {str(first + n) for n in range(len(self))}), None)


def heading(name: object) -> str:
    """A column's or dimension's name for comparison. R's packages put a point before theirs, as in `.draw`."""
    return _UNNAMED.sub(r"dim_\1", fold(name).removeprefix(".").replace(" ", "_"))


def element(name: str) -> tuple[str, str]:
    """The variable and the index in a name: (y, 1,2) for y.1.2 and y[1, 2], and (name, "") for a plain one."""
    found = _ELEMENT.fullmatch(name)
    if found is None or is_date(name):
        return name, ""
    return found[1], found[2].replace(".", ",") if found[2] else ",".join(map(str.strip, found[3].split(",")))


def identifying(keys: Keys) -> list[str]:
    """The fewest keys, in their order, that tell the targets apart. Dates and words make better names than numbers."""

    def distinct(chosen: Sequence[str]) -> int:
        return len(set(zip(*(keys[key] for key in chosen), strict=True)))

    def worth(key: str) -> tuple[int, bool, bool]:
        labels = keys[key]
        is_plain = "" not in labels and key not in OF_THE_FORECAST
        rank = _NAMING.index(key) if key in _NAMING else len(_NAMING)
        return -rank, is_plain, not is_number(labels[0])

    kept, count = list(keys), distinct(list(keys))
    last_first = kept[::-1]
    for key in sorted(last_first, key=worth):
        fewer = [other for other in kept if other != key]
        if fewer and distinct(fewer) == count:
            kept = fewer
    return kept


def _renumbered(keys: Keys, naming: Sequence[str]) -> tuple[Keys, Sequence[str]]:
    """Keys with their unnamed dimensions counted from 0 in their first order. PyMC may count them from 2."""
    unnamed = sorted((key for key in keys if _UNNAMED.match(key)), key=lambda key: int(key.removeprefix("dim_")))
    new = {key: f"dim_{number}" for number, key in enumerate(unnamed)}
    naming = [key for key in unnamed if key in naming] if set(naming) <= set(unnamed) else naming
    return {new.get(key, key): labels for key, labels in keys.items()}, [new.get(key, key) for key in naming]


def require_distinct(names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ChaincastError(f"it names {listing(repeated)} more than once.")
