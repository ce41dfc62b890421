"""Forecasts of an autoregression whose future coefficients and error variances are given."""

from collections.abc import Callable, Iterator

import numpy as np

from chaincast.models.contract import Request

# For one chain, period after period: the coefficients, (1 + lags, draw), and the error variance, (draw,).
Future = Iterator[tuple[np.ndarray, np.ndarray]]


def project(series: np.ndarray, request: Request, future: Callable[[int], Future]) -> tuple[np.ndarray, np.ndarray]:
    """Conditional means and sds, (horizon, chain, draw), given each chain's simulated `future`."""
    means, sds = np.empty((2, len(request.horizons), request.chains, request.draws))
    for chain in range(request.chains):
        steps = zip(range(1, max(request.horizons) + 1), _moments(series[-request.lags :], future(chain)), strict=False)
        for horizon, (mean, variance) in steps:
            if horizon in request.horizons:
                index = request.horizons.index(horizon)
                means[index, chain], sds[index, chain] = mean, np.sqrt(variance)
    return means, sds


def _moments(last_values: np.ndarray, future: Future) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The exact mean and variance of each coming value: those in between are integrated out, not simulated."""
    lags = last_values.size
    means = list(last_values[::-1])
    covariance: list[list[np.ndarray]] = []  # of the lags that are themselves forecasts, newest first
    for (intercept, *slopes), error_variance in future:
        mean = sum(map(np.multiply, slopes, means), intercept)
        with_lags = [sum(map(np.multiply, slopes, row), np.zeros(())) for row in covariance]
        variance = sum(map(np.multiply, slopes, with_lags), error_variance)
        yield mean, variance
        means = [mean, *means][:lags]
        older = ([cross, *row] for cross, row in zip(with_lags, covariance, strict=True))
        covariance = [row[:lags] for row in ([variance, *with_lags], *older)][:lags]
