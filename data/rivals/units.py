"""A rival's forecasts in other units: per cent, as surveys ask for it, becomes annualised log growth."""

import math
from collections.abc import Callable

import numpy as np

from chaincast.data.periods import Frequency
from chaincast.data.rivals.statements import Normal, Point, Quantiles, Sample, Stated, TwoPiece
from chaincast.errors import ChaincastError


def from_per_cent(forecast: Stated, units: str, frequency: Frequency, place: str) -> Stated:
    """A forecast in per cent x as 100 n log(1 + x/100); n is 1 for ``compound``, the periods a year for ``period``."""
    scale = 100 * (frequency.per_year if units == "period" else 1)

    def growth(per_cent: np.ndarray) -> np.ndarray:
        if (lowest := np.min(per_cent)) <= -100:
            raise ChaincastError(
                f"the forecast in {place} has a fall of {-lowest:g} per cent, which units={units} cannot convert."
            )
        return scale * np.log1p(per_cent / 100)

    if not isinstance(forecast, Normal):
        return mapped(forecast, growth)
    # The one normal whose value in per cent, a shifted lognormal, has exactly the stated mean and sd.
    median = float(growth(np.array(forecast.mean)))
    variance = math.log1p((forecast.sd / (100 + forecast.mean)) ** 2)
    return Normal(median - scale * variance / 2, scale * math.sqrt(variance))


def mapped(forecast: Stated, rising: Callable[[np.ndarray], np.ndarray]) -> Stated:
    """A forecast of a rising function of its subject. A normal or a fan keeps its form, and the points one sd away."""
    match forecast:
        case Point(value):
            return Point(rising(np.array([value])).item())
        case Normal(mean, sd):
            low, middle, high = rising(np.array([mean - sd, mean, mean + sd])).tolist()
            return Normal(middle, (high - low) / 2)
        case TwoPiece(mode, below, above):
            low, middle, high = rising(np.array([mode - below, mode, mode + above])).tolist()
            return TwoPiece(middle, middle - low, high - middle)
        case Quantiles(levels, values):
            return Quantiles(levels, rising(values))
        case Sample(values):
            return Sample(rising(values))
