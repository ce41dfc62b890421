"""Ordinary but awkward series get a forecast of a sensible size, or an error that names the real cause."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from chaincast import ChaincastError, Mixture
from chaincast.models import MODELS, PRIORS
from chaincast.models.naive import average, no_change
from chaincast.models.seasons import Calendar
from tests.models.examples import request

NOISE = np.random.default_rng(0).standard_normal(60)
REGRESSIONS = ["ms-ar", "ar", "ar-sv", "robust", "ms-ar-ml"]


def forecast(model, series, **changes):
    usual = {"prior": PRIORS["scaled"], "lags": MODELS[model].lags, "chains": 8, "burn_in": 200, "draws": 300}
    draws = MODELS[model].fit("gibbs", series, request(**usual | changes))
    means, sds = draws.means, draws.sds
    if draws.power is not None:  # the normals that the levels are, to first order
        means = np.nan_to_num(special.inv_boxcox(means, draws.power)).clip(min=np.nanmin(series) / 100)
        sds = sds * means ** (1 - draws.power)
    return Mixture(*(each.reshape(len(each), -1) for each in (means, sds)))


def bands(model, series, **changes):
    return forecast(model, series, **changes).quantile([0.05, 0.5, 0.95])


@pytest.mark.parametrize("model", REGRESSIONS)
def test_a_huge_first_value_leaves_no_trace(model):
    """But for pinning the first slope to 0, which moves a forecast by less than the slope's own uncertainty."""
    with_it, without = (bands(model, np.r_[first, 50 + NOISE]) for first in (5_000, 50))
    np.testing.assert_allclose(with_it, without, atol=2 * abs(NOISE[-1]) / np.sqrt(60) + 0.1)


@pytest.mark.parametrize("model", ["ms-ar", "ar-sv", "robust", "smooth"])
def test_a_huge_value_in_the_middle_does_not_set_the_scale_of_calm_periods(model):
    low, high = forecast(model, np.where(np.arange(60) == 20, 5_000, 50 + NOISE)).quantile([0.2, 0.8])
    assert 48 < low < high < 52


def test_a_steady_trend_is_forecast_as_under_a_flat_prior():
    series = 100 + 5 * np.arange(60) + NOISE / 10
    rows, coming = np.column_stack([np.ones(59), series[:-1]]), np.array([1, series[-1]])
    coefficients, (squares,), *_ = np.linalg.lstsq(rows, series[1:], rcond=None)
    scale = np.sqrt(squares / 57 * (1 + coming @ np.linalg.solve(rows.T @ rows, coming)))
    flat = stats.t(57, coming @ coefficients, scale).ppf([0.05, 0.5, 0.95])
    np.testing.assert_allclose(bands("ar", series), flat, atol=scale / 10)


@pytest.mark.parametrize("model", REGRESSIONS)
def test_a_rate_that_was_held_for_a_year_is_forecast_near_its_last_value(model):
    changes = np.where((np.arange(60) > 22) & (np.arange(60) < 36), 0, np.round(NOISE / 5, 2))
    series = np.round(3 + np.cumsum(changes), 2)
    mixture = forecast(model, series, horizons=(1, 12))
    assert abs(mixture.quantile(0.5)[0] - series[-1]) < 0.15 and np.sqrt(mixture.variance).max() < 10


@pytest.mark.parametrize("model", REGRESSIONS)
def test_no_variance_of_counts_falls_below_what_rounding_implies(model):
    draws = MODELS[model].fit("gibbs", 1.0 * (NOISE > 1.2), request(prior=PRIORS["scaled"], draws=300))
    if model in ("ar-sv", "robust"):  # whose floor is on the scale of a Student-t error
        assert np.median(draws.sds) >= 12**-0.5
    else:
        assert draws.sds.min() >= 12**-0.5 * (1 - 1e-12)


@st.composite
def awkward(draw):
    generator, size = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(24, 120))
    series, time = generator.standard_normal(size), np.arange(size)
    if draw(st.booleans()):
        series = np.cumsum(series)
    series += draw(st.sampled_from([0, 0, 0.2, 50])) * time
    series += draw(st.sampled_from([0, 0, 30])) * (time >= draw(st.integers(1, size - 1)))
    rounding = draw(st.sampled_from(["none", "none", "ties", "counts", "held"]))
    if rounding == "counts":
        series = 1.0 * generator.poisson(draw(st.sampled_from([0.1, 3])), size)
    elif rounding != "none":
        series = np.round(series)[time if rounding == "ties" else time // 8 * 8]
    series[draw(st.integers(0, size - 1))] += draw(st.sampled_from([0, 0, 1e2, -1e4, 1e9]))
    series[draw(st.lists(st.integers(0, size - 1), max_size=3))] = np.nan
    return 10.0 ** draw(st.integers(-12, 12)) * (series + draw(st.sampled_from([0, 0, 1e6])))


def has_cause(series, model, message):
    held, changes = series[~np.isnan(series)], np.abs(np.diff(series[~np.isnan(series)]))
    leaps = changes.max() > 5 * np.median(changes)
    causes = {
        "one of them is missing": np.isnan(series[-MODELS[model].lags :]).any(),
        "over a million times": changes.max() > 1e5 * changes[changes > 0].min(initial=np.inf),
        "constant": len(np.unique(held[1:])) <= 2 or len(np.unique(held[-40:])) == 1,
        "too few values": len(series) < 40,
        "no value that follows its lags": len(series) < 40,
        "explosive": leaps,
        "maximum likelihood did not converge": model == "ms-ar-ml",
    }
    return any(holds for words, holds in causes.items() if words in message)


@pytest.mark.parametrize("model", MODELS)
def test_any_awkward_series_gets_a_sensible_forecast_or_the_real_cause(model):
    @settings(max_examples=12 if model == "ms-ar-ml" else 60)
    @given(awkward(), st.booleans())
    def check(series, seasonal):
        try:
            mixture = forecast(model, series, horizons=(1, 4), calendar=Calendar(4), seasonal=seasonal)
        except ChaincastError as error:
            assert has_cause(series, model, str(error)), error
            return
        low, high = np.nanmin(series), np.nanmax(series)
        assert abs(mixture.quantile(0.5)[0] - (low + high) / 2) < 2 * (high - low)
        assert (np.sqrt(mixture.variance) < np.array([10, 100]) * (high - low)).all()

    check()


def test_the_advice_on_an_explosion_is_never_the_model_that_exploded():
    for model, other in (("ar", "robust"), ("robust", "smooth")):
        with pytest.raises(ChaincastError, match=f"explosive.*Try --model {other}"):
            forecast(model, 1.5 ** np.arange(30) + NOISE[:30], horizons=(24,))


def test_the_yardsticks_follow_their_definitions():
    series, quarters = NOISE[:50], Calendar(4, 1)
    assert average(series, quarters, False, 3) == pytest.approx((series[10:].mean(), series[10:].std(ddof=1)))
    assert average(series, quarters, True, 2) == pytest.approx((series[11::4].mean(), series[11::4].std(ddof=1)))
    for seasonal, horizon, last, distance in ((False, 3, 49, 3), (True, 2, 47, 4), (True, 5, 46, 8)):
        errors = series[10:] - series[10 - distance : 50 - distance]
        expected = series[last], np.sqrt(np.mean(errors**2))
        assert no_change(series, quarters, seasonal, horizon) == pytest.approx(expected)
