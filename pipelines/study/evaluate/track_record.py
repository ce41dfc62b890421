"""A backtest as `track_record.csv`: a study's skill table, with how often the 90% interval held."""

from collections.abc import Sequence

import pandas as pd

from chaincast.pipelines.study.evaluate import listings, scores, skill
from chaincast.pipelines.study.evaluate.benchmarks import naive_forecasts
from chaincast.pipelines.study.forecasts import Forecast
from chaincast.pipelines.study.plan.series import SeriesPlan

COLUMNS = [*skill.COLUMNS, "coverage_90", "quantity", "first_origin", "last_origin"]


def table(backtest: SeriesPlan, forecasts: Sequence[Forecast]) -> pd.DataFrame:
    if not any(each.has_outcome for each in forecasts):
        return pd.DataFrame(columns=COLUMNS)
    task, rules = backtest.fits[0].task, ("crps", "logs")
    listed = listings.forecasts(forecasts, task).dropna(subset="outcome")
    naive = scores.main_scores(naive_forecasts(backtest, task.quantity), task.quantity, rules)
    record = skill.table(listed, scores.main_scores(forecasts, task.quantity, rules), naive)
    cases = listed.assign(held=listed.outcome.between(listed.q05, listed.q95), origin=listed.origin.astype(str))
    further = cases.groupby(["model", "horizon"]).agg(
        coverage_90=("held", "mean"), first_origin=("origin", "first"), last_origin=("origin", "last")
    )
    return record.join(further, on=["model", "horizon"]).assign(quantity=task.quantity)[COLUMNS]
