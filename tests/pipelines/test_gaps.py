"""Missing values among the newest: against simulating the process through them, and weighing each path by the data."""

from itertools import repeat

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import chaincast as cc
from chaincast.models import MODELS, Model, projection
from chaincast.models.projection import Outlook, Posterior
from tests.running import QUICK, planned, rate, study

INTERCEPT, SLOPES, SDS = 1.0, np.array([0.5, 0.3]), np.array([1.0, 4.0])
LEVELS, SIZE = np.array([0.05, 0.25, 0.5, 0.75, 0.95]), 40_000
SAMPLING = {"chains": 4, "draws": SIZE // 4, "quiet": True}


def two_variances(series, request):
    """A known AR(2), whose error sd is one of two. Only the values after a gap say which."""

    def sample(design, request):
        coefficients = np.tile(np.r_[INTERCEPT, SLOPES][:, None], request.draws)
        return Posterior(lambda chain: repeat(Outlook(coefficients, np.resize(SDS, request.draws) ** 2)), {})

    return projection.forecast(series, request, sample)


@pytest.fixture(autouse=True)
def known_model(monkeypatch):
    monkeypatch.setitem(MODELS, "known", Model("Known", {"gibbs": f"{__name__}:two_variances"}, lags=2))


GROWTH = rate(size=40)
INDEX = 100 * np.exp(GROWTH.cumsum() / 400)


def brute_force(series, in_growth, steps=4, count=400_000, seed=1):
    """Weighted paths of the levels, from two periods before the first gap to `steps` past the data."""
    generator = np.random.default_rng(seed)
    first, sds = int(series.isna().argmax()), generator.choice(SDS, count)
    x = list(400 * np.log(series.to_numpy()[:first]) if in_growth else series.to_numpy()[:first])
    y, weights = list(np.diff(x) if in_growth else x), np.ones(count)
    for period in range(first, len(series) + steps):
        mean, base = INTERCEPT + SLOPES[0] * y[-1] + SLOPES[1] * y[-2], x[-1] if in_growth else 0
        if period < len(series) and not np.isnan(level := series.iloc[period]):
            y.append((400 * np.log(level) if in_growth else level) - base)
            weights *= stats.norm.pdf(y[-1], mean, sds)
        else:
            y.append(mean + sds * generator.standard_normal(count))
        x.append(base + y[-1])
    levels = np.array([np.broadcast_to(each, count) for each in x[-steps - 4 :]])
    return np.exp(levels / 400) if in_growth else levels, weights / weights.sum()


def assert_same_law(quantiles, figures, weights):
    """Resampling repeats draws, and so leaves about half as many that count."""
    shares = np.array([weights[figures <= each].sum() for each in quantiles])
    error = np.sqrt(LEVELS * (1 - LEVELS) * (2 / SIZE + weights @ weights))
    assert (np.abs(shares - LEVELS) < 4.5 * error).all()


@pytest.mark.parametrize("transform", ["none", "growth"])
@pytest.mark.parametrize("back", [(2,), (3,), (2, 3), (2, 4)], ids=str)
def test_paths_across_a_gap_match_a_simulation(transform, back):
    series = (INDEX if transform == "growth" else GROWTH).copy()
    series.iloc[[-each for each in back]] = np.nan
    if transform == "none" and back == (3,):
        series = series.iloc[:-1]  # the gap would no longer be among the lags
    paths = cc.fit(series, model="known", transform=transform, horizons="1-4", **SAMPLING)["posterior_predictive"]
    levels, weights = brute_force(series, transform == "growth")
    for step, ours in enumerate(paths["level"].to_numpy().reshape(-1, 4).T):
        assert_same_law(np.quantile(ours, LEVELS), levels[4 + step], weights)
    first = cc.Mixture(np.ravel(paths["y_mean"][..., 0]), np.ravel(paths["y_sd"][..., 0])).quantile(LEVELS)
    assert_same_law(first, 400 * np.log(levels[4] / levels[3]) if transform == "growth" else levels[4], weights)


@pytest.mark.parametrize("back", [2, 3, 4])
def test_the_rate_a_year_after_a_gap_carries_its_uncertainty(tmp_path, back):
    series = INDEX.mask(INDEX.index == INDEX.index[-back])
    results = cc.forecast(series, model="known", transform="growth", horizons="1-4", out=tmp_path, **SAMPLING)
    row = results.implied.set_index(["quantity", "period"]).loc["year-on-year", str(INDEX.index[-back] + 4)]
    levels, weights = brute_force(series, in_growth=True)
    if back == 4:  # beyond the lags, this model's future has forgotten which sd it has
        forgetful = brute_force(INDEX.reindex(pd.period_range(INDEX.index[0], periods=41)), True, steps=0, seed=2)[0][
            -1
        ]
        levels[4] = forgetful
    figures = 100 * (levels[8 - back] / levels[4 - back] - 1)
    assert_same_law(row[["q05", "q25", "q50", "q75", "q95"]], figures, weights)
    assert str(INDEX.index[-back]) in results.notes.query("kind == 'gap'").detail.item()


def test_a_study_forecasts_from_a_period_that_was_never_published_two_steps_on(tmp_path):
    series = rate(size=50).mask(rate(size=50).index == "2001Q3")
    results = study(series, tmp_path, model="ar", first_origin="2001Q3", last_origin="2001Q4", horizons="1,2")
    by_origin = results.forecasts.query("target == '2001Q4'")[["mean", "sd", "q05"]].to_numpy()
    np.testing.assert_allclose(by_origin[0], by_origin[1], rtol=1e-12)


@pytest.mark.parametrize("model", ["ms-ar", "ar", "ar-sv", "robust", "ms-ar-ml", "average", "no-change", "ar[lags=0]"])
def test_every_model_forecasts_every_figure_across_a_gap(tmp_path, model):
    index = 100 * np.exp(rate(size=100, frequency="M").cumsum() / 1_200)
    results = study(index.mask(index.index == "1998-03"), tmp_path, model=model, threshold=0, horizons="1-12")
    assert results.failures.empty and results.implied.quantity.value_counts().tolist() == [12, 12, 1]
    assert "the value for 1998-03 had not been published" in results.notes.query("kind == 'gap'").detail.item()


def test_an_excluded_lag_is_drawn_in_a_forecast_without_a_look_at_its_level_and_skipped_in_a_study():
    def first_step(series):
        paths = cc.fit(series, model="known", transform="growth", exclude=str(series.index[-1]), **QUICK)
        return paths["posterior_predictive"]["y"].to_numpy()

    np.testing.assert_array_equal(first_step(INDEX * np.r_[np.ones(39), 2]), first_step(INDEX))
    notes = planned(rate(), model="ar", exclude="2000Q2", first_origin="2000Q1").notes
    assert [str(note.origin) for note in notes if note.kind == "skipped"] == ["2000Q3"]


def test_a_model_without_paths_forecasts_from_before_the_gap_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setitem(MODELS, "walk", Model("Walk", {"gibbs": "tests.released.random_walk:fit"}, lags=2))
    series = rate().mask(rate().index == "2000Q4")
    results = study(series, tmp_path, model="walk", threshold=0)
    assert results.forecasts["mean"].item() == pytest.approx(series["2000Q3"])
    assert results.notes.query("model == 'walk'").detail.str.contains("uses no value after the gap").any()


@pytest.mark.parametrize("name", ["CPIAUCSL", "UNRATE"])
def test_us_data_without_october_2025_are_forecast(shared, tmp_path, name):
    results = study(shared / f"files/fred/{name}.csv", tmp_path, model="robust", threshold=0, horizons="1-18")
    assert results.failures.empty and "2025-10" in results.notes.query("kind == 'gap'").detail.item()
