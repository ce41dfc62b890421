"""The models by name. Each is imported when it is first fitted, since some bring heavy libraries."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.priors import PRIOR_FIELDS

# What any model finds in its request, and what one on the shared regression makes use of besides.
_BASIC = frozenset({"prior", "burn_in", "lags", "switch"})
_REGRESSION = frozenset({"prior", "burn_in", "lags", "seasonal", "predictor"})
# The fields of the prior, by what they are about.
_COEFFICIENTS = "coefficient_variance", "residual_sd", "wide_sd", "slope_sd"
_PRECISION = "precision_shape", "precision_rate"
_VOLATILITY = "volatility_scale", "volatility_degrees", "volatility_start_variance"


@dataclass(frozen=True)
class Model:
    """A kind of model.

    Attributes:
        description: One line.
        engines: For each engine, the `module:function` that fits the model.
        bayesian: Otherwise it has no prior, and no chains to diagnose.
        options: The options that it supports, of prior, burn_in, lags, switch, seasonal and predictor.
        lags: How many lags it has unless the user says.
        prior_fields: The fields of `Prior` that it uses.
        published: Whether it is given the series as published, in place of the transformed one.
        joint: Whether it fits all series of a run together. Its function then takes and returns mappings by series.
    """

    description: str
    engines: Mapping[str, str]
    bayesian: bool = True
    options: frozenset[str] = _BASIC
    lags: int = 1
    prior_fields: tuple[str, ...] = PRIOR_FIELDS
    published: bool = False
    joint: bool = False

    def function(self, engine: str) -> Callable[[np.ndarray, Request], ForecastDraws]:
        return pkgutil.resolve_name(self.engines[engine])

    def fit(self, engine: str, series: np.ndarray, request: Request) -> ForecastDraws:
        return self.fit_all(engine, {"the series": series}, {"the series": request})["the series"]

    def fit_all(
        self, engine: str, series: Mapping[str, np.ndarray], requests: Mapping[str, Request]
    ) -> dict[str, ForecastDraws]:
        """The draws of each series: from one fit if the model is joint, and otherwise from a fit of its own."""
        function: Callable[..., Any] = self.function(engine)
        draws = function(series, requests) if self.joint else {k: function(series[k], requests[k]) for k in series}
        return {name: _in_range(each) for name, each in draws.items()}


def _in_range(draws: ForecastDraws) -> ForecastDraws:
    if not (np.isfinite(draws.means).all() and np.isfinite(draws.sds).all() and draws.sds.min() > 0):
        raise ChaincastError("the forecasts left the range of floating point: is the series on an extreme scale?")
    return draws


def _naive_rule(description: str, function: str) -> Model:
    """A naive rule samples nothing, and so can stand beside models of any engine."""
    engines = dict.fromkeys(("gibbs", "pymc"), f"chaincast.models.naive:{function}")
    return Model(description, engines, bayesian=False, options=frozenset({"seasonal"}))


MODELS = {
    "ms-ar": Model(
        "Markov-switching AR",
        {"gibbs": "chaincast.models.ms_ar.gibbs:fit", "pymc": "chaincast.models.ms_ar.nuts:fit"},
        options=_REGRESSION | {"switch"},
        prior_fields=(*_COEFFICIENTS, *_PRECISION, "stay", "leave"),
    ),
    "ar": Model(
        "AR with constant variance",
        {"gibbs": "chaincast.models.ar:fit"},
        options=_REGRESSION,
        prior_fields=(*_COEFFICIENTS, *_PRECISION),
    ),
    "ar-sv": Model(
        "AR with Student-t errors and stochastic volatility",
        {"gibbs": "chaincast.models.ar_sv.gibbs:fit"},
        options=_REGRESSION,
        prior_fields=(*_COEFFICIENTS, *_VOLATILITY),
    ),
    "robust": Model(
        "AR with Student-t errors, stochastic volatility, shrunken lags and outliers kept out of them",
        {"gibbs": "chaincast.models.ar_sv.gibbs:fit_robust"},
        options=_REGRESSION,
        lags=4,
        prior_fields=(*_COEFFICIENTS, *_VOLATILITY),
    ),
    "smooth": Model(
        "Exponential smoothing of the published values, with seasons, a damped trend and Student-t errors",
        {"gibbs": "chaincast.models.smooth.model:fit"},
        options=frozenset({"burn_in", "seasonal"}),
        prior_fields=(),
        published=True,
    ),
    "var": Model(
        "VAR of all the series, with Student-t errors, stochastic volatility and shrunken lags",
        {"gibbs": "chaincast.models.var:fit"},
        options=_REGRESSION - {"predictor"},
        lags=4,
        prior_fields=(*_COEFFICIENTS, *_VOLATILITY),
        joint=True,
    ),
    "ms-ar-ml": Model(
        "Markov-switching AR by maximum likelihood",
        {"gibbs": "chaincast.models.ms_ar.maximum_likelihood:fit"},
        bayesian=False,
        options=frozenset({"lags", "switch", "seasonal", "predictor"}),
    ),
    "average": _naive_rule("The average of the newest ten years", "fit_average"),
    "no-change": _naive_rule("The last value", "fit_no_change"),
}
