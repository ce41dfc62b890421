"""Each kind of report, in a browser, as PDF and through LaTeX."""

import base64
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import chaincast as cc
from chaincast.reports import files, front_page
from tests.reports import made_up
from tests.running import QUICK, rate, study

pytestmark = [pytest.mark.slow, pytest.mark.versions]

AWKWARD = "<b>a</b> $x_1$ 50%"
NAMES = [AWKWARD, "=1+1", "[Größe] & Łódź -- 東京 \\ {~^}" + "_long" * 12]
KINDS = "study", "one chain, one origin", "no outcome", "many series", "forecast", "score", "simulate"


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def build(kind, **common):
    if kind == "study":
        series = rate(AWKWARD, 56, frequency="M")
        series.iloc[50] = -90
        return cc.study(series, model="ms-ar,ar", **QUICK | {"draws": 1_100}, **common)
    if kind == "one chain, one origin":
        return cc.study(rate(frequency="Y"), first_origin="2034", model="ms-ar,ar", **QUICK | {"chains": 1}, **common)
    if kind == "no outcome":
        return cc.study(rate(), first_origin="2001Q2", **QUICK, **common)
    if kind == "many series":
        return cc.study([rate(name, 41) for name in NAMES[1:]] + ["absent.csv"], model="ms-ar,ar", **QUICK, **common)
    if kind == "forecast":
        return cc.forecast("uk-gdp", **QUICK, **common)
    if kind == "score":
        chains = [pd.DataFrame(draws, columns=NAMES) for draws in np.random.default_rng(0).normal(size=(2, 99, 3))]
        return cc.score(chains, dict(zip(NAMES, (0.1, 30, -1), strict=True)), **common)
    return cc.simulate(["fox-west", "thinning", "crps"], replicates=1, **common)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    return {kind: build(kind, out=tmp_path_factory.mktemp("report"), quiet=True) for kind in KINDS}


@pytest.fixture(scope="module")
def briefing(tmp_path_factory):
    data = [rate(name, 60, seed) for seed, name in enumerate(["oil", "output", "prices", "jobless", "interest"])]
    results = study(data, tmp_path_factory.mktemp("round"), model="ar", threshold=0, horizons="1-8")
    scenarios = pd.concat([made_up.scenario(results, "dear oil", 2), made_up.scenario(results, "rate cut", -1)])
    made_up.with_tables(results, scenarios=scenarios, implied_shifts=made_up.shifts(results, 0.1, 0.3))
    return next(files([("", front_page(results))]))["report.html"].decode()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=tool("chromium"), args=quiet)


@pytest.mark.parametrize("width", [390, 1280])
@pytest.mark.parametrize("kind", KINDS)
def test_a_page_opens_cleanly_and_fits(reports, browser, kind, width):
    page, faults, requests = browser.new_page(viewport={"width": width, "height": 800}, offline=True), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda request: requests.append(request.url))
    paths = sorted(reports[kind].folder.rglob("*.html"))
    for file in paths:
        page.goto(file.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        images = page.evaluate("[...document.images].map(image => [image.naturalWidth, image.alt.length])")
        assert images and all(size > 0 and alt > 20 for size, alt in images)
        shown = [image.get_attribute("alt") for image in page.locator("img:visible").all()]
        assert sorted(shown) == sorted(set(page.evaluate("[...document.images].map(image => image.alt)")))
        assert page.locator("figure").count() == page.locator("figcaption").count()
    assert faults == [] and [url for url in requests if not url.startswith("data:")] == [
        file.as_uri() for file in paths
    ]
    page.close()


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_forecast_prints_on_one_sheet(reports, browser, paper):
    page = browser.new_page(offline=True)
    page.goto(reports["forecast"].report.as_uri())
    text = subprocess.check_output([tool("pdftotext"), "-", "-"], input=page.pdf(format=paper)).decode()
    assert text.count("\f") == 1 and "90% interval" in text and "chaincast forecast --data uk-gdp" in text


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_a_briefing_with_scenarios_and_changes_prints_on_three_sheets_at_most(briefing, browser, paper):
    page = browser.new_page(offline=True)
    page.set_content(briefing)
    text = subprocess.check_output([tool("pdftotext"), "-", "-"], input=page.pdf(format=paper)).decode()
    assert text.count("\f") <= 3 and "Scenarios against the baseline" in text and "Why the forecast moved" in text


def test_a_briefing_fits_a_phone(briefing, browser):
    page = browser.new_page(viewport={"width": 390, "height": 800}, offline=True)
    page.set_content(briefing)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390 and page.locator("img:visible").count() == 5


def test_a_name_is_shown_as_typed_in_the_page_its_figures_and_a_notebook(reports, browser):
    results, page = reports["study"], browser.new_page(offline=True)
    page.goto(results.report.as_uri())
    assert page.inner_text("h1") == f"Density forecasts of {AWKWARD}" and not page.locator("b").count()
    figure = results.folder / "figures/forecasts-ar-h1.pdf"
    assert AWKWARD in subprocess.check_output([tool("pdftotext"), figure, "-"], text=True)
    assert figure.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
    assert "&lt;b&gt;a" in results._repr_html_()


def test_an_outlier_is_remarked_on_and_marked_at_the_edge_of_the_figure(reports):
    page = reports["study"].report.read_text()
    assert "far outside their forecasts weigh on the mean scores: 1994-03" in page
    figures = [base64.b64decode(svg).decode() for svg in re.findall(r"svg\+xml;base64,([\w+/=]+)", page)]
    fans = [figure for figure in figures if ">90% interval<" in figure]
    assert fans and all(">−90.0<" in fan and ">−80<" not in fan for fan in fans)
    assert 0 < page.count("A triangle at the edge") < page.count("<figcaption")


def test_the_overview_links_to_each_series_and_back(reports, browser):
    page = browser.new_page(offline=True)
    page.goto(reports["many series"].report.as_uri())
    assert "absent.csv failed" in page.inner_text(".warnings")
    for name in NAMES[1:]:
        page.get_by_role("link", name=name, exact=True).click()
        assert page.inner_text("h1") == f"Density forecasts of {name}"
        page.get_by_role("link", name="All series").click()


def test_the_simulation_says_how_many_mixture_draws_beat_the_kernel(reports):
    medians = (
        reports["simulate"]
        .summary.query("design == 'fox-west' and rule == 'crps'")
        .pivot_table("median", "draws", "approximation")
    )
    needed = medians.index[medians.mixture < medians.kernel[20_000]][0]
    assert f"the mixture needs {needed:,} draws under the CRPS" in reports["simulate"].report.read_text()


def test_every_table_compiles_with_booktabs_alone(reports, tmp_path):
    tables = [path.read_text() for results in reports.values() for path in sorted(results.folder.rglob("*.tex"))]
    body = "\\clearpage\n".join(tables)
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{body}\\end{{document}}"
    )
    compiled = subprocess.run(
        [tool("pdflatex"), "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert compiled.returncode == 0, compiled.stdout[-2_000:]
    text = subprocess.check_output([tool("pdftotext"), tmp_path / "all.pdf", "-"], text=True)
    assert "<b>a</b> $x" in text and "1$ 50%" in text and "=1+1" in text
