"""Where every random number of a forecast comes from."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

# Period ordinals count from 1970 and may be negative; keys may not.
_ORDINAL_OFFSET = 2**31


class Purpose(IntEnum):
    """Each use has streams of its own, so that more draws or more horizons never disturb the others."""

    POSTERIOR = 0
    LAST_STATE = 1
    FUTURE_STATE = 2
    FUTURE_SHOCK = 3
    PREDICTIVE_DRAW = 4
    START = 5
    FAR_TAIL = 6
    GAP = 7


@dataclass(frozen=True)
class Seeds:
    """The streams of one fit. `fit` tells it from the other models and series at the same origin `period`."""

    seed: int
    period: int
    fit: tuple[int, ...] = ()

    def sequence(self, purpose: Purpose, chain: int, step: int = 0) -> np.random.SeedSequence:
        key = self.period + _ORDINAL_OFFSET, purpose, chain, step, *self.fit
        return np.random.SeedSequence(self.seed, spawn_key=key)

    def generator(self, purpose: Purpose, chain: int, step: int = 0) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(self.sequence(purpose, chain, step)))
