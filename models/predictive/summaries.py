"""One distribution and its outcome, in a few kilobytes: enough to describe it, to score it and to pool it exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from chaincast.models.predictive.curves import Averaged, Curve, Interpolated, Normal, Steps, ThroughQuantiles
from chaincast.models.predictive.distribution import Distribution
from chaincast.models.predictive.mixture import Mixture
from chaincast.models.predictive.ordering import quantiles_of
from chaincast.models.predictive.samples import Kernel
from chaincast.models.predictive.tabulating import tabulate
from chaincast.models.predictive.two_piece import TwoPieceNormal

LEVELS = np.arange(5, 100, 5) / 100
QUANTILES = [f"q{round(100 * level):02d}" for level in LEVELS]  # their columns in the tables
# Simulated paths are kept as their quantiles at these levels, which include `LEVELS`.
FINE_LEVELS = np.arange(401) / 400


@dataclass(frozen=True, eq=False, repr=False)
class ForecastSummary(Distribution):
    """A forecast of one quantity, without the draws behind it. Every rule scores it, as it does any distribution.

    Attributes:
        quantiles: At `LEVELS`.
        moments: The mean and the variance.
        outcome: NaN if there is none yet, and so are the next two then.
        log_density: At the outcome alone, since a far tail needs a relative accuracy that no table has.
        pit: The probability of a value below the outcome.
        mc_error: The Monte Carlo error of the lowest quantile, where there are chains to show it.
    """

    curve: Curve
    quantiles: np.ndarray
    moments: list[float]
    outcome: float = math.nan
    log_density: float = math.nan
    pit: float = math.nan
    mc_error: float = math.nan
    shape = ()

    @classmethod
    def of_mixture(cls, mixture: Mixture, outcome: float) -> "ForecastSummary":
        quantiles, curve = tabulate(mixture, LEVELS)
        moments = [float(mixture.mean), float(mixture.variance)]
        return cls(curve, quantiles, moments, outcome, float(mixture.logpdf(outcome)), float(mixture.cdf(outcome)))

    @classmethod
    def of_normal(cls, mean: float, sd: float, outcome: float) -> "ForecastSummary":
        curve = Normal(mean, sd)
        return cls._of_curve(curve, [mean, sd**2], outcome, curve.log_density(outcome))

    @classmethod
    def of_quantiles(cls, levels: np.ndarray, values: np.ndarray, outcome: float) -> "ForecastSummary":
        curve = ThroughQuantiles(levels, values)
        return cls._of_curve(curve, list(curve.moments()), outcome, curve.log_density(outcome))

    @classmethod
    def of_fan(cls, mode: float, sd_below: float, sd_above: float, outcome: float) -> "ForecastSummary":
        curve = TwoPieceNormal(mode, sd_below, sd_above)
        return cls._of_curve(curve, list(curve.moments()), outcome, curve.log_density(outcome))

    @classmethod
    def of_sample(cls, draws: np.ndarray, outcome: float) -> "ForecastSummary":
        """A sample's empirical CDF and, for the LogS alone, a kernel estimate: the paper's advice without a mixture."""
        moments = [float(draws.mean()), float(draws.var())]
        return cls._of_curve(Steps(draws), moments, outcome, float(Kernel(draws).logpdf(outcome)))

    @classmethod
    def of_paths(cls, figures: np.ndarray) -> "ForecastSummary":
        """The quantiles of one figure of each path."""
        curve = Interpolated(quantiles_of(figures, FINE_LEVELS))
        return cls._of_curve(curve, [float(figures.mean()), float(figures.var())], math.nan, math.nan)

    @classmethod
    def of_pool(cls, members: Sequence["ForecastSummary"]) -> "ForecastSummary":
        """The linear pool, with equal weights, of forecasts of one outcome. The first member's outcome counts."""
        means, variances = np.transpose([member.moments for member in members])
        log_density = special.logsumexp([member.log_density for member in members]) - math.log(len(members))
        curve, moments = Averaged([member.curve for member in members]), [means.mean(), variances.mean() + means.var()]
        return cls._of_curve(curve, moments, members[0].outcome, log_density)

    @classmethod
    def _of_curve(cls, curve: Curve, moments: list[float], outcome: float, log_density: float) -> "ForecastSummary":
        pit = math.nan if math.isnan(outcome) else float(curve.cdf(np.array([outcome]))[0])
        return cls(curve, curve.quantile(LEVELS), moments, outcome, log_density, pit)

    @property
    def mean(self) -> np.ndarray:
        return np.asarray(self.moments[0])[()]

    @property
    def variance(self) -> np.ndarray:
        return np.asarray(self.moments[1])[()]

    def _cdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        return self.curve.cdf(x)

    def _logpdf(self, rows: np.ndarray, x: np.ndarray) -> np.ndarray:
        return np.where(x == self.outcome, self.log_density, np.nan)

    def _crps(self, rows: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
        return np.array([self.curve.crps(outcome) for outcome in outcomes])

    def _quantile(self, rows: np.ndarray, levels: np.ndarray) -> np.ndarray:
        return self.curve.quantile(levels)
