"""A series as the regression on its own lags that every model fits."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chaincast.errors import ChaincastError
from chaincast.models.priors import Prior

# With fewer residual degrees of freedom, a variance is the prior's and not the data's.
_SPARE_TERMS = 5
# Residuals this small, relative to the values, are rounding error.
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Regression:
    """One row for each period after the first `lags`, in coordinates that keep sums of squares accurate.

    The lags are centred, and the response is the least-squares residual. That is arithmetic only: with w the
    coefficients in these working coordinates, `prior_map @ [w, 1]` are the uncentred ones that the prior is about, and
    `user_map @ [w, 1]` those in the series' own units. A row that touches a gap is zero throughout, so it drops out.
    """

    design: np.ndarray  # (period, 1 + lags)
    response: np.ndarray  # (period,)
    prior_map: np.ndarray  # (1 + lags, 2 + lags)
    user_map: np.ndarray  # (1 + lags, 2 + lags)
    scale: float  # one working unit, in the series' units

    @classmethod
    def of(cls, series: np.ndarray, lags: int, prior: Prior) -> "Regression":
        """Check that a series can be fitted, and standardise it if the prior asks for that."""
        _check_length(series, lags)
        if np.nanmin(series) == np.nanmax(series):
            raise ChaincastError(f"the series is constant (every value is {series[-1]:g}): there is nothing to fit")
        plain = cls.shifted(series, lags, 0.0, 1.0)
        if plain.residual_sd <= _ROUNDING * np.nanmax(np.abs(series)):
            raise ChaincastError("the series is constant, or an exact function of its lags: there is no noise to fit")
        if prior.residual_sd is None:
            return plain
        return cls.shifted(series, lags, float(np.nanmean(series)), plain.residual_sd / prior.residual_sd)

    @classmethod
    def shifted(cls, series: np.ndarray, lags: int, location: float, scale: float) -> "Regression":
        """The regression of `(series − location) / scale`."""
        terms = sliding_window_view((series - location) / scale, lags + 1)[:, ::-1]
        observed = ~np.isnan(terms).any(axis=1)
        centre = terms[observed].mean(axis=0)
        centred = np.where(observed[:, None], terms - centre, 0.0)
        slopes = np.linalg.lstsq(centred[:, 1:], centred[:, 0], rcond=None)[0]
        prior_map = np.eye(lags + 1, lags + 2)
        prior_map[0, 1:-1] = -centre[1:]
        prior_map[:, -1] = centre[0] - centre[1:] @ slopes, *slopes
        user_map = prior_map.copy()
        user_map[0] = scale * prior_map[0] - location * prior_map[1:].sum(axis=0)
        user_map[0, -1] += location
        design = np.column_stack([observed, centred[:, 1:]])
        return cls(design, centred[:, 0] - centred[:, 1:] @ slopes, prior_map, user_map, scale)

    @property
    def residual_sd(self) -> float:
        """Of the least-squares fit, in working units."""
        return float(np.sqrt(np.sum(self.response**2) / (self.design[:, 0].sum() - self.design.shape[1])))

    def in_user_units(self, coefficients: np.ndarray) -> np.ndarray:
        """Working coefficients, (coefficient, ...), as the intercept and slopes of the series itself."""
        return np.stack([sum(map(np.multiply, row[:-1], coefficients)) + row[-1] for row in self.user_map])


def coefficient_names(lags: int) -> list[str]:
    return ["intercept", *(f"ar{lag}" for lag in range(1, lags + 1))]


def _check_length(series: np.ndarray, lags: int) -> None:
    terms = 0 if series.size <= lags else int(np.isfinite(sliding_window_view(series, lags + 1)).all(axis=1).sum())
    if terms < (needed := lags + 1 + _SPARE_TERMS):
        raise ChaincastError(
            f"too few values: an AR({lags}) needs {needed} that follow their lags without a gap, and there are {terms}"
        )
    if np.isinf(series).any():
        raise ChaincastError(f"value {np.isinf(series).argmax() + 1} of the series is infinite")
    if np.isnan(series[-lags:]).any():
        raise ChaincastError(f"a forecast starts from the last {lags} values, and one of them is missing")
