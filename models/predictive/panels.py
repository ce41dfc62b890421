"""Cut the real line into panels on which a condensed mixture's CDF is smooth, and integrate it there.

Positions are relative to an origin near the mixture, so that a series around 1e9 loses no digits.
"""

import math
from typing import NamedTuple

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


class Walk(NamedTuple):
    """The pieces of the line that are still to be visited, as a stack. (numba's generators leak their arrays.)"""

    cells: Cells
    origin: float
    widest: float
    order: np.ndarray  # the cells, arranged so that those which matter to a piece come first
    pending: np.ndarray  # (depth, 3): left end, width, and the number of those cells
    settled: np.ndarray  # (depth, node): the other cells' CDF


@routine
def walk(cells: Cells, origin: float, low: float, high: float, widest: float) -> tuple[Walk, int]:
    """Start a walk over (low, high), with a cut at the origin. Returns it and the depth of its stack.

    The first widths are powers of two, so that halving them never rounds.
    """
    below = 2.0 ** math.ceil(math.log2(-low)) if low < 0 else 0.0
    above = 2.0 ** math.ceil(math.log2(high)) if high > 0 else 0.0
    finest = math.inf
    for scale in cells.scales:
        finest = min(finest, scale)
    deepest = int(math.log2(below + above + finest) - math.log2(finest)) + 3
    pending, settled = np.empty((deepest, 3)), np.empty((deepest, WIDTH))
    for depth, (left, width) in enumerate(((0.0, above), (-below, below))):
        pending[depth, 0], pending[depth, 1], pending[depth, 2] = left, width, len(cells.centres)
        store(settled, depth * WIDTH, everywhere(0.0))
    return Walk(cells, origin, widest, every_cell(cells), pending, settled), 2


@routine
def next_panel(state: Walk, depth: int) -> tuple[int, float, float, Floats]:
    """Halve the leftmost piece until it spans at most `widest` scales of any cell that reaches it.

    Returns the stack's new depth, and the panel's left end, width and CDF at the nodes. Once a piece is narrow for a
    cell, that cell joins a polynomial which is handed down to the halves. So each cell is evaluated on a dozen
    panels at most, however finely its neighbours need the line cut.
    """
    cells, origin, widest, order, pending, settled = state
    while True:
        depth -= 1
        left, width = pending[depth, 0], pending[depth, 1]
        count, below, finest = narrow(cells, order, int(pending[depth, 2]), origin, left, width)
        last = width <= widest * finest or left + width / 2 == left or left + width / 2 == left + width
        count, cdf = settle(cells, order, count, origin, left, width * load(NODES, 0), 0.0 if last else width)
        cdf += load(settled, depth * WIDTH) + below
        if last:
            return depth, left, width, cdf
        for half in range(1, -1, -1):
            pending[depth, 0], pending[depth, 1], pending[depth, 2] = left + half * width / 2, width / 2, count
            store(settled, depth * WIDTH, _on_half(cdf, half))
            depth += 1


@routine
def every_cell(cells: Cells) -> np.ndarray:
    order = np.empty(len(cells.centres), np.int64)
    for cell in range(len(order)):
        order[cell] = cell
    return order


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
def squared_distance(cells: Cells, origin: float, step: float) -> float:
    """∫ (CDF(z) − step · 1{z ≥ origin})² dz."""
    low, high = extent(cells, origin)
    (state, depth), result = walk(cells, origin, low, high, INTEGRABLE), 0.0
    while depth:
        depth, left, width, cdf = next_panel(state, depth)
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
