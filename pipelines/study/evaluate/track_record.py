"""A backtest as `track_record.csv`: a study's skill table, with how often the 90% interval held."""

from collections.abc import Sequence

import pandas as pd

from chaincast.pipelines.study.evaluate import calibration, comparison, listings, scores, skill
from chaincast.pipelines.study.evaluate.benchmarks import naive_scores
from chaincast.pipelines.study.forecasts import Forecast
from chaincast.pipelines.study.plan.series import SeriesPlan

COLUMNS = [*skill.COLUMNS, "coverage_90", "quantity", "first_origin", "last_origin"]


def table(backtest: SeriesPlan, forecasts: Sequence[Forecast]) -> pd.DataFrame:
    if not any(each.has_outcome for each in forecasts):
        return pd.DataFrame(columns=COLUMNS)
    task = backtest.fits[0].task
    listed = listings.forecasts(forecasts, task).dropna(subset="outcome")
    crps = scores.main_scores(forecasts, task.quantity, ["crps"])
    record = skill.table(listed, crps, naive_scores(backtest, task.quantity))
    coverage = calibration.coverage(listed).query("level == 0.9").rename(columns={"coverage": "coverage_90"})
    spans = comparison.cases(listed).astype({"first_origin": str, "last_origin": str})
    return record.merge(coverage).merge(spans).assign(quantity=task.quantity)[COLUMNS]
