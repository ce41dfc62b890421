"""One origin on its own, for users who want the draws or the model and not a results folder."""

from typing import Any

from chaincast import data
from chaincast.data import ReadOptions
from chaincast.data.loading import Source
from chaincast.errors import ChaincastError
from chaincast.models.regression import Regression
from chaincast.pipelines.running import machine
from chaincast.pipelines.study import inference_data
from chaincast.pipelines.study.settings import Settings
from chaincast.pipelines.study.unit import Unit, bytes_needed


def fit(source: Source | None, options: ReadOptions, origin: str | None, **typed: Any) -> Any:
    unit = _unit(source, options, origin, Settings.checked(**typed))
    machine.units_fitting_here(bytes_needed(unit.settings))
    return inference_data.to_arviz(unit.origin, *unit.fit())


def pymc_model(source: Source | None, options: ReadOptions, origin: str | None, **typed: Any) -> Any:
    from chaincast.models.ms_ar.nuts import build

    unit = _unit(source, options, origin, Settings.checked(**typed))
    request = unit.request
    return build(Regression.of(unit.origin.values, request.lags, request.prior), request.prior, request.switch)


def _unit(source: Source | None, options: ReadOptions, period: str | None, settings: Settings) -> Unit:
    """There is no report here to announce a stand-in, so the default dataset does not fall back."""
    if len(settings.model) > 1:
        raise ChaincastError("one origin is fitted by one model at a time.")
    dataset = data.load("us-gdp" if source is None else source, options)
    horizons, lags = settings.horizons, settings.lags
    if period is None:
        origin = data.newest_origin(dataset, horizons=horizons, lags=lags)
    else:
        window = {"first": str(period), "last": str(period)}
        (origin,) = data.schedule(dataset, **window, horizons=horizons, release=settings.release, lags=lags).origins
    return Unit(dataset.name, settings.model[0], settings.prior_for(dataset), origin, settings)
