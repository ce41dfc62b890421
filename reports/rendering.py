"""A page to files: self-contained HTML, and beside it each panel as PDF and PNG and each table as LaTeX."""

import base64
import io
import warnings
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from chaincast.reports.document import Page, Panel
from chaincast.reports.drawing import INK, MUTED
from chaincast.reports.latex import to_latex

_NARROW, _WIDE = (4.3, 3.5), (8.8, 3.5)  # inches; the narrow one keeps its lettering at full size on a phone
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Helvetica", "Arial"],
    "text.color": INK,
    "text.parse_math": False,  # a series may be called $x_1$
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e7eb",
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.2,
    "savefig.dpi": 200,
    "svg.fonttype": "none",
    "svg.hashsalt": "chaincast",
}
# Without dates, the same results give the same files.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": None}

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("chaincast.reports"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(page: Page, series: str = "") -> dict[str, bytes]:
    """The front page, or with `series` the page of one series among several."""
    folder, images = f"{series}/" if series else "", {}
    files: dict[str, bytes] = {}
    for panel in (panel for figure in page.figures for panel in figure.panels):
        drawn = _draw(panel, _WIDE if panel.wide else _NARROW, "svg", "pdf", "png")
        images[panel.name] = {"wide" if panel.wide else "narrow": _inline(drawn.pop("svg"))}
        if panel.wide:
            images[panel.name]["stand-in"] = _inline(_draw(panel, _NARROW, "svg")["svg"])
        files |= {f"figures/{folder}{panel.name}.{kind}": content for kind, content in drawn.items()}
    for table in (table for table in (*page.tables, *page.diagnostics) if table.name):
        files[f"tables/{folder}{table.name}.tex"] = to_latex(table).encode()
    html = _TEMPLATES.get_template("page.html").render(page=page, images=images, within_overview=bool(series))
    return files | {f"series/{series}.html" if series else "report.html": html.encode()}


def _draw(panel: Panel, size: tuple[float, float], *kinds: str) -> dict[str, bytes]:
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # the browser has more fonts than matplotlib
        figure, drawn = Figure(size, layout="constrained"), {}
        panel.draw(figure.add_subplot())
        for kind in kinds:
            figure.savefig(buffer := io.BytesIO(), format=kind, metadata=_METADATA[kind])
            figure.set_layout_engine(None)  # the first format settled the layout
            drawn[kind] = buffer.getvalue()
    return drawn


def _inline(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
