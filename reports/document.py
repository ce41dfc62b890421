"""What every report is made of, before it becomes HTML, PDF, LaTeX or terminal output."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

Axes: TypeAlias = Any  # matplotlib's, which is imported only to draw


@dataclass(frozen=True)
class Panel:
    """One plot. Panels sit two abreast and stack on a phone; where room is short, a `wide` one is redrawn."""

    name: str
    alt: str
    draw: Callable[[Axes], None]
    wide: bool = False


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Table:
    """Cells are finished text. The first `labels` columns are words and the rest numbers.

    A table with a `name` is also written as LaTeX. `links` has an address, or "", for each row's first cell.
    """

    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    name: str = ""
    links: Sequence[str] = ()


@dataclass(frozen=True)
class Page:
    """In reading order. The terminal shows the findings, the warnings and the first table.

    A `brief` page is printed in two columns, to fit one sheet.
    """

    title: str
    subtitle: str
    findings: Sequence[str]
    warnings: Sequence[str]
    figures: Sequence[Figure]
    tables: Sequence[Table]
    diagnostics: Sequence[Table]
    provenance: Sequence[Table]
    command: Sequence[str]
    brief: bool = False
