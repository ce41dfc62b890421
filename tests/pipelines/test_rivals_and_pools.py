"""Other people's forecasts beside the models, and pools of both."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chaincast as cc
from chaincast.models.predictive.summaries import LEVELS, QUANTILES, ForecastSummary
from tests.pipelines.real_time import GDP, points
from tests.running import QUICK, planned, rate, study, tables

POINTS = points()
AT = {"first_origin": "1996Q2", "last_origin": "1996Q2"}
GROWTH = 400 * np.log(GDP).diff()


def entered(data, rival, **asked):
    """The mean and sd of each of its forecasts."""
    forecasts = planned(data, rival=rival, **asked).rivals[0].forecasts
    return [(each.quantities["value"].mean, each.quantities["value"].variance ** 0.5) for each in forecasts]


def normal(origins, mean=3.0, sd=2.0):
    return pd.DataFrame({"round": origins, "horizon": 1, "mean": mean, "sd": sd})


def test_a_point_gets_the_sd_of_the_errors_that_were_known_at_its_horizon():
    second_releases = GROWTH.apply(lambda row: row.dropna().iloc[1] if row.count() > 1 else np.nan, axis=1)
    for horizon, (mean, sd) in enumerate(entered(GDP, POINTS, horizons="1,2", **AT), 1):
        own = POINTS.iloc[horizon - 1 :: 2].set_index("target").point
        errors = (own - second_releases.rename(str)).dropna()[:"1995Q4"]  # 1996Q1 has had one release only
        assert (mean, sd) == pytest.approx((own[f"1996Q{1 + horizon}"], np.sqrt(np.mean(errors**2))))


def test_only_the_newest_forty_errors_count_and_fewer_than_eight_leave_the_origin_out(tmp_path):
    series, rival = rate(size=70), points(last="2007Q2", horizons=[1])
    errors = (rival.point.to_numpy() - series.to_numpy())[29:69]
    assert entered(series, rival, first_origin="2007Q2")[0][1] == pytest.approx(np.sqrt(np.mean(errors**2)))
    results = study(series, tmp_path, model="ar", rival=rival.iloc[35:], last_origin="2001Q1")
    assert results.notes.query("kind == 'absent'").origin.tolist() == ["2000Q1", "2000Q2", "2000Q3"]


@pytest.mark.parametrize("release", [1, 2, "latest"])
def test_no_later_round_and_no_later_outcome_changes_a_bit_and_one_just_before_does(release):
    def pooled(gdp, rival):
        return entered(gdp, rival, horizons="1,2", release=release, **AT)

    later_gdp, earlier_gdp = GDP.copy(), GDP.copy()
    later_gdp.loc[:, "GDP96Q3":] *= np.random.default_rng(0).uniform(0.5, 2, GDP.loc[:, "GDP96Q3":].shape)
    earlier_gdp.loc["1995Q4", "GDP96Q2"] *= 1.001
    after, before = (
        pd.DataFrame({"round": day, "target": ["1996Q2", "1996Q3"], "point": 9.0})
        for day in ("1996-06-01", "1996-05-31")
    )
    later = pd.concat([POINTS.assign(point=POINTS.point.where(POINTS["round"] < "1996-06", 99)), after])
    clean = pooled(GDP, POINTS)
    assert pooled(later_gdp, later) == clean
    assert pooled(earlier_gdp, POINTS) != clean and pooled(GDP, pd.concat([POINTS, before]))[0][0] == 9


def test_a_rival_made_of_a_model_s_quantiles_or_draws_scores_as_that_model_does(tmp_path):
    series, sizes = rate(size=52), {"model": "ar", "chains": 4, "draws": 2_000}
    own = study(series, tmp_path / "own", **sizes).forecasts
    own[["origin", "target", *QUANTILES]].to_csv(tmp_path / "quantiles.csv", index=False)
    sample = {
        origin: np.ravel(cc.fit(series, origin, **QUICK | sizes)["posterior_predictive"]["y"]) for origin in own.origin
    }
    draws = pd.DataFrame(sample).rename_axis("draw").reset_index().melt("draw", var_name="round").assign(horizon=1)
    results = study(series, tmp_path / "all", rival=[tmp_path / "quantiles.csv", draws], **sizes)
    means = results.standings.pivot(index="model", columns="rule", values="mean")
    # The DSS rests on the variance, and so on the far tails, of which quantiles say nothing.
    np.testing.assert_allclose(means.loc["quantiles", ["crps", "logs"]], means.loc["ar", ["crps", "logs"]], rtol=2e-3)
    by_sample = [
        [cc.crps(cc.Empirical(sample[at]), series[at]), cc.logs(cc.Kernel(sample[at]), series[at])] for at in sample
    ]
    np.testing.assert_allclose(means.loc["rival", ["crps", "logs"]], np.mean(by_sample, axis=0), rtol=1e-9)
    np.testing.assert_allclose(means.loc["rival"], means.loc["ar"], rtol=0.02)
    np.testing.assert_allclose(results.forecasts.query("model == 'quantiles'")[QUANTILES], own[QUANTILES], rtol=1e-9)
    assert set(results.scores.model) == set(results.summary.model) == {"ar"}


@pytest.mark.parametrize("levels", [[0.05, 0.95], [0.1, 0.5, 0.6, 0.99]])
@pytest.mark.parametrize("outcome", [1.3, 40.0])
def test_a_normal_s_quantiles_give_that_normal_back_with_its_tails(levels, outcome):
    summary, truth = (
        ForecastSummary.of_quantiles(np.array(levels), stats.norm(1, 2).ppf(levels), outcome),
        cc.Mixture(1, 2),
    )
    expected = [cc.logs(truth, outcome), cc.crps(truth, outcome), cc.dss(truth, outcome)]
    assert [rule(summary, outcome) for rule in (cc.logs, cc.crps, cc.dss)] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("shift", [0, 1e7])
def test_a_stored_cdf_follows_spikes_and_far_tails(shift):
    mixture = cc.Mixture(shift + np.array([0, 0.3, 50, -2]), [1e-3, 1, 0.1, 3e4], [0.3, 0.6, 0.09, 0.01])
    x = shift + np.r_[np.linspace(-0.01, 0.01, 99), np.linspace(-60, 60, 999), -1e5, 1e5]
    np.testing.assert_allclose(
        ForecastSummary.of_mixture(mixture, shift).curve.cdf(x), mixture.cdf(x), atol=1e-8 if shift == 0 else 1e-5
    )


def test_a_pool_has_the_scores_and_quantiles_of_the_joined_mixture(tmp_path):
    series, at = rate().where(rate().index != "2000Q3", 25.0), {"first_origin": "2000Q3", "last_origin": "2000Q3"}
    results = study(
        series, tmp_path, model="ms-ar,ar[draws=100],pool", rival=normal(["2000Q3"]), rule="quantile_0.01", **at
    )
    fits = [
        cc.fit(series, "2000Q3", model=model, **QUICK)["posterior_predictive"] for model in ("ms-ar", "ar[draws=100]")
    ]
    means, sds = (
        np.concatenate([*(np.ravel(fit[name]) for fit in fits), [own]]) for name, own in (("y_mean", 3), ("y_sd", 2))
    )
    joined = cc.Mixture(means, sds, np.repeat([1 / 600, 1 / 200, 1], [600, 200, 1]))
    expected = cc.logs(joined, 25), joined.exact_crps(25), cc.dss(joined, 25), cc.quantile_score(joined, 25, 0.01)
    assert results.standings.query("model == 'pool'")["mean"].tolist() == pytest.approx(expected, rel=1e-7)
    row = results.forecasts.iloc[-1]
    np.testing.assert_allclose(row[QUANTILES].to_numpy(float), joined.quantile(LEVELS), atol=1e-6)
    assert (row.model, row["mean"], row.pit) == ("pool", pytest.approx(joined.mean), pytest.approx(joined.cdf(25)))


def test_a_forecast_pools_the_members_that_are_named(tmp_path):
    asked = {"model": "ar,ms-ar,pool[of=ar+rival,name=both]", "rival": normal(["2001Q2"]), "horizons": "1,2"}
    results = study(rate(), tmp_path, threshold=1, **asked)
    below = results.forecasts.query("horizon == 1").set_index("model").probability_below
    assert below["both"] == pytest.approx((below["ar"] + stats.norm.cdf(-1)) / 2, abs=1e-7)
    assert results.notes.query("kind == 'absent'")[["model", "target"]].to_numpy().tolist() == [
        ["rival", "2001Q3"],
        ["both", "2001Q3"],
    ]


@pytest.mark.parametrize("out", ["mine", None])
def test_adding_a_rival_or_a_pool_fits_nothing_again_and_dropping_one_is_not_silent(tmp_path, monkeypatch, out):
    monkeypatch.chdir(tmp_path)
    more = {"model": "ar,ms-ar,pool", "rival": normal(["2000Q1", "2000Q2"])}
    first, grown = study(rate(), out, model="ar,ms-ar"), study(rate(), out, **more)
    assert grown.folder == first.folder and grown.run.reused_origins == 10
    assert tables(grown.folder) == tables(study(rate(), "fresh", **more).folder)
    with pytest.raises(cc.ChaincastError, match=r"lacks \(rival.*--overwrite"):
        study(rate(), grown.folder, model=more["model"])


def test_a_rival_with_few_rounds_takes_no_case_from_the_others(tmp_path):
    series, rounds = rate(size=64), [str(each) for each in pd.period_range("2003Q1", periods=10, freq="Q")]
    models = {"model": "ar,ms-ar,average"}
    without, beside = (
        study(series, tmp_path / "a", **models),
        study(series, tmp_path / "b", rival=normal(rounds), **models),
    )
    for name in ("standings", "comparison", "skill", "confidence_set", "coverage"):
        others = getattr(beside, name).query("model != 'rival'").reset_index(drop=True)
        pd.testing.assert_frame_equal(others, getattr(without, name))
        assert set(getattr(beside, name).query("model == 'rival'").cases) == {10}
    assert beside.standings.query("model == 'rival'")["rank"].isna().all()
    assert beside.cases.iloc[-1].tolist() == ["rate", 1, "rival", 10, "2003Q1", "2005Q2"]


@pytest.mark.parametrize(("factor", "doubted"), [(1, False), (1 / 4, True), (1 / 100, True), (100, True)])
def test_a_rival_on_another_scale_gets_a_warning(factor, doubted):
    notes = planned(GDP, rival=POINTS.assign(point=factor * POINTS.point), **AT).notes
    assert any(note.kind == "scale" for note in notes) == doubted


def test_among_several_series_a_rival_names_its_own(tmp_path):
    normal(["2000Q1", "2000Q2"]).to_csv(tmp_path / "bank.csv", index=False)
    both, rival = [rate("a"), rate("b", seed=1)], str(tmp_path / "bank.csv")
    results = study(both, tmp_path / "out", model="ar,average,pool", rival=f"{rival}[series=b]")
    assert results.forecasts.query("model == 'bank'").series.tolist() == ["b", "b"]
    assert set(results.ranking.model) == {"ar", "average"} and set(results.ranking.series_compared) == {2}
    for typed, cause in ((rival, "say which, with .series=NAME"), (f"{rival}[series=c]", "names the series c")):
        with pytest.raises(cc.ChaincastError, match=cause):
            planned(both, rival=typed)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        (
            {"rival": normal(["1980Q1", "1980Q2"])},
            "no round in the window, 2000Q1 to 2001Q1: its rounds run from 1980Q1",
        ),
        ({"rival": normal(["2000Q1", "2000Q2"]), "horizons": 3}, "none of these --horizons"),
        ({"rival": points("2000Q1")}, "a point needs 8 past errors"),
        ({"rival": POINTS.assign(target="1989Q4").iloc[::2]}, "before"),
        ({"rival": pd.DataFrame({"round": ["2000Q1"], "horizon": 1, "q05": 2.0, "q95": 1.0})}, "cross"),
        ({"rival": [POINTS, POINTS]}, "two forecasters are called rival"),
        ({"model": "ar,pool"}, "a pool needs at least two members, and pool has only ar"),
        ({"model": "pool"}, "a pool needs a model"),
        ({"model": "ar,ms-ar,pool[of=ar+msar]"}, "Did you mean ms-ar"),
    ],
)
def test_a_rival_or_pool_that_cannot_be_used_is_refused_with_the_cause(asked, cause):
    with pytest.raises(cc.ChaincastError, match=cause):
        planned(rate(), **asked)
