"""The models by name. Each is imported when it is first fitted, since some bring heavy libraries."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.contract import ForecastDraws, Request

# What any model finds in its request, and what one on the shared regression makes use of besides.
_BASIC = frozenset({"prior", "burn_in", "lags", "switch"})
_REGRESSION = frozenset({"prior", "burn_in", "lags", "seasonal", "predictor"})


@dataclass(frozen=True)
class Model:
    """A kind of model.

    Attributes:
        description: One line.
        engines: For each engine, the `module:function` that fits the model.
        bayesian: Otherwise it has no prior, and no chains to diagnose.
        options: Those that it heeds, of prior, burn_in, lags, switch, seasonal and predictor.
        lags: How many it has unless the user says.
    """

    description: str
    engines: Mapping[str, str]
    bayesian: bool = True
    options: frozenset[str] = _BASIC
    lags: int = 1

    def function(self, engine: str) -> Callable[[np.ndarray, Request], ForecastDraws]:
        return pkgutil.resolve_name(self.engines[engine])

    def fit(self, engine: str, series: np.ndarray, request: Request) -> ForecastDraws:
        draws = self.function(engine)(series, request)
        if not (np.isfinite(draws.means).all() and np.isfinite(draws.sds).all() and draws.sds.min() > 0):
            raise ChaincastError("the forecasts left the range of floating point: is the series on an extreme scale?")
        return draws


def _yardstick(description: str, function: str) -> Model:
    """It samples nothing, and so can stand beside models of any engine."""
    engines = dict.fromkeys(("gibbs", "pymc"), f"chaincast.models.naive:{function}")
    return Model(description, engines, bayesian=False, options=frozenset({"seasonal"}))


MODELS = {
    "ms-ar": Model(
        "Markov-switching AR",
        {"gibbs": "chaincast.models.ms_ar.gibbs:fit", "pymc": "chaincast.models.ms_ar.nuts:fit"},
        options=_REGRESSION | {"switch"},
    ),
    "ar": Model("AR with constant variance", {"gibbs": "chaincast.models.ar:fit"}, options=_REGRESSION),
    "ar-sv": Model(
        "AR with Student-t errors and stochastic volatility",
        {"gibbs": "chaincast.models.ar_sv.gibbs:fit"},
        options=_REGRESSION,
    ),
    "robust": Model(
        "AR with Student-t errors, stochastic volatility, shrunken lags and outliers kept out of them",
        {"gibbs": "chaincast.models.ar_sv.gibbs:fit_robust"},
        options=_REGRESSION,
        lags=4,
    ),
    "ms-ar-ml": Model(
        "Markov-switching AR by maximum likelihood",
        {"gibbs": "chaincast.models.ms_ar.maximum_likelihood:fit"},
        bayesian=False,
        options=frozenset({"lags", "switch", "seasonal", "predictor"}),
    ),
    "average": _yardstick("The average of the newest ten years", "fit_average"),
    "no-change": _yardstick("The last value", "fit_no_change"),
}
