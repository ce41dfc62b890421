"""What keeps a regression from being fitted, each with its cause."""

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.design import Design, predictor_column
from chaincast.models.spread import robust_sd

# With fewer residual degrees of freedom, a variance is the prior's and not the data's.
_SPARE_ROWS = 5
# Squares of these, summed and inverted, are still floats.
_SMALLEST, _LARGEST = 1e-100, 1e100
# The square of a jump this many times the usual one leaves four digits for the other periods' squares.
_WILDEST_JUMP = 1e6
# A predictor of which the other columns leave less than this share of the variance adds only rounding error.
_OWN_VARIANCE = 1e-6


def check_values(series: np.ndarray) -> None:
    """What every forecaster needs of a series."""
    if np.isinf(series).any():
        raise ChaincastError(f"value {np.isinf(series).argmax() + 1} of the series is infinite")
    held = series[~np.isnan(series)]
    if held.size < 2:
        raise ChaincastError(f"too few values: there are {held.size}")
    if held.min() == held.max():
        raise ChaincastError(f"the series is constant (every value is {held[0]:g}): there is nothing to fit")
    if not _SMALLEST <= (size := np.abs(held).max()) <= _LARGEST:
        raise ChaincastError(f"values of size {size:.0e} leave the range of floating point: give them in other units")


def check_design(design: Design) -> None:
    _check_length(design)
    check_values(design.series)
    if (lags := design.terms.lags) and np.isnan(design.series[-lags:]).any():
        raise ChaincastError(f"a forecast starts from the last {lags} values, and one of them is missing")
    check_jumps(design.series)
    for name in design.terms.predictors:
        _check_predictor(design, name)


def _check_length(design: Design) -> None:
    terms, rows = design.terms, int(design.observed.sum())
    if rows < (needed := len(design.columns) + _SPARE_ROWS):
        extras = ["seasonal terms"] * (terms.seasons.per_year > 1) + list(terms.predictors)
        model = f"an AR({terms.lags})" + (f" with {' and '.join(extras)}" if extras else "")
        raise ChaincastError(
            f"too few values: {model} needs {needed} that follow their lags without a gap, and there are {rows}"
        )
    counts = np.bincount(design.seasons[design.observed], minlength=terms.seasons.per_year)
    if not counts.all():
        raise ChaincastError(
            f"season {counts.argmin() + 1} of the year has no value that follows its lags: use --seasonal no"
        )


def check_jumps(series: np.ndarray) -> None:
    """Refuse a value so wild that its square would leave no digits for the others."""
    held = series[~np.isnan(series)]
    changes = np.diff(held)
    usual = robust_sd(changes)
    if usual and np.ptp(changes) > _WILDEST_JUMP * usual:
        wild = held[np.abs(held - np.median(held)).argmax()]
        raise ChaincastError(
            f"the value {wild:g} is an outlier over a million times the series' usual change. "
            "Correct it, or leave it out with --exclude"
        )


def _check_predictor(design: Design, name: str) -> None:
    place, rows = design.names.index(predictor_column(name)), design.rows[design.observed]
    values = rows[:, place]
    if values.min() == values.max():
        raise ChaincastError(f"the predictor {name} is constant over the training sample: leave it out")
    earlier = rows[:, :place] - np.r_[0, rows[:, 1:place].mean(axis=0)]
    earlier /= np.abs(earlier).max(axis=0).clip(min=_SMALLEST)
    weights = np.linalg.lstsq(earlier, values, rcond=None)[0]
    if np.var(values - earlier @ weights) < _OWN_VARIANCE * np.var(values):
        twin = design.columns[int(np.argmax(np.abs(weights) * earlier.std(axis=0)))]
        other = {"lag": "a lag of the series", "season": "the seasonal terms"}.get(twin.kind)
        raise ChaincastError(
            f"the predictor {name} duplicates {other or twin.name.removeprefix(predictor_column(''))}: leave it out"
        )
