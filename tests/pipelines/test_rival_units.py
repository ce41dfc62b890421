"""A rival in a study: its levels, its fan charts and its ties, and the signs that it is in other units."""

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.data.rivals import Normal, Point
from chaincast.errors import ChaincastError
from chaincast.models.predictive.summaries import ForecastSummary
from chaincast.pipelines.study.plan.rival_units import doubt_of_units, from_levels
from tests.data.test_rivals import numbers, points, read, written
from tests.running import study


def index(frequency, sd, seed=0):
    """Levels whose annualised growth is a slowly moving expectation and noise; and that expectation."""
    rng, per_year = np.random.default_rng(seed), 4 if frequency == "Q" else 12
    periods = pd.period_range(end="2019-12", periods=120, freq=frequency)
    expected = pd.Series(2.5 + 0.8 * np.sin(np.arange(120) / 5), periods)
    return (100 * np.exp((expected + rng.normal(0, sd, 120)).cumsum() / (100 * per_year))).rename("y"), expected


def doubt(levels, forecasts, sd=None):
    stated = {(period, 1): Normal(value, sd) if sd else Point(value) for period, value in forecasts.items()}
    return doubt_of_units(stated, cc.load(levels, transform="growth"), "value")


def converted(lines, folder, transform, quantity="value"):
    dataset = cc.load(index("Q", 1)[0], transform=transform)
    return from_levels(read(written(folder, lines), units="level"), dataset, quantity)


@pytest.mark.parametrize(
    "lines",
    [
        "YEAR,QUARTER,GDP1,GDP2,GDP3,GDPA|2020,1,100,101,103,102|2020,2,50,51,,52",
        "round,h,value|2020Q1,-1,100|2020Q1,0,101|2020Q1,1,103|2020Q2,-1,50|2020Q2,0,51|2020Q3,0,52",
    ],
)
def test_levels_become_the_quantity_within_each_round(lines, tmp_path):
    assert points(converted(lines, tmp_path, "diff")) == "2020Q1>2020Q1=1 2020Q1>2020Q2=2 2020Q2>2020Q2=1"
    assert converted(lines, tmp_path, "growth").statements[-1].forecast.value == pytest.approx(400 * np.log(51 / 50))
    with pytest.raises(ChaincastError, match="earlier levels"):
        converted(lines, tmp_path, "growth", "year-on-year")


def test_a_year_on_year_rate_comes_from_the_history_that_a_round_lists(tmp_path):
    rival = converted("round,2019Q1,2019Q4,2020Q1|2020Q1,100,102,103", tmp_path, "growth", "year-on-year")
    assert points(rival) == "2020Q1>2020Q1=3"


def test_a_level_keeps_its_spread_only_against_a_level_that_is_past(tmp_path):
    lines = "round,h,q10,q50,q90|2020Q1,-1,,100,|2020Q1,0,99,101,104|2020Q1,1,98,103,108"
    first, second = converted(lines, tmp_path, "diff").statements
    assert numbers(first) == [0.1, 0.5, 0.9, -1, 1, 4] and second.forecast == Point(2)


def test_the_survey_s_levels_give_its_growth(shared):
    rival = from_levels(read(shared / "files/spf/mean_RGDP_level.xlsx", units="level"), cc.load("uk-gdp"), "value")
    (forecast,) = (each.forecast for each in rival.statements if (str(each.round), each.horizon) == ("2014Q3", 1))
    assert forecast.value == pytest.approx(2.916, abs=5e-4)


def test_tied_quantiles_are_given_back_as_they_were_stated():
    levels, values = np.array([0.05, 0.25, 0.5, 0.75, 0.95]), np.array([2, 2, 2, 2.25, 3])
    for stated in (values, -values[::-1], np.array([1, 2, 2, 2, 3.0])):
        summary = ForecastSummary.of_quantiles(levels, stated, 1.5)
        assert summary.quantile(levels) == pytest.approx(stated, abs=1e-12) and np.isfinite(summary.log_density)
        assert summary.mean == pytest.approx(summary.quantile((np.arange(4000) + 0.5) / 4000).mean(), abs=1e-3)


@pytest.mark.parametrize("sd", [None, 0.2])
def test_year_on_year_rates_are_not_taken_for_monthly_growth(sd):
    levels, _ = index("M", 2)
    rates = 100 * levels.pct_change(12).iloc[-16:] + np.random.default_rng(1).normal(0, 0.08, 16)
    assert "year-on-year rates" in doubt(levels, rates, sd)


def test_growth_on_the_quarter_before_and_levels_are_not_taken_for_annualised_growth():
    levels, expected = index("Q", 1.5)
    assert "multiplied by 4" in doubt(levels, expected.iloc[-16:] / 4, 0.5)
    assert "units=level" in doubt(levels, levels.iloc[-16:]) and "another scale" in doubt(levels, levels.iloc[-1:])


@pytest.mark.parametrize("frequency", ["Q", "M"])
def test_sound_forecasts_get_no_warning_however_few(frequency):
    for seed in range(3):
        levels, expected = index(frequency, 2, seed)
        assert [doubt(levels, expected.iloc[-count:], sd) for count in (1, 12, 60) for sd in (None, 2)] == [""] * 6
    assert doubt(levels, -expected.iloc[-1:] / 3, 1) == ""


def test_a_study_scores_fans_and_levels_and_a_rival_s_miss_makes_no_outlier(tmp_path):
    levels, _ = index("Q", 2)
    rounds = levels.index[-6:].astype(str)
    fan = pd.DataFrame({"round": rounds, "h": 1, "mode": [2, 2, 2, 2, 2, 90], "uncertainty": 0.8, "skew": 0.5})
    fan.to_csv(tmp_path / "fan.csv", index=False)
    in_levels = pd.DataFrame({"round": rounds, "t-1 mean": 200, "t mean": 201, "t sd": 1})
    in_levels.to_csv(tmp_path / "levels.csv", index=False)
    rivals = [str(tmp_path / "fan.csv"), f"{tmp_path / 'levels.csv'}[units=level]"]
    results = study(levels, tmp_path / "out", model="ar,pool", rival=rivals, first_origin=rounds[0], transform="growth")
    first = results.forecasts.groupby("model").first()
    assert first.loc["fan", ["mean", "q05", "q50", "q95"]].tolist() == pytest.approx(
        [2.5, 1.087, 2.399, 4.242], abs=5e-4
    )
    assert first.loc["levels", ["mean", "sd"]].tolist() == pytest.approx([1.995, 1.99], abs=1e-3)
    assert "outlier" not in set(results.notes.kind) and results.means_without_outliers("y").empty
