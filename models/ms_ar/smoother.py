"""The forward-backward algorithm for a two-state Markov chain that starts from its stationary law."""

import math

import numpy as np

from chaincast.models.numerics.compiler import kernel

# Well above the smallest float, so that a running product of likelihoods needs a logarithm only now and then.
_TINY = 1e-150


@kernel
def smooth(log_densities: np.ndarray, stay: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """The log likelihood with the states summed out, and its gradients.

    `log_densities` is (period, state) and `stay` is (state,). The gradient with respect to the log densities is the
    probability of each state given all periods.
    """
    periods = len(log_densities)
    stay_first, stay_second, leave_first, leave_second = stay[0], stay[1], 1 - stay[0], 1 - stay[1]
    probability = np.empty((periods, 2))
    log_likelihood, product = 0.0, 1.0
    first, second = leave_second / (leave_first + leave_second), leave_first / (leave_first + leave_second)
    for t in range(periods):
        gap = log_densities[t, 1] - log_densities[t, 0]
        lesser = math.exp(-abs(gap))
        first, second = (first * lesser, second) if gap > 0 else (first, second * lesser)
        log_likelihood += max(log_densities[t, 0], log_densities[t, 1])
        product *= first + second
        if product < _TINY:
            log_likelihood, product = log_likelihood + math.log(product), 1.0
        probability[t, 0], probability[t, 1] = first, second = first / (first + second), second / (first + second)
        first, second = first * stay_first + second * leave_second, first * leave_first + second * stay_second

    by_stay = np.empty(2)
    by_stay[0] = by_stay[1] = 1 / (leave_first + leave_second)
    for t in range(periods - 2, -1, -1):
        first, second = probability[t, 0], probability[t, 1]
        to_first = probability[t + 1, 0] / (first * stay_first + second * leave_second)
        to_second = probability[t + 1, 1] / (first * leave_first + second * stay_second)
        by_stay[0] += first * (to_first - to_second)
        by_stay[1] += second * (to_second - to_first)
        probability[t, 0] = first * (stay_first * to_first + leave_first * to_second)
        probability[t, 1] = second * (leave_second * to_first + stay_second * to_second)
    by_stay[0] -= probability[0, 1] / leave_first
    by_stay[1] -= probability[0, 0] / leave_second
    return log_likelihood + math.log(product), probability, by_stay


def smooth_each(log_densities: np.ndarray, stay: np.ndarray) -> np.ndarray:
    """The first state's probability, (draw, period), from (draw, period, state) and (draw, state)."""
    return np.array([smooth(*draw)[1][:, 0] for draw in zip(log_densities, stay, strict=True)])
