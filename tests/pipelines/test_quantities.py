"""Studies of the level and the year-on-year rate: against closed forms, and against the paths."""

from itertools import repeat

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, special, stats

import chaincast as cc
from chaincast.models import MODELS, ForecastDraws, Model, projection
from chaincast.models.paths import PathLaw
from chaincast.models.predictive.scorer import Draws
from chaincast.models.predictive.summaries import LEVELS, QUANTILES
from chaincast.models.predictive.transformed import TransformedNormals
from chaincast.models.projection import Outlook, Posterior
from tests.pipelines.real_time import GDP, points
from tests.running import planned, rate, study

DRIFT, SD = 2.0, 40.0  # of annualised growth, so wide that a level is far from normal
INDEX = 100 * np.exp(np.cumsum(pd.Series(np.random.default_rng(0).normal(DRIFT, SD, 50), rate(size=50).index)) / 400)
SAMPLING = {"chains": 4, "draws": 4_000}
AT = {"first_origin": "2000Q1", "last_origin": "2000Q1", "transform": "growth"}


def walk(series, request):
    def sample(design, request):
        outlook = Outlook(
            np.array([np.full(request.draws, DRIFT), np.zeros(request.draws)]), np.full(request.draws, SD**2)
        )
        return Posterior(lambda chain: repeat(outlook), {})

    return projection.forecast(series, request, sample)


def published_walk(series, request):
    """The same walk, as a model of the published values."""
    steps = np.arange(1, max(request.horizons) + 1)
    mean = np.log(series[-1]) + np.tile(steps[:, None] * DRIFT / 400, request.draws)
    law = PathLaw(mean, np.tri(len(steps))[:, :, None] * np.full(request.draws, SD / 400))
    return ForecastDraws.of_law(lambda chain: law, request, power=np.zeros((request.chains, request.draws)))


def walk_without_a_law(series, request):
    draws = walk(series, request)
    return ForecastDraws(draws.means, draws.sds, paths=draws.paths)


@pytest.fixture(autouse=True)
def walks(monkeypatch):
    for name in ("walk", "published_walk", "walk_without_a_law"):
        monkeypatch.setitem(MODELS, name, Model(name, {"gibbs": f"{__name__}:{name}"}, published="published" in name))


def closed_form(quantity, horizon):
    steps = {"level": horizon, "year-on-year": min(horizon, 4)}.get(quantity, 1)
    if quantity in ("value", "growth"):
        return stats.norm(DRIFT, SD)
    base = INDEX["1999Q4"] / (1 if quantity == "level" else INDEX.iloc[min(35 + horizon, 39)] / 100)
    return stats.lognorm(SD / 400 * steps**0.5, 0 if quantity == "level" else -100, base * np.exp(steps * DRIFT / 400))


@pytest.mark.parametrize("model", ["walk", "published_walk", "walk_without_a_law"])
@pytest.mark.parametrize("quantity", ["value", "level", "growth", "year-on-year"])
def test_a_random_walk_in_logs_has_its_closed_forms(tmp_path, model, quantity):
    results = study(INDEX, tmp_path, model=model, quantity=quantity, horizons="1,3,7", **AT, **SAMPLING)
    # An estimated correlation has the error of a Monte Carlo sample; the stand-ins fill the line far more evenly.
    tolerance = 4.5 / np.sqrt(16_000) if model == "walk_without_a_law" else 2e-3
    for row in results.forecasts.itertuples():
        law, scores = closed_form(quantity, row.horizon), results.standings.query("horizon == @row.horizon")
        low, high = law.ppf([1e-12, 1 - 1e-12])
        crps = integrate.quad(lambda x, law=law: law.cdf(x) ** 2, low, row.outcome)[0]
        crps += integrate.quad(lambda x, law=law: law.sf(x) ** 2, row.outcome, high)[0]
        logs, ours = scores.set_index("rule")["mean"][["logs", "crps"]]
        assert logs == pytest.approx(-law.logpdf(row.outcome), abs=tolerance if "without" in model else 1e-9)
        assert ours == pytest.approx(crps, rel=tolerance)
        np.testing.assert_allclose(law.cdf([getattr(row, name) for name in QUANTILES]), LEVELS, atol=tolerance)


@pytest.mark.parametrize(("power", "takes_logs"), [(0.5, False), (0.5, True), (None, True)])
def test_a_transformed_normal_has_the_density_of_its_cdf(power, takes_logs):
    ones = np.ones((1, 8_000))
    exact = TransformedNormals(8 * ones, ones, 3 * ones, 2 * ones, power and power * ones, takes_logs, 0.01)
    mixture, z = Draws(*exact.normals(), exact=exact).mixture(), 8 + special.ndtri(LEVELS)
    level = z if power is None else special.inv_boxcox(z, power)
    figures = 3 + 2 * (np.log(level) if takes_logs else level)
    np.testing.assert_allclose(mixture.cdf(figures), LEVELS, atol=1e-3)
    areas = [integrate.quad(lambda x: np.exp(mixture.logpdf(x)[0]), figures[0], end)[0] for end in figures[[5, -1]]]
    np.testing.assert_allclose(areas, LEVELS[[5, -1]] - LEVELS[0], rtol=1e-7)


@pytest.mark.parametrize(
    ("model", "transform"), [("ms-ar", "growth"), ("robust", "growth"), ("ar", "diff"), ("ar", "yoy")]
)
@pytest.mark.parametrize("quantity", ["level", "year-on-year"])
def test_a_real_model_s_mixture_is_the_law_of_its_paths(tmp_path, model, transform, quantity):
    index = 100 * np.exp(rate(size=50).cumsum() / 400)
    asked = {"model": model, "transform": transform, "horizons": "1-6", "burn_in": 100, **SAMPLING}
    results = study(index, tmp_path, quantity=quantity, first_origin="2000Q1", last_origin="2000Q1", **asked)
    paths = cc.fit(index, "2000Q1", **asked)["posterior_predictive"]["level"].to_numpy().reshape(-1, 6)
    levels = np.hstack([np.tile(index["1999Q1":"1999Q4"], (len(paths), 1)), paths])
    figures = paths if quantity == "level" else 100 * (levels[:, 4:] / levels[:, :-4] - 1)
    shares = (figures[:, :, None] <= results.forecasts[QUANTILES].to_numpy()).mean(axis=0)
    assert (np.abs(shares - LEVELS) < 4.5 * np.sqrt(LEVELS * (1 - LEVELS) / len(paths))).all()
    assert set(results.summary.approximation) == {"mixture", "ecdf", "kernel", "gaussian"}


@pytest.mark.parametrize("quantity", ["level", "year-on-year"])
def test_a_change_of_base_year_before_the_outcome_changes_no_score(tmp_path, quantity):
    rebased = GDP * np.where(np.arange(GDP.shape[1]) > GDP.columns.get_loc("GDP96Q2"), 1.37, 1)
    asked = {"model": "ar,no-change,pool", "first_origin": "1995Q4", "last_origin": "1996Q2", "horizons": "1,4"}
    plain, other = (
        study(data, tmp_path / str(place), quantity=quantity, **asked) for place, data in enumerate((GDP, rebased))
    )
    for name in ("scores", "standings", "skill"):
        pd.testing.assert_frame_equal(getattr(plain, name), getattr(other, name), rtol=1e-8)


def test_naive_rules_and_rivals_are_of_the_quantity(tmp_path):
    rates = 100 * (GDP / GDP.shift(4) - 1)
    asked = {"quantity": "year-on-year", "first_origin": "1996Q2", "last_origin": "1997Q2"}
    results = study(GDP, tmp_path, model="no-change,average,pool", rival=points(), **asked)
    first = results.forecasts.query("origin == '1996Q2'").set_index("model")
    assert first.outcome.tolist() == pytest.approx([rates.loc["1996Q2", "GDP96Q4"]] * 4)
    assert first["mean"]["no-change"] == pytest.approx(rates.loc["1996Q1", "GDP96Q2"])
    assert first["mean"]["rival"] == points().query("target == '1996Q2'").point.iloc[-1]
    assert results.skill.query("model == benchmark").skill.tolist() == [0]
    assert results.history.value.iloc[-1] == pytest.approx(rates.iloc[-1, -1])


def test_a_rival_gives_the_published_figures_that_its_value_settles(tmp_path):
    rival = pd.DataFrame({"round": "2002Q3", "horizon": [1, 2], "mean": DRIFT, "sd": SD})
    implied = study(
        INDEX, tmp_path, model="ar,pool", rival=rival, threshold=0, horizons="1,2", transform="growth"
    ).implied
    own = implied.query("model == 'rival'").set_index("quantity")
    assert set(own.period) == set(implied.query("model == 'pool'").period) == {"2002Q3"}
    expected = INDEX.iloc[-1] * np.exp(stats.norm(DRIFT, SD).ppf(LEVELS) / 400)
    np.testing.assert_allclose(own.loc["level", QUANTILES].to_numpy(float), expected, rtol=1e-9)


def test_a_pool_s_paths_are_its_members_in_turn():
    asked = {"horizons": "1,2", "chains": 2, "burn_in": 50, "draws": 100, "transform": "growth"}
    pool, *members = (cc.fit(INDEX, model=model, **asked) for model in ("ar,average,pool", "ar", "average"))
    for turn, member in enumerate(members):
        for name in ("y", "level"):
            np.testing.assert_array_equal(*(each["posterior_predictive"][name][:, turn::2] for each in (pool, member)))
    assert "ar_ar1" in pool["posterior"]


def test_a_quantity_that_the_series_lacks_is_refused():
    with pytest.raises(cc.ChaincastError, match="no year-on-year rate, since it has values of zero or below"):
        planned(rate(), quantity="year-on-year")
    with pytest.raises(cc.ChaincastError, match="Did you mean level"):
        planned(rate(), quantity="levels")
