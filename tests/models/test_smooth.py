"""`smooth`: its filter against statsmodels and plain algebra, its sampler by Geweke's test, and its forecasts."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from chaincast import ChaincastError
from chaincast.models import MODELS
from chaincast.models.numerics.compiler import kernel
from chaincast.models.numerics.lanes import LaneArray
from chaincast.models.seasons import Calendar
from chaincast.models.smooth import future, kalman
from chaincast.models.smooth.kalman import FIRST_SEASON, LEVEL, SLOPE, Series, State
from chaincast.models.smooth.parameters import Parameters
from tests.models.examples import request

FIXED = Parameters(alpha=0.4, beta=0.1, gamma=0.2, damping=0.9, power=0.3, kappa=0.0, first_scale=1.0, season_sd=1.0)
FADE = 0.97
NOISE = np.random.default_rng(0).standard_normal(120)
TIME = np.arange(120)


@kernel
def run_filter(state, fixed, series, result):
    parameters = Parameters(fixed[0], fixed[1], fixed[2], fixed[3], fixed[4], fixed[5], fixed[6], fixed[7])
    result[0] = kalman.log_likelihood(state, parameters, FADE, series)


def filtered(values, mean, covariance, logs=False):
    """The state's mean and covariance after these values, and their log likelihood, with the parameters `FIXED`."""
    state, fixed, result = State.empty(4), LaneArray(len(FIXED)), LaneArray(1)
    state.mean.values[:], state.covariance.values[:] = mean[:, None], covariance[..., None]
    state.squared_scale.values[:], fixed.values[:] = 1.0, np.array(FIXED)[:, None]
    run_filter(state, fixed, Series(values, logs, np.zeros(len(values))), result)
    return state.mean.values[:, 0], np.tril(state.covariance.values[..., 0]), result.values[0, 0]


def single_draw():
    return Parameters(*np.array(FIXED)[:, None])


@pytest.mark.parametrize("logs", [False, True])
def test_with_its_parameters_fixed_it_is_statsmodels_damped_seasonal_ets(logs):
    """Neither the drift nor an outlier is in play. Its errors are statsmodels', under a Student t."""
    first = np.array([20, 0.2, 0, 1, -2, 0.5, 0.5])
    values = 20 + 0.05 * TIME[:42] + np.resize(first[FIRST_SEASON:], 42) + NOISE[:42] / 2
    known = {"initial_level": first[LEVEL], "initial_trend": first[SLOPE], "initial_seasonal": first[FIRST_SEASON:]}
    shape = {"trend": "add", "damped_trend": True, "seasonal": "add", "seasonal_periods": 4}
    theirs = ETSModel(pd.Series(values), **shape, initialization_method="known", **known).smooth(FIXED[:4])
    forecast = theirs.get_prediction(42, 50)

    seen = np.log(special.inv_boxcox(values, FIXED.power)) if logs else values
    mean, covariance, log_likelihood = filtered(seen, first, np.zeros((7, 7)), logs)
    law = future.law(single_draw(), FADE, mean[:, None], 42, np.full((9, 1), np.sqrt(theirs.mse)))
    np.testing.assert_allclose(law.mean[:, 0], forecast.predicted_mean, rtol=1e-10)
    np.testing.assert_allclose([law.sd(step)[0] ** 2 for step in range(9)], forecast.forecast_variance, rtol=1e-10)
    np.testing.assert_allclose(covariance, 0, atol=1e-12)
    densities = stats.t.logpdf(theirs.resid[1:], 5) - stats.t.logpdf(0, 5) - 3 * np.log(5)
    assert log_likelihood == pytest.approx(densities.sum() + logs * FIXED.power * seen[1:].sum())


def test_an_unknown_first_state_and_gaps_are_integrated_out_as_in_a_joint_normal():
    size, steps, first_sds = 20, 6, np.array([5, 1, 0.5, 2, 2, 2, 2])
    values = np.where(np.isin(TIME[:size], [3, 4, 11, 19]), np.nan, NOISE[:size] / 2)
    ones = np.ones((size + steps, 1))
    by_state = future.law(single_draw(), FADE, np.diag(first_sds), 0, ones).mean
    by_error = future.law(single_draw(), FADE, np.zeros((7, 1)), 0, ones).loadings[..., 0]
    joint, held = by_state @ by_state.T + by_error @ by_error.T, np.flatnonzero(~np.isnan(values))
    weights = np.linalg.solve(joint[np.ix_(held, held)], joint[held, size:]).T

    mean, lower, _ = filtered(values, np.zeros(7), np.diag(first_sds**2))
    ahead = future.law(single_draw(), FADE, np.eye(7), size, ones[:steps])
    errors = ahead.loadings[..., 0]
    covariance = ahead.mean @ (lower + np.tril(lower, -1).T) @ ahead.mean.T + errors @ errors.T
    np.testing.assert_allclose(ahead.mean @ mean, weights @ values[held], atol=1e-9)
    np.testing.assert_allclose(covariance, joint[size:, size:] - weights @ joint[held, size:], atol=1e-9)


def fit(series, per_year=4, steps=8, **changes):
    usual = {"calendar": Calendar(per_year), "seasonal": True, "horizons": tuple(range(1, steps + 1)), "draws": 600}
    return MODELS["smooth"].fit("gibbs", series, request(**usual | changes))


def bands(series, **changes):
    """The level's quantiles at 5%, 50% and 95%, (quantile, step)."""
    draws = fit(series, **changes)
    levels = draws.paths if draws.power is None else np.nan_to_num(special.inv_boxcox(draws.paths, draws.power))
    return np.quantile(levels, [0.05, 0.5, 0.95], axis=(1, 2))


SEASONAL = (100 + 0.5 * TIME + np.resize([5, -3, -6, 4], 120) + np.cumsum(NOISE) / 2)[:80]


@pytest.mark.parametrize("ago", [2, 3, 10])
def test_a_passing_collapse_leaves_no_echo_in_the_seasons_or_the_trend(ago):
    low, middle, high = bands(SEASONAL)
    with_it = bands(np.where(TIME[:80] == 80 - ago, 0.7 * SEASONAL, SEASONAL))
    assert (abs(with_it[1] - middle) < (high - low) / 3).all()
    assert (with_it[2] - with_it[0] < 2 * (high - low)).all()


def test_a_collapse_in_the_newest_value_may_last_or_pass():
    low, _, high = bands(np.r_[SEASONAL[:-1], SEASONAL[-1] - 40])[:, 0]
    assert low < SEASONAL[-4] - 40 and high > SEASONAL[-4]


@pytest.mark.parametrize("periods", [2, 4])
def test_a_lasting_shift_is_followed_from_its_second_period(periods):
    np.testing.assert_allclose(bands(10 + 10 * (120 - periods <= TIME) + NOISE / 3)[1], 20, atol=1)


def test_a_steady_trend_with_little_noise_is_continued():
    low, middle, high = bands(100 + 5 * TIME[:60] + NOISE[:60] / 10, per_year=1, steps=4)
    np.testing.assert_allclose(middle, 100 + 5 * TIME[60:64], atol=1)
    assert (high - low < 3).all()


def test_gaps_at_the_end_are_forecast_through():
    with_gaps, without = bands(np.r_[SEASONAL, np.nan, np.nan, np.nan], steps=5), bands(SEASONAL)
    np.testing.assert_allclose(with_gaps, without[:, 3:], atol=0.2 * np.ptp(without[:, -1]))


@pytest.mark.parametrize("shift", [0, -120])
def test_forecasts_and_scales_follow_a_change_of_units(shift):
    series = SEASONAL + shift
    np.testing.assert_allclose(bands(1024 * series), 1024 * bands(series), rtol=1e-6)
    np.testing.assert_allclose(fit(1024 * series).parameters["scale"], 1024 * fit(series).parameters["scale"], 1e-6)


def test_only_the_parameters_that_bear_on_a_series_are_reported():
    assert set(fit(SEASONAL).parameters) - set(fit(NOISE, per_year=1).parameters) == {"power", "gamma", "season_sd"}


def test_too_short_a_series_is_refused():
    with pytest.raises(ChaincastError, match="smooth needs 6, and there are 5"):
        fit(np.r_[NOISE[:5], np.nan])
