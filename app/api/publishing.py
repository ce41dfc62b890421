"""`report`, and the last step of every other command."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from typing import TYPE_CHECKING

from chaincast.api import arguments
from chaincast.api.arguments import Folder
from chaincast.errors import ChaincastError
from chaincast.process import IS_COMMAND

if TYPE_CHECKING:
    from chaincast.pipelines.results import StoredResults
    from chaincast.results import Results

_PANELS_PER_PROCESS = 6  # it takes about as long to start one as to draw so many
_BYTES_PER_PROCESS = 200_000_000
_PAGES_AT_ONCE = 10  # run.json is written anew each time that files are stored


def report(folder: Folder, *, workers: int | None = None, quiet: bool = False) -> Results:
    """Build the report, its figures, its LaTeX tables and its workbook again, from a results folder alone.

    Nothing is fitted, and the data are not needed. A folder of an earlier release gets the pages of this one.

    Args:
        folder: One that `study`, `forecast`, `score` or `simulate` has written.
        workers: How many processes may draw figures. By default one for each core.
        quiet: Show neither warnings nor progress.

    Returns:
        The results, whose `report` is the path of the page.

    Raises:
        ChaincastError: If the folder holds no finished run, or a table was changed past use.

    Example:
        print(cc.report("results/my-study").report)
    """
    from chaincast.pipelines.results import StoredResults
    from chaincast.pipelines.storage.alterations import minding_alterations

    results = StoredResults.open(folder)
    with minding_alterations(results.folder, results.run) as warnings:
        return published(results, quiet, workers, warnings)


def preparing_to_draw(workers: int | None) -> AbstractContextManager[None]:
    """Have the figures' libraries loaded on a spare core meanwhile. A script loads them itself, once for all calls."""
    from chaincast.reports.rendering.pool import head_start

    has_spare_core = IS_COMMAND.get() and _processes(workers, panels=2 * _PANELS_PER_PROCESS) > 1
    return head_start() if has_spare_core else nullcontext()


def published(results: StoredResults, quiet: bool, workers: int | None = None, warnings: Sequence[str] = ()) -> Results:
    """Write the report, and repeat its warnings where they will be seen at once."""
    from chaincast import reports
    from chaincast.pipelines.storage.folder import reopen
    from chaincast.results import Results

    front = reports.front_page(results)
    series = len(reports.series_with_pages(results))
    processes = _processes(workers, panels=len(front.panels) + 4 * series)
    with reopen(results.folder) as opened, arguments.listener(quiet or not series) as listener:
        spared = [reports.WORKBOOK] if opened.is_foreign(reports.WORKBOOK) else []  # a likely name for one's own file
        warnings = [*warnings, *(f"{name} was not written by chaincast, so it is left as it is." for name in spared)]
        with arguments.listener(quiet) as terminal:
            for warning in (*warnings, *front.warnings):
                terminal.notice(f"Warning: {warning}")
        listener.notice(f"Writing the pages of {series} series.")
        listener.progress(0, series + 1)
        pages = enumerate(reports.files(reports.pages(results, warnings, front), processes), 1)
        while batch := dict(islice(pages, _PAGES_AT_ONCE)):
            written = {name: content for files in batch.values() for name, content in files.items()}
            opened.store({name: content for name, content in written.items() if name not in spared})
            for done in batch:
                listener.progress(done, series + 1)
    return Results._just_written(results.folder, front)  # opened anew, since its manifest now lists the report


def _processes(workers: int | None, panels: int) -> int:
    from chaincast.pipelines.running import machine
    from chaincast.pipelines.validation import whole

    wanted = machine.cores() if workers is None else whole(workers, "--workers", 1)
    try:
        return min(wanted, panels // _PANELS_PER_PROCESS, machine.units_fitting_here(_BYTES_PER_PROCESS))
    except ChaincastError:  # there is no room for even one more
        return 1
