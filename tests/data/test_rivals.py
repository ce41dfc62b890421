"""Each layout and spelling of a rival's forecasts, and what it means."""

import dataclasses
import math
import re

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from chaincast.data import ReadOptions
from chaincast.data.periods import Frequency
from chaincast.data.rivals import Normal, RivalOptions, read_rival
from tests.running import ROOT

QUARTERLY, MONTHLY, ANNUAL = Frequency.QUARTERLY, Frequency.MONTHLY, Frequency.ANNUAL


def read(source, frequency=QUARTERLY, /, **keys):
    reading = {field.name: keys.pop(field.name) for field in dataclasses.fields(ReadOptions) if field.name in keys}
    return read_rival(source, frequency, RivalOptions(ReadOptions(**reading), **keys))


def written(folder, lines, encoding="utf-8"):
    """A file whose lines are separated by bars."""
    path = folder / "bank.csv"
    path.write_text(lines.replace("|", "\n") + "\n", encoding=encoding)
    return path


def numbers(statement):
    return np.hstack(dataclasses.astuple(statement.forecast)).tolist()


def points(rival, nearest=1):
    ahead = [each for each in rival.statements if each.horizon >= nearest]
    return " ".join(f"{each.round}>{each.target}={each.forecast.value:g}" for each in ahead)


TWO_ROUNDS = "2020Q1>2020Q1=1 2020Q1>2020Q2=2 2020Q2>2020Q2=3 2020Q2>2020Q3=4"


@pytest.mark.parametrize(
    "lines",
    [
        "round,target,gdp|2020Q1,2020Q1,1|2020Q1,2020Q2,2|2020Q2,2020Q2,3|2020Q2,2020Q3,4",
        "round,target,gdp|2020Q1,2020Q1,1|,2020Q2,2|2020Q2,2020Q2,3|,2020Q3,4",
        "a,b,value|2020Q3,2020Q2,4|2020Q1,2020Q1,1|2020Q2,2020Q1,2|2020Q2,2020Q2,3",
        "origin,h,forecast,actual|2020Q1,1,1,9|2020Q1,2,2,9|2020Q2,1,3,9|2020Q2,2,4,",
        "date,horizon,value|2020-01-01,0,1|2020-01-01,1,2|2020-04-01,0,3|2020-04-01,1,4",
        "round,horizon,value|2020Q1,nowcast,1|2020Q1,t+1,2|2020Q2,nowcast,3|2020Q2,t+1,4",
        "round,target,growth,level|2020Q1,2020Q1,1,101|2020Q1,2020Q2,2,103|2020Q2,2020Q2,3,104|2020Q2,2020Q3,4,108",
        "target,h,value|2020Q1,1,1|2020Q2,2,2|2020Q2,1,3|2020Q3,2,4",
        "ds,cutoff,y,ets|2020-03-31,2019-12-31,9,1|2020-06-30,2019-12-31,9,2|2020-06-30,2020-03-31,9,3"
        "|2020-09-30,2020-03-31,9,4",
        "survey_year,survey_quarter,target_year,target_quarter,f|2020,1,2020,1,1|2020,1,2020,2,2|2020,2,2020,2,3"
        "|2020,2,2020,3,4",
        "round,h,type,value|2020Q1,1,nowcast,1|2020Q1,2,forecast,2|2020Q2,1,nowcast,3|2020Q2,2,forecast,4",
        "round h value|1 2020Q1 1 1|2 2020Q1 2 2|3 2020Q2 1 3|4 2020Q2 2 4",
        "YEAR,QUARTER,drgdp2,drgdp3|2020,1,1,2|2020,2,3,4",
        ",round,nowcast,next quarter|0,2020Q1,1,2|1,2020Q2,3,4",
        "round,t-1,t,t+1|2020Q1,9,1,2|2020Q2,9,3,4",
        "round,h,h+1|2020Q1,1,2|2020Q2,3,4",
        "round,q1,q2|2020Q1,1,2|2020Q2,3,4",
        "round,h2,h1,comment|2020Q1,2,1,calm|2020Q2,4,3,",
        ",2020Q1,2020Q2,2020Q3|2020Q1,1,2,|2020Q2,9,3,4",
        "round,20201,20202,20203|2020Q1,1,2,|2020Q2,,3,4",
        "target,2020Q1,2020Q2|2020Q1,1,9|2020Q2,2,3|2020Q3,,4",
        "Outlook|Updated,2021-03-01||round,1,2|2020Q1,1,2||2020Q2,3,4|Average,2,3||Source: the bank, 2021",
    ],
)
def test_each_layout_of_points_gives_the_same_statements(lines, tmp_path):
    keys = {"columns": "growth"} if "growth" in lines else {}
    assert points(read(written(tmp_path, lines), **keys)) == TWO_ROUNDS


@pytest.mark.parametrize(
    ("headings", "keys"),
    [
        *[
            (headings, {})
            for headings in (
                "q025,q500,q975",
                "q2.5,q50,q97.5",
                "q2_5,q50,q97_5",
                "q0_025,q0_5,q0_975",
                "0.025,0.5,0.975",
                "2.5,50,97.5",
                "2.5%,median,97.5%",
                "p2.5,p50,p97.5",
                "X0.025,X0.5,X0.975",
                "Lo 95,Point Forecast,Hi 95",
                "ets-lo-95,ets,ets-hi-95",
                "95% lower,mean,95% upper",
                "lower_2.5,forecast,upper_97.5",
            )
        ],
        ("yhat_lower,yhat,yhat_upper", {"level": "95"}),
        ("a,b,c", {"level": 0.95, "form": "interval"}),
        ("a,b,c", {"quantiles": "2.5+50+97.5"}),
    ],
)
def test_each_spelling_of_quantiles_gives_the_same_levels(headings, keys, tmp_path):
    (statement,) = read(written(tmp_path, f"round,target,{headings}|2020Q1,2020Q2,1,2,4"), **keys).statements
    assert numbers(statement) == [0.025, 0.5, 0.975, 1, 2, 4]


def test_numbers_under_a_heading_that_means_nothing_are_not_dropped_in_silence(tmp_path):
    rival = read(written(tmp_path, "round,target,about 2.5,50,97.5|2020Q1,2020Q2,1,2,4"))
    assert "Left out, since the heading names no part of a forecast: 'about 2.5'." in rival.notices


def test_a_forecast_hub_s_rows_are_read_by_their_type(tmp_path):
    rows = ("quantile,5e-02,1", "quantile,0.95,3", "mean,NA,2.2", "pmf,up,0.2")
    header = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
    path = written(tmp_path, "|".join([header, *(f"2020-02-14,gdp,0,2020-03-31,US,{row}" for row in rows)]))
    rival = read(path)
    assert numbers(rival.statements[0]) == [0.05, 0.95, 1, 3] and "Rows of 'pmf' are left out." in rival.notices
    assert points(read(path, form="point")) == "2020-02-14>2020Q1=2.2"


@pytest.mark.parametrize("names", [["round", "h", "draw"], ["origin", "step", ".draw"]])
def test_many_draws_keep_their_order_in_rows_and_in_columns(names):
    index = pd.MultiIndex.from_product([["2020Q1", "2020Q2"], [1], range(1100)], names=names)
    draws = pd.Series(np.random.default_rng(0).normal(size=len(index)), index)
    for source in (draws, draws.unstack(), draws.droplevel(1).unstack().add_prefix("draw_")):
        assert np.hstack([each.forecast.values for each in read(source).statements]).tolist() == draws.tolist()


def test_the_manual_s_files_are_read(tmp_path):
    files = re.findall(r'```csv title=".+?"\n(.*?)```', (ROOT / "docs/rival-files.md").read_text(), re.DOTALL)
    assert [len(read(written(tmp_path, lines)).statements) for lines in files] == [3, 5, 6, 2]


def test_a_column_of_coverages_nests_intervals_and_level_picks_one(tmp_path):
    path = written(tmp_path, "round,h,lower,mean,upper,level|2020Q1,1,0,2,4,90|2020Q1,1,1,2,3,50")
    assert numbers(read(path).statements[0]) == [0.05, 0.25, 0.5, 0.75, 0.95, 0, 1, 2, 3, 4]
    assert numbers(read(path, level=50).statements[0]) == [0.25, 0.5, 0.75, 1, 2, 3]


def test_a_name_brings_the_columns_that_add_a_statistic_to_it(tmp_path):
    path = written(tmp_path, "round,h,AutoETS,AutoETS-lo-80,AutoETS-hi-80,ar,ar-lo-80,ar-hi-80|2020Q1,1,2,1,3,5,4,6")
    assert numbers(read(path, columns="AutoETS").statements[0]) == [0.1, 0.5, 0.9, 1, 2, 3]


@pytest.mark.parametrize(
    "lines",
    [
        "round,h,mean,variance|2020Q1,1,1,4|2020Q1,2,3,16",
        "round,mean_h1,sd_h1,mean_h2,sd_h2|2020Q1,1,2,3,4",
        ",2020Q1,,2020Q2,|round,mean,sd,mean,sd|2020Q1,1,2,3,4",
        "round,20201 mean,20201 sd,20202 mean,20202 sd|2020Q1,1,2,3,4",
        "round,variable,h1,h2|2020Q1,mean,1,3|2020Q1,std,2,4",
    ],
)
def test_each_layout_of_means_and_sds_gives_the_same_normals(lines, tmp_path):
    assert [each.forecast for each in read(written(tmp_path, lines)).statements] == [Normal(1, 2), Normal(3, 4)]


def test_missing_cells_leave_the_fullest_form_and_are_reported(tmp_path):
    rival = read(written(tmp_path, "round,h,mean,sd|2020Q1,1,1,2|2020Q2,1,3,NA|2020Q3,1,,4|2020Q4,1,,"))
    assert [numbers(statement) for statement in rival.statements] == [[1, 2], [3]]
    assert "means and sds (1) and points (1)" in rival.notices[0] and "2020Q3 (row 4)" in rival.notices[-1]


def test_an_empty_column_keeps_its_horizon(tmp_path):
    assert points(read(written(tmp_path, "round,f1,f2,f3|2020Q1,1,,3"))) == "2020Q1>2020Q1=1 2020Q1>2020Q3=3"


def test_columns_are_taken_in_the_order_asked_and_nowcast_moves_them(tmp_path):
    path = written(tmp_path, "round,b,a,c|2020Q1,2,1,3")
    assert points(read(path, columns=("a", "b"))) == "2020Q1>2020Q1=1 2020Q1>2020Q2=2"
    assert points(read(path, columns=("a", "b"), nowcast="0")) == "2020Q1>2020Q2=1 2020Q1>2020Q3=2"
    assert points(read(path, columns=("a", "b"), nowcast=2)) == "2020Q1>2020Q1=2"


def test_the_whole_file_shows_that_horizons_count_from_zero(tmp_path):
    rival = read(written(tmp_path, "model,round,h,value|a,2020Q1,0,1|b,2020Q1,1,2"), where="model=B")
    assert points(rival) == "2020Q1>2020Q2=2" and "from 0" in rival.notices[1]


@pytest.mark.parametrize(
    "lines",
    [
        "round,target,value|2020-03-10,2020Q1,1|2020-04-10,2019Q2,9|2020-04-10,2020Q1,2|2020-04-10,2020Q2,3",
        "q,date,nowcast|2020Q1,2020-03-10,1|2020Q1,2020-04-10,2|2020Q2,2020-04-10,3",
        "round,h,value|2020-03-10,0,1|2020-04-10,-1,2|2020-04-10,0,3",
        "round,2019Q2,2020Q1,2020Q2|2020-03-10,9,1,|2020-04-10,9,2,3",
    ],
)
def test_a_forecast_of_a_period_that_has_just_ended_is_handed_on_with_its_date(lines, tmp_path):
    assert points(read(written(tmp_path, lines)), -9) == "2020-03-10>2020Q1=1 2020-04-10>2020Q1=2 2020-04-10>2020Q2=3"


def test_a_published_figure_without_spread_does_not_refuse_the_file(tmp_path):
    rival = read(written(tmp_path, "round,target,mean,sd|2020-05,2020Q1,1,0|2020-05,2020Q2,2,1"))
    assert [each.forecast for each in rival.statements] == [Normal(2, 1)] and "2020Q1 in round" in rival.notices[-1]


def test_a_second_date_need_not_be_a_target(tmp_path):
    path = written(tmp_path, "round,date,a,b|2020Q1,2020-02-14,1,2|2020Q2,2020-05-15,3,4")
    assert points(read(path, target="none")) == TWO_ROUNDS


@pytest.mark.parametrize(
    ("rounds", "frequency", "expected"),
    [
        ("2020-02-14 2020-03-20", QUARTERLY, "2020-02-14:2020Q1 2020-03-20:2020Q1"),
        ("20200214 20200401", QUARTERLY, "2020-02-14:2020Q1 2020-04-01:2020Q2"),
        ("2020-02-01 2020-05-01", QUARTERLY, "2020-02:2020Q1 2020-05:2020Q2"),
        ("2020-01-01 2020-04-01", QUARTERLY, "2020Q1:2020Q1 2020Q2:2020Q2"),
        ("2020Q1 2020Q2", MONTHLY, "2020Q1:2020-02 2020Q2:2020-05"),
        ("2020-01 2020-04", MONTHLY, "2020-01:2020-01 2020-04:2020-04"),
        ("2020Q4 2021Q1", ANNUAL, "2020Q4:2020 2021Q1:2021"),
        ("2020-01-01 2021-01-01", ANNUAL, "2020:2020 2021:2021"),
    ],
)
def test_a_round_keeps_its_precision_and_falls_in_an_origin(rounds, frequency, expected, tmp_path):
    path = written(tmp_path, "round,h,value|" + "|".join(f"{made},1,1.5" for made in rounds.split()))
    assert " ".join(f"{each.round}:{each.origin}" for each in read(path, frequency).statements) == expected


def test_the_frequency_settles_which_targets_are_meant(tmp_path):
    mixed = written(tmp_path, "round,2020Q1,2020Q2,2020|2020Q1,1,2,9")
    assert points(read(mixed, frequency="quarterly")) == "2020Q1>2020Q1=1 2020Q1>2020Q2=2"
    sparse = written(tmp_path, "round,target,value|2020-01-01,2020-01-01,1|2020-04-01,2020-04-01,2")
    assert points(read(sparse, MONTHLY, frequency="monthly")) == "2020-01>2020-01=1 2020-04>2020-04=2"


def test_a_duplicate_gives_way_as_a_whole_row(tmp_path):
    path = written(tmp_path, "round,h,mean,sd|2020Q1,1,1,2|2020Q1,1,3,|2020Q2,1,5,6|2020Q2,1,5,6")
    assert [numbers(each) for each in read(path, duplicates="first").statements] == [[1, 2], [5, 6]]
    assert [numbers(each) for each in read(path, duplicates="last").statements] == [[3], [5, 6]]


@pytest.mark.parametrize(("units", "scale"), [("compound", 100), ("period", 400)])
def test_units_convert_points_quantiles_and_draws_exactly(units, scale, tmp_path):
    expected = [scale * math.log(0.7), scale * math.log(1.02)]
    for headings in ("h1,h2", "q10,q90", "draw1,draw2"):
        rival = read(written(tmp_path, f"round,{headings}|2020Q1,-30,2"), units=units)
        assert np.hstack([numbers(each) for each in rival.statements])[-2:] == pytest.approx(expected, rel=1e-14)


def test_a_converted_normal_has_the_stated_mean_and_sd_in_per_cent(tmp_path):
    normal = read(written(tmp_path, "round,h,mean,sd|2020Q1,1,-8,5"), units="period").statements[0].forecast
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    per_cent = 100 * np.expm1((normal.mean + normal.sd * nodes) / 400)
    assert np.average(per_cent, weights=weights) == pytest.approx(-8)
    assert np.average((per_cent + 8) ** 2, weights=weights) == pytest.approx(25)


def test_pandas_objects_may_hold_rounds_and_targets_in_their_index():
    rounds = pd.period_range("2020Q1", periods=2, freq="Q")
    pairs = pd.MultiIndex.from_arrays([rounds.repeat(2), rounds.repeat(2) + np.array([0, 1, 0, 1])])
    series = pd.Series([1.0, 2, 3, 4], pairs)
    by_horizon = pd.Series([1, 2, 3, 4], pd.MultiIndex.from_product([rounds, [1, 2]], names=["round", "h"]), name="we")
    wide = pd.DataFrame([[1, 2], [3, 4]], rounds.to_timestamp())
    for source in (series, series.swaplevel(), series.unstack(), by_horizon, by_horizon.unstack(), wide):
        assert points(read(source)) == TWO_ROUNDS
    assert (read(series).name, read(by_horizon).name) == ("rival", "we")


def test_a_workbook_with_notes_and_a_german_file_read_alike(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "bank.xlsx") as workbook:
        workbook.add_worksheet("Notes").write_column(0, 0, ["Forecasts", "As of 2021"])
        sheet = workbook.add_worksheet("GDP")
        for row, cells in enumerate([["Growth"], [], ["Year", "Quarter", 1, 2], [2020, 1, 1.5, 2], ["", 2, 3, "#N/A"]]):
            sheet.write_row(row, 1, cells)
    german = written(tmp_path, "Prognosen für das BIP|Runde;h1;h2|1. Quartal 2020;1,5;2|2. Quartal 2020;3;.", "cp1252")
    one, other = read(tmp_path / "bank.xlsx"), read(german)
    assert points(one) == "2020Q1>2020Q1=1.5 2020Q1>2020Q2=2 2020Q2>2020Q2=3"
    assert (one.name, one.statements) == ("bank", other.statements)


def test_our_own_forecasts_are_read_as_quantiles_or_as_normals():
    path = ROOT / "tests/pipelines/format-1/study/forecasts.csv"
    own = pd.read_csv(path, dtype=str).query("model == 'ar'")
    rival = read(path, where="model=ar")
    assert np.array_equal([each.forecast.values for each in rival.statements], own.filter(regex=r"^q\d\d$").map(float))
    normals = read(path, where="model=ar", form="normal").statements
    assert [numbers(each) for each in normals] == own[["mean", "sd"]].map(float).to_numpy().tolist()


def test_the_survey_of_professional_forecasters_is_read(shared):
    rival = read(shared / "data/medianGrowth.xlsx", sheet="RGDP", units="compound")
    assert rival.notices[0].startswith("Read 230 rounds, 1968Q4 to 2026Q1") and "in order" in rival.notices[1]
    assert rival.statements[0].forecast.value == pytest.approx(100 * math.log(1.026103))
