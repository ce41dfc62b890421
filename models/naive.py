"""The two naive rules that a model should beat. Both are normal, and know only their own training sample."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.paths import PathLaw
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
    """The average as a model, whose errors are independent from step to step."""
    return _as_draws(average, series, request, np.eye(max(request.horizons)))


def fit_no_change(series: np.ndarray, request: Request) -> ForecastDraws:
    """The no-change rule as a model, whose errors are correlated as those of a random walk in each season are."""
    years, seasons = np.divmod(np.arange(max(request.horizons)), request.terms.seasons.per_year)
    of_a_walk = np.sqrt(np.minimum.outer(years + 1, years + 1) / np.maximum.outer(years + 1, years + 1))
    return _as_draws(no_change, series, request, of_a_walk * np.equal.outer(seasons, seasons))


def _as_draws(rule: NaiveRule, series: np.ndarray, request: Request, correlation: np.ndarray) -> ForecastDraws:
    steps = range(1, max(request.horizons) + 1)
    means, sds = np.transpose([rule(series, request.calendar, request.seasonal, step) for step in steps])
    alone = PathLaw.correlated(means[:, None], sds[:, None], correlation)
    mean, loadings = (np.broadcast_to(each, (*each.shape[:-1], request.draws)) for each in (alone.mean, alone.loadings))
    return ForecastDraws.of_law(lambda chain: PathLaw(mean, loadings), request)


def _alike(series: np.ndarray, calendar: Calendar, seasonal: bool, horizon: int) -> np.ndarray:
    """The periods that have a value and, in a seasonal series, the target's season."""
    periods, target = np.flatnonzero(~np.isnan(series)), len(series) + horizon - 1
    return periods[(target - periods) % calendar.per_year == 0] if seasonal else periods


def _with_rounding(sd: float, series: np.ndarray) -> float:
    sd = max(sd, rounding_sd(series))
    if sd == 0:
        raise ChaincastError("the series is constant over the newest ten years: a naive rule has no errors to go by")
    return sd
