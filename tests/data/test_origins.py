import pickle

import numpy as np
import pandas as pd
import pytest

from chaincast.data import ReadOptions, load, newest_origin, schedule, spell
from chaincast.errors import ChaincastError
from tests.data.samples import triangle

AS_IS = ReadOptions(transform="none")


def counting(periods, start="1980Q1"):
    return pd.Series(np.arange(1.0, periods + 1), index=pd.period_range(start, periods=periods, freq="Q"))


def only(dataset, period, **settings):
    (origin,) = schedule(dataset, first=period, last=period, **settings).origins
    return origin


def spelt(planned):
    return [spell(origin.period) for origin in planned.origins]


@pytest.mark.parametrize("poison", [999.0, 0.001])
def test_an_origin_is_blind_to_later_vintages(poison):
    matrix = triangle()
    poisoned = matrix.copy()
    poisoned.loc[:, "GDP96Q3":] = matrix.loc[:, "GDP96Q3":] * 0 + poison
    np.testing.assert_array_equal(only(load(poisoned), "1996Q2").values, only(load(matrix), "1996Q2").values)


@pytest.mark.parametrize("level", [True, False], ids=["level", "rate"])
def test_the_first_default_origin_of_one_vintage_is_blind_to_later_values(level):
    series = triangle(start="1960Q1").iloc[:, -1]
    series = series if level else 5 + np.log(series).diff().dropna()
    first = schedule(load(series)).origins[0]
    poisoned = series.where(series.index < first.period, 999.0 + np.arange(len(series)))
    assert load(poisoned).transform == ("growth" if level else "none")
    np.testing.assert_array_equal(only(load(poisoned), spell(first.period)).values, first.values)


def test_a_new_vintage_leaves_old_origins_as_they_were():
    matrix = triangle()
    before, after = (schedule(load(data)).origins for data in (matrix.iloc[:-1, :-1], matrix))
    assert len(after) == len(before) + 1
    assert list(map(pickle.dumps, before)) == list(map(pickle.dumps, after[:-1]))


def test_an_origin_trains_on_the_first_vintage_that_ends_just_before_it():
    matrix = triangle()
    matrix.loc["1996Q2", "GDP96Q3"] = np.nan
    matrix.loc[:"1984Q4", "GDP96Q2"] = np.nan
    planned = schedule(load(matrix), first="1996Q2", last="1996Q4")
    origin = planned.origins[0]
    assert (origin.vintage, spell(origin.start)) == ("1996Q2", "1985Q2")
    np.testing.assert_allclose(origin.values, 400 * np.diff(np.log(matrix["GDP96Q2"].dropna())))
    assert planned.skipped == (("1996Q3", "no vintage ends in 1996Q2"),)


@pytest.mark.parametrize(
    ("release", "vintages"), [(1, ["96Q3", "97Q1"]), (2, ["96Q4", "97Q2"]), ("latest", ["00Q4", "00Q4"])]
)
def test_the_outcome_is_the_chosen_release_of_the_target(release, vintages):
    matrix = triangle()
    targets = only(load(matrix, AS_IS), "1996Q2", horizons=(1, 3), release=release).targets
    assert [(target.horizon, spell(target.period)) for target in targets] == [(1, "1996Q2"), (3, "1996Q4")]
    for target, vintage in zip(targets, vintages, strict=True):
        assert (target.outcome, target.outcome_vintage[2:]) == (matrix.loc[target.period, f"GDP{vintage}"], vintage)


def test_no_other_release_stands_in_for_a_missing_one():
    planned = schedule(load(triangle()), first="2000Q2", last="2000Q4")
    assert np.isnan([origin.targets[0].outcome for origin in planned.origins]).tolist() == [False, True, True]
    assert planned.notices == ("Forecast but not scored, because the data hold no release 2: 2000Q3 to 2000Q4.",)


def test_one_vintage_is_cut_at_each_origin_and_called_pseudo_real_time():
    planned = schedule(load(counting(43), AS_IS))
    assert [(len(origin.values), origin.targets[0].outcome) for origin in planned.origins] == [
        (40, 41),
        (41, 42),
        (42, 43),
    ]
    assert "1990Q1 to 1990Q3" in planned.notices[0]
    assert "Pseudo-real-time" in planned.notices[1]


@pytest.mark.parametrize(
    ("ends", "expected"),
    [
        ({}, ("2005Q1", "2029Q4")),
        ({"first": "1981q1"}, ("1981Q1", "2029Q4")),
        ({"last": "1995-Q1"}, ("1990Q1", "1995Q1")),
        ({"first": "2030Q1"}, ("2030Q1", "2030Q1")),
    ],
)
def test_an_open_end_of_the_window_takes_its_default(ends, expected):
    periods = spelt(schedule(load(counting(200), AS_IS), **ends))
    assert (periods[0], periods[-1]) == expected


def test_the_default_window_takes_no_origin_without_an_outcome():
    series = pd.Series(np.cos(np.arange(200.0) ** 2), pd.period_range("2000-01", periods=200, freq="M"))
    planned = schedule(load(series.drop(pd.Period("2015-10"))))
    assert len(planned.origins) == 100
    assert [period for period, _ in planned.skipped] == ["2015-10"]


def test_a_gap_stays_in_the_sample_and_blocks_no_origin():
    series = counting(50).drop(pd.Period("1990Q2"))
    planned = schedule(load(series, AS_IS), first="1990Q2", last="1991Q1", lags=2)
    assert [origin.unpublished for origin in planned.origins] == [0, 1, 0, 0]
    np.testing.assert_array_equal(planned.origins[-1].values[-4:], [41, np.nan, 43, 44])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"first": "1970Q1"}, "--first-origin 1970Q1 is outside the data.*1980Q2 to 1987Q3"),
        ({"last": "1987Q4"}, "--last-origin 1987Q4 is outside the data"),
        ({"first": "1985Q1", "last": "1984Q1"}, "comes after"),
        ({"first": "1985"}, "write it like 1996Q2"),
        ({}, "too short for a study"),
        ({"first": "1980Q2", "last": "1980Q2", "lags": 4}, "no usable origin"),
        ({"release": 0}, "--release"),
        ({"horizons": (0,)}, "--horizons"),
    ],
)
def test_an_impossible_schedule_names_its_cause(settings, message):
    with pytest.raises(ChaincastError, match=message):
        schedule(load(counting(30), AS_IS), **settings)


def test_todays_forecast_trains_on_the_newest_vintage():
    matrix = triangle()
    matrix["GDP01Q1"] = matrix["GDP00Q4"] + 1
    origin = newest_origin(load(matrix, AS_IS), horizons=(1, 2))
    assert (origin.vintage, [spell(target.period) for target in origin.targets]) == ("2001Q1", ["2000Q4", "2001Q1"])
    np.testing.assert_array_equal(origin.values, matrix["GDP01Q1"])
