"""The chances of events: against closed forms and the kept paths, and what is refused."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import chaincast as cc
from chaincast.pipelines.study.settings.events import Clause, Event
from tests.pipelines.test_quantities import DRIFT, INDEX, SD, closed_form, walks  # noqa: F401 (a fixture)
from tests.running import QUICK_FLAGS, command, planned, rate, study, tables

KNOWN = INDEX[:"1999Q4"]
WALK = {"transform": "growth", "chains": 4, "draws": 10_000}
ERROR = 4.5 * 0.5 / np.sqrt(40_000)


def chances(results, event, column="probability", model=None):
    rows = results.events[results.events.event == event]
    return (rows[rows.model == model] if model else rows).set_index("period")[column]


@pytest.mark.parametrize("model", ["walk", "published_walk"])
def test_a_random_walk_in_logs_has_its_closed_forms(tmp_path, model):
    bounds = {"value": (-10, 30), "growth": (0, 20), "year-on-year": (-5, 3), "level": KNOWN.iloc[-1] * np.r_[0.9, 1.1]}
    asked = {quantity: f"{low} < {quantity} < {high}" for quantity, (low, high) in bounds.items()}
    results = study(KNOWN, tmp_path, model=model, event=[*asked.values(), "growth < 0"], horizons=7, **WALK)
    for quantity, event in asked.items():
        expected = [np.diff(closed_form(quantity, horizon).cdf(bounds[quantity]))[0] for horizon in range(1, 8)]
        np.testing.assert_allclose(chances(results, event), expected, atol=ERROR)
    rises = stats.norm(DRIFT, SD).sf(0)
    np.testing.assert_allclose(
        chances(results, "growth < 0", "probability_by"), 1 - rises ** np.arange(1, 8), atol=ERROR
    )


@pytest.mark.parametrize("has_fallen", [False, True])
def test_published_periods_count_in_a_run(tmp_path, has_fallen):
    series = KNOWN.mask(KNOWN.index == "1999Q4", KNOWN["1999Q3"] * (0.99 if has_fallen else 1))
    (event,) = asked = ["growth < 0 for 2"]
    results, falls = (
        study(series, tmp_path, model="walk", event=asked, horizons=3, **WALK),
        stats.norm.cdf(0, DRIFT, SD),
    )
    np.testing.assert_allclose(chances(results, event), [falls * has_fallen, falls**2, falls**2], atol=ERROR)
    by_then = falls + (1 - falls) * falls**2 if has_fallen else falls**2 * (2 - falls)
    assert chances(results, event, "probability_by").iloc[-1] == pytest.approx(by_then, abs=ERROR)


def test_chances_are_the_shares_of_the_kept_paths_and_a_pool_s_those_of_all(tmp_path):
    index = 100 * np.exp(rate("index", size=50).cumsum() / 400)  # up to 2002Q2
    index["2001Q4"] = np.nan
    asked = {"transform": "growth", "horizons": "1-6", "chains": 2, "burn_in": 100, "draws": 300}
    events = "index:growth > 1 for 3 and index:level > 0", "calendar-year > 1.5"
    results = study(index, tmp_path, model="ms-ar,smooth,no-change,pool", event=events, **asked)
    kept = {
        model: cc.fit(index, model=model, quiet=True, **asked)["posterior_predictive"]["level"]
        .to_numpy()
        .reshape(-1, 6)
        for model in ("ms-ar", "smooth", "no-change")
    }
    for model, paths in (kept | {"pool": np.vstack(list(kept.values()))}).items():
        fast = 400 * np.diff(np.log(np.hstack([np.tile(index[-2:], (len(paths), 1)), paths]))) > 1
        runs = fast[:, :-2] & fast[:, 1:-1] & fast[:, 2:]
        np.testing.assert_allclose(chances(results, events[0], model=model)[1:], runs.mean(axis=0))
        growth = 100 * (paths[:, 2:].sum(axis=1) / (index[-2:].sum() + paths[:, :2].sum(axis=1)) - 1)
        assert chances(results, events[1], model=model)["2003"] == pytest.approx((growth > 1.5).mean())


def test_a_period_that_rests_on_a_figure_too_old_to_be_drawn_is_left_out_with_a_note(tmp_path):
    results = study(KNOWN.mask(KNOWN.index == "1998Q1"), tmp_path, model="ar", event="level > 0 for 10", horizons=4)
    assert chances(results, "level > 0 for 10").to_dict() == {"2000Q3": 1, "2000Q4": 1}
    assert (
        "no chance of 'level > 0 for 10' for 2000Q1 to 2000Q2" in results.notes.query("kind == 'event'").detail.item()
    )


def test_a_rival_and_its_pool_give_no_chances_and_say_so(tmp_path):
    rival = pd.DataFrame({"round": ["2001Q2"], "horizon": 1, "mean": 1.0, "sd": 1.0})
    results = study(rate(), tmp_path, model="ar,pool", rival=rival, event="level > 0")
    assert set(results.events.model) == {"ar"}
    assert set(results.notes.query("kind == 'event'").model) == {"rival", "pool"}


def test_an_event_is_added_to_a_finished_forecast_and_does_not_linger(tmp_path):
    plain = tables(study(rate(), tmp_path, threshold=0).folder)
    assert len(study(rate(), tmp_path, event="level > 0").events) == 1
    assert plain.items() < tables(tmp_path).items()
    assert study(rate(), tmp_path, threshold=0).events.empty


def test_among_several_series_each_answers_what_it_can(tmp_path):
    data = [rate("balance"), KNOWN.rename("Food and drink")]
    results = study(data, tmp_path, model="ar", event=["growth < 0", "balance:level < 0", "1 < Food and drink:level"])
    assert list(results.events.series) == ["balance", "Food and drink", "Food and drink"]
    assert "balance has no growth rate" in results.notes.query("kind == 'event'").detail.item()


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ("year-on-year > 3", "no year-on-year rate"),
        ("calendar-year > 3", "no calendar year ends by 2001Q3"),
        ("level > 1000 for 3", "a run of 3 cannot be complete by 2001Q3"),
        ("level > -1000 for 99", "a run of 99 cannot be complete"),
        ("gdp:level > 3", "no series gdp. This run has rate, other"),
        ("rate:level > 3 and other:level < 0", "joins several series.*--model var"),
        ("rate:level > 3 and level < 0", "name that of each"),
        (3, "takes a text"),
    ],
)
def test_an_event_that_cannot_be_answered_is_refused_before_any_fit(event, cause):
    with pytest.raises(cc.ChaincastError, match=cause):
        planned([rate(), rate("other", seed=1)], event=event, horizons=2)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("|year-on-yaer > 3", "Did you mean year-on-year"),
        ("level |", "< or >"),
        ("level |= 3", "< or >"),
        ("level > |three", "a number"),
        ("level > 3|,000", "'and', 'for' or the end"),
        ("level > 3 |or level < 1", "'and', 'for' or the end"),
        ("growth < 0 for |0", "periods"),
        ("growth < 0 for |1.5", "periods"),
        ("growth < 0 and |3 < level < 1", "nothing between"),
        ("|1 < level > 3", "nothing between"),
        ("|__import__('os').getpid() > 0", "one of value, level"),
    ],
)
def test_a_mistyped_event_is_shown_where_it_is_wrong_with_an_example(typed, cause):
    text = typed.replace("|", "")
    with pytest.raises(cc.ChaincastError, match=cause) as refusal:
        Event.parsed(text)
    _, shown, pointer, example = str(refusal.value).splitlines()
    assert pointer.index("^") - shown.index(text.strip()) == min(typed.index("|"), len(text.strip()))
    assert "'growth < 0 for 2'" in example


@pytest.mark.parametrize("text", ["-1.5 <= level < 3 for 2", "3% > Level ≥ −1.5% FOR 2", "3>level>=-15e-1 for 2"])
def test_an_event_may_be_spelt_in_several_ways(text):
    (clause,) = Event.parsed(text).clauses
    assert clause in [Clause(None, "level", (("<", 3), (">=", -1.5))[::step], 2) for step in (1, -1)]


@given(
    st.lists(st.sampled_from(["level", "a:", "<", ">=", "1", "-2.5", "for", "and", "%", " ", "\n", "é"])).map("".join)
)
def test_any_text_is_an_event_or_is_refused(text):
    try:
        assert all(clause.bounds for clause in Event.parsed(text).clauses)
    except cc.ChaincastError as refusal:
        assert str(refusal).startswith("--event")


@pytest.mark.slow
def test_events_from_a_file_are_shown_and_drawn_until_dropped_and_a_second_threshold_is_mentioned(tmp_path, capsys):
    rate().to_csv(tmp_path / "rate.csv")
    (tmp_path / "run.toml").write_text('data = "rate.csv"\nmodel = "ar"\nevent = ["level > 1", "level < 0 for 2"]\n')
    flags = "--config", tmp_path / "run.toml", "--threshold", 1, "--threshold", 3, "--out", tmp_path / "out"
    assert command("forecast", *flags, *QUICK_FLAGS) == 0
    said = " ".join(" ".join(capsys.readouterr()).split())
    assert "nly the last --threshold counts, which is 3" in said
    assert "The chance of “level < 0 for 2”" in said
    assert list((tmp_path / "out").glob("*/event*"))
    assert command("forecast", "--data", tmp_path / "rate.csv", "--model", "ar", *flags[4:], *QUICK_FLAGS) == 0
    assert not list((tmp_path / "out").glob("*/event*")) and list((tmp_path / "out/figures").iterdir())
