"""A design and its prior, in the coordinates that the samplers work in."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.design import Design, Terms
from chaincast.models.faults import check_design
from chaincast.models.priors import Prior
from chaincast.models.seasons import season_means
from chaincast.models.spread import robust_sd

# Residuals this small, relative to the values, are floating-point error.
_NO_NOISE = 1e-13
# A least-squares residual sd beyond so many robust ones is the work of outliers.
_ROBUST_SDS = 3
# Under a standardising prior, a predictor's slope has so many sds of the response as its own.
_WIDE = 5


@dataclass(frozen=True, eq=False)
class Regression:
    """A design's rows, such that sums of their squares stay accurate.

    Lags and predictors are centred on their season's mean, and the response is the least-squares residual. That is
    arithmetic only. With w the coefficients in these working coordinates, `user_map @ [w, 1]` are those of the
    design's columns, in the series' own units; and the prior says that `prior_map @ [w, 1]` are independent normals
    with mean 0 and its `coefficient_variance`. A row that is not `observed` is zero throughout, so it drops out.
    """

    source: Design
    design: np.ndarray  # (period, column)
    response: np.ndarray  # (period,)
    prior_map: np.ndarray  # (column, column + 1)
    user_map: np.ndarray  # (column, column + 1)
    scale: float  # one working unit, in the series' units

    @classmethod
    def of(cls, series: np.ndarray, lags: int, prior: Prior) -> "Regression":
        """The regression of a series on an intercept and its lags alone."""
        return cls.on(Design(series, Terms(lags)), prior)

    @classmethod
    def on(cls, design: Design, prior: Prior) -> "Regression":
        """Check that a design can be fitted, and standardise it if the prior asks for that."""
        check_design(design)
        plain = cls.in_units(design, prior, 1.0)
        if plain.residual_sd <= _NO_NOISE * np.nanmax(np.abs(design.series)):
            of_what = "its lags and predictors" if design.terms.predictors else "its lags"
            of_what += " and the other series" * any(column.other is not None for column in design.columns)
            raise ChaincastError(f"the series is constant, or an exact function of {of_what}: there is no noise to fit")
        return plain if prior.residual_sd is None else cls.in_units(design, prior, plain.usual_sd / prior.residual_sd)

    @classmethod
    def in_units(cls, design: Design, prior: Prior, scale: float) -> "Regression":
        """The regression of a design that is not checked, with `scale` as the working unit."""
        observed, seasons, sloped = design.observed, design.seasons, design.places("lag", "predictor")
        # Lags are in the series' units, as the response is, so their slopes have none.
        units = np.array([scale if column.kind == "lag" else 1.0 for column in design.columns])
        terms = np.column_stack([design.response / scale, (design.rows / units)[:, sloped]])
        centres = season_means(terms[observed], seasons[observed])
        centred = np.where(observed[:, None], terms - centres[seasons], 0.0)
        slopes = _least_squares(centred[:, 1:], centred[:, 0], _widths(design, centred[:, 0]))

        rows = np.where(observed[:, None], design.rows, 0.0)
        rows[:, sloped] = centred[:, 1:]
        response = centred[:, 0] - centred[:, 1:] @ slopes
        uncentred = _uncentring(design, centres, slopes)
        if prior.residual_sd is None:
            prior_map = _fixed_prior(design, prior, uncentred)
        else:
            sds = _sd(response, observed, len(design.columns)), float(centred[observed, 0].std())
            prior_map = _standardising_prior(design, prior, uncentred, *sds)
        return cls(design, rows, response, prior_map, (scale / units)[:, None] * uncentred, scale)

    @property
    def observed(self) -> np.ndarray:
        return self.source.observed

    @property
    def residual_sd(self) -> float:
        """The residual sd of the least-squares fit, in working units."""
        return _sd(self.response, self.observed, self.design.shape[1])

    @cached_property
    def usual_sd(self) -> float:
        """The residual sd, unless a few huge values inflate it. Those bend the fit too, but not the series' changes."""
        changes = np.diff(self.source.series) / self.scale
        robust = [sd for sd in (robust_sd(self.response[self.observed]), robust_sd(changes)) if sd]
        return max(min(self.residual_sd, _ROBUST_SDS * min(robust, default=np.inf)), self.least_sd)

    @property
    def least_sd(self) -> float:
        """What the rounding of the values implies, in working units. No error's sd may fall below it."""
        return self.source.rounding_sd / self.scale

    def in_user_units(self, coefficients: np.ndarray) -> np.ndarray:
        """Working coefficients, (coefficient, ...), as those of the design's columns."""
        linear, constant = self.user_map[:, :-1], self.user_map[:, -1]
        return (np.tensordot(linear, coefficients, 1).T + constant).T


def coefficient_names(lags: int) -> list[str]:
    """The columns of `Regression.of`."""
    return Design(np.empty(0), Terms(lags)).names


def _sd(residuals: np.ndarray, observed: np.ndarray, columns: int) -> float:
    return float(np.sqrt(np.sum(residuals**2) / max(observed.sum() - columns, 1)))


def _widths(design: Design, response: np.ndarray) -> np.ndarray:
    """Factors that bring standardised predictors to the size of the lags, whatever the series' units."""
    kinds = [design.columns[place].kind for place in design.places("lag", "predictor")]
    return np.array([response.std() if kind == "predictor" else 1.0 for kind in kinds])


def _least_squares(rows: np.ndarray, response: np.ndarray, widths: np.ndarray) -> np.ndarray:
    return np.linalg.lstsq(rows * widths, response, rcond=None)[0] * widths


def _uncentring(design: Design, centres: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The affine map from working coefficients to uncentred ones. `centres` are (season, response and slopes)."""
    size, sloped = len(design.columns), design.places("lag", "predictor")
    uncentred = np.eye(size, size + 1)
    uncentred[sloped, -1] = slopes
    for season, place in enumerate(design.places("intercept", "season")):
        centre = centres[season] - centres[0] if season else centres[0]
        uncentred[place, sloped] = -centre[1:]
        uncentred[place, -1] = centre[0] - centre[1:] @ slopes
    return uncentred


def _fixed_prior(design: Design, prior: Prior, uncentred: np.ndarray) -> np.ndarray:
    """Each uncentred coefficient lies about 0."""
    usual = np.sqrt(prior.coefficient_variance)
    by_kind = {"intercept": usual, "lag": usual, "season": prior.wide_sd, "predictor": prior.wide_sd}
    sds = np.array([column.shrinkage or by_kind[column.kind] for column in design.columns])
    return uncentred * (usual / sds)[:, None]


def _standardising_prior(
    design: Design, prior: Prior, uncentred: np.ndarray, residual_sd: float, response_sd: float
) -> np.ndarray:
    """Slopes lie about 0. Each season's mean, at that season's average lags, lies about the sample's own.

    A prior on the intercept itself would be one on the slopes too, wherever the lags are far from 0.
    """
    assert prior.residual_sd is not None
    usual, means = np.sqrt(prior.coefficient_variance), design.places("intercept", "season")
    quantities = uncentred.copy()
    quantities[means] = np.eye(*uncentred.shape)[means]
    quantities[means, 0] = 1.0
    of_a_mean = usual * residual_sd / prior.residual_sd
    by_kind = {"intercept": of_a_mean, "season": of_a_mean, "lag": prior.slope_sd, "predictor": _WIDE * response_sd}
    sds = np.array([column.shrinkage or by_kind[column.kind] for column in design.columns])
    return quantities * (usual / sds.clip(min=np.finfo(float).tiny ** 0.5))[:, None]
