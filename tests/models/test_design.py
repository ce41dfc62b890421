"""The regression that all models share: its columns, its seasons, and its guards against outliers and rounding."""

import numpy as np
import pytest
from scipy import signal, stats

from chaincast import ChaincastError
from chaincast.models import PRIORS, seasons
from chaincast.models.conjugate import Statistics
from chaincast.models.design import Design, Terms
from chaincast.models.regression import Regression
from chaincast.models.seasons import SIGNIFICANCE, Calendar, seasonality_p_value, seasons_are_likely, without_outliers
from chaincast.models.spread import rounding_sd

NOISE = np.random.default_rng(0).standard_normal(200)
QUARTERS = Calendar(4, 2)


def test_past_and_coming_rows_have_the_same_named_columns():
    predictor = np.r_[np.tile([1.0, 3.0], 20), 4.0]
    design = Design(np.arange(40.0), Terms(1, QUARTERS, {"jobs": predictor}))
    assert design.names == ["intercept", "ar1", "ar4", "ar8", "season2", "season3", "season4", "x_jobs"]
    assert design.rows[0].tolist() == [1, 7, 4, 0, 0, 1, 0, -1] and design.response[0] == 8
    assert design.coming_row(1).tolist() == [1, 39, 36, 32, 0, 1, 0, 2]
    later = Design(design.series, design.terms, step=2)
    assert later.rows[0, -1] == 1 and later.coming_row(2).tolist() == [1, 0, 37, 33, 0, 0, 1, 2]


def test_robust_shrinks_all_lags_but_the_first_and_a_seasonal_lag_takes_the_wider_prior():
    columns = Design(NOISE, Terms(4, QUARTERS, robust=True)).columns
    shrinkage = {column.name: column.shrinkage for column in columns if column.kind == "lag"}
    assert shrinkage == {"ar1": None, "ar2": 0.2, "ar3": 0.1, "ar4": 0.3, "ar8": 0.15}


@pytest.mark.parametrize(("size", "gap", "lags"), [(19, None, 1), (20, None, 2), (60, -6, 2), (60, -3, 1), (60, -9, 3)])
def test_a_seasonal_lag_is_left_out_where_the_sample_cannot_spare_it(size, gap, lags):
    series = NOISE[:size].copy()
    if gap:
        series[gap] = np.nan
    assert len(Design(series, Terms(1, QUARTERS)).places("lag")) == lags


@pytest.mark.parametrize("prior", ["paper", "scaled"])
def test_working_coordinates_are_arithmetic_only(prior):
    series = np.where(np.arange(200) == 50, np.nan, 30 + 7 * NOISE)
    design = Design(series, Terms(2, QUARTERS, {"x": np.r_[NOISE[::-1], 0]}))
    regression, working = Regression.on(design, PRIORS[prior]), NOISE[: len(design.columns)]
    errors = design.response - design.rows @ regression.in_user_units(working)
    expected = regression.scale * (regression.response - regression.design @ working)
    np.testing.assert_allclose(np.nan_to_num(errors), expected, atol=1e-9)


def test_the_blocks_hold_every_product_in_the_periods_that_they_visit():
    regression = Regression.on(Design(NOISE, Terms(2, Calendar(12, 5))), PRIORS["paper"])
    data = Statistics.of(regression, PRIORS["paper"])
    rebuilt = np.zeros_like(data.products)
    for products, statistics, first, stride in zip(*data.blocks, strict=True):
        for place, statistic in enumerate(statistics):
            rebuilt[first::stride, statistic] += products[first::stride, place]
    np.testing.assert_array_equal(rebuilt, data.products)


def test_a_lone_spike_is_pulled_in_and_a_lasting_shift_or_a_trend_is_not():
    spiked = np.where(np.arange(200) == 150, 90, NOISE)
    assert 3 < without_outliers(spiked, Calendar())[150] < 6
    shifted = NOISE + 12 * (np.arange(200) >= 190)
    np.testing.assert_array_equal(without_outliers(shifted, Calendar())[191:], shifted[191:])
    growing = np.exp(np.arange(200) / 50)
    np.testing.assert_array_equal(without_outliers(growing, Calendar()), growing)


@pytest.mark.parametrize(
    ("series", "step"),
    [
        (NOISE, 0),
        (np.round(NOISE, 2), 0.01),
        (np.round(4 * NOISE) / 4 * np.pi + 1e3, np.pi / 4),
        (np.diff(np.round(100 + NOISE, 1)), 0.1),
        (np.float32(np.round(NOISE, 1)).astype(float), 0.1),
        (1.0 * (NOISE > 1.5), 1),
        (5 * np.arange(200) + NOISE / 100, 0),
        (np.diff(np.log(np.cumsum(np.r_[100, np.tile([0, 0, 1, 2], 25)]))), np.log(173 / 172)),
    ],
    ids=[
        "none",
        "cents",
        "other units",
        "changes",
        "single precision",
        "counts",
        "steady trend",
        "growth of a held level",
    ],
)
def test_the_step_of_rounding_is_found(series, step):
    assert rounding_sd(series) * np.sqrt(12) == pytest.approx(step, rel=1e-4)


def filtered(moving_average, autoregression):
    return lambda generator, size: signal.lfilter(moving_average, autoregression, generator.standard_normal(size + 99))[
        99:
    ]


WITHOUT_SEASONS = {
    "noise": filtered([1], [1]),
    "persistent": filtered([1], [1, -0.95]),
    "random walk": filtered([1], [1, -1]),
    "alternating": filtered([1], [1, 0.4]),
    "smooth": filtered([1], [1, -2, 1]),
    "trend": lambda generator, size: np.arange(size) + generator.standard_normal(size),
    "heavy tails": lambda generator, size: generator.standard_t(2, size),
    "counts": lambda generator, size: 1.0 * generator.poisson(0.3, size),
}


@pytest.mark.slow
@pytest.mark.parametrize("simulate", WITHOUT_SEASONS.values(), ids=WITHOUT_SEASONS)
def test_seasons_are_found_in_under_one_per_cent_of_series_without_them(simulate):
    generator = np.random.default_rng(0)
    samples = [(Calendar(4), 40), (Calendar(4), 100), (Calendar(12), 60), (Calendar(12), 240)] * 200
    found = [seasonality_p_value(simulate(generator, size), calendar) < SIGNIFICANCE for calendar, size in samples]
    assert np.mean(found) < 0.01


@pytest.mark.parametrize("kind", ["noise", "random walk", "trend"])
@pytest.mark.parametrize("per_year", [4, 12])
def test_a_pattern_is_found_on_top_of_any_of_those(kind, per_year):
    series = WITHOUT_SEASONS[kind](np.random.default_rng(0), 12 * per_year) + np.tile([2, 0, -2, 1], 3 * per_year)
    series[7] = np.nan
    assert seasonality_p_value(series, Calendar(per_year)) < SIGNIFICANCE


def test_the_rank_test_is_scipy_s_with_ties():
    values, groups = np.round(NOISE), np.arange(200) % 3
    expected = stats.kruskal(*(values[groups == group] for group in range(3))).pvalue
    assert seasons._kruskal_wallis(values, groups) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("predictors", "cause"),
    [
        ({"flat": np.ones(101)}, "predictor flat is constant"),
        ({"a": NOISE[99:], "b": 3 * NOISE[99:] + 1}, "predictor b duplicates a"),
        ({"echo": np.r_[0, NOISE[:100]]}, "predictor echo duplicates a lag"),
        ({"oracle": NOISE[:101]}, "exact function of its lags and predictors"),
        ({"late": np.r_[np.full(95, np.nan), NOISE[:6]]}, "too few values: an AR.1. with late"),
    ],
)
def test_a_useless_predictor_is_named(predictors, cause):
    with pytest.raises(ChaincastError, match=cause):
        Regression.on(Design(NOISE[:100], Terms(1, predictors=predictors)), PRIORS["scaled"])


@pytest.mark.parametrize("process", [lambda errors: errors, np.cumsum], ids=["noise", "a random walk"])
def test_seasons_are_seldom_called_likely_in_a_short_series_without_them(process):
    errors = np.random.default_rng(0).standard_normal((300, 36))
    assert np.mean([seasons_are_likely(process(each), Calendar(12)) for each in errors]) < 0.03
    peak = 6 * (np.arange(36) % 12 == 11)
    assert np.mean([seasons_are_likely(process(each) + peak, Calendar(12)) for each in errors[:50]]) > 0.9
