"""The two naive rules that a model should beat. Both are normal, and know only their own training sample."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.seasons import Calendar
from chaincast.models.spread import rounding_sd

_YEARS = 10


class NormalForecast(NamedTuple):
    mean: float
    sd: float


# From a series, its calendar, whether it is seasonal, and a horizon.
NaiveRule = Callable[[np.ndarray, Calendar, bool, int], NormalForecast]


def average(series: np.ndarray, calendar: Calendar, seasonal: bool, horizon: int) -> NormalForecast:
    """The mean and sd of the newest ten years, or of the target's season in them."""
    alike = _alike(series, calendar, seasonal, horizon)
    values = series[alike[alike >= len(series) - _YEARS * calendar.per_year]]
    if values.size < 2:
        raise ChaincastError("too few values: the average needs two in the newest ten years, and of each season")
    return NormalForecast(float(values.mean()), _with_rounding(float(values.std(ddof=1)), series))


def no_change(series: np.ndarray, calendar: Calendar, seasonal: bool, horizon: int) -> NormalForecast:
    """The last value, or that of the target's season, with the rule's own errors of the newest ten years."""
    alike = _alike(series, calendar, seasonal, horizon)
    if alike.size:
        distance = len(series) + horizon - 1 - alike[-1]
        errors = (series[distance:] - series[:-distance])[-_YEARS * calendar.per_year :]
        if not np.isnan(errors).all():
            return NormalForecast(
                float(series[alike[-1]]), _with_rounding(float(np.sqrt(np.nanmean(errors**2))), series)
            )
    raise ChaincastError(f"too few values: the no-change rule has no past error at horizon {horizon}")


NAIVE_RULES: dict[str, NaiveRule] = {"average": average, "no-change": no_change}


def fit_average(series: np.ndarray, request: Request) -> ForecastDraws:
    """Its errors are independent, so draws from each horizon's normal are a path."""
    return _as_draws(average, series, request, request.shocks)


def fit_no_change(series: np.ndarray, request: Request) -> ForecastDraws:
    """A path's errors are correlated as those of a random walk are, within each season."""
    stride = request.terms.seasons.per_year

    def walked(chain: int, horizon: int) -> np.ndarray:
        shocks = [request.shocks(chain, step) for step in range(horizon, 0, -stride)]
        return np.sum(shocks, axis=0) / np.sqrt(len(shocks))

    return _as_draws(no_change, series, request, walked)


def _as_draws(
    rule: NaiveRule, series: np.ndarray, request: Request, errors: Callable[[int, int], np.ndarray]
) -> ForecastDraws:
    """`errors` gives a chain's standard normal errors at a horizon."""
    steps = range(1, max(request.horizons) + 1)
    guesses = {step: rule(series, request.calendar, request.seasonal, step) for step in steps}
    paths = np.empty((len(steps), request.chains, request.draws))
    for step, guess in guesses.items():
        paths[step - 1] = [guess.mean + guess.sd * errors(chain, step) for chain in range(request.chains)]
    means, sds = np.empty((2, len(request.horizons), request.chains, request.draws))
    for index, horizon in enumerate(request.horizons):
        means[index], sds[index] = guesses[horizon]
    return ForecastDraws(means, sds, paths=paths)


def _alike(series: np.ndarray, calendar: Calendar, seasonal: bool, horizon: int) -> np.ndarray:
    """The periods that have a value and, in a seasonal series, the target's season."""
    periods, target = np.flatnonzero(~np.isnan(series)), len(series) + horizon - 1
    return periods[(target - periods) % calendar.per_year == 0] if seasonal else periods


def _with_rounding(sd: float, series: np.ndarray) -> float:
    sd = max(sd, rounding_sd(series))
    if sd == 0:
        raise ChaincastError("the series is constant over the newest ten years: a naive rule has no errors to go by")
    return sd
