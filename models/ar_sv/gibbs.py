"""The AR with stochastic volatility, by Gibbs sampling."""

from itertools import count

import numpy as np

from chaincast.models.ar_sv import sweep
from chaincast.models.ar_sv.volatility import DEGREES_OF_FREEDOM, VolatilityPrior
from chaincast.models.chains import run_chains
from chaincast.models.conjugate import Statistics
from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.numerics.variates import Stream
from chaincast.models.projection import Future, project
from chaincast.models.regression import Regression, coefficient_names
from chaincast.models.seeds import Purpose


def fit(series: np.ndarray, request: Request) -> ForecastDraws:
    regression = Regression.of(series, request.lags, request.prior)
    data = Statistics.of(regression, request.prior)
    prior = VolatilityPrior(start_mean=float(np.log(np.nanvar(series / regression.scale, ddof=1))))

    def sample_group(stream: Stream, scatter: np.ndarray, draws: np.ndarray) -> None:
        chains = sweep.Chains.empty(stream, data)  # the coefficients start at least squares
        chains.path.log_variance.values[:] = 2 * np.log(regression.residual_sd) + 0.5 * scatter[0]
        chains.step_variance.values[:] = prior.step_scale * np.exp(0.5 * scatter[1])
        sweep.run(chains, data, prior, request.burn_in, draws)

    names = [*coefficient_names(request.lags), "log_variance", "step_variance"]
    draws = run_chains(request, len(names), sample_group)
    means, sds = project(series, request, lambda chain: future(request, chain, draws[:, chain]))
    return ForecastDraws(means, sds, dict(zip(names, draws, strict=True)))


def future(request: Request, chain: int, draws: np.ndarray) -> Future:
    """A Student-t error is normal given its chi-squared divisor, which is simulated along with the log variance."""
    coefficients, log_variance, step_sd = draws[:-2], draws[-2], np.sqrt(draws[-1])
    for step in count(1):
        steps = request.seeds.generator(Purpose.FUTURE_STATE, chain, step).standard_normal(request.draws)
        tails = request.seeds.generator(Purpose.FUTURE_SHOCK, chain, step).chisquare(DEGREES_OF_FREEDOM, request.draws)
        log_variance = log_variance + step_sd * steps
        yield coefficients, np.exp(log_variance) * DEGREES_OF_FREEDOM / tails
