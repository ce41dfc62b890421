"""Bayesian density forecasts in real time, scored from MCMC output.

Names are imported when first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chaincast.api import fit, forecast, load, pymc_model, report, score, simulate, study
from chaincast.errors import ChaincastError

if TYPE_CHECKING:
    from chaincast.data import Dataset
    from chaincast.models import Prior
    from chaincast.models.predictive import (
        Empirical,
        Gaussian,
        Kernel,
        Mixture,
        StudentT,
        crps,
        crps_divergence,
        dss,
        logs,
        logs_divergence,
        quantile_divergence,
        quantile_score,
    )
    from chaincast.results import Results

__version__ = "0.3.1"

__all__ = [
    "ChaincastError",
    "Dataset",
    "Empirical",
    "Gaussian",
    "Kernel",
    "Mixture",
    "Prior",
    "Results",
    "StudentT",
    "crps",
    "crps_divergence",
    "dss",
    "fit",
    "forecast",
    "load",
    "logs",
    "logs_divergence",
    "pymc_model",
    "quantile_divergence",
    "quantile_score",
    "report",
    "score",
    "simulate",
    "study",
]

_HOMES = {"Dataset": "chaincast.data", "Prior": "chaincast.models", "Results": "chaincast.results"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'chaincast' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "chaincast.models.predictive")), name)


def __dir__() -> list[str]:
    return __all__
