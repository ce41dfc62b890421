"""A file of forecasts that is wrong, or that could be read in two ways, is refused with the cause and the place."""

import re

import pytest

from chaincast.data.periods import Frequency
from chaincast.data.rivals import RivalOptions
from chaincast.errors import ChaincastError
from tests.data.test_rivals import read, written

MISTAKES = [
    ("round,h,q10,q90|2020Q1,1,1,2|2020Q2,1,3,2", "quantiles cross: 3 at 10% (row 3 of 'q10')"),
    ("round,h,lo90,point,hi90|2020Q1,1,1,5,3", "quantiles cross: 5 at 50%"),
    ("round,h,q10,q90|2020Q1,1,2,2", "quantiles are all the same"),
    ("round,h,quantile,value|2020Q1,1,0.1,1|2020Q1,1,,2", "row 3 of 'quantile' holds ''"),
    ("round,h,quantile,value|2020Q1,1,0.1,1|2020Q1,1,-0.9,2", "row 3 of 'quantile' holds '-0.9'"),
    ("round,h,mean,sd|2020Q1,1,1,0", "row 2 of 'sd' holds 0, but an sd must be positive"),
    ("round,h,sd|2020Q1,1,1", "no forecast is complete"),
    ("round,h,draw,value|2020Q1,1,1,2|2020Q1,1,2,2", "makes no distribution"),
    ("round,h,draw,weight,value|2020Q1,1,1,0.9,2|2020Q1,1,2,0.1,3", "'weight' gives weights"),
    ("round,h,lo80,hi90|2020Q1,1,1,2", "do not pair up"),
    ("round,target,value|2020Q2,2020Q1,1", "every target lies before its round"),
    ("round,2019Q3,2019Q4|2020Q1,1,2", "every target lies before its round"),
    ("round,target,value|2020Q1,2020-01,1|2020Q1,2020-02,1", "monthly targets, but the series is quarterly"),
    ("round,2020,2021|2020Q1,1,2", "annual targets, but the series is quarterly"),
    ("round,months ahead,value|2020Q1,3,1", "counts monthly periods ahead"),
    ("round,h,value|2020,1,1|2021,1,2", "a whole year"),
    ("round,h,value|2020-02-30,1,1", "a day that does not exist"),
    ("round,a,b|2020Q5,1,2|2020Q2,3,4", "row 2 of 'round' holds '2020Q5'"),
    ("round,a|2020Q5,1|2020Q2,2|round,a|2020Q3,3", "row 2 of 'round' holds '2020Q5'"),
    ("round,a,b|2020Q1,1,2|,3,4|2020Q3,5,6", "row 3 of 'round' lacks a round"),
    ("round,h,value|2020Q1,1,1|2020Q1,1.5,2", "row 3 of 'h' holds '1.5', not a horizon"),
    ("round,2020Q1,2020Q5,2020Q3|2020Q1,1,2,3", "'2020Q5' stands among headings"),
    ("round,f1,f2|2020Q1,1,about 2|2020Q2,3,4", "row 2 of 'f2' holds 'about 2'"),
    ("round,a,b,c|2020Q1,1,2.5,3|2020Q2,1,(2.1),3|2020Q3,1,(0.4),3", "row 3 of 'b' holds '(2.1)'"),
    ("round,h,value|2020Q1,1,1,5|2020Q2,1,2", "row 2 has 4 cells under 3 headings"),
    ("round,2020Q1,2020Q2|2020Q1,1,2|round,2020Q2,2020Q3|2020Q2,3,4", "row 3 of '2020Q1'"),
    ("target,value|2020Q1,1|2020Q2,2", "no rounds"),
    ("h,value|1,1.5|2,2.5", "no rounds"),
    ("", "it is empty"),
]
QUESTIONS = [
    ("round,h,value|2020Q1,1,1|2020Q1,1,2", "duplicates=last", {"duplicates": "last"}),
    ("round,h,value|2020Q1,1,1|2020Q1,1,2", "form=draws", {"form": "draws"}),
    ("model,round,h,value|a,2020Q1,1,1|b,2020Q2,1,2", "where=model=a", {"where": "model=a"}),
    ("desk,round,h,value|a,2020Q1,1,1|b,2020Q1,1,2", "where=desk=a", {"where": "desk=a"}),
    ("desk,round,h,draw|a,2020Q1,1,1|a,2020Q1,1,2|b,2020Q1,1,3", "where=desk=a", {"where": "desk=a"}),
    ("round,h,gdp,cpi|2020Q1,1,1,2", "column=NAME", {"columns": "cpi"}),
    ("round,h,mean,median|2020Q1,1,1,2", "column=NAME", {"columns": "median"}),
    ("round,h,lower,upper|2020Q1,1,1,2", "level=90", {"level": "90"}),
    ("round,h,q1,q2,q3|2020Q1,1,1,2,3", "quantiles=25+50+75", {"quantiles": "25+50+75"}),
    ("round,f1,f2,f4|2020Q1,1,2,3", "column=A+B", {"columns": ("f1", "f2")}),
    ("round,k,forecast|2020Q1,2,1.5", "horizon=COLUMN", {"horizon": "k"}),
    ("round,2020Q1,2020|2020Q1,1,2", "frequency=quarterly", {"frequency": "quarterly"}),
    ("round,h,value|01/02/2020,1,1|03/05/2020,1,2", "date-order=dmy", {"date_order": "dmy"}),
    ("round;h;value|2020Q1;1;1.234", "decimal=point", {"decimal": "point"}),
    ("round,target,h,value|2020Q1,2020Q1,1,1|2020Q1,2020Q2,4,2", "target=COLUMN", {"target": "target"}),
    ("survey,published,h,value|2020Q1,2020-04-02,1,1", "round=COLUMN", {"round": "published"}),
    ("date,h,value|2020Q1,1,1|2020Q2,2,2|2020Q2,1,3|2020Q3,2,4", "target=date", {"target": "date"}),
    (",2020-02,2020-05|2020Q1,1,|2020Q2,2,3|2020Q3,,4", "target=1", {"target": "1"}),
    (f"round,{','.join(map(str, range(99)))}|2020Q1,{','.join(map(str, range(99)))}", "form=draws", {"form": "draws"}),
]


@pytest.mark.parametrize(("lines", "message"), MISTAKES)
def test_a_mistake_is_named_with_its_place(lines, message, tmp_path):
    with pytest.raises(ChaincastError, match=f"bank.csv: .*{re.escape(message)}"):
        read(written(tmp_path, lines))


@pytest.mark.parametrize(("lines", "option", "answer"), QUESTIONS, ids=[option for _, option, _ in QUESTIONS])
def test_a_question_names_the_option_that_answers_it(lines, option, answer, tmp_path):
    path = written(tmp_path, lines)
    with pytest.raises(ChaincastError, match=re.escape(option)):
        read(path)
    assert read(path, **answer).statements


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"level": 80}, "level=80 contradicts the file, whose intervals cover 90%"),
        ({"form": "draws"}, "form=draws does not fit"),
        ({"where": "h=2"}, "no row has h=2"),
        ({"columns": "gdp"}, "'gdp', which is not a column"),
        ({"round": "h"}, "'h', which holds no periods"),
        ({"quantiles": "5+50+95"}, "3 levels for the 2 columns"),
        ({"units": "compound"}, "a fall of 120 per cent"),
        ({"frequency": "monthly"}, "but the series is quarterly"),
    ],
)
def test_an_option_that_does_not_fit_the_file_is_refused(keys, message, tmp_path):
    with pytest.raises(ChaincastError, match=re.escape(message)):
        read(written(tmp_path, "round,h,lo90,hi90|2020Q1,1,-120,2"), **keys)


def test_first_days_of_quarters_are_not_taken_for_monthly_targets(tmp_path):
    path = written(tmp_path, "round,target,value|2020-01-15,2020-01-01,1|2020-01-15,2020-04-01,2")
    with pytest.raises(ChaincastError, match=r"quarterly targets.*frequency=monthly"):
        read(path, Frequency.MONTHLY)


@pytest.mark.parametrize(
    ("key", "given"),
    [
        ("units", "annual"),
        ("level", "100"),
        ("level", "wide"),
        ("nowcast", "0.5"),
        ("form", "histogram"),
        ("quantiles", "5+5"),
        ("round", ""),
    ],
)
def test_options_are_checked_when_they_are_made(key, given):
    with pytest.raises(ChaincastError, match=f"^{key}= "):
        RivalOptions(**{key: given})
