"""The Markov-switching AR by Gibbs sampling."""

import numpy as np

from chaincast.models.chains import run_chains
from chaincast.models.conjugate import Statistics
from chaincast.models.contract import SWITCHES, ForecastDraws, Request
from chaincast.models.design import Design
from chaincast.models.ms_ar import sweep
from chaincast.models.ms_ar.parameters import Parameters
from chaincast.models.numerics.variates import Stream
from chaincast.models.projection import Posterior, forecast
from chaincast.models.regression import Regression


def fit(series: np.ndarray, request: Request) -> ForecastDraws:
    return forecast(series, request, sample)


def sample(design: Design, request: Request) -> Posterior:
    prior, (coefficient_sets, variances) = request.prior, SWITCHES[request.switch]
    regression = Regression.on(design, prior)
    data = Statistics.of(regression, prior)
    structure = sweep.Structure(coefficient_sets == 2, variances == 2, float(prior.stay), float(prior.leave))
    layout = sweep.Layout.of(structure, len(design.columns))

    def sample_group(stream: Stream, scatter: np.ndarray, draws: np.ndarray) -> None:
        chains = sweep.Chains.empty(stream, data)  # the coefficients start at least squares
        chains.precision.values[:] = np.exp(scatter[:variances]) / regression.residual_sd**2
        chains.stay.values[:] = 1 / (1 + np.exp(-scatter[2:]) * prior.leave / prior.stay)
        sweep.run(chains, data, structure, layout, request.burn_in, draws)

    draws = run_chains(request, layout.rows, sample_group)
    return recorded(design, layout, draws).posterior(request, last_state=draws[layout.last_state] > 0)


def recorded(design: Design, layout: sweep.Layout, draws: np.ndarray) -> Parameters:
    """The parameters in the sweep's draws, (row, chain, draw)."""
    coefficients = draws[layout.coefficients : layout.precision]
    return Parameters(
        design,
        coefficients=coefficients.reshape(-1, len(design.columns), *draws.shape[1:]),
        precision=draws[layout.precision : layout.stay],
        stay=draws[layout.stay : layout.last_state],
    )
