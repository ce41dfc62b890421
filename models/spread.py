"""How much a series moves, and how finely it was published, in ways that a few wild values cannot sway."""

import numpy as np

_MEDIAN_TO_SD = 1.4826  # a normal variable's sd, over its median distance from its median
# Values closer than this share of the usual distance between values differ by floating-point error alone.
_SAME = 1e-7
# A gap this close to a whole number of steps lies on the grid. The error of a step is multiplied by that number.
_ON_GRID = 1e-4
# A grid with more steps than this in a typical gap is too fine to matter.
_FINEST_GRID = 1e4


def robust_sd(values: np.ndarray) -> float:
    """An sd from the distances to the median. Ties with the median are left out, since they may be most values."""
    values = values[~np.isnan(values)]
    distances = np.abs(values - np.median(values)) if values.size else values
    distances = distances[distances > _tolerance(values)]
    return _MEDIAN_TO_SD * float(np.median(distances)) if distances.size else 0.0


def rounding_sd(series: np.ndarray) -> float:
    """The sd of an error that is uniform over the step to which the values were rounded; 0 if they show no rounding.

    A rate or a count lies on a grid, which gives the step. The growth of a rounded level does not, but whenever the
    level stands still it repeats one value, and the nearest other value is then one step away.
    """
    values = np.sort(series[~np.isnan(series)])
    gaps = np.diff(values)
    tied = gaps <= _tolerance(values)
    if tied.all():
        return 0.0
    beside_a_tie = ~tied & (np.r_[tied[1:], False] | np.r_[False, tied[:-1]])
    step = _grid_step(gaps[~tied]) or min(gaps[beside_a_tie], default=0.0)
    # One repeated value far from all others is no sign of so coarse a rounding.
    return min(step, robust_sd(np.diff(series))) / np.sqrt(12) if step else 0.0


def _tolerance(values: np.ndarray) -> float:
    """How far apart two values may be and still count as one."""
    distinct = np.unique(values)
    if distinct.size < 2:
        return 0.0
    low, middle, high = distinct[[distinct.size // 4, distinct.size // 2, distinct.size * 3 // 4]]
    return _SAME * (high - low) + 4 * np.spacing(abs(middle))


def _grid_step(gaps: np.ndarray) -> float:
    """The largest step of which every gap is a multiple, by Euclid's algorithm; 0 if there is none."""
    step, finest = gaps.min(), np.median(gaps) / _FINEST_GRID
    gaps = gaps[gaps < _FINEST_GRID * step]  # the rest are multiples of it as far as floating point can tell
    while step > finest:
        remainders = np.abs(gaps - step * np.round(gaps / step))
        off_grid = remainders[remainders > _ON_GRID * step]
        if not off_grid.size:
            return float(step)
        step = off_grid.min()
    return 0.0
