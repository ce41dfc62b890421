"""`auto` is one forecaster, made of whichever of `smooth` and `robust` suit the series; and the others' warnings."""

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.models.predictive.summaries import QUANTILES
from tests.running import QUICK, QUICK_FLAGS, command, rate, study

NOISE = np.random.default_rng(0).standard_normal(80)
PEAK = np.resize([0.8, 0.8, 0.9, 1, 1, 1, 0.95, 0.95, 1, 1.05, 1.2, 1.5], 80)


def dated(values, frequency):
    return pd.Series(values, pd.period_range("2000-01", periods=len(values), freq=frequency), name="series")


SHORT_SALES = dated((1_000 * PEAK * np.exp(0.04 * NOISE))[:34], "M")  # up to October
SHIFTED = dated(np.where(np.arange(80) < 76, 10, 20) + NOISE / 2, "Q")
YEARLY = dated(100 + 3 * np.arange(14) + 2 * NOISE[:14], "Y")


def forecast(series, folder, model="auto", **typed):
    return study(series, folder, model=model, threshold=0, **typed)


def warned(results, kind):
    return results.notes[results.notes.kind == kind]


def test_auto_is_the_pool_of_its_members_and_every_table_knows_it_alone(tmp_path):
    auto = study(rate(), tmp_path / "auto", model="auto", horizons="1,2")
    by_hand = study(rate(), tmp_path / "pool", model="smooth,robust,pool", horizons="1,2")
    np.testing.assert_array_equal(auto.forecasts[QUANTILES], by_hand.forecasts.query("model == 'pool'")[QUANTILES])
    means = auto.summary.set_index(["horizon", "rule"])["mean"]
    theirs = by_hand.standings.query("model == 'pool'").set_index(["horizon", "rule"])["mean"]
    np.testing.assert_allclose(means[theirs.index], theirs)
    for name in auto.tables:
        assert set(getattr(auto, name).get("model", [])) <= {"auto", ""}, name
    assert {"smooth_alpha", "robust_ar1"} <= set(auto.diagnostics.parameter) & set(auto.parameters.parameter)
    assert set(warned(auto, "unmixed").model) == {"auto"}  # as chains this short are


def test_auto_keeps_its_place_takes_options_and_can_be_pooled(tmp_path):
    results = forecast(rate(), tmp_path, ["auto[lags=1,name=mine]", "ar", "pool"])
    assert results.forecasts.model.tolist() == results.forecasters.model.tolist() == ["mine", "ar", "pool"]
    assert results.forecasts["mean"].iloc[2] == pytest.approx(results.forecasts["mean"].iloc[:2].mean())
    assert "robust_ar2" not in set(results.parameters.parameter)
    with pytest.raises(cc.ChaincastError, match="auto has no use for switch"):
        forecast(rate(), tmp_path, "auto[switch=both]")
    with pytest.raises(cc.ChaincastError, match="two forecasters are called auto"):
        forecast(rate(), tmp_path, ["auto", "ar[name=auto]"])


def test_with_predictors_auto_is_robust(tmp_path):
    results = forecast(rate(), tmp_path, "auto,robust", predictor=rate("other", seed=1))
    auto, robust = results.forecasts[QUANTILES].to_numpy()
    np.testing.assert_allclose(auto, robust, rtol=1e-6)
    assert set(results.predictors.model) == {"auto", "robust"}


def test_three_years_of_sales_get_their_peak_from_auto_and_a_warning_from_the_others(tmp_path):
    results = forecast(SHORT_SALES, tmp_path, "auto,ar,ar[seasonal=no,name=asked]", horizons="1-3", transform="none")
    np.testing.assert_allclose(results.forecasts.query("model == 'auto'").q50, [1_200, 1_500, 800], rtol=0.08)
    assert warned(results, "seasons").model.tolist() == ["ar"]
    assert "looks seasonal" in warned(results, "member").detail.item()


def test_smooth_does_without_seasons_when_told_to(tmp_path):
    results = forecast(SHORT_SALES, tmp_path, "smooth", horizons="2,3", transform="none", seasonal="no")
    assert np.ptp(results.forecasts.q50) < 100 and "gamma" not in set(results.parameters.parameter)


def test_a_shift_is_followed_by_auto_and_owned_up_to_by_robust(tmp_path):
    results = forecast(SHIFTED, tmp_path / "shifted", "auto,robust")
    assert results.forecasts.q50.iloc[0] == pytest.approx(20, abs=1)
    assert warned(results, "shift").model.tolist() == ["robust"]
    assert "newest 4 values" in warned(results, "shift").detail.item()
    assert warned(forecast(SHIFTED[:77], tmp_path / "one outlier", "robust"), "shift").empty


def test_a_short_yearly_series_is_forecast_without_the_member_that_refuses_it(tmp_path):
    results = forecast(YEARLY, tmp_path)
    assert results.implied.query("quantity == 'level'").q50.item() == pytest.approx(142, abs=4)
    assert results.failures.empty and "too few values" in warned(results, "member").detail.item()
    with pytest.raises(cc.ChaincastError, match="too few values"):
        forecast(YEARLY[:4], tmp_path / "too short")


def test_an_interval_below_zero_is_pointed_out_for_counts_alone(tmp_path):
    counts = dated(np.random.default_rng(0).poisson(1.3, 80).astype(float), "M")
    assert warned(forecast(counts, tmp_path / "counts", "auto,ar"), "negative").model.tolist() == ["auto", "ar"]
    assert warned(forecast(counts - 1, tmp_path / "signed", "ar"), "negative").empty


def test_smooth_does_not_see_excluded_values(tmp_path):
    spoilt = SHIFTED[:70].mask(SHIFTED[:70].index.year == 2016, 500)
    results = [
        forecast(each, tmp_path / name, "smooth", exclude="2016Q1:2016Q4", transform="none").forecasts[QUANTILES]
        for name, each in {"clean": SHIFTED[:70], "spoilt": spoilt}.items()
    ]
    pd.testing.assert_frame_equal(*results)


def test_a_fit_of_auto_has_both_members_paths_or_says_why_not(capsys):
    both = cc.fit(rate(), model="auto", horizons="1,2", **QUICK)
    assert {"smooth_alpha", "robust_ar1"} <= set(both["posterior"].data_vars)
    assert both["posterior_predictive"]["level"].shape == (2, 300, 2)
    assert "Warning" not in capsys.readouterr().err
    for series, cause in ((YEARLY, "too few values"), (SHIFTED, "newest 4 values"), (SHORT_SALES, "looks seasonal")):
        assert "smooth_alpha" in cc.fit(series, model="auto", **QUICK)["posterior"]
        assert cause in " ".join(capsys.readouterr().err.split())


@pytest.mark.parametrize(
    ("data", "named", "told"), [(rate(), {}, True), (rate(), {"model": "ms-ar"}, False), ("uk-gdp", {}, False)]
)
def test_auto_is_mentioned_where_no_model_was_named_for_other_data_than_gdp(data, named, told, capsys):
    cc.fit(data, **named, **QUICK)
    assert ("--model auto" in " ".join(capsys.readouterr().err.split())) == told


@pytest.mark.slow
@pytest.mark.parametrize("action", ["study", "forecast"])
def test_the_page_of_auto_has_one_forecaster(action, tmp_path, capsys):
    rate().to_csv(tmp_path / "rate.csv")
    assert (
        command(action, "--data", tmp_path / "rate.csv", "--model", "auto", "--out", tmp_path / "out", *QUICK_FLAGS)
        == 0
    )
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "automatic model" in capsys.readouterr().out and "auto.smooth" not in page
    assert "nothing is scored" not in page and "One chain" not in page
