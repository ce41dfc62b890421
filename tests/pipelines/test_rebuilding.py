"""A damaged `run.json` is rebuilt by the same command, and by no other unasked."""

import json
from pathlib import Path

import numpy as np
import pytest

import chaincast as cc
from tests.running import QUICK, everything, rate, study, tables

DAMAGE = {
    "emptied": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:200]),
    "mistyped": lambda path: path.write_text(json.dumps(json.loads(path.read_bytes()) | {"files": 7})),
    "deleted": Path.unlink,
}


@pytest.fixture(autouse=True)
def small_reports(monkeypatch):
    files = {"report.html": b"Made with chaincast", "figures/fan.png": b"a figure"}
    monkeypatch.setattr("chaincast.reports.files", lambda *_: [files])


def forecast(out, **changes):
    return cc.forecast(rate(), model="ar", out=out, quiet=True, **QUICK | changes)


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_the_same_command_rebuilds_it_from_the_stored_units(tmp_path, damage):
    forecast(tmp_path)
    forecast(tmp_path)
    before = everything(tmp_path)
    damage(tmp_path / "run.json")
    with pytest.raises(cc.ChaincastError, match=r"run\.json"):
        cc.report(tmp_path)
    assert forecast(tmp_path).run.reused_origins == 1 and everything(tmp_path) == before


def test_without_out_the_same_folder_is_found_and_rebuilt(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = forecast(None).folder
    DAMAGE["emptied"](folder / "run.json")
    again = forecast(None)
    assert (again.folder, again.run.reused_origins) == (folder, 1)


@pytest.mark.parametrize("changes", [{"seed": 1}, {"first_origin": "2001Q1"}], ids=["other units", "fewer units"])
def test_another_command_needs_overwrite_and_that_advice_works(tmp_path, changes):
    folder = study(rate(), tmp_path / "out", model="ar").folder
    DAMAGE["cut short"](folder / "run.json")
    before = everything(folder)
    with pytest.raises(cc.ChaincastError, match=r"without a usable run\.json.*--overwrite"):
        study(rate(), folder, model="ar", **changes)
    assert everything(folder) == before
    study(rate(), folder, model="ar", overwrite=True, **changes)
    assert everything(folder) == everything(study(rate(), tmp_path / "fresh", model="ar", **changes).folder)


def test_a_user_s_files_in_a_rebuilt_folder_outlast_a_later_overwrite(tmp_path):
    forecast(tmp_path)
    own = {"mine.csv": b"mine", "figures/mine.png": b"mine too"}
    for name, content in own.items():
        (tmp_path / name).write_bytes(content)
    DAMAGE["emptied"](tmp_path / "run.json")
    assert "mine" not in forecast(tmp_path).tables
    forecast(tmp_path, seed=1, overwrite=True)
    assert {name: (tmp_path / name).read_bytes() for name in own} == own


def test_scores_have_no_units_and_are_known_by_their_tables(tmp_path):
    draws = np.random.default_rng(0).normal(size=200)
    before = tables(cc.score(draws, 0.5, out=tmp_path, quiet=True).folder)
    DAMAGE["emptied"](tmp_path / "run.json")
    with pytest.raises(cc.ChaincastError, match="--overwrite"):
        cc.score(draws, 1.5, out=tmp_path, quiet=True)
    assert tables(cc.score(draws, 0.5, out=tmp_path, quiet=True).folder) == before


def test_a_manifest_that_lost_a_key_is_named_and_its_advice_works(tmp_path, monkeypatch):
    monkeypatch.setattr("chaincast.reports.pages", lambda results, *_: results.run.data[0].facts["Units"])
    forecast(tmp_path)
    manifest = json.loads((tmp_path / "run.json").read_bytes())
    manifest["data"][0]["facts"] = {}
    (tmp_path / "run.json").write_text(json.dumps(manifest))
    with pytest.raises(cc.ChaincastError, match=r"run\.json lacks .* Delete it"):
        cc.report(tmp_path)
    (tmp_path / "run.json").unlink()
    assert forecast(tmp_path).run.reused_origins == 1
