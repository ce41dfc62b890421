"""`score`, on draws of our own and on other samplers' files."""

import arviz
import numpy as np
import pandas as pd
import pytest

import chaincast as cc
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
