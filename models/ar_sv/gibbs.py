"""The AR with stochastic volatility, by Gibbs sampling; and `robust`, which is that on a more guarded regression."""

from dataclasses import replace

import numpy as np

from chaincast.models.ar_sv import sweep
from chaincast.models.ar_sv.future import Volatility
from chaincast.models.ar_sv.volatility import VolatilityPrior
from chaincast.models.chains import run_chains
from chaincast.models.conjugate import Statistics
from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.design import Design
from chaincast.models.numerics.variates import Stream
from chaincast.models.projection import Posterior, forecast
from chaincast.models.regression import Regression

# A random walk in logs has no bound, and its far excursions would decide a forecast's sd. So an error's scale may not
# rise beyond so many times the largest error in the sample. The error itself may.
_LARGEST_SCALE = 3


def fit(series: np.ndarray, request: Request) -> ForecastDraws:
    return forecast(series, request, sample)


def fit_robust(series: np.ndarray, request: Request) -> ForecastDraws:
    return forecast(series, request, sample, replace(request.terms, robust=True))


def sample(design: Design, request: Request) -> Posterior:
    regression = Regression.on(design, request.prior)
    data, layout = Statistics.of(regression, request.prior), sweep.Layout.of(len(design.columns))
    prior = VolatilityPrior(
        start_mean=2 * np.log(regression.usual_sd),
        start_variance=request.prior.volatility_start_variance,
        step_degrees=request.prior.volatility_degrees,
        step_scale=request.prior.volatility_scale,
        floor=-np.log(data.largest_precision),
    )

    def sample_group(stream: Stream, scatter: np.ndarray, draws: np.ndarray) -> None:
        chains = sweep.Chains.empty(stream, data)  # the coefficients start at least squares
        chains.path.log_variance.values[:] = prior.start_mean + 0.5 * scatter[0]
        chains.step_variance.values[:] = prior.step_scale * np.exp(0.5 * scatter[1])
        sweep.run(chains, data, prior, layout, request.burn_in, draws)

    draws = run_chains(request, layout.rows, sample_group)
    coefficients = draws[layout.coefficients : layout.log_variance]
    largest_scale = max(_LARGEST_SCALE * np.abs(regression.response).max(), regression.least_sd)
    volatility = Volatility(
        log_variance=draws[layout.log_variance],
        step_variance=draws[layout.step_variance],
        least=(regression.least_sd * regression.scale) ** 2,
        largest=(largest_scale * regression.scale) ** 2,
    )
    parameters = dict(zip(design.names, coefficients, strict=True))
    parameters |= {"log_variance": volatility.log_variance, "step_variance": volatility.step_variance}
    return Posterior(lambda chain: volatility.future(request, chain, coefficients[:, chain]), parameters)
