"""Real-time data as archives hold them: cut short, renamed, dated in pieces, or in formats of long ago."""

import struct

import pandas as pd
import pytest

from chaincast.errors import ChaincastError
from tests.data.samples import by_vintage, newest, turned, zipped

MONTHS = pd.period_range("2021-01", periods=12, freq="M").strftime("%B").tolist()


def quarters(count, heading="period,GDP", extra=""):
    periods = pd.period_range("2010Q1", periods=count, freq="Q")
    return "\n".join([heading, *(f"{period},{100.5 + n}{extra}" for n, period in enumerate(periods))])


def test_a_newest_vintage_that_was_cut_short_gets_a_warning(read):
    files = {"2019-02.csv": quarters(36), "2019-05.csv": quarters(37)}
    assert read(zipped(files)).notices == ()
    (warning,) = read(zipped(files | {"2019-08.csv": quarters(17)})).notices
    assert "2019-08, ends in 2014Q1, 5 years before the one before it (2019Q1)" in warning


@pytest.mark.parametrize("spelling", ["%y%m%d", "%m%d%y"])
@pytest.mark.parametrize("years_ahead", [1, 5])
def test_six_digit_vintages_may_hold_projections_and_cross_a_century(read, spelling, years_ahead):
    days = pd.to_datetime(["1999-08-18", "1999-11-10", "2000-01-27", "2000-11-08"])
    periods = pd.period_range("1998Q1", f"{2000 + years_ahead}Q4", freq="Q")
    table = pd.DataFrame({f"gap_{day:{spelling}}": 0.5 for day in days}, periods)
    table.iloc[-4:, :3] = None
    assert read(table.to_csv()).published.labels == tuple(days.strftime("%Y-%m-%d"))


@pytest.mark.parametrize("parts", [MONTHS, ["Q1", "Q2", "Q3", "Q4"]])
@pytest.mark.parametrize("turn", [str, turned])
def test_months_that_come_again_under_another_heading_are_set_apart(read, parts, turn):
    grid = [",2021,2022", "On the period before,,", *(f"{part},{n}.1,{n}.2" for n, part in enumerate(parts))]
    tail = read(turn("\n".join([*grid, "On the year before,,", f"{parts[-1]},50.1,50.2"])))
    assert list(newest(tail).values())[-1] == len(parts) - 0.8 and len(newest(tail)) == 2 * len(parts)
    assert "'On the year before'" in tail.notices[0]
    both = turn("\n".join([*grid, "On the year before,,", *(f"{part},50.1,50.2" for part in parts)]))
    assert set(newest(read(both, columns="On the year before")).values()) == {50.1, 50.2}


def test_a_series_whose_code_changed_is_followed_by_its_description(read):
    def vintage(count, code, title="Real output"):
        return quarters(count, f"Name:,OUT.A{code},JOBS\nDescription:,Area of {code} - {title},Jobs", ",7.5")

    files = {"2019-02.csv": vintage(36, 12), "2019-05.csv": vintage(37, 13), "2019-08.csv": vintage(38, 13)}
    files["2018-11.csv"] = vintage(35, 12, "Deflator of real output at market prices")
    dataset = read(zipped(files), columns="Real output")
    assert dataset.published.labels == ("2019-02", "2019-05", "2019-08")
    assert "'OUT.A12' is read as an earlier name of 'OUT.A13'" in " ".join(dataset.notices)


@pytest.mark.parametrize(
    ("heading", "dates", "labels"),
    [
        ("target_year,target_quarter,origin_year,origin_month,origin_day", "{},{},2020,{},15", "2020-0{}-15"),
        ("year,quarter,Vintage Year,Vintage Month", "{},{},2020,{}", "2020-0{}"),
        ("period,release year,release month", "{}Q{},2020,{}", "2020-0{}"),
    ],
)
def test_a_vintage_s_date_may_be_split_over_columns(read, heading, dates, labels):
    cases = [(2019, 3, 2), (2019, 4, 2), (2019, 3, 5), (2019, 4, 5), (2020, 1, 5)]
    rows = [f"{n}.5,{dates.format(*case)}" for n, case in enumerate(cases)]
    assert by_vintage(read("\n".join([f"output,{heading}", *rows]))) == {
        labels.format(2): {"2019Q3": 0.5, "2019Q4": 1.5},
        labels.format(5): {"2019Q3": 2.5, "2019Q4": 3.5, "2020Q1": 4.5},
    }


def test_a_series_that_was_never_revised_keeps_its_dates_of_publication(read):
    rows = ["2021-07-30,9999-12-31,2021-06-01,0.5", "2021-08-27,9999-12-31,2021-07-01,0.7"]
    assert by_vintage(read("\n".join(["realtime_start,realtime_end,date,value", *rows]))) == {
        "2021-07-30": {"2021-06": 0.5},
        "2021-08-27": {"2021-06": 0.5, "2021-07": 0.7},
    }


def test_a_sheet_of_excel_2_is_read_and_a_damaged_one_refused(read):
    def record(kind, body):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        place = struct.pack("<HH3x", row, column)
        if isinstance(value, str):
            return record(4, place + bytes([len(value)]) + value.encode())
        return record(3, place + struct.pack("<d", value))

    rows = [["Date", "output"], ["2018Q1", 100.0], ["2018Q2", 100.5]]
    cells = b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    content = record(9, struct.pack("<HH", 2, 16)) + cells + record(10, b"")
    assert newest(read(content)) == {"2018Q1": 100, "2018Q2": 100.5}
    with pytest.raises(ChaincastError, match="damaged"):
        read(content[:-9])


def test_a_word_of_revision_may_stand_inside_the_date_of_a_name(read):
    names = "2019-02-md", "2019-rev-05-md", "2019-08-md", "2019_revised_11-md"
    dataset = read(zipped({f"{name}.csv": quarters(36 + n) for n, name in enumerate(names)}))
    assert dataset.published.labels == ("2019-02", "2019-05", "2019-08", "2019-11")
