"""The paper's case study and simulation, against an independent sampler's results."""

import shlex

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chaincast as cc
from tests.running import study

FULL = {"chains": 16, "burn_in": 10_000, "draws": 40_000}


@pytest.fixture(autouse=True)
def workbook(shared, monkeypatch):
    monkeypatch.setenv("CHAINCAST_DATA_DIR", str(shared / "data"))


def mixture(table):
    return table[(table.approximation == "mixture") & (table.draws == table.draws.max())]


def means(results, horizon=1, model="ms-ar"):
    rows = mixture(results.summary).query("horizon == @horizon and model == @model").set_index("rule")["mean"]
    return rows["logs"], rows["crps"]


def assert_origins_match(results, reference):
    scores = mixture(results.scores).query("horizon == 1").pivot_table("score", "origin", "rule")
    known = pd.read_csv(reference, index_col="origin").loc[scores.index]
    np.testing.assert_allclose(scores[["logs", "crps"]], known[["logs", "crps"]], rtol=0, atol=0.05)
    np.testing.assert_allclose(results.forecasts.query("horizon == 1").outcome, known.outcome, rtol=0, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("prior", ["paper", "replication"])
def test_the_origins_around_2008_match_the_reference(shared, tmp_path, prior):
    results = study(None, tmp_path, prior=prior, first_origin="2008Q2", last_origin="2009Q2", chains=16, draws=10_000)
    assert_origins_match(results, shared / f"reference/gdp_{prior}_prior.csv")


def test_the_last_two_origins_are_forecast_but_not_scored(tmp_path):
    results = study(None, tmp_path, first_origin="2025Q2", last_origin="2025Q4")
    assert results.forecasts.origin.tolist() == ["2025Q2", "2025Q3", "2025Q4"] and set(results.scores.origin) == {
        "2025Q2"
    }
    assert results.notes.query("kind == 'unscored'").origin.tolist() == ["2025Q3", "2025Q4"]


@pytest.mark.slow
def test_a_study_runs_on_every_provider_s_file(shared, tmp_path):
    for number, file in enumerate(pd.read_csv(shared / "files/expected.csv", keep_default_na=False).itertuples()):
        words, reading = shlex.split(file.options), {}
        for flag, value in zip(words[::2], words[1::2], strict=True):
            reading[flag[2:]] = value if flag == "--frequency" else [*reading.get(flag[2:], []), value]
        results = study(
            shared / "files" / file.file, tmp_path / str(number), reading=reading, chains=1, draws=3, burn_in=20
        )
        assert results.failures.empty and np.isfinite(results.summary["mean"]).all() and len(results.summary), file.file


@pytest.mark.slow
def test_the_full_study(shared, tmp_path):
    results = study(None, tmp_path, horizons="1,2,3", **FULL)
    for horizon, known in enumerate([(2.182, 1.204), (2.272, 1.305), (2.306, 1.345)], 1):
        assert means(results, horizon) == pytest.approx(known, abs=0.003)
    assert_origins_match(results, shared / "reference/gdp_paper_prior.csv")
    known = pd.read_csv(shared / "reference/gdp_summary.csv")
    both = results.summary.query("horizon == 1").merge(known, on=["rule", "approximation", "draws"])
    assert len(both) == len(known)
    tests = stats.ttest_ind_from_stats(
        both.mean_x, both.sd_across_chains_x, 16, both.mean_y, both.sd_across_chains_y, 16, False
    )
    ratios = stats.f.cdf((both.sd_across_chains_x / both.sd_across_chains_y) ** 2, 15, 15)
    assert min(tests.pvalue.min(), ratios.min(), 1 - ratios.max()) > 1e-4
    assert results.notes.empty


@pytest.mark.slow
@pytest.mark.parametrize(("prior", "known"), [("replication", (2.246, 1.251)), ("scaled", (2.182, 1.205))])
def test_the_other_priors(shared, tmp_path, prior, known):
    results = study(None, tmp_path, prior=prior, chains=16, burn_in=2_000, draws=10_000)
    assert means(results) == pytest.approx(known, abs=0.003)
    if prior == "replication":
        assert_origins_match(results, shared / "reference/gdp_replication_prior.csv")


@pytest.mark.slow
def test_pymc_agrees_with_gibbs(tmp_path):
    results = study(None, tmp_path, engine="pymc", chains=None, burn_in=None, draws=None)
    assert means(results) == pytest.approx((2.182, 1.204), abs=0.01)


@pytest.mark.slow
def test_stochastic_volatility_on_the_paper_s_window(tmp_path):
    results = study(None, tmp_path, model="ar-sv", chains=16, burn_in=1_000, draws=4_000)
    assert means(results, model="ar-sv")[0] < 2.19


@pytest.mark.slow
def test_the_far_tail_of_2020_settles_in_a_short_run(tmp_path):
    window = {"model": "ar-sv", "first_origin": "2014Q4", "last_origin": "2024Q3", "chains": 16, "burn_in": 1_000}
    runs = (study(None, tmp_path / str(draws), draws=draws, **window) for draws in (2_000, 20_000))
    short, long = (means(results, model="ar-sv")[0] for results in runs)
    assert max(short, long) < 2.85
    assert short == pytest.approx(long, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "last", "survey", "model_bound", "pool_bound"),
    [("1996Q2", "2014Q3", (2.023, 1.003), 2.09, 2.02), ("2014Q4", "2024Q1", (2.707, 1.247), 2.30, 2.12)],
)
def test_indicators_the_survey_and_their_pool(shared, tmp_path, first, last, survey, model_bound, pool_bound):
    results = cc.study(
        "us-gdp",
        model=["ar-sv", "pool"],
        predictor=["philfed:employMvMd", "philfed:iptMvMd"],
        rival=f"{shared}/data/medianGrowth.xlsx[sheet=RGDP,units=compound,name=spf]",
        first_origin=first,
        last_origin=last,
        quick=True,
        out=tmp_path,
        quiet=True,
    )
    scores = results.standings.pivot(index="model", columns="rule", values="mean")
    assert tuple(scores.loc["spf", ["logs", "crps"]]) == pytest.approx(survey, abs=0.001)
    assert scores.logs["ar-sv"] < model_bound and scores.logs["pool"] < pool_bound


@pytest.mark.slow
def test_the_simulation(shared, tmp_path):
    known = pd.read_csv(shared / "reference/simulation.csv")
    both = cc.simulate(out=tmp_path, quiet=True).summary.merge(known, on=["rule", "approximation", "draws"])
    assert len(both) == len(known)
    # The standard error of a median of 1,000, were the log divergence normal with the spread of its wider side.
    error = (
        1.2533
        * np.log(both.median_y / both.p10_y).clip(lower=np.log(both.p90_y / both.median_y))
        / 1.2816
        / np.sqrt(1_000)
    )
    assert (np.abs(np.log(both.median_x / both.median_y)) < 4 * np.sqrt(2) * error).all()
