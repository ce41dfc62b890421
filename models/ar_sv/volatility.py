"""Update a whole path of log variances at once, with the variance of its steps, exactly, under Student-t errors.

This is the auxiliary gradient sampler of Titsias and Papaspiliopoulos (2018). Each period gets a normal
pseudo-observation of its log variance, pushed along the likelihood's gradient. A Kalman filter and a backward draw
combine these with the random-walk prior into a proposal, and a Metropolis-Hastings step corrects for the rest.
Here the pseudo-observations also allow for the likelihood's usual curvature, so that a normal likelihood would leave
nothing to correct. That doubles the effective draws, and more on a long series.

Given the path, its step variance can hardly move. So it also moves given the pseudo-observations, with the path
integrated out. That move is reversible for their posterior, and so leaves the correction as it is.

What is computed for each period is in single precision, and the log densities are summed in double.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from chaincast.models.numerics.compiler import inlined
from chaincast.models.numerics.elementary import (
    Product,
    empty_product,
    exp,
    exp2_within,
    log,
    log_of_product,
    maximum,
    minimum,
    multiply,
)
from chaincast.models.numerics.lanes import Floats, LaneArray, Singles, double, everywhere, single, where
from chaincast.models.numerics.variates import Stream, fill_uniform, normal, two_normals, uniform

DEGREES_OF_FREEDOM = 5
_TAIL_POWER = (DEGREES_OF_FREEDOM + 1) / 2

# The blur is how vaguely a pseudo-observation recalls the current log variance, as a variance. It is this times
# n^(−1/3), the scaling of Langevin proposals, and is drawn afresh each sweep over a range of e^2, so that smooth and
# rough paths alike get steps that suit them without tuning.
_LARGEST_BLUR = 10.0
# Fisher's information on a log variance, in one Student-t error.
_CURVATURE = DEGREES_OF_FREEDOM / (2 * (DEGREES_OF_FREEDOM + 3))
# The sd of a proposal for the log step variance: about that of its prior.
_STEP_VARIANCE_JUMP = 0.7
# Variances are measured against the prior's first one, and kept within 2 to this power of it, either way. That is a
# factor of a billion in an sd, and leaves room for a squared error in single precision.
_RANGE_IN_BITS = 60.0


class VolatilityPrior(NamedTuple):
    """The first log variance is normal; the variance of its steps is scaled inverse chi-squared.

    While the path is below `floor`, the errors have the log variance `floor`.
    """

    start_mean: float
    start_variance: float = 4.0
    step_degrees: float = 5.0
    step_scale: float = 0.035
    floor: float = -math.inf


class Filtered(NamedTuple):
    """A Kalman filter's mean and variance of each period's log variance, given the pseudo-observations so far."""

    mean: Any
    variance: Any


class Filter(NamedTuple):
    """The Kalman filter after a period, under one variance of the steps."""

    step: Singles
    mean: Singles
    variance: Singles
    coming_variance: Singles  # of the next period's log variance
    deviance: Floats  # of the prior of `step`, and of the standardised errors so far
    precisions: Product  # of those errors


class Path(NamedTuple):
    """The log variances, the errors that they explain, and room for a proposal. Each is (period,), of `Singles`.

    Variances and squared errors are measured against the prior's first variance.
    """

    log_variance: Any
    variance: Any  # follows `log_variance`, once `set_variances` has been called
    squared_errors: Any
    pseudo: Any
    shocks: Any  # the standard normals of the backward draw
    proposal: Any
    proposed_variance: Any
    uniforms: Any  # two for each period
    if_step_stays: Filtered
    if_step_moves: Filtered

    @classmethod
    def empty(cls, periods: int) -> "Path":
        def room(size: int = periods) -> LaneArray:
            return LaneArray(size, dtype=np.float32)

        filters = Filtered(room(), room()), Filtered(room(), room())
        return cls(room(), room(), room(), room(), room(), room(), room(), room(2 * periods), *filters)


@inlined
def draw_log_variances(stream: Stream, path: Path, observed: Any, prior: VolatilityPrior, step: Floats) -> Floats:
    """Move the log variances given the errors, and return the variance of a `step`, which moves with them."""
    current, pseudo, proposal = path.log_variance, path.pseudo, path.proposal
    blur = single(_LARGEST_BLUR * len(current) ** (-1 / 3) * exp(-2.0 * uniform(stream)))
    noise = 1.0 / (1.0 / blur + _CURVATURE)  # the variance that the filter gives a pseudo-observation
    scatter = noise / math.sqrt(blur)  # the sd with which it is drawn
    fill_uniform(stream, path.uniforms)
    for t in range(len(current)):
        error, path.shocks[t] = two_normals(path.uniforms[2 * t], path.uniforms[2 * t + 1])
        pseudo[t] = scatter * error

    log_ratio, spreads = everywhere(0.0), empty_product()
    for t in range(len(current)):
        value, spread, gradient = _likelihood(current[t], path.variance[t], path.squared_errors[t], observed[t], prior)
        pseudo[t] += current[t] + noise * gradient
        log_ratio -= _log_weight(value, gradient, pseudo[t] - current[t], noise, scatter)
        spreads = multiply(spreads, spread)
    log_ratio += _TAIL_POWER * log_of_product(spreads)

    proposed_step = _propose(stream, path, prior, step, noise)
    set_variances(proposal, prior, path.proposed_variance)
    variance, spreads = path.proposed_variance, empty_product()
    for t in range(len(current)):
        value, spread, gradient = _likelihood(proposal[t], variance[t], path.squared_errors[t], observed[t], prior)
        log_ratio += _log_weight(value, gradient, pseudo[t] - proposal[t], noise, scatter)
        spreads = multiply(spreads, spread)
    log_ratio -= _TAIL_POWER * log_of_product(spreads)

    accepted = log(uniform(stream)) < log_ratio
    for t in range(len(current)):
        current[t] = where(accepted, proposal[t], current[t])
        path.variance[t] = where(accepted, variance[t], path.variance[t])
    return where(accepted, proposed_step, step)


@inlined
def set_variances(log_variances: Singles, prior: VolatilityPrior, variances: Singles) -> None:
    for t in range(len(variances)):
        variances[t] = exp2_within(_relative(log_variances[t], prior) * (1 / math.log(2)), _RANGE_IN_BITS)


@inlined
def _relative(log_variance: Singles, prior: VolatilityPrior) -> Singles:
    """The log variance that an error has, less the prior's first."""
    return minimum(maximum(log_variance - prior.start_mean, _relative_floor(prior)), _RANGE_IN_BITS * math.log(2))


@inlined
def _relative_floor(prior: VolatilityPrior) -> float:
    return max(prior.floor - prior.start_mean, -_RANGE_IN_BITS * math.log(2))


@inlined
def _likelihood(
    log_variance: Singles, variance: Singles, squared_error: Singles, observed: float, prior: VolatilityPrior
) -> tuple[Singles, Singles, Singles]:
    """One Student-t error's `value` and `spread`, and the derivative of its log density by the log variance.

    Up to a constant that log density is value − _TAIL_POWER · log(spread). The caller takes one log of all spreads.
    """
    relative, power = _relative(log_variance, prior), _TAIL_POWER - 0.5 * observed
    spread = variance + squared_error * (1 / DEGREES_OF_FREEDOM)
    gradient = where(relative > _relative_floor(prior), power - _TAIL_POWER * variance / spread, 0.0)
    return power * relative, spread, gradient


@inlined
def _log_weight(value: Singles, gradient: Singles, offset: Singles, noise: Singles, scatter: Singles) -> Floats:
    """One period's log of the target's density over the proposal's. Its pseudo-observation lies `offset` above it."""
    error = (offset - noise * gradient) * (1.0 / scatter)
    return double(value - 0.5 * (error * error - offset * offset * (1.0 / noise)))


@inlined
def _propose(stream: Stream, path: Path, prior: VolatilityPrior, step: Floats, noise: Singles) -> Floats:
    """Given the pseudo-observations alone, move the step variance by a Metropolis step, and draw a path backwards."""
    other, stays, moves = step * exp(_STEP_VARIANCE_JUMP * normal(stream)), path.if_step_stays, path.if_step_moves
    staying, moving = _first_state(prior, step), _first_state(prior, other)
    for t in range(len(path.pseudo)):  # side by side, so that one filter computes while the other waits for a division
        staying, moving = _observe(staying, path.pseudo[t], noise), _observe(moving, path.pseudo[t], noise)
        stays.mean[t], stays.variance[t] = staying.mean, staying.variance
        moves.mean[t], moves.variance[t] = moving.mean, moving.variance
    moved = log(uniform(stream)) < _log_posterior(moving) - _log_posterior(staying)
    step = where(moved, other, step)

    value = single(everywhere(0.0))
    for t in range(len(path.proposal) - 1, -1, -1):
        mean, variance = where(moved, moves.mean[t], stays.mean[t]), where(moved, moves.variance[t], stays.variance[t])
        if t < len(path.proposal) - 1:
            pull = variance / (variance + single(step))
            mean, variance = mean + pull * (value - mean), pull * single(step)
        path.proposal[t] = value = mean + math.sqrt(variance) * path.shocks[t]
    return step


@inlined
def _first_state(prior: VolatilityPrior, step: Floats) -> Filter:
    mean, variance = single(everywhere(prior.start_mean)), single(everywhere(prior.start_variance))
    deviance = prior.step_degrees * (log(step) + prior.step_scale / step)
    return Filter(single(step), mean, variance, variance, deviance, empty_product())


@inlined
def _observe(before: Filter, pseudo: Singles, noise: Singles) -> Filter:
    error, precision = pseudo - before.mean, 1.0 / (before.coming_variance + noise)
    gain = before.coming_variance * precision
    return Filter(
        before.step,
        before.mean + gain * error,
        gain * noise,
        gain * noise + before.step,
        before.deviance + double(error * error * precision),
        multiply(before.precisions, precision),
    )


@inlined
def _log_posterior(last: Filter) -> Floats:
    """The log posterior density of the log step variance, up to a constant."""
    return 0.5 * (log_of_product(last.precisions) - last.deviance)
