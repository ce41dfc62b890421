"""A study's page claims no more than its tests can tell, and opens with what a reader must not miss."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import chaincast as cc
from chaincast import reports
from chaincast.reports.wording import number
from tests.pipelines.real_time import GDP, monthly
from tests.reports.test_answers import answer, table
from tests.running import rate, study

SERIES = rate(size=80)


@pytest.fixture
def run(tmp_path):
    return lambda data, **typed: cc.Results.open(study(data, tmp_path / "study", **typed).folder)


def rival(folder, name, errors, sd, horizon=1):
    """A rival with the given errors at the newest targets."""
    outcomes = SERIES[-len(errors) :]
    rounds, targets = (outcomes.index - (horizon - 1)).astype(str), outcomes.index.astype(str)
    rows = pd.DataFrame({"round": rounds, "target": targets, "mean": outcomes.to_numpy() + errors, "sd": sd})
    rows.to_csv(folder / f"{name}.csv", index=False)
    return folder / f"{name}.csv"


def test_intervals_that_held_46_per_cent_five_steps_ahead_are_called_too_narrow(run, tmp_path):
    errors = np.resize([2.2] * 4 + [0.1] * 6 + [-2.2] * 3, 26)
    results = run(SERIES, model="average", horizons=5, rival=rival(tmp_path, "bold", errors, 1.0, horizon=5))
    second = reports.front_page(results).findings[1]
    assert second.startswith("The 90% intervals were too narrow: those of the rival “bold” held 46% of 26 outcomes")
    assert table(results, "models").set_index("Forecaster").Calibration["bold †"] == "too narrow"


def test_a_test_without_power_is_never_passed(run, tmp_path):
    errors = np.resize([0.2, -1.2, 0.7, -0.2, 1.2, -0.7], 12)  # of calibrated forecasts
    rivals = [
        rival(tmp_path, "one", errors, 1.0, horizon=4),
        rival(tmp_path, "other", np.roll(errors, 1), 1.1, horizon=4),
    ]
    results = run(SERIES, model="average", horizons=4, first_origin="2006Q2", rival=rivals)
    assert results.skill.set_index("model").calibration_p_value[["one", "other"]].min() > 0.05
    board = table(results, "models").set_index("Forecaster")
    assert board.Calibration["one"] == board.Calibration["other"] == board.Verdict["other"] == "too few cases"
    assert "too few cases to tell whether the lead" in answer(results) and "could be chance" not in answer(results)


@pytest.mark.parametrize(("day", "steps", "verdict"), [(10, 2, "too few cases"), (80, 1, "passes")])
def test_an_unpublished_period_costs_a_test_its_power(run, day, steps, verdict):
    first = run(GDP, model="average").forecasts.origin.iloc[-10]
    results = run(GDP, model=["ar", "ar[lags=0]"], day=day, first_origin=first, overwrite=True)
    assert set(results.skill.steps) == {steps} and 8 <= results.skill.cases.min() < 16
    assert set(table(results, "models").Calibration) == {verdict}
    assert ("too few cases to tell whether the lead" in answer(results)) == (steps == 2)


def test_the_opening_says_when_the_best_forecaster_lost_to_a_naive_rule(run):
    walk = rate(size=56).abs().cumsum()
    results = run(walk, model=["ar[lags=0]", "average"], reading={"transform": "none"})
    best = results.skill.loc[results.skill.crps.idxmin()]
    gap = f"{1 - best.benchmark_crps / best.crps:.0%}"
    opening = reports.front_page(results).findings[0]
    assert f"But a naive rule did better still: the CRPS of the no-change rule is {gap} lower." in opening


def test_a_naive_rule_that_is_best_did_not_lose_to_itself(run):
    assert "did better still" not in answer(run(SERIES, model="average,no-change"))


def test_a_bias_beyond_chance_is_said_and_starred(run, tmp_path):
    errors = np.resize([1.0, 2.0], 40)
    results = run(SERIES, model="average", rival=rival(tmp_path, "rosy", errors, 1.5))
    assert "the rival “rosy” was 1.5 too high on average. Such a bias is more than chance." in answer(results)
    assert table(results, "models").set_index("Forecaster").Bias["rosy"] == "1.50*"


def test_sub_periods_show_who_was_best_when(run, tmp_path):
    errors = np.r_[np.resize([0.1, -0.1], 24), np.resize([9, -9], 16)]
    results = run(SERIES, model="average", rival=rival(tmp_path, "fading", errors, 1.0), split="2006Q1")
    assert "in 2000Q1 to 2005Q4 (24 cases), the rival “fading” forecast best" in answer(results)
    assert "In 2006Q1 to 2009Q4 (16 cases), the ten-year average forecast best" in answer(results)
    assert table(results, "subperiods").Forecaster.tolist() == [
        "fading",
        "Ten-year average",
        "Ten-year average",
        "fading",
    ]
    assert "split='2006Q1'" in " ".join(reports.front_page(results).command)


def test_a_skill_on_other_cases_than_the_score_beside_it_shows_how_many(run):
    models = ["average", "no-change[exclude=2008Q1:2008Q4,name=calm]"]
    board = table(run(SERIES, model=models), "models").set_index("Forecaster")
    marked = board.index.str.endswith("†")
    assert board.Cases.nunique() == 1 and board["Own cases"][marked].tolist() == ["40"] != board.Cases[marked].tolist()
    assert board["Own cases"][~marked].tolist() == board.Cases[~marked].tolist()


def test_a_model_on_several_days_shows_how_its_nowcast_changes(run):
    jobs = cc.load(monthly(), transform="growth")
    results = run(GDP, model=["ar[day=80]", "ar[day=45]", "average"], predictor=jobs, first_origin="1998Q1")
    crps = results.standings.query("rule == 'crps'").set_index("model")["mean"]
    early, late = crps["ar[day=45]"], crps["ar[day=80]"]
    how = "sharpened" if late < early else "did not improve"
    assert f"Through the quarter, the nowcast of the plain autoregression {how}: its CRPS was" in answer(results)
    assert f"{number(early, digits=3)} on day 45 and {number(late, digits=3)} on day 80" in answer(results)
    (line,) = results.plot("days-crps-h1", ax=Figure().add_subplot()).lines
    assert line.get_xydata().tolist() == [[45, early], [80, late]]


def test_different_models_on_different_days_are_no_one_nowcast(run):
    results = run(GDP, model=["ar[day=45]", "ar[day=80,lags=2]"], first_origin="2000Q1")
    assert "Through the quarter" not in answer(results) and "days-crps-h1" not in results.figures()
