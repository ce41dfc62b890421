"""What holds for a fit whatever the model: streams, units, gaps and refusals."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from benchmarks import scalar
from chaincast import ChaincastError, Mixture, crps, dss, logs
from chaincast.models import MODELS, PRIORS
from chaincast.models.seeds import Seeds
from tests.models.examples import request, switching_series

SERIES = switching_series()
every_model = pytest.mark.parametrize("model", MODELS)
every_regression = pytest.mark.parametrize("model", [name for name in MODELS if "lags" in MODELS[name].options])


def fit(model="ms-ar", series=SERIES, **changes):
    return MODELS[model].fit("gibbs", series, request(**changes))


@every_model
def test_a_chain_does_not_depend_on_how_many_chains_draws_or_horizons_there_are(model):
    few, many = {"chains": 3, "draws": 50, "horizons": (2,)}, {"chains": 19, "draws": 80, "horizons": (1, 2, 3)}
    small, large = fit(model, **few), fit(model, **many)
    for part, whole in (
        (small.means, large.means),
        (small.sds, large.sds),
        (small.sample(request(**few)), large.sample(request(**many))),
    ):
        np.testing.assert_array_equal(part[0], whole[1, :3, :50])
    assert len(np.unique(large.sample(request(**many))[0, :, 0])) == 19


def test_the_seed_and_the_origin_each_change_the_draws():
    firsts = {fit(draws=2, seeds=Seeds(*key)).means[0, 0, 0] for key in [(0, 100), (1, 100), (0, 101), (0, -100)]}
    assert len(firsts) == 4


@pytest.mark.parametrize("model", [name for name in MODELS if not MODELS[name].published])
def test_the_scaled_prior_follows_a_change_of_units(model):
    scores = []
    for factor, shift in ((1, 0), (100, 5_000)):
        draws = fit(model, factor * SERIES + shift, prior=PRIORS["scaled"], burn_in=20, draws=100)
        forecast = Mixture(draws.means.ravel(), draws.sds.ravel())
        scores.append([rule(forecast, factor * 1.5 + shift) for rule in (crps, logs, dss)])
    np.testing.assert_allclose(
        scores[1], np.multiply(scores[0], [100, 1, 1]) + np.array([0, 4.605170, 9.210340]), rtol=1e-6
    )


def test_the_prior_is_on_the_uncentred_intercept():
    """Centring the data must be arithmetic only: a tight prior pulls the intercept itself towards 0."""
    parameters = fit("ar", SERIES + 100, prior=PRIORS["replication"]).parameters
    assert abs(parameters["intercept"].mean()) < 0.1
    assert parameters["ar1"].mean() == pytest.approx(1, abs=0.01)


def test_the_volatile_state_comes_first():
    draws = fit()
    assert (draws.parameters["precision_volatile"] <= draws.parameters["precision_calm"]).all()
    regime = draws.regime()
    assert regime.name == "volatile"
    assert regime.probability[:25].mean() > 0.8 > 0.2 > regime.probability[35:55].mean()


def test_lanes_and_the_benchmark_s_scalar_sampler_share_a_posterior():
    plain = np.array([scalar.sample(SERIES, 3_000, seed)[500:].mean(axis=0) for seed in range(16)])
    lanes = np.array([values.mean(axis=1) for values in fit(chains=16, draws=5_000).parameters.values()]).T
    assert stats.ttest_ind(plain, lanes, equal_var=False).pvalue.min() > 1e-4


@every_regression
def test_values_are_never_joined_across_a_gap(model):
    """Between two gaps a value is in no term, so however wild it is, it can only reach a prior's scale."""
    gapped = SERIES.copy()
    gapped[[50, 52]] = np.nan
    wild = np.where(np.arange(gapped.size) == 51, 40.0, gapped)
    tame, other = (fit(model, series, chains=16, draws=2_000).sds[0].mean(axis=1) for series in (gapped, wild))
    assert abs(tame.mean() - other.mean()) < 4.5 * np.sqrt(2) * stats.sem(tame)


@every_regression
@pytest.mark.parametrize(
    ("series", "cause"),
    [
        (np.full(50, 2.5), "constant"),
        (np.arange(50.0), "exact function of its lags"),
        (SERIES[:5], "too few values"),
        (np.r_[SERIES, np.nan], "last 1 values"),
        (np.r_[np.inf, SERIES], "value 1 of the series is infinite"),
    ],
)
def test_a_series_that_cannot_be_fitted_is_refused_with_the_cause(model, series, cause):
    with pytest.raises(ChaincastError, match=cause):
        fit(model, series)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="the processors named here are x86")
@pytest.mark.parametrize(("processor", "features"), [("haswell", "+avx2,+fma"), ("x86-64", "+sse2")])
def test_the_kernels_are_right_without_avx512(processor, features):
    environment = os.environ | {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": features}
    files = [
        f"tests/models/{name}.py" for name in ("test_lane_functions", "test_hidden_states", "predictive/test_scores")
    ]
    sweep = "tests/models/test_geweke.py::test_the_sweep_recovers_the_whole_prior[ms-ar, the paper's prior]"
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", *files, sweep], env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout
