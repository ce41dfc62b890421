"""The parameters of `smooth` and their prior. The sampler sees each parameter as a standard normal coordinate."""

from typing import NamedTuple

from chaincast.models.numerics.compiler import inlined
from chaincast.models.numerics.elementary import exp, log, maximum, normal_pdf_cdf
from chaincast.models.numerics.lanes import Floats

_LARGEST_KAPPA = 0.15
_LEAST_POWER = 1e-3  # (xᵖ − 1)/p loses its digits as p nears 0
_SEASON_SPREAD = 1.5  # the sd of log `season_sd`: wide, so that the data decide whether there are seasons


class Parameters(NamedTuple):
    """One value of each parameter for each lane or draw. Sds and scales are those of the transformed values."""

    alpha: Floats  # the share of an error that moves the level
    beta: Floats  # the share that moves the slope
    gamma: Floats  # the share that moves the error's own season
    damping: Floats  # the share of the slope that lasts into the next period
    power: Floats  # of the Box-Cox transform
    kappa: Floats  # the weight of the newest error in the next squared scale
    first_scale: Floats  # of the errors
    season_sd: Floats  # of the first seasons


COORDINATES = len(Parameters._fields)


class SmoothingPrior(NamedTuple):
    """The part of the prior that follows the series, in the units of its transformed values."""

    per_year: int
    seasonal: bool  # whether there may be seasons
    noise: float  # the prior median of the first scale and of the seasons' sd
    least_slope_sd: float  # the first slope's sd is the first scale, or this if that is more
    drift_sd: float
    fade: float  # the share of the drift that lasts into the next period


@inlined
def parameters_at(point: Floats, prior: SmoothingPrior) -> Parameters:
    """The parameters at a point, (coordinate,). They follow their prior if its coordinates are standard normal."""
    seasonal = 1.0 if prior.seasonal else 0.0
    alpha = 1.0 - _beta(-point[0], 1.0 if prior.per_year > 1 else 2.0)  # more of a whole year's error lasts
    return Parameters(
        alpha,
        alpha * _beta(point[1], 4.0),
        (1.0 - alpha) * _beta(point[2], 2.0) * seasonal,
        _beta(point[3], 1.0),
        maximum(_beta(point[4], 1.0), _LEAST_POWER),
        _LARGEST_KAPPA * _beta(point[5], 2.0),
        prior.noise * exp(point[6]),
        prior.noise * exp(_SEASON_SPREAD * point[7]) * seasonal,
    )


@inlined
def _beta(normal: Floats, b: float) -> Floats:
    """The Beta(1, b) variate that has the same rank as a standard normal one."""
    above = maximum(normal_pdf_cdf(-normal)[1], 1e-300)
    return 1.0 - exp(log(above) * (1 / b))
