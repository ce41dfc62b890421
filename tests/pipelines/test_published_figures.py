"""Forecasts as levels and annual rates, and what has changed since an earlier forecast."""

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.data import Vintages, transforms
from chaincast.data.quantities import Levels
from chaincast.models.predictive.summaries import LEVELS, QUANTILES
from tests.pipelines.real_time import GDP
from tests.running import QUICK, rate, study

INDEX = (100 * np.exp(rate("index", size=82, frequency="M").cumsum() / 1_200)).round(3)  # up to October 1996


def figures(results, model):
    return results.implied.query("model == @model").set_index(["quantity", "period"])[QUANTILES]


def from_paths(growth):
    """(period, path) of levels, past and coming."""
    coming = INDEX.iloc[-1] * np.exp(np.cumsum(growth, axis=1).T / 1_200)
    values = np.vstack([np.repeat(INDEX.to_numpy()[:, None], len(growth), axis=1), coming])
    return pd.DataFrame(values, pd.period_range(INDEX.index[0], periods=len(values), freq="M"))


def test_implied_figures_are_those_of_the_kept_paths_and_a_pool_s_those_of_all(tmp_path):
    import xarray

    asked = {"model": "ms-ar,ar-sv,pool", "threshold": 0, "draws": 2_000}
    results = study(INDEX, tmp_path / "kept", horizons="1-14", keep_draws=True, **asked)
    kept = {}
    for model in ("ms-ar", "ar-sv"):
        with xarray.open_dataset(
            results.folder / f"draws/index_{model}_1996-11.nc", group="posterior_predictive"
        ) as file:
            kept[model] = file["y"].to_numpy().reshape(-1, 14)
    for model, growth in (kept | {"pool": np.vstack(list(kept.values()))}).items():
        levels, ours = from_paths(growth), figures(results, model)
        years = levels.groupby(levels.index.year).mean()
        expected = {
            "level": levels[-14:],
            "year-on-year": 100 * (levels / levels.shift(12) - 1)[-14:],
            "calendar-year": 100 * (years / years.shift(1) - 1).loc[[1996, 1997]],
        }
        for quantity, paths in expected.items():
            assert list(ours.loc[quantity].index) == list(map(str, paths.index))
            shares = (paths.to_numpy()[:, :, None] <= ours.loc[quantity].to_numpy()[:, None]).mean(axis=1)
            assert np.abs(shares - LEVELS).max() <= (1 / 400 if model == "pool" else 1 / len(growth))
    pd.testing.assert_frame_equal(study(INDEX, tmp_path / "last", horizons=14, **asked).implied, results.implied)


@pytest.mark.parametrize("name", transforms.TRANSFORMS)
def test_every_transform_is_undone(name):
    transformed = transforms.apply(name, Vintages(INDEX.index, ("latest",), INDEX.to_numpy()[:, None])).values
    known = Levels(INDEX[:-15].to_numpy(), INDEX.index[-16], name)
    levels = known.continued(transformed[-15:])
    np.testing.assert_allclose(levels[24:, 0], INDEX[-15:], rtol=1e-10)
    additive, mean = name in ("none", "diff", "diff-of-diff"), INDEX["1995"].mean()
    year = known.figure("calendar-year", levels, 24 + 4)  # December 1995
    assert year == pytest.approx(mean if additive else 100 * (mean / INDEX["1994"].mean() - 1))
    assert ("year-on-year" in known.reported) != additive


def test_a_past_figure_that_needs_a_missing_level_is_left_out():
    levels = Levels(INDEX.mask(INDEX.index == "1994-12").to_numpy(), INDEX.index[-1], "growth")
    assert list(levels.past("year-on-year")["1994-11":].isna().pipe(lambda gaps: gaps.index[gaps].astype(str))) == [
        "1994-12",
        "1995-12",
    ]
    assert list(levels.past("calendar-year").dropna().index.year) == [1991, 1992, 1993]


def test_past_figures_are_the_statistical_office_s(shared, tmp_path):
    source = f"{shared}/files/ine/ine_50902.csv[column=Índice general, Índice]"
    past = study(source, tmp_path, model="ar", threshold=0).implied_history.set_index(["quantity", "period"]).value
    assert (round(past["year-on-year", "2022-07"], 1), round(past["calendar-year", "2022"], 1)) == (10.8, 8.4)


def test_a_forecast_shows_new_outcomes_revisions_and_shifts_since_an_earlier_one(tmp_path):
    asked = {"model": "ar", "threshold": 0, "horizons": "1-3"}
    then = study(GDP.iloc[:-1, :-1], tmp_path / "then", **asked)
    now = study(GDP, tmp_path / "now", previous=then.folder, **asked)
    growth, before = 400 * np.log(GDP).diff(), then.forecasts.set_index("target")
    (surprise,) = now.surprises.itertuples()
    assert (surprise.target, surprise.outcome, surprise.q50) == (
        "2000Q3",
        pytest.approx(growth.iloc[-1, -1]),
        pytest.approx(before.q50["2000Q3"]),
    )
    np.testing.assert_allclose(now.revisions.revision, (growth.iloc[:, -1] - growth.iloc[:, -2]).dropna())
    assert now.shifts.target.tolist() == ["2000Q4", "2001Q1"]
    np.testing.assert_allclose(now.shifts["shift"], now.forecasts.q50[:2].to_numpy() - before.q50[1:].to_numpy())
    assert study(GDP, now.folder, **asked).shifts.empty
    assert study(GDP, tmp_path / "same", previous=now.folder, **asked).revisions.empty


def test_an_earlier_folder_that_cannot_be_compared_is_refused(tmp_path):
    earlier = {
        "not a forecast": study(rate(), tmp_path / "study", model="ar").folder,
        "transform diff": study(rate(), tmp_path / "diff", model="ar", threshold=0, transform="diff").folder,
        "later than this forecast": study(rate(size=50), tmp_path / "later", model="ar", threshold=0).folder,
        "no such folder": tmp_path / "absent",
    }
    for cause, folder in earlier.items():
        with pytest.raises(cc.ChaincastError, match=f"--previous: .*{cause}"):
            cc.forecast(rate(), previous=folder, out=tmp_path / "out", **QUICK)
    assert not (tmp_path / "out").exists()
