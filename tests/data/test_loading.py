import pickle
import shutil

import numpy as np
import pandas as pd
import pytest

from chaincast.data import NAMED_DATASETS, ReadOptions, Unreadable, load, load_default, load_each, schedule, spell
from chaincast.data.embedded.extract_uk_gdp import vintage_matrix
from chaincast.errors import ChaincastError
from tests.data.samples import by_vintage, real_time_workbook, triangle


@pytest.fixture(scope="module")
def uk_gdp():
    return load("uk-gdp")


@pytest.fixture
def data_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("CHAINCAST_DATA_DIR", str(tmp_path))
    return tmp_path


def test_uk_gdp_is_built_in_with_its_credit(uk_gdp):
    labels = uk_gdp.published.labels
    assert (uk_gdp.name, len(labels), labels[0], labels[-1]) == ("uk-gdp", 90, "2003Q3", "2025Q4")
    assert "Office for National Statistics" in uk_gdp.credit
    assert repr(uk_gdp) == "<Dataset uk-gdp: quarterly, 1990Q1 to 2025Q3, 90 vintages, transform growth>"
    assert dict(uk_gdp.describe())["Usable origins"] == "88, 2003Q3 to 2025Q2"
    assert set(NAMED_DATASETS) == {"us-gdp", "uk-gdp"}


def test_the_extraction_script_writes_what_the_reader_reads(read):
    outturns = pd.DataFrame(
        {
            "date": pd.to_datetime(["2003-03-31", "2003-03-31", "2003-06-30", "2003-06-30"]),
            "vintage_date": pd.to_datetime(["2003-06-30", "2003-09-30", "2003-09-30", "2003-09-30"]),
            "variable": ["gdpkp", "gdpkp", "gdpkp", "unemp"],
            "value": [1.0, 2.0, 3.0, 4.0],
        }
    )
    expected = {"2003Q2": {"2003Q1": 1}, "2003Q3": {"2003Q1": 2, "2003Q2": 3}}
    assert by_vintage(read(vintage_matrix(outturns).to_csv())) == expected


def test_us_gdp_comes_from_the_data_folder_with_the_papers_window(data_folder):
    (data_folder / "routputqvqd.xlsx").write_bytes(real_time_workbook(triangle(last_vintage="2016Q1", name="ROUTPUT")))
    dataset = load_default()
    origins = schedule(dataset).origins
    assert (dataset.name, len(origins), spell(origins[0].period), dataset.notices) == ("us-gdp", 74, "1996Q2", ())
    assert spell(schedule(dataset, first="2015Q1").origins[-1].period) == "2015Q3"


@pytest.mark.parametrize(
    ("content", "message"),
    [(real_time_workbook(triangle(name="RCON")), "holds 'RCON'"), (b"<html></html>", "web page")],
)
def test_a_wrong_file_for_us_gdp_is_an_error_and_not_a_fall_back(data_folder, content, message):
    (data_folder / "ROUTPUTQvQd.xlsx").write_bytes(content)
    with pytest.raises(ChaincastError, match=message):
        load_default()


def test_only_the_default_falls_back_to_uk_gdp():
    dataset = load_default()
    what, how = dataset.notices
    assert dataset.name == "uk-gdp"
    assert "runs on uk-gdp" in what
    assert "CHAINCAST_DATA_DIR" in how
    with pytest.raises(ChaincastError, match=r"us-gdp: downloads are switched off.*routputqvqd\.xlsx"):
        load("us-gdp")


@pytest.mark.parametrize("real_time", [True, False])
def test_the_long_records_read_back(read, uk_gdp, real_time):
    dataset = uk_gdp if real_time else load(uk_gdp.published.series())
    again = read(dataset.to_frame().to_csv(index=False), transform="auto")
    pd.testing.assert_frame_equal(again.to_frame(), dataset.to_frame(), check_exact=True)


def test_the_fingerprint_follows_the_content_and_not_the_format(read):
    matrix = triangle()
    original = load(matrix).fingerprint
    assert (
        read(matrix.to_csv(sep=";", decimal=",")).fingerprint
        == read(real_time_workbook(matrix)).fingerprint
        == original
    )
    matrix.iloc[3, 3] += 0.0001
    assert load(matrix).fingerprint != original


def test_a_dataset_passes_through_and_takes_a_new_transform(uk_gdp):
    assert load(uk_gdp) is uk_gdp
    np.testing.assert_array_equal(
        load(uk_gdp, ReadOptions(transform="none")).transformed.values, uk_gdp.published.values
    )
    assert pickle.loads(pickle.dumps(uk_gdp)).fingerprint == uk_gdp.fingerprint


def test_one_bad_series_does_not_stop_the_others(write):
    path = write("year,=1+1,empty,dirty,<b>a</b> $x_1$ 50%,=1+1\n2001,1,,1,1,1\n2002,2,,two,2,2\n")
    results = load_each(path, ReadOptions(columns=("all",)))
    shutil.rmtree(path.parent)  # the file has been read by now
    assert [(result.name, isinstance(result, Unreadable)) for result in results] == [
        ("=1+1", False),
        ("empty", True),
        ("dirty", True),
        ("<b>a</b> $x_1$ 50%", False),
        ("=1+1 (2)", False),
    ]


def test_named_columns_come_in_the_order_asked_and_an_unknown_one_raises_at_once(write):
    path = write("year,a,b,c\n2001,1,2,3\n2002,4,5,6\n")
    assert [dataset.name for dataset in load_each(path, ReadOptions(columns=("c", "A", "c")))] == ["c", "a"]
    with pytest.raises(ChaincastError, match="no series 'd'"):
        load_each(path, ReadOptions(columns=("a", "d")))


def test_a_series_too_short_for_a_study_is_still_described(read):
    assert dict(read("year,x\n2001,1\n2002,\n", transform="auto").describe())["Usable origins"].startswith("none")
