"""The command line: what it prints, where, and with which status."""

import io
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import chaincast as cc
from chaincast import reports, terminal
from chaincast.cli import FLAGS
from tests.running import QUICK, QUICK_FLAGS, ROOT, command, everything, rate


@pytest.fixture(autouse=True)
def inside(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rate().to_csv("rate.csv")


@pytest.fixture
def without_reports(monkeypatch):
    monkeypatch.setattr("chaincast.reports.files", lambda results, warnings: [])


def settings(folder="out"):
    return json.loads(Path(folder, "run.json").read_text())["settings"]


def test_a_study_prints_its_answer_and_its_report_can_be_rebuilt_from_the_folder_alone(capsys):
    assert command("study", "--data", "rate.csv", *QUICK_FLAGS, "--out", "out") == 0
    printed = capsys.readouterr()
    assert "naive rules" in printed.out and "RMSE" in printed.out
    assert "out/report.html" in printed.out and "left" not in printed.out
    assert "5/5 done" in printed.err and "pseudo-real-time" in printed.err
    before = everything(Path("out"))
    Path("rate.csv").unlink()
    Path("out").rename("moved")
    for path in [Path("moved/report.html"), *Path("moved/figures").iterdir(), *Path("moved/units").iterdir()]:
        path.unlink()
    assert command("report", "moved") == 0
    assert everything(Path("moved")) == {name: content for name, content in before.items() if "units" not in name}


def test_the_command_in_the_report_runs_the_same_study(without_reports):

    results = cc.study("rate.csv", model=["ar", "ms-ar"], horizons=[1, 2], transform="none", out="out", **QUICK)
    assert command(*shlex.split(" ".join(reports.front_page(results).command))[1:], "--out", "out") == 0
    assert cc.Results.open("out").run.reused_origins == 10


def test_without_the_us_workbook_a_study_says_so_and_runs_on_uk_gdp(capsys, without_reports):
    assert command("study", "--first-origin", "2025Q1", *QUICK_FLAGS, "--out", "out") == 0
    printed = capsys.readouterr()
    assert "runs on uk-gdp" in printed.err and "CHAINCAST_DATA_DIR" in printed.err
    assert printed.out.startswith("These are UK data")
    assert set(pd.read_csv("out/summary.csv").series) == {"uk-gdp"}


def test_the_status_says_that_some_series_failed(capsys, without_reports):
    assert command("study", "--data", "rate.csv", "--data", "absent.csv", *QUICK_FLAGS) == 1
    assert "absent.csv failed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("study --data absent.xlsx", "no such file"),
        ("study --data page.xlsx", "web page"),
        ("study --data us-gdp", "CHAINCAST_DATA_DIR"),
        ("study --data rate.csv --first-origin 2050Q1", "outside the data"),
        ("study --data rate.csv --chains 0", "--chains must be a whole number of at least 1"),
        ("study --data flat.csv", "constant"),
        ("study --data rate.csv --model ms_ar", "Did you mean ms-ar?"),
        ("study --data rate.csv --model ar --engine pymc", "pymc has no model ar"),
        ("study --data rate.csv --horizons 1,x", "--horizons"),
        ("study --data rate.csv --release soon", "--release"),
        ("study --data rate.csv --out rate.csv", "it is a file"),
        ("study --config misspelt.toml", "no setting 'chians'. Did you mean chains?"),
        ("study --config mistyped.toml", "--draws must be a whole number"),
        ("study --config rate.csv", "not valid TOML"),
        ("forecast --data rate.csv --lags 30", "too few values"),
        ("simulate --alpha 1", "stationary"),
        ("score", "nothing to score"),
        ("report .", "not a results folder"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2_and_leaves_nothing_behind(words, cause, capsys):
    Path("page.xlsx").write_text("<!DOCTYPE html><html><body>Not found</body></html>")
    Path("misspelt.toml").write_text("chians = 4")
    Path("mistyped.toml").write_text("draws = 1.5")
    (rate() * 0 + 2).to_csv("flat.csv")
    assert command(*words.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.count("Error:") == 1 and cause in printed.err.splitlines()[-1]
    assert not Path("results").exists()


def test_flags_win_over_a_command_s_table_which_wins_over_the_top_of_the_file(without_reports):
    Path("project").mkdir()
    Path("rate.csv").rename("project/rate.csv")
    Path("project/run.toml").write_text(
        'data = "rate.csv"\nchains = 2\nburn-in = 50\ndraws = 100\nseed = 1\nthreshold = 2\n'
        '[study]\nseed = 2\nmodel = ["ar"]\nhorizons = [1, 2]\n[forecast]\nseed = 3\n'
    )
    assert command("study", "--config", "project/run.toml", "--draws", 60, "--out", "out") == 0
    assert {
        "chains": 2,
        "burn_in": 50,
        "draws": 60,
        "seed": 2,
        "model": ["ar"],
        "horizons": [1, 2],
    }.items() <= settings().items()


def test_data_lists_the_datasets_describes_one_and_prints_it(capsys):
    assert command("data") == 0 and "uk-gdp" in capsys.readouterr().out
    assert command("data", "rate.csv") == 0 and "1990Q1 to 2001Q1" in capsys.readouterr().out
    assert command("data", "uk-gdp", "--csv", "--transform", "none") == 0
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(printed.columns) == ["period", "vintage", "value"] and printed.vintage.nunique() == 90


def test_a_terminal_gets_a_bar_with_the_time_left(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with terminal.Terminal() as shown:
        for done in (0, 1, 2, 4):
            shown.progress(done, 4)
    drawn = capsys.readouterr().err
    assert "2/4" in drawn and "left" in drawn and "━" in drawn


def test_help_lists_the_five_flags_that_matter_before_all_others(capsys):
    assert command("forecast", "--help") == 0
    listed = re.findall(r"^\W+ (--[\w-]+) ", capsys.readouterr().out.partition("Start here")[2], re.MULTILINE)
    assert listed[:5] == ["--data", "--model", "--horizons", "--quick", "--out"] and len(listed) > 30


@pytest.mark.parametrize("words", [(), ("study",)])
def test_help_shows_no_value_beside_a_switch(capsys, words):
    assert command(*words, "--help") == 0
    assert "bool" not in capsys.readouterr().out.lower()


def test_help_imports_nothing_heavy():
    script = "import sys, chaincast.cli; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "typer" in imported and not {"numpy", "pandas", "numba", "matplotlib"}.intersection(imported)


def test_every_flag_and_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in FLAGS if f"--{name.replace('_', '-')}" not in manual] == []
    assert [name for name in cc.__all__ if getattr(cc, name) and f"cc.{name}" not in manual] == []


def test_a_misspelt_argument_in_python_is_an_error():
    with pytest.raises(TypeError, match=r"'colum'\. Did you mean column"):
        cc.load("rate.csv", colum="rate")
