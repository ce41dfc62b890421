"""One forecast of one target, whoever made it: a model, a rival or a pool."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from chaincast.data import Origin, Target
from chaincast.models.predictive.summaries import LEVELS, ForecastSummary
from chaincast.pipelines.study.settings.tasks import ForecastTask, Task

QUANTILES = [f"q{round(100 * level):02d}" for level in LEVELS]


@dataclass(frozen=True, eq=False)
class Prediction:
    model: str
    origin: Origin
    target: Target
    digest: ForecastSummary


def describe(
    digest: ForecastSummary, task: Task, cdf: Callable[[float], float] | None = None, mc_error: float = math.nan
) -> dict[str, float]:
    """The columns of `forecasts.csv`. A `cdf` that is exact in the far tails may stand in for the digest's."""
    cdf = cdf or digest.probability_below
    row = {"mean": float(digest.mean), "sd": math.sqrt(digest.variance), "pit": cdf(digest.outcome)}
    row |= dict(zip(QUANTILES, digest.quantiles.tolist(), strict=True))
    row["mc_error"] = mc_error
    if isinstance(task, ForecastTask):
        row |= {"threshold": task.threshold, "probability_below": cdf(task.threshold)}
    return row
