"""The tests that a verdict rests on hold their size, have power, and say when the cases are too few."""

import numpy as np
import pytest
from scipy import fft, special, stats

from benchmarks.significance import SIZES, Simulation
from chaincast.pipelines.study.evaluate.significance import (
    best_set_p_values,
    calibration_p_value,
    has_power,
    mean_test,
    overlap,
)


@pytest.mark.parametrize(("cases", "horizon"), [(16, 1), (74, 4), (32, 12)])
@pytest.mark.parametrize(("test", "most"), [("two", 0.075), ("bias", 0.075), ("calibration", 0.075), ("set of 3", 0.1)])
def test_true_hypotheses_are_rejected_about_as_often_as_the_level_says(test, most, cases, horizon):
    assert 0.02 < SIZES[test](Simulation(cases, horizon, runs=2_000)) <= most


@pytest.mark.parametrize("horizon", [1, 5])
def test_with_the_fewest_cases_said_to_have_power_a_gross_fault_is_mostly_found(horizon):
    cases = next(cases for cases in range(1_000) if has_power(cases, horizon))
    simulation = Simulation(cases, horizon, runs=400)
    assert simulation.bias(shift=1) > 0.5 and simulation.calibration(scale=2) > 0.5


def test_a_forecaster_who_is_much_worse_is_told_from_the_others():
    simulation = Simulation(200, 4, runs=100)
    assert simulation.two_forecasters(first_sd=1.7) > 0.9 and simulation.best_set(3, first_sd=1.7) > 0.9


@pytest.mark.parametrize("fault", [{"scale": 2}, {"scale": 0.5}, {"shift": 0.7}])
def test_forecasts_that_are_too_narrow_too_wide_or_biased_are_found(fault):
    assert Simulation(74, 1, runs=100).calibration(**fault) > 0.9


def test_intervals_that_hold_half_of_what_they_should_fail_at_five_steps():
    scale = special.ndtri(0.95) / special.ndtri(0.73)  # the 90% interval holds 46%
    assert Simulation(40, 5, runs=200).calibration(scale) > 0.95


def test_one_step_ahead_the_test_of_a_mean_is_student_s():
    values = np.random.default_rng(0).normal(0.3, 1, 30)
    assert mean_test(values, 1) == pytest.approx(tuple(stats.ttest_1samp(values, 0)))


def test_further_ahead_its_variance_is_that_of_the_first_cosine_terms():
    values = np.random.default_rng(0).normal(0.3, 1, 74)
    terms = fft.dct(values, norm="ortho")
    statistic = terms[0] / np.sqrt(np.mean(terms[1:10] ** 2))
    assert mean_test(values, 4) == pytest.approx((statistic, 2 * stats.t.sf(statistic, 9)))


def test_too_few_cases_get_no_p_value():
    values = np.random.default_rng(0).random((24, 2))
    for cases, missing in ((23, True), (24, False)):
        few = values[:cases]
        p_values = mean_test(few[:, 0], 12)[1], calibration_p_value(few[:, 0], 12), *best_set_p_values(few, 12)
        assert np.isnan(p_values).tolist() == [missing] * 4


def test_degenerate_values_have_an_answer():
    assert mean_test(np.zeros(6), 2) == (0, 1)
    assert mean_test(-np.ones(6), 1) == mean_test(-np.ones(6), 2) == (-np.inf, 0)
    assert np.isnan(mean_test(np.array([1, np.inf, 2]), 1)).all()
    assert calibration_p_value(np.full(40, 0.5), 2) < 1e-6 and calibration_p_value(np.ones(40), 2) < 1e-6


@pytest.mark.parametrize(
    ("periods", "expected"), [(range(20), 4), (range(0, 40, 2), 2), (range(0, 80, 4), 1), ([0, 1, 2, 30], 3), ([], 1)]
)
def test_cases_overlap_only_as_far_as_their_origins_are_close(periods, expected):
    assert overlap(np.array(periods), 4) == expected


def test_the_best_and_its_equals_stay_and_the_steadily_worse_go():
    noise = stats.norm.rvs(size=(3, 60), random_state=0)
    noise -= noise.mean(axis=1, keepdims=True)
    lost = np.r_[np.inf, noise[0, 1:]]
    scores = np.column_stack([noise[0], noise[0] * (1 + 1e-9), noise[1] + 0.02, noise[2] + 1, lost])
    best, twin, close, worse, lost = best_set_p_values(scores, 1)
    assert best == twin == 1 and close > 0.5 and lost == 0
    assert worse == pytest.approx(3 * min(stats.ttest_rel(scores[:, 3], scores[:, other]).pvalue for other in (0, 2)))
