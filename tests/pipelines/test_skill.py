"""Forecasters against the naive rules, and the tests of calibration and of who is best."""

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.pipelines.study.evaluate.significance import best_set_p_values, calibration_p_value, mean_test
from tests.pipelines.real_time import GDP
from tests.running import rate, study


def test_skill_is_against_the_better_yardstick_as_it_scores_when_it_is_named(tmp_path):
    alone = study(rate(size=60), tmp_path / "alone", model="ar", horizons="1,3")
    named = study(rate(size=60), tmp_path / "named", model="ar,average,no-change", horizons="1,3")
    assert set(alone.scores.model) == set(alone.standings.model) == set(alone.skill.model) == {"ar"}
    for row in alone.skill.itertuples():
        crps = named.standings.query("rule == 'crps' and horizon == @row.horizon").set_index("model")["mean"]
        best = crps.drop("ar").idxmin()
        test = named.comparison.query(
            "rule == 'crps' and horizon == @row.horizon and model == @best and baseline == 'ar'"
        )
        cases = alone.forecasts.query("horizon == @row.horizon").dropna(subset="outcome")
        errors = cases["mean"] - cases.outcome
        assert (row.benchmark, row.cases) == (best, len(cases))
        assert (row.skill, row.p_value) == pytest.approx((1 - crps["ar"] / crps[best], test.p_value.item()), rel=1e-6)
        assert (row.rmse, row.mae, row.bias) == pytest.approx(
            (np.hypot.reduce(errors) / len(errors) ** 0.5, errors.abs().mean(), errors.mean())
        )
    assert named.skill.query("model == benchmark")[["skill", "p_value"]].to_numpy().tolist() == [[0, 1]] * 2


def test_every_table_takes_its_p_values_from_tests_that_allow_for_the_overlap(tmp_path):
    results = study(rate(size=64), tmp_path, model="ar,average,no-change", horizons=3)
    cases = results.forecasts.query("model == 'ar'").dropna(subset="outcome")
    scores = results.scores.query("rule == 'crps' and approximation == 'mixture'")
    crps = scores.pivot_table("score", "origin", "model")[["ar", "average", "no-change"]]
    row = results.skill.set_index("model").loc["ar"]
    assert row.bias_p_value == pytest.approx(mean_test((cases["mean"] - cases.outcome).to_numpy(), 3)[1])
    assert row.calibration_p_value == pytest.approx(calibration_p_value(cases.pit.to_numpy(), 3))
    test = results.comparison.query("rule == 'crps' and model == 'average'").iloc[0]
    assert (test.dm_statistic, test.p_value) == pytest.approx(mean_test((crps.average - crps.ar).to_numpy(), 3))
    in_the_set = results.confidence_set.query("rule == 'crps'").p_value
    assert in_the_set.to_numpy() == pytest.approx(best_set_p_values(crps.to_numpy(), 3))


def test_forecasters_with_the_same_cases_have_the_same_benchmark(tmp_path):
    models = ["ar", "ar[exclude=2020Q1:2021Q2,name=calm]", "pool"]
    results = study("uk-gdp", tmp_path, model=models, first_origin="2019Q3", last_origin="2022Q2")
    calm, pool = (results.skill.set_index("model").loc[label] for label in ("calm", "pool"))
    assert (calm.cases, calm.benchmark, calm.benchmark_crps) == (pool.cases, pool.benchmark, pool.benchmark_crps)
    assert (calm.crps < pool.crps) == (calm.skill > pool.skill)


def test_a_sub_period_is_judged_as_a_study_of_just_those_targets_and_needs_no_new_fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    whole = study(rate(size=56), None, model="ar")
    split = study(rate(size=56), None, model="ar", split=["2002Q3", "2000Q4"])
    assert split.folder == whole.folder and split.run.reused_origins == 16
    assert list(split.subperiods.columns) == [*split.skill.columns, "first_target", "last_target"]
    spans = split.subperiods[["first_target", "last_target", "cases"]].to_numpy().tolist()
    assert spans == [["2000Q1", "2000Q3", 3], ["2000Q4", "2002Q2", 7], ["2002Q3", "2003Q4", 6]]
    middle = study(rate(size=56), "middle", model="ar", first_origin="2000Q4", last_origin="2002Q2").skill
    pd.testing.assert_series_equal(split.subperiods.loc[1, middle.columns], middle.loc[0], check_names=False)
    assert study(rate(size=56), None, model="ar").subperiods.empty


def test_a_split_that_is_no_period_is_refused_and_one_that_divides_nothing_is_noted(tmp_path):
    with pytest.raises(cc.ChaincastError, match="--split 2001 is not a period of these quarterly data"):
        study(rate(), tmp_path / "refused", model="ar", split=2001)
    (detail,) = study(rate(), tmp_path / "noted", model="ar", split="2010Q1").notes.query("kind == 'split'").detail
    assert detail == "nothing is divided by --split 2010Q1: the scored targets are 2000Q1 to 2001Q1"


def test_a_forecast_made_before_the_previous_period_is_out_overlaps_with_its_neighbour(tmp_path):
    results = study(GDP, tmp_path, model="ar", day=10, first_origin="1997Q1")
    cases = results.forecasts.dropna(subset="outcome")
    assert results.skill.bias_p_value.item() == pytest.approx(
        mean_test((cases["mean"] - cases.outcome).to_numpy(), 2)[1]
    )
