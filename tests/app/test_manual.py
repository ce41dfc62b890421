"""The examples of the README, the manual and `--help` run. Only the default sizes are cut down."""

import re
import shlex
from pathlib import Path

import pytest

from chaincast import cli
from chaincast.models import MODELS
from chaincast.pipelines.simulation import settings as simulation
from chaincast.pipelines.study.settings import options
from tests.data.samples import real_time_workbook, triangle, workbook
from tests.running import ROOT, command, rate

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [page for page in PAGES if re.search(r"^```(sh|python)$", page.read_text(), re.MULTILINE)]


@pytest.fixture(autouse=True)
def small_and_offline(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("chaincast.reports.files", lambda results, warnings: [])
    monkeypatch.setattr("chaincast.pipelines.study.fit.result.diagnose", lambda draws: [])
    monkeypatch.setattr(simulation, "_PAPER_REPLICATES", 1)
    monkeypatch.setattr(simulation, "_PAPER_CHAINS", 1)
    for engine in options.ENGINES:
        monkeypatch.setitem(options.ENGINES, engine, options.SamplerSettings(2, 50, 100))
    monkeypatch.setenv("CHAINCAST_DATA_DIR", str(tmp_path))
    matrix = triangle(first_vintage="1996Q2", last_vintage="2025Q2", name="ROUTPUT")
    Path("ROUTPUTQvQd.xlsx").write_bytes(real_time_workbook(matrix))
    rate("UNRATE", frequency="M").to_csv("UNRATE.csv")
    for seed, name in enumerate(["CPIAUCSL", "employMvMd", "iptMvMd"]):
        index = rate(name, 424, seed, frequency="M").abs().cumsum() + 100  # up to April 2025
        index.to_csv(f"{name}.csv")
        rows = [[str(month), value] for month, value in index.items()]
        Path(f"{name}.xlsx").write_bytes(workbook(data=[["date", name], *rows]))
    Path("my-forecasts.csv").write_text("round,target,mean,sd\n2019Q1,2019Q1,1.5,1\n2019Q2,2019Q2,0.5,1\n")
    Path("draws.csv").write_text("a,b\n1,2\n2,4\n4,3\n")
    Path("outcomes.csv").write_text("target,outcome\na,2\nb,3\n")
    known = dict(MODELS)
    yield
    MODELS.clear()
    MODELS.update(known)


def run_line(line):
    words = shlex.split(line, comments=True)
    if words[:1] == ["chaincast"] and "--scheduler" not in words:  # a cluster has tests of its own
        assert command(*words[1:]) == 0, line


def run_page(page):
    namespace = {}
    for language, title, content in BLOCK.findall(page.read_text()):
        if title:
            Path(title).write_text(content)
        elif language == "python":
            exec(content, namespace)
        elif language == "sh":
            for line in content.replace("\\\n", "").splitlines():
                run_line(line)
    return namespace


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_a_page_s_examples_run(page, capsys):
    assert run_page(page) or capsys.readouterr().out


def test_the_example_of_a_new_model_takes_part_in_a_comparison():
    assert set(run_page(ROOT / "docs/adding-a-model.md")["results"].standings.model) == {"ar", "random-walk"}


@pytest.mark.slow
def test_each_command_s_help_has_an_example_that_runs():
    for each in cli.application.registered_commands:
        example = each.epilog.removeprefix("Example: ")
        assert example.startswith(f"chaincast {each.name} ")
        run_line(example)
