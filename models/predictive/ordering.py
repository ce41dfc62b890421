"""Sort draws in linear time.

numpy's sort is a little quicker on most processors. On AMD's Zen 4 it is four times slower, and a twelfth of a study.
"""

import numpy as np
from numpy.typing import ArrayLike

from chaincast.models.numerics.compiler import kernel

_WORTHWHILE = range(2_000, 1_000_000)  # fewer draws do not repay a call, and more do not fit in the cache
_PROBES = 64
_MOVES_PER_DRAW = 4  # a smooth distribution needs under one


def sorted_rows(draws: np.ndarray) -> np.ndarray:
    """What `np.sort` makes of (row, draw), in a new contiguous array."""
    ordered = np.array(draws, order="C")
    if ordered.shape[1] not in _WORTHWHILE:
        ordered.sort()
        return ordered
    probes = np.sort(ordered[:, :: ordered.shape[1] // _PROBES][:, :_PROBES])
    for row, (lower, median, upper) in zip(ordered, probes[:, _PROBES // 4 :: _PROBES // 4].tolist(), strict=True):
        if not _sort_by_buckets(row, median, upper - lower):
            row.sort()
    return ordered


def quantiles_of(draws: np.ndarray, levels: ArrayLike) -> np.ndarray:
    """What `np.quantile` makes of all the draws. Sorting them is quicker than its selection."""
    ordered = np.sort(draws, axis=None)
    return np.interp(np.multiply(levels, ordered.size - 1), np.arange(ordered.size), ordered)


def sorted_with_weights(draws: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Both as (row, draw), by rising draws. A draw without weight moves onto the heaviest, where it widens no range."""
    draws, weights = (array.reshape(-1, array.shape[-1]) for array in np.broadcast_arrays(draws, weights))
    heaviest = np.take_along_axis(draws, weights.argmax(axis=1, keepdims=True), axis=1)
    draws = np.where(weights > 0, draws, heaviest)
    order = draws.argsort(axis=1)
    return np.take_along_axis(draws, order, axis=1), np.take_along_axis(weights, order, axis=1)


@kernel
def _sort_by_buckets(row: np.ndarray, centre: float, spread: float) -> bool:
    """Deal the draws into buckets by a rough CDF, and finish by insertion.

    False, with the row still unsorted, if a draw is not finite or the draws crowd into few buckets.
    """
    size = len(row)
    buckets, starts, draws = np.empty(size, np.uint32), np.zeros(size + 2, np.uint32), row.copy()
    for i in range(size):
        share = 0.5 + 0.5 * (row[i] - centre) / (spread + abs(row[i] - centre))
        if not 0 <= share <= 1:
            return False
        buckets[i] = share * size
        starts[buckets[i] + np.uint32(1)] += 1
    for bucket in range(1, size + 1):
        starts[bucket] += starts[bucket - 1]
    for i in range(size):
        row[starts[buckets[i]]] = draws[i]
        starts[buckets[i]] += 1
    moves = 0
    for i in range(1, size):
        draw, place = row[i], i
        while place > 0 and row[place - 1] > draw:
            row[place] = row[place - 1]
            place -= 1
        row[place] = draw
        moves += i - place
        if moves > _MOVES_PER_DRAW * size:
            return False
    return True
