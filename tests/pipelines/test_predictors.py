"""Predictors as they stood on the date of each forecast, and never later."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from tests.pipelines.real_time import GDP, monthly
from tests.running import QUICK, planned, rate, study

JOBS = monthly()
AT = {"first_origin": "1996Q2", "last_origin": "1996Q2"}


def indicator(data, predictor, **asked):
    """What the one forecast saw of it one step ahead."""
    (fit,) = planned(data, predictor=predictor, **asked).fits
    (seen,), origin = fit.predictors, fit.origin
    first, last = seen.window(origin.period)
    return SimpleNamespace(**vars(seen), first=first, last=last, values=seen.column(origin.start, origin.period))


def paths(data, predictor, origin="1996Q2", model="ar"):
    fitted = cc.fit(data, origin, predictor=predictor, model=model, horizons="1-3", quiet=True, **QUICK)
    return fitted["posterior_predictive"]["y"].to_numpy()


def test_every_row_stands_as_far_from_its_period_as_the_newest_months_do_from_the_origin():
    seen, growth = indicator(GDP, JOBS, **AT), 1_200 * np.log(JOBS["JOBS96M5"]).diff()
    assert (seen.vintage, str(seen.first), str(seen.last)) == ("1996-05", "1996-02", "1996-04")
    assert seen.values[-1] == pytest.approx(growth["1996-02":"1996-04"].mean())
    assert seen.values[0] == pytest.approx(growth["1980-02":"1980-04"].mean())  # the row of 1980Q2


@pytest.mark.parametrize("model", ["ms-ar", "ar", "ar-sv", "robust"])
def test_nothing_published_after_the_forecast_s_date_changes_a_bit(model):
    jobs, gdp = JOBS.copy(), GDP.copy()
    jobs.loc[:, "JOBS96M6":] *= np.random.default_rng(0).uniform(0.1, 9, jobs.loc[:, "JOBS96M6":].shape)
    gdp.loc[:, "GDP96Q3":] *= np.random.default_rng(1).uniform(0.1, 9, gdp.loc[:, "GDP96Q3":].shape)
    clean = paths(GDP, JOBS, model=model)
    np.testing.assert_array_equal(paths(gdp, jobs, model=model), clean)
    np.testing.assert_array_equal(
        paths(GDP.loc[:"1996Q1", :"GDP96Q2"], JOBS.loc[:"1996-04", :"JOBS96M5"], model=model), clean
    )


def test_a_value_published_just_before_changes_every_horizon():
    jobs = JOBS.copy()
    jobs.loc["1996-04", "JOBS96M5"] *= 1.001
    assert (paths(GDP, jobs) != paths(GDP, JOBS)).all()


@pytest.mark.parametrize(("ahead", "last"), [(0, "1996-03"), (2, "1996-05")])
def test_without_dates_a_predictor_is_known_up_to_the_period_before_plus_ahead(tmp_path, ahead, last):
    def saved(name, series):
        series.to_csv(tmp_path / name)
        return f"{tmp_path / name}[ahead={ahead}]"

    jobs = JOBS.iloc[:, -1].rename("jobs")
    clean, later = saved("a.csv", jobs), saved("b.csv", jobs.where(jobs.index <= last, -np.arange(len(jobs))))
    plan = planned(GDP, predictor=clean, **AT)
    assert str(plan.fits[0].predictors[0].means.index[-1]) == last and not plan.description.real_time
    assert "pseudo-real-time" in " ".join(plan.provenance.notices)
    np.testing.assert_array_equal(paths(GDP, later), paths(GDP, clean))
    assert (paths(GDP, saved("c.csv", jobs.where(jobs.index != last, jobs * 1.01))) != paths(GDP, clean)).all()


def test_a_predictor_keeps_the_transform_that_was_asked_for_or_that_its_file_gives(tmp_path):
    level = JOBS.iloc[:, -1].rename("jobs")
    level.to_csv(tmp_path / "jobs.csv")
    heading, *rows = (tmp_path / "jobs.csv").read_text().splitlines()
    (tmp_path / "coded.csv").write_text("\n".join([f"sasdate{heading}", "Transform:,2", *rows]))
    sources = level, cc.load(level), cc.load(level, transform="log"), f"{tmp_path}/jobs.csv[transform=yoy]"
    seen = [indicator(GDP, each, **AT).transform for each in (*sources, tmp_path / "coded.csv")]
    assert seen == ["growth", "growth", "log", "yoy", "diff"]


def test_a_coarser_predictor_gives_its_newest_value_and_a_forecast_uses_all_there_is():
    months, quarters = rate(size=100, frequency="M"), rate("q", size=40, seed=1)
    seen = indicator(months, quarters, first_origin="1997-05", last_origin="1997-05")
    assert seen.values[-3:].tolist() == [quarters["1996Q4"], quarters["1996Q4"], quarters["1997Q1"]]
    assert str(indicator(GDP, JOBS, threshold=0).last) == "2000-11"


def test_a_leading_predictor_sharpens_the_forecast_and_its_effect_is_listed(tmp_path):
    leader = rate("leader", size=70, seed=5)
    series = (2 * leader.shift(1) + rate(size=70) / 10).rename("y").dropna()
    results = study(series, tmp_path, predictor=leader, model="ar,ar[predictor=none,name=plain]", horizons="1,2")
    rmse = results.skill.set_index(["model", "horizon"]).rmse
    assert rmse["ar", 1] < rmse["plain", 1] / 5 < rmse["ar", 2]
    newest = results.predictors.iloc[-1]
    assert (newest.predictor, newest.last_period, newest.value) == ("leader", "2007Q1", leader["2007Q1"])
    assert newest.effect == pytest.approx(2 * (newest.value - newest.average), rel=0.05)
    assert set(results.predictors.model) == {"ar"} and "step2_x_leader" in set(results.diagnostics.parameter)


def test_a_model_picks_its_predictors_by_name():
    models = ["ar", "ar[predictor=output]", "ar[predictor=OUTPUT+JOBS]", "average"]
    fits = planned(GDP, predictor=[JOBS, monthly("OUTPUT", seed=2)], model=models, **AT).models
    assert [[each.name for each in model.predictors] for model in fits] == [
        ["JOBS", "OUTPUT"],
        ["OUTPUT"],
        ["OUTPUT", "JOBS"],
        [],
    ]


def test_origins_outside_a_predictor_s_vintages_are_skipped_and_listed(tmp_path):
    jobs = monthly(first_vintage="1996-03", last_vintage="1997-03")
    results = study(GDP, tmp_path, predictor=jobs, model="ar", first_origin="1996Q1", last_origin="1997Q2")
    causes = results.notes.query("kind == 'skipped'").set_index("origin").detail
    assert list(causes.index) == ["1996Q1", "1997Q2"] and results.failures.empty
    assert "first vintage later" in causes["1996Q1"] and "ends too early" in causes["1997Q2"]


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"predictor": rate("old", size=20, seed=1)}, "predictor old ends too early, in 1994Q4"),
        ({"predictor": rate("old", size=20, seed=1), "threshold": 0}, "predictor old ends too early"),
        ({"predictor": [rate("a", seed=1), 2 * rate("b", seed=1)]}, "predictor b duplicates a"),
        ({"predictor": rate("itself")}, "itself duplicates a lag"),
        ({"predictor": rate("jobs", seed=1), "model": "ar[predictor=job]"}, "Did you mean jobs"),
        ({"model": "ar[predictor=jobs]"}, "give each with --predictor"),
        ({"predictor": rate(seed=1), "model": "average"}, "none of these models takes a predictor"),
        ({"predictor": "absent.csv"}, "--predictor: absent.csv: no such file"),
    ],
)
def test_a_predictor_that_cannot_be_used_is_refused_with_the_cause(tmp_path, asked, cause):
    with pytest.raises(cc.ChaincastError, match=cause):
        study(rate(), tmp_path, **asked)


def test_values_known_in_advance_serve_their_own_periods_and_no_earlier_one():
    months = rate("x", size=3 * 62, seed=3, frequency="M")
    means = months.groupby(months.index.asfreq("Q")).mean()
    series = (2 * means + rate(size=62) / 100)[:60].rename("y")
    fitted = cc.fit(series, predictor=months, model="ar", horizons="1-3", quiet=True, **QUICK)["posterior_predictive"]
    np.testing.assert_allclose(fitted["y"].mean(["chain", "draw"])[:2], 2 * means[60:], atol=0.1)
    assert fitted["y"][..., 2].std() > 10 * fitted["y"][..., 1].std()
    np.testing.assert_array_equal(paths(series, months[:-3], None)[..., 0], paths(series, months, None)[..., 0])


def test_a_predictor_that_is_constant_so_far_or_has_a_gap_is_done_without(tmp_path):
    promotion = pd.Series(1.0 * (rate().index == "2000Q2"), rate().index, name="promotion")
    holed = rate("holed", size=135, seed=1, frequency="M").drop(pd.Period("2000-11"))
    results = study(rate(), tmp_path, predictor=[promotion, holed], model="ar")
    notes = results.notes.query("kind == 'predictor'")
    assert len(results.forecasts) == 5 and results.failures.empty
    assert notes.origin[notes.detail.str.contains("promotion, which is constant")].tolist() == [
        "2000Q1",
        "2000Q2",
        "2000Q3",
    ]
    assert notes.origin[notes.detail.str.contains("holed, which has a gap between 2000-10 and 2000-12")].tolist() == [
        "2001Q1"
    ]


def test_a_short_predictor_leaves_only_its_own_rows_to_be_counted(tmp_path):
    results = study(rate(), tmp_path, predictor=rate("short", seed=1)[-13:], model="ar", threshold=0)
    assert results.forecasts.observations.tolist() == [12]
    assert any("Only 12 of the 45 values" in notice for notice in results.run.data[0].notices)


def test_a_study_continues_with_newer_vintages_but_not_with_other_predictors(tmp_path):
    asked = {"model": "ar", "first_origin": "2000Q1"}
    study(GDP.iloc[:-1, :-1], tmp_path, predictor=JOBS.iloc[:-3, :-3], **asked)
    assert study(GDP, tmp_path, predictor=JOBS, **asked).run.reused_origins == 1
    for other in (None, monthly(seed=9), [JOBS, pd.Series(rate(seed=3))]):
        with pytest.raises(cc.ChaincastError, match="--overwrite"):
            study(GDP, tmp_path, predictor=other, **asked)
