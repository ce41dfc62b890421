"""What the user sees: notices and progress on standard error, and results on standard output."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable
from importlib.util import find_spec
from typing import TYPE_CHECKING

from rich import progress
from rich.console import Console
from rich.text import Text

from chaincast.errors import printable
from chaincast.pipelines.listener import Listener

if TYPE_CHECKING:
    from chaincast.reports.document import Page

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
    from chaincast.reports.rendering.pages import table_as_text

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
            console.print(_text(block.title, "bold"))
            console.print(Text(table_as_text(block, console.width)), soft_wrap=True)
            console.print(_text(block.caption, "dim"))


def show_facts(facts: Iterable[tuple[str, str]]) -> None:
    rows = list(facts)
    width = max(len(heading) for heading, _ in rows)
    for heading, text in rows:
        print(printable(f"{heading:{width}}  {text}"))
