"""The models by name. Each is imported when it is first fitted, since some bring heavy libraries."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.contract import ForecastDraws, Request


@dataclass(frozen=True)
class Model:
    """A one-line description, and for each engine the `module:function` that fits the model.

    A model that is not `bayesian` has no prior, and no chains to diagnose.
    """

    description: str
    engines: Mapping[str, str]
    bayesian: bool = True

    def function(self, engine: str) -> Callable[[np.ndarray, Request], ForecastDraws]:
        return pkgutil.resolve_name(self.engines[engine])

    def fit(self, engine: str, series: np.ndarray, request: Request) -> ForecastDraws:
        draws = self.function(engine)(series, request)
        if not (np.isfinite(draws.means).all() and np.isfinite(draws.sds).all() and draws.sds.min() > 0):
            raise ChaincastError("the forecasts left the range of floating point: is the series on an extreme scale?")
        return draws


MODELS = {
    "ms-ar": Model(
        "Markov-switching AR",
        {"gibbs": "chaincast.models.ms_ar.gibbs:fit", "pymc": "chaincast.models.ms_ar.nuts:fit"},
    ),
    "ar": Model("AR with constant variance", {"gibbs": "chaincast.models.ar:fit"}),
    "ar-sv": Model("AR with Student-t errors and stochastic volatility", {"gibbs": "chaincast.models.ar_sv.gibbs:fit"}),
    "ms-ar-ml": Model(
        "Markov-switching AR by maximum likelihood",
        {"gibbs": "chaincast.models.ms_ar.maximum_likelihood:fit"},
        bayesian=False,
    ),
}
