"""Resuming, refusing and overwriting; and folders of other versions."""

import json
import shutil
from pathlib import Path

import pytest

import chaincast as cc
from chaincast.pipelines.storage.folder import reopen
from chaincast.pipelines.study import run
from tests.data.samples import triangle
from tests.running import everything, rate, study, tables

SAMPLES = Path(__file__).parent / "format-1"


@pytest.fixture
def computed(monkeypatch):
    """The origins that are actually fitted."""
    origins, attempt = [], run.attempt
    monkeypatch.setattr(run, "attempt", lambda unit: origins.append(str(unit[0].origin.period)) or attempt(unit))
    return origins


@pytest.fixture
def finished(tmp_path):
    return study(rate(), tmp_path / "out", model="ar").folder


def test_the_same_command_computes_nothing_and_gives_the_same_tables(finished, computed):
    before = tables(finished)
    assert study(rate(), finished, model="ar").run.reused_origins == 5
    assert computed == [] and tables(finished) == before


@pytest.mark.parametrize(
    "damage", [lambda text: text[:100], lambda text: "", lambda text: "[1]", lambda text: text.replace("1", "2", 20)]
)
def test_a_damaged_unit_is_computed_again(finished, computed, damage):
    before, unit = tables(finished), min((finished / "units").iterdir())
    unit.write_text(damage(unit.read_text()))
    assert study(rate(), finished, model="ar").run.reused_origins == 4
    assert len(computed) == 1 and tables(finished) == before


def test_one_unit_s_file_is_never_taken_for_another_s(finished, computed):
    shutil.copy(*sorted((finished / "units").iterdir())[:2])
    assert study(rate(), finished, model="ar").run.reused_origins == 4


def test_a_new_vintage_costs_only_its_own_origin(tmp_path, computed):
    matrix, settings = triangle(), {"model": "ar", "first_origin": "1999Q1"}
    earlier = study(matrix.iloc[:-1, :-1], tmp_path / "out", **settings).forecasts
    computed.clear()
    later = study(matrix, tmp_path / "out", **settings)
    assert computed == sorted(set(later.forecasts.origin) - set(earlier.origin)) and len(computed) == 1
    assert tables(later.folder) == tables(study(matrix, tmp_path / "fresh", **settings).folder)


@pytest.mark.parametrize(
    ("data", "changes", "cause"),
    [
        (rate(), {"seed": 1}, "seed 0, not 1"),
        (rate(), {"threshold": 0}, "chaincast study"),
        (rate("other"), {}, "other data"),
        (rate().where(rate().index != "1991Q1", 0.0), {}, "changed .rate: origin 2000Q1"),
        (rate().where(rate().index != "2001Q1", 0.0), {}, "changed .rate: outcome 2001Q1"),
        (rate().head(43), {}, "changed"),
    ],
)
def test_other_settings_or_data_are_refused_and_nothing_is_touched(finished, data, changes, cause):
    before = everything(finished)
    with pytest.raises(cc.ChaincastError, match=f"{cause}.*--overwrite"):
        study(data, finished, model="ar", **changes)
    assert everything(finished) == before


def test_overwriting_removes_what_chaincast_wrote_and_nothing_else(finished, tmp_path):
    cc.report(finished)
    own = dict.fromkeys(("notes.txt", "figures/mine.png", "units/mine.json"), b"mine")
    for name, content in own.items():
        (finished / name).write_bytes(content)
    (tmp_path / "outside.txt").write_text("mine")
    manifest = json.loads((finished / "run.json").read_text())
    (finished / "run.json").write_text(json.dumps(manifest | {"files": [*manifest["files"], "../outside.txt"]}))
    study(rate(), finished, model="ar", threshold=0, overwrite=True)
    assert everything(finished) == own | everything(study(rate(), tmp_path / "fresh", model="ar", threshold=0).folder)
    assert (tmp_path / "outside.txt").exists()


def test_a_run_that_fits_nothing_leaves_things_as_they_were_even_under_overwrite(finished, tmp_path):
    before = everything(finished)
    for folder in (finished, tmp_path / "new" / "deeper"):
        with pytest.raises(cc.ChaincastError, match="constant"):
            study(rate() * 0 + 1, folder, overwrite=True)
    assert everything(finished) == before and not (tmp_path / "new").exists()


@pytest.mark.parametrize("name", ["scores.csv", "report.html", "run.json"])
def test_someone_else_s_file_is_never_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(cc.ChaincastError, match="not written by chaincast"):
        study(rate(), tmp_path, overwrite=True)
    assert everything(tmp_path) == {name: b"mine"}


def test_two_runs_cannot_write_one_folder(finished):
    with reopen(finished), pytest.raises(cc.ChaincastError, match="another run"):
        study(rate(), finished, model="ar")


def test_without_out_each_set_of_settings_and_data_gets_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = (rate(), 0), (rate(), 1), (rate(seed=1), 0), (rate(), 0)
    first, reseeded, other_data, again = (study(data, None, model="ar", seed=seed).folder for data, seed in runs)
    assert len({first, reseeded, other_data}) == 3 and again == first and first.parent == Path("results")


@pytest.mark.parametrize("command", ["study", "forecast", "score", "simulate"])
def test_a_folder_of_format_1_opens_whole(command, tmp_path):
    folder = Path(shutil.copytree(SAMPLES / command, tmp_path / command))
    before, results = tables(folder), cc.report(folder)
    assert {f"{name}.csv" for name in results.tables} == set(before)
    for name in results.tables:
        assert len(getattr(results, name)) == before[f"{name}.csv"].count(b"\n") - 1
    assert tables(folder) == before and "<figure>" in results.report.read_text() and "<table" in results._repr_html_()
    assert "changed after the run" not in results.report.read_text()


def rewrite(path, change):
    path.write_bytes(change(path.read_bytes()))


@pytest.mark.parametrize(
    "change",
    [
        lambda content: content.replace(b",", b";"),
        lambda content: content.replace(b"approximation", b"method"),
        lambda content: content.replace(b"mixture", b"MP"),
        lambda content: content.replace(b",300,", b",#N/A,"),
        lambda content: content.decode().encode("utf-16"),
    ],
    ids=["semicolons", "heading", "label", "text for a number", "UTF-16"],
)
def test_a_table_that_was_changed_past_use_is_named_and_the_same_command_restores_it(finished, change):
    before = tables(finished)
    rewrite(finished / "summary.csv", change)
    with pytest.raises(cc.ChaincastError, match=r"summary\.csv.* again"):
        cc.report(finished)
    assert tables(study(rate(), finished, model="ar").folder) == before


def test_a_report_from_a_table_that_lost_rows_says_so(finished, capsys):
    rewrite(finished / "forecasts.csv", lambda content: b"".join(content.splitlines(keepends=True)[:3]))
    assert "forecasts.csv changed after the run" in cc.report(finished).report.read_text()
    assert "Warning: forecasts.csv changed" in capsys.readouterr().err


def test_a_folder_without_checksums_opens(finished):
    manifest = json.loads((finished / "run.json").read_text())
    del manifest["checksums"]
    (finished / "run.json").write_text(json.dumps(manifest))
    assert "changed after the run" not in cc.report(finished).report.read_text()


def test_other_line_endings_and_a_deleted_scores_table_leave_the_report_as_it_was(finished):
    before = cc.report(finished).report.read_text()
    rewrite(finished / "summary.csv", lambda content: content.replace(b"\n", b"\r\n"))
    (finished / "scores.csv").unlink()
    assert cc.report(finished).report.read_text() == before


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"format_version": 2}, "format 2, which is newer.*Upgrade"), ({"complete": False}, "did not finish")],
)
def test_a_newer_or_unfinished_folder_is_refused(finished, change, cause):
    (finished / "run.json").write_text(json.dumps(json.loads((finished / "run.json").read_text()) | change))
    with pytest.raises(cc.ChaincastError, match=cause):
        cc.report(finished)
