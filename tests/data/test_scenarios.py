"""Scenario files: their columns, their dialects, and the mistakes in them."""

import re

import numpy as np
import pandas as pd
import pytest

from chaincast.data.periods import Frequency
from chaincast.data.scenarios import Condition, read_scenario
from chaincast.errors import ChaincastError
from tests.data.test_dialects import PERIOD_SPELLINGS, number_writer, pick, save


def lines(write, text):
    return write(text.replace("|", "\n") + "\n", "oil shock.csv")


def figures(scenario):
    return [(each.series, str(each.period), each.value) for each in scenario.conditions]


def test_each_row_is_a_condition_that_knows_its_place(write):
    text = "Our view||Series,Period,Quantity,Value,SD,Why|oil,2026Q1,Level,120,,war|cpi,2026,calendar year,3.5,0.2,"
    scenario = read_scenario(lines(write, text + "|cpi,2027,,,,"))
    assert scenario.name == "oil shock" and scenario.conditions == (
        Condition("oil", pd.Period("2026Q1"), "level", 120, None, 4),
        Condition("cpi", pd.Period("2026", "Y"), "calendar-year", 3.5, 0.2, 5),
    )
    assert scenario.notices == ("Columns that are not used: 'Why'.", "Rows without a value are left out: '6'.")


def test_a_pandas_object_may_have_its_periods_as_its_index_and_a_column_for_each_series():
    frame = pd.DataFrame({"oil": [120, 130], "rate": [np.nan, 4.5]}, pd.period_range("2026Q1", periods=2, freq="Q"))
    assert figures(read_scenario(frame)) == [("oil", "2026Q1", 120), ("oil", "2026Q2", 130), ("rate", "2026Q2", 4.5)]
    assert figures(read_scenario(frame["oil"].rename(None))) == [(None, "2026Q1", 120), (None, "2026Q2", 130)]


def test_a_day_stands_for_a_period_of_the_series(write):
    path = lines(write, "period,value|2026-03-31,2")
    assert [figures(read_scenario(path, each))[0][1] for each in Frequency] == ["2026-03", "2026Q1", "2026"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("period,value|2026Q1,1|2026Q5,2", "row 3 of 'period' holds '2026Q5', which is not a period"),
        ("period,value|2026Q5,1|2026Q2,2", "row 2 of 'period' holds '2026Q5'"),
        ("period,value|2026Q1,1|next year,2", "row 3 of 'period' holds 'next year'"),
        ("period,value|2026Q1,high|2026Q2,2", "row 2 of 'value' holds 'high'"),
        ("period,value,sd|2026Q1,1,-1", "row 2 has a negative sd"),
        ("period,value,sd|2026Q1,1,1|2026Q2,,1", "row 3 has an sd but no value"),
        ("series,value|oil,1.5", "no columns of periods"),
        ("period,value|2026Q1,", "it has no values"),
        ("period,series,low,high|2026Q1,oil,1,2", "no column of values"),
        ("", "it is empty"),
    ],
)
def test_a_mistake_is_named_with_its_row(text, message, write):
    with pytest.raises(ChaincastError, match=f"oil shock.csv: .*{re.escape(message)}"):
        read_scenario(lines(write, text))


def test_a_scenario_in_a_random_dialect_is_read_exactly_or_refused(write):
    refusals = []
    for seed in range(150):
        rng = np.random.default_rng(seed)
        frequency = pick(rng, list(Frequency))
        spell, number = pick(rng, PERIOD_SPELLINGS[frequency.code]), number_writer(rng)
        periods = pd.period_range(f"2026-{rng.integers(1, 13)}", periods=rng.integers(1, 9), freq=frequency.code)
        truth = [
            (name, period, round(rng.normal(pick(rng, [2, 2000]), 2), 2), pick(rng, [None, 0.25]))
            for name in ("oil", "prix à la pompe")
            for period in periods
        ]
        rows = [[name, spell(period), number(value), number(sd or np.nan)] for name, period, value, sd in truth]
        order = rng.permutation(4)
        content = save(rng, [[row[i] for i in order] for row in [["series", "period", "value", "sd"], *rows]])
        try:
            conditions = read_scenario(write(content), frequency).conditions
        except ChaincastError as error:
            refusals.append(str(error))
            continue
        assert [(each.series, each.period, each.value, each.sd) for each in conditions] == truth, seed
    assert [refusal for refusal in refusals if "date-order=" not in refusal] == [] and len(refusals) < 15


def test_a_year_in_the_first_row_above_quarters_is_no_heading(tmp_path):
    (path := tmp_path / "view.csv").write_text("series,period,value,sd\ncpi,2026,3,0.2\njobless,2026Q4,5,\n")
    assert [(each.series, each.row) for each in read_scenario(path).conditions] == [("cpi", 2), ("jobless", 3)]
