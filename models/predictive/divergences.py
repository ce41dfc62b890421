"""Score divergences: how much worse a forecast F scores than the truth G, on average over outcomes from G.

The truth is a `StudentT`, or any `Mixture`. Forecasts and truths broadcast against each other.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from chaincast.errors import ChaincastError
from chaincast.models.predictive import checks, integrals
from chaincast.models.predictive.distribution import Distribution, rows_of
from chaincast.models.predictive.mixture import Mixture
from chaincast.models.predictive.samples import NO_DENSITY, Empirical


def logs_divergence(forecast: Distribution, truth: Mixture) -> np.ndarray:
    """The Kullback-Leibler divergence ∫ g log(g/f), integrated in log space over the whole line.

    Args:
        forecast: A `Mixture`, `Kernel` or `Gaussian`.
        truth: A `StudentT` or any `Mixture`.

    Returns:
        The expected score less the truth's own, for each forecast and truth, broadcast together.

    >>> import chaincast as cc
    >>> round(float(cc.logs_divergence(cc.Mixture(1, 1), cc.Mixture(0, 1))), 9)
    0.5
    """
    shape, rows, truth_rows = _pairs(forecast, truth)
    if not isinstance(forecast, Mixture):
        raise ChaincastError(NO_DENSITY)
    values = integrals.kullback_leibler(forecast._components, rows, truth._components, truth_rows)
    return np.maximum(values, 0.0).reshape(shape)[()]


def crps_divergence(forecast: Distribution, truth: Mixture) -> np.ndarray:
    """The integrated squared difference of the CDFs, ∫ (F − G)².

    Args:
        forecast: A `Mixture`, `Empirical`, `Kernel` or `Gaussian`.
        truth: A `StudentT` or any `Mixture`.

    Returns:
        The expected score less the truth's own, for each forecast and truth, broadcast together.

    >>> import chaincast as cc
    >>> round(float(cc.crps_divergence(cc.Empirical([0]), cc.Mixture(0, 1))), 6)
    0.233695
    """
    shape, rows, truth_rows = _pairs(forecast, truth)
    if isinstance(forecast, Empirical) and forecast._weights is not None:
        # The truth's CRPS averaged over the draws, less the forecast's own ∫ F (1 − F).
        draws, weights, steps = forecast._draws[rows], forecast._weights[rows], forecast._steps[rows, 1:-1]
        at_draws = truth._crps(truth_rows.repeat(draws.shape[1]), draws.ravel()).reshape(draws.shape)
        values = (weights * at_draws).sum(axis=1) - (np.diff(draws) * steps * (1 - steps)).sum(axis=1)
    elif isinstance(forecast, Empirical):
        values = integrals.cramer_of_samples(forecast._draws, rows, truth._components, truth_rows)
    else:
        assert isinstance(forecast, Mixture)
        values = integrals.cramer_of_mixtures(forecast._components, rows, truth._components, truth_rows)
    return values.reshape(shape)[()]


def quantile_divergence(forecast: Distribution, truth: Mixture, level: ArrayLike) -> np.ndarray:
    """∫ (x − y) dG(y) from the true quantile to the forecast's, x (the paper's Section S3).

    Args:
        forecast: A `Mixture`, `Empirical`, `Kernel` or `Gaussian`.
        truth: A `StudentT` or any `Mixture`.
        level: τ, strictly between 0 and 1.

    Returns:
        The expected score less the truth's own, for each forecast and truth, broadcast together.

    >>> import chaincast as cc
    >>> round(float(cc.quantile_divergence(cc.Mixture(1, 1), cc.Mixture(0, 1), 0.5)), 6)
    0.184373
    """
    _pairs(forecast, truth)
    levels = checks.levels(level)
    own, true = np.broadcast_arrays(forecast.quantile(levels), truth.quantile(levels))
    rows = rows_of(truth, own.shape)
    own_distance, true_distance = (integrals.mean_distances(truth._components, rows, x.flatten()) for x in (own, true))
    # The quantile score is |x − y|/2 + (1/2 − τ)(x − y).
    return np.maximum((own_distance - true_distance).reshape(own.shape) / 2 + (0.5 - levels) * (own - true), 0.0)


def _pairs(forecast: Distribution, truth: Mixture) -> tuple[tuple[int, ...], np.ndarray, np.ndarray]:
    if not isinstance(forecast, Distribution) or not isinstance(truth, Mixture):
        raise ChaincastError(
            "a divergence compares a Mixture, Empirical, Kernel or Gaussian with a true StudentT or Mixture"
        )
    shape = checks.common_shape(forecasts=forecast.shape, truths=truth.shape)
    return shape, rows_of(forecast, shape), rows_of(truth, shape)
