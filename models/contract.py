"""What a model is given and what it returns. A model is any function `(series, request) -> ForecastDraws`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from chaincast.models.priors import Prior
from chaincast.models.seeds import Purpose, Seeds

# How many versions of the coefficients and of the variance a model with two states has, under each `switch`.
SWITCHES = {"variance": (1, 2), "coefficients": (2, 1), "both": (2, 2)}


@dataclass(frozen=True)
class Request:
    """How to fit and how far to forecast. The series beside it is oldest first, with NaN in its gaps."""

    prior: Prior
    lags: int
    switch: str
    chains: int
    burn_in: int
    draws: int
    horizons: tuple[int, ...]
    seeds: Seeds


@dataclass(frozen=True)
class Regime:
    """The probability of a model's first state, in each of the series' last `len(probability)` periods."""

    name: str
    probability: np.ndarray


@dataclass(frozen=True)
class ForecastDraws:
    """Given each draw, the forecast at each requested horizon is normal.

    `means` and `sds` are (horizon, chain, draw). Each of the `parameters` is (chain, draw), in the series' own units,
    as is `diverging` for a Hamiltonian sampler. `regime` is a function because only `forecast` needs its result.
    """

    means: np.ndarray
    sds: np.ndarray
    parameters: Mapping[str, np.ndarray] = field(default_factory=dict)
    diverging: np.ndarray | None = None
    regime: Callable[[], Regime] | None = None

    def sample(self, request: Request) -> np.ndarray:
        """One predictive draw from each conditional normal, (horizon, chain, draw)."""
        sample = np.empty(self.means.shape)
        for index, chain in np.ndindex(sample.shape[:2]):
            generator = request.seeds.generator(Purpose.PREDICTIVE_DRAW, chain, request.horizons[index])
            shocks = generator.standard_normal(request.draws)
            sample[index, chain] = self.means[index, chain] + self.sds[index, chain] * shocks
        return sample
