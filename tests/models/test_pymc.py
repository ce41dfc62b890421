"""The PyMC model has the Gibbs sampler's posterior."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

from chaincast import Mixture, crps
from chaincast.models import MODELS, PRIORS
from chaincast.models.ms_ar.parameters import Parameters
from chaincast.models.regression import Regression
from chaincast.models.seasons import Calendar
from chaincast.models.seeds import Seeds
from tests.models.examples import request, switching_series
from tests.models.geweke import CRITICAL, Switching, worst_z

SERIES = switching_series()


@pytest.fixture(scope="module")
def likelihood():
    """The Op's value and gradient, by (intercept, slope, two variances, two staying probabilities)."""
    import pytensor
    import pytensor.tensor as pt

    from chaincast.models.ms_ar.likelihood_op import markov_log_likelihood

    x = pt.dvector()
    errors = (SERIES[1:] - x[0] - x[1] * SERIES[:-1])[:, None]
    value = markov_log_likelihood(-0.5 * (pt.log(2 * np.pi * x[2:4]) + errors**2 / x[2:4]), x[4:])
    return pytensor.function([x], [value, pytensor.grad(value, x)], mode="FAST_COMPILE")


POINTS = [np.array([2.0, 0.3, 16.0, 1.5, 0.9, 0.7]), np.array([-1.0, 0.9, 0.05, 40.0, 0.2, 0.99])]


@pytest.mark.parametrize("x", POINTS)
@pytest.mark.slow
@pytest.mark.versions
def test_the_op_s_value_is_statsmodels_likelihood(likelihood, x):
    from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

    model = MarkovRegression(
        SERIES[1:], 2, exog=SERIES[:-1], switching_trend=False, switching_exog=False, switching_variance=True
    )
    assert likelihood(x)[0] == pytest.approx(model.loglike(np.r_[x[4], 1 - x[5], x[:4]]), abs=1e-9)


@pytest.mark.parametrize("x", POINTS)
@pytest.mark.slow
@pytest.mark.versions
def test_the_op_s_gradient_matches_finite_differences(likelihood, x):
    differences = [(likelihood(x + step)[0] - likelihood(x - step)[0]) / 2e-6 for step in 1e-6 * np.eye(6)]
    np.testing.assert_allclose(likelihood(x)[1], differences, rtol=1e-6, atol=1e-6)


def by_chain(draws):
    medians = [np.median(values, axis=1) for values in draws.parameters.values()]
    return np.vstack([*medians, crps(Mixture(draws.means, draws.sds), 0.0)])


def assert_same_posterior(series, **changes):
    asked = request(chains=12, burn_in=400, draws=600, horizons=(1, 3), **changes)
    nuts, gibbs = (MODELS["ms-ar"].fit(engine, series, asked) for engine in ("pymc", "gibbs"))
    assert list(nuts.parameters) == list(gibbs.parameters)
    assert nuts.diverging.shape == (12, 600)
    assert stats.ttest_ind(by_chain(nuts), by_chain(gibbs), axis=1, equal_var=False).pvalue.min() > 1e-4


@pytest.mark.slow
@pytest.mark.versions
def test_nuts_agrees_with_gibbs_on_series_of_any_length_from_one_compilation():
    from chaincast.models.ms_ar import nuts

    assert_same_posterior(SERIES)
    compilations = nuts._compiled.cache_info().misses
    assert_same_posterior(np.where(np.arange(70) == 40, np.nan, SERIES[:70]))
    assert nuts._compiled.cache_info().misses == compilations


@pytest.mark.slow
@pytest.mark.versions
def test_a_nuts_chain_does_not_depend_on_how_many_chains_or_draws_there_are():
    small, large = (MODELS["ms-ar"].fit("pymc", SERIES, request(chains=c, draws=d)) for c, d in ((1, 20), (3, 40)))
    np.testing.assert_array_equal(small.sds[0], large.sds[0, :1, :20])


@pytest.mark.slow
def test_nuts_agrees_with_gibbs_when_everything_switches():
    assert_same_posterior(50 * SERIES + 300, switch="both", lags=2, prior=PRIORS["scaled"])


@pytest.mark.slow
def test_nuts_agrees_with_gibbs_on_rounded_values_with_seasons_and_a_predictor():
    leader = np.random.default_rng(3).normal(size=len(SERIES) + 1)
    series = np.round(SERIES + 4 * np.resize([1, 0, -1, 0], len(SERIES)) + leader[:-1])
    assert_same_posterior(series, calendar=Calendar(4), seasonal=True, predictors={"leader": leader})


@dataclass(frozen=True)
class SummedOut(Switching):
    """NUTS starts afresh on each data set, so one round is the whole test."""

    def update(self, generator, source, current, series):
        asked = request(
            prior=self.prior, chains=1, burn_in=150, draws=160, seeds=Seeds(int(generator.integers(2**32)), 0)
        )
        draws = np.array(list(MODELS["ms-ar"].fit("pymc", series, asked).parameters.values()))
        parameters = Parameters(self.design(series), draws[None, :2], draws[2:4], draws[4:])
        first = generator.random(160) > parameters.first_state_probability(0, slice(None))[:, 0]
        return self.shuffled(generator, draws[None, :2, 0], draws[2:4, 0], draws[4:, 0], first)


@pytest.mark.slow
def test_nuts_passes_a_geweke_test():
    assert worst_z(SummedOut(periods=8, rounds=1), replicates=500) < CRITICAL


@pytest.mark.slow
@pytest.mark.versions
def test_the_model_s_density_is_the_prior_times_the_likelihood(likelihood):
    from chaincast.models.ms_ar.nuts import build

    prior, x = PRIORS["paper"], POINTS[0]
    regression = Regression.of(SERIES, 1, prior)
    model = build(regression, prior, "variance")
    point = {
        "working_coefficients": np.linalg.solve(regression.user_map[:, :2], x[:2] - regression.user_map[:, 2])[None],
        "working_precision_log__": -np.log(x[2:4]),
        "stay_logodds__": np.log(x[4:] / (1 - x[4:])),
    }
    laws = (
        stats.norm(0, 5).logpdf(x[:2]),
        stats.gamma(1.5, scale=1 / 0.15).logpdf(1 / x[2:4]),
        stats.beta(8, 2).logpdf(x[4:]),
    )
    density = model.compile_logp(jacobian=False, mode="FAST_COMPILE")(point)
    assert density == pytest.approx(np.sum(laws) + likelihood(x)[0], abs=1e-6)
