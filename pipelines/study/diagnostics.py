"""R-hat and effective sample sizes, by ArviZ, on a budget."""

import warnings
from typing import Any

import numpy as np

from chaincast.models import ForecastDraws

# ArviZ needs a second for one parameter of the default study. Evenly spaced draws still span each whole chain, so
# R-hat sees chains that disagree; the effective sizes are those of the thinned draws, and so are lower bounds.
BUDGET = 2_000
_LEAST_PER_CHAIN = 100
_ARVIZ_MINIMUM = 4

warnings.filterwarnings("ignore", message=r"\s*ArviZ is undergoing a major refactor")


def diagnose(draws: ForecastDraws) -> list[dict[str, Any]]:
    """One row for each parameter."""
    chains, length = draws.means.shape[1:]
    kept = min(length, max(BUDGET // chains, _LEAST_PER_CHAIN))
    spaced = np.arange(kept) * length // kept
    divergences = 0 if draws.diverging is None else int(draws.diverging.sum())
    return [
        {"parameter": name, **_statistics(values[:, spaced]), "divergences": divergences, "draws_used": chains * kept}
        for name, values in draws.parameters.items()
    ]


def _statistics(values: np.ndarray) -> dict[str, float]:
    import arviz

    if values.shape[1] < _ARVIZ_MINIMUM:
        return dict.fromkeys(("rhat", "ess_bulk", "ess_tail"), np.nan)
    return {
        "rhat": float(arviz.rhat(values)) if len(values) > 1 else np.nan,
        "ess_bulk": float(arviz.ess(values, method="bulk")),
        "ess_tail": float(arviz.ess(values, method="tail", prob=(0.05, 0.95))),
    }
