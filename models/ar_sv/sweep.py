"""The Gibbs sweep of the AR with stochastic volatility, for a group of chains at once."""

import math
from typing import Any, NamedTuple

import numpy as np

from chaincast.models.ar_sv.volatility import DEGREES_OF_FREEDOM, Path, VolatilityPrior, draw_log_variances
from chaincast.models.conjugate import Statistics, draw_regression, expand_squared_error, inner, record_coefficients
from chaincast.models.numerics.compiler import inlined, kernel
from chaincast.models.numerics.elementary import exp, log, maximum
from chaincast.models.numerics.lanes import LaneArray, everywhere, record
from chaincast.models.numerics.variates import Stream, gamma, uniform


class Chains(NamedTuple):
    """Where the chains are, in the regression's working coordinates, and room to compute in."""

    stream: Stream
    path: Path
    step_variance: Any  # (1,)
    coefficients: Any  # (coefficient,)
    gram: Any  # (statistic,)
    squared_error: Any  # (statistic,)

    @classmethod
    def empty(cls, stream: Stream, data: Statistics) -> "Chains":
        periods, statistics = data.products.shape
        room = LaneArray(statistics), LaneArray(statistics)
        return cls(stream, Path.empty(periods), LaneArray(1), LaneArray(len(data.user_map)), *room)


@kernel
def run(chains: Chains, data: Statistics, prior: VolatilityPrior, burn_in: int, draws: np.ndarray) -> None:
    """Sweep, and after the burn-in fill `draws`, (chain, row, draw): coefficients, last log variance, step variance."""
    for draw in range(-burn_in, draws.shape[2]):
        _square_errors(chains, data)
        draw_log_variances(chains.stream, chains.path, data.products[:, 0], prior, chains.step_variance[0])
        draw_step_variance(chains, prior)
        draw_coefficients(chains, data)
        if draw >= 0:
            row = record_coefficients(draws, 0, draw, data, chains.coefficients)
            record(draws, row, draw, chains.path.log_variance[-1] + 2 * math.log(data.scale))
            record(draws, row + 1, draw, chains.step_variance[0])


@inlined
def draw_step_variance(chains: Chains, prior: VolatilityPrior) -> None:
    """The random walk's step variance given its path."""
    path, squares = chains.path.log_variance, everywhere(prior.step_degrees * prior.step_scale)
    for t in range(1, len(path)):
        squares += (path[t] - path[t - 1]) * (path[t] - path[t - 1])
    degrees = prior.step_degrees + len(path) - 1
    chains.step_variance[0] = 0.5 * squares / gamma(chains.stream, everywhere(0.5 * degrees))


@inlined
def draw_coefficients(chains: Chains, data: Statistics) -> None:
    """Each error's own precision, given which it is normal, and then the coefficients by weighted least squares."""
    gram, path, stream = chains.gram, chains.path, chains.stream
    for j in range(len(gram)):
        gram[j] = everywhere(data.prior_products[j])
    for t in range(len(path.log_variance)):
        product = everywhere(1.0)
        for _ in range((DEGREES_OF_FREEDOM + 1) // 2):  # an even chi-squared is a sum of exponentials
            product *= uniform(stream)
        precision = -2.0 * log(product) / (DEGREES_OF_FREEDOM * exp(path.log_variance[t]) + path.squared_errors[t])
        for j in range(len(gram)):
            gram[j] += precision * data.products[t, j]
    draw_regression(stream, gram, chains.coefficients)


@inlined
def _square_errors(chains: Chains, data: Statistics) -> None:
    expand_squared_error(chains.coefficients, chains.squared_error)
    for t in range(len(data.products)):  # rounding can take an expanded square below zero
        chains.path.squared_errors[t] = maximum(inner(chains.squared_error, data.products[t]), 0.0)
