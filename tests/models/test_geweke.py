"""Each production sweep leaves the joint distribution of parameters and data as it is."""

import pytest

from chaincast.models import PRIORS
from chaincast.models.ar_sv import sweep as sv_sweep
from chaincast.models.ar_sv.volatility import VolatilityPrior
from chaincast.models.ms_ar import sweep
from chaincast.models.smooth import kalman, metropolis
from tests.models.geweke import CRITICAL, Constant, Smoothing, Switching, Volatile, worst_z
from tests.models.planting import with_bug

MODELS = {
    "ms-ar, the paper's prior": Switching(PRIORS["paper"], periods=4),
    "ms-ar, a gap, past a rescaling": Switching(periods=11, gap=4),
    "ms-ar, coefficients switch": Switching(switch="coefficients"),
    "ms-ar, both switch, two lags": Switching(switch="both", lags=2),
    "ar, two lags, a gap": Constant(lags=2, periods=7, gap=2),
    "ar-sv, a gap": Volatile(periods=8, gap=3),
    "ar-sv, rough, two lags": Volatile(lags=2, volatility=VolatilityPrior(0.0, 0.5, step_scale=0.6)),
    "ms-ar, seasons and a predictor": Switching(periods=9, seasons=4, predictors=1),
    "ms-ar, both switch, seasons, no lag": Switching(switch="both", lags=0, periods=6, seasons=3),
    "ms-ar, rounded": Switching(least_sd=1.0),
    "ar, seasons, predictors, coarsely rounded": Constant(periods=9, seasons=4, predictors=2, least_sd=2.0),
    "robust, seasons and a predictor": Volatile(lags=4, shrunk=True, periods=18, seasons=4, predictors=1),
    "ar-sv, rounded": Volatile(volatility=VolatilityPrior(0.0, 1.0, step_scale=0.3, floor=0.0)),
    "smooth, a power, seasons and a gap": Smoothing(),
    "smooth, yearly, rounded": Smoothing(per_year=1, logs=False, least_sd=0.002),
}
IN_EVERY_RUN = "ms-ar, the paper's prior", "ar, two lags, a gap", "ar-sv, a gap"  # one for each sweep


@pytest.mark.parametrize(
    "name", [name if name in IN_EVERY_RUN else pytest.param(name, marks=pytest.mark.slow) for name in MODELS]
)
def test_the_sweep_recovers_the_whole_prior(name):
    assert worst_z(MODELS[name]) < CRITICAL


@pytest.mark.slow
def test_ignoring_the_first_state_s_stationary_law_is_caught(tmp_path):
    planted = with_bug(sweep, "uniform(chains.stream) * current <", "0.0 * current <", tmp_path)
    assert worst_z(Switching(PRIORS["paper"], periods=4, module=planted)) > 2 * CRITICAL


@pytest.mark.slow
def test_relabelling_that_forgets_the_transitions_is_caught(tmp_path):
    planted = with_bug(sweep, "    _swap(swapped, chains.stay)\n", "", tmp_path)
    assert worst_z(Switching(module=planted)) > 2 * CRITICAL


@pytest.mark.slow
def test_one_step_too_many_in_the_step_variance_is_caught(tmp_path):
    planted = with_bug(sv_sweep, "len(path) - 1\n", "len(path)\n", tmp_path)
    assert worst_z(Volatile(module=planted)) > 2 * CRITICAL


@pytest.mark.slow
def test_a_proposal_of_smooth_that_is_not_reversible_is_caught(tmp_path):
    planted = with_bug(metropolis, "0.5 * (_DEGREES + COORDINATES) * log", "0.5 * COORDINATES * log", tmp_path)
    assert worst_z(Smoothing(module=planted)) > 2 * CRITICAL


@pytest.mark.slow
def test_a_power_without_its_jacobian_is_caught(tmp_path):
    folders = [tmp_path / name for name in ("filter", "sampler")]
    for folder in folders:
        folder.mkdir()
    faulty = with_bug(kalman, "result += log_jacobian + ", "result += ", folders[0])
    planted = with_bug(metropolis, "chaincast.models.smooth.kalman", faulty.__name__, folders[1])
    assert worst_z(Smoothing(module=planted)) > 2 * CRITICAL
