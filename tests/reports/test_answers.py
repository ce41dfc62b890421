"""What a study's page says is true of its tables. No figure is drawn here."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import chaincast as cc
from chaincast import reports
from chaincast.pipelines import derived
from chaincast.reports.content import glossary
from tests.running import rate, study


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    def results(data, **typed):
        return cc.Results.open(study(data, tmp_path_factory.mktemp("study"), **{"model": "ar"} | typed).folder)

    return results


@pytest.fixture(scope="module")
def contest(run):
    """A rival that knows the outcomes, one that is far off, and one with three rounds; and a predictor."""
    series = rate(size=64)
    known = series[40:]

    def rival(name, means, sd):
        rounds = means.index.astype(str)
        table = pd.DataFrame({"round": rounds, "target": rounds, "mean": means.to_numpy(), "sd": sd})
        path = folder / f"{name}.csv"
        table.to_csv(path, index=False)
        return f"{path}[name={name}]"

    folder = run(rate()).folder
    rivals = [rival("seer", known + 0.01, 0.2), rival("astray", known + 8, 1.0), rival("brief", known[:3] + 4, 1.0)]
    return run(series, rival=rivals, predictor=rate("orders", 64, seed=1), model=["ar", "pool[of=ar+seer]"])


def answer(results):
    return " ".join(reports.front_page(results).findings)


def table(results, name):
    (found,) = (each for each in reports.front_page(results).tables if each.name == name)
    return pd.DataFrame(found.rows, columns=found.header)


def test_one_model_is_set_against_the_better_naive_rule(run):
    results = run(rate(size=64), title="Output")
    (row,) = results.skill.itertuples()
    side = "better" if row.skill > 0 else "worse"
    assert f"the plain autoregression forecast Output {abs(row.skill):.0%} {side} than" in answer(results)
    assert f"missed by {row.rmse:.2f} (RMSE)" in answer(results) and "the test of calibration" in answer(results)
    assert ("too high" if row.bias > 0 else "too low") in answer(results)
    page = reports.front_page(results)
    assert "pseudo-real-time" in page.warnings[0] and {"CRPS", "RMSE", "Naive rule"} <= set(glossary.terms_on(page))
    assert page.panels[0].name == "forecasts-ar-h1" and page.sections[-2].title.startswith("Appendix")


def test_a_model_behind_the_naive_rule_is_said_to_be_worse(run):
    walk = rate(size=64).abs().cumsum()
    results = run(walk, lags=0, reading={"transform": "none"})
    assert "worse than the stronger of two naive rules, the no-change rule. That gap is more than" in answer(results)


def test_the_naive_rule_s_logs_is_that_of_the_same_rule_as_a_model(run):
    results = run(rate(size=64), model=["average", "no-change"])
    logs = results.standings[results.standings.rule == "logs"].set_index("model")["mean"]
    assert results.skill.benchmark_logs.to_numpy() == pytest.approx(logs[results.skill.benchmark].to_numpy())


def test_the_verdict_names_the_best_those_behind_and_the_cases(contest):
    assert "the rival “seer” forecast rate best, over 24 forecasts made from 2000Q1 to 2005Q4" in answer(contest)
    assert "the rival “astray” are behind by more than chance" in answer(contest)
    verdicts = table(contest, "models").set_index("Forecaster").Verdict
    assert (verdicts["seer"], verdicts["astray"], verdicts["brief †"]) == ("best", "behind", "fewer cases")


def test_a_rival_with_few_rounds_is_compared_on_its_own_cases_and_not_ranked(contest):
    assert "The rival “brief” has 3 of the 24 forecasts one quarter ahead" in answer(contest)
    assert table(contest, "models").set_index("Forecaster").CRPS["brief †"] == "–"


def test_rivals_and_pools_are_drawn_and_predictors_shown(contest):
    drawn = [name for name in contest.figures() if name.startswith("forecasts-")]
    assert len(drawn) == 5 and "forecasts-seer-h1" in drawn
    assert "The pool averages the forecasts of the plain autoregression and the rival “seer”." in answer(contest)
    (effect,) = table(contest, "effects").Effect
    assert float(effect.replace("−", "-")) == pytest.approx(contest.predictors.effect.iloc[-1], rel=0.05)
    (seen,) = (each for each in reports.front_page(contest).tables if each.title.startswith("The predictor values"))
    assert [row[0] for row in seen.rows] == list(contest.predictors.origin[::-1])


def test_a_tie_names_no_winner(run):
    said = answer(run(rate(), model=["ar[name=a]", "ar[name=b]"]))
    assert "“a” and the plain autoregression “b” forecast rate equally and best" in said and "behind" not in said


def test_one_origin_of_annual_data_claims_no_test(run):
    said = answer(run(rate(frequency="Y"), first_origin="2034", model=["ar", "average", "no-change"]))
    assert said.startswith("One year ahead") and "over 1 forecast made in 2034" in said
    assert "too few cases to tell" in said and "chance" not in said and "nan" not in said


def test_seasonal_terms_and_all_exclusions_are_announced(run):
    series = rate(size=64) + np.tile([30, 0, -30, 0], 16)
    page = reports.front_page(run(series, exclude=["1991Q1:1992Q4", "1995Q1"], reading={"transform": "none"}))
    assert "The forecasts have seasonal terms" in page.findings[-1]
    assert "Excluded, so neither trained on nor scored: 1991Q1 to 1992Q4 and 1995Q1." in page.warnings


def test_a_mean_that_an_outlier_carries_is_given_without_it_too(run):
    series = rate(size=64)
    series.iloc[-1] = -200
    results = run(series)
    crps = results.scores.query("rule == 'crps' and approximation == 'mixture'").groupby("target").score.mean()
    (row,) = results.without_outliers.query("rule == 'crps'").itertuples()
    assert "2005Q4" in row.outlier_targets
    assert (row.mean, row.mean_without) == pytest.approx((crps.mean(), crps.drop(row.outlier_targets.split()).mean()))
    assert f"the mean CRPS is {row.mean_without:.3g}" in answer(results)


def test_the_stand_in_says_so_and_tells_the_paper_s_story(run):
    page = reports.front_page(run(None, model="ms-ar", first_origin="2024Q1"))
    assert page.banner.startswith("These are UK data") and "The paper advises the mixture" in page.findings[0]
    assert [section.title for section in page.sections[:2]] == ["The question", "The model and the data"]
    assert [panel.name for panel in page.panels[:2]] == ["scores-logs-h1", "scores-crps-h1"]


def test_many_horizons_do_not_multiply_the_figures(run):
    results = run(rate(size=64), horizons="1-8", first_origin="2003Q3")
    names = [panel.name for panel in reports.front_page(results).panels]
    assert {name.rpartition("-")[2] for name in names} == {"h1", "h8", "skill"}
    assert "forecasts-ar-h5" in results.figures()


@pytest.mark.parametrize("cases", [10, 74, 400])
def test_chance_takes_at_most_one_bar_in_twenty_out_of_the_band(cases):
    low, high = derived.chance_band(cases, 10)
    shares = np.random.default_rng(0).binomial(cases, 0.1, 100_000) / cases
    assert np.mean((shares < low) | (shares > high)) <= 0.05 < np.mean((shares <= low) | (shares >= high))


def test_an_overview_names_the_one_series_that_a_warning_is_about(tmp_path):
    calm, spiked = rate("calm", 48), rate("spiked", 48)
    spiked.iloc[-1] = 500
    page = reports.front_page(study([calm, spiked], tmp_path, model="ar", transform="none"))
    assert any("weigh on the mean scores: spiked." in warning for warning in page.warnings)


def test_a_miss_in_annualised_growth_is_given_as_a_share_of_a_month_s_value(run):
    sales = (1000 * np.exp(rate(size=64, frequency="M").cumsum() / 100)).rename("sales")
    results = run(sales, reading={"transform": "growth"})
    missed = np.log(sales).diff()[results.forecasts.target].to_numpy() - results.forecasts["mean"] / 1200
    assert f"which is about {100 * np.sqrt(np.mean(missed**2)):.1f}% of a month's value" in answer(results)
    assert "add --quantity year-on-year" in answer(results) and "annualised percentage points" in answer(results)
    assert "a bank calls the current month" in reports.front_page(results).subtitle


def test_every_label_of_a_study_follows_its_quantity(run):
    results = run(100 + rate("prices", 64).abs().cumsum(), reading={"transform": "growth"})
    results.series["quantity"] = "year-on-year"
    page = reports.front_page(results)
    assert page.title == "Density forecasts of the year-on-year change in prices"
    assert results.plot(ax=Figure().add_subplot()).get_ylabel() == "Change on a year earlier, %"
    texts = " ".join([page.subtitle, *page.findings, *(each.title + each.caption for each in page.tables)])
    assert "growth" not in texts and "annualised" not in texts and "--quantity" not in texts


def test_the_command_leaves_out_defaults_that_no_model_heeds(run):
    for model in "ar", "ms-ar":
        command = reports.front_page(run("uk-gdp", model=model, first_origin="2024Q1")).command
        assert ("--switch variance" in command) == ("--engine gibbs" in command) == (model == "ms-ar")


def test_with_many_series_folded_figures_are_drawn_only_on_request(tmp_path, monkeypatch):
    monkeypatch.setattr("chaincast.reports.content.pages.MOST_SERIES", 1)
    results = cc.Results.open(study([rate("a", 41), rate("b", 41)], tmp_path, model="ar").folder)
    assert [panel.name for panel in dict(reports.pages(results))["a"].panels] == ["forecasts-ar-h1"]
    assert "scores-logs-h1" in results.figures("a")
