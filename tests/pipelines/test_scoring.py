"""`score`, on draws of our own and on other samplers' files."""

from itertools import combinations

import arviz
import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast import reports
from chaincast.data import ReadOptions
from chaincast.data.draws import Choices, load_cases
from chaincast.pipelines.scoring import ScoreSettings
from chaincast.pipelines.scoring.tables import score_tables
from tests.running import command

GENERATOR = np.random.default_rng(0)
MEANS = [pd.DataFrame(GENERATOR.normal(size=(400, 2)), columns=["near", "far"]) for _ in range(3)]
SDS = [means * 0 + 1 for means in MEANS]
DRAWS = [means + GENERATOR.normal(size=means.shape) for means in MEANS]
OUTCOMES = {"far": 6.0, "near": 0.2}


@pytest.fixture(autouse=True)
def without_reports(monkeypatch, tmp_path):
    monkeypatch.setattr("chaincast.reports.files", lambda results, warnings: [])
    monkeypatch.chdir(tmp_path)


def recommended(results):
    return results.summary.query("recommended").set_index("rule").approximation.to_dict()


def test_a_score_pools_the_chains_and_shows_their_spread():
    results = cc.score(DRAWS, OUTCOMES, means=MEANS, sds=SDS)
    row = results.scores.set_index(["target", "approximation", "rule"]).loc["far", "mixture", "logs"]
    assert row.score == pytest.approx(cc.logs(cc.Mixture(pd.concat(MEANS).far, 1), 6))
    assert row.sd_across_chains == pytest.approx(cc.logs(cc.Mixture([m.far for m in MEANS], 1), 6).std(ddof=1))
    assert recommended(results) == dict.fromkeys(("logs", "crps", "dss"), "mixture")


def test_without_means_the_advice_follows_the_paper(capsys):
    assert recommended(cc.score(DRAWS, OUTCOMES)) == {"logs": "kernel", "crps": "ecdf", "dss": "ecdf"}
    said = capsys.readouterr().err
    assert "Gaussian approximation is inconsistent under LogS and CRPS" in said
    assert "fragile in the tails, where the outcomes of 'far' lie" in said
    assert cc.score(DRAWS, OUTCOMES, rule="dss", approximation="gaussian").run.notices == []


@pytest.mark.parametrize(
    ("draws", "settings", "message"),
    [
        (DRAWS, {"rule": "logs", "approximation": "ecdf"}, "no density"),
        (DRAWS, {"approximation": "mixture"}, "needs --means and --sds"),
        (DRAWS, {"rule": "brier"}, "unknown rule 'brier'"),
        (DRAWS[0].assign(far=1.0), {}, "all draws of 'far' are equal"),
    ],
)
def test_a_pair_that_cannot_be_scored_is_refused(draws, settings, message):
    with pytest.raises(cc.ChaincastError, match=message):
        cc.score(draws, OUTCOMES, **settings)


def subsets(items):
    return [subset for size in range(1, len(items) + 1) for subset in combinations(items, size)]


@pytest.mark.slow
@pytest.mark.parametrize("approximations", subsets(("mixture", "ecdf", "kernel", "gaussian")), ids="+".join)
def test_every_subset_of_rules_and_approximations_runs(approximations):
    every_rule = "logs", "crps", "dss", "quantile_0.1"
    cases = load_cases(DRAWS[:2], means=MEANS[:2], sds=[1], outcomes=OUTCOMES, choices=Choices(), options=ReadOptions())
    whole = score_tables(cases, ScoreSettings.checked(every_rule, (), cases))["summary"]
    for rules in subsets(every_rule):
        expected = whole[whole.approximation.isin(approximations) & whole.rule.isin(rules)].reset_index(drop=True)
        if len(expected):  # the empirical CDF's LogS alone is refused
            found = score_tables(cases, ScoreSettings.checked(rules, approximations, cases))["summary"]
            pd.testing.assert_frame_equal(found, expected)
    rules = ("logs", "dss") if approximations == ("ecdf",) else "logs"
    results = cc.score(DRAWS, OUTCOMES, means=MEANS, sds=1, rule=rules, approximation=approximations)
    assert reports.front_page(results).findings[0].startswith("Over 2 targets, the mean")


def test_the_terminal_and_the_report_say_what_was_understood(capsys):
    pd.concat(DRAWS, keys=range(3), names=["chain", "draw"]).to_csv("draws.csv")
    pd.Series(OUTCOMES, name="actual").rename_axis("target").to_csv("held.csv")
    assert command("score", "draws.csv", "--outcomes", "held.csv", "--rule", "logs", "--out", "out") == 0
    understood = "2 targets, each with 1,200 draws from 3 chains. Source of the outcomes: held.csv (column actual)."
    assert understood in capsys.readouterr().out
    assert ("Matched by", "name") in reports.front_page(cc.Results.open("out")).provenance[0].rows


def test_weights_count_in_every_approximation_and_chain():
    logs = [frame.near - 2000 for frame in MEANS]  # far below the range of exp
    draws = [frame.assign(**{".log_weight": own}) for frame, own in zip(DRAWS, logs, strict=True)]
    results = cc.score(draws, OUTCOMES, means=MEANS, sds=SDS, rule="crps")
    weights, sample = np.exp(pd.concat(MEANS).near.to_numpy()), pd.concat(DRAWS).far.to_numpy()
    forecasts = [cc.Mixture(pd.concat(MEANS).far.to_numpy(), 1, weights)]
    forecasts += [kind(sample, weights) for kind in (cc.Empirical, cc.Kernel, cc.Gaussian)]
    assert results.scores.query("target == 'far'").score.tolist() == pytest.approx([cc.crps(f, 6) for f in forecasts])
    assert results.run.data[0].facts["Effective draws"] == f"{weights.sum() ** 2 / (weights**2).sum():.0f}"
    uneven = cc.score(DRAWS[0], OUTCOMES, log_weights=9 * MEANS[0].near, rule="crps", approximation="ecdf")
    assert "weights are so uneven" in uneven.run.notices[0]


def test_a_chain_that_cannot_be_scored_alone_leaves_the_spread_open():
    stuck = cc.score([DRAWS[0], DRAWS[1].assign(far=0.5)], OUTCOMES, rule="dss", approximation="ecdf").scores
    assert stuck.score.notna().all() and stuck.sd_across_chains.isna().tolist() == [False, True]
    weightless = cc.score(DRAWS[:2], OUTCOMES, weights=np.repeat([1, 0], 400), rule="crps")
    assert weightless.summary["mean"].tolist() == pytest.approx(
        cc.score(DRAWS[0], OUTCOMES, rule="crps").summary["mean"]
    )
    assert weightless.summary.mc_error.isna().all() and "Some chain has no weight" in weightless.run.notices[-1]


@pytest.mark.parametrize(
    "draws", [GENERATOR.poisson(0.1, 500), GENERATOR.poisson(20, 500), GENERATOR.normal(size=500).clip(0)]
)
def test_counts_and_atoms_have_no_logs(draws):
    results = cc.score({"cases": draws}, {"cases": 0})
    assert set(results.summary.rule) == {"crps", "dss"} and "no density" in results.run.notices[-1]
    with pytest.raises(cc.ChaincastError, match=r"no LogS.*counts"):
        cc.score({"cases": draws}, {"cases": 0}, rule="logs")
    insisted = cc.score({"cases": draws}, {"cases": 0}, rule="logs", approximation="kernel")
    assert not recommended(insisted) and "Do not rely" in insisted.run.notices[0]


@pytest.mark.parametrize(
    "draws", [[1, 2, 3], GENERATOR.normal(0, 200, 999).round(), DRAWS[0].near.repeat(5).to_numpy()]
)
def test_rounded_or_repeated_draws_keep_their_logs(draws):
    assert recommended(cc.score({"y": draws}, {"y": 2}, rule="logs")) == {"logs": "kernel"}


@pytest.mark.parametrize(
    ("words", "crps"),
    [
        ("predictions.nc", None),
        ("predictions.nc --outcomes held_out.csv", 0.289),
        ("both_groups.nc --outcomes held_out.csv", None),
        ("both_groups.nc --outcomes held_out.csv --group predictions", 0.289),
        ("five_targets.npy --outcomes four_outcomes.csv", None),
        ("weighted.csv --outcomes weighted_outcome.csv", 0.25),
        ("ab.csv --outcomes value_and_actual.csv", None),
        ("ab.csv --outcomes value_and_actual.csv --observed actual", 2.556),
    ],
)
def test_the_reference_cases(shared, words, crps):
    words = [shared / "cases/scoring" / word if "." in word else word for word in words.split()]
    assert command("score", *words, "--out", "out") == (2 if crps is None else 0)
    if crps is not None:
        summary = pd.read_csv("out/summary.csv").query("approximation == 'ecdf' and rule == 'crps'")
        assert summary["mean"].item() == pytest.approx(crps, abs=5e-4)


@pytest.mark.slow
@pytest.mark.versions
def test_out_of_sample_forecasts_from_pymc():
    import pymc as pm

    generator, x_new = np.random.default_rng(1), np.array([10.0, 20.0, 30.0])
    x = generator.normal(size=60)
    with pm.Model():
        known = pm.Data("x", x)
        mean = pm.Deterministic("mu", pm.Normal("slope", 2, 0.01) * known)
        pm.Normal("y", mean, 0.5, observed=generator.normal(2 * x, 0.5), shape=known.shape)
        data = pm.sample(200, tune=200, chains=2, cores=1, step=pm.Slice(), random_seed=1, progressbar=False)
        pm.sample_posterior_predictive(data, extend_inferencedata=True, random_seed=1, progressbar=False)
        pm.set_data({"x": x_new})
        options = {"predictions": True, "extend_inferencedata": True, "random_seed": 1, "progressbar": False}
        pm.sample_posterior_predictive(data, var_names=["y", "mu"], **options)
    data.to_netcdf("fit.nc", engine="h5netcdf")
    held_out, predictions = 2 * x_new + [0.3, -0.2, 0.1], data["predictions"]
    draws, means = (predictions[name].to_numpy().reshape(-1, 3).T for name in ("y", "mu"))
    expected = [cc.crps(forecast, held_out).mean() for forecast in (cc.Mixture(means, 0.5), cc.Empirical(draws))]
    assert max(expected) < 0.3
    for source in (data, "fit.nc"):
        with pytest.raises(cc.ChaincastError, match="--group"):
            cc.score(source, held_out)
        with pytest.raises(cc.ChaincastError, match="out of sample"):
            cc.score(source, group="predictions")
        results = cc.score(source, held_out, group="predictions", means="mu", sds=0.5, rule="crps")
        assert results.summary["mean"][:2].tolist() == pytest.approx(expected)
        fitted = cc.score(source, group="posterior_predictive", rule="crps")
        assert fitted.summary.targets[0] == 60 and "in-sample" in fitted.run.notices[0]
    stacked = arviz.extract(data, group="predictions", var_names="y")
    assert cc.score(stacked, held_out, rule="crps").summary["mean"][0] == pytest.approx(expected[1])


def test_the_r_package_s_scores_come_out_of_the_command_line(shared, tmp_path):
    known = pd.read_csv(shared / "reference/published_draws_scores.csv", index_col="target")
    known.outcome[::-1].to_csv("outcomes.csv")
    assert command("score", shared / "reference/published_draws.csv", "--outcomes", "outcomes.csv", "--out", "out") == 0
    scores = pd.read_csv("out/scores.csv").pivot_table("score", "target", ["rule", "approximation"])
    for column in known.columns[2:]:
        np.testing.assert_allclose(scores[tuple(column.split("_"))], known[column], rtol=0, atol=1e-9)


def test_the_cmdstan_sample(shared):
    path = shared / "files/cmdstan/lotka-volterra.csv"
    scores = cc.score(path, {"y_rep[1,2]": 6.1, "y_rep.1.1": 47.2}, rule="crps", approximation="ecdf").scores
    draws = pd.read_csv(path, comment="#")[["y_rep.1.2", "y_rep.1.1"]]
    assert scores.score.tolist() == pytest.approx(cc.crps(cc.Empirical(draws.T), [6.1, 47.2]))


def test_the_arviz_sample_as_a_file_and_as_an_object(shared):
    path = shared / "files/arviz/centered_eight.nc"
    data = arviz.from_netcdf(path)
    theta, sigma, y = data["posterior"]["theta"], data["constant_data"]["sigma"], data["observed_data"]["obs"]
    expected = cc.logs(cc.Mixture(theta.to_numpy().reshape(-1, 8).T, sigma.to_numpy()[:, None]), y)
    for source in (path, data):
        scores = cc.score(source, means="theta", sds="sigma").scores.query("recommended and rule == 'logs'")
        assert scores.target.tolist() == list(y["school"].to_numpy()) and scores.score.tolist() == pytest.approx(
            expected
        )
