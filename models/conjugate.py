"""The conditional draws of a normal regression, on lanes, from sufficient statistics.

The statistics are the products z_i z_j (j ≤ i) of z = (design row, response), in row order. A weighted sum of them
holds all that the coefficients' posterior needs, and a squared error is a linear function of them.
"""

import math
from typing import NamedTuple

import numpy as np

from chaincast.models.numerics.compiler import inlined
from chaincast.models.numerics.lanes import Floats, everywhere, record
from chaincast.models.numerics.variates import Stream, gamma, normal
from chaincast.models.priors import Prior
from chaincast.models.regression import Regression

# Statistics come in whole blocks, padded with zeros, so that loops over a block unroll. An AR(1) has exactly one.
BLOCK = 6


class Statistics(NamedTuple):
    """A regression and its prior, as kernels take them."""

    products: np.ndarray  # (period, statistic); the first is 1 where the period is observed
    totals: np.ndarray  # (statistic,), summed over periods
    prior_products: np.ndarray  # (statistic,): the coefficients' prior, as if it were data of precision 1
    precision_shape: float
    precision_rate: float
    user_map: np.ndarray
    scale: float

    @classmethod
    def of(cls, regression: Regression, prior: Prior) -> "Statistics":
        products = _products(np.column_stack([regression.design, regression.response]))
        pseudo_data = np.column_stack([regression.prior_map[:, :-1], -regression.prior_map[:, -1]])
        prior_products = _products(pseudo_data).sum(axis=0) / prior.coefficient_variance
        hyperparameters = float(prior.precision_shape), float(prior.precision_rate)
        return cls(
            products, products.sum(axis=0), prior_products, *hyperparameters, regression.user_map, regression.scale
        )


def _products(rows: np.ndarray) -> np.ndarray:
    i, j = np.tril_indices(rows.shape[1])
    products = np.zeros((len(rows), -(-i.size // BLOCK) * BLOCK))
    products[:, : i.size] = rows[:, i] * rows[:, j]
    return products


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
def record_coefficients(draws: np.ndarray, row: int, draw: int, data: Statistics, coefficients: Floats) -> int:
    """Record the coefficients in the series' own units, from `row` on. Returns the next free row."""
    size = len(coefficients)
    for i in range(size):
        value = everywhere(data.user_map[i, size])
        for j in range(size):
            value += data.user_map[i, j] * coefficients[j]
        record(draws, row + i, draw, value)
    return row + size
