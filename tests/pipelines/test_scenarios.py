"""Scenarios: against the closed forms of a known VAR and against rejection sampling; and each way to get one wrong."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from chaincast.errors import ChaincastError
from chaincast.models import MODELS, Model
from chaincast.pipelines.study.fit.gaps import simulate_all
from chaincast.pipelines.study.fit.scenarios import impose
from tests.models import known_var
from tests.models.known_var import NAMES
from tests.pipelines.test_joint import FRAME, PLAIN, VALUES, columns, known_models  # noqa: F401
from tests.running import planned, study, tables

INDEX = (100 * np.exp(FRAME.a.cumsum() / 400)).rename("index")  # to 2014Q4
QUANTILES = ["q05", "q25", "q50", "q75", "q95"]
FORECAST = {"threshold": 0, "horizons": "1-4"}


def scenario(*rows):
    filled = [(*row, None)[:5] for row in rows]
    return pd.DataFrame(filled, columns=["series", "period", "quantity", "value", "sd"])


def imposed(data, rows, draws=20_000, **typed):
    """The baseline's simulations, and those under the scenario."""
    fit = planned(data, scenario=scenario(*rows), chains=1, draws=draws, **FORECAST | typed).fits[0]
    baseline = simulate_all(fit)
    return baseline, impose(fit.scenarios[0].conditions, baseline).simulations


def stacked(simulations, horizons=(1, 2, 3, 4)):
    return np.array([simulations[name].paths("value", horizon)[0] for horizon in horizons for name in NAMES])


@pytest.mark.parametrize(
    "places",
    [[0], [2], [1, 4, 7, 10], [11, 0], ["year of b", 2]],
    ids=["forwards", "backwards", "a path", "the far end", "a calendar year"],
)
def test_paths_under_fixed_figures_have_the_closed_form(places):
    mean, covariance = known_var.closed_form(VALUES, steps=4)
    rows = np.array([np.eye(12)[each] if isinstance(each, int) else np.tile([0, 0.25, 0], 4) for each in places])
    values = rows @ mean + 1.5
    typed = [
        (NAMES[each % 3], f"2015Q{each // 3 + 1}", "level", value)
        if isinstance(each, int)
        else ("b", "2015", None, value)
        for each, value in zip(places, values, strict=True)
    ]
    paths = stacked(imposed(columns(FRAME), typed, model="known", **PLAIN)[1])
    wanted_mean, wanted_covariance = known_var.given(mean, covariance, rows, values)
    error = np.sqrt(np.diag(covariance) / paths.shape[1])
    np.testing.assert_allclose(rows @ paths - values[:, None], 0, atol=1e-4)
    assert (np.abs(paths.mean(axis=1) - wanted_mean) < 4 * error).all()
    assert (np.abs(np.cov(paths) - wanted_covariance) < 6 * np.sqrt(paths.shape[1]) * np.outer(error, error)).all()


def test_a_scenario_comes_on_top_of_what_a_further_series_has_published():
    data = [FRAME.a[:-1], FRAME.b, FRAME.c[:-1]]
    under = imposed(data, [("c", "2014Q4", "level", 5.0)], model="known", **PLAIN)[1]
    mean, covariance = known_var.given(*known_var.closed_form(VALUES[:59], 1), np.eye(3)[1:], [VALUES[59, 1], 5.0])
    assert (
        stats.kstest(under["a"].paths("value", 1)[0], stats.norm(mean[0], covariance[0, 0] ** 0.5).cdf).pvalue > 0.001
    )


@pytest.mark.parametrize("model", ["known", "heavy"])
def test_each_figure_with_an_sd_gets_just_that_law(model):
    rows = [("b", "2015Q1", "level", 6, 0.2), ("b", "2015Q2", "level", 2, 3.0), ("a", "2015Q2", "level", 1)]
    under = imposed(columns(FRAME), rows, model=model, **PLAIN)[1]
    for horizon, law in ((1, (6, 0.2)), (2, (2, 3.0))):
        assert stats.kstest(under["b"].paths("level", horizon)[0], stats.norm(*law).cdf).pvalue > 0.001
    assert (under["a"].paths("level", 2) == 1).all()


def test_figures_with_the_baseline_s_own_means_and_sds_change_nothing():
    mean, covariance = known_var.closed_form(VALUES, steps=4)
    rows = [("b", f"2015Q{k // 3 + 1}", "level", mean[k], covariance[k, k] ** 0.5) for k in (1, 4, 7)]
    baseline, under = imposed(columns(FRAME), rows, draws=100, model="known", **PLAIN)
    np.testing.assert_allclose(stacked(under), stacked(baseline), atol=1e-6)


@pytest.mark.slow
def test_under_heavy_tails_and_moving_variances_paths_match_rejection_sampling():
    """Each draw of the variances is tried with new errors until its path comes near the condition."""
    generator, size = np.random.default_rng(2), 6_000
    value = known_var.closed_form(VALUES, steps=2)[0][4] + 1.5
    moves = known_var.STEP_VARIANCE**0.5 * generator.standard_normal((2, 3, size)).cumsum(axis=0)
    sds = known_var.SDS[:, None] * np.exp(moves / 2) * np.sqrt(5 / generator.chisquare(5, moves.shape))
    paths, waiting = np.empty(sds.shape), np.arange(size)
    while waiting.size:
        trying = np.resize(waiting, 3 * size)
        tried = known_var.continued(VALUES, sds[..., trying] * generator.standard_normal((2, 3, len(trying))))
        is_near = np.abs(tried[1, 1] - value) < 0.05
        paths[..., trying[is_near]], waiting = tried[..., is_near], np.setdiff1d(waiting, trying[is_near])
    under = imposed(columns(FRAME), [("b", "2015Q2", "level", value)], model="heavy", **PLAIN)[1]
    for place in (0, 1, 2, 3, 5):
        assert stats.ks_2samp(stacked(under, (1, 2))[place], paths.reshape(6, -1)[place]).pvalue > 0.001


@pytest.mark.slow
def test_a_calendar_year_in_logs_matches_rejection_sampling():
    sums = pd.concat([pd.DataFrame(0.0, FRAME.index[:1] - 1, NAMES), FRAME.cumsum()])
    data, typed = columns(100 * np.exp(sums / 400)), {"model": "known", "transform": "growth", "seasonal": "no"}
    under = imposed(data, [("a", "2015", None, 4.0)], **typed)[1]
    errors = known_var.SDS[:, None] * np.random.default_rng(3).standard_normal((4, 3, 300_000))
    paths = known_var.continued(VALUES, errors)
    levels = data[0].iloc[-1] * np.exp(paths[:, 0].cumsum(axis=0) / 400)
    kept = paths[..., np.abs(100 * (levels.sum(axis=0) / data[0][-4:].sum() - 1) - 4.0) < 0.03].reshape(12, -1)
    assert kept.shape[1] > 2_000 and (under["a"].paths("calendar-year", 4) == 4).all()
    assert min(stats.ks_2samp(*pair).pvalue for pair in zip(stacked(under), kept, strict=True)) > 0.001 / 12


@pytest.mark.parametrize(
    "model",
    [
        "robust",
        "smooth",
        *(pytest.param(each, marks=pytest.mark.slow) for each in ("ms-ar", "auto", "no-change", "average")),
    ],
)
def test_every_model_meets_every_quantity(tmp_path, model):
    rows = [
        (None, "2015Q1", "growth", 1.0),
        (None, "2015Q3", "level", round(1.02 * INDEX.iloc[-1], 2)),
        (None, "2016Q2", "year-on-year", 2.5),
        (None, "2016", None, 2.0),
    ]
    typed = {"threshold": 0, "horizons": "1-8", "transform": "growth", "event": "year-on-year > 2.5"}
    results = study(INDEX.mask(INDEX.index == "2014Q3"), tmp_path, model=model, scenario=scenario(*rows), **typed)
    under = results.scenarios.set_index(["quantity", "period"])
    for (_, period, _, value), quantity in zip(rows, ["value", "level", "year-on-year", "calendar-year"], strict=True):
        np.testing.assert_allclose(under.loc[(quantity, period), QUANTILES].astype(float), value, rtol=1e-6)
    assert set(results.scenarios.model) == set(results.conditions.model) == {model}
    assert results.events.query("scenario == 'scenario' and period == '2016Q2'").probability.item() == 0


def test_adding_a_scenario_keeps_the_folder_and_the_baseline_and_dropping_it_leaves_no_rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "up.csv").write_text("Series;Date;Value\nA;2015-03-31;5,5\n")
    typed = {"model": ["var[lags=1]", "ar", "pool"], "event": "b:level > 4", "horizons": "1,3", "threshold": 0, **PLAIN}
    first = study(columns(FRAME), None, **typed)
    before = tables(first.folder)
    results = study(columns(FRAME), None, scenario="up.csv[name=high]", **typed)
    after = tables(results.folder)
    assert results.folder == first.folder
    assert {name for name in before if before[name] != after[name]} <= {"events.csv", "notes.csv"}
    assert after["events.csv"].startswith(before["events.csv"])

    medians = results.scenarios.query("series == 'b' and quantity == 'level'").set_index(["model", "period"]).q50
    baseline = results.implied.query("series == 'b' and quantity == 'level'").set_index(["model", "period"]).q50
    assert medians["ar"].equals(baseline["ar"])
    assert baseline["pool", "2015Q1"] < medians["pool", "2015Q1"] < medians["var[lags=1]", "2015Q1"]
    pits = results.conditions.set_index("model").pit
    assert pits["pool"] == pytest.approx(pits[["var[lags=1]", "ar"]].mean())
    assert study(columns(FRAME), None, **typed).scenarios.empty


@pytest.mark.parametrize(
    ("distances", "least", "most"),
    [
        ({0: 1.0}, 0.30, 0.33),  # the normal law's two tails hold 0.317
        ({0: 3.0} | dict.fromkeys(range(1, 12), 0.0), 0, 13 * 2 * stats.norm.sf(3)),
        ({0: 2.0, 1: -2.0}, 0, 0.005),  # neither is rare, but these series move together
    ],
    ids=["one figure", "one far figure among many", "an odd pair"],
)
def test_how_unusual_a_path_is_is_measured_and_a_far_one_gets_a_warning(tmp_path, distances, least, most):
    mean, covariance = known_var.closed_form(VALUES, steps=4)
    values = {k: mean[k] + distance * covariance[k, k] ** 0.5 for k, distance in distances.items()}
    rows = scenario(*((NAMES[k % 3], f"2015Q{k // 3 + 1}", "level", value) for k, value in values.items()))
    results = study(columns(FRAME), tmp_path, model="known", scenario=rows, draws=10_000, **FORECAST, **PLAIN)
    (p_value,) = set(results.conditions.path_p_value)
    assert least <= p_value < most
    assert results.conditions.pit.iloc[0] == pytest.approx(stats.norm.cdf(distances[0]), abs=0.01)
    assert results.notes.detail.str.contains("far outside").any() == (p_value < 0.01)


def test_a_pool_s_chance_of_a_path_is_the_mean_of_its_members_whether_they_are_joint_or_not(tmp_path):
    mean, covariance = known_var.closed_form(VALUES, steps=4)
    rows = scenario(*((NAMES[k], "2015Q1", "level", mean[k] + covariance[k, k] ** 0.5) for k in (0, 1)))
    results = study(columns(FRAME), tmp_path, model="known,ar,pool", scenario=rows, **FORECAST, **PLAIN)
    chances = results.conditions.groupby("model").path_p_value.first()
    assert chances["pool"] == pytest.approx((chances["known"] + chances["ar"]) / 2)


def margins_only(series, request):
    return replace(MODELS["average"].fit("gibbs", series, request), paths=None, law=None)


def paths_only(series, request):
    return replace(MODELS["no-change"].fit("gibbs", series, request), law=None)


def test_a_model_without_paths_and_its_pool_are_left_out_with_the_cause(tmp_path, monkeypatch):
    for name in ("margins_only", "paths_only"):
        monkeypatch.setitem(MODELS, name, Model(name, {"gibbs": f"{__name__}:{name}"}))
    named = {"mine": scenario(("a", "2015Q2", "level", 4))}
    results = study(columns(FRAME), tmp_path, model="margins_only,paths_only,pool", scenario=named, **FORECAST, **PLAIN)
    own = results.scenarios.query("series == 'a' and period == '2015Q2'")
    assert set(own.model) == {"paths_only"} and (own.q05 == 4).all()
    apart, refused = results.notes.query("kind == 'scenario'").detail
    assert "“mine” moves only the series that it sets" in apart and refused.endswith("it gives no joint paths")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("indx", "2015Q1", "level", 1)], "row 2: there is no series indx to forecast. Did you mean index"),
        ([(None, "2015Q1", "level", 1)], "row 2: it names no series"),
        ([("b", "2015Q1", "level", 1), ("b", "2014Q4", "level", 1)], "row 3: 2014Q4 lies in the past"),
        ([("b", "2016Q2", "level", 1)], "row 2: 2016Q2 lies beyond the horizons.* --horizons 1-6"),
        ([("b", "2016", None, 1)], "row 2: 2016 lies beyond the horizons.* --horizons 1-8"),
        ([("b", "2015", "level", 1)], "row 2: b is quarterly, and has no level for 2015"),
        ([("b", "2015Q1", "levl", 1)], "row 2: levl is no quantity. Did you mean level"),
        ([("c", "2015Q1", "growth", 1)], "row 2: c has no growth rate"),
        ([("index", "2015Q1", "level", -1)], "row 2: index is positive"),
        ([("index", "2015Q1", "level", 100, 50)], "row 2: .* by 3 times its sd"),
        ([("b", "2015Q1", "level", 1), ("b", "2015Q1", "value", 2)], "row 3 contradicts row 2, .* at 1"),
        ([("b", "2015Q1", "level", 1, 0.5), ("b", "2015Q1", "level", 1)], "row 2 contradicts row 3"),
        (
            [*(("index", f"2015Q{k}", "growth", 0) for k in range(1, 5)), ("index", "2015Q4", "year-on-year", 3)],
            "row 6 contradicts rows 2, 3, 4, 5, .* at 0",
        ),
        (
            [("index", "2015Q1", "level", 900), ("index", "2015", "calendar-year", 0)],
            "no path of possible levels .* row 3",
        ),
    ],
)
def test_a_faulty_row_is_named_before_any_fit(rows, message):
    """The headings are row 1, as in a spreadsheet."""
    data = [INDEX, FRAME.b, FRAME.c - 5]
    with pytest.raises(ChaincastError, match=f"--scenario scenario: {message}"):
        planned(data, scenario=scenario(*rows), **FORECAST)


def test_a_row_that_the_others_imply_does_no_harm():
    rows = [("b", "2015Q1", "level", 1.5), ("b", "2015Q1", "level", 1.5)]
    assert len(planned(FRAME.b, scenario=scenario(*rows), **FORECAST).fits[0].scenarios[0].conditions) == 1


def test_paths_that_reach_the_floor_of_the_levels_still_meet_a_scenario(tmp_path):
    wild = (20 + 3 * FRAME.c.cumsum().diff(2).abs()).dropna().rename("wild")
    rows = scenario((None, "2016", None, -40))
    typed = {"model": "smooth", "transform": "growth", "horizons": "1-8", "threshold": 0, "draws": 1_000}
    under = study(wild, tmp_path, scenario=rows, **typed).scenarios
    np.testing.assert_allclose(under.query("period == '2016'")[QUANTILES], [[-40] * 5])
