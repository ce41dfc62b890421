"""The baseline: the same Gibbs sampler as one would first write it in numba, for one chain on one core."""

import time

import numba
import numpy as np

PRIOR_VARIANCE, SHAPE, RATE, STAY, LEAVE = 25.0, 1.5, 0.15, 8.0, 2.0


@numba.njit
def sample(y, sweeps, seed):
    """Draws of (intercept, slope, precisions, staying probabilities), volatile state first."""
    np.random.seed(seed)
    n = y.size - 1
    coefficients, precision, stay = np.zeros(2), np.array([0.1, 0.3]), np.array([0.8, 0.8])
    states, filtered, draws = np.zeros(n, np.int64), np.empty(n), np.empty((sweeps, 6))
    for sweep in range(sweeps):
        draw_states(y, coefficients, precision, stay, filtered, states)
        draw_transitions(states, stay)
        draw_coefficients(y, states, precision, coefficients)
        draw_precisions(y, states, coefficients, precision)
        if precision[0] > precision[1]:
            precision[0], precision[1], stay[0], stay[1] = precision[1], precision[0], stay[1], stay[0]
        for j in range(2):
            draws[sweep, j], draws[sweep, 2 + j], draws[sweep, 4 + j] = coefficients[j], precision[j], stay[j]
    return draws


@numba.njit
def draw_states(y, coefficients, precision, stay, filtered, states):
    root = np.sqrt(precision)
    predicted = (1 - stay[1]) / (2 - stay[0] - stay[1])
    for t in range(states.size):
        error = y[t + 1] - coefficients[0] - coefficients[1] * y[t]
        first = predicted * root[0] * np.exp(-0.5 * precision[0] * error * error)
        second = (1 - predicted) * root[1] * np.exp(-0.5 * precision[1] * error * error)
        filtered[t] = first / (first + second)
        predicted = filtered[t] * stay[0] + (1 - filtered[t]) * (1 - stay[1])
    states[-1] = np.random.random() > filtered[-1]
    for t in range(states.size - 2, -1, -1):
        first = filtered[t] * (stay[0] if states[t + 1] == 0 else 1 - stay[0])
        second = (1 - filtered[t]) * (1 - stay[1] if states[t + 1] == 0 else stay[1])
        states[t] = np.random.random() > first / (first + second)


@numba.njit
def draw_transitions(states, stay):
    moves = np.zeros((2, 2))
    for t in range(1, states.size):
        moves[states[t - 1], states[t]] += 1
    first = np.random.beta(STAY + moves[0, 0], LEAVE + moves[0, 1])
    second = np.random.beta(STAY + moves[1, 1], LEAVE + moves[1, 0])
    proposed = (1 - (second if states[0] == 0 else first)) / (2 - first - second)
    current = (1 - stay[1 - states[0]]) / (2 - stay[0] - stay[1])
    if np.random.random() * current < proposed:
        stay[0], stay[1] = first, second


@numba.njit
def draw_coefficients(y, states, precision, coefficients):
    a = c = 1 / PRIOR_VARIANCE
    b = u = v = 0.0
    for t in range(states.size):
        weight = precision[states[t]]
        a, b, c = a + weight, b + weight * y[t], c + weight * y[t] * y[t]
        u, v = u + weight * y[t + 1], v + weight * y[t] * y[t + 1]
    remainder = c - b * b / a
    coefficients[1] = (v - b * u / a) / remainder + np.random.normal() / np.sqrt(remainder)
    coefficients[0] = (u - b * coefficients[1]) / a + np.random.normal() / np.sqrt(a)


@numba.njit
def draw_precisions(y, states, coefficients, precision):
    counts, squares = np.zeros(2), np.zeros(2)
    for t in range(states.size):
        counts[states[t]] += 1
        squares[states[t]] += (y[t + 1] - coefficients[0] - coefficients[1] * y[t]) ** 2
    for state in range(2):
        precision[state] = np.random.gamma(SHAPE + counts[state] / 2, 1 / (RATE + squares[state] / 2))


def seconds_for_study(samples, sweeps_per_origin, timed_sweeps):
    """Time `timed_sweeps` on every origin's own sample, and scale up: a sweep's cost does not change along a chain."""
    sample(samples[0], 1, 0)
    start = time.perf_counter()
    for seed, series in enumerate(samples):
        sample(series, timed_sweeps, seed)
    return (time.perf_counter() - start) * sweeps_per_origin / timed_sweeps
