"""The likelihood of `smooth`, by a Kalman filter that withstands outliers.

Each period the slope and the drift fade, and both are added to the level. The value is the level plus its season plus
an error, and shares of that same error move the level, the slope and the season. The filter carries the state's mean
and covariance, and so integrates out the first state and the errors in gaps. Three rules make it robust:

- Given the past, a value is Student t about the filter's forecast.
- The errors' squared scale follows the t's score, which is bounded, as in Harvey and Chakravarty's Beta-t-GARCH.
- An outlier is taken for a shift of the level and a passing error in equal parts, so the slope and the seasons hardly
  move. The level is then very uncertain, and the next value settles it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from chaincast.models.ar_sv.volatility import DEGREES_OF_FREEDOM
from chaincast.models.numerics.compiler import inlined
from chaincast.models.numerics.elementary import exp, log, maximum
from chaincast.models.numerics.lanes import Floats, LaneArray, anywhere, everywhere
from chaincast.models.smooth.parameters import Parameters, SmoothingPrior

LEVEL, SLOPE, DRIFT, FIRST_SEASON = range(4)  # places in the state

_OUTLYING_SCALES = 4  # beyond which an error is more and more an outlier
_VAGUE = 1e3  # the first level's sd, in units of the noise: as good as flat


class Series(NamedTuple):
    """The values that the filter sees, (period,). The first one is not a gap."""

    values: np.ndarray  # NaN in gaps
    logs: bool  # whether they are the logs of positive values, which get a Box-Cox transform
    least_sds: np.ndarray  # what rounding implies for each of these values. No scale falls below it.


class State(NamedTuple):
    """What the filter knows after a period."""

    mean: Any  # (place,)
    covariance: Any  # (place, place), the lower triangle
    squared_scale: Any  # (1,)
    link: Any  # (place,): room for the state's covariance with the coming value

    @classmethod
    def empty(cls, per_year: int) -> "State":
        size = FIRST_SEASON + per_year
        return cls(LaneArray(size), LaneArray(size, size), LaneArray(1), LaneArray(size))


@inlined
def start(state: State, parameters: Parameters, prior: SmoothingPrior) -> None:
    """Set the state to its prior. The seasons sum to zero."""
    for i in range(len(state.mean)):
        state.mean[i] = everywhere(0.0)
        for j in range(i + 1):
            share = (i == j) - 1 / prior.per_year if j >= FIRST_SEASON else 0.0
            state.covariance[i, j] = share * parameters.season_sd * parameters.season_sd
    state.squared_scale[0] = parameters.first_scale * parameters.first_scale
    state.covariance[LEVEL, LEVEL] = everywhere((_VAGUE * prior.noise) ** 2)
    state.covariance[SLOPE, SLOPE] = maximum(state.squared_scale[0], prior.least_slope_sd**2)
    state.covariance[DRIFT, DRIFT] = everywhere(prior.drift_sd**2)


@inlined
def log_likelihood(state: State, parameters: Parameters, fade: float, series: Series) -> Floats:
    """Take the state through the series. Return the log density of its values given the first, up to a constant."""
    per_year, power = len(state.mean) - FIRST_SEASON, parameters.power
    inverse_power = 1.0 / power
    result, squared_scale = everywhere(0.0), state.squared_scale[0]
    for t in range(len(series.values)):
        season = FIRST_SEASON + t % per_year
        _advance(state, parameters.damping, fade)
        variance = _add_error(state, parameters, season, squared_scale)
        if math.isnan(series.values[t]):
            continue
        value, least_sd = everywhere(series.values[t]), everywhere(series.least_sds[t])
        log_jacobian = everywhere(0.0)
        if series.logs:
            log_jacobian = power * value
            jacobian = exp(log_jacobian)
            value, least_sd = (jacobian - 1.0) * inverse_power, jacobian * least_sd
        error = value - state.mean[LEVEL] - state.mean[season]
        _observe(state, error, variance)
        if t > 0:
            inverse = 1.0 / (DEGREES_OF_FREEDOM * variance + error * error)
            squared_density = inverse
            for _ in range(DEGREES_OF_FREEDOM):
                squared_density *= variance * inverse
            result += log_jacobian + 0.5 * log(squared_density)
            score = (DEGREES_OF_FREEDOM + 1) * error * error * inverse - 1.0
            squared_scale = maximum(squared_scale * (1.0 + parameters.kappa * score), least_sd * least_sd)
    state.squared_scale[0] = squared_scale
    return result


@inlined
def _advance(state: State, damping: Floats, fade: float) -> None:
    """Damp the slope and fade the drift, and then add both to the level."""
    mean, covariance = state.mean, state.covariance
    mean[SLOPE] *= damping
    mean[DRIFT] *= fade
    mean[LEVEL] += mean[SLOPE] + mean[DRIFT]
    for season in range(FIRST_SEASON, len(mean)):
        covariance[season, SLOPE] *= damping
        covariance[season, DRIFT] *= fade
        covariance[season, LEVEL] += covariance[season, SLOPE] + covariance[season, DRIFT]
    covariance[SLOPE, SLOPE] *= damping * damping
    covariance[DRIFT, SLOPE] *= damping * fade
    covariance[DRIFT, DRIFT] *= fade * fade
    with_slope, with_drift = damping * covariance[SLOPE, LEVEL], fade * covariance[DRIFT, LEVEL]  # of the old level
    covariance[SLOPE, LEVEL] = with_slope + covariance[SLOPE, SLOPE] + covariance[DRIFT, SLOPE]
    covariance[DRIFT, LEVEL] = with_drift + covariance[DRIFT, SLOPE] + covariance[DRIFT, DRIFT]
    covariance[LEVEL, LEVEL] += with_slope + with_drift + covariance[SLOPE, LEVEL] + covariance[DRIFT, LEVEL]


@inlined
def _add_error(state: State, parameters: Parameters, season: int, squared_scale: Floats) -> Floats:
    """Let this period's error, still unknown, move the state. Fill `link`, and return the value's variance."""
    covariance, link = state.covariance, state.link
    for i in range(len(link)):
        link[i] = covariance[i, LEVEL] + covariance[max(i, season), min(i, season)]
    variance = maximum(link[LEVEL] + link[season], 0.0) + squared_scale
    places, shares = (LEVEL, SLOPE, season), (parameters.alpha, parameters.beta, parameters.gamma)
    for i in range(len(places)):
        link[places[i]] += shares[i] * squared_scale
        for j in range(i + 1):
            covariance[places[i], places[j]] += shares[i] * shares[j] * squared_scale
    return variance


@inlined
def _observe(state: State, error: Floats, variance: Floats) -> None:
    """Kalman's update. Half of an outlier's excess variance is given to the level, and half to the value alone."""
    square, bound = error * error, _OUTLYING_SCALES**2 * variance
    if anywhere(square > bound):
        share = 1.0 - bound / maximum(square, bound)
        excess = share * share * square  # a sharper onset would give the posterior several modes
        state.covariance[LEVEL, LEVEL] += 0.5 * excess
        state.link[LEVEL] += 0.5 * excess
        variance += excess
    precision = 1.0 / variance
    for i in range(len(state.mean)):
        gain = state.link[i] * precision
        state.mean[i] += gain * error
        for j in range(i + 1):
            state.covariance[i, j] -= gain * state.link[j]
