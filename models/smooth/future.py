"""The coming values under `smooth`, given draws of its parameters and of its newest state."""

from itertools import islice

import numpy as np

from chaincast.models.ar_sv.future import Volatility
from chaincast.models.ar_sv.volatility import DEGREES_OF_FREEDOM
from chaincast.models.contract import Request
from chaincast.models.paths import PathLaw, Reweighted
from chaincast.models.projection import tail_of
from chaincast.models.smooth.kalman import DRIFT, FIRST_SEASON, LEVEL, SLOPE
from chaincast.models.smooth.parameters import Parameters

_SCORE_VARIANCE = 2 * DEGREES_OF_FREEDOM / (DEGREES_OF_FREEDOM + 3)  # of the score that moves the squared scale
_LARGEST_SCALE = 10  # times the newest, since a random walk in logs has no bound of its own


def law(parameters: Parameters, fade: float, state: np.ndarray, periods: int, error_sds: np.ndarray) -> PathLaw:
    """The law of the values that follow so many `periods`, given the state, (place, draw), and sds, (step, draw)."""
    per_year, steps = len(state) - FIRST_SEASON, np.arange(1, len(error_sds) + 1)
    of_slope = np.cumsum(parameters.damping ** steps[:, None], axis=0)
    of_drift = np.cumsum(fade ** steps[:, None], axis=0)
    seasons = state[FIRST_SEASON + (periods + steps - 1) % per_year]
    mean = state[LEVEL] + of_slope * state[SLOPE] + of_drift * state[DRIFT] + seasons

    # How far an error moves the value so many steps later.
    responses = parameters.alpha + parameters.beta * of_slope + parameters.gamma * (steps[:, None] % per_year == 0)
    loadings = np.zeros((len(steps), *error_sds.shape))
    for shock, sd in enumerate(error_sds):
        loadings[shock, shock], loadings[shock + 1 :, shock] = sd, sd * responses[: len(steps) - shock - 1]
    return PathLaw(mean, loadings)


def relative_sds(kappa: np.ndarray, request: Request, chain: int) -> tuple[np.ndarray, Reweighted | None]:
    """One chain's coming error sds over its newest scale, (step, draw), and their far tail.

    The errors are those of `ar-sv`, with steps in the log variance as large as the filter's.
    """
    shape = request.chains, request.draws
    step_variance = np.broadcast_to(_SCORE_VARIANCE * kappa**2, shape)
    volatility = Volatility(np.broadcast_to(0.0, shape), step_variance, least=0.0, largest=_LARGEST_SCALE**2)
    outlooks = list(islice(volatility.future(request, chain, coefficients=np.empty(0)), max(request.horizons)))
    return np.sqrt([outlook.variance for outlook in outlooks]), tail_of(outlooks)
