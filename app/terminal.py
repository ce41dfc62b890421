"""What the user sees: notices and progress on standard error, and results on standard output."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable
from importlib.util import find_spec
from typing import TYPE_CHECKING

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from chaincast.errors import printable
from chaincast.pipelines.listener import Listener

if TYPE_CHECKING:
    from chaincast.reports.document import Page
    from chaincast.reports.document import Table as PageTable

_MOST_ROWS = 30
_LOG_STEPS = 10  # lines of progress where there is no terminal to redraw a bar


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


class Terminal(Listener):
    """A progress bar with the time left or, where none can be redrawn, a line at each tenth."""

    def __init__(self) -> None:
        columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn(), "left"
        self._bar = progress.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4)
        self._started = time.monotonic()

    def __enter__(self) -> Terminal:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def notice(self, text: str) -> None:
        say(text)

    def progress(self, done: int, total: int) -> None:
        if done == 0:
            self._started = time.monotonic()
        if _can_redraw(self._bar.console):
            self._redraw(done, total)
        elif done and done * _LOG_STEPS // total > (done - 1) * _LOG_STEPS // total:
            left = (time.monotonic() - self._started) * (total - done) / done
            say(f"{done}/{total} done ({done / total:.0%}), about {left:.0f} s left")

    def _redraw(self, done: int, total: int) -> None:
        if done == total:
            self._stop()
        elif done == 0:
            self._bar.add_task("", total=total)
            self._bar.start()
        else:
            self._bar.update(self._bar.task_ids[-1], completed=done)

    def _stop(self) -> None:
        for task in self._bar.task_ids:
            self._bar.stop()
            self._bar.remove_task(task)


def _can_redraw(console: Console) -> bool:
    if console.is_jupyter:
        return find_spec("ipywidgets") is not None
    return console.is_terminal and not console.is_dumb_terminal


def _text(words: str, style: str = "") -> Text:
    """Text in which a name is never taken for markup, or for a command to the terminal."""
    return Text(printable(words), style)


def show_page(page: Page) -> None:
    """Print a page's answer and its main tables."""
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 10_000)
    if page.banner:
        console.print(_text(page.banner, "bold"), "", sep="\n")
    console.print(_text(page.title, "bold"), _text(page.subtitle), "", sep="\n")
    for sentence in page.findings:
        console.print(_text(sentence))
    for block in page.main_blocks:
        console.print()
        if isinstance(block, str):
            console.print(_text(block))
        else:
            _show_table(console, block)


def _show_table(console: Console, shown: PageTable) -> None:
    console.print(_text(shown.title, "bold"))
    for columns in _blocks_of_columns(shown, console.width):
        table = Table(box=box.SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
        for at in columns:
            heading, is_label = _text(shown.header[at]), at < shown.labels
            table.add_column(heading, justify="left" if is_label else "right", overflow="fold", no_wrap=not is_label)
        for row in shown.rows[:_MOST_ROWS]:
            table.add_row(*(_text(row[at]) for at in columns))
        console.print(table)
    rest = len(shown.rows) - _MOST_ROWS
    console.print(_text(shown.caption + f" The report has the other {rest} rows." * (rest > 0)))


def _blocks_of_columns(table: PageTable, width: int) -> list[list[int]]:
    """The places of a table's columns, in blocks that fit the terminal and that each begin with the labels."""
    widths = [2 + max(map(len, column)) for column in zip(table.header, *table.rows[:_MOST_ROWS], strict=True)]
    labels = list(range(table.labels))
    room = max(width - 2 - sum(widths[: table.labels]), width // 2)  # long labels are folded
    blocks, used = [labels.copy()], 0
    for at in range(table.labels, len(widths)):
        if used and used + widths[at] > room:
            blocks, used = [*blocks, labels.copy()], 0
        blocks[-1].append(at)
        used += widths[at]
    return blocks


def show_facts(facts: Iterable[tuple[str, str]]) -> None:
    rows = list(facts)
    width = max(len(heading) for heading, _ in rows)
    for heading, text in rows:
        print(printable(f"{heading:{width}}  {text}"))
