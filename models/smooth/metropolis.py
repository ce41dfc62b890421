"""Metropolis-Hastings for the parameters of `smooth`, with the states integrated out.

A multivariate t is fitted to the posterior during the burn-in, and is fixed from then on. A proposal is an independent
draw from it, which jumps between modes, or a Crank-Nicolson step of random length, which explores where the t fits
badly. Both are reversible for the t, and so they share one acceptance ratio.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from chaincast.models.numerics.compiler import inlined, kernel
from chaincast.models.numerics.elementary import exp, log, maximum
from chaincast.models.numerics.lanes import Floats, LaneArray, Mask, everywhere, record, where
from chaincast.models.numerics.variates import Stream, gamma, normal, uniform
from chaincast.models.smooth.kalman import FIRST_SEASON, Series, State, log_likelihood, start
from chaincast.models.smooth.parameters import COORDINATES, SmoothingPrior, parameters_at

# The rows of the draws: the parameters, the newest scale, and from there on the newest state.
SCALE_ROW, STATE_ROW = COORDINATES, COORDINATES + 1

_DEGREES = 4.0  # of the proposal's t
_STAGES = 8  # of the burn-in. The t is fitted anew after each.
_SHORTEST_STEP = 0.15  # as a share of the t's spread
_INDEPENDENT = 0.2, 0.6  # the share of independent draws while the chains still travel, and afterwards
_WIDER = 1.1  # a t that is too narrow leaves a chain stuck in the tails
_LEAST_VARIANCE = 1e-6  # of each coordinate under the t, however little the chains have moved


class Proposal(NamedTuple):
    """A multivariate t, and the share of proposals that are `independent` draws from it."""

    centre: np.ndarray
    factor: np.ndarray  # Cholesky's, of its scale matrix
    independent: float


class Position(NamedTuple):
    """The coordinates of the parameters, (coordinate,), and the state that the filter reaches with them."""

    point: Any
    state: State  # whose covariance is replaced by its Cholesky factor


class Chains(NamedTuple):
    """Where the chains are, and room to compute in."""

    stream: Stream
    current: Position
    proposed: Position
    whitened: Any  # (coordinate,)
    noise: Any  # (place in the state,)

    @classmethod
    def at(cls, stream: Stream, point: np.ndarray, per_year: int) -> "Chains":
        """Chains that start from a point, (coordinate, lane)."""
        current, proposed = (Position(LaneArray(COORDINATES), State.empty(per_year)) for _ in range(2))
        current.point.values[:] = point
        return cls(stream, current, proposed, LaneArray(COORDINATES), LaneArray(FIRST_SEASON + per_year))


@register_jitable
def _draws_per_step(per_year: int) -> int:
    """A pass of the filter is dear with twelve seasons. Draws that share parameters still differ in their states."""
    return max(per_year // 4, 1)


def burn_in(chains: Chains, series: Series, prior: SmoothingPrior, draws: int) -> Proposal:
    """Move the chains for as long as so many draws would, and return the proposal that all lanes' points suggest."""
    proposal = Proposal(np.zeros(COORDINATES), np.eye(COORDINATES), _INDEPENDENT[0])
    visited = LaneArray(math.ceil(draws / (_draws_per_step(prior.per_year) * _STAGES)), COORDINATES)
    history: list[np.ndarray] = []
    for stage in range(_STAGES if draws else 0):
        run(chains, series, prior, proposal, visited, np.empty((0, 0, 0)))
        history.extend(visited.values.copy())
        points = np.hstack(history[len(history) // 2 :])  # (coordinate, step and lane)
        factor = _WIDER * np.linalg.cholesky(np.cov(points) + _LEAST_VARIANCE * np.eye(COORDINATES))
        proposal = Proposal(points.mean(axis=1), factor, _INDEPENDENT[stage >= _STAGES // 2])
    return proposal


@kernel
def run(
    chains: Chains, series: Series, prior: SmoothingPrior, proposal: Proposal, visited: Any, draws: np.ndarray
) -> None:
    """Fill `visited`, (step, coordinate), with the chains' points. Then go on, and fill `draws`, (chain, row, draw)."""
    current, proposed = chains.current, chains.proposed
    weight, repeats = everywhere(-math.inf), _draws_per_step(prior.per_year)
    for i in range(COORDINATES):  # step −1 proposes the start itself, and so finds its weight and its state
        proposed.point[i] = current.point[i]
    for step in range(-1, len(visited) + math.ceil(draws.shape[2] / repeats)):
        if step >= 0:
            _propose(chains, proposal)
        proposed_weight = _weigh(chains, series, prior, proposal)
        accepted = log(uniform(chains.stream)) < proposed_weight - weight
        weight = where(accepted, proposed_weight, weight)
        _accept(accepted, proposed, current)
        if step >= len(visited):
            first = (step - len(visited)) * repeats
            _record(chains, prior, draws, first, min(first + repeats, draws.shape[2]))
        elif step >= 0:
            for i in range(COORDINATES):
                visited[step, i] = current.point[i]


@inlined
def _propose(chains: Chains, proposal: Proposal) -> None:
    """Draw the t's scale given the current point, and take a step that keeps the normal of that scale."""
    stream, whitened, point = chains.stream, chains.whitened, chains.proposed.point
    afresh = uniform(stream) < proposal.independent
    rate = 0.5 * (_DEGREES + where(afresh, 0.0, _whiten(chains.current.point, proposal, whitened)))
    scale = math.sqrt(rate / gamma(stream, 0.5 * (_DEGREES + where(afresh, 0.0, COORDINATES))))
    length = where(afresh, 1.0, exp(math.log(_SHORTEST_STEP) * uniform(stream)))
    kept = math.sqrt(abs(1.0 - length * length))
    for i in range(COORDINATES):
        whitened[i] = kept * whitened[i] + length * scale * normal(stream)
        point[i] = everywhere(proposal.centre[i])
        for j in range(i + 1):
            point[i] += proposal.factor[i, j] * whitened[j]


@inlined
def _weigh(chains: Chains, series: Series, prior: SmoothingPrior, proposal: Proposal) -> Floats:
    """The log of the posterior's density over the t's, at the proposed point. Its state is left ready to draw from."""
    point, state = chains.proposed
    parameters = parameters_at(point, prior)
    start(state, parameters, prior)
    weight = log_likelihood(state, parameters, prior.fade, series)
    _factorise(state.covariance)
    for i in range(COORDINATES):
        weight -= 0.5 * point[i] * point[i]
    return weight + 0.5 * (_DEGREES + COORDINATES) * log(_DEGREES + _whiten(point, proposal, chains.whitened))


@inlined
def _whiten(point: Floats, proposal: Proposal, whitened: Floats) -> Floats:
    """Fill `whitened` with the point as the t sees it, and return its squared length."""
    squared_length = everywhere(0.0)
    for i in range(COORDINATES):
        rest = point[i] - proposal.centre[i]
        for j in range(i):
            rest -= proposal.factor[i, j] * whitened[j]
        whitened[i] = rest * (1 / proposal.factor[i, i])
        squared_length += whitened[i] * whitened[i]
    return squared_length


@inlined
def _factorise(matrix: Floats) -> None:
    """Cholesky's factor, in place. The data pin some states down exactly, and their columns are zero."""
    for j in range(len(matrix)):
        negligible = 1e-6 * abs(matrix[j, j]) + 1e-300
        for i in range(j, len(matrix)):
            for k in range(j):
                matrix[i, j] -= matrix[i, k] * matrix[j, k]
        inverse = where(matrix[j, j] > negligible, 1.0 / math.sqrt(maximum(matrix[j, j], negligible)), 0.0)
        for i in range(j, len(matrix)):
            matrix[i, j] *= inverse


@inlined
def _accept(accepted: Mask, proposed: Position, current: Position) -> None:
    new, old = proposed.state, current.state
    for i in range(COORDINATES):
        current.point[i] = where(accepted, proposed.point[i], current.point[i])
    old.squared_scale[0] = where(accepted, new.squared_scale[0], old.squared_scale[0])
    for i in range(len(old.mean)):
        old.mean[i] = where(accepted, new.mean[i], old.mean[i])
        for j in range(i + 1):
            old.covariance[i, j] = where(accepted, new.covariance[i, j], old.covariance[i, j])


@inlined
def _record(chains: Chains, prior: SmoothingPrior, draws: np.ndarray, first: int, end: int) -> None:
    """Give the draws from `first` to `end` the current parameters, and each a state from the filter's normal."""
    point, state = chains.current
    parameters, scale = parameters_at(point, prior), math.sqrt(state.squared_scale[0])
    for draw in range(first, end):
        for i in range(COORDINATES):
            record(draws, i, draw, parameters[i])
        record(draws, SCALE_ROW, draw, scale)
        for i in range(len(state.mean)):
            chains.noise[i], value = normal(chains.stream), state.mean[i]
            for j in range(i + 1):
                value += state.covariance[i, j] * chains.noise[j]
            record(draws, STATE_ROW + i, draw, value)
