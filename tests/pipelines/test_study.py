"""What a study computes, and what it says about the origins that it cannot compute."""

import dataclasses
import hashlib
import io
import sys

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.models import MODELS, ForecastDraws, Model, ar
from chaincast.pipelines.storage.tables import read_csv, to_csv
from chaincast.pipelines.study.fit import result as unit_result
from chaincast.pipelines.study.fit.inference_data import to_arviz, to_netcdf
from tests.data.samples import triangle
from tests.running import QUICK, planned, rate, simulate, study, tables


def failing_third(series, request):
    if len(series) == 42:
        raise np.linalg.LinAlgError("singular on purpose")
    return ar.fit(series, request)


def stuck(series, request):
    """Each chain sits at a value of its own."""
    noise = np.random.default_rng(0).standard_normal((request.chains, request.draws))
    level = 10 * np.arange(request.chains)[:, None] + noise
    return ForecastDraws(level[None], np.ones_like(level)[None], {"level": level}, diverging=noise > 3)


@pytest.fixture(autouse=True)
def test_models(monkeypatch):
    for name in ("failing_third", "stuck"):
        monkeypatch.setitem(MODELS, name, Model(name, {"gibbs": f"{__name__}:{name}"}))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return study(rate(), tmp_path_factory.mktemp("study"), chains=3, draws=1_200, horizons="1,2", rule="quantile_0.05")


def test_values_that_an_origin_could_not_have_known_do_not_reach_its_draws():
    matrix = triangle()
    poisoned = matrix.copy()
    poisoned.loc[:, "GDP96Q3":] = matrix.loc[:, "GDP96Q3":] * 0 + 999
    clean, other = (cc.fit(data, "1996Q2", **QUICK) for data in (matrix, poisoned))
    assert other["observed_data"]["y"] != clean["observed_data"]["y"]
    for group in ("posterior", "posterior_predictive"):
        assert other[group].equals(clean[group])


def test_separate_fits_share_no_random_numbers():
    def draws(series, model):
        return np.ravel(
            cc.fit(series.rename(None), model=model, **QUICK | {"draws": 2_000})["posterior_predictive"]["y"]
        )

    correlations = np.corrcoef([draws(rate(), "ar"), draws(rate(seed=1), "ar"), draws(rate(), "ar[lags=2]")])
    assert np.abs(correlations[np.triu_indices(3, 1)]).max() < 4.5 / np.sqrt(4_000)
    np.testing.assert_allclose(draws(1_000 * rate(), "ar"), 1_000 * draws(rate(), "ar"), rtol=1e-6)


def test_scores_are_those_of_the_first_draws_of_each_chain(results):
    draws = cc.fit(rate(), "2000Q3", horizons=2, chains=3, burn_in=100, draws=1_200)["posterior_predictive"]
    sample, means, sds = (draws[name].to_numpy()[1, :1_000, 0] for name in ("y", "y_mean", "y_sd"))
    forecasts = {
        "mixture": cc.Mixture(means, sds),
        "ecdf": cc.Empirical(sample),
        "kernel": cc.Kernel(sample),
        "gaussian": cc.Gaussian(sample),
    }
    rules = {
        "logs": cc.logs,
        "crps": cc.crps,
        "dss": cc.dss,
        "quantile_0.05": lambda f, y: cc.quantile_score(f, y, 0.05),
    }
    rows = results.scores.query("origin == '2000Q3' and horizon == 2 and chain == 2 and draws == 1000")
    assert len(rows) == 15 and set(rows.target) == {"2000Q4"}
    for row in rows.itertuples():
        assert row.score == pytest.approx(rules[row.rule](forecasts[row.approximation], rate()["2000Q4"]), rel=1e-12)


def test_the_summary_averages_over_origins_within_each_chain(results):
    cell = "horizon == 1 and draws == 1200 and approximation == 'kernel' and rule == 'logs'"
    by_chain, (row,) = (
        results.scores.query(cell).groupby("chain").score.mean(),
        results.summary.query(cell).itertuples(),
    )
    assert (row.mean, row.sd_across_chains, row.mc_error) == pytest.approx(
        (by_chain.mean(), by_chain.std(), by_chain.sem())
    )
    assert row.origins == 5 and list(by_chain.index) == [1, 2, 3]
    assert results.summary.query("approximation == 'ecdf' and rule == 'logs'").empty


def test_forecasts_are_those_of_the_mixture_pooled_over_chains(results):
    draws = cc.fit(rate(), "2000Q1", chains=3, burn_in=100, draws=1_200)["posterior_predictive"]
    pooled, row = (
        cc.Mixture(draws["y_mean"].to_numpy().ravel(), draws["y_sd"].to_numpy().ravel()),
        results.forecasts.iloc[0],
    )
    assert (row.origin, row.observations, row.outcome, row.prior) == ("2000Q1", 40, rate()["2000Q1"], "scaled")
    expected = pooled.mean, np.sqrt(pooled.variance), pooled.cdf(row.outcome), *pooled.quantile([0.05, 0.5, 0.95])
    assert list(row[["mean", "sd", "pit", "q05", "q50", "q95"]]) == pytest.approx(expected, rel=1e-9)


def test_a_target_without_an_outcome_keeps_its_forecast_and_is_listed(results):
    assert results.forecasts.query("target == '2001Q2'").outcome.isna().tolist() == [True]
    assert "2001Q2" not in set(results.scores.target)
    assert results.notes.query("kind == 'unscored'").target.tolist() == ["2001Q2"]
    assert set(results.summary.query("horizon == 2").origins) == {4}


def test_an_origin_s_results_do_not_depend_on_the_window_or_the_workers(tmp_path):
    folders = [study(rate(), tmp_path / str(workers), workers=workers) for workers in (1, 2, 5)]
    assert tables(folders[0].folder) == tables(folders[1].folder) == tables(folders[2].folder)
    alone = study(rate(), tmp_path / "alone", first_origin="2000Q3", last_origin="2000Q3")
    assert alone.scores.score.tolist() == folders[0].scores.query("origin == '2000Q3'").score.tolist()


def test_a_failed_origin_is_named_and_the_others_are_kept_and_counted(tmp_path):
    results = study(rate(), tmp_path, model=["ar", "failing_third"])
    (failure,) = results.failures.itertuples()
    assert (failure.model, failure.origin, failure.detail) == (
        "failing_third",
        "2000Q3",
        "LinAlgError: singular on purpose",
    )
    assert results.summary.groupby("model").origins.max().to_dict() == {"ar": 5, "failing_third": 4}
    assert set(results.comparison.cases) == set(results.standings.cases) == set(results.coverage.cases) == {4}
    kept = (
        results.scores.query("approximation == 'mixture' and origin != '2000Q3'")
        .groupby(["rule", "model"])
        .score.mean()
    )
    np.testing.assert_allclose(results.standings.set_index(["rule", "model"])["mean"].sort_index(), kept)


def test_a_series_that_fails_is_listed_and_the_others_are_ranked(tmp_path):
    frame = pd.concat([rate("a"), rate("b", seed=1), rate("flat") * 0 + 1, rate("short").head(9)], axis=1)
    results = study([frame, tmp_path / "absent.csv"], tmp_path / "out", model="ms-ar,ar", reading={"column": "all"})
    causes = results.failures.groupby("series").detail.first()
    assert "constant" in causes["flat"] and "too short" in causes["short"] and "no such file" in causes.iloc[0]
    assert list(results.summary.series.unique()) == ["a", "b"]
    ranking = results.ranking.query("rule == 'crps'").set_index("model")
    best = results.standings.query("rule == 'crps'").sort_values("mean").drop_duplicates("series").model
    assert ranking.wins.to_dict() == {model: (best == model).sum() for model in ("ms-ar", "ar")}
    assert ranking.mean_rank.sum() == 3


def test_two_series_of_one_name_stay_apart(tmp_path):
    results = study([rate(), rate(seed=1)], tmp_path, model="ar")
    assert results.forecasts.groupby("series").outcome.first().to_dict() == {
        "rate": rate().iloc[40],
        "rate (2)": rate(seed=1).iloc[40],
    }


def test_chains_that_have_not_mixed_or_that_disagree_are_noted(tmp_path):
    notes = study(rate(), tmp_path, model="ar,stuck", chains=4, draws=1_000).notes
    assert set(notes.query("kind in ('unmixed', 'disagreement')").model) == {"stuck"}
    detail = notes.query("kind == 'unmixed'").detail.iloc[0]
    assert "R-hat" in detail and "effective draws of level" in detail and "divergent" in detail
    assert notes.query("kind == 'disagreement'").origin.nunique() == 5


def test_the_uk_s_2020q2_is_an_outlier_on_which_chains_disagree(tmp_path):
    notes = study("uk-gdp", tmp_path, first_origin="2020Q2", last_origin="2020Q2", chains=8, draws=5_000).notes
    assert {"disagreement", "outlier"} <= set(notes.query("origin == '2020Q2'").kind)


def test_kept_draws_open_in_arviz_as_what_fit_returns_and_give_the_diagnostics(tmp_path):
    import arviz

    results = study(rate(), tmp_path, keep_draws=True, first_origin="2001Q1")
    stored, fitted = arviz.from_netcdf(tmp_path / "draws/rate_ms-ar_2001Q1.nc"), cc.fit(rate(), "2001Q1", **QUICK)
    assert type(stored) is type(fitted)
    for group in ("posterior", "posterior_predictive", "observed_data"):
        assert stored[group].equals(fitted[group])
    row, values = results.diagnostics.set_index("parameter").loc["ar1"], stored["posterior"]["ar1"].to_numpy()
    assert (row.rhat, row.ess_bulk) == pytest.approx((float(arviz.rhat(values)), float(arviz.ess(values))))


def test_kept_draws_have_the_same_bytes_under_a_profiler_and_keep_their_types():
    import xarray

    fitted = simulate(planned(rate(), horizons="1,9").fits[0])
    fitted = dataclasses.replace(fitted, draws=dataclasses.replace(fitted.draws, diverging=fitted.draws.paths[0] > 3))
    plain, frames = to_netcdf(fitted), []
    sys.setprofile(lambda frame, *_: frames.append(frame))  # as Dask's does, it keeps local variables alive
    try:
        profiled = to_netcdf(fitted)
    finally:
        sys.setprofile(None)
    assert hashlib.sha256(profiled).digest() == hashlib.sha256(plain).digest()
    stored, expected = xarray.open_datatree(io.BytesIO(plain), engine="h5netcdf"), to_arviz({"rate": {"ms-ar": fitted}})
    for group in ("posterior", "posterior_predictive", "observed_data", "sample_stats"):
        for name, variable in expected[group].data_vars.items():
            assert stored[group][name].identical(variable) and stored[group][name].dtype == variable.dtype


def test_a_forecast_gives_the_probability_below_its_threshold_and_the_regime_s_history(tmp_path):
    results = study(rate(), tmp_path, threshold=1.5, horizons="1,4", model="ms-ar,ar")
    draws = cc.fit(rate(), horizons=4, **QUICK)["posterior_predictive"]
    row = results.forecasts.iloc[1]
    assert (row.origin, row.target) == ("2001Q2", "2002Q1")
    assert row.probability_below == pytest.approx(
        cc.Mixture(np.ravel(draws["y_mean"]), np.ravel(draws["y_sd"])).cdf(1.5)
    )
    assert results.regimes.period.tolist() == [str(period) for period in rate().index[1:]]
    assert set(results.regimes.model) == {"ms-ar"}


def test_an_infinite_or_missing_score_stays_that(tmp_path, monkeypatch):
    score = unit_result._score

    def spoilt(draws, outcome, *asked):
        cube = score(draws, outcome, *asked)
        if outcome == rate().iloc[42]:
            cube[0, 0, :2] = np.inf, np.nan  # the mixture's LogS and CRPS, in the first chain
        return cube

    monkeypatch.setattr(unit_result, "_score", spoilt)
    results = cc.report(study(rate(), tmp_path).folder)
    means = results.summary.query("approximation == 'mixture'").set_index("rule")["mean"]
    assert means["logs"] == np.inf and np.isnan(means["crps"]) and np.isfinite(means["dss"])
    assert "mean LogS of infinite and a mean CRPS of missing" in results.report.read_text()


@pytest.mark.parametrize("name", ["=1+1", "-x", "@a", "'=quoted", "'plain", "NA", "007", 'a,"b"\nc'])
def test_a_name_is_never_a_formula_and_reads_back_as_typed(name, tmp_path):
    (tmp_path / "table.csv").write_bytes(to_csv(pd.DataFrame({"series": [name], "score": [0.1 + 0.2]})))
    assert pd.read_csv(tmp_path / "table.csv", dtype=str, keep_default_na=False).series[0][0] not in "=+-@"
    assert read_csv(tmp_path / "table.csv").iloc[0].tolist() == [name, 0.1 + 0.2]


def test_a_request_that_cannot_fit_in_memory_is_refused_before_it_starts(tmp_path):
    for size in ({"chains": 10**3, "draws": 10**8}, {"chains": 10**4, "horizons": "1-600"}):
        with pytest.raises(cc.ChaincastError, match="GB of memory"):
            study(rate(), tmp_path / "out", **size)
    assert not (tmp_path / "out").exists()
