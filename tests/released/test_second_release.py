"""Programs, models and folders of release 0.2.0 keep working. The files under `second` are that release's, unchanged.

Its random streams are not promised, so numbers are compared within their Monte Carlo errors.
"""

import io
import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.models import MODELS
from tests.running import command, tables

RELEASE = Path(__file__).parent / "second"
SHARED = "--data sales.csv --transform none --chains 4 --burn-in 100 --draws 100"
COMMANDS = {
    "study": f"study {SHARED} --model ar,pool --rival bank.csv --predictor orders.csv[transform=none,ahead=1] "
    "--first-origin 2019Q1 --last-origin 2019Q3 --rule crps",
    "forecast": f"forecast {SHARED} --model ar --horizons 1-2 --previous earlier",
}
ERRORS = 4.5 * np.sqrt(2)  # standard errors of one run, between two runs


@pytest.fixture(autouse=True)
def in_the_user_s_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE / "folder", tmp_path / "folder"))
    known = dict(MODELS)
    yield
    MODELS.clear()
    MODELS.update(known)


@pytest.fixture
def without_pages(monkeypatch):
    monkeypatch.setattr("chaincast.api.studies.published", lambda results, *_: results)
    monkeypatch.setattr("chaincast.cli._present", lambda results: None)


def test_a_script_whose_models_have_seasons_and_a_predictor_gives_the_same_columns_and_scores(without_pages):
    script = runpy.run_path(str(RELEASE / "script.py"))
    for name, columns in json.loads((RELEASE / "columns.json").read_text()).items():
        assert set(columns.split(",")) <= set(pd.read_csv(f"{name}.csv").columns), name
    released = {  # by horizon, the mean CRPS and its Monte Carlo error
        "flat": [(0.5868, 0.0026), (1.1856, 0.0041)],
        "own-ar": [(0.6048, 0.0019), (1.0342, 0.0052)],
        "flat[predictor=none]": [(1.2981, 0.0052), (1.2376, 0.0044)],
        "bank": [(0.339076, 1e-6), (0.317680, 1e-6)],
        "pool[of=flat+own-ar]": [(0.5953, 0.0016), (1.1054, 0.0033)],
    }
    for model, figures in released.items():
        scores, errors = np.transpose(figures)
        np.testing.assert_array_less(abs(script["skill"].crps[model].to_numpy() - scores), ERRORS * errors, model)
    assert script["forecast"].forecasts.target.tolist() == ["2020Q1", "2020Q2"]
    assert script["draws"]["posterior"]["season2"].shape == script["draws"]["posterior"]["x_orders"].shape == (8, 500)


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_folder_opens_with_every_table_whole(kind):
    (folder,) = Path("results").glob(f"{kind}-*")
    results = cc.Results.open(folder)
    for path in folder.glob("*.csv"):
        written = pd.read_csv(path)
        opened = pd.read_csv(io.StringIO(getattr(results, path.stem).to_csv(index=False)))
        pd.testing.assert_frame_equal(opened[written.columns], written, obj=path.name)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "words"), [("study", ["bank", "pool", "orders"]), ("forecast", ["2019Q4"])])
def test_a_folder_gets_its_report_and_keeps_its_tables(kind, words):
    (folder,) = Path("results").glob(f"{kind}-*")
    before = tables(folder)
    assert command("report", folder) == 0 and tables(folder) == before
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert all(word in page for word in words)


@pytest.mark.parametrize("kind", COMMANDS)
def test_the_same_command_finds_its_folder_and_continues_it(kind, without_pages):
    folders, (folder,) = set(Path("results").iterdir()), Path("results").glob(f"{kind}-*")
    names, before = set(tables(folder)), pd.read_csv(folder / "forecasts.csv")
    assert command(*COMMANDS[kind].split()) == command(*COMMANDS[kind].split(), "--out", "fresh") == 0
    assert set(Path("results").iterdir()) == folders and names <= set(tables(folder))
    assert tables(folder) == tables(Path("fresh"))
    after, key = pd.read_csv(folder / "forecasts.csv"), ["model", "origin", "target", "horizon"]
    assert after[key].equals(before[key])
    np.testing.assert_array_less(abs(after["mean"] - before["mean"]), ERRORS * before.sd / np.sqrt(4 * 100))
