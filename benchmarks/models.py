"""What seasonal terms, `robust` and predictors add to a fit, each as a ratio of processor times."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from chaincast import data
from chaincast.data.predictors import Predictor
from chaincast.models import MODELS, PRIORS, Request
from chaincast.models.seasons import Calendar
from chaincast.models.seeds import Seeds

QUICK = Request(PRIORS["scaled"], 1, "variance", 16, 1_000, 4_000, (1,), Seeds(0, 0))
MONTHS, REPEATS = 300, 5


def main() -> None:
    monthly = np.random.default_rng(0).normal(2, 3, MONTHS) + 5 * np.sin(np.arange(MONTHS) * np.pi / 6)
    seasonal = replace(QUICK, calendar=Calendar(12), seasonal=True)
    for model in ("ms-ar", "ar-sv", "ar"):
        _compare(f"{model}: seasonal over plain, {MONTHS} months", monthly, (model, seasonal), (model, QUICK))
    _compare("robust over ar-sv, seasonal", monthly, ("robust", replace(seasonal, lags=4)), ("ar-sv", seasonal))

    level = 100 * np.exp(np.cumsum(np.resize(monthly, 10 * MONTHS)) / 1_200)
    short, robust = ("smooth", seasonal, level[:MONTHS]), ("robust", replace(seasonal, lags=4))
    _compare("smooth over robust, seasonal", monthly, short, robust)
    _compare("smooth: ten times the length", level, ("smooth", seasonal), short)

    origin = data.schedule(data.load("us-gdp")).origins[-1]
    _compare("robust over ar-sv, US GDP", origin.values, ("robust", replace(QUICK, lags=4)), ("ar-sv", QUICK))
    known = [Predictor(data.load(f"philfed:{name}")).as_known_at(origin) for name in ("employMvMd", "iptMvMd")]
    informed = replace(QUICK, predictors={each.name: each.column(origin.start, origin.period) for each in known})
    for model in ("ar-sv", "ms-ar"):
        _compare(f"{model}: two predictors over none, US GDP", origin.values, (model, informed), (model, QUICK))


def _compare(label: str, series: np.ndarray, *fits: tuple[Any, ...]) -> None:
    """The best of a few runs of each, taken in turn. A fit is a model, a request and perhaps its own series."""
    seconds = np.empty((REPEATS, len(fits)))
    for repeat, place in np.ndindex(seconds.shape):
        model, request, *own = fits[place]
        start = time.process_time()
        MODELS[model].fit("gibbs", own[0] if own else series, request)
        seconds[repeat, place] = time.process_time() - start
    more, less = seconds.min(axis=0)
    print(f"{label:48} {more:6.3f} s {less:6.3f} s   {more / less:4.2f} times", flush=True)
