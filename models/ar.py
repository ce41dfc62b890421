"""An autoregression with one normal error variance, by Gibbs sampling."""

from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from chaincast.models.chains import run_chains
from chaincast.models.conjugate import (
    Statistics,
    draw_regression,
    expand_squared_error,
    inner,
    record_coefficients,
    update_precision,
)
from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.design import Design
from chaincast.models.numerics.compiler import kernel
from chaincast.models.numerics.lanes import LaneArray, everywhere, record
from chaincast.models.numerics.variates import Stream
from chaincast.models.projection import Outlook, Posterior, forecast
from chaincast.models.regression import Regression


class Chains(NamedTuple):
    """The state of a group of chains, in the regression's working coordinates, and room to compute in."""

    stream: Stream
    precision: Any  # (1,)
    coefficients: Any  # (coefficient,)
    gram: Any  # (statistic,)
    squared_error: Any  # (statistic,)

    @classmethod
    def empty(cls, stream: Stream, data: Statistics) -> "Chains":
        statistics = len(data.totals)
        return cls(stream, LaneArray(1), LaneArray(len(data.user_map)), LaneArray(statistics), LaneArray(statistics))


def fit(series: np.ndarray, request: Request) -> ForecastDraws:
    return forecast(series, request, sample)


def sample(design: Design, request: Request) -> Posterior:
    regression = Regression.on(design, request.prior)
    data = Statistics.of(regression, request.prior)

    def sample_group(stream: Stream, scatter: np.ndarray, draws: np.ndarray) -> None:
        chains = Chains.empty(stream, data)
        chains.precision.values[:] = np.exp(scatter[0]) / regression.residual_sd**2
        run(chains, data, request.burn_in, draws)

    names = [*design.names, "precision"]
    draws = run_chains(request, len(names), sample_group)
    coefficients, precision = draws[: len(design.columns)], draws[names.index("precision")]
    return Posterior(
        future=lambda chain: repeat(Outlook(coefficients[:, chain], 1 / precision[chain])),
        parameters=dict(zip(names, draws, strict=True)),
    )


@kernel
def run(chains: Chains, data: Statistics, burn_in: int, draws: np.ndarray) -> None:
    """Draw the coefficients given the precision and the reverse, and fill `draws`, (chain, row, draw)."""
    for draw in range(-burn_in, draws.shape[2]):
        for j in range(len(chains.gram)):
            chains.gram[j] = data.prior_products[j] + chains.precision[0] * data.totals[j]
        draw_regression(chains.stream, chains.gram, chains.coefficients)
        expand_squared_error(chains.coefficients, chains.squared_error)
        squared_errors = inner(chains.squared_error, data.totals)
        count = everywhere(data.totals[0])
        chains.precision[0] = update_precision(chains.stream, data, count, squared_errors, chains.precision[0])
        if draw >= 0:
            row = record_coefficients(draws, 0, draw, data, chains.coefficients)
            record(draws, row, draw, chains.precision[0] * (1 / data.scale**2))
