"""The Markov-switching AR by Gibbs sampling."""

import numpy as np

from chaincast.models.chains import run_chains
from chaincast.models.conjugate import Statistics
from chaincast.models.contract import SWITCHES, ForecastDraws, Request
from chaincast.models.ms_ar import sweep
from chaincast.models.ms_ar.parameters import Parameters
from chaincast.models.numerics.variates import Stream
from chaincast.models.regression import Regression


def fit(series: np.ndarray, request: Request) -> ForecastDraws:
    prior, (coefficient_sets, variances) = request.prior, SWITCHES[request.switch]
    regression = Regression.of(series, request.lags, prior)
    data = Statistics.of(regression, prior)
    structure = sweep.Structure(coefficient_sets == 2, variances == 2, float(prior.stay), float(prior.leave))

    def sample_group(stream: Stream, scatter: np.ndarray, draws: np.ndarray) -> None:
        chains = sweep.Chains.empty(stream, data)  # the coefficients start at least squares
        chains.precision.values[:] = np.exp(scatter[:variances]) / regression.residual_sd**2
        chains.stay.values[:] = 1 / (1 + np.exp(-scatter[2:]) * prior.leave / prior.stay)
        sweep.run(chains, data, structure, request.burn_in, draws)

    ends = np.cumsum([coefficient_sets * (request.lags + 1), variances, 2, 1])
    coefficients, precision, stay, (last_state,) = np.split(run_chains(request, ends[-1], sample_group), ends[:-1])
    parameters = Parameters(coefficients.reshape(coefficient_sets, -1, *last_state.shape), precision, stay)
    return parameters.forecast(series, request, last_state > 0)
