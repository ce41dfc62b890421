"""One small file for each shape that providers use. The numbers are made up."""

import datetime as dt
import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest

from chaincast.data import ReadOptions, load
from tests.data.samples import by_vintage, newest, workbook, zipped

QUARTERS = {"2019Q3": 101.5, "2019Q4": 102.25, "2020Q1": 99.0}
MONTHS = {"2019-11": 101.5, "2019-12": 102.25, "2020-01": 99.0}
YEARS = {"2018": 101.5, "2019": 102.25, "2020": 99.0}
PLAIN = "period,gdp\n2019Q3,101.5\n2019Q4,102.25\n2020Q1,99\n"


def case(shape, content, expected, name, **options):
    return pytest.param(content, options, expected, name, id=shape)


TEXT_SHAPES = [
    case("plain", PLAIN, QUARTERS, "gdp"),
    case("no header", "2019Q3,101.5\n2019Q4,102.25\n2020Q1,99\n", QUARTERS, "sample"),
    case("periods last", "gdp,period\n101.5,2019Q3\n102.25,2019Q4\n99,2020Q1\n", QUARTERS, "gdp"),
    case("row numbers", ",year,gdp\n0,2018,101.5\n1,2019,102.25\n2,2020,99\n", YEARS, "gdp"),
    case(
        "columns aligned with spaces",
        "Title:  Real output\nUpdated:  2020-05-01 7:50 AM\n\nDATE       VALUE\n"
        "2019-07-01 101.5\n2019-10-01 102.25\n2020-01-01  99.0\n",
        QUARTERS,
        "sample",
    ),
    case(
        "notes above, flags beside, a remark below",
        '"";AB1.M.DE.X;AB1.M.DE.X_FLAGS\n"";Erzeugung / Deutschland;\nEinheit;2015=100;\nDimension;Eins;\n'
        "Stand vom;07.02.2020 08:10:11 Uhr;\n2019-10;.;Kein Wert vorhanden\n2019-11;101,5;\n2019-12;102,25;\n"
        '2020-01;99,0;Vorläufiger Wert\n"";Allgemein: Seit 1991, ohne Bau.;\n',
        MONTHS,
        "AB1.M.DE.X",
    ),
    case(
        "labelled notes, newest first, a column of codes",
        '"Libellé";"Indice des prix";"Codes"\n"idBank";"001234567";""\n"Dernière mise à jour";"14/02/2020 08:45";""\n'
        '"Période";"";""\n"2020-01";"99.0";"P"\n"2019-12";"102.25";"A"\n"2019-11";"101.5";"A"\n',
        MONTHS,
        "Indice des prix",
        columns="001234567",
    ),
    case(
        "captioned header rows, French quarters",
        "Titre :;Crédit;Dépôts\nCode série :;A.B;A.C\nUnité :;Euro;Euro\nMagnitude :;6;6\n"
        "T1 2020;99;1\nT4 2019;102,25;2\nT3 2019;101,5;3\n",
        QUARTERS,
        "Crédit",
        columns="a.b",
    ),
    case(
        "release dates in the header of named series",
        "Title,Output,Prices\nRelease Date,12-02-2020,19-02-2020\n2019 Q3,101.5,1\n2019 Q4,102.25,2\n2020 Q1,99,3\n",
        QUARTERS,
        "Output",
        columns="output",
    ),
    case(
        "several frequencies in one column",
        "Title,Output\n2018,1\n2019,2\n2019 Q3,101.5\n2019 Q4,102.25\n2020 Q1,99\n2019 DEC,3\n2020 JAN,4\n",
        QUARTERS,
        "Output",
        frequency="quarterly",
    ),
    case(
        "a quarterly column in a monthly table",
        "date,jobs,gdp\n2019-07-01,1,101.5\n2019-08-01,2,\n2019-09-01,3,\n2019-10-01,4,102.25\n2020-01-01,5,99\n",
        QUARTERS,
        "gdp",
        frequency="quarterly",
    ),
    case(
        "year and month name in two columns",
        "Tabelle: 12345-0002\nPreisindex: Deutschland, Monate;;;\n;;Preisindex;Veränderung\n;;2015=100;in (%)\n"
        "2019;November;101,5;+0,1\n2019;Dezember;102,25;-\n2020;Januar;99,0;-0,6\n2020;Februar;...;...\n"
        "__________\n© Amt, 2020\nStand: 20.02.2020 / 10:11:12\n",
        MONTHS,
        "Preisindex",
        columns="Preisindex",
    ),
    case(
        "year and period code, with annual averages",
        "series_id\tyear\tperiod\tvalue\tfootnote_codes\nAB001   \t2019\tM11\t  101.5\t\n"
        "AB001   \t2019\tM12\t 102.25\t\n"
        "AB001   \t2019\tM13\t  100.0\t\nAB001   \t2020\tM01\t   99.0\tP\n"
        "AB002   \t2019\tM11\t 1\t\nAB002   \t2019\tM12\t 2\t\n",
        MONTHS,
        "AB001",
        columns="AB001",
    ),
    case("year and month number", "year,month,cpi\n2019,11,101.5\n2019,12,102.25\n2020,1,99\n", MONTHS, "cpi"),
    case("year and quarter number", "Jahr;Quartal;BIP\n2019;3;101,5\n2019;4;102,25\n2020;1;99\n", QUARTERS, "BIP"),
    case("the year written once", "Year,Quarter,gdp\n2019,III,101.5\n,IV,102.25\n2020,I,99\n", QUARTERS, "gdp"),
    case("the year written once in the same column", "p,gdp\n2019 Nov,101.5\nDec,102.25\n2020 Jan,99\n", MONTHS, "gdp"),
    case("years as headings", "p,gdp\n2019,\nQ3,101.5\nQ4,102.25\n2020,\nQ1,99\n", QUARTERS, "gdp"),
    case(
        "a date beside its own year and month",
        "year,month,date,cpi\n2019,11,2019-11-01,101.5\n2019,12,2019-12-01,102.25\n2020,1,2020-01-01,99\n",
        MONTHS,
        "cpi",
    ),
    case(
        "years down, months across",
        "Series Id:,AB001\nYears:,2019 to 2020\n\nYear,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual,HALF1\n"
        "2019,,,,,,,,,,,101.5,102.25,100,98\n2020,99.0(P),,,,,,,,,,,,,\n",
        MONTHS,
        "sample",
    ),
    case("quarters down, years across", ",2019,2020\nQ1,,99\nQ2,,\nQ3,101.5,\nQ4,102.25,\n", QUARTERS, "sample"),
    case(
        "years and quarters in two header rows",
        '"Table 1. Output"\n"[Billions]"\n"Last Revised on: April 29, 2020"\nLine,,2019,2019,2020\nLine,,Q3,Q4,Q1\n'
        '1,"    Gross product",101.5,102.25,99\n2,Consumption,60,61,62\n,Addenda:,,,\n3,Goods,1,2,3\n'
        '"Legend / Footnotes:"\n',
        QUARTERS,
        "Gross product",
        columns="Gross product",
    ),
    case(
        "merged years over quarters",
        ";2019;;2020\n;3. Quartal;4. Quartal;1. Quartal\nBIP;101,5;102,25;99\nKonsum;1;2;3\n",
        QUARTERS,
        "BIP",
        columns="BIP",
    ),
    case(
        "periods across, with dates of update among the keys",
        "Libellé;idBank;Dernière mise à jour;Période;2019-T3;2019-T4;2020-T1\n"
        "PIB;010;30/04/2020 07:30;;101.5;102.25;99\n"
        "Codes;;;;A;A;P\nImportations;011;29/05/2020 08:45;;1;2;3\nCodes;;;;A;A;P\n",
        QUARTERS,
        "PIB",
        columns="PIB",
    ),
    case(
        "periods across, keys packed in one cell",
        "freq,unit,geo\\TIME_PERIOD\t2019-Q2 \t2019-Q3 \t2019-Q4 \t2020-Q1 \nQ,I15,BE\t: c\t101.5 \t102.25 b\t99 ep\n"
        "Q,I15,FR\t1 \t2 \t3 \t4 \n",
        QUARTERS,
        "Q,I15,BE",
        where="geo=BE",
    ),
    case(
        "annotated years across",
        "Country Name,Country Code,2018 [YR2018],2019 [YR2019],2020 [YR2020]\nAtlantis,ATL,101.5,102.25,99\n"
        "Mu,MUU,..,..,..\n,,,,\nLast Updated: 12/16/2021,,,,\n",
        YEARS,
        "Atlantis",
    ),
    case(
        "long records with codes, labels and numeric attributes",
        "STRUCTURE,REF_AREA,Reference area,TIME_PERIOD,Time period,OBS_VALUE,Observation value,OBS_STATUS,UNIT_MULT\n"
        "FLOW,FRA,France,2020-Q1,,99,,P,6\nFLOW,DEU,Germany,2019-Q3,,1,,A,6\nFLOW,FRA,France,2019-Q3,,101.5,,A,6\n"
        "FLOW,DEU,Germany,2019-Q4,,2,,A,6\nFLOW,FRA,France,2019-Q4,,102.25,,A,6\n",
        QUARTERS,
        "FRA",
        columns="France",
    ),
    case(
        "long records with code and label in one cell",
        "REGION: Region,TIME_PERIOD: Time Period,OBS_VALUE\n1: North,2019-Q3,101.5\n1: North,2019-Q4,102.25\n"
        "1: North,2020-Q1,99\n2: South,2019-Q3,1\n2: South,2019-Q4,2\n",
        QUARTERS,
        "1: North",
        where="region=north",
    ),
    case(
        "long records whose attributes are numbers",
        "REF_DATE,GEO,UOM_ID,VECTOR,COORDINATE,VALUE,STATUS,DECIMALS\n2019-11,Canada,17,v1,1.1,101.5,,1\n"
        "2019-11,Yukon,17,v2,2.1,1,E,1\n2019-12,Canada,17,v1,1.1,102.25,,1\n2019-12,Yukon,17,v2,2.1,2,,1\n"
        "2020-01,Canada,17,v1,1.1,99,,1\n2020-01,Yukon,17,v2,2.1,,..,1\n",
        MONTHS,
        "Canada",
        columns="v1",
    ),
    case(
        "one series with numeric attributes",
        "FREQ;Frequency;DECIMALS;UNIT_MULT;TIME_PERIOD;OBS_VALUE\nM;Monthly;2;0;2019-11;101,5\n"
        "M;Monthly;2;0;2019-12;102,25\nM;Monthly;2;0;2020-01;99\n",
        MONTHS,
        "sample",
    ),
    case(
        "long records under a preamble",
        '"CubeId";"prices"\n"PublishingDate";"2020-02-21 09:00"\n\n"Date";"D0";"Value"\n"2019-11";"T0";"101.5"\n'
        '"2019-11";"T1";"1"\n"2019-12";"T0";"102.25"\n"2019-12";"T1";\n"2020-01";"T0";"99"\n"2020-01";"T1";"3"\n',
        MONTHS,
        "T0",
        where="D0=T0",
    ),
    case(
        "long records with the month as a dimension",
        "statistics_code;time_code;time;1_variable_attribute_code;1_variable_attribute_label;value;value_unit;value_q\n"
        "12345;JAHR;2020;MONAT01;Januar;99,0;2015=100;p\n12345;JAHR;2019;MONAT12;Dezember;0,7;%;e\n"
        "12345;JAHR;2019;MONAT11;November;101,5;2015=100;e\n12345;JAHR;2019;MONAT12;Dezember;102,25;2015=100;e\n"
        "12345;JAHR;2020;MONAT01;Januar;-3,2;%;p\n",
        MONTHS,
        "2015=100",
        where="value_unit=2015=100",
    ),
    case(
        "a panel with numeric keys and two measures",
        "id,year,gdp,jobs\n1,2018,5.5,1.5\n1,2019,6.5,2.5\n1,2020,7.5,3.5\n2,2018,101.5,4.5\n2,2019,102.25,5.5\n2,2020,99,6\n",
        YEARS,
        "2, gdp",
        where="id=2",
        columns="gdp",
    ),
    case(
        "keys that head their blocks",
        "land,year,gdp\nA,2018,1\n,2019,2\n,2020,3\nB,2018,101.5\n,2019,102.25\n,2020,99\n",
        YEARS,
        "B",
        columns="B",
    ),
    case(
        "periods that head their blocks",
        "year,land,gdp\n2018,A,1\n,B,101.5\n2019,A,2\n,B,102.25\n2020,A,3\n,B,99\n",
        YEARS,
        "B",
        columns="B",
    ),
    case(
        "group names over repeated headings",
        ",North,,South,\nyear,gdp,jobs,gdp,jobs\n2018,1,2,101.5,3\n2019,4,5,102.25,6\n2020,7,8,99,9\n",
        YEARS,
        "gdp, South",
        columns="gdp, South",
    ),
    case(
        "tables side by side, each with its own dates",
        "date,jobs,date,gdp\n2001-01-01,1,2019-07-01,101.5\n2001-02-01,2,2019-10-01,102.25\n"
        "2001-03-01,3,2020-01-01,99\n2001-04-01,4,,\n",
        QUARTERS,
        "gdp",
        columns="gdp",
    ),
    case(
        "tables side by side, dates last",
        "gdp,date,jobs,date\n101.5,2019-07-01,1,2001-01-01\n102.25,2019-10-01,2,2001-02-01\n"
        "99,2020-01-01,3,2001-03-01\n",
        QUARTERS,
        "gdp",
        columns="gdp",
    ),
    case(
        "dates of release between two series",
        "month,jobs,out,cpi\n2019-11,1,2019-12-06,101.5\n2019-12,2,2020-01-10,102.25\n2020-01,3,2020-02-07,99\n",
        MONTHS,
        "cpi",
        columns="cpi",
    ),
    case(
        "base years in the names, release dates below them",
        ",CPI 2015=100,PPI 2010=100\nRelease date,2020-02-12,2020-02-19\n"
        "2019-11,101.5,1\n2019-12,102.25,2\n2020-01,99,3\n",
        MONTHS,
        "CPI 2015=100",
        columns="CPI 2015=100",
    ),
    case(
        "periods inside the headings",
        "group,Index 2015=100 2019M11,Index 2015=100 2019M12,Index 2015=100 2020M01,Change 2019M12,Change 2020M01\n"
        "all,101.5,102.25,99,0.7,-3.2\nfood,1,2,3,4,5\n",
        MONTHS,
        "Index 2015=100, all",
        columns="Index 2015=100, all",
    ),
    case(
        "each year on the row of its average",
        "Jahr;Monat;Index\n2019;Durchschnitt;100\n;Nov;101,5\n;Dez;102,25\n2020;Durchschnitt;98\n;Jan;99\n",
        MONTHS,
        "Index",
        frequency="monthly",
    ),
    case("a value and its attributes", "year,value,decimals\n2018,101.5,1\n2019,102.25,2\n2020,99,0\n", YEARS, "value"),
    case("joined files", "year,gdp\n2018,101.5\n2019,102.25\nYear,GDP\n2020,99\n", YEARS, "gdp"),
    case("a declared delimiter", "sep=;\nyear;month;cpi\n2019;11;101,5\n2019;12;102,25\n2020;1;99\n", MONTHS, "cpi"),
    case("a title over row numbers", "Output\n,year,gdp\n0,2018,101.5\n1,2019,102.25\n2,2020,99\n", YEARS, "gdp"),
    case("a code fence", f"```json\n{json.dumps(QUARTERS)}\n```\n", QUARTERS, "sample"),
    case(
        "keys in mixed case",
        "geo,year,v\nBE,2018,1\nFR,2018,101.5\nfr,2019,102.25\nFR,2020,99\n",
        YEARS,
        "FR",
        columns="FR",
    ),
    case(
        "a release date beside each value",
        "released,quarter,gdp\n2019-10-30,2019Q3,101.5\n2020-01-30,2019Q4,102.25\n2020-04-29,2020Q1,99\n",
        QUARTERS,
        "gdp",
    ),
    case(
        "measures of money are not months",
        "year,M1,M2,M3\n2018,1,101.5,2\n2019,3,102.25,4\n2020,5,99,6\n",
        YEARS,
        "M2",
        columns="M2",
    ),
    case(
        "quintiles are not quarters",
        "year,Q1,Q2,Q3,Q4,Q5\n2018,1,2,3,4,101.5\n2019,1,2,3,4,102.25\n2020,1,2,3,4,99\n",
        YEARS,
        "Q5",
        columns="Q5",
    ),
    case(
        "base years are not vintages",
        "year,gdp_2010,gdp_2015\n2018,1,101.5\n2019,2,102.25\n2020,3,99\n",
        YEARS,
        "gdp_2015",
        columns="gdp_2015",
    ),
    case(
        "values that look like years",
        "period,gdp\n2019Q3,2001\n2019Q4,2002\n2020Q1,2003\n",
        dict(zip(QUARTERS, (2001, 2002, 2003), strict=True)),
        "gdp",
    ),
]

RECORDS = [{"date": period, "value": value} for period, value in QUARTERS.items()]
JSON_SHAPES = [
    case("records", RECORDS, QUARTERS, "sample"),
    case("columns", {"period": list(QUARTERS), "gdp": list(QUARTERS.values())}, QUARTERS, "gdp"),
    case("pairs", {"name": "x", "data": [list(pair) for pair in QUARTERS.items()]}, QUARTERS, "sample"),
    case("keyed by period", QUARTERS, QUARTERS, "sample"),
    case(
        "keyed by name and period",
        {"gdp": QUARTERS, "jobs": {"2019Q3": 1, "2019Q4": 2}},
        QUARTERS,
        "gdp",
        columns="gdp",
    ),
    case(
        "a page of nested records",
        [
            {"page": 1, "pages": 1, "lastupdated": "2021-12-16"},
            [
                {"country": {"id": "AT", "value": "Atlantis"}, "date": y, "value": v, "decimal": 0}
                for y, v in YEARS.items()
            ],
        ],
        YEARS,
        "sample",
    ),
    case(
        "series that each hold records",
        {
            "Results": {
                "series": [
                    {
                        "seriesID": code,
                        "data": [
                            {"year": p[:4], "period": f"M{p[5:]}", "value": str(v * scale), "footnotes": [{}]}
                            for p, v in MONTHS.items()
                        ],
                    }
                    for code, scale in (("AB1", 2), ("AB2", 1))
                ]
            }
        },
        MONTHS,
        "AB2",
        columns="AB2",
    ),
    case(
        "values wrapped in objects",
        {"terms": {"url": "x"}, "observations": [{"d": p, "V1": {"v": str(v)}} for p, v in MONTHS.items()]},
        MONTHS,
        "V1",
    ),
    case(
        "series that each hold columns",
        {"docs": [{"code": "A", "period": list(QUARTERS), "value": list(QUARTERS.values())}]},
        QUARTERS,
        "sample",
    ),
    case(
        "a list for each frequency",
        {"years": [{"date": y, "value": v} for y, v in YEARS.items()], "quarters": RECORDS, "months": []},
        QUARTERS,
        "sample",
        frequency="quarterly",
    ),
    case(
        "JSON-stat",
        {
            "class": "dataset",
            "id": ["geo", "time"],
            "size": [2, 3],
            "dimension": {
                "geo": {"category": {"index": {"FR": 1, "BE": 0}, "label": {"FR": "France", "BE": "Belgium"}}},
                "time": {"category": {"index": ["2019K3", "2019K4", "2020K1"]}},
            },
            "value": {"0": 1, "2": 3, "3": 101.5, "4": 102.25, "5": 99},
        },
        QUARTERS,
        "FR",
        columns="France",
    ),
    case(
        "SDMX-JSON",
        {
            "dataSets": [
                {
                    "series": {
                        "0": {"observations": {"0": [1, 0], "1": [2, 0]}},
                        "1": {"observations": {"2": [99, 0], "0": [101.5, 0], "1": [102.25, 1]}},
                    }
                }
            ],
            "structure": {
                "dimensions": {
                    "series": [{"id": "AREA", "values": [{"id": "BE"}, {"id": "FR"}]}],
                    "observation": [{"id": "TIME_PERIOD", "values": [{"id": p, "name": p} for p in QUARTERS]}],
                }
            },
        },
        QUARTERS,
        "FR",
        where="AREA=FR",
    ),
]


@pytest.mark.parametrize(("content", "options", "expected", "name"), TEXT_SHAPES + JSON_SHAPES)
def test_a_series_is_found_in(read, content, options, expected, name):
    dataset = read(content if isinstance(content, str) else json.dumps(content), **options)
    assert (newest(dataset), dataset.name, dataset.real_time) == (expected, name, False)


FIRST = {"2019Q2": 100.0, "2019Q3": 101.0}
SECOND = {"2019Q2": 100.0, "2019Q3": 101.5, "2019Q4": 102.0}
THIRD = {"2019Q3": 101.5, "2019Q4": 102.25, "2020Q1": 99.0}
BY_QUARTER, BY_MONTH = ("2019Q4", "2020Q1", "2020Q2"), ("2019-11", "2020-02", "2020-05")
BY_DAY = ("2019-10-30", "2020-01-30", "2020-04-29")
BODY = "2019Q2,100,100,\n2019Q3,101,101.5,101.5\n2019Q4,,102,102.25\n2020Q1,,,99\n"


def long_records(header, line, labels):
    vintages = zip(labels, (FIRST, SECOND, THIRD), strict=True)
    return "\n".join([header, *(line.format(p=p, v=v, x=x) for v, values in vintages for p, x in values.items())])


def intervals(first_end, second_end):
    return (
        f"date,gdp,realtime_start,realtime_end\n2019-04-01,100,2019-10-30,{second_end}\n"
        f"2019-07-01,101,2019-10-30,{first_end}\n2019-07-01,101.5,2020-01-30,9999-12-31\n"
        f"2019-10-01,102,2020-01-30,{second_end}\n2019-10-01,102.25,2020-04-29,\n2020-01-01,99,2020-04-29,.\n"
    )


VINTAGE_SHAPES = {
    "two-digit quarters in headings": ("DATE,P19Q4,P20Q1,P20Q2\n" + BODY, BY_QUARTER),
    "two-digit months in headings": ("DATE,gdp19M11,gdp20M2,gdp20M5\n" + BODY, BY_MONTH),
    "days in headings": ("date,GDP_20191030,GDP_20200130,GDP_20200429\n" + BODY, BY_DAY),
    "bare dates": (",30.10.2019,30.01.2020,29.04.2020\nunit,EUR,EUR,EUR\n" + BODY, BY_DAY),
    "bare quarters": ("period,2019Q4,2020Q1,2020Q2\n" + BODY, BY_QUARTER),
    "bare numbers": ("period,201911,202002,202005\n" + BODY, BY_MONTH),
    "annotated months": ('Publication date,"Nov-19 [2016 prices]\n1st",Feb-20 1st,May-20 QNA\n' + BODY, BY_MONTH),
    "vintages down the rows": (
        "Relating to period,2019 Q2,2019 Q3,2019 Q4,2020 Q1\n"
        "Nov-19,100,101,,\nFeb-20,100,101.5,102,\nMay-20,,101.5,102.25,99\n",
        BY_MONTH,
    ),
    "vintages down the rows, newest first": (
        "vintage,2019Q2,2019Q3,2019Q4,2020Q1\n2020Q2,,101.5,102.25,99\n2020Q1,100,101.5,102,\n2019Q4,100,101,,\n",
        BY_QUARTER,
    ),
    "long records": (long_records("period,vintage,value", "{p},{v},{x}", BY_QUARTER), BY_QUARTER),
    "long records, vintage first": (long_records("as of,quarter,gdp", "{v},{p},{x}", BY_DAY), BY_DAY),
    "long records, unknown headings": (long_records("a,b,c", "{v},{p},{x}", BY_QUARTER), BY_QUARTER),
    "long records, editions as numbers": (
        long_records("LOCATION,EDI,Edition,TIME,Value", "ATL,{v},{v},{p},{x}", ("201911", "202002", "202005")),
        BY_MONTH,
    ),
    "closed validity intervals": (intervals("2020-01-29", "2020-04-28"), BY_DAY),
    "validity intervals in serial dates": (
        intervals("43859", "43949").replace("9999-12-31", "2958465"),
        BY_DAY,
    ),
    "half-open validity intervals": (intervals("2020-01-30", "2020-04-29"), BY_DAY),
}


@pytest.mark.parametrize(("content", "labels"), VINTAGE_SHAPES.values(), ids=VINTAGE_SHAPES)
def test_vintages_are_found_in(read, content, labels):
    assert by_vintage(read(content)) == dict(zip(labels, (FIRST, SECOND, THIRD), strict=True))


def test_a_log_of_changes_is_carried_forward_and_says_so(read):
    history = "".join(f"{year},2016-03-01,{year - 2000}\n" for year in range(2010, 2016))
    dataset = read(
        f"year,vintage,x\n{history}2015,2017-03-01,15.5\n2016,2017-03-01,16\n2010,2018-03-01,.\n2017,2018-03-01,17\n"
    )
    assert newest(dataset) == {"2011": 11, "2012": 12, "2013": 13, "2014": 14, "2015": 15.5, "2016": 16, "2017": 17}
    assert "until it is revised" in dataset.notices[0]


def test_the_vintages_of_two_series_are_kept_apart(read):
    content = "date,A_20200115,A_20200215,B_20200115,B_20200215\n2019-12-01,1,2,3,4\n2020-01-01,,5,,6\n"
    expected = {"2020-01-15": {"2019-12": 3}, "2020-02-15": {"2019-12": 4, "2020-01": 6}}
    assert by_vintage(read(content, columns="B")) == expected


def test_series_released_on_different_days_are_not_revisions_of_each_other(read):
    content = (
        "id,base,date,vintage,value\nA,2010,2019-11,2019-12-05,1\nB,2010,2019-11,2019-12-15,50\n"
        "A,2015,2019-11,2020-01-05,2\nA,2015,2019-12,2020-01-05,3\nB,2010,2019-12,2020-01-15,60\n"
    )
    expected = {"2019-12-05": {"2019-11": 1}, "2020-01-05": {"2019-11": 2, "2019-12": 3}}
    assert by_vintage(read(content, columns="A")) == expected


def test_projections_and_holes_in_old_vintages_are_pointed_out(read):
    projections, hole = read("period,x_2019Q3,x_2020Q1\n2019Q2,1,1\n2019Q3,,2\n2019Q4,3,3\n").notices
    assert "after their own date" in projections
    assert "earlier vintages: no value for 2019Q3" in hole


DATED_ROWS = [[dt.date(2019, 9, 1), 101.5], [dt.date(2019, 12, 1), 102.25], [dt.date(2020, 3, 1), 99]]
CONTAINERS = {
    "gzip": gzip.compress(PLAIN.encode()),
    "zip with a README": zipped(
        {"README.txt": "Vintage dates:\n2019-10-30\n2020-01-30\n", "a/data.csv": PLAIN, "x.dta": bytes(range(32))}
    ),
    "workbook with notes": workbook(Notes=[["Updated", dt.date(2020, 5, 1)]], Data=[["date", "gdp"], *DATED_ROWS]),
    "workbook in a zip": zipped({"book.xlsx": workbook(Data=[["date", "gdp"], *DATED_ROWS])}),
    "workbook with dates in its header": workbook(
        Data=[["", "gdp"], ["Series Start", dt.date(2019, 9, 1)], ["No. Obs", 3], ["Unit", "Index"], *DATED_ROWS]
    ),
    "JSON Lines": "\n".join(json.dumps({"date": p, "gdp": v}) for p, v in QUARTERS.items()),
    "Parquet": pd.read_csv(io.StringIO(PLAIN)).to_parquet(),
}


@pytest.mark.parametrize("content", CONTAINERS.values(), ids=CONTAINERS)
def test_the_content_and_not_the_extension_decides_the_format(read, content):
    dataset = read(content)
    assert (dataset.name, newest(dataset)) == ("gdp", QUARTERS)


def test_a_column_is_looked_for_on_every_sheet(read):
    book = workbook(One=[["date", "jobs"], *([day, 1] for day, _ in DATED_ROWS)], Two=[["date", "gdp"], *DATED_ROWS])
    assert newest(read(book, columns="gdp")) == newest(read(book, sheet="two")) == QUARTERS


SERIES = pd.Series(list(QUARTERS.values()), index=pd.PeriodIndex(list(QUARTERS), freq="Q"), name="gdp")
FRAMES = {
    "PeriodIndex": SERIES,
    "DatetimeIndex": SERIES.to_timestamp(),
    "ends of periods": SERIES.to_timestamp(how="end"),
    "time zone": SERIES.to_timestamp().tz_localize("Europe/Berlin"),
    "nullable floats": SERIES.astype("Float64").reindex(pd.period_range("2019Q2", "2020Q1", freq="Q")),
    "single precision": SERIES.astype(np.float32),
    "a column of dates": SERIES.to_timestamp().rename_axis("when").reset_index(),
    "periods across": SERIES.to_frame().T,
}


@pytest.mark.parametrize("data", FRAMES.values(), ids=FRAMES)
def test_pandas_objects_read_like_files(data):
    dataset = load(data)
    assert (dataset.name, newest(dataset)) == ("gdp", QUARTERS)


@pytest.mark.parametrize("orient", ["columns", "index", "records", "split", "table", "values"])
@pytest.mark.parametrize("date_format", ["iso", "epoch"])
@pytest.mark.filterwarnings("ignore:.*epoch")
def test_json_written_by_pandas_reads_back(read, orient, date_format):
    frame = SERIES.to_timestamp().rename_axis("date").to_frame()
    frame = frame.reset_index() if orient in ("records", "values") else frame
    assert (
        newest(read(frame.to_json(orient=orient, date_format="iso" if orient == "table" else date_format))) == QUARTERS
    )


def test_a_series_indexed_by_vintage_and_period_is_real_time():
    vintages = dict(zip(BY_QUARTER, map(pd.Series, (FIRST, SECOND, THIRD)), strict=True))
    dataset = load(pd.concat(vintages), ReadOptions(transform="none"))
    assert by_vintage(dataset) == dict(zip(BY_QUARTER, (FIRST, SECOND, THIRD), strict=True))
