"""What every report is made of, before it becomes HTML, PDF, LaTeX or terminal output."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

Axes: TypeAlias = Any  # matplotlib's, which is imported only to draw


@dataclass(frozen=True)
class Panel:
    """One plot. Panels sit two abreast and stack on a phone; where room is short, a `wide` one is redrawn.

    `draw` may be pickled for another process, so it holds the rows that it shows and no more.
    """

    name: str
    alt: str
    draw: Callable[[Axes], None]
    wide: bool = False


@dataclass(frozen=True)
class Picture:
    """A panel as drawn. `svgs` are by shape: narrow, or else wide and its stand-in."""

    svgs: dict[str, bytes]
    pdf: bytes
    png: bytes
    missing_letters: frozenset[str]
    remark: str = ""  # for the caption


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Table:
    """A table whose cells are finished text. The first `labels` columns are words and the rest numbers.

    A table with a `name` is also written as LaTeX. `links` has an address, or "", for each row's first cell.
    """

    title: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    name: str = ""
    links: Sequence[str] = ()

    def without(self, *headings: str) -> "Table":
        """The table without these columns."""
        kept = [at for at, heading in enumerate(self.header) if heading not in headings]
        header, *rows = ([row[at] for at in kept] for row in (self.header, *self.rows))
        return replace(self, header=header, rows=rows, labels=sum(at < self.labels for at in kept))

    def without_repeats(self, *headings: str) -> "Table":
        """The table without those of these columns that say the same in every row."""
        repeating = [heading for at, heading in enumerate(self.header) if len({row[at] for row in self.rows}) == 1]
        return self.without(*set(headings).intersection(repeating))

    def cut_to(self, most: int, file: str) -> "Table":
        """The table's first rows, with a caption that names the file that has the rest."""
        if len(self.rows) <= most:
            return self
        caption = f"{self.caption} The first {most} of {len(self.rows):,} rows; {file} has them all.".strip()
        return replace(self, caption=caption, rows=self.rows[:most])


@dataclass(frozen=True)
class Formula:
    """A line of mathematics as HTML, which never holds a user's text."""

    markup: str


Block: TypeAlias = str | Formula | Figure | Table  # a text is a paragraph


@dataclass(frozen=True)
class Section:
    """A titled part of a page, which opens on a click if it is `folded`.

    Tables without rows and figures without panels are left out, and so is a section that then has no blocks.
    """

    title: str
    blocks: Sequence[Block]
    folded: bool = False
    in_terminal: bool = False  # its paragraphs and tables are part of the answer

    def __post_init__(self) -> None:
        object.__setattr__(self, "blocks", [block for block in self.blocks if not _is_empty(block)])


def _is_empty(block: Block) -> bool:
    return (isinstance(block, Table) and not block.rows) or (isinstance(block, Figure) and not block.panels)


@dataclass(frozen=True)
class Page:
    """A report in reading order: the `findings` are the answer, and the `lead` the figure or table that carries it.

    The terminal shows the findings, the warnings and the `main_blocks`. A `banner` stands above everything. In print,
    a "brief" page has two columns, to fit one sheet; it and a "briefing" leave out their folded sections.
    """

    title: str
    subtitle: str
    findings: Sequence[str]
    lead: Sequence[Block]
    warnings: Sequence[str]
    sections: Sequence[Section]
    provenance: Sequence[Table]
    command: Sequence[str]
    banner: str = ""
    layout: Literal["report", "brief", "briefing"] = "report"
    terms: Mapping[str, str] = field(default_factory=dict)

    @property
    def blocks(self) -> Iterator[Block]:
        yield from self.lead
        for section in self.sections:
            yield from section.blocks

    @property
    def tables(self) -> list[Table]:
        return [block for block in self.blocks if isinstance(block, Table)]

    @property
    def main_blocks(self) -> list[str | Table]:
        """The tables of the lead, or else the first one; and the text and tables of the sections `in_terminal`."""
        tables = [block for block in self.lead if isinstance(block, Table)] or self.tables[:1]
        further = [block for section in self.sections if section.in_terminal for block in section.blocks]
        return [*tables, *(block for block in further if isinstance(block, str | Table))]

    @property
    def panels(self) -> list[Panel]:
        return [panel for block in self.blocks if isinstance(block, Figure) for panel in block.panels]
