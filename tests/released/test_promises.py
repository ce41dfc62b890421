"""Programs, models and folders of release 0.1.0 keep working. The other files here are that release's, unchanged."""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.models import MODELS
from chaincast.models.seeds import Seeds
from tests.running import command, tables

HERE = Path(__file__).parent
SAMPLES = HERE.parent / "pipelines/format-1"
PAPER = "study --data uk-gdp --prior paper --first-origin 2019Q1 --last-origin 2019Q2 --chains 2 --burn-in 100"


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("chaincast.api.studies.published", lambda results, *_: results)
    monkeypatch.setattr("chaincast.cli._present", lambda results: None)
    known = dict(MODELS)
    yield
    MODELS.clear()
    MODELS.update(known)


def test_a_script_with_models_of_its_own_gives_the_same_tables_and_scores(monkeypatch):
    """That release gave all fits of an origin the same random numbers. With those, the scores are its own."""
    monkeypatch.setattr("chaincast.pipelines.study.fit.task.Seeds", lambda seed, period, fit: Seeds(seed, period))
    script = runpy.run_path(str(HERE / "script.py"))
    for name, columns in json.loads((HERE / "columns.json").read_text()).items():
        assert Path(f"{name}.csv").read_text().splitlines()[0] == columns
    crps = script["scores"].xs("crps", level="rule")
    released = {
        "ar": [0.52031182, 0.53536094],
        "own-ar": [0.52031182, 0.53536094],
        "random-walk": [0.60087807, 0.73573801],
    }
    assert set(crps.index.get_level_values("model")) == set(released)
    for model, scores in released.items():
        np.testing.assert_allclose(crps[model], scores, rtol=1e-7)
    assert len(script["origins"]) == 4 and script["draws"]["posterior"]["ar1"].shape == (2, 300)
    assert script["forecast"].notes.query("kind == 'margins'").model.tolist() == ["random-walk"]


def test_the_same_command_finds_that_release_s_folder_and_continues_it():
    (folder,) = Path(shutil.copytree(HERE / "results", "results")).iterdir()
    before = pd.read_csv(folder / "scores.csv")
    assert command(*PAPER.split(), "--draws", 200) == command(*PAPER.split(), "--draws", 200, "--out", "fresh") == 0
    assert list(Path("results").iterdir()) == [folder] and tables(folder) == tables(Path("fresh"))
    assert pd.read_csv(folder / "scores.csv").drop(columns="score").equals(before.drop(columns="score"))


def test_a_pool_can_be_added_to_that_release_s_folder():
    (folder,) = Path(shutil.copytree(HERE / "results", "results")).iterdir()
    assert command(*PAPER.split(), "--draws", 200, "--model", "ms-ar,average,pool", "--out", folder) == 0
    results = cc.Results.open(folder)
    assert results.run.reused_origins == 0 and "pool" in set(results.standings.model)


@pytest.mark.parametrize("function", [cc.study, cc.forecast])
def test_fits_whose_numbers_have_changed_are_made_again_and_never_mixed_in(function):
    folder = Path(shutil.copytree(SAMPLES / function.__name__, "earlier"))
    unused = {"study": ["threshold"], "forecast": ["first_origin", "last_origin", "release", "rule"]}[function.__name__]
    settings = {name: value for name, value in cc.Results.open(folder).run.settings.items() if name not in unused}
    continued, fresh = (function("uk-gdp", out=out, quiet=True, **settings) for out in (folder, "fresh"))
    assert continued.run.reused_origins == 0 and tables(folder) == tables(fresh.folder)
