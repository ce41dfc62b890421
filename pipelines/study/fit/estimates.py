"""The posterior of each parameter, in a few numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from chaincast.models.predictive.ordering import quantiles_of

# Quantiles are those of at most so many evenly spaced draws, which leave them an error of about 0.02 sds.
_MOST_DRAWS = 8_000


@dataclass(frozen=True)
class Estimate:
    """The columns of `parameters.csv`."""

    parameter: str
    mean: float
    sd: float
    q05: float
    q50: float
    q95: float


def estimates(parameters: Mapping[str, np.ndarray]) -> list[Estimate]:
    """Each parameter's estimate, from its draws, (chain, draw)."""
    rows = []
    for name, values in parameters.items():
        spaced, mean = values[:, :: math.ceil(values.size / _MOST_DRAWS)], values.mean(keepdims=True)
        quantiles = quantiles_of(spaced, [0.05, 0.5, 0.95])
        rows.append(Estimate(name, mean.item(), float(values.std(mean=mean)), *quantiles.tolist()))
    return rows
