"""The coming error variances of the AR with stochastic volatility."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from chaincast.models.ar_sv.volatility import DEGREES_OF_FREEDOM
from chaincast.models.contract import Request
from chaincast.models.projection import Outlook
from chaincast.models.seeds import Purpose

_ONE_IN = 4  # of the draws go to the tail
_LEAST_DIVISOR = 1e-6  # which a chi-squared of 5 degrees falls below with probability 5e-17


@dataclass(frozen=True)
class Volatility:
    """Draws, (chain, draw), of the last log variance and of its step variance; and the bounds of a squared scale."""

    log_variance: np.ndarray
    step_variance: np.ndarray
    least: float
    largest: float

    def future(self, request: Request, chain: int, coefficients: np.ndarray) -> Iterator[Outlook]:
        """A Student-t error is normal given its chi-squared divisor, which is simulated along with the log variance."""
        log_variance, step_sd = self.log_variance[chain], np.sqrt(self.step_variance[chain])
        for step in count(1):
            moves = request.seeds.generator(Purpose.FUTURE_STATE, chain, step).standard_normal(request.draws)
            log_variance = log_variance + step_sd * moves
            squared_scale = np.exp(log_variance.clip(max=np.log(self.largest))).clip(min=self.least)
            shocks = request.seeds.generator(Purpose.FUTURE_SHOCK, chain, step)
            divisors = shocks.chisquare(DEGREES_OF_FREEDOM, request.draws)
            smaller, weights = _towards_the_tail(divisors, request.seeds.generator(Purpose.FAR_TAIL, chain, step))
            numerator = squared_scale * DEGREES_OF_FREEDOM
            yield Outlook(coefficients, numerator / divisors, numerator / smaller, weights)


def _towards_the_tail(divisors: np.ndarray, generator: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Divisors of which some are chi-squared with 1 degree of freedom, and their importance weights.

    The density 20 scales out rests on divisors that come once in 10,000 draws. Here one draw in 20 has such a one.
    """
    mixed = divisors.copy()
    mixed[_ONE_IN - 1 :: _ONE_IN] = generator.chisquare(1, len(divisors) // _ONE_IN).clip(min=_LEAST_DIVISOR)
    density_ratio = 3 / mixed**2  # of 1 degree of freedom to 5
    return mixed, _ONE_IN / (_ONE_IN - 1 + density_ratio)
