"""Draws to predictive distributions, and those to scores and divergences. Draws are always on the last axis."""

from chaincast.models.predictive.approximations import APPROXIMATIONS, FROM_SAMPLE, approximate, defined
from chaincast.models.predictive.distribution import Distribution
from chaincast.models.predictive.divergences import crps_divergence, logs_divergence, quantile_divergence
from chaincast.models.predictive.mixture import Mixture, StudentT
from chaincast.models.predictive.rules import (
    STANDARD_RULES,
    checked_rule,
    crps,
    dss,
    logs,
    quantile_level,
    quantile_score,
    score_by,
)
from chaincast.models.predictive.samples import Empirical, Gaussian, Kernel

__all__ = [
    "APPROXIMATIONS",
    "FROM_SAMPLE",
    "STANDARD_RULES",
    "Distribution",
    "Empirical",
    "Forecast",
    "Gaussian",
    "Kernel",
    "Mixture",
    "StudentT",
    "approximate",
    "checked_rule",
    "crps",
    "crps_divergence",
    "defined",
    "dss",
    "logs",
    "logs_divergence",
    "quantile_divergence",
    "quantile_level",
    "quantile_score",
    "score_by",
]

Forecast = Distribution  # its name up to release 0.2.0
