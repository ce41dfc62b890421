"""A large normal mixture's quantiles and its whole CDF, from one pass over its components."""

import numpy as np

from chaincast.models.numerics.compiler import kernel
from chaincast.models.numerics.lanes import WIDTH, lane, load, store
from chaincast.models.predictive.cells import REACH, Cells, condense
from chaincast.models.predictive.components import Components
from chaincast.models.predictive.curves import NODES, Tabulated
from chaincast.models.predictive.mixture import Mixture
from chaincast.models.predictive.panels import every_cell, narrow, settle
from chaincast.models.predictive.quantiles import quantile_of

assert NODES == WIDTH, "a panel's nodes fill the lanes"


def tabulate(mixture: Mixture, levels: np.ndarray) -> tuple[np.ndarray, Tabulated]:
    """The quantiles at rising `levels`, and the CDF, of a mixture that is not a batch."""
    cells, quantiles = _condense(mixture._components, levels)
    low, high = (cells.centres - REACH * cells.scales).min(), (cells.centres + REACH * cells.scales).max()
    edges = np.unique([low, quantiles[0], quantiles[len(levels) // 2], quantiles[-1], high])
    return quantiles, Tabulated.of(lambda points: _cdf(cells, points), edges)


@kernel
def _condense(components: Components, levels: np.ndarray) -> tuple[Cells, np.ndarray]:
    cells, quantiles = condense(components, 0), np.empty(len(levels))
    for i in range(len(levels)):
        quantiles[i] = quantile_of(cells, levels[i])
    return cells, quantiles


@kernel
def _cdf(cells: Cells, points: np.ndarray) -> np.ndarray:
    """The CDF of a condensed mixture at points, (panel, node)."""
    result, order = np.empty(points.shape), every_cell(cells)
    for panel in range(len(points)):
        x = load(points, panel * WIDTH)
        left = lane(x, 0)
        count, below, _ = narrow(cells, order, len(order), 0.0, left, lane(x, WIDTH - 1) - left)
        store(result, panel * WIDTH, below + settle(cells, order, count, 0.0, left, x - left, 0.0)[1])
    return result
