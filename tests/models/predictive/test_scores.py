"""The four approximations under each rule: known values, the R package's scores, and what holds for any input."""

import doctest
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import chaincast as cc
from chaincast.models.predictive import divergences, mixture, rules, samples

FROM_DRAWS = cc.Empirical, cc.Kernel, cc.Gaussian
NORMAL = np.random.default_rng(0).normal(2, 3, (3, 2, 500))


@pytest.mark.parametrize(
    ("rule", "forecast", "outcome", "expected"),
    [
        (cc.logs, lambda: cc.Mixture([0, 1], [1, 1]), 40, 762.112086),
        (cc.logs, lambda: cc.Kernel([-1, 0, 1]), -33, 1271.307895),
        (cc.dss, lambda: cc.Empirical([-1, 0, 1]), 0, -0.405465),
        (cc.dss, lambda: cc.Empirical(1e9 + np.array([-1, 0, 1])), 1e9, -0.405465),
        (cc.crps, lambda: cc.Mixture(np.repeat([-1, 1], 20_000), 1), 0, 0.359409),
        (cc.crps, lambda: cc.Mixture(0, [1e-4, 1e3]), 1, 58.923930),
        (cc.crps, lambda: cc.Mixture(0, np.repeat([1e-4, 1e3], 20_000)), 1, 58.923930),
        (cc.crps, lambda: cc.Mixture(0, 1), -1e308, 1e308),
        (cc.crps, lambda: cc.Empirical([1, 3]), 2, 0.5),
        (cc.crps, lambda: cc.Empirical([-3, -1]), -2, 0.5),
        (cc.crps, lambda: cc.Empirical([[-1, 1], [9, 11]]), [0, 10], [0.5, 0.5]),
    ],
)
def test_known_values(rule, forecast, outcome, expected):
    assert rule(forecast(), outcome) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize("scale", [1, 1e-6])
def test_the_pit_does_not_depend_on_the_scale(scale):
    for kind in FROM_DRAWS:
        assert kind(scale * np.array([0.1, 0.2, 0.3, 0.4])).cdf(scale * 0.25) == pytest.approx(0.5)


def test_a_kernel_falls_back_on_the_sd_where_the_iqr_is_zero():
    forecast = cc.Kernel([0, 0, 0, 0, 1])
    assert forecast.bandwidth == pytest.approx(1.06 * np.sqrt(0.2) * 5**-0.2)
    assert np.isfinite(cc.logs(forecast, 0.5))


def test_the_crps_of_a_large_mixture_needs_no_table_of_pairs():
    forecast = cc.Mixture(np.linspace(-1, 1, 40_000), 1)
    cc.crps(forecast, 0)
    tracemalloc.start()
    cc.crps(forecast, 0)
    assert tracemalloc.get_traced_memory()[1] < 100 * 40_000
    tracemalloc.stop()


def pairwise_crps(means, sds, weights, outcome):
    def distance(mean, sd):
        return 2 * sd * stats.norm.pdf(mean / sd) + mean * special.erf(mean / sd / np.sqrt(2))

    shares = weights / weights.sum()
    return (
        shares @ distance(means - outcome, sds)
        - shares @ distance(means[:, None] - means, np.hypot(sds[:, None], sds)) @ shares / 2
    )


@st.composite
def mixtures(draw):
    """Means from bunched to far apart, sds from equal to many orders apart, and weights with zeros."""
    generator, size = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.sampled_from([1, 2, 5, 16, 17, 300]))
    means = generator.standard_t(draw(st.sampled_from([1, 30])), size) * 10 ** draw(st.floats(-3, 3))
    sds = np.exp(generator.normal(0, draw(st.sampled_from([0, 0.3, 2, 5])), size))
    return means, sds, np.r_[1.0, generator.random(size - 1) * (generator.random(size - 1) < 0.9)]


@given(mixtures(), st.floats(-30, 30))
def test_the_linear_crps_agrees_with_the_pairwise_formula(components, z):
    forecast, outcome = cc.Mixture(*components), components[0][0] + z * components[1][0]
    exact = pairwise_crps(*components, outcome)
    assert cc.crps(forecast, outcome) == pytest.approx(exact, rel=1e-9)
    assert forecast.exact_crps(outcome) == pytest.approx(exact, rel=1e-9)


@given(mixtures(), st.floats(-300, 300))
def test_density_cdf_and_moments_agree_with_scipy(components, x):
    means, sds, weights = components
    forecast, shares = cc.Mixture(*components), weights / weights.sum()
    assert forecast.logpdf(x) == pytest.approx(
        special.logsumexp(stats.norm.logpdf(x, means, sds), b=shares), rel=1e-11, abs=1e-12
    )
    assert forecast.cdf(x) == pytest.approx(shares @ stats.norm.cdf(x, means, sds), abs=1e-13)
    assert forecast.variance == pytest.approx(shares @ (sds**2 + (means - shares @ means) ** 2), rel=1e-11)


@given(mixtures(), st.sampled_from([1e-12, 1e-5, 0.001, 0.05, 0.5, 0.93, 1 - 1e-7]))
def test_the_quantile_inverts_the_cdf(components, level):
    forecast = cc.Mixture(*components)
    x = forecast.quantile(level)
    below, above = forecast.cdf([x - 4 * abs(np.spacing(x)), x + 4 * abs(np.spacing(x))])
    slack = 1e-5 * min(level, 1 - level, 1e-3)
    assert below - slack <= level <= above + slack


@pytest.mark.parametrize("kind", FROM_DRAWS)
def test_the_crps_is_the_integral_of_the_quantile_score_and_ignores_a_shift(kind):
    draws = np.round(NORMAL[0, 0, :40] * 64) / 64  # so that adding 1e9 is exact
    levels = (np.arange(4_000) + 0.5) / 4_000
    score = cc.crps(kind(draws), 1.25)
    assert 2 * cc.quantile_score(kind(draws), 1.25, levels).mean() == pytest.approx(score, rel=1e-5)
    assert cc.crps(kind(draws + 1e9), 1e9 + 1.25) == pytest.approx(score, abs=2e-7)


def test_a_kernel_of_heavy_tailed_draws_is_the_mixture_that_it_stands_for():
    draws = np.random.default_rng(0).standard_cauchy(3_000)
    forecast, points = cc.Kernel(draws), [-1e4, draws.min(), -40.0, 0.3, 77.0, draws.max() + 1]
    plain = cc.Mixture(draws, forecast.bandwidth)
    np.testing.assert_allclose(cc.crps(forecast, points), plain.exact_crps(points), rtol=1e-9)
    np.testing.assert_allclose(cc.logs(forecast, points), cc.logs(plain, points), rtol=1e-12)
    np.testing.assert_allclose(cc.dss(forecast, points), cc.dss(plain, points), rtol=1e-12)


def test_the_gaussian_crps_is_its_defining_integral():
    law = stats.norm(NORMAL[0, 0].mean(), NORMAL[0, 0].std(ddof=1))
    integral = (
        integrate.quad(lambda z: law.cdf(z) ** 2, -np.inf, 4)[0]
        + integrate.quad(lambda z: law.sf(z) ** 2, 4, np.inf)[0]
    )
    assert cc.crps(cc.Gaussian(NORMAL[0, 0]), 4) == pytest.approx(integral, rel=1e-9)


def test_the_ecdf_s_quantile_is_its_generalised_inverse():
    forecast = cc.Empirical(np.arange(100, 0, -1))
    assert forecast.quantile([0.001, 0.07, 0.0701, 0.55, 0.999]).tolist() == [1, 7, 8, 55, 100]
    assert forecast.cdf([0.5, 7, 100]).tolist() == [0, 0.07, 1]


@pytest.mark.parametrize("build", [*FROM_DRAWS, lambda draws: cc.Mixture(draws, np.abs(draws[..., ::-1]) + 0.1)])
def test_a_batch_gives_what_each_forecast_gives_alone(build):
    outcomes = np.array([[[-1.0]], [[6.0]]])
    for rule in (cc.crps, cc.dss, lambda forecast, y: cc.quantile_score(forecast, y, 0.05)):
        together = rule(build(NORMAL), outcomes)
        assert together.shape == (2, 3, 2)
        for index in np.ndindex(together.shape):
            assert together[index] == pytest.approx(rule(build(NORMAL[index[1:]]), outcomes[index[0], 0, 0]), rel=1e-13)


@pytest.mark.parametrize("rule", [cc.logs, cc.crps, cc.dss, lambda forecast, y: cc.quantile_score(forecast, y, 0.3)])
def test_a_missing_outcome_has_a_missing_score_and_an_infinite_one_an_infinite_score(rule):
    scores = rule(cc.Kernel(NORMAL[0, 0]), [np.nan, np.inf, -np.inf, 1])
    assert np.isnan(scores[0]) and (scores[1:3] == np.inf).all() and np.isfinite(scores[3])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: cc.Empirical([1, 3, np.nan]), r"draws\[2\] is NaN"),
        (lambda: cc.Kernel([[1, 2], [np.inf, 4]]), r"draws\[1, 0\] is inf"),
        (lambda: cc.Kernel([2, 2, 2]), "all draws are equal"),
        (lambda: cc.Gaussian([[1, 2], [0.1, 0.1]]), r"all draws\[1, :\] are equal"),
        (lambda: cc.dss(cc.Empirical([0.1, 0.1, 0.1]), 0), "positive variance"),
        (lambda: cc.logs(cc.Empirical([1, 2]), 0), "no density"),
        (lambda: cc.Empirical([]), "has none"),
        (lambda: cc.Empirical(["a"]), "real numbers"),
        (lambda: cc.Mixture([0, 0], [1, 0]), r"sds\[1\] is 0"),
        (lambda: cc.Mixture([0, 0], [1, 1, 1]), "do not match"),
        (lambda: cc.Mixture([0, 0], 1, [1, -1]), r"weights\[1\]"),
        (lambda: cc.Mixture([0, 0], 1, [0, 0]), "sum of the weights"),
        (lambda: cc.crps(cc.Empirical(np.ones((3, 5))), [1, 2]), "do not match"),
        (lambda: cc.crps([1, 2, 3], 0), "not list"),
        (lambda: cc.Mixture(0, 1).quantile(1), "between 0 and 1"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(cc.ChaincastError, match=message):
        attempt()


def test_the_r_package_s_scores_of_a_mixture(shared):
    components, known = (pd.read_csv(shared / f"reference/mixture_{name}.csv") for name in ("components", "scores"))
    forecast = cc.Mixture(components["mean"], components["sd"])
    for rule in ("logs", "crps", "dss"):
        np.testing.assert_allclose(getattr(cc, rule)(forecast, known.outcome), known[rule], rtol=0, atol=1e-9)


@pytest.mark.parametrize("module", [mixture, samples, rules, divergences])
def test_the_examples_in_the_docstrings(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed
