"""The integrals behind the score divergences. Each kernel takes pairs of rows: a forecast's and its truth's."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyvander

from chaincast.models.numerics.compiler import inlined, kernel, routine
from chaincast.models.numerics.elementary import exp, log, maximum
from chaincast.models.numerics.lanes import (
    WIDTH,
    Floats,
    anywhere,
    everywhere,
    gather,
    lane,
    lane_numbers,
    load,
    total,
    transform,
    where,
)
from chaincast.models.predictive.cells import Cells, condense, density_along, extent
from chaincast.models.predictive.components import Components, distance, log_density_along
from chaincast.models.predictive.panels import (
    INTEGRABLE,
    INTERPOLABLE,
    NODES,
    TO_LEGENDRE,
    WEIGHTS,
    next_panel,
    squared_distance,
    walk,
)

# A panel is halved until its integrand's last Legendre coefficients are this small, absolutely or for their panel.
# The rule is exact to twice that degree, so its error is smaller again.
_ABSOLUTE, _RELATIVE, _MOST_HALVINGS = 1e-8, 1e-4, 40
_NEGLIGIBLE_MASS = 1e-14
_HARMLESS = 1e-8  # as a bound on what the cells' error adds to a panel; the error itself oscillates and cancels
# The map from values at the nodes to the coefficients of t, t², … in their integral from 0, t in (−1, 1).
_TO_ANTIDERIVATIVE = np.linalg.inv(polyvander(2 * NODES - 1, WIDTH - 1).T) / np.arange(1, WIDTH + 1)


@kernel
def mean_distances(truth: Components, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
    """E|Y − point|."""
    result = np.empty(rows.size)
    for i in range(rows.size):
        result[i] = distance(truth, rows[i], points[i], 0.0, 0)
    return result


@kernel
def cramer_of_mixtures(forecast: Components, rows: np.ndarray, truth: Components, truth_rows: np.ndarray) -> np.ndarray:
    """∫ (F − G)², with F − G as one set of cells."""
    result = np.empty(rows.size)
    for i in range(rows.size):
        own, true = condense(forecast, rows[i]), condense(truth, truth_rows[i])
        result[i] = squared_distance(_difference(own, true), true.centres[0], 0.0)
    return result


@routine
def _difference(first: Cells, second: Cells) -> Cells:
    size = len(first.centres) + len(second.centres)
    both = Cells(np.empty(size), np.empty(size), np.empty((size, WIDTH)))
    for i in range(size):
        cells, cell, sign = (first, i, 1.0) if i < len(first.centres) else (second, i - len(first.centres), -1.0)
        both.centres[i], both.scales[i] = cells.centres[cell], cells.scales[cell]
        for n in range(WIDTH):
            both.series[i, n] = sign * cells.series[cell, n]
    return both


@kernel
def cramer_of_samples(draws: np.ndarray, rows: np.ndarray, truth: Components, truth_rows: np.ndarray) -> np.ndarray:
    """∫ (F − G)² for the step function F of sorted `draws`, with G a polynomial on each panel."""
    result = np.empty(rows.size)
    for i in range(rows.size):
        sample, cells = draws[rows[i]], condense(truth, truth_rows[i])
        origin, passed, result[i] = cells.centres[0], 0, 0.0
        low, high = extent(cells, origin)
        state, depth = walk(cells, origin, min(low, sample[0] - origin), max(high, sample[-1] - origin), INTERPOLABLE)
        while depth:
            depth, left, width, cdf = next_panel(state, depth)
            first = passed
            while passed < len(sample) and sample[passed] - origin < left + width:
                passed += 1
            excess = cdf - passed / len(sample)
            result[i] += width * total(load(WEIGHTS, 0) * excess * excess)
            result[i] += (
                _steps(sample[first:passed], len(sample), origin + left, width, excess) if passed > first else 0
            )
    return result


@inlined
def _steps(inside: np.ndarray, size: int, left: float, width: float, excess: Floats) -> float:
    """What ∫ (G − F)² over a panel exceeds ∫ excess² by, where excess is G less F's value at the panel's right end.

    Left of the k-th last draw inside, F is k/m lower, so that draw adds ∫ (2 excess/m + (2k − 1)/m²) up to itself.
    """
    coefficients = transform(excess, _TO_ANTIDERIVATIVE)
    at_left, result = _polynomial(coefficients, everywhere(-1.0)), everywhere(0.0)
    for start in range(0, len(inside), WIDTH):
        share = (gather(inside, start, left) - left) * (1 / width)
        from_last = len(inside) - start - lane_numbers()
        added = _polynomial(coefficients, 2.0 * share - 1.0) - at_left + share * (2.0 * from_last - 1.0) * (1 / size)
        result += where(from_last > 0.0, added, 0.0)
    return total(result) * width / size


@inlined
def _polynomial(coefficients: Floats, t: Floats) -> Floats:
    result = everywhere(0.0)
    for power in range(WIDTH - 1, -1, -1):
        result = result * t + lane(coefficients, power)
    return result * t


class _Pair(NamedTuple):
    forecast: Components
    row: int
    cells: Cells  # of the forecast
    truth: Components
    truth_row: int


@kernel
def kullback_leibler(forecast: Components, rows: np.ndarray, truth: Components, truth_rows: np.ndarray) -> np.ndarray:
    """∫ g log(g/f), from log densities. The truth sets the first panels, and the integrand decides where to halve."""
    result, pending = np.empty(rows.size), np.empty((_MOST_HALVINGS, 2))
    for i in range(rows.size):
        cells = condense(truth, truth_rows[i])
        pair = _Pair(forecast, rows[i], condense(forecast, rows[i]), truth, truth_rows[i])
        origin, result[i] = cells.centres[0], 0.0
        low, high = extent(cells, origin)
        state, depth = walk(cells, origin, low, high, 2 * INTEGRABLE)
        while depth:
            depth, left, width, _ = next_panel(state, depth)
            result[i] += _refined(pair, origin + left, width, pending)
    return result


@routine
def _refined(pair: _Pair, left: float, width: float, pending: np.ndarray) -> float:
    """One panel's part of ∫ g log(g/f), halving it where needed. `pending` is room for the stack of halves."""
    pending[0, 0], pending[0, 1], depth, result = left, width, 1, 0.0
    while depth:
        depth -= 1
        left, width = pending[depth, 0], pending[depth, 1]
        value, trusted = _information(pair, left, width)
        if trusted or depth + 2 > len(pending) or left + width / 2 == left:
            result += value
            continue
        for half in range(1, -1, -1):
            pending[depth, 0], pending[depth, 1], depth = left + half * width / 2, width / 2, depth + 1
    return result


@routine
def _information(pair: _Pair, left: float, width: float) -> tuple[float, bool]:
    """The integral over an interval by one Gauss-Legendre rule, and whether that can be trusted."""
    x = left + width * load(NODES, 0)
    log_truth = log_density_along(pair.truth, pair.truth_row, x)
    mass = width * exp(log_truth)
    if total(mass) < _NEGLIGIBLE_MASS:
        return 0.0, True
    density, error = density_along(pair.cells, x)
    if anywhere(error * maximum(mass * (1 / _HARMLESS), 10.0) > density):  # in a tail, only the components will do
        values = mass * (log_truth - log_density_along(pair.forecast, pair.row, x))
    else:
        values = mass * (log_truth - log(density))
    coefficients, size = transform(values, TO_LEGENDRE), total(load(WEIGHTS, 0) * abs(values))
    remainder = abs(lane(coefficients, WIDTH - 1)) + abs(lane(coefficients, WIDTH - 2))
    return lane(coefficients, 0), not remainder > _ABSOLUTE + _RELATIVE * size
