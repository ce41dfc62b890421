"""--aggregate: finer values as coarser ones, within each vintage and for whole periods only."""

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.errors import ChaincastError
from tests.data.samples import by_vintage, newest
from tests.data.test_rivals import read as read_rival


def counting(days):
    return pd.Series(np.arange(1.0, len(days) + 1), pd.DatetimeIndex(days, name="date"), name="oil")


def aggregated(series, rule="monthly:mean"):
    return cc.load(series, aggregate=rule, transform="none")


@pytest.mark.parametrize("how", ["mean", "sum", "last"])
@pytest.mark.parametrize(("frequency", "code"), [("monthly", "M"), ("quarterly", "Q"), ("annual", "Y")])
@pytest.mark.parametrize("pace", ["D", "B", "W-FRI", "MS"])
def test_whole_periods_are_kept_as_pandas_would_make_them(pace, frequency, code, how):
    series = counting(pd.date_range("2019-12-12", "2023-01-18", freq=pace))
    expected = series.groupby(series.index.to_period(code)).agg(how)
    if pace != "MS" or code != "M":
        expected = expected["2020":"2022-12-31"]
    assert newest(aggregated(series, f"{frequency}:{how}")) == pytest.approx(expected.rename(str).to_dict())


def test_holidays_leave_a_month_complete_and_a_longer_gap_does_not():
    days = pd.bdate_range("2024-01-02", "2024-06-27")
    series = counting(days).drop(["2024-03-29", "2024-04-01"]).drop(pd.bdate_range("2024-05-06", "2024-05-17"))
    dataset = aggregated(series)
    assert list(newest(dataset)) == ["2024-01", "2024-02", "2024-03", "2024-04"]
    assert "not all of its daily values are there: 2024-05 to 2024-06" in " ".join(dataset.notices)


@pytest.mark.parametrize(("pace", "lost"), [("W-SAT", "2024-02-10"), ("D", "2024-02-10"), ("MS", "2024-02-01")])
def test_one_missing_value_leaves_its_period_out(pace, lost):
    series = counting(pd.date_range("2023-10-01", "2024-06-30", freq=pace)).drop(lost)
    assert list(newest(aggregated(series, "quarterly:sum"))) == ["2023Q4", "2024Q2"]


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%Y%m%d", "%d %b %Y", "%Y,%m,%d", "serial"])
def test_days_may_be_spelt_in_any_way_and_run_backwards(spelling, read):
    days = pd.bdate_range("2023-01-01", "2023-02-28")[::-1]
    labels = (days - pd.Timestamp("1899-12-30")).days if spelling == "serial" else days.strftime(spelling)
    rows = [f"{label},{day.day + 0.5}" for label, day in zip(labels, days, strict=True)]
    content = "\n".join(["year,month,day,x" if "," in spelling else "Trading date,x", *rows])
    assert newest(read(content, aggregate="monthly:last")) == {"2023-01": 31.5, "2023-02": 28.5}


@pytest.mark.parametrize("layout", ["records", "matrix"])
def test_each_vintage_has_the_periods_that_were_complete_in_it(layout, read):
    weeks = pd.date_range("2024-01-06", "2024-03-09", freq="W-SAT")
    vintages = {"2024-02-14": (6, 1.0), "2024-03-14": (10, 2.0)}
    rows = [(f"{week:%Y-%m-%d}", day, value) for day, (count, value) in vintages.items() for week in weeks[:count]]
    table = pd.DataFrame(rows, columns=["date", "vintage", "value"]).set_index(["date", "vintage"])["value"]
    dataset = read((table.unstack() if layout == "matrix" else table).to_csv(), aggregate="monthly:sum")
    assert by_vintage(dataset) == {"2024-02-14": {"2024-01": 4}, "2024-03-14": {"2024-01": 8, "2024-02": 8}}


def test_a_daily_series_of_fred_is_aggregated_in_brackets(tmp_path, monkeypatch):
    series = counting(pd.bdate_range("2024-01-01", "2024-02-29")).rename("DGS10").rename_axis("observation_date")
    series.mask(series == 1).to_csv(tmp_path / "DGS10.csv")
    monkeypatch.setenv("CHAINCAST_DATA_DIR", str(tmp_path))
    assert newest(cc.load("fred:DGS10[aggregate=monthly:last,transform=none]")) == {"2024-01": 23, "2024-02": 44}
    with pytest.raises(ChaincastError, match="--aggregate monthly:mean"):
        cc.load("fred:DGS10")


def test_a_series_that_is_already_loaded_is_aggregated_too():
    monthly = cc.load(counting(pd.date_range("2023-01-01", periods=7, freq="MS")), transform="diff")
    assert cc.load(monthly, aggregate="quarterly:sum").transformed.series().tolist() == [9]


def test_what_cannot_be_aggregated_is_refused_with_the_cause():
    quarters = counting(pd.date_range("2023-01-01", periods=3, freq="QS"))
    for rule, cause in (("monthly:mean", "cannot make monthly"), ("annual:sum", "no whole period"), ("mean", ":last")):
        with pytest.raises(ChaincastError, match=cause):
            aggregated(quarters, rule)
    with pytest.raises(ChaincastError, match="aggregate= is for series"):
        read_rival(quarters, aggregate="annual:sum")
