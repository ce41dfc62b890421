"""Comparisons of models, and their calibration."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from chaincast.pipelines.study.evaluate import calibration, comparison


def scores(**by_model):
    rows = [
        ("s", 1, "crps", model, pd.Period(f"2000Q{quarter}"), pd.Period(f"2000Q{quarter}"), 1, score)
        for model, values in by_model.items()
        for quarter, score in enumerate(values, 1)
    ]
    columns = ["series", "horizon", "rule", "model", "origin", "target", "chain", "score"]
    return pd.DataFrame(rows, columns=columns).assign(steps=1)


def test_a_missing_score_takes_its_case_from_both_models():
    tables = comparison.tables(scores(a=[1, 1, np.nan], b=[1, 1, 10]), ["a", "b"])
    assert tables["comparison"][["cases", "mean_difference", "p_value"]].iloc[0].tolist() == [2, 0, 1]
    assert tables["standings"][["cases", "mean", "rank"]].to_numpy().tolist() == [[2, 1, 1], [2, 1, 1]]


def test_a_negative_difference_favours_the_later_model():
    tables = comparison.tables(scores(a=[3, 3, 3], b=[1, 2, 4]), ["a", "b"])
    assert tables["cumulative"].cumulative_difference.tolist() == [-2, -3, -2]
    assert tables["standings"].set_index("model")["rank"].to_dict() == {"a": 2, "b": 1}


def test_calibration_counts_the_outcomes():
    outcomes = np.array([-3, -1.5, -1, 0, 0.1, 3.0])
    quantiles = {f"q{level:02d}": stats.norm.ppf(level / 100) for level in range(5, 100, 5)}
    forecasts = pd.DataFrame({"series": "s", "model": "m", "horizon": 1, "outcome": outcomes, **quantiles})
    forecasts["pit"] = np.round(stats.norm.cdf(outcomes), 2)
    assert calibration.coverage(forecasts).coverage.tolist() == pytest.approx([2 / 6, 3 / 6, 4 / 6])
    assert calibration.pit_histogram(forecasts).cases.tolist() == [2, 1, 0, 0, 0, 2, 0, 0, 0, 1]
