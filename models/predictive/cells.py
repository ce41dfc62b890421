"""Condense a normal mixture of any size into a few cells, in one pass, keeping its CDF to about 1e-10.

Components with similar means and sds share a cell with a centre c and a scale s. In units of s, such a component is
N(0, 1) plus an offset with mean δ = (μ − c)/s and a variance v = (σ/s)² − 1 that may be negative. So a cell's CDF
is the Gram-Charlier series Σ (−1)ⁿ Mₙ Φ⁽ⁿ⁾(z) / n!, where Mₙ sums its offsets' n-th moments. It is the fast Gauss
transform of Greengard and Strain (1991), with a grid for each scale, so sds may differ by any factor.
"""

import math
from typing import NamedTuple

import numpy as np

from chaincast.models.numerics.compiler import inlined, routine
from chaincast.models.numerics.elementary import exp, maximum, minimum, normal_pdf_cdf
from chaincast.models.numerics.lanes import (
    WIDTH,
    Floats,
    anywhere,
    everywhere,
    lane,
    load,
    reinterpret,
    store,
    transpose,
)
from chaincast.models.predictive.components import Components, block

# Sixteen scales an octave and centres at most half a scale apart keep |δ| ≤ 1/4 and |v| ≤ 1/16. The first term left
# out of the series is then below 2e-10 of the cell's weight.
_TERMS = WIDTH
_OCTAVE = 0x7FF << 52  # the bits of a float that hold its exponent
_SCALE = _OCTAVE | 0xF << 48  # and the first four of its mantissa
_HALF_SCALE = 1 << 47
_DENSITY_ERROR = 2e-9
_FIRST_CAPACITY = 512  # enough cells for a typical posterior

# Beyond this many scales from its centre, a cell's CDF is within 1e-12 of 0 or of its weight.
REACH = 7.5


class Cells(NamedTuple):
    centres: np.ndarray
    scales: np.ndarray
    series: np.ndarray  # (cell, n): Mₙ / n!, so that the first column is the cell's weight


@routine
def condense(components: Components, row: int) -> Cells:
    capacity = _FIRST_CAPACITY if components.means.shape[1] > WIDTH else WIDTH
    while True:
        cells = Cells(np.empty(capacity), np.empty(capacity), np.empty((capacity, _TERMS)))
        count = _fill(cells, np.empty(8 * capacity, np.int32), np.empty(_TERMS * WIDTH), components, row)
        if count >= 0:
            return Cells(cells.centres[:count], cells.scales[:count], cells.series[:count])
        capacity *= 8


@inlined
def _fill(cells: Cells, slots: np.ndarray, terms: np.ndarray, components: Components, row: int) -> int:
    """Add each component's series to its cell's. Returns the number of cells, or −1 if there was no room."""
    count = 0
    for slot in range(len(slots)):
        slots[slot] = -1
    for start in range(0, components.means.shape[1], WIDTH):
        means, sds, weights = block(components, row, start)
        scales = reinterpret(reinterpret(sds) & _SCALE | _HALF_SCALE)
        spacing = 0.5 * reinterpret(reinterpret(sds) & _OCTAVE)
        centres = math.floor(means / spacing + 0.5) * spacing  # exact, since the spacing is a power of two
        inverse = 1.0 / scales
        _expand(weights, (means - centres) * inverse, (sds * inverse) * (sds * inverse) - 1.0, terms)
        transpose(terms)
        # Sorted draws of a kernel estimate mostly fill a whole block with one cell, which is then looked up once.
        apart = anywhere(abs(centres - lane(centres, 0)) + abs(scales - lane(scales, 0)) > 0.0)
        if not apart:
            store(terms, 0, _sum_of_rows(terms))
        for i in range(min(WIDTH, components.means.shape[1] - start) if apart else 1):
            slot = _find(slots, cells.centres, cells.scales, lane(centres, i), lane(scales, i))
            if slots[slot] < 0:
                if count == len(cells.centres):
                    return -1
                slots[slot], cells.centres[count], cells.scales[count] = count, lane(centres, i), lane(scales, i)
                store(cells.series, count * _TERMS, everywhere(0.0))
                count += 1
            first = slots[slot] * _TERMS
            store(cells.series, first, load(cells.series, first) + load(terms, i * _TERMS))
    return count


@inlined
def _sum_of_rows(square: np.ndarray) -> Floats:
    result = load(square, 0)
    for row in range(1, WIDTH):
        result += load(square, row * WIDTH)
    return result


@inlined
def _expand(weight: Floats, mean: Floats, variance: Floats, terms: np.ndarray) -> None:
    """Store weight · Mₙ / n! for each n, by the recurrence of a normal distribution's moments."""
    previous, current = everywhere(0.0), weight
    for n in range(_TERMS):
        store(terms, n * WIDTH, current)
        previous, current = current, mean * (1 / (n + 1)) * current + variance * (1 / (n + 1)) * previous


@inlined
def _find(slots: np.ndarray, centres: np.ndarray, scales: np.ndarray, centre: float, scale: float) -> np.uint64:
    """The slot that holds this cell, or the empty one where it belongs."""
    key = np.float64(centre).view(np.uint64) ^ np.float64(scale).view(np.uint64) >> np.uint64(31)
    key = (key ^ key >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing
    slot = key >> np.uint64(33) & np.uint64(len(slots) - 1)
    while slots[slot] >= 0:
        cell = np.uint64(slots[slot])  # unsigned, which spares the test for a negative index
        if centres[cell] == centre and scales[cell] == scale:
            break
        slot = (slot + np.uint64(1)) & np.uint64(len(slots) - 1)
    return slot


@inlined
def cell_cdf(cells: Cells, cell: int, offsets: Floats) -> Floats:
    """One cell's share of the CDF, at these offsets from its centre."""
    z = offsets * (1 / cells.scales[cell])
    z = minimum(maximum(z, -2 * REACH), 2 * REACH)
    density, probability = normal_pdf_cdf(z)
    return cells.series[cell, 0] * probability - density * _hermite_series(cells, cell, 1, z)


@routine
def density_along(cells: Cells, x: Floats) -> tuple[Floats, Floats]:
    """The density, and a bound on its error that follows from Cramér's inequality for Hermite functions."""
    density = error = everywhere(0.0)
    for cell in range(len(cells.centres)):
        z = minimum(maximum((x - cells.centres[cell]) * (1 / cells.scales[cell]), -4 * REACH), 4 * REACH)
        root = exp(-0.25 * z * z) * (1 / cells.scales[cell])
        density += root * root * cells.scales[cell] * _hermite_series(cells, cell, 0, z)
        error += root * cells.series[cell, 0]
    return density * (1 / math.sqrt(2 * math.pi)), error * _DENSITY_ERROR


@inlined
def _hermite_series(cells: Cells, cell: int, first: int, z: Floats) -> Floats:
    """Σ series[first + n] Heₙ(z), by Clenshaw's recurrence."""
    following = current = everywhere(0.0)
    for n in range(_TERMS - 1 - first, -1, -1):
        following, current = current, z * current + (cells.series[cell, first + n] - (n + 1) * following)
    return current


@inlined
def extent(cells: Cells, origin: float) -> tuple[float, float]:
    """The interval outside which the CDF is 0 or 1, relative to an origin."""
    low, high = math.inf, -math.inf
    for cell in range(len(cells.centres)):
        low = min(low, cells.centres[cell] - origin - REACH * cells.scales[cell])
        high = max(high, cells.centres[cell] - origin + REACH * cells.scales[cell])
    return low, high
