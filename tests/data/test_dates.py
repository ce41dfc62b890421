import pandas as pd
import pytest

from chaincast.errors import ChaincastError
from tests.data.samples import newest

SPELLINGS = {
    ("2019Q3", "2019Q4", "2020Q1"): [
        "2019Q3|2019Q4|2020Q1",
        "2019:q3|2019:q4|2020:q1",
        "Q3 2019|Q4-2019|Q1/2020",
        "3Q19|4Q19|1Q20",
        "19Q3|19Q4|20Q1",
        "2019-T3|2019-T4|2020-T1",
        "3e trimestre 2019|4ème trimestre 2019|1er trimestre 2020",
        "3º trimestre de 2019|4° trim. 2019|1.º Trimestre de 2020",
        "3. Quartal 2019|4. Vj. 2019|1.Vj 2020",
        "III/2019|IV/2019|I/2020",
        "2019 Quarter 3|2019 Quarter 4 (r)|2020 Quarter 1 [note 2]",
        "third quarter 2019|Fourth quarter of 2019|1st quarter 2020",
        "Jul-Sep 2019|Oct-Dec 2019|Jan to Mar 2020",
        "2019Q3|2019Q4¹|2020Q1*",
        "Sep-2019|Dec-2019|Mar-2020",
        "30 Sep 19|31 Dec 19|31 Mar 20",
        "7/1/2019|10/1/2019|1/1/2020",
        "01/07/2019|01/10/2019|01/01/2020",
        "2019.5|2019.75|2020",
        "2019.3|2019.4|2020.1",
        "20193|20194|20201",
    ],
    ("2019-11", "2019-12", "2020-01"): [
        "2019M11|2019m12|2020M01",
        "2019:11|2019:12|2020:01",
        "2019 NOV|2019 DEC|2020 JAN",
        "Nov-19|Dec-19|Jan-20",
        "November 2019|Dezember 2019|Jänner 2020",
        "nov. 2019|déc. 2019|janv. 2020",
        "NOV 2019|DIC 2019|ENE 2020",
        "noviembre de 2019|diciembre de 2019|enero de 2020",
        "novembre 2019|dic-2019|gen-2020",
        "novembro 2019|dez/19|janeiro de 2020",
        "11/2019|12/2019|1/2020",
        "11.2019|12.2019|01.2020",
        "201911|201912|202001",
        "20191130|20191231|20200131",
        "2019.11|2019.12|2020.01",
        "2019.833|2019.917|2020",
        "43770|43800|43831",
        "2019-11-01|2019-12-01|43831",
        "01.11.2019|01.12.2019|01.01.2020",
        "Nov 30, 2019|December 31, 2019|Jan. 31st, 2020",
        "01nov2019|01dec2019|01jan2020",
        "2019-11-01 00:00:00|2019-12-01T00:00:00+01:00|2020-01-01T00:00:00.000Z",
        "2019-10-31T23:00:00Z|2019-11-30T23:00:00Z|2019-12-31T23:00:00Z",
    ],
    ("2018", "2019", "2020"): [
        "2018|2019|2020",
        "2018.0|2019.0|2020.0",
        "2018|2019 r|2020 (p)",
        "2018|2019 1)|2020²",
        "2018/19|2019/20|2020/21",
        "FY2018|FY2019|FY2020",
        "2018-12-31|2019-12-31|2020-12-31",
        "01/07/2018|01/07/2019|01/07/2020",
    ],
    ("1990Q1", "1990Q2", "1990Q3", "1990Q4", "1991Q1"): ["1990:1|1990:2|1990:3|1990:4|1991:1"],
    ("1999Q4", "2000Q1"): ["99Q4|00Q1"],
    ("1947", "1948", "1949"): ["1/1/47|1/1/48|1/1/49"],
    ("2022Q3", "2022Q4", "2023Q1"): ["2022-08-31|2022-11-30|2023-02-28"],
}


def table(labels):
    return "when;x\n" + "".join(f"{label};{value}\n" for value, label in enumerate(labels.split("|"), 21))


@pytest.mark.parametrize(("labels", "periods"), [(row, key) for key, rows in SPELLINGS.items() for row in rows])
def test_periods_may_be_spelt(read, labels, periods):
    assert newest(read(table(labels))) == {period: value for value, period in enumerate(periods, 21)}


@pytest.mark.parametrize(
    "names",
    [
        "ene feb mar abr may jun jul ago sep oct nov dic",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    ],
)
def test_a_year_of_month_names_reads_in_order(read, names):
    labels = "|".join(f"{name} 2020" for name in names.split())
    assert newest(read(table(labels))) == {f"2020-{month:02}": 20 + month for month in range(1, 13)}


@pytest.mark.parametrize("layout", ["down", "across", "long"])
@pytest.mark.parametrize(("other", "name"), [("set", "out"), ("AGO", "MAR"), ("JAN", "MAR"), ("I", "II")])
def test_series_that_are_named_like_months_or_quarters_stay_series(read, layout, other, name):
    values = {"2018": 7.5, "2019": 8.5, "2020": 9.5}
    content = {
        "down": f"year,{other},{name}\n" + "".join(f"{year},1.5,{value}\n" for year, value in values.items()),
        "across": f"code,2018,2019,2020\n{other},1.5,1.5,1.5\n{name},7.5,8.5,9.5\n",
        "long": "year,code,value\n" + "".join(f"{y},{other},1.5\n{y},{name},{v}\n" for y, v in values.items()),
    }
    assert newest(read(content[layout], columns=(name,))) == values


@pytest.mark.parametrize("encoding", ["cp1252", "mac-roman", "cp850", "utf-16", "utf-16-be", "utf-32", "utf-8-sig"])
@pytest.mark.parametrize("labels", ["Februar 2020|März 2020", "février 2020|mars 2020"])
def test_month_names_survive_any_code_page(read, labels, encoding):
    assert list(newest(read(table(labels).encode(encoding)))) == ["2020-02", "2020-03"]


def in_utc(days, zone, suffix="Z"):
    """Each day's month as its value, dated by the day's local midnight in UTC."""
    moments = days.tz_localize(zone).tz_convert("UTC")
    rows = (f"{moment:%Y-%m-%dT%H:%M:%S}{suffix},{day.month}\n" for day, moment in zip(days, moments, strict=True))
    return "date,x\n" + "".join(rows)


@pytest.mark.parametrize("suffix", ["Z", "+00:00"])
@pytest.mark.parametrize("pace", ["MS", "ME", "D"])
def test_a_european_midnight_in_utc_stays_in_its_month(read, pace, suffix):
    content = in_utc(pd.date_range("2020-01-01", "2020-04-30", freq=pace), "Europe/Berlin", suffix)
    assert newest(read(content, aggregate="monthly:mean")) == {f"2020-0{month}": month for month in range(1, 5)}


@pytest.mark.parametrize(
    ("first", "pace", "named"), [("2020-01-01", "MS", "2019-12-31"), ("2020-01-10", "D", "2020-01-28")]
)
def test_a_month_that_depends_on_the_time_zone_gets_a_notice(read, first, pace, named):
    dataset = read(in_utc(pd.date_range(first, "2020-04-30", freq=pace), "Asia/Tokyo"), aggregate="monthly:mean")
    assert f"{named}T15:00:00Z is read as the day {named}" in dataset.notices[0]


def test_a_serial_date_that_ends_in_2999_ends_a_value(read):
    rows = "2017-01-01,1,42900,42999\n2017-02-01,2,42900,2958465\n2017-03-01,3,42930,\n2017-04-01,4,43000,\n"
    assert list(newest(read(f"date,value,realtime_start,realtime_end\n{rows}"))) == ["2017-02", "2017-03", "2017-04"]


def test_two_digit_years_run_on_across_the_century(read):
    dataset = read(table("|".join(f"Dec-{year % 100:02d}" for year in range(1929, 2021))))
    assert list(newest(dataset)) == [str(year) for year in range(1929, 2021)]


def test_day_or_month_first_is_asked_and_then_obeyed(read):
    content = table("01/02/2024|01/03/2024|01/04/2024")
    with pytest.raises(ChaincastError, match=r"01/02/2024 may have.*\n  --date-order dmy.*\n  --date-order mdy"):
        read(content)
    assert list(newest(read(content, date_order="dmy"))) == ["2024-02", "2024-03", "2024-04"]
    with pytest.raises(ChaincastError, match="several dates a month"):
        read(content, date_order="mdy")


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        ("31/01/2024|02/29/2024|31/03/2024", {}, r"mix day first \(31/01/2024\) and month first \(02/29/2024\)"),
        ("31/01/2024|29/02/2024", {"date_order": "mdy"}, "31/01/2024 does not fit --date-order mdy"),
        ("2024-01-02|2024-01-09|2024-01-16|2024-02-06", {}, "daily or weekly"),
        ("2020-06|2020-12|2021-06|2021-12", {}, "6 months or more apart"),
        ("2020-W01|2020-W02", {}, "no table of periods"),
        ("2020Q1|2020Q2|2020Q5", {}, "row 4, column 1 has values beside it, but '2020Q5' is not a period"),
        ("2020-13|2021-01|2021-02", {}, "row 2.*'2020-13' is not a period"),
        ("2020Q1|later|2020Q3", {}, "row 3.*'later' is not a period"),
        ("2020Q1||2020Q3", {}, "row 3.*'' is not a period"),
        ("Q4|2020 Q1|Q2", {}, "row 2.*'Q4' is not a period"),
        ("2020 Q1|Q4|Q3|Q2|2019 Q1", {}, "unclear which year"),
        ("2020Q1|2020Q2|2020-07-01|2020-10-01", {}, "use one spelling"),
        ("2020|2021|2020Q1|2020Q2", {}, "--frequency quarterly\n  --frequency annual"),
        ("2020Q1|2020Q2", {"frequency": "monthly"}, "quarterly values but no monthly"),
    ],
)
def test_doubtful_periods_are_refused_with_the_cause(read, labels, options, message):
    with pytest.raises(ChaincastError, match=message):
        read(table(labels), **options)


def test_a_total_is_left_out_with_a_notice(read):
    dataset = read(table("2020Q1|2020Q2|Total"))
    assert list(newest(dataset)) == ["2020Q1", "2020Q2"]
    assert "'Total'" in dataset.notices[0]
