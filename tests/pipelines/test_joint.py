"""`--model var` from the data to the tables: ragged ends, gaps, vintages, stored fits and draws."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chaincast as cc
from chaincast.errors import ChaincastError
from chaincast.models import MODELS, Model
from chaincast.pipelines.study import run
from tests.models import known_var
from tests.models.known_var import NAMES
from tests.running import QUICK, planned, simulate, study, tables

VALUES = known_var.simulated(60)
FRAME = pd.DataFrame(VALUES, pd.period_range("2000Q1", periods=60, freq="Q"), NAMES)  # to 2014Q4
PLAIN = {"transform": "none", "seasonal": "no"}
WINDOW = {"first_origin": "2014Q1", "last_origin": "2014Q2", "model": "var[lags=1]", **PLAIN}


@pytest.fixture(autouse=True)
def known_models(monkeypatch):
    for name, function in (("known", "fit"), ("heavy", "fit_with_heavy_tails")):
        engines = {"gibbs": f"{known_var.__name__}:{function}"}
        monkeypatch.setitem(MODELS, name, Model(name, engines, lags=2, joint=True))


def columns(frame):
    return [frame[name].loc[: frame[name].last_valid_index()] for name in frame]


@pytest.mark.parametrize(
    "missing",
    [[], [(59, 0)], [(59, 2)], [(58, 1), (59, 1), (59, 2)], [(58, 0)], [(57, 2), (59, 0)]],
    ids=["level", "first is late", "last is late", "ragged", "gap", "gap and late"],
)
def test_forecasts_from_ragged_ends_and_gaps_are_the_closed_form(tmp_path, missing):
    frame = FRAME.copy()
    for place in missing:
        frame.iloc[place] = np.nan
    results = study(columns(frame), tmp_path, model="known", threshold=0, horizons="1-3", **PLAIN)
    is_known = np.flatnonzero(frame.iloc[56:].notna())
    mean, covariance = known_var.given(
        *known_var.closed_form(VALUES[:56], steps=7), np.eye(21)[is_known], VALUES[56:].ravel()[is_known]
    )
    rows = results.forecasts
    places = [3 * (pd.Period(row.target) - FRAME.index[56]).n + NAMES.index(row.series) for row in rows.itertuples()]
    assert len(rows) == 9
    np.testing.assert_allclose(rows[["mean", "sd"]].T, [mean[places], np.diag(covariance)[places] ** 0.5], atol=1e-5)


@pytest.mark.slow
def test_a_late_series_under_heavy_tails_matches_paths_weighted_by_the_others_values():
    frame, generator, size = FRAME.copy(), np.random.default_rng(1), 200_000
    frame.iloc[-1] = [np.nan, VALUES[-1, 1] + 3, VALUES[-1, 2]]
    draws = cc.fit(columns(frame), model="heavy", chains=2, draws=10_000, quiet=True, **PLAIN)
    ours = draws["posterior_predictive"]["y"].sel(series="a", target="2014Q4").to_numpy()

    scales = known_var.SDS * np.exp(known_var.STEP_VARIANCE**0.5 * generator.standard_normal((size, 3)) / 2)
    centre = known_var.INTERCEPTS + known_var.SLOPES[1] @ VALUES[-2] + known_var.SLOPES[2] @ VALUES[-3]
    values = np.tile(frame.iloc[-1], (size, 1))
    values[:, 0] = centre[0] + scales[:, 0] * generator.standard_t(5, size)
    weights = stats.t.pdf(values - values @ known_var.SLOPES[0].T, 5, centre, scales)[:, 1:].prod(axis=1)
    levels = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
    shares = [weights[values[:, 0] <= each].sum() / weights.sum() for each in np.quantile(ours, levels)]
    np.testing.assert_allclose(shares, levels, atol=0.02)


def test_a_level_is_scored_by_the_law_that_all_series_shocks_give_it(tmp_path):
    window = {"first_origin": "2014Q1", "last_origin": "2014Q1", "horizons": 3, "seasonal": "no"}
    sums = pd.concat([pd.DataFrame(0.0, FRAME.index[:1] - 1, NAMES), FRAME.cumsum()])
    rows = study(columns(sums), tmp_path, model="known", transform="diff", quantity="level", **window).forecasts
    (mean, covariance), adding = known_var.closed_form(VALUES[:56], steps=3), np.tile(np.eye(3), 3)
    np.testing.assert_allclose(rows["mean"], VALUES[:56].sum(axis=0) + adding @ mean, atol=1e-4)
    np.testing.assert_allclose(rows.sd**2, np.diag(adding @ covariance @ adding.T), rtol=1e-4)


@pytest.mark.slow
def test_a_study_samples_once_an_origin_and_resumes_to_the_same_tables(tmp_path, monkeypatch):
    sizes, attempt = [], run.attempt
    monkeypatch.setattr(run, "attempt", lambda fits: sizes.append(len(fits)) or attempt(fits))
    whole = tables(study(columns(FRAME), tmp_path, **WINDOW).folder)
    min((tmp_path / "units").iterdir()).unlink()
    assert tables(study(columns(FRAME), tmp_path, **WINDOW).folder) == whole
    assert sizes == [3, 3, 1]


def vintages(name, day, shift_from=None):
    """Each quarter comes out so many days after it ends. From `shift_from` on, the vintages tell other values."""
    rows = []
    for end in FRAME.index[50:]:
        date = (end + 1).start_time + pd.Timedelta(days=day)
        shift = np.cos(np.arange(len(FRAME[:end]))) * (shift_from is not None and date > pd.Timestamp(shift_from))
        values = FRAME[name][:end] + shift
        rows.append(pd.DataFrame({"period": values.index.astype(str), "vintage": str(date.date()), name: values.array}))
    return cc.load(pd.concat(rows), transform="none")


@pytest.mark.parametrize(("day", "reaches"), [(10, "2013Q4"), (80, "2013Q3")])
def test_a_forecast_sees_another_series_as_it_stood_on_its_date_and_nothing_later(day, reaches):
    def first_fit(shift_from):
        return planned([vintages("a", 40), vintages("b", day, shift_from)], **WINDOW).fits[0]

    fit = first_fit(None)
    assert (str(fit.origin.date.date()), str(fit.system[1].origin.period - 1)) == ("2014-02-28", reaches)
    np.testing.assert_array_equal(simulate(first_fit("2014-02-28")).draws.paths, simulate(fit).draws.paths)
    assert first_fit("2013-12-01").key != fit.key


def test_fit_gives_joint_paths_by_series_and_pools_them():
    predictive = cc.fit(columns(FRAME), "2014Q1", model="known", chains=1, draws=4_000, quiet=True, **PLAIN)
    first_step = predictive["posterior_predictive"]["y"].isel(chain=0, target=0)
    assert first_step.series.to_numpy().tolist() == list(NAMES)
    np.testing.assert_allclose(np.cov(first_step.T), known_var.closed_form(VALUES, 1)[1], atol=0.12)
    np.testing.assert_array_equal(predictive["observed_data"]["y"], VALUES[56:57])
    pool = cc.fit(columns(FRAME), model=["var", "ar", "pool"], quiet=True, **PLAIN, **QUICK)
    assert {"b_var_a_lag0", "c_ar_ar1"} <= set(pool["posterior"].data_vars)
    assert pool["posterior_predictive"]["level"].shape == (2, 300, 1, 3)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([FRAME.a], "from 2 to 12 series together, not 1"),
        ([FRAME.a.rename(f"a{k}") for k in range(13)], "not 13"),
        ([FRAME.a, FRAME.b.set_axis(pd.period_range("2000-01", periods=60, freq="M"))], "quarterly but b monthly"),
        ([FRAME.a, "nowhere.csv"], "needs every series, and nowhere.csv cannot be used"),
        ([FRAME.a, FRAME.b[:-9]], "b ends in 2012Q3, over 2 years before a"),
        ([FRAME.a, FRAME.b[-12:]], "a: too few values"),
    ],
)
def test_series_that_cannot_be_joined_are_refused_with_the_cause(tmp_path, data, message):
    with pytest.raises(ChaincastError, match=message):
        study(data, tmp_path, model="var", threshold=0, **PLAIN)


def test_an_event_that_joins_series_has_their_joint_chance_and_is_listed_once(tmp_path):
    data, event = [FRAME.a, FRAME.b, FRAME.c[:-1]], "b:level > 4 and c:level < 2.5"
    sampling = {"chains": 2, "draws": 10_000, "horizons": 2, "threshold": 0}
    results = study(data, tmp_path, model=["known", "average"], event=event, **sampling, **PLAIN)
    mean, covariance = known_var.given(*known_var.closed_form(VALUES[:59], steps=2), np.eye(6)[:2], VALUES[59, :2])
    law = stats.multivariate_normal(mean[4:], covariance[4:, 4:])
    rows = results.events
    assert rows[["model", "period"]].to_numpy().tolist() == [["known", "2014Q4"], ["known", "2015Q1"]]
    assert rows.probability.iloc[1] == pytest.approx(law.cdf([np.inf, 2.5], lower_limit=[4, -np.inf]), abs=0.012)
    assert 0.1 < rows.probability.iloc[1] < 0.9
    assert results.notes.query("kind == 'event'").model.tolist() == ["average"]


def test_an_outlier_is_kept_out_of_the_lags_although_another_series_is_late():
    def first_mean(outlier):
        data = [FRAME.a.mask(FRAME.index == "2014Q4", outlier), FRAME.b, FRAME.c[:-1]]
        draws = cc.fit(data, model="known", quiet=True, **PLAIN, **QUICK)["posterior_predictive"]
        return float(draws["y_mean"].sel(series="a", target="2015Q1").mean())

    assert first_mean(100) == pytest.approx(first_mean(200))
