"""Names with control characters, or in scripts that the figures' font lacks."""

import base64
import re
from xml.etree import ElementTree

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from chaincast import reports
from chaincast.reports.document import Figure, Page, Panel, Table
from chaincast.reports.rendering import lettering


def rendered(name):
    def draw(axes):
        axes.plot([0, 1], label=name)
        axes.set_title(name)
        axes.set_yticks([0, 1], [name, "plain"])
        axes.legend()

    figure, table = Figure(name, name, [Panel("panel", name, draw)]), Table(name, name, [name], [[name]], name="table")
    return next(reports.files([("", Page(name, name, [name], [figure, table], [], [], [], [name]))]))


def svg_texts(files):
    (encoded,) = re.findall(r"svg\+xml;base64,([^\"]+)", files["report.html"].decode())
    return list(ElementTree.fromstring(base64.b64decode(encoded)).itertext())


@pytest.fixture
def installed(monkeypatch):
    """The paths of this computer's fonts: none, until a test adds one."""
    paths = []
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    monkeypatch.setattr(font_manager.fontManager, "ttflist", list(font_manager.fontManager.ttflist))
    lettering._search.cache_clear()
    yield paths
    lettering._search.cache_clear()


def font_of_triangles(path, letters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    font, glyph = FontBuilder(1000), pen.glyph()
    font.setupGlyphOrder([".notdef", "triangle"])
    font.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    font.setupGlyf({".notdef": glyph, "triangle": glyph})
    font.setupHorizontalMetrics({".notdef": (900, 0), "triangle": (900, 0)})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Triangles", "styleName": "Regular", "psName": "Triangles"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


def test_control_characters_are_spelt_out_in_the_page_and_its_figures():
    files, spelt = rendered("a\x1b[31m\x00\x9b\u202e\udce9"), r"a\x1b[31m\x00\x9b\u202e\udce9"
    html = files["report.html"].decode()
    assert f"<h1>{spelt}</h1>" in html and html.replace("\n", "").isprintable()
    assert svg_texts(files).count(spelt) == 3


def test_letters_that_the_font_lacks_come_from_another_that_is_installed(installed, tmp_path):
    (tmp_path / "broken.ttf").write_text("no font")
    installed += [str(tmp_path / "broken.ttf"), font_of_triangles(tmp_path / "triangles.ttf", "東京")]
    files = rendered("東京 GDP")
    assert b"Triangles" in files["figures/panel.pdf"] and b"No font" not in files["report.html"]


def test_without_such_a_font_the_page_says_so_and_the_files_give_code_points(installed):
    files = rendered("東京")
    assert "No font on this computer has 京 東" in files["report.html"].decode() and "東京" in svg_texts(files)
    assert files["figures/panel.png"] != rendered("大阪")["figures/panel.png"]  # as boxes, they would be alike
