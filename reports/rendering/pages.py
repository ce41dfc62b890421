"""Pages to files: self-contained HTML, each panel as PDF and PNG, and the tables as LaTeX and as a workbook."""

import base64
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from chaincast.errors import printable
from chaincast.reports.document import Figure, Formula, Page, Picture, Table
from chaincast.reports.rendering.latex import to_latex
from chaincast.reports.rendering.pool import PendingFigure, RenderPool

if TYPE_CHECKING:
    from jinja2 import Template

WORKBOOK = "results.xlsx"
_MOST_BYTES = 2_900_000  # of a page, so that it can be sent by mail
_BYTES_PER_TAG = 100  # an image's markup, beside its data and its description
_MOST_ROWS_IN_TEXT = 30


@cache
def _template(name: str) -> "Template":
    """A compiled template. Jinja is loaded here, by when the figures are being drawn."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("chaincast.reports.rendering"),
        autoescape=True,
        finalize=lambda value: printable(value) if type(value) is str else value,  # finished markup is a subclass
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.tests.update(
        figure=lambda block: isinstance(block, Figure),
        table=lambda block: isinstance(block, Table),
        formula=lambda block: isinstance(block, Formula),
    )
    return templates.get_template(name)


def files(pages: Iterable[tuple[str, Page]], processes: int = 1) -> Iterator[dict[str, bytes]]:
    """Each page with its figures and tables, by path in the results folder. A page comes with its slug, or with "".

    A few pages are begun ahead, so that no process waits and pictures never pile up in memory.
    """
    begun: deque[tuple[str, Page, dict[str, PendingFigure]]] = deque()

    def finished() -> dict[str, bytes]:
        slug, page, pending = begun.popleft()
        _template("page.html")  # compiled before the wait, and not after it
        return _tables(slug, page) | _files(slug, page, {name: wait() for name, wait in pending.items()})

    with closing(RenderPool(processes)) as pool:
        for slug, page in pages:
            begun.append((slug, page, {panel.name: pool.submit(panel) for panel in page.panels}))
            if len(begun) > processes + 1:
                yield finished()
        while begun:
            yield finished()


def as_text(page: Page) -> str:
    """A page's answer and its main tables, as plain text."""
    parts = [page.banner, f"{page.title}\n{page.subtitle}", *page.findings]
    parts += [f"Warning: {warning}" for warning in page.warnings]
    for block in page.main_blocks:
        parts.append(block if isinstance(block, str) else f"{block.title}\n{table_as_text(block)}\n{block.caption}")
    return "\n\n".join(filter(None, parts))


def as_html(page: Page, report: str) -> str:
    """A page's answer and its main tables, as HTML for a notebook."""
    return _template("notebook.html").render(page=page, report=report)


def table_as_text(table: Table, width: int = 120) -> str:
    """A table's rows, aligned. One that is too wide is split into blocks of columns, each with the labels."""
    rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows[:_MOST_ROWS_IN_TEXT])]
    columns = []
    for at, cells in enumerate(zip(*rows, strict=True)):
        size, pad = max(map(len, cells)), str.ljust if at < table.labels else str.rjust
        columns.append([pad(cell, size) for cell in cells])
    labels, blocks = columns[: table.labels], [columns[: table.labels + 1]]
    for column in columns[table.labels + 1 :]:
        if sum(len(each[0]) + 2 for each in (*blocks[-1], column)) > width:
            blocks.append(labels.copy())
        blocks[-1].append(column)
    text = "\n\n".join("\n".join("  ".join(row).rstrip() for row in zip(*block, strict=True)) for block in blocks)
    rest = len(table.rows) - _MOST_ROWS_IN_TEXT
    return text + f"\nThe report has the other {rest} rows." * (rest > 0)


def _tables(slug: str, page: Page) -> dict[str, bytes]:
    """A page's tables as LaTeX and, for the front page, as a workbook."""
    from chaincast.reports.rendering.workbook import to_xlsx

    folder = f"{slug}/" if slug else ""
    written = {f"tables/{folder}{table.name}.tex": to_latex(table).encode() for table in page.tables if table.name}
    return written if slug else written | {WORKBOOK: to_xlsx(page)}


def _files(slug: str, page: Page, pictures: Mapping[str, Picture]) -> dict[str, bytes]:
    folder = f"{slug}/" if slug else ""
    written: dict[str, bytes] = {}
    for name, picture in pictures.items():
        written |= {f"figures/{folder}{name}.pdf": picture.pdf, f"figures/{folder}{name}.png": picture.png}
    if missing := {letter for picture in pictures.values() for letter in picture.missing_letters}:
        from chaincast.reports.rendering import lettering

        page = replace(page, warnings=[*page.warnings, lettering.notice(missing)])
    return written | {f"series/{slug}.html" if slug else "report.html": _html(slug, page, pictures)}


def _html(slug: str, page: Page, pictures: Mapping[str, Picture]) -> bytes:
    """A page as one HTML file. Panels are embedded in reading order while there is room, and the others linked."""
    template = _template("page.html")
    context = {
        "page": page,
        "sections": [section for section in page.sections if section.blocks],
        "terms": page.terms,
        "remarks": lambda figure: " ".join(dict.fromkeys(pictures[panel.name].remark for panel in figure.panels)),
        "within_overview": bool(slug),
        "figures": f"../figures/{slug}" if slug else "figures",
    }
    room, images = _MOST_BYTES - len(template.render(context, images={}).encode()), {}
    for panel in page.panels:
        inlined = {shape: _inline(svg) for shape, svg in pictures[panel.name].svgs.items()}
        room -= sum(len(image) + len(printable(panel.alt).encode()) + _BYTES_PER_TAG for image in inlined.values())
        if room >= 0:
            images[panel.name] = inlined
    return template.render(context, images=images).encode()


def _inline(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
