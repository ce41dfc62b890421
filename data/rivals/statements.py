"""What a rival said, in the form in which it was said."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True)
class Point:
    value: float


@dataclass(frozen=True)
class Normal:
    mean: float
    sd: float


@dataclass(frozen=True)
class TwoPiece:
    """A fan chart: the halves of two normals, joined at their mode."""

    mode: float
    sd_below: float
    sd_above: float


@dataclass(frozen=True, eq=False)
class Quantiles:
    """A forecast as quantiles. `levels` rise strictly within (0, 1); `values` never fall, and are not all tied."""

    levels: NDArray[np.float64]
    values: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Sample:
    """A forecast as draws, in the order of the file and not all the same."""

    values: NDArray[np.float64]


Stated: TypeAlias = Point | Normal | TwoPiece | Quantiles | Sample


@dataclass(frozen=True)
class Statement:
    """One forecast of one period.

    Attributes:
        round: When it was made: a day, month, quarter or year, as precisely as the file says.
        origin: The period of the series in which the round falls. Several rounds may share one.
        horizon: 1 for the origin itself. It is 0 or less for a backcast, whose target ended in the half year before.
            Whether that target had been published by the round is for the caller to judge.
    """

    round: pd.Period
    origin: pd.Period
    horizon: int
    forecast: Stated

    @property
    def target(self) -> pd.Period:
        return self.origin + (self.horizon - 1)


@dataclass(frozen=True)
class Rival:
    """One forecaster's statements, by round and then by horizon. They need not all have the same form.

    Attributes:
        notices: The first says what was understood.
        in_levels: Whether they are published levels, which a run must turn into the quantity that it scores.
    """

    name: str
    source: str
    statements: tuple[Statement, ...]
    notices: tuple[str, ...]
    in_levels: bool = False
