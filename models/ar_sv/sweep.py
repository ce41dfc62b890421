"""The Gibbs sweep of the AR with stochastic volatility, for a group of chains at once."""

import math
from typing import Any, NamedTuple

import numpy as np

from chaincast.models.ar_sv.volatility import (
    DEGREES_OF_FREEDOM,
    Path,
    VolatilityPrior,
    draw_log_variances,
    set_variances,
)
from chaincast.models.conjugate import Statistics, draw_regression, record_coefficients
from chaincast.models.numerics.compiler import inlined, kernel
from chaincast.models.numerics.elementary import single_log
from chaincast.models.numerics.lanes import LaneArray, double, everywhere, record, single
from chaincast.models.numerics.variates import Stream, fill_uniform, gamma
from chaincast.models.products import sum_weighted

# An error's precision needs a chi-squared of one degree more than its own, and an even one is a sum of exponentials.
_EXPONENTIALS = (DEGREES_OF_FREEDOM + 1) // 2


class Layout(NamedTuple):
    """The row of the draws at which each parameter starts. The log variance is that of the last period."""

    coefficients: int
    log_variance: int
    step_variance: int
    rows: int

    @classmethod
    def of(cls, columns: int) -> "Layout":
        return cls(coefficients=0, log_variance=columns, step_variance=columns + 1, rows=columns + 2)


class Chains(NamedTuple):
    """The state of a group of chains, in the regression's working coordinates, and room to compute in."""

    stream: Stream
    path: Path
    step_variance: Any  # (1,)
    coefficients: Any  # (coefficient,)
    precisions: Any  # (period,): `Singles`, times the prior's first variance
    gram: Any  # (statistic,)
    uniforms: Any

    @classmethod
    def empty(cls, stream: Stream, data: Statistics) -> "Chains":
        periods, statistics = data.products.shape
        uniforms = LaneArray(_EXPONENTIALS * periods + 1, dtype=np.float32)  # they are drawn in pairs
        room = LaneArray(periods, dtype=np.float32), LaneArray(statistics), uniforms
        return cls(stream, Path.empty(periods), LaneArray(1), LaneArray(len(data.user_map)), *room)


@kernel
def run(
    chains: Chains, data: Statistics, prior: VolatilityPrior, layout: Layout, burn_in: int, draws: np.ndarray
) -> None:
    """Sweep, and after the burn-in fill `draws`, (chain, row, draw)."""
    step = chains.step_variance
    set_variances(chains.path.log_variance, prior, chains.path.variance)
    for draw in range(-burn_in, draws.shape[2]):
        _square_errors(chains, data, prior)
        step[0] = draw_log_variances(chains.stream, chains.path, data.observed, prior, step[0])
        draw_step_variance(chains, prior)
        draw_coefficients(chains, data, prior)
        if draw >= 0:
            record_coefficients(draws, layout.coefficients, draw, data, chains.coefficients)
            record(draws, layout.log_variance, draw, double(chains.path.log_variance[-1]) + 2 * math.log(data.scale))
            record(draws, layout.step_variance, draw, step[0])


@inlined
def draw_step_variance(chains: Chains, prior: VolatilityPrior) -> None:
    """The random walk's step variance given its path."""
    path, squares = chains.path.log_variance, single(everywhere(prior.step_degrees * prior.step_scale))
    for t in range(1, len(path)):
        squares += (path[t] - path[t - 1]) * (path[t] - path[t - 1])
    degrees = prior.step_degrees + len(path) - 1
    chains.step_variance[0] = 0.5 * double(squares) / gamma(chains.stream, everywhere(0.5 * degrees))


@inlined
def draw_coefficients(chains: Chains, data: Statistics, prior: VolatilityPrior) -> None:
    """Each error's own precision, given which it is normal, and then the coefficients by weighted least squares."""
    gram, path, stream = chains.gram, chains.path, chains.stream
    fill_uniform(stream, chains.uniforms)
    for t in range(len(path.log_variance)):
        product = chains.uniforms[_EXPONENTIALS * t]
        for other in range(1, _EXPONENTIALS):
            product *= chains.uniforms[_EXPONENTIALS * t + other]
        spread = DEGREES_OF_FREEDOM * path.variance[t] + path.squared_errors[t]
        chains.precisions[t] = -2.0 * single_log(product) / spread
    sum_weighted(chains.precisions, data.blocks, gram)
    first_precision = math.exp(-prior.start_mean)
    for j in range(len(gram)):
        gram[j] = gram[j] * first_precision + data.prior_products[j]
    draw_regression(stream, gram, chains.coefficients)


@inlined
def _square_errors(chains: Chains, data: Statistics, prior: VolatilityPrior) -> None:
    first_precision, columns = math.exp(-prior.start_mean), len(chains.coefficients)
    for t in range(len(data.rows)):
        error = everywhere(data.rows[t, columns])
        for column in range(columns):
            error -= chains.coefficients[column] * data.rows[t, column]
        chains.path.squared_errors[t] = single(error * error * first_precision)
