"""The naive rules that every forecaster of a study is measured against. They need no fit."""

from contextlib import suppress

from chaincast.errors import ChaincastError
from chaincast.models.naive import NAIVE_RULES
from chaincast.models.predictive.summaries import ForecastSummary
from chaincast.pipelines.study.fit.task import calendar_of
from chaincast.pipelines.study.forecasts import Forecast, Forecaster
from chaincast.pipelines.study.plan.series import SeriesPlan


def naive_forecasts(plan: SeriesPlan, quantity: str) -> list[Forecast]:
    """Both rules' forecasts from the series' own origins, wherever a rule can be applied."""
    forecasts = []
    for name, rule in NAIVE_RULES.items():
        forecaster = Forecaster(plan.name, name, "yardstick", "", family=name)
        for origin, seasons in zip(plan.origins, plan.seasons, strict=True):
            for target in origin.targets:
                with suppress(ChaincastError):
                    mean, sd = rule(origin.values, calendar_of(origin), seasons.used, target.horizon)
                    summary = ForecastSummary.of_normal(mean, sd, target.outcome)
                    forecasts.append(
                        Forecast(forecaster, origin, target.horizon, {quantity: summary}, origin.observations)
                    )
    return forecasts
