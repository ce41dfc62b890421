"""One forecast and its outcome, in a few kilobytes: enough to describe it, to score it and to pool it exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from chaincast.models.predictive.curves import Averaged, Curve, Steps, ThroughQuantiles
from chaincast.models.predictive.mixture import Mixture
from chaincast.models.predictive.rules import quantile_level
from chaincast.models.predictive.samples import Kernel
from chaincast.models.predictive.tabulating import tabulate

LEVELS = np.arange(5, 100, 5) / 100


@dataclass(frozen=True, eq=False)
class ForecastSummary:
    """The density is kept at the outcome alone, since a far tail needs a relative accuracy that no table has.

    Without an outcome, that and `log_density` are NaN.
    """

    curve: Curve
    quantiles: np.ndarray  # at LEVELS
    mean: float
    variance: float
    outcome: float
    log_density: float

    @classmethod
    def of_mixture(cls, mixture: Mixture, outcome: float) -> "ForecastSummary":
        quantiles, curve = tabulate(mixture, LEVELS)
        moments = float(mixture.mean), float(mixture.variance)
        return cls(curve, quantiles, *moments, outcome, float(mixture.logpdf(outcome)))

    @classmethod
    def of_quantiles(cls, levels: np.ndarray, values: np.ndarray, outcome: float) -> "ForecastSummary":
        curve = ThroughQuantiles(levels, values)
        return cls(curve, curve.quantile(LEVELS), *curve.moments(), outcome, curve.log_density(outcome))

    @classmethod
    def of_sample(cls, draws: np.ndarray, outcome: float) -> "ForecastSummary":
        """As the paper advises without a mixture: the empirical CDF, and for the LogS alone a kernel estimate."""
        quantiles = np.quantile(draws, LEVELS, method="inverted_cdf")
        log_density = float(Kernel(draws).logpdf(outcome))
        return cls(Steps(draws), quantiles, float(draws.mean()), float(draws.var()), outcome, log_density)

    @classmethod
    def of_pool(cls, members: Sequence["ForecastSummary"]) -> "ForecastSummary":
        """The linear pool, with equal weights, of forecasts of one outcome."""
        curve, means = Averaged([member.curve for member in members]), np.array([member.mean for member in members])
        variance = np.mean([member.variance for member in members]) + means.var()
        log_density = special.logsumexp([member.log_density for member in members]) - math.log(len(members))
        return cls(curve, curve.quantile(LEVELS), means.mean(), variance, members[0].outcome, log_density)

    def probability_below(self, x: float) -> float:
        return math.nan if math.isnan(x) else float(self.curve.cdf(np.array([x]))[0])

    def score(self, rule: str) -> float:
        if rule == "logs":
            return -self.log_density
        if rule == "crps":
            return self.curve.crps(self.outcome)
        if rule == "dss":
            return math.log(self.variance) + (self.outcome - self.mean) ** 2 / self.variance
        level = quantile_level(rule)
        assert level is not None
        quantile = float(self.curve.quantile(np.array([level]))[0])
        return ((self.outcome < quantile) - level) * (quantile - self.outcome)
