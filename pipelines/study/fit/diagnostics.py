"""R-hat and effective sample sizes, by ArviZ, on a budget."""

from dataclasses import dataclass

import numpy as np

from chaincast.models import ForecastDraws

# ArviZ needs a second for one parameter of the default study. Evenly spaced draws still span each whole chain, so
# R-hat sees chains that disagree; the effective sizes are those of the thinned draws, and so are lower bounds.
BUDGET = 2_000
_LEAST_PER_CHAIN = 100


@dataclass(frozen=True)
class Diagnostics:
    """How well the chains of one parameter have mixed: the columns of `diagnostics.csv`."""

    parameter: str
    rhat: float
    ess_bulk: float
    ess_tail: float
    divergences: int
    draws_used: int


def diagnose(draws: ForecastDraws) -> list[Diagnostics]:
    chains, length = draws.means.shape[1:]
    kept = min(length, max(BUDGET // chains, _LEAST_PER_CHAIN))
    spaced = np.arange(kept) * length // kept
    divergences = 0 if draws.diverging is None else int(draws.diverging.sum())
    statistics = _statistics(np.array([values[:, spaced] for values in draws.parameters.values()]))
    return [
        Diagnostics(name, **row, divergences=divergences, draws_used=chains * kept)
        for name, row in zip(draws.parameters, statistics, strict=True)
    ]


def _statistics(values: np.ndarray) -> list[dict[str, float]]:
    """From (parameter, chain, draw). ArviZ's array layer is quicker to import than the whole, and alike in 0 and 1."""
    from arviz_stats.base import array_stats

    if not len(values):
        return []
    bulk, tail = array_stats.ess(values, method="bulk"), array_stats.ess(values, method="tail", prob=(0.05, 0.95))
    rows = np.column_stack([array_stats.rhat(values), bulk, tail]).tolist()
    return [dict(zip(("rhat", "ess_bulk", "ess_tail"), row, strict=True)) for row in rows]
