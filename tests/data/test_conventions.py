"""Conventions of single providers that the reader knows by their shape. The numbers are made up."""

import datetime as dt

import pytest

from chaincast.errors import ChaincastError
from tests.data.samples import by_vintage, newest

HISTORY = """period,value,unit,action,valid_from,valid_to
2019Q2,1.5,EUR,Replace,2019-11-05,
2019Q3,2.5,EUR,Replace,2019-11-05,2020-02-04
2019Q3,2.75,EUR,Replace,2020-02-04,
2019Q4,3.5,EUR,Replace,2020-02-04,
2019Q2,,,Delete,,2020-03-03
2020Q1,4.5,EUR,Replace,2020-05-05,
"""


def test_a_row_with_only_an_end_withdraws_its_period(read):
    assert by_vintage(read(HISTORY)) == {
        "2019-11-05": {"2019Q2": 1.5, "2019Q3": 2.5},
        "2020-02-04": {"2019Q2": 1.5, "2019Q3": 2.75, "2019Q4": 3.5},
        "2020-03-03": {"2019Q3": 2.75, "2019Q4": 3.5},
        "2020-05-05": {"2019Q3": 2.75, "2019Q4": 3.5, "2020Q1": 4.5},
    }


def test_a_value_without_a_start_is_no_withdrawal(read):
    with pytest.raises(ChaincastError, match="row 6, column 5 should give the date of a vintage"):
        read(HISTORY.replace("2019Q2,,,", "2019Q2,1.25,,"))


@pytest.mark.parametrize(
    "labels",
    [
        ("2019/ 7- 9.", "10-12.", "2020/ 1- 3."),
        ("2019/7-9", "2019/10-12", "2020/1-3"),
        ("2019KW03", "2019KW04", "2020KW01"),
        ("2019 3e kwartaal", "2019 4e kwartaal", "2020 1e kwartaal*"),
    ],
)
def test_quarters_as_numbered_months_and_in_dutch(read, labels):
    rows = "".join(f"{label},{value}\n" for label, value in zip(labels, (1.5, 2.5, 3.5), strict=True))
    assert newest(read("period,gdp\n" + rows)) == {"2019Q3": 1.5, "2019Q4": 2.5, "2020Q1": 3.5}


def test_coded_years_among_coded_months_are_another_frequency(read):
    content = "period,gdp\n2019MM12,1.5\n2019JJ00,7.5\n2020MM01,2.5\n2020JJ00,8.5\n"
    assert newest(read(content, frequency="annual")) == {"2019": 7.5, "2020": 8.5}
    assert newest(read(content, frequency="monthly")) == {"2019-12": 1.5, "2020-01": 2.5}


@pytest.mark.parametrize("weeks", [6, 52])
def test_calendar_weeks_are_not_quarters(read, weeks):
    with pytest.raises(ChaincastError):
        read("period,sales\n" + "".join(f"2020KW{week:02d},{week}.5\n" for week in range(1, weeks + 1)))


def test_bands_of_ages_are_not_quarters(read):
    content = "year,age,value\n2019,1-3,1.5\n2019,4-6,2.5\n2020,1-3,3.5\n2020,4-6,4.5\n"
    assert newest(read(content, where=("age=4-6",))) == {"2019": 2.5, "2020": 4.5}


def test_the_number_of_the_table_in_every_row_is_no_series(read):
    assert newest(read("table;year;prices\n4711;2019;1,5\n4711;2020;2,5\n")) == {"2019": 1.5, "2020": 2.5}


@pytest.mark.parametrize("name", ["LEM", "lemuria"])
def test_either_half_of_a_code_with_its_label_names_a_series(read, name):
    content = "area,2019,2020\nATL: Atlantis,1.5,2.5\nLEM: Lemuria,3.5,4.5\n"
    assert newest(read(content, columns=name)) == {"2019": 3.5, "2020": 4.5}


def test_a_dash_beside_points_may_be_zero(read):
    content = "year;change\n2017;.\n2018;0,5\n2019;0,25\n2020;-\n"
    assert "exactly zero" in read(content).notices[0]
    assert not read(content.replace(";.", ";-")).notices


def test_a_name_that_several_series_share_is_not_taken_in_silence(read):
    content = "item,2019,2020\nExports,,\nGoods,1.5,2.5\nImports,,\nGoods,3.5,4.5\n"
    (notice,) = read(content, columns="Goods").notices
    assert "row 3" in notice
    assert "'Goods (2)'" in notice
    assert newest(read(content, columns="Goods (2)")) == {"2019": 3.5, "2020": 4.5}


def test_values_that_the_file_calls_estimates_get_a_notice(read):
    content = "area,2017,2018,2019,2020,Estimates start after\nATL,1.5,2.5,3.5,4.5,2018\nLEM,5.5,6.5,7.5,8.5,2020\n"
    assert any("after 2018" in notice for notice in read(content, columns="ATL").notices)
    assert not any("projections" in notice for notice in read(content, columns="LEM").notices)


def test_values_for_the_future_get_a_notice(read):
    year = dt.date.today().year
    content = f"year,gdp\n{year - 2},1.5\n{year - 1},2.5\n"
    assert not read(content).notices
    assert "projections" in read(f"{content}{year},3.5\n{year + 1},4.5\n").notices[0]


def test_newest_values_whose_labels_cannot_be_read_are_not_lost_in_silence(read):
    rows = "2020 Q4,3.5\n2020 Q3,2.5\n2020 Q2,1.5\n"
    dataset = read(f"Quarter,GDP\n2021 Q2 our nowcast,5.5\n2021 Q1 flash estimate,4.5\n{rows}")
    assert newest(dataset) == {"2020Q2": 1.5, "2020Q3": 2.5, "2020Q4": 3.5}
    assert "'2021 Q2 our nowcast'" in dataset.notices[0] and "'2021 Q1 flash estimate'" in dataset.notices[0]
    assert not read(f"Quarter,GDP\nWeight in the basket of 2015,12.5\nDecimals,1\n{rows}").notices


def test_ancient_years_that_open_a_series_do_not_spoil_the_file(read):
    years = range(1980, 2020)
    atlantis = "".join(f"ATL,{year},{year - 1900}.5\n" for year in years)
    content = f"area,year,value\n{atlantis}LEM,1,0.5\nLEM,730,0.75\n{atlantis.replace('ATL', 'LEM')}"
    dataset = read(content, columns="LEM")
    assert newest(dataset) == {str(year): year - 1899.5 for year in years}
    assert "'1', '730' lie before" in dataset.notices[0]
    assert newest(read(content.replace("LEM,1,", "LEM,1.0,"), columns="LEM")) == newest(dataset)
    with pytest.raises(ChaincastError, match="'199' is not a period"):
        read(content.replace("LEM,1990,", "LEM,199,"), columns="LEM")
