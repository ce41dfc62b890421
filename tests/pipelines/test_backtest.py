"""A forecast's track record: the study of its own models, in the headline quantity."""

import pandas as pd
import pytest

import chaincast as cc
from tests.pipelines.real_time import GDP, monthly
from tests.pipelines.test_previous import PRICES
from tests.running import planned, rate, study, tables


@pytest.mark.parametrize(
    ("data", "asked", "quantity", "window"),
    [
        (PRICES, {"model": "ar"}, "year-on-year", ("1996-08", "1996-12")),
        pytest.param(PRICES, {"model": "ar,auto,pool"}, "year-on-year", ("1996-08", "1996-12"), marks=pytest.mark.slow),
        pytest.param(
            GDP, {"model": "ar", "predictor": monthly()}, "value", ("1999Q2", "2000Q2"), marks=pytest.mark.slow
        ),
        pytest.param(
            rate(), {"model": "ar", "transform": "diff"}, "level", ("2000Q1", "2001Q1"), marks=pytest.mark.slow
        ),
    ],
    ids=["inflation", "pools", "real-time growth", "a rate"],
)
def test_a_track_record_is_the_study_of_the_newest_origins(tmp_path, data, asked, quantity, window):
    record = study(data, tmp_path / "now", threshold=0, backtest=5, horizons="1,2", **asked).track_record
    first, last = window
    past = study(
        data, tmp_path / "past", first_origin=first, last_origin=last, horizons="1,2", quantity=quantity, **asked
    )
    pd.testing.assert_frame_equal(record[past.skill.columns], past.skill)
    assert record.coverage_90.tolist() == past.coverage.query("level == 0.9").coverage.tolist()
    assert record.loc[0, ["quantity", "first_origin", "last_origin"]].tolist() == [quantity, first, last]


@pytest.mark.slow
def test_under_a_joint_model_each_series_is_tried_in_its_own_headline(tmp_path):
    data = [rate("balance", size=84, seed=4, frequency="M"), PRICES.mask(PRICES.index == "1996-03")]
    asked = {"model": "var[lags=1]", "horizons": "1,6", "draws": 100}
    record = study(data, tmp_path / "now", threshold=0, backtest=2, **asked).track_record.set_index("series")
    assert record.quantity.to_dict() == {"balance": "value", "prices": "year-on-year"}
    past = study(data, tmp_path / "past", first_origin="1996-11", **asked).skill.set_index("series")
    assert record.crps["balance"] == past.crps["balance"]


def test_a_naive_rule_s_record_is_that_of_the_forecast_that_it_gave(tmp_path):
    asked = {"model": "no-change", "threshold": 0, "draws": 10_000}
    then = study(PRICES[:-1], tmp_path / "then", **asked).implied.set_index("quantity").loc["year-on-year"]
    record = study(PRICES, tmp_path / "now", backtest=1, **asked).track_record
    outcome = 100 * (PRICES.iloc[-1] / PRICES.iloc[-13] - 1)
    assert record.bias.item() == pytest.approx(then.q50 - outcome, abs=(then.q95 - then.q05) / 80)


def test_a_backtest_is_added_to_a_finished_forecast_and_does_not_linger(tmp_path):
    asked = {"model": "ar", "threshold": 0, "draws": 1_000}
    plain = tables(study(rate(), tmp_path, **asked).folder)
    added = study(rate(), tmp_path, backtest=3, **asked)
    assert (added.run.reused_origins, added.track_record.cases.item()) == (1, 3)
    assert plain.items() < tables(tmp_path).items()
    assert study(rate(), tmp_path, backtest=4, **asked).run.reused_origins == 4
    assert study(rate(), tmp_path, **asked).track_record.empty


def test_a_backtest_sees_nothing_after_the_date_of_its_forecast():
    origins = planned(GDP, threshold=0, as_of="1998-03-01", backtest=2).backtest.origins
    assert [(str(each.period), each.targets[0].outcome_vintage) for each in origins] == [
        ("1997Q2", "1997Q4"),
        ("1997Q3", "1998Q1"),
    ]


def test_a_short_series_is_tried_from_half_its_length_and_says_so(tmp_path):
    results = study(rate(size=16), tmp_path, model="average", threshold=0, backtest=20)
    assert results.track_record.cases.item() == 8
    assert "8 of the 20 origins" in results.notes.query("kind == 'backtest'").detail.item()


def test_a_fit_that_fails_in_a_backtest_costs_only_its_case(tmp_path):
    series = rate(size=30).mask(lambda each: each.index < "1995Q2", 1.0)
    results = study(series, tmp_path, model="average", threshold=0, backtest=10)
    assert results.failures.empty and results.track_record.cases.item() == 8
    assert "constant" in results.notes.query("kind == 'backtest'").detail.item()


@pytest.mark.parametrize("count", [0, 1.5, "many"])
def test_a_backtest_takes_a_number_of_origins(count):
    with pytest.raises(cc.ChaincastError, match="--backtest must be a whole number of at least 1"):
        planned(rate(), threshold=0, backtest=count)


def test_a_backtest_before_the_previous_period_is_out_allows_for_the_overlap_as_a_study_does(tmp_path):
    record = study(GDP, tmp_path / "now", model="ar", day=10, threshold=0, backtest=12).track_record
    window = record.loc[0, ["first_origin", "last_origin"]].to_dict()
    past = study(GDP, tmp_path / "past", model="ar", day=10, **window).skill
    pd.testing.assert_frame_equal(record[past.columns], past)
