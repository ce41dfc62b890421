"""The simulations, on a few replicates."""

import numpy as np
import pytest

import chaincast as cc
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.running.workers import Workers
from chaincast.pipelines.simulation import run
from chaincast.pipelines.simulation.batches import Scenario
from chaincast.pipelines.simulation.settings import SimulationSettings
from chaincast.pipelines.storage.folder import Destination
from tests.running import everything, tables


def simulate(out, design="fox-west", replicates=3, alpha=None, n=12, workers=None):
    return run.run(
        SimulationSettings.checked(design, replicates, alpha, n, 0), Destination(out), Workers(workers), Listener()
    )


def test_percentiles_are_those_of_the_replicates_divergences_however_they_are_batched(tmp_path, monkeypatch):
    results = simulate(tmp_path / "together", replicates=5)
    samples = [Scenario("fox-west", 0.5, 12.0).chain(0, replicate).sample[:150] for replicate in range(5)]
    values = cc.logs_divergence(cc.Kernel(samples), cc.StudentT(14, 0, np.sqrt(24 / 14)))
    row = results.summary.query("draws == 150 and approximation == 'kernel' and rule == 'logs'").iloc[0]
    assert list(row[["p10", "median", "p90"]]) == pytest.approx(np.percentile(values, [10, 50, 90]))
    assert set(results.summary.draws) == {*range(50, 1_001, 50), 5_000, 20_000, 50_000}
    assert set(results.summary.rule) == {"logs", "crps", "quantile_0.01", "quantile_0.05"}
    monkeypatch.setattr(run, "_BATCH", 2)
    assert tables(simulate(tmp_path / "apart", replicates=5, workers=1).folder) == tables(results.folder)


def test_an_interrupted_simulation_computes_only_what_is_missing_or_damaged(tmp_path, monkeypatch):
    def interrupt(self, done, total):
        if done == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(run, "_BATCH", 1)
    undisturbed = everything(simulate(tmp_path / "undisturbed", replicates=5).folder)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Listener, "progress", interrupt)
        simulate(tmp_path / "out", replicates=5)
    damaged = min((tmp_path / "out/units").iterdir())
    damaged.write_text(damaged.read_text().replace("A", "B"))
    computed, compute = [], run.compute
    monkeypatch.setattr(run, "compute", lambda batch: computed.append(batch) or compute(batch))
    assert everything(simulate(tmp_path / "out", replicates=5).folder) == undisturbed
    assert len(computed) == 3


def test_the_six_parameter_sets_run_in_one_call(tmp_path):
    summary = simulate(tmp_path, replicates=1, alpha="0.1,0.5,0.9", n=[12, 20]).summary
    assert summary.groupby(["alpha", "n"])["median"].first().nunique() == 6


def test_thinning_keeps_every_tenth_draw_of_the_long_chain(tmp_path):
    summary = simulate(tmp_path, "thinning", replicates=1).summary
    assert len(summary) == 3 * 3 * 4
    thinned = cc.Empirical(Scenario("thinning", 0.9, 12.0).chain(0, 0).sample[9::10])
    row = summary.query("alpha == 0.9 and thinning == 10 and approximation == 'ecdf'").iloc[0]
    assert row["median"] == pytest.approx(cc.crps_divergence(thinned, cc.StudentT(14, 0, np.sqrt(24 / 14))))


def test_in_the_normal_design_the_mixture_converges_and_is_closest(tmp_path):
    medians = (
        simulate(tmp_path, "normal", replicates=9)
        .summary.query("rule == 'crps'")
        .pivot_table("median", "draws", "approximation")
    )
    assert medians.loc[50_000].idxmin() == "mixture" and medians.mixture[50_000] < medians.mixture[50] / 100


@pytest.mark.slow
def test_the_numerical_crps_meets_the_exact_one_on_a_real_chain(tmp_path):
    results = simulate(tmp_path, "crps", replicates=1)
    assert results.crps_check.draws.tolist() == [1_000, 5_000, 10_000, 20_000, 40_000]
    assert 0 < (results.crps_check.error / results.crps_check.exact).max() < 1e-8
    assert "runs on uk-gdp" in results.run.notices[0]
    timed = tables(tmp_path)
    assert tables(simulate(tmp_path, "crps", replicates=1).folder) == timed, "the stored times are used again"
