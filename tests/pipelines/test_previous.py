"""Why a forecast moved since an earlier one: the parts of its shift, and an earlier forecast of something else."""

import shutil

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from tests.pipelines.real_time import GDP
from tests.pipelines.test_quantities import DRIFT, INDEX, walks  # noqa: F401 (a fixture)
from tests.running import ROOT, rate, study

PARTS = ["from_revisions", "from_new_data", "from_other"]
PRICES = (100 * np.exp(rate("prices", size=84, frequency="M").cumsum() / 1_200)).round(3)
OLD = PRICES[:-2].mask(PRICES.index[:-2] == "1996-03")  # a gap that year-on-year rates rest on
NEW = pd.concat([OLD, PRICES[-2:]])
ASKED = {"model": "ms-ar", "threshold": 0, "horizons": "1-4", "transform": "growth"}


def revised(series):
    return series * np.where(series.index >= "1996-10", 1.002, 1)


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    return study(OLD, tmp_path_factory.mktemp("earlier"), **ASKED)


@pytest.mark.parametrize(
    ("data", "changed", "causes"),
    [
        (OLD, {}, []),
        (revised(OLD), {}, ["from_revisions"]),
        (NEW, {}, ["from_new_data"]),
        (PRICES[:-2], {"horizons": "1-6"}, ["from_new_data"]),
        (OLD, {"exclude": "1993"}, ["from_other"]),
        (revised(NEW), {"start": "1991"}, PARTS),
    ],
    ids=["nothing", "revisions", "new data", "a gap filled", "settings", "all"],
)
def test_the_parts_of_a_shift_add_up_and_are_zero_without_their_cause(tmp_path, earlier, data, changed, causes):
    now = study(data, tmp_path, previous=earlier.folder, **ASKED | changed)
    shifts = now.implied_shifts
    assert set(shifts.quantity) == {"value", "level", "year-on-year", "calendar-year"} - (
        {"calendar-year"} if len(data) > len(OLD) else set()
    )
    np.testing.assert_allclose(shifts[PARTS].sum(axis=1, skipna=False), shifts["shift"], atol=1e-12)
    assert [part for part in PARTS if shifts[part].any()] == causes
    ends = shifts.merge(now.implied).merge(
        earlier.implied.rename(columns={"q50": "previous_q50"})[["model", "quantity", "period", "previous_q50"]]
    )
    assert len(ends) == (shifts.quantity != "value").sum()


@pytest.mark.slow
def test_every_kind_of_forecaster_s_shift_has_its_parts(tmp_path):
    asked = ASKED | {"model": "no-change,auto,pool"}
    then = study(OLD, tmp_path / "then", **asked)
    shifts = study(revised(NEW), tmp_path / "now", previous=then.folder, **asked).implied_shifts
    assert set(shifts.model) == {"no-change", "auto", "pool"} and not shifts.from_other.any()
    np.testing.assert_allclose(shifts[PARTS].sum(axis=1, skipna=False), shifts["shift"], atol=1e-12)


def test_a_random_walk_s_parts_are_the_changes_of_its_last_level(tmp_path):
    asked = {"model": "walk", "threshold": 0, "horizons": "1-3", "transform": "growth", "draws": 20_000}
    then = study(INDEX[:-1], tmp_path / "then", **asked)
    data = INDEX * np.where(INDEX.index == INDEX.index[-2], 1.0001, 1)
    row = (
        study(data, tmp_path / "now", previous=then.folder, **asked).implied_shifts.query("quantity == 'level'").iloc[0]
    )
    # The revision is a tenth of the noise of a median, and shows only because the two refits share their shocks.
    assert row.from_revisions == pytest.approx(0.0001 * row.previous_q50)
    step = np.exp(DRIFT / 400)
    assert row.from_new_data == pytest.approx(data.iloc[-1] * step - data.iloc[-2] * step**2, abs=0.005 * row.q50)


def test_a_change_of_base_year_moves_the_level_alone(tmp_path, earlier):
    shifts = study(1.37 * OLD, tmp_path, previous=earlier.folder, **ASKED).implied_shifts
    expected = np.where(shifts.quantity == "level", 0.37 * shifts.previous_q50, 0)
    np.testing.assert_allclose(shifts.from_revisions, expected, atol=1e-6)


def test_a_predictor_s_new_values_are_new_data(tmp_path):
    asked, orders = {"model": "ar", "threshold": 0, "horizons": "1,2"}, rate("orders", 140, seed=3, frequency="M")
    then = study(rate(), tmp_path / "then", predictor=orders[:-1], **asked)
    shifts = study(rate(), tmp_path / "now", predictor=orders, previous=then.folder, **asked).implied_shifts
    assert [part for part in PARTS if shifts[part].any()] == ["from_new_data"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "causes"),
    [
        (lambda jobs: jobs[:-2], []),
        (lambda jobs: revised(jobs)[:-2], ["from_revisions"]),
        (lambda jobs: jobs[:-1], ["from_new_data"]),
        (revised, PARTS[:2]),
    ],
    ids=["nothing", "revisions", "new data", "both"],
)
def test_under_a_joint_model_news_of_one_series_moves_the_other(tmp_path, change, causes):
    jobs = 100 * np.exp(rate("jobs", size=84, seed=4, frequency="M").cumsum() / 1_200)
    asked = ASKED | {"model": "var[lags=1]", "draws": 100}
    then = study([PRICES[:-2], jobs[:-2]], tmp_path / "then", **asked)
    now = study([PRICES[:-2], change(jobs)], tmp_path / "now", previous=then.folder, **asked)
    for _, shifts in now.implied_shifts.groupby("series"):
        np.testing.assert_allclose(shifts[PARTS].sum(axis=1, skipna=False), shifts["shift"], atol=1e-12)
        assert [part for part in PARTS if shifts[part].any()] == causes
    assert now.implied_shifts.series.nunique() == 2


def test_each_of_several_series_is_compared_with_its_own_and_a_rival_has_no_parts(tmp_path):
    rival = pd.DataFrame({"round": ["2000Q3"] * 2 + ["2000Q4"], "horizon": [1, 2, 1], "mean": [1.0, 2, 3], "sd": 1.0})
    rival.to_csv(tmp_path / "bank.csv", index=False)
    asked = {"model": "ar", "threshold": 0, "horizons": "1,2", "rival": f"{tmp_path}/bank.csv[series=GDP]"}
    then = study([rate(), GDP.iloc[:-1, :-1]], tmp_path / "then", **asked)
    now = study([GDP, rate(), rate("new", seed=2)], tmp_path / "now", previous=then.folder, **asked)
    shifts = now.implied_shifts.query("quantity == 'value'").set_index(["series", "model"]).sort_index()
    assert not shifts.loc["rate", "shift"].any()
    assert shifts.loc[[("GDP", "ar")], PARTS].ne(0).to_numpy().tolist() == [[True, True, False]]
    assert shifts.loc[[("GDP", "bank")], PARTS].isna().all(axis=None)
    assert now.notes.query("kind == 'previous'").series.tolist() == ["new"]


@pytest.mark.parametrize("name", ["prices", "sales"])
def test_an_earlier_forecast_of_another_series_gets_a_warning_and_no_comparison(tmp_path, earlier, name):
    other = 100 * np.exp(rate(name, size=84, seed=5, frequency="M").cumsum() / 1_200)
    now = study(other, tmp_path, previous=earlier.folder, **ASKED)
    assert "is of another series" in now.notes.query("kind == 'previous'").detail.item()
    assert now.revisions.empty and now.surprises.empty and now.shifts.empty and now.implied_shifts.empty


def test_the_same_series_under_a_new_name_is_compared(tmp_path, earlier):
    now = study(revised(NEW).rename("prices_new"), tmp_path, previous=earlier.folder, **ASKED)
    assert len(now.implied_shifts) and "previous" not in set(now.notes.kind)


@pytest.mark.parametrize("release", ["pipelines/format-1/forecast", "released/second/folder/earlier"])
def test_a_released_folder_s_shifts_have_their_parts(tmp_path, release):
    folder = shutil.copytree(ROOT / "tests" / release, tmp_path / "earlier")
    then = cc.Results.open(folder)
    history, first = then.history, then.forecasts.iloc[0]
    values = np.append(history.value, 5.0)
    is_growth = "format-1" in release
    levels = 100 * np.exp(np.append(0, values).cumsum() / 400) if is_growth else values
    data = pd.Series(levels, pd.period_range(end=first.origin, periods=len(levels), freq="Q"), name=first.series)
    asked = {"model": first.model, "threshold": 0, "transform": "growth" if is_growth else "none"}
    shifts = study(data, tmp_path / "now", previous=folder, **asked).implied_shifts
    assert len(shifts) and shifts.from_new_data.ne(0).all()
    np.testing.assert_allclose(shifts.from_revisions, 0, atol=1e-9)
