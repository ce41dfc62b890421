"""Cut the real line into panels on which a condensed mixture's CDF is smooth, and integrate it there.

Positions are relative to an origin near the mixture, so that a series around 1e9 loses no digits.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import legendre

from chaincast.models.numerics.compiler import inlined, kernel, routine
from chaincast.models.numerics.lanes import WIDTH, Floats, everywhere, lane, load, store, total, transform
from chaincast.models.predictive.cells import REACH, Cells, cell_cdf, condense, extent
from chaincast.models.predictive.components import Components

# Gauss-Legendre on (0, 1), one node a lane, and the map from values at the nodes to Legendre coefficients.
_ROOTS, _MASSES = legendre.leggauss(WIDTH)
NODES, WEIGHTS = (_ROOTS + 1) / 2, _MASSES / 2
TO_LEGENDRE = np.ascontiguousarray(legendre.legvander(_ROOTS, WIDTH - 1) * np.outer(WEIGHTS, 2 * np.arange(WIDTH) + 1))
# From values at a panel's nodes to those at its left and right half's nodes, (half, node, node of the half).
_TO_HALVES = np.stack([TO_LEGENDRE @ legendre.legvander((_ROOTS + side) / 2, WIDTH - 1).T for side in (-1, 1)])

# In scales: the nodes integrate a squared normal CDF to 1e-11 over the first width, and interpolate it over the second.
INTEGRABLE, INTERPOLABLE = 5.0, 2.5


@routine
def panels(
    cells: Cells, origin: float, left: float, width: float, widest: float
) -> Iterator[tuple[float, float, Floats]]:
    """Halve an interval until each piece spans at most `widest` scales of any cell that reaches it.

    Yields each piece's left end, its width and the CDF at its nodes. Once a piece is narrow for a cell, that cell
    joins a polynomial which is handed down to the halves. So each cell is evaluated on a dozen panels at most,
    however finely its neighbours need the line cut.
    """
    order, finest = np.empty(len(cells.centres), np.int64), math.inf
    for cell in range(len(order)):
        order[cell] = cell
        finest = min(finest, cells.scales[cell])
    deepest = int(math.log2(width + finest) - math.log2(finest)) + 1
    pending, settled = np.empty((deepest + 1, 3)), np.empty((deepest + 1) * WIDTH)
    pending[0, 0], pending[0, 1], pending[0, 2] = left, width, len(order)
    store(settled, 0, everywhere(0.0))
    depth = 1
    while depth:
        depth -= 1
        left, width = pending[depth, 0], pending[depth, 1]
        count, below, finest = narrow(cells, order, int(pending[depth, 2]), origin, left, width)
        last = width <= widest * finest or left + width / 2 in (left, left + width)
        count, cdf = settle(cells, order, count, origin, left, width * load(NODES, 0), 0.0 if last else width)
        cdf += load(settled, depth * WIDTH) + below
        if last:
            yield left, width, cdf
            continue
        for half in (1, 0):
            pending[depth, 0], pending[depth, 1], pending[depth, 2] = left + half * width / 2, width / 2, count
            store(settled, depth * WIDTH, _on_half(cdf, half))
            depth += 1


@routine
def narrow(
    cells: Cells, order: np.ndarray, count: int, origin: float, left: float, width: float
) -> tuple[int, float, float]:
    """Of the cells `order[:count]`, move those that reach into an interval to the front.

    Returns their number, the weight of those wholly to its left, and the finest scale within it.
    """
    kept, below, finest = 0, 0.0, math.inf
    for i in range(count):
        cell = order[i]
        centre, reach = cells.centres[cell] - origin - left, REACH * cells.scales[cell]
        if centre <= -reach:
            below += cells.series[cell, 0]
        elif centre - width < reach:
            order[i], order[kept] = order[kept], cell
            kept, finest = kept + 1, min(finest, cells.scales[cell])
    return kept, below, finest


@routine
def settle(
    cells: Cells, order: np.ndarray, count: int, origin: float, left: float, offsets: Floats, width: float
) -> tuple[int, Floats]:
    """Sum, at `left + offsets`, the cells of `order[:count]` that are smooth over `width`. The rest move first."""
    kept, cdf = 0, everywhere(0.0)
    for i in range(count):
        cell = order[i]
        if width <= INTERPOLABLE * cells.scales[cell]:
            cdf += cell_cdf(cells, cell, left - (cells.centres[cell] - origin) + offsets)
        else:
            order[i], order[kept] = order[kept], cell
            kept += 1
    return kept, cdf


@inlined
def _on_half(values: Floats, half: int) -> Floats:
    level = lane(values, 0)  # kept apart, so that a constant stays exact over any distance
    return level + transform(values - level, _TO_HALVES[half])


@routine
def sides(low: float, high: float) -> tuple[tuple[float, float], tuple[float, float]]:
    """Left end and width of an interval on each side of 0. Together they cover (low, high), and they halve exactly."""
    below = 2.0 ** math.ceil(math.log2(-low)) if low < 0 else 0.0
    above = 2.0 ** math.ceil(math.log2(high)) if high > 0 else 0.0
    return (-below, below), (0.0, above)


@routine
def squared_distance(cells: Cells, origin: float, step: float) -> float:
    """∫ (CDF(z) − step · 1{z ≥ origin})² dz."""
    result = 0.0
    for start, length in sides(*extent(cells, origin)):
        for left, width, cdf in panels(cells, origin, start, length, INTEGRABLE):
            excess = cdf - (step if left >= 0 else 0.0)
            result += width * total(load(WEIGHTS, 0) * excess * excess)
    return result


@kernel
def crps(components: Components, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """∫ (F(z) − 1{z ≥ y})² dz. Nothing is subtracted, so the relative error is that of the cells."""
    result, cells = np.empty(rows.size), condense(components, rows[0])
    for i in range(rows.size):
        if i and rows[i] != rows[i - 1]:
            cells = condense(components, rows[i])
        result[i] = squared_distance(cells, outcomes[i], 1.0)
    return result
