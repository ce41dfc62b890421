"""Divergences against closed forms and against scipy's quadrature, and the toy chains against their stated truth."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import chaincast as cc
from chaincast.models import toy_chains
from chaincast.models.predictive import approximate

LAW, TRUTH = stats.t(14, 0.3, 1.3), cc.StudentT(14, 0.3, 1.3)


def quad(function, breaks):
    points = np.unique([-300, *breaks, 300])
    return sum(integrate.quad(function, a, b, epsabs=1e-12, epsrel=1e-10, limit=200)[0] for a, b in pairwise(points))


@given(st.floats(-5, 5), st.floats(-2, 2), st.sampled_from([0.01, 0.3, 0.9]))
def test_two_normals_have_their_closed_forms(mean, log_sd, level):
    sd = np.exp(log_sd)
    forecast, truth, both = cc.Mixture(mean, sd), cc.Mixture(0, 1), np.hypot(sd, 1)
    assert cc.logs_divergence(forecast, truth) == pytest.approx(
        log_sd + (1 + mean**2) / (2 * sd**2) - 0.5, rel=1e-8, abs=1e-10
    )
    apart = 2 * both * stats.norm.pdf(mean / both) + mean * special.erf(mean / both / np.sqrt(2))
    assert cc.crps_divergence(forecast, truth) == pytest.approx(apart - (sd + 1) / np.sqrt(np.pi), abs=1e-10)
    own, true = stats.norm.ppf(level, [mean, 0], [sd, 1])
    expected = own * (stats.norm.cdf(own) - level) + stats.norm.pdf(own) - stats.norm.pdf(true)
    assert cc.quantile_divergence(forecast, truth, level) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("name", ["mixture", "ecdf", "kernel", "gaussian"])
def test_each_approximation_matches_quadrature_against_scipy_s_t(name):
    chain = toy_chains.fox_west(np.random.default_rng(0), 40, 0.5, 12)
    sample = np.r_[chain.sample[1:], 9.0]  # one draw far from the rest puts a near-kink in the kernel's log density
    forecast, breaks = dict(approximate(chain.means, chain.sds, sample))[name], [-30, *sample, 30]
    squared = quad(lambda z: (forecast.cdf(z) - LAW.cdf(z)) ** 2, breaks if name == "ecdf" else [-9, 0, 9])
    assert cc.crps_divergence(forecast, TRUTH) == pytest.approx(squared, rel=1e-8)
    own = forecast.quantile(0.05)
    between = integrate.quad(lambda y: (own - y) * LAW.pdf(y), LAW.ppf(0.05), own)[0]
    assert cc.quantile_divergence(forecast, TRUTH, 0.05) == pytest.approx(between, rel=1e-6)
    if name != "ecdf":
        information = quad(lambda z: LAW.pdf(z) * (LAW.logpdf(z) - forecast.logpdf(z)), [-30, -9, 0, 9, 30])
        assert cc.logs_divergence(forecast, TRUTH) == pytest.approx(information, rel=1e-7)


def test_forecasts_and_truths_broadcast():
    truths = cc.StudentT(24, [0, 1, 2], [1, 1, 2])
    values = cc.crps_divergence(cc.Mixture(np.array([0.0, 1.0]).reshape(2, 1, 1), 1), truths)
    assert values.shape == (2, 3)
    assert values[0, 0] == pytest.approx(values[1, 1], rel=1e-6)
    np.testing.assert_allclose(cc.logs_divergence(truths, truths), 0, atol=1e-10)


@pytest.mark.parametrize("degrees", [3, 5.5, 14, 300])
def test_student_t_as_a_mixture_is_scipy_s(degrees):
    x = np.linspace(-40, 40, 401)
    np.testing.assert_allclose(cc.StudentT(degrees).cdf(x), stats.t.cdf(x, degrees), rtol=0, atol=1e-12)


def test_what_has_no_divergence_is_refused():
    with pytest.raises(cc.ChaincastError, match="no density"):
        cc.logs_divergence(cc.Empirical([1, 2]), TRUTH)
    with pytest.raises(cc.ChaincastError, match="StudentT or Mixture"):
        cc.crps_divergence(TRUTH, LAW)


@pytest.mark.parametrize(
    "design", [lambda g, m: toy_chains.fox_west(g, m, 0.9, 12), toy_chains.normal], ids=["fox-west", "normal"]
)
def test_toy_chains_follow_their_stated_truth_from_the_first_draw(design):
    generator = np.random.default_rng(0)
    chains = [design(generator, 30) for _ in range(2_500)]
    _, sds, samples, degrees, location, scale = map(np.array, zip(*chains, strict=True))
    for draw in (0, -1):
        assert stats.kstest(stats.t.cdf(samples[:, draw], degrees, location, scale), "uniform").pvalue > 1e-4
    assert stats.ks_2samp(sds[:, 0] / scale, sds[:, -1] / scale).pvalue > 1e-4
    assert stats.spearmanr(sds[:, 0] / scale, sds[:, 1] / scale).statistic > 0.4


def test_the_fitted_gamma_quantile_is_scipy_s():
    z = np.linspace(-6, 6, 101)
    np.testing.assert_allclose(toy_chains.gamma_above(12, z), stats.gamma.isf(stats.norm.cdf(z), 12), rtol=1e-7)
