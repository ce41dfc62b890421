"""The posterior of each parameter, in a few numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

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
        quantiles = np.quantile(np.sort(values[:, :: -(-values.size // _MOST_DRAWS)], axis=None), [0.05, 0.5, 0.95])
        rows.append(Estimate(name, float(values.mean()), float(values.std()), *quantiles.tolist()))
    return rows
