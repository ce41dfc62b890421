"""Results print their answer and draw on a user's axes, and every public name has its help."""

import inspect
import pydoc
import re
import shutil
from contextlib import closing

import matplotlib
import pytest
from matplotlib.figure import Figure

import chaincast as cc
from chaincast import reports
from chaincast.reports.document import Picture
from chaincast.reports.rendering import pictures, pool
from tests.running import QUICK, ROOT, rate, study


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return cc.Results.open(study(rate("$x_1$", 52), tmp_path_factory.mktemp("study"), model="ar,average").folder)


def test_results_print_their_answer(results):
    assert reports.front_page(results).findings[0] in str(results) and str(results.report) in str(results)


def test_every_figure_is_drawn_on_the_given_axes_in_the_user_s_style(results):
    style = {"axes.prop_cycle": matplotlib.cycler(color=["#123456", "#654321"]), "axes.labelsize": 17}
    with matplotlib.rc_context(style):
        before = dict(matplotlib.rcParams)
        drawn = {name: results.plot(name, ax=Figure().add_subplot()) for name in results.figures()}
        assert dict(matplotlib.rcParams) == before
    assert len(drawn) == 8 and all(axes.has_data() and axes.yaxis.label.get_size() == 17 for axes in drawn.values())
    fan = drawn["forecasts-ar-h1"]
    assert fan.lines[0].get_color() == "#123456" and not fan.title.get_parse_math()
    assert list(fan.lines[0].get_ydata()) == list(results.forecasts.query("model == 'ar'").q50)


def test_a_misspelt_figure_or_series_gets_a_suggestion(results):
    with pytest.raises(cc.ChaincastError, match="Did you mean pit-ar-h1"):
        results.plot("pit-ar-1")
    with pytest.raises(cc.ChaincastError, match="no results for the series 'x'"):
        results.plot(series="x")


@pytest.mark.parametrize("is_loaded", [False, True], ids=["a Series", "a Dataset from a file"])
def test_data_that_were_an_object_are_run_again_in_python(tmp_path, monkeypatch, is_loaded):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("chaincast.reports.files", lambda *_: [])
    rate().to_csv("rate.csv")
    data = cc.load("rate.csv", transform="diff") if is_loaded else rate()
    first = cc.study(data, model="ar", first_origin="2001Q1", horizons=[1, 2], title="<mine>", quiet=True, **QUICK)
    again = eval(" ".join(reports.front_page(first).command), {"cc": cc, "data": data})
    assert (again.folder, again.run.reused_origins) == (first.folder, 1)


@pytest.mark.parametrize("command", ["study", "forecast", "score", "simulate"])
def test_a_folder_of_the_first_release_gets_today_s_answer(tmp_path, command):
    results = cc.Results.open(shutil.copytree(ROOT / "tests/pipelines/format-1" / command, tmp_path / command))
    page = reports.front_page(results)
    assert page.findings and page.lead and not re.search(r"\b(nan|None|ms-ar)\b", " ".join(page.findings))
    assert results.plot(ax=Figure().add_subplot()).has_data()


def test_other_processes_draw_the_same_pictures_and_one_that_ends_loses_nothing(results, monkeypatch):
    panel, started, start = reports.front_page(results).panels[0], [], pool._start
    expected = pictures.picture(panel)
    monkeypatch.setattr(pool, "_start", lambda: started.append(start()) or started[-1])
    with closing(pool.RenderPool(2)) as renderer:
        started[1].kill()
        with monkeypatch.context() as patch:
            patch.delattr(pictures, "picture")  # so it cannot be drawn here
            assert renderer.submit(panel)() == expected
        assert renderer.submit(panel)() == expected
    assert all(process.poll() is not None for process in started)


def test_a_process_with_a_head_start_draws_for_the_next_pool_or_else_is_ended(results, monkeypatch):
    panel, started, start = reports.front_page(results).panels[0], [], pool._start
    monkeypatch.setattr(pool, "_start", lambda: started.append(start()) or started[-1])
    with pool.head_start():
        pass
    monkeypatch.delattr(pictures, "picture")  # so it cannot be drawn here
    with pool.head_start(), closing(pool.RenderPool(1)) as renderer:
        assert renderer.submit(panel)().pdf.startswith(b"%PDF")
    assert len(started) == 2 and all(process.poll() is not None for process in started)


def test_figures_that_would_make_a_page_too_large_are_linked(results, monkeypatch):
    noise = Picture({"narrow": bytes(1_000_000)}, b"pdf", b"png", frozenset())
    monkeypatch.setattr(pictures, "picture", lambda panel: noise)
    (files,) = reports.files(reports.pages(results))
    links = re.findall(r'href="(figures/[^"]+)"', files["report.html"].decode())
    assert 2_000_000 < len(files["report.html"]) < 3_000_000 and len(links) == 6 and set(links) <= set(files)


@pytest.mark.parametrize("name", cc.__all__)
def test_a_public_name_has_its_parameters_result_example_and_real_types(name):
    public = getattr(cc, name)
    text = inspect.getdoc(public)
    assert "Example:" in text or ">>>" in text
    assert "Returns:" in text or inspect.isclass(public)
    assert not re.search(r"(: |-> |\[|, )(typing\.)?Any\b", pydoc.render_doc(public, renderer=pydoc.plaintext))
    if public is not cc.ChaincastError:
        named = [each for each in inspect.signature(public).parameters.values() if each.kind != each.VAR_KEYWORD]
        assert [each.name for each in named if not re.search(rf"^ +(\w+, )*{each.name}\b.*:", text, re.MULTILINE)] == []
