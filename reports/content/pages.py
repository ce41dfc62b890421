"""Which pages a results folder gets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from chaincast.pipelines.results import Provenance, StoredResults
from chaincast.reports.content import glossary, overview, score
from chaincast.reports.content.forecast import page as forecast
from chaincast.reports.content.forecast.briefing import MOST_SERIES
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.simulation import page as simulation
from chaincast.reports.content.study import page as study
from chaincast.reports.document import Figure, Page, Panel, Section

_OF_A_SERIES = {"study": study.page, "forecast": forecast.page}
_OF_A_RUN = {"score": score.page, "simulate": simulation.page}


def front_page(results: StoredResults) -> Page:
    """The content of `report.html`. Its figures are not drawn yet, so it is cheap enough for the terminal."""
    if results.run.command in _OF_A_RUN:
        return _OF_A_RUN[results.run.command](results)
    if len(results.run.data) > 1:
        return overview.page(results)
    return _OF_A_SERIES[results.run.command](SeriesResults(results, results.run.data[0]))


def series_with_pages(results: StoredResults) -> list[Provenance]:
    """The series that get a page of their own, behind an overview."""
    several = results.run.command in _OF_A_SERIES and len(results.run.data) > 1
    return overview.with_pages(results) if several else []


def pages(
    results: StoredResults, warnings: Sequence[str] = (), front: Page | None = None
) -> Iterator[tuple[str, Page]]:
    """Each page with its series' slug. `warnings` go on every page, and `front` is that page, if it is made.

    The front page has no slug, and comes last, so that its links never lead nowhere.
    """

    def completed(page: Page) -> Page:
        page = replace(page, warnings=[*warnings, *page.warnings])
        return replace(page, terms=glossary.terms_on(page))

    sources = series_with_pages(results)
    for source in sources:
        page = _OF_A_SERIES[results.run.command](SeriesResults(results, source))
        if len(sources) > MOST_SERIES:  # drawing would take longer than fitting
            page = replace(page, sections=[_undrawn(each) if each.folded else each for each in page.sections])
        yield source.slug, completed(page)
    yield "", completed(front or front_page(results))


def _undrawn(section: Section) -> Section:
    """A section without its figures, and with a word on how to get them."""
    kept = [block for block in section.blocks if not isinstance(block, Figure)]
    advice = "With so many series, the figures of this section are not drawn. In Python, results.plot draws them."
    return replace(section, blocks=[*kept, advice]) if len(kept) < len(section.blocks) else section


def panels(results: StoredResults, source: Provenance | None = None) -> list[Panel]:
    """The panels of one series' page or of the front page, at every horizon."""
    if results.run.command in _OF_A_RUN or (source is None and len(results.run.data) > 1):
        return front_page(results).panels
    series = SeriesResults(results, source or results.run.data[0], every_horizon=True)
    return _OF_A_SERIES[results.run.command](series).panels
