"""The conditional draws of a normal regression, on lanes, from sufficient statistics.

A weighted sum of the periods' statistics (see `products`) holds all that the coefficients' posterior needs, and a
squared error is a linear function of them.
"""

import math
from typing import NamedTuple

import numpy as np

from chaincast.models.numerics.compiler import inlined
from chaincast.models.numerics.elementary import exp, log, maximum, minimum
from chaincast.models.numerics.lanes import Floats, anywhere, everywhere, record, where
from chaincast.models.numerics.variates import Stream, gamma, normal, uniform
from chaincast.models.priors import Prior
from chaincast.models.products import BLOCK, Blocks, products_of
from chaincast.models.regression import Regression

_NO_ROUNDING = 1e-150  # an sd that stands for 0, and whose precision is still a float


class Statistics(NamedTuple):
    """A regression and its prior, as kernels take them."""

    rows: np.ndarray  # (period, column), and then the response
    products: np.ndarray  # (period, statistic); the first is the intercept's square, and so counts the periods
    blocks: Blocks  # the same again, for speed
    observed: np.ndarray  # (period,): 1, or 0 in a gap
    totals: np.ndarray  # (statistic,), summed over periods
    prior_products: np.ndarray  # (statistic,): the coefficients' prior, as if it were data of precision 1
    precision_shape: float
    precision_rate: float
    largest_precision: float
    user_map: np.ndarray
    scale: float

    @classmethod
    def of(cls, regression: Regression, prior: Prior) -> "Statistics":
        rows = np.ascontiguousarray(np.column_stack([regression.design, regression.response]))
        products = products_of(rows)
        pseudo_data = np.column_stack([regression.prior_map[:, :-1], -regression.prior_map[:, -1]])
        return cls(
            rows=rows,
            products=products,
            blocks=Blocks.of(products, regression),
            observed=regression.observed.astype(float),
            totals=products.sum(axis=0),
            prior_products=products_of(pseudo_data).sum(axis=0) / prior.coefficient_variance,
            precision_shape=float(prior.precision_shape),
            precision_rate=float(prior.precision_rate),
            largest_precision=float(max(regression.least_sd, _NO_ROUNDING) ** -2),
            user_map=regression.user_map,
            scale=float(regression.scale),
        )


@inlined
def _at(i: int, j: int) -> int:
    return (i * (i + 1) >> 1) + j


@inlined
def draw_regression(stream: Stream, gram: Floats, coefficients: Floats) -> None:
    """Draw `coefficients` from their normal posterior.

    `gram` is the prior's products plus the data's, each weighted by its precision. It is overwritten by its Cholesky
    factor, whose last row is then the posterior mean in whitened coordinates.
    """
    size = len(coefficients)
    for j in range(size):
        for i in range(j, size + 1):
            for k in range(j):
                gram[_at(i, j)] -= gram[_at(i, k)] * gram[_at(j, k)]
        inverse = 1.0 / math.sqrt(gram[_at(j, j)])
        gram[_at(j, j)] = inverse
        for i in range(j + 1, size + 1):
            gram[_at(i, j)] *= inverse
    for j in range(size - 1, -1, -1):
        value = gram[_at(size, j)] + normal(stream)
        for i in range(j + 1, size):
            value -= gram[_at(i, j)] * coefficients[i]
        coefficients[j] = value * gram[_at(j, j)]


@inlined
def expand_squared_error(coefficients: Floats, weights: Floats) -> None:
    """Set `weights` so that their inner product with a period's statistics is its squared error."""
    size = len(coefficients)
    for i in range(size):
        for j in range(i):
            weights[_at(i, j)] = 2.0 * coefficients[i] * coefficients[j]
        weights[_at(i, i)] = coefficients[i] * coefficients[i]
        weights[_at(size, i)] = -2.0 * coefficients[i]
    weights[_at(size, size)] = everywhere(1.0)


@inlined
def inner(weights: Floats, statistics: Floats) -> Floats:
    result = everywhere(0.0)
    for block in range(0, len(weights), BLOCK):
        for offset in range(BLOCK):
            result += weights[np.uintp(block + offset)] * statistics[np.uintp(block + offset)]
    return result


@inlined
def draw_precision(stream: Stream, data: Statistics, count: Floats, squared_errors: Floats) -> Floats:
    """Draw a precision from its Gamma posterior."""
    return gamma(stream, data.precision_shape + 0.5 * count) / (data.precision_rate + 0.5 * squared_errors)


@inlined
def update_precision(
    stream: Stream, data: Statistics, count: Floats, squared_errors: Floats, current: Floats
) -> Floats:
    """The next precision, under the prior that is cut off at the largest one which rounding allows.

    A draw from the whole posterior is taken if it lies below that limit. Otherwise a Metropolis-Hastings step stands
    in, whose proposal is a power of the precision that rises towards the limit as the posterior does.
    """
    drawn, limit = draw_precision(stream, data, count, squared_errors), data.largest_precision
    if not anywhere(drawn > limit):
        return drawn
    shape, rate = data.precision_shape + 0.5 * count, data.precision_rate + 0.5 * squared_errors
    power, start = maximum(shape - rate * limit, math.sqrt(shape)), minimum(current, limit)
    proposal = limit * exp(log(uniform(stream)) / power)
    accepted = log(uniform(stream)) < (shape - power) * log(proposal / start) - rate * (proposal - start)
    return where(drawn > limit, where(accepted, proposal, start), drawn)


@inlined
def record_coefficients(draws: np.ndarray, row: int, draw: int, data: Statistics, coefficients: Floats) -> int:
    """Record the coefficients in the series' own units, from `row` on. Returns the next free row."""
    size = len(coefficients)
    for i in range(size):
        value = everywhere(data.user_map[i, size])
        for j in range(size):
            value += data.user_map[i, j] * coefficients[j]
        record(draws, row + i, draw, value)
    return row + size
