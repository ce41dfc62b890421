"""Proper scoring rules. Lower is better, outcomes broadcast against the forecasts, and a NaN outcome scores NaN."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import ArrayLike

from chaincast.errors import ChaincastError
from chaincast.models.predictive import checks
from chaincast.models.predictive.distribution import Distribution
from chaincast.models.predictive.labelled import in_order


def logs(forecast: Distribution, outcome: ArrayLike) -> np.ndarray:
    """The logarithmic score, −log f(y) (Good 1952). An `Empirical` forecast has none.

    Args:
        forecast: A `Mixture`, `Kernel` or `Gaussian`.
        outcome: What was observed.

    Returns:
        A score for each forecast and outcome, broadcast together. Lower is better.

    >>> import chaincast as cc
    >>> round(float(cc.logs(cc.Mixture([0, 1], [1, 1]), 40)), 6)
    762.112086
    """
    return -_checked(forecast).logpdf(outcome)


def crps(forecast: Distribution, outcome: ArrayLike) -> np.ndarray:
    """The continuous ranked probability score, ∫ (F(z) − 1{z ≥ y})² dz (Matheson and Winkler 1976).

    For a `Mixture` or a `Kernel` the cost is linear in the number of draws and the relative error is below 1e-8.

    Args:
        forecast: A `Mixture`, `Empirical`, `Kernel` or `Gaussian`.
        outcome: What was observed.

    Returns:
        A score for each forecast and outcome, broadcast together. Lower is better.

    >>> import chaincast as cc
    >>> cc.crps(cc.Empirical([[-1, 1], [9, 11]]), [0, 10]).tolist()
    [0.5, 0.5]
    """
    return _checked(forecast).crps(outcome)


def dss(forecast: Distribution, outcome: ArrayLike) -> np.ndarray:
    """The Dawid-Sebastiani score, log σ² + (y − μ)²/σ² (Dawid and Sebastiani 1999).

    Args:
        forecast: A `Mixture`, `Empirical`, `Kernel` or `Gaussian`.
        outcome: What was observed.

    Returns:
        A score for each forecast and outcome, broadcast together. Lower is better.

    >>> import chaincast as cc
    >>> round(float(cc.dss(cc.Empirical([-1, 0, 1]), 0)), 6)
    -0.405465
    """
    y = _outcomes(forecast, outcome)
    if np.any(forecast.variance <= 0):
        raise ChaincastError("all draws of a forecast are equal, and the DSS needs a positive variance")
    return np.log(forecast.variance) + (y - forecast.mean) ** 2 / forecast.variance


def quantile_score(forecast: Distribution, outcome: ArrayLike, level: ArrayLike) -> np.ndarray:
    """The quantile score (1{y < x} − τ)(x − y), where x is the forecast's quantile at the level τ.

    Args:
        forecast: A `Mixture`, `Empirical`, `Kernel` or `Gaussian`.
        outcome: What was observed.
        level: τ, strictly between 0 and 1.

    Returns:
        A score for each forecast and outcome, broadcast together. Lower is better.

    >>> import chaincast as cc
    >>> float(cc.quantile_score(cc.Empirical([1, 2, 3, 4]), 3, 0.25))
    0.5
    """
    y, x = _outcomes(forecast, outcome), forecast.quantile(level)
    checks.common_shape(quantiles=x.shape, outcomes=y.shape)
    return ((y < x) - checks.levels(level)) * (x - y)


_BY_NAME = {"logs": logs, "crps": crps, "dss": dss}
STANDARD_RULES = tuple(_BY_NAME)


def quantile_level(rule: str) -> float | None:
    """0.05 for `quantile_0.05`, None for the other rules, and an error for a name that is no rule."""
    if rule in _BY_NAME:
        return None
    if (match := re.fullmatch(r"quantile_(0?\.\d+)", rule)) and float(match[1]) > 0:
        return float(match[1])
    raise ChaincastError(f"unknown rule {rule!r}: choose logs, crps, dss, or quantile_0.05 and the like")


def checked_rule(name: object) -> str:
    quantile_level(str(name))
    return str(name)


def score_by(rule: str, forecast: Distribution, outcome: ArrayLike) -> np.ndarray:
    """Score by a rule's name."""
    level = quantile_level(rule)
    return _BY_NAME[rule](forecast, outcome) if level is None else quantile_score(forecast, outcome, level)


def _checked(forecast: Distribution) -> Distribution:
    if not isinstance(forecast, Distribution):
        raise ChaincastError(f"a rule scores a Mixture, Empirical, Kernel or Gaussian, not {type(forecast).__name__}")
    return forecast


def _outcomes(forecast: Distribution, outcome: ArrayLike) -> np.ndarray:
    y = in_order(outcome, _checked(forecast)._dimensions, "outcomes")
    checks.common_shape(forecasts=forecast.shape, outcomes=y.shape)
    return y
