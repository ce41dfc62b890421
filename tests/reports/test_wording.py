"""Numbers show no more digits than they have, and sentences are true of their tables."""

import numpy as np
import pandas as pd
import pytest

from chaincast.pipelines.derived import level_with_best
from chaincast.reports import wording
from chaincast.reports.charts import drawing
from chaincast.reports.content import approximations, cautions
from chaincast.reports.content.records import records


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (2.181634, 0.00031, "2.1816 ± 0.0003"),
        (2.181634, 0.096, "2.2 ± 0.1"),
        (-1234.5, 27, "−1,230 ± 30"),
        (0.0004, 0.02, "0.00 ± 0.02"),
        (2.181634, np.nan, "2.18"),
        (3.14159e-9, 2e-11, "3.14e−09 ± 2e−11"),
        (np.inf, np.nan, "infinite"),
        (np.nan, np.nan, "missing"),
    ],
)
def test_digits_stop_at_the_monte_carlo_error(value, error, text):
    assert wording.with_error(value, error) == text


def summary(error, **means):
    return pd.DataFrame({"approximation": list(means), "mean": list(means.values()), "rule": "crps", "mc_error": error})


def verdict(rows, chains):
    rows = rows.assign(model="ar", horizon=1, draws=1000)
    return approximations.verdict(records(rows.assign(level_with_best=level_with_best(rows, chains))))


def test_the_verdict_follows_the_numbers_when_the_mixture_does_not_win():
    assert (
        verdict(summary(0.001, mixture=1.25, gaussian=1.2), 16)
        == "Under the CRPS, the Gaussian scores best, ahead of the mixture by 0.050."
    )
    assert (
        verdict(summary(0.02, mixture=1.25, gaussian=1.2), 16)
        == "Under the CRPS, the Gaussian and the mixture are level within Monte Carlo error."
    )
    assert "best" not in verdict(summary(np.nan, mixture=1.25, gaussian=1.2), 16)


def test_two_chains_need_a_far_wider_gap_to_name_a_winner():
    rows = summary(0.005, mixture=1.25, gaussian=1.2)
    assert "scores best" in verdict(rows, 16) and "level" in verdict(rows, 2)


def test_one_outlier_does_not_set_an_axis():
    low, high = drawing.usual_range([*np.linspace(-2, 5, 60), -88.0, np.nan])
    assert -3 < low < -2 and 5 < high < 6


def test_a_forecast_names_the_periods_that_a_rival_lacks():
    rows = [("gdp", "poll", "2025Q1", target, "absent", "it has none") for target in ("2025Q3", "2025Q4")]
    notes = pd.DataFrame(rows, columns=["series", "model", "origin", "target", "kind", "detail"])
    assert list(cautions.warnings(notes, {}, dated=False)) == ["Poll is left out for 2025Q3 to 2025Q4: it has none."]


def test_a_note_of_any_kind_becomes_a_warning_in_its_own_words():
    rows = [("gdp", "", origin, "", "new", "2001Q1 is missing") for origin in ("2001Q3", "2001Q2")]
    notes = pd.DataFrame(rows, columns=["series", "model", "origin", "target", "kind", "detail"])
    assert list(cautions.warnings(notes, {})) == ["2001Q2 and 2001Q3: 2001Q1 is missing."]
    assert list(cautions.warnings(notes, {}, dated=False)) == ["2001Q1 is missing."]
    assert list(cautions.warnings(notes, {}, several=True)) == ["gdp: 2001Q1 is missing."]
    assert len(cautions.listed(notes)[0].rows) == 2


def test_a_study_says_at_which_horizons_a_rival_is_absent():
    cases = [("2025Q1", "2025Q2"), ("2025Q2", "2025Q2"), ("2025Q2", "2025Q3")]
    rows = [("gdp", "poll", *case, "absent", "it has none") for case in cases]
    notes = pd.DataFrame(rows, columns=["series", "model", "origin", "target", "kind", "detail"])
    (warning,) = cautions.warnings(notes, {})
    assert warning == "Poll is left out at 2025Q2 (horizon 1) and 2025Q1 to 2025Q2 (horizon 2): it has none."


def test_an_overview_says_at_which_origin_a_model_was_in_doubt():
    row = "gdp", "ar", "2020Q3", "", "shift", "the newest values lie far out"
    notes = pd.DataFrame([row], columns=["series", "model", "origin", "target", "kind", "detail"])
    assert list(cautions.warnings(notes, {}, several=True)) == ["Ar, gdp, 2020Q3: the newest values lie far out."]


def test_a_number_that_rounds_up_to_a_power_of_ten_gains_no_digit():
    assert [wording.number(value, digits=2) for value in (0.0999, -9.97, 0.094)] == ["0.10", "−10", "0.094"]
