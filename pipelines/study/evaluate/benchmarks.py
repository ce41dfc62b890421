"""The naive rules that every forecaster of a study is measured against. They need no fit."""

import math
from contextlib import suppress

from chaincast.errors import ChaincastError
from chaincast.models.naive import NAIVE_RULES
from chaincast.models.predictive.curves import Normal
from chaincast.pipelines.study.fit.task import calendar_from
from chaincast.pipelines.study.forecasts import Case
from chaincast.pipelines.study.plan.models import for_a_naive_rule
from chaincast.pipelines.study.plan.series import SeriesPlan

NaiveScores = dict[str, dict[Case, tuple[float, float]]]


def naive_scores(plan: SeriesPlan, quantity: str) -> NaiveScores:
    """Each rule's CRPS and LogS, from the series' own origins, wherever it can be applied and has an outcome."""
    scores: NaiveScores = {name: {} for name in NAIVE_RULES}
    for own in zip(plan.origins, plan.seasons, strict=True):
        origin, seasons = for_a_naive_rule(*own, quantity)
        lead = origin.unpublished
        values, calendar = origin.values[: len(origin.values) - lead], calendar_from(origin.start)
        for target in (each for each in origin.targets if not math.isnan(each.outcome)):
            case = Case(plan.name, origin.period, target.period)
            for name, rule in NAIVE_RULES.items():
                with suppress(ChaincastError):
                    forecast = Normal(*rule(values, calendar, seasons.used, lead + target.horizon))
                    scores[name][case] = forecast.crps(target.outcome), -forecast.log_density(target.outcome)
    return scores
