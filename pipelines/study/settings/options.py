"""Options that a flag gives to all, and brackets to one model or source. None stands for one that was not given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any, Literal, NamedTuple, Self

import pandas as pd

from chaincast.data.history import Release
from chaincast.data.restrictions import SampleRestrictions
from chaincast.errors import ChaincastError
from chaincast.models.contract import SWITCHES
from chaincast.pipelines.study.settings.priors import checked_prior
from chaincast.pipelines.validation import choice, several, truth, whole

Seasonal = Literal["auto", "yes", "no"]


class SamplerSettings(NamedTuple):
    """How long a sampler runs. Draws are per chain."""

    chains: int
    burn_in: int
    draws: int


# Each engine's default. The first is the paper's.
ENGINES = {"gibbs": SamplerSettings(16, 10_000, 40_000), "pymc": SamplerSettings(4, 1_000, 1_000)}
QUICK_BURN_IN, QUICK_DRAWS = 1_000, 4_000
# The sample sizes of the paper's Figure 3.
SIZES = 1_000, 5_000, 10_000, 20_000, 40_000


def _seasonal(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return choice(value, "--seasonal", ("auto", "yes", "no"))


def _texts(values: object, flag: str) -> tuple[str, ...]:
    """The texts of a repeatable flag. `none` overrides the flag with nothing."""
    return tuple(text for text in several(values, flag, str) if text != "none") if values not in ((), []) else ()


def _date(value: object) -> pd.Timestamp:
    try:
        day = pd.Timestamp(value if isinstance(value, date) else date.fromisoformat(str(value)))
        return day.normalize().tz_localize(None)
    except ValueError:
        raise ChaincastError(f"--as-of takes a day, written like 2019-02-10, not {value!r}.") from None


def day_of_a_month(value: object) -> int:
    if (day := whole(value, "released", 1)) > 31:
        raise ChaincastError(f"released is a day of the month, from 1 to 31, not {day}.")
    return day


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "engine": lambda value: choice(value, "--engine", ENGINES),
    "prior": checked_prior,
    "lags": lambda value: whole(value, "--lags", 0),
    "switch": lambda value: choice(value, "--switch", SWITCHES),
    "chains": lambda value: whole(value, "--chains", 1),
    "burn_in": lambda value: whole(value, "--burn-in", 0),
    "draws": lambda value: whole(value, "--draws", 2),
    "quick": lambda value: truth(value, "--quick"),
    "seed": lambda value: whole(value, "--seed", 0),
    "day": lambda value: whole(value, "--day", 1),
    "as_of": _date,
    "released": day_of_a_month,
    "seasonal": _seasonal,
    "start": str,
    "exclude": lambda values: _texts(values, "--exclude"),
    "title": str,
    "units": str,
    "first_origin": str,
    "last_origin": str,
    "release": lambda value: value if value == "latest" else whole(value, "--release, unless latest,", 1),
}


@dataclass(frozen=True)
class _Options:
    @classmethod
    def keys(cls) -> list[str]:
        return [each.name for each in fields(cls)]

    @classmethod
    def among(cls, given: Mapping[str, object]) -> Self:
        """The options of this kind, checked, among a function's arguments or in a pair of brackets."""
        typed = {each.name: given.get(each.name) for each in fields(cls)}
        return cls(**{key: _CHECKS[key](value) for key, value in typed.items() if value is not None})

    def over(self, general: Self) -> Self:
        """These options, and the general ones where these are silent."""
        return replace(general, **{key: value for key, value in vars(self).items() if value is not None})


@dataclass(frozen=True)
class ModelOptions(_Options):
    """How a model is specified and sampled."""

    engine: str | None = None
    prior: str | None = None
    lags: int | None = None
    switch: str | None = None
    chains: int | None = None
    burn_in: int | None = None
    draws: int | None = None
    quick: bool | None = None
    seed: int | None = None
    day: int | None = None


@dataclass(frozen=True)
class SampleOptions(_Options):
    """Which values are trained on, and whether they count as seasonal."""

    seasonal: Seasonal | None = None
    start: str | None = None
    exclude: tuple[str, ...] | None = None

    @property
    def restrictions(self) -> SampleRestrictions:
        return SampleRestrictions(None if self.start == "none" else self.start, self.exclude or ())


@dataclass(frozen=True)
class Window(_Options):
    """The origins of a run, and which release of a value is its outcome. The last two fields are `Timing`'s."""

    first_origin: str | None = None
    last_origin: str | None = None
    release: Release | None = None
    as_of: pd.Timestamp | None = None
    released: int | None = None

    @property
    def outcome_release(self) -> Release:
        """The paper scores against the second."""
        return self.release or 2


@dataclass(frozen=True)
class Titles(_Options):
    """What a report calls a series, and its values as they are modelled."""

    title: str | None = None
    units: str | None = None
