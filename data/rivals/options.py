"""What a user may say about a file of past forecasts. Each field is also a key in the brackets of ``--rival``."""

import math
from dataclasses import dataclass, field

from chaincast.data.options import ReadOptions
from chaincast.errors import ChaincastError

NO_COLUMN = "none"
_CHOICES = {
    "units": ("compound", "period", "level"),
    "form": ("point", "normal", "fan", "interval", "quantiles", "draws"),
}


@dataclass(frozen=True)
class RivalOptions:
    """The answers to what a file of forecasts leaves open. Every field but `reading` may be given as text.

    Attributes:
        reading: As for a series. Its `columns` are the columns of values, in order; its `frequency` is the targets'.
        units: ``compound`` for annualised compound per cent, ``period`` for per cent on the period before, and
            ``level`` for the values that are published.
        level: The coverage of an interval, as 90 or 0.9. It is kept as a fraction.
        round: The heading, or the number from 1, of the column of rounds.
        target: Likewise, of the column of targets; ``none`` if other dates beside the rounds are not targets.
        horizon: Likewise, of the column of horizons.
        panel: Likewise, of the column that tells a survey's members apart. Their points are averaged.
        nowcast: The file's number for the horizon of a round's own period. Columns in order count from 1.
        form: Which form to read, where a file has several or its headings do not say.
        quantiles: The level of each column of values, as ``5+50+95`` or as fractions. They are kept as fractions.
    """

    reading: ReadOptions = field(default_factory=ReadOptions)
    units: str | None = None
    level: float | None = None
    round: str | None = None
    target: str | None = None
    horizon: str | None = None
    nowcast: int | None = None
    form: str | None = None
    quantiles: tuple[float, ...] = ()
    panel: str | None = None

    def __post_init__(self) -> None:
        for key, choices in _CHOICES.items():
            if (given := getattr(self, key)) not in (None, *choices):
                raise ChaincastError(f"{key}= must be one of {', '.join(choices)}, not {given!r}.")
        for key in ("round", "target", "horizon", "panel"):
            if (given := getattr(self, key)) is not None:
                object.__setattr__(self, key, _column(given, key))
        if self.level is not None:
            object.__setattr__(self, "level", _coverage(self.level))
        if self.nowcast is not None:
            object.__setattr__(self, "nowcast", _whole_number(self.nowcast))
        object.__setattr__(self, "quantiles", _levels(self.quantiles))

    @property
    def target_column(self) -> str | None:
        return None if self.target == NO_COLUMN else self.target


def as_fraction(share: float) -> float:
    """A share as a fraction: 90 and 0.9 are the same coverage."""
    return round(float(share / 100 if share > 1 else share), 12)


def _number(given: object) -> float:
    try:
        return float(str(given).strip().removesuffix("%"))
    except ValueError:
        return math.nan


def _column(given: object, key: str) -> str:
    if type(given) not in (str, int) or not str(given).strip():
        raise ChaincastError(f"{key}= takes the heading or the number of one column, not {given!r}.")
    return str(given).strip()


def _coverage(given: object) -> float:
    coverage = as_fraction(_number(given))
    if not 0 < coverage < 1:
        raise ChaincastError(f"level= takes the coverage of an interval, such as 90 or 0.9, not {given!r}.")
    return coverage


def _whole_number(given: object) -> int:
    number = _number(given)
    if not number.is_integer() or abs(number) > 1000:
        raise ChaincastError(f"nowcast= takes the file's horizon for a round's own period, such as 0, not {given!r}.")
    return int(number)


def _levels(given: object) -> tuple[float, ...]:
    items = given if isinstance(given, list | tuple) else str(given).split("+")
    numbers = [_number(item) for item in items]
    whole = 100 if any(number >= 1 for number in numbers) else 1
    levels = tuple(round(number / whole, 12) for number in numbers)
    if len(levels) == 1 or len(set(levels)) < len(levels) or not all(0 < level < 1 for level in levels):
        raise ChaincastError(f"quantiles= takes two or more different levels, such as 5+50+95, not {given!r}.")
    return levels
