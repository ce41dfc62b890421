"""`results.xlsx` holds a page's tables, with numbers as numbers and users' text as text."""

import io
import shutil
import subprocess
import zipfile

import pytest
from python_calamine import CalamineWorkbook

import chaincast as cc
from chaincast.reports.document import Page, Picture, Table
from chaincast.reports.rendering import pictures
from chaincast.reports.rendering.workbook import to_xlsx
from tests.running import ROOT

NAMES = ["=1+1", "007", "<r><t>a</t></r>", "http://localhost/", "東京 & <b>"]
CELLS = ["−1,230", "+12%*", "3.14e−09", "2.180", "<1%"]


def workbook(*tables):
    return to_xlsx(Page("=title", "", ["The answer."], tables, ["Take care."], [], [], ["chaincast"]))


def cells(content, sheet=1):
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(sheet).to_python()[4:]


def test_numbers_are_numbers_and_names_are_text():
    content = workbook(Table("T", "", ["Name", "Value"], list(zip(NAMES, CELLS, strict=True))))
    assert cells(content) == [list(row) for row in zip(NAMES, [-1230, 0.12, 3.14e-9, 2.18, "<1%"], strict=True)]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet2.xml")


def test_a_mean_and_its_error_take_two_columns():
    table = Table("T", "", ["Name", "CRPS"], [["a", "2.18 ± 0.01 *"], ["b", "none"]])
    assert cells(workbook(table)) == [["a", 2.18, 0.01], ["b", "none", ""]]


def test_tables_with_long_equal_titles_get_a_sheet_each():
    table = Table("History: [a/b]? " * 5, "", ["Name"], [["a"]])
    assert len(CalamineWorkbook.from_filelike(io.BytesIO(workbook(table, table))).sheet_names) == 3


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(pictures, "picture", lambda panel: Picture({}, b"", b"", frozenset()))


@pytest.mark.parametrize("command", ["study", "forecast", "score", "simulate"])
def test_every_command_gets_a_workbook_and_the_same_one_again(tmp_path, undrawn, command):
    folder = shutil.copytree(ROOT / "tests/pipelines/format-1" / command, tmp_path / command)
    first = (cc.report(folder, workers=1, quiet=True).folder / "results.xlsx").read_bytes()
    assert any(isinstance(cell, float) for cell in cells(first)[0])
    assert b"2000-01-01" in zipfile.ZipFile(io.BytesIO(first)).read("docProps/core.xml")
    assert (cc.report(folder, workers=1, quiet=True).folder / "results.xlsx").read_bytes() == first


def test_a_workbook_of_the_user_s_own_is_left_alone(tmp_path, undrawn, capsys):
    folder = shutil.copytree(ROOT / "tests/pipelines/format-1/score", tmp_path / "score")
    (folder / "results.xlsx").write_bytes(b"mine")
    results = cc.report(folder, workers=1)
    assert (folder / "results.xlsx").read_bytes() == b"mine" and "results.xlsx" not in results.run.files
    assert results.report.is_file() and "results.xlsx was not written by chaincast" in capsys.readouterr().err


@pytest.mark.slow
def test_libreoffice_shows_each_cell_as_the_page_does(tmp_path):
    office = shutil.which("soffice") or pytest.skip("LibreOffice is not installed")
    table = Table("T", "", ["Name", "Value"], list(zip(NAMES, CELLS, strict=True)))
    (tmp_path / "a.xlsx").write_bytes(workbook(table))
    as_shown = "csv:Text - txt - csv (StarCalc):9,,76,1,,1033,false,true,true,false,false,2"
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run([office, profile, "--headless", "--convert-to", as_shown, "a.xlsx"], cwd=tmp_path, check=True)
    (converted,) = tmp_path.glob("*.csv")
    rows = [line.split("\t") for line in converted.read_text(encoding="utf-8").splitlines()[4:]]
    assert rows == [[name, cell.replace("−", "-").replace("e", "E")] for name, cell in zip(NAMES, CELLS, strict=True)]
