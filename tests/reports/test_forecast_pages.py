"""What a forecast's page leads with, and what it leaves out. No figure is drawn here."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import chaincast as cc
from chaincast import reports, terminal
from tests.reports import made_up
from tests.reports.made_up import with_tables
from tests.running import rate, study


def forecast(data, out, transform, **typed):
    folder = study(data, out, reading={"transform": transform}, **{"model": "ar", "threshold": 0} | typed).folder
    return cc.Results.open(folder)


def prices(size=66, frequency="M"):
    return (100 * np.exp((2 + rate(size=size, frequency=frequency)).cumsum() / 1200)).rename("prices")


def test_monthly_prices_lead_with_the_year_on_year_rate_and_give_the_calendar_year(tmp_path):
    series = prices()
    results = forecast(series, tmp_path, "growth", horizons="1-6", title="the cost of living")
    page, medians = reports.front_page(results), results.implied.set_index(["quantity", "period"]).q50
    assert page.findings[0].startswith("The central forecast of the year-on-year change in the cost of living for July")
    assert page.panels[0].name == "year-on-year-ar" and "fan-ar" in results.figures()
    tables = {table.name: table for table in page.tables}
    for quantity, period in ("year-on-year", "1995-07"), ("calendar-year", "1995"):
        shown = tables[quantity].rows[0]
        assert shown[0] == period and float(shown[3]) == pytest.approx(medians[quantity, period], abs=0.05)
    assert f"for June 1995, is {100 * (series.iloc[-1] / series.iloc[-13] - 1):.1f}" in page.findings[1]
    assert "annualised % (log change)" in tables["quantiles"].caption


@pytest.mark.parametrize(
    ("frequency", "transform", "leading"),
    [("Q", "growth", "fan"), ("Y", "growth", "fan"), ("Q", "log", "level"), ("M", "diff", "level")],
)
def test_the_figure_that_people_publish_leads(tmp_path, frequency, transform, leading):
    assert next(iter(forecast(prices(frequency=frequency), tmp_path, transform).figures())) == f"{leading}-ar"


@pytest.mark.parametrize(("lowest", "threshold", "is_given"), [(3, 0, False), (3, 5, True), (-1, 0, True)])
def test_a_probability_is_given_only_where_it_means_something(tmp_path, lowest, threshold, is_given):
    series = rate() - rate().min() + lowest
    page = reports.front_page(forecast(series, tmp_path, "none", threshold=threshold, units="% of workers"))
    assert ("The chance that" in page.findings[1]) == is_given == page.tables[0].header[-1].startswith("Below")
    assert page.subtitle.startswith("% of workers.")


def test_what_has_changed_since_an_earlier_forecast_is_said(tmp_path):
    series = rate(size=50)
    series.iloc[-1] = 60
    before = series[:-1].copy()
    before.iloc[10] += 1
    forecast(before, tmp_path / "before", "none", horizons=[1, 2])
    page = reports.front_page(forecast(series, tmp_path / "now", "none", previous=tmp_path / "before"))
    (said,) = (finding for finding in page.findings if finding.startswith("Since the earlier forecast"))
    assert "came in at 60" in said and "above the 90% interval" in said and "changed 1 past value" in said
    assert "the central forecast of rate for 2002Q3 has risen from" in said
    (revision,) = next(table for table in page.tables if table.name == "revisions").rows
    assert (revision[0], revision[-1]) == ("1992Q3", "−1.0")


def said(results):
    """All that the terminal prints, on one line."""
    return " ".join(reports.as_text(reports.front_page(results)).split())


def table(results, name):
    (found,) = (each for each in reports.front_page(results).tables if each.name == name)
    return pd.DataFrame(found.rows, columns=found.header)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return forecast(prices().round(2), tmp_path_factory.mktemp("prices"), "growth", horizons="1-3", threshold=3).folder


@pytest.fixture
def inflation(stored):
    return cc.Results.open(stored)


def test_a_threshold_says_what_it_is_about_and_points_to_events(inflation):
    assert "--threshold is not about the year-on-year change in prices" in said(inflation)
    assert f"a chance of {inflation.forecasts.probability_below[0]:.0%}. " in said(inflation)
    assert "--event 'year-on-year < 3'" in said(inflation)


def test_the_level_stands_beside_the_rate_and_the_latest_is_as_published(inflation):
    medians = inflation.implied.query("quantity == 'level'").q50
    assert list(map(float, table(inflation, "year-on-year")["Median level"])) == pytest.approx(list(medians), abs=0.06)
    assert f"at a level of {prices().round(2).iloc[-1]}." in said(inflation)


def test_a_published_rate_is_not_rounded_like_a_wide_forecast(tmp_path):
    growth = 20 * rate(size=60)
    growth.iloc[-1] = 64.04
    assert "is 64.0%" in said(forecast((100 * np.exp(growth.cumsum() / 400)), tmp_path, "growth"))


def test_a_rival_without_the_headline_figure_is_shown_as_modelled(inflation):
    theirs = inflation.forecasts[1:2].assign(model="poll", q05=1.0, q50=2.0, q95=3.0)
    inflation.families["poll"], inflation.run.descriptions["poll"] = "rival", "A survey"
    with_tables(inflation, forecasts=pd.concat([inflation.forecasts, theirs]))
    assert "There is no forecast of the year-on-year change in prices from the rival “poll”" in said(inflation)
    assert re.search(r"annualised growth in prices in August 1995, .* “poll” gives 2\.0*% \(1\.0*%", said(inflation))


def test_events_are_given_for_each_period_and_scenario(inflation):
    rows = {"series": "prices", "model": "ar", "event": "$x$ > 3", "period": ["1995-07", "1995-08"] * 2}
    chances = {"probability": [0.1, 0.2, 0.5, 0.6], "probability_by": [0.1, 0.25, 0.5, 0.7]}
    with_tables(inflation, events=rows | chances | {"scenario": ["", "", "oil", "oil"]})
    assert "The chance of “$x$ > 3” is 10% in July 1995 and 20% in August 1995." in said(inflation)
    assert "at least once by then is 25%. That becomes 70% under “oil”." in said(inflation)
    assert "$x$ > 3 oil 50% 60% 70%" in said(inflation)
    lines = inflation.plot("event-1", ax=Figure().add_subplot()).lines
    assert [list(line.get_ydata()) for line in lines] == [[10, 20], [50, 60]]


def test_a_shift_is_of_the_headline_figure_and_has_its_causes(inflation):
    inflation.run.inputs["previous"] = ["before"]
    with_tables(inflation, implied_shifts=made_up.shifts(inflation, revisions=0.1, new_data=-0.5))
    assert re.search("the year-on-year change in prices for July 1995 has fallen from", said(inflation))
    assert re.search(r"that is \+0\.10* from revisions and −0\.50* from new data\.", said(inflation))
    earlier = inflation.plot(ax=Figure().add_subplot()).lines[-1]
    assert earlier.get_ydata() == pytest.approx(inflation.implied.query("quantity == 'year-on-year'").q50 + 0.4)


def test_a_scenario_is_set_against_the_baseline_with_how_unusual_it_is(inflation):
    imposed = {"scenario": "oil", "series": "prices", "model": "ar", "quantity": "year-on-year", "period": ["1995-07"]}
    conditions = imposed | {"value": 9.5, "sd": np.nan, "pit": 1.0, "path_p_value": 0.0}
    with_tables(inflation, scenarios=made_up.scenario(inflation, "oil", 2), conditions=conditions)
    assert "“oil” sets the year-on-year change in prices to 9.5% in July 1995." in said(inflation)
    assert "a chance of less than 1%" in said(inflation) and "not cause and effect" in said(inflation)
    assert float(table(inflation, "scenarios")["1995-09"][1]) == 2
    assert table(inflation, "conditions").iloc[0].tolist()[-2:] == ["fixed", ">99%"]


def test_the_track_record_is_in_the_units_of_the_headline(inflation):
    record = {"series": "prices", "model": "ar", "horizon": [1], "cases": 24, "mae": 0.21, "bias": 0.0, "skill": -0.1}
    with_tables(inflation, track_record=record | {"benchmark": "no-change", "p_value": 0.3, "coverage_90": 0.75})
    assert "missed the year-on-year change in prices by 0.21 percentage points on average" in said(inflation)
    assert "held 75%" in said(inflation) and "10% worse than the stronger naive rule" in said(inflation)


def test_a_lead_on_four_trials_is_given_with_its_doubts(inflation):
    record = {"series": "prices", "model": "ar", "horizon": [1, 2], "cases": [4, 3], "mae": 0.07, "bias": 0.0}
    record |= {"skill": 0.79, "benchmark": "no-change", "p_value": [0.004, 0.06], "coverage_90": 1.0}
    with_tables(inflation, track_record=record)
    assert "more than chance (p = 0.004), but it rests on only 4 cases." in said(inflation)
    assert "any shock in those years flatters a lead" in said(inflation)
    assert table(inflation, "track-record").p.tolist() == ["0.004", "too few cases"]


def test_estimates_are_explained_in_words(inflation):
    names, medians = ["ar12", "precision_calm", "x_{oil}_low", "M2_lag1", "mine"], np.array([0.5, 0.25, 2, 1, 1])
    figures = {"mean": medians, "sd": 0.05, "q05": medians - 0.1, "q50": medians, "q95": medians + 0.1}
    with_tables(inflation, parameters={"series": "prices", "model": "ar", "parameter": names} | figures)
    lag, precision, predictor, other, unknown = table(inflation, "estimates-ar")["What it is"]
    assert lag.endswith("value 12 months before") and precision.endswith("about 2.0, in the calm regime")
    assert "of {oil}_low" in predictor and other.endswith("M2, as modelled, 1 month before") and unknown == ""


@pytest.fixture(scope="module")
def round_of_three(tmp_path_factory):
    output = (100 * np.exp(rate(size=48).cumsum() / 400)).rename("output")
    data = [cc.load(output, transform="growth"), cc.load(rate("jobless", 47), transform="none")]
    folder = tmp_path_factory.mktemp("round")
    return cc.Results.open(study([*data, prices()], folder, model="ar", threshold=0, horizons="1-8").folder)


def test_a_briefing_has_each_answer_a_chart_of_each_and_a_table_for_each_frequency(round_of_three):
    page, quarters = reports.front_page(round_of_three), table(round_of_three, "outlook-by-quarter").set_index("Series")
    assert page.findings[0].startswith("Annualised growth in output was") and page.findings[1].startswith("jobless was")
    assert [panel.name for panel in page.panels] == ["fan-output", "fan-jobless", "fan-prices"]
    assert list(quarters["2001Q4"].str.endswith("*")) == [True, False]  # only output is out
    year = round_of_three.implied.query("series == 'output' and period == '2003'").q50.item()
    assert float(quarters.at["output", "2003"].replace("−", "-")) == pytest.approx(year, abs=0.05)
    assert list(table(round_of_three, "outlook-by-month").Series) == ["prices"]


def test_a_wide_table_is_split_to_fit_the_terminal(round_of_three, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "70")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    terminal.show_page(reports.front_page(round_of_three))
    lines = re.sub(r"\x1b\[[\d;]*m", "", capsys.readouterr().out).splitlines()
    headings = {word for line in lines if line.startswith("Series") for word in line.split()}
    assert max(map(len, lines)) <= 70 and headings >= set(round_of_three.forecasts.target)
