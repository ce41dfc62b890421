"""The posterior of each parameter, in a few numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

# Quantiles are those of at most so many evenly spaced draws of each chain, which is all of them at --quick.
_MOST_PER_CHAIN = 4_000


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
        ordered = np.sort(values[:, :: -(-values.shape[1] // _MOST_PER_CHAIN)], axis=None)
        places = np.array([0.05, 0.5, 0.95]) * (ordered.size - 1)
        below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
        quantiles = below + places % 1 * (above - below)
        rows.append(Estimate(name, float(values.mean()), float(values.std()), *quantiles.tolist()))
    return rows
