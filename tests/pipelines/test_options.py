"""Options in brackets, ranges, `--quick`, `--start` and `--exclude`: the same in Python, TOML and the command line."""

import shlex

import numpy as np
import pytest

import chaincast as cc
from chaincast.pipelines import brackets
from chaincast.pipelines.study.settings.models import ModelSet
from chaincast.pipelines.study.settings.options import ModelOptions, SamplerSettings
from chaincast.pipelines.study.settings.tasks import StudyTask
from chaincast.reports.content import provenance
from tests.running import QUICK, QUICK_FLAGS, command, planned, rate, study, tables

KEYS = ["column", "where", "name", "refresh", "date_order"]


@pytest.mark.parametrize(
    ("text", "name", "options"),
    [
        ("a.csv", "a.csv", {}),
        ("a[1].csv", "a[1].csv", {}),
        ("a[1].csv[name=x]", "a[1].csv", {"name": "x"}),
        ("a[column=Index, all items,date-order = dmy]", "a", {"column": ("Index, all items",), "date_order": "dmy"}),
        ("a[where=geo=FR+unit=I15,where=x=1,refresh]", "a", {"where": ("geo=FR", "unit=I15", "x=1"), "refresh": True}),
        ("a[column='C+I'+Moody's,name=\"a,b=c\"]", "a", {"column": ("C+I", "Moody's"), "name": "a,b=c"}),
        ("a[column=GDP [bn]]", "a", {"column": ("GDP [bn]",)}),
    ],
)
def test_a_source_is_split_from_its_options(text, name, options):
    assert brackets.parse_source(text, KEYS) == brackets.Bracketed(name, options)


def test_a_path_that_exists_wins_over_the_syntax(tmp_path):
    path = tmp_path / "rate[name=x]"
    rate().to_csv(path)
    assert planned(str(path)).name == "rate" and planned(f"{path}[name=mine]").name == "mine"


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"model": "ar[lgas=2]"}, r"ar\[lgas=2\]: there is no option 'lgas'. Did you mean lags\?"),
        ({"model": "ar[burnin=2]"}, "Did you mean burn-in"),
        ({"model": "robost[lags=2]"}, "Did you mean robust"),
        ({"model": "ar[lags=2"}, "closing bracket"),
        ({"model": "ar[lags]"}, "lags needs a value"),
        ({"model": "ar[lags=1,lags=2]"}, "given twice"),
        ({"model": "ar[lags=two]"}, "--lags must be a whole number"),
        ({"model": "ar[switch=both]"}, "ar has no use for switch"),
        ({"model": "ar[name=x],ms-ar[name=x]"}, "two forecasters are called x"),
        ({"model": "ar[engine=pymc]"}, "has no model ar"),
        ({"data": "uk-gdp[colum=x]"}, "Did you mean column"),
        ({"horizons": "4-2"}, "ends before it begins"),
        ({"horizons": "0-2"}, "at least 1"),
        ({"seasonal": "maybe"}, "auto, yes, no"),
        ({"exclude": "1995Q2:1995Q1"}, "ends before it begins"),
        ({"exclude": "1995-01:1995-03"}, "like 2020Q1:2020Q2"),
        ({"start": "2030Q1"}, "leave no value"),
    ],
)
def test_a_mistake_is_named(asked, message):
    with pytest.raises(cc.ChaincastError, match=message):
        planned(**{"data": rate()} | asked)


def test_brackets_win_over_flags_and_those_over_quick_and_the_defaults():
    typed = "ms-ar,robust,ar[lags=0,draws=50,name=mean],ms-ar[engine=pymc]"
    models = ModelSet.checked(typed, ModelOptions.among({"quick": True, "burn_in": 700})).models
    assert [(model.label, model.lags, model.sampler) for model in models] == [
        ("ms-ar", 1, SamplerSettings(16, 700, 4_000)),
        ("robust", 4, SamplerSettings(16, 700, 4_000)),
        ("mean", 0, SamplerSettings(16, 700, 50)),
        ("ms-ar[engine=pymc]", 1, SamplerSettings(4, 700, 1_000)),
    ]
    assert StudyTask.checked(["1-3,12", 6], ()).horizons == (1, 2, 3, 6, 12)


def test_a_model_with_its_own_options_scores_as_under_those_flags(tmp_path):
    own = "ar[lags=0,chains=3,draws=200,seed=4,start=1992Q1,exclude=1995Q1:1995Q3+1997,name=own]"
    both = study(rate(), tmp_path / "both", model=["ms-ar", own])
    flags = {"lags": 0, "chains": 3, "draws": 200, "seed": 4, "start": "1992Q1", "exclude": ["1995Q1:1995Q3", 1997]}
    alone = study(rate(), tmp_path / "alone", model="ar", first_origin="2000Q1", **flags)
    assert both.scores.query("model == 'own'").score.tolist() == alone.scores.score.tolist()
    assert both.forecasts.groupby("model").observations.min().to_dict() == {"ms-ar": 40, "own": 40 - 8 - 3 - 4}
    assert set(both.standings.model) == {"ms-ar", "own"} and (both.comparison.mc_error > 0).all()


def test_excluded_values_reach_no_forecast_and_no_score_and_are_listed(tmp_path):
    series, asked = (
        rate(size=50),
        {"model": "ar", "exclude": "2000Q3:2000Q4", "start": "1991", "first_origin": "2000Q1"},
    )
    spoilt = series.mask((series.index < "1991Q1") | series.index.isin(series["2000Q3":"2000Q4"].index), -99.0)
    clean, other = (
        study(each, tmp_path / str(n), reading={"transform": "none"}, **asked)
        for n, each in enumerate((series, spoilt))
    )
    assert tables(clean.folder) == tables(other.folder)
    assert not {"2000Q3", "2000Q4"} & set(clean.scores.target)
    assert clean.notes.query("kind == 'excluded'").target.tolist() == ["2000Q3", "2000Q4"]
    skipped = clean.notes.query("kind == 'skipped'")
    assert skipped.origin.tolist() == ["2000Q4", "2001Q1"] and skipped.detail.str.endswith("is excluded").all()


def test_an_origin_that_lacks_one_model_s_lags_is_skipped_for_that_model_alone(tmp_path):
    results = study(rate(size=50), tmp_path, model="ar,ar[lags=3]", exclude="2000Q3", first_origin="2000Q1")
    skipped = results.notes.query("kind == 'skipped'")
    assert list(zip(skipped.model, skipped.origin, strict=True)) == [
        ("", "2000Q4"),
        ("ar[lags=3]", "2001Q1"),
        ("ar[lags=3]", "2001Q2"),
    ]
    assert results.failures.empty


def test_toml_and_the_recorded_command_ask_for_the_same_as_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("chaincast.api.studies.published", lambda results, *_: results)
    monkeypatch.setattr("chaincast.cli._present", lambda results: None)
    rate().to_csv("rate.csv")
    asked = {"model": ["robust", "ar[lags=0]"], "horizons": "1-2", "exclude": ["1993Q1:1993Q2"], "seasonal": "yes"}
    python = study("rate.csv[name=R,start=1990Q3]", "python", first_origin="2000Q4", **asked)
    lines = ['data = "rate.csv[name=R,start=1990Q3]"', *(f"{key} = {value!r}" for key, value in asked.items())]
    (tmp_path / "run.toml").write_text("\n".join(lines))
    assert (
        command("study", "--config", "run.toml", "--first-origin", "2000Q4", "--quick", *QUICK_FLAGS, "--out", "toml")
        == 0
    )
    assert command(*shlex.split(" ".join(provenance.command(python)))[1:], "--out", "again") == 0
    assert tables(python.folder) == tables(tmp_path / "toml") == tables(tmp_path / "again")
    assert python.forecasters.lags.tolist() == [4, 0]


def test_a_unit_s_key_holds_what_it_depends_on_and_nothing_else():
    def key(model="ar", **changes):
        return planned(rate(), model=model, **changes).fits[-1].key

    assert key() == key("ar[name=other]") == key("ms-ar,ar", switch="both") == key(first_origin="2000Q4", seasonal="no")
    assert key("average") == key("average", burn_in=1, prior="paper", lags=3)
    changes = [{"lags": 2}, {"prior": "paper"}, {"seed": 1}, {"seasonal": "yes"}, {"start": "1991"}, {"burn_in": 5}]
    changes += [{"chains": 3}, {"draws": 9}, {"horizons": "1,2"}, {"rule": "quantile_0.1"}, {"predictor": rate(seed=1)}]
    assert len({key(), key("ar-sv"), key("robust", lags=1), *(key(**each) for each in changes)}) == 3 + len(changes)


def test_seasons_are_decided_on_each_training_sample_and_announced(tmp_path, capsys):
    series = rate(size=130) + 12 * np.resize([1, 0, -1, 0], 130) * (np.arange(130) >= 70)
    results = study(
        series, tmp_path, model="ar,ar[seasonal=no,name=plain]", first_origin="2007Q1", last_origin="2022Q1", draws=50
    )
    used = results.seasons.query("model == 'ar'").set_index("origin").seasonal
    assert not used["2007Q1"] and used["2022Q1"] and not results.seasons.query("model == 'plain'").seasonal.any()
    notices = " ".join(results.run.data[0].notices)
    assert f"seasonal at {used.sum()} of 61 origins" in notices and "plain: The series is seasonal" in notices
    crps = results.skill.set_index("model").crps
    assert crps["ar"] < crps["plain"] and results.comparison.query("rule == 'crps'").p_value.item() < 0.01
    assert "season3" in cc.fit(series, **QUICK)["posterior"] and "seasonal terms are used" in capsys.readouterr().err


def test_uk_gdp_is_not_seasonal_at_any_origin():
    assert [each.used for each in planned("uk-gdp").seasons] == [False] * 88


def test_the_paper_s_prior_on_another_scale_gets_a_notice():
    assert "may overrule the data" in " ".join(planned(1_000 * rate(), prior="paper").provenance.notices)
    assert "overrule" not in " ".join(planned(rate(), prior="paper").provenance.notices)
