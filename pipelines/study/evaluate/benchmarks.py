"""The naive rules that every forecaster of a study is measured against. They need no fit."""

from contextlib import suppress

from chaincast.errors import ChaincastError
from chaincast.models.naive import NAIVE_RULES
from chaincast.models.predictive.summaries import ForecastSummary
from chaincast.pipelines.study.fit.task import calendar_from
from chaincast.pipelines.study.forecasts import Forecast, Forecaster
from chaincast.pipelines.study.plan.models import for_a_naive_rule
from chaincast.pipelines.study.plan.series import SeriesPlan


def naive_forecasts(plan: SeriesPlan, quantity: str) -> list[Forecast]:
    """Both rules' forecasts from the series' own origins, wherever a rule can be applied."""
    problems = [for_a_naive_rule(*each, quantity) for each in zip(plan.origins, plan.seasons, strict=True)]
    forecasts = []
    for name, rule in NAIVE_RULES.items():
        forecaster = Forecaster(plan.name, name, "yardstick", "", family=name)
        for origin, seasons in problems:
            lead = origin.unpublished
            values, calendar = origin.values[: len(origin.values) - lead], calendar_from(origin.start)
            for target in origin.targets:
                with suppress(ChaincastError):
                    mean, sd = rule(values, calendar, seasons.used, lead + target.horizon)
                    quantities = {quantity: ForecastSummary.of_normal(mean, sd, target.outcome)}
                    forecasts.append(Forecast(forecaster, origin, target.horizon, quantities, origin.observations))
    return forecasts
