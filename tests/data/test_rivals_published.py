"""Forecasts as institutions publish them: fan charts, panels, levels, meetings, and a file for each round."""

import numpy as np
import pandas as pd
import pytest

from chaincast.data.rivals import Normal, TwoPiece
from chaincast.errors import ChaincastError
from chaincast.models.predictive.two_piece import TwoPieceNormal
from tests.data.samples import workbook, zipped
from tests.data.test_rivals import MONTHLY, TWO_ROUNDS, numbers, points, read, written


def distribution(statement):
    return TwoPieceNormal(**vars(statement.forecast))


@pytest.mark.parametrize(
    "lines",
    [
        "round,target,mode,uncertainty,skew|2020Q1,2020Q1,2,0.8,0.5",
        "round,target,Skew,Sigma,Modal forecast|2020Q1,2020Q1,0.5,0.8,2",
        "round,h,mode,mean,uncertainty|2020Q1,1,2,2.5,0.8",
        "round,h,mean,skew,uncertainty|2020Q1,1,2.5,0.5,0.8",
        "round,h,statistic,value|2020Q1,1,mode,2|2020Q1,1,uncertainty,0.8|2020Q1,1,skew,0.5",
        "round,h1 mode,h1 uncertainty,h1 skew|2020Q1,2,0.8,0.5",
    ],
)
def test_a_fan_chart_keeps_its_skew(lines, tmp_path):
    fan = distribution(read(written(tmp_path, lines)).statements[0])
    assert fan.moments()[0] == pytest.approx(2.5)
    assert fan.quantile(np.array([0.05, 0.5, 0.95])) == pytest.approx([1.087, 2.399, 4.242], abs=5e-4)


def test_a_skew_that_is_not_the_mean_less_the_mode_is_not_taken_for_it(tmp_path):
    with pytest.raises(ChaincastError, match="skew is its mean less its mode"):
        read(written(tmp_path, "round,h,mode,mean,uncertainty,skew|2020Q1,1,2,2.1,0.8,0.6"))
    rival = read(written(tmp_path, "round,h,mean,sd,skew|2020Q1,1,2,0.8,0.6"))
    assert rival.statements[0].forecast == Normal(2, 0.8) and "A skew is left out" in " ".join(rival.notices)


BLOCKS = (
    "Report,,Rate,,2019Q1,2019Q2|,,,Mode,1,2|2019,February,0.5,Uncertainty,1,1|,,,Skew,0,0"
    "|,,,Market mode,5,6|,,Market,Uncertainty,1,1|,,,Skew,0,0"
    "|,,,Mode,,3|,,0.75,Uncertainty,,1|,May,,Skew,,0"
)


def test_a_round_may_be_a_block_of_rows_with_its_date_in_any_of_them(tmp_path):
    def modes(rival):
        return [(str(each.round), each.horizon, each.forecast.mode) for each in rival.statements]

    rival = read(written(tmp_path, BLOCKS))
    assert modes(rival) == [("2019-02", 1, 1), ("2019-02", 2, 2), ("2019-05", 1, 3)]
    assert "where=Rate=Market" in rival.notices[1]
    assert modes(read(written(tmp_path, BLOCKS), where="Rate=Market")) == [("2019-02", 1, 5), ("2019-02", 2, 6)]
    with pytest.raises(ChaincastError, match="where=Variable="):
        read(written(tmp_path, BLOCKS.replace("Rate", "Variable")))


def test_quarters_are_not_taken_for_the_statistics_of_blocks(tmp_path):
    rival = read(
        written(tmp_path, "round,target,value|2019-02,2019Q1,1|,2019Q2,2|,2020Q1,3|2020-05,2020Q2,4|,2020Q3,5")
    )
    assert points(rival) == "2019-02>2019Q1=1 2019-02>2019Q2=2 2019-02>2020Q1=3 2020-05>2020Q2=4 2020-05>2020Q3=5"
    rival = read(written(tmp_path, "Round,,h1|,Mean,1|2019Q1,SD,0.5|,Mean,2|2019Q2,SD,0.4"))
    assert [each.forecast for each in rival.statements] == [Normal(1, 0.5), Normal(2, 0.4)]


@pytest.mark.parametrize(
    "lines",
    [
        "round,p1,p2,p3|2020Q1,10,60,30|2020Q2,5.2,70,24.9",
        "round,target,<0,0 to 1,>1|2020Q1,2020Q1,0.1,0.6,0.3|2020Q2,2020Q2,0,0.75,0.25",
        "round,mean,value1,value2,value3|2020Q1,2,10,60,30",
        "round,target,bin,probability|2020Q1,2020Q1,0-1,40|2020Q1,2020Q1,1-2,60",
        "round,a1,a2,a3,a4,a5,a6|2020Q1,10,60,30,20,50,30|2020Q2,5,70,25,,,",
    ],
)
def test_the_bins_of_a_histogram_are_refused_as_probabilities(lines, tmp_path):
    with pytest.raises(ChaincastError, match="hold probabilities"):
        read(written(tmp_path, lines))


def test_levels_near_100_are_not_taken_for_probabilities(tmp_path):
    assert len(read(written(tmp_path, "round,f1,f2,f3|2020Q1,99.5,100,100.5|2020Q2,99,100,101")).statements) == 6


@pytest.mark.parametrize(("cells", "mean"), [('gdp|"N(2.1, 0.25)"', 2.1), ('y,.mean|"N(2.1, 2.5e-01)",2.13', 2.13)])
def test_a_normal_as_r_prints_it_has_its_variance_second(cells, mean, tmp_path):
    path = written(tmp_path, "round,h," + cells.replace("|", "|2020Q1,1,"))
    assert read(path).statements[0].forecast == Normal(mean, 0.5)


def test_the_folds_of_a_cross_validation_show_that_its_dates_are_targets(tmp_path):
    path = written(tmp_path, ".id,Quarter,h,.mean|1,2020 Q1,1,1|1,2020 Q2,2,2|2,2020 Q2,1,3|2,2020 Q3,2,4")
    assert points(read(path)) == TWO_ROUNDS


def test_every_column_that_is_not_used_is_named(tmp_path):
    header = "round,date,h,mean,q10,q90,skewness,actual,desk,extra"
    notices = " ".join(read(written(tmp_path, f"{header}|2020Q1,2020Q1,1,2,1,3,0.1,2.2,ours,7"), target="none").notices)
    assert [name for name in header.split(",") if f"'{name}'" not in notices] == ["h"]  # which is "horizon 1"


def test_a_cutoff_in_the_middle_of_a_month_knew_that_month(tmp_path):
    path = written(tmp_path, "ds,yhat,cutoff|2019-11-01,1,2019-10-04|2019-12-01,2,2019-10-04|2019-12-01,3,2019-11-04")
    assert points(read(path, MONTHLY)) == "2019-11>2019-11=1 2019-11>2019-12=2 2019-12>2019-12=3"


@pytest.mark.parametrize(
    "lines",
    [
        "cutoff,h,value|2019Q4,1,1|2019Q4,2,2|2020Q1,1,3|2020Q1,2,4",
        "cutoff,h1,h2|2019Q4,1,2|2020Q1,3,4",
        "cutoff,2020Q1,2020Q2,2020Q3|2019Q4,1,2,|2020Q1,,3,4",
        "cutoff,h,value|2020Q1,0,1|2020Q1,1,2|2020Q2,0,3|2020Q2,1,4",
        "cutoff,0,1|2020Q1,1,2|2020Q2,3,4",
        "cutoff,2020Q1,2020Q2,2020Q3|2020Q1,1,2,|2020Q2,,3,4",
    ],
)
def test_in_any_layout_the_round_follows_its_cutoff_unless_that_period_is_forecast_too(lines, tmp_path):
    assert points(read(written(tmp_path, lines))) == TWO_ROUNDS


def test_nowcast_counts_from_the_cutoff_itself(tmp_path):
    assert points(read(written(tmp_path, "cutoff,h,value|2019Q4,1,1"), nowcast=0)) == "2019Q4>2020Q1=1"


@pytest.mark.parametrize(
    "lines",
    [
        "DATE,gB1,gF0,gF1,GBdate|2016.1,9,1,2,20160120|2016.1,9,3,4,20160320|2016.2,9,5,,20160420",
        "round,meeting,h1,h2|2016Q1,2016-01-20,1,2|2016Q1,2016-03-20,3,4|2016Q2,2016-04-20,5,",
    ],
)
def test_meetings_within_a_quarter_are_dated_by_their_days(lines, tmp_path):
    assert points(read(written(tmp_path, lines))) == (
        "2016-01-20>2016Q1=1 2016-01-20>2016Q2=2 2016-03-20>2016Q1=3 2016-03-20>2016Q2=4 2016-04-20>2016Q2=5"
    )


def test_a_mean_outside_its_interval_is_not_a_quantile(tmp_path):
    rival = read(written(tmp_path, "round,h,mean,lo-80,hi-80|2020Q1,1,4,1,3"))
    assert numbers(rival.statements[0]) == [0.1, 0.9, 1, 3] and "A mean is not a quantile" in rival.notices[-1]


def test_weekly_targets_are_called_weekly(tmp_path):
    rows = "|".join(f"2019-11-02,{week},2019-11-{2 + 7 * week:02},2.5" for week in range(3))
    with pytest.raises(ChaincastError, match="weekly targets, but the series is monthly"):
        read(written(tmp_path, f"reference_date,horizon,target_end_date,value|{rows}"), MONTHLY)


ROUND_FILES = {
    "spf_2020Q2": "Survey of May\nPOINT,TARGET_PERIOD,FCT_SOURCE\n2,2020Q2,1\n4,2020Q2,7\n4,2020Q3,7\n,2020Q3,1\n",
    "spf_2020Q1": "TARGET_PERIOD,FCT_SOURCE,POINT\n2020Q1,1,0.5\n2020Q1,2,1.5\n2020Q2,1,2\n",
}


def test_a_folder_an_archive_or_a_workbook_may_have_a_part_for_each_round(tmp_path, write):
    (tmp_path / "spf").mkdir()
    for name, content in {**ROUND_FILES, "readme": "Notes"}.items():
        (tmp_path / "spf" / f"{name}.csv").write_text(content)
    sheets = {name: [line.split(",") for line in content.splitlines()] for name, content in ROUND_FILES.items()}
    archive = zipped({f"{name}.csv": content for name, content in ROUND_FILES.items()})
    for source in (tmp_path / "spf", write(archive, "spf.zip"), write(workbook(**sheets), "spf.xlsx")):
        assert (read(source).name, points(read(source))) == ("spf", TWO_ROUNDS)
    assert "'readme.csv'" in " ".join(read(tmp_path / "spf").notices)
    (tmp_path / "spf" / "spf_2020Q1.csv").write_text(ROUND_FILES["spf_2020Q1"].replace("1.5", "soon"))
    with pytest.raises(ChaincastError, match=r"row 3 of 'POINT' in spf_2020Q1\.csv holds 'soon'"):
        read(tmp_path / "spf")


def test_titled_tables_in_each_round_s_file_are_chosen_by_their_title(tmp_path):
    for quarter, value in (("2020Q1", 1), ("2020Q2", 3)):
        (tmp_path / f"{quarter}.csv").write_text(
            f"INFLATION EXPECTATIONS,,,,\nTARGET_PERIOD,FCT_SOURCE,POINT,T0_0,F0_0T0_4\n{quarter},1,9,40,60\n,,,,\n"
            "GROWTH EXPECTATIONS; REAL GDP,,,,,\nTARGET_PERIOD,FCT_SOURCE,POINT,TN1_0,FN1_0TN0_6,F0_5\n"
            f"2020,1,9,10,60,30\n2020Q4,1,{value},20,50,30\n2020Q4,2,{value + 1},0,100,0\n2020Q4,3,,,,\n"
        )
    with pytest.raises(ChaincastError, match=r"GROWTH EXPECTATIONS; REAL GDP.*sheet=NAME"):
        read(tmp_path)
    rival = read(tmp_path, sheet="GDP", frequency="quarterly")
    assert points(rival) == "2020Q1>2020Q4=1.5 2020Q2>2020Q4=3.5" and "'TN1_0'" in " ".join(rival.notices)


def test_a_panel_is_averaged_only_where_it_is_known_for_one(tmp_path):
    path = written(tmp_path, "round,ID,f1|2020Q1,1,1|2020Q1,2,2|2020Q2,1,4")
    with pytest.raises(ChaincastError, match="panel=ID"):
        read(path)
    assert points(read(path, panel="ID")) == "2020Q1>2020Q1=1.5 2020Q2>2020Q2=4"
    assert numbers(
        read(written(tmp_path, "round,panellist,h,point|2020Q1,a,1,1|2020Q1,b,1,2"), form="draws").statements[0]
    ) == [1, 2]
    with pytest.raises(ChaincastError, match="row 3 is a second forecast by '1'"):
        read(written(tmp_path, "round,respondent,f1|2020Q1,1,1|2020Q1,1,2|2020Q1,2,2"))


def test_the_bank_of_england_s_fan_charts_have_the_medians_that_it_published(shared):
    path = shared / "files/boe/cpiinternet.xls"
    rival = read(path)
    assert rival.statements[0].forecast == TwoPiece(1.34, pytest.approx(0.2249), pytest.approx(0.2249))
    cells = pd.read_excel(path, "CPI Forecast", header=4, engine="calamine")
    medians = cells[cells.iloc[:, 1].notna()].iloc[:, 4:].stack().dropna()  # of the blocks that bear a date
    ours = [distribution(each).quantile(np.array([0.5]))[0] for each in rival.statements]
    # The Bank gives every figure in hundredths, so that is how the medians are compared.
    assert len(ours) == 512 and np.abs(np.round(100 * np.array(ours)) - (100 * medians).round()).max() <= 1


@pytest.mark.slow
def test_the_files_of_the_survey_the_greenbook_and_the_bank_read_as_they_are(shared):
    def own_quarter(rival, quarter):
        return next(each.forecast.value for each in rival.statements if (each.origin, each.horizon) == (quarter, 1))

    greenbook = read(shared / "files/philfed/GBweb_Row_Format.xlsx", sheet="gRGDP")
    assert own_quarter(greenbook, pd.Period("2014Q3")) == 3.6 and "458 rounds, 1967-03-29" in greenbook.notices[0]
    bank = read(shared / "files/boe/fer_forecasts.parquet", where=("variable=unemp", "source=mpr"))
    assert own_quarter(bank, pd.Period("2019Q4")) == pytest.approx(0.038904, abs=5e-7)
    with pytest.raises(ChaincastError, match="hold probabilities"):
        read(shared / "files/spf/prob.xlsx", sheet="PRGDP")
