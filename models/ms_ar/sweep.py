"""The Gibbs sweep of the paper's Appendix E: four conditional draws, for a group of chains at once."""

from typing import Any, NamedTuple

import numpy as np

from chaincast.models.conjugate import (
    Statistics,
    draw_regression,
    expand_squared_error,
    inner,
    record_coefficients,
    update_precision,
)
from chaincast.models.ms_ar.states import FilterRoom, count_moves, draw_path, likelihood_ratios
from chaincast.models.numerics.compiler import inlined, kernel
from chaincast.models.numerics.elementary import log
from chaincast.models.numerics.lanes import Floats, LaneArray, Mask, everywhere, record, where
from chaincast.models.numerics.variates import Stream, beta, uniform
from chaincast.models.products import sum_weighted


class Structure(NamedTuple):
    """What differs between the two states, and the Beta prior of staying in one."""

    switch_coefficients: bool
    switch_variance: bool
    stay: float
    leave: float


class Layout(NamedTuple):
    """The row of the draws at which each parameter starts. One that switches has its first state's rows first."""

    coefficients: int
    precision: int
    stay: int
    last_state: int
    rows: int

    @classmethod
    def of(cls, structure: Structure, columns: int) -> "Layout":
        precision = columns * (1 + structure.switch_coefficients)
        stay = precision + 1 + structure.switch_variance
        return cls(coefficients=0, precision=precision, stay=stay, last_state=stay + 2, rows=stay + 3)


class Chains(NamedTuple):
    """The state of a group of chains, in the regression's working coordinates, and room to compute in."""

    stream: Stream
    coefficients: Any  # (state, coefficient)
    precision: Any  # (state,)
    stay: Any  # (state,)
    path: Any  # (period,)
    sums: Any  # (state, statistic): along the path
    squared_error: Any  # (state, statistic): see `expand_squared_error`
    scratch: Any  # (statistic,)
    ratios: Any  # (period,)
    filter_room: FilterRoom

    @classmethod
    def empty(cls, stream: Stream, data: Statistics) -> "Chains":
        periods, statistics = data.products.shape
        return cls(
            stream,
            coefficients=LaneArray(2, len(data.user_map)),
            precision=LaneArray(2),
            stay=LaneArray(2),
            path=LaneArray(periods, dtype=bool),
            sums=LaneArray(2, statistics),
            squared_error=LaneArray(2, statistics),
            scratch=LaneArray(statistics),
            ratios=LaneArray(periods),
            filter_room=FilterRoom.empty(periods),
        )


@kernel
def run(
    chains: Chains, data: Statistics, structure: Structure, layout: Layout, burn_in: int, draws: np.ndarray
) -> None:
    """Sweep, and after the burn-in fill `draws`, (chain, row, draw)."""
    for draw in range(-burn_in, draws.shape[2]):
        draw_states(chains, data)
        draw_transitions(chains, structure)
        draw_coefficients(chains, data, structure)
        draw_precisions(chains, data, structure)
        last_state = relabel(chains, structure)
        if draw >= 0:
            _record(chains, data, structure, layout, draws, draw)
            record(draws, layout.last_state, draw, where(last_state, 1.0, 0.0))


@inlined
def draw_states(chains: Chains, data: Statistics) -> None:
    """The hidden states given all parameters."""
    precision, squared_error, log_ratio = chains.precision, chains.squared_error, chains.scratch
    for state in range(2):
        expand_squared_error(chains.coefficients[state], squared_error[state])
    for j in range(len(log_ratio)):
        log_ratio[j] = 0.5 * (precision[0] * squared_error[0, j] - precision[1] * squared_error[1, j])
    log_ratio[0] += 0.5 * log(precision[1] / precision[0])
    likelihood_ratios(log_ratio, data.blocks, chains.ratios)
    draw_path(chains.stream, chains.ratios, chains.stay, chains.filter_room, chains.path)
    sum_weighted(chains.path, data.blocks, chains.sums[1])
    for j in range(len(log_ratio)):
        chains.sums[0, j] = data.totals[j] - chains.sums[1, j]


@inlined
def draw_transitions(chains: Chains, structure: Structure) -> None:
    """The transition matrix given the states.

    The Dirichlet posterior ignores that the first state follows the matrix's stationary law, so it is a proposal.
    """
    stays_first, leaves_first, stays_second, leaves_second = count_moves(chains.path)
    first = beta(chains.stream, structure.stay + stays_first, structure.leave + leaves_first)
    second = beta(chains.stream, structure.stay + stays_second, structure.leave + leaves_second)
    current = _stationary(chains.path[0], chains.stay[0], chains.stay[1])
    accepted = uniform(chains.stream) * current < _stationary(chains.path[0], first, second)
    chains.stay[0], chains.stay[1] = where(accepted, first, chains.stay[0]), where(accepted, second, chains.stay[1])


@inlined
def draw_coefficients(chains: Chains, data: Statistics, structure: Structure) -> None:
    """The intercept and slopes given the states and precisions: generalised least squares."""
    gram, shared = chains.scratch, not structure.switch_coefficients
    for state in range(1 if shared else 2):
        for j in range(len(gram)):
            gram[j] = data.prior_products[j] + chains.precision[state] * chains.sums[state, j]
            if shared:
                gram[j] += chains.precision[1] * chains.sums[1, j]
        draw_regression(chains.stream, gram, chains.coefficients[state])
    if shared:
        for j in range(chains.coefficients.shape[1]):
            chains.coefficients[1, j] = chains.coefficients[0, j]


@inlined
def draw_precisions(chains: Chains, data: Statistics, structure: Structure) -> None:
    """The error precisions given the states and coefficients."""
    count = squared_errors = everywhere(0.0)
    for state in range(2):
        expand_squared_error(chains.coefficients[state], chains.squared_error[state])
        count += chains.sums[state, 0]
        squared_errors += inner(chains.squared_error[state], chains.sums[state])
        if structure.switch_variance or state == 1:
            current = chains.precision[state]
            chains.precision[state] = update_precision(chains.stream, data, count, squared_errors, current)
            count = squared_errors = everywhere(0.0)
    if not structure.switch_variance:
        chains.precision[0] = chains.precision[1]


@inlined
def relabel(chains: Chains, structure: Structure) -> Mask:
    """Put the volatile state first or, under one variance, the one with the lower mean. Returns the last state.

    The path itself is left as it is, since the next sweep starts by drawing a new one.
    """
    order = chains.precision if structure.switch_variance else chains.coefficients[:, 0]
    swapped = order[0] > order[1]
    _swap(swapped, chains.precision)
    _swap(swapped, chains.stay)
    for j in range(chains.coefficients.shape[1]):
        _swap(swapped, chains.coefficients[:, j])
    return chains.path[-1] ^ swapped


@inlined
def _swap(swapped: Mask, pair: Floats) -> None:
    pair[0], pair[1] = where(swapped, pair[1], pair[0]), where(swapped, pair[0], pair[1])


@inlined
def _stationary(state: Mask, stay_first: Floats, stay_second: Floats) -> Floats:
    return (1.0 - where(state, stay_first, stay_second)) / (2.0 - stay_first - stay_second)


@inlined
def _record(
    chains: Chains, data: Statistics, structure: Structure, layout: Layout, draws: np.ndarray, draw: int
) -> None:
    row = layout.coefficients
    for state in range(1 + structure.switch_coefficients):
        row = record_coefficients(draws, row, draw, data, chains.coefficients[state])
    for state in range(1 + structure.switch_variance):
        record(draws, layout.precision + state, draw, chains.precision[state] * (1 / data.scale**2))
    for state in range(2):
        record(draws, layout.stay + state, draw, chains.stay[state])
