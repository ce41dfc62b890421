"""A results folder as a user holds it: the stored tables, with the answer and the figures of its report."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from chaincast import reports
from chaincast.errors import ChaincastError, printable
from chaincast.pipelines.results import Provenance, StoredResults
from chaincast.pipelines.validation import suggestion
from chaincast.reports.document import Page

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Results(StoredResults):
    """What `study`, `forecast`, `score`, `simulate` and `report` return: a results folder.

    Printed, or shown in a notebook, it gives the answer with which its report opens. Each CSV file is an attribute
    that holds a `pandas.DataFrame`, read when it is first used: `results.skill`, `results.forecasts`.

    Attributes:
        folder: Where the files are.
        report: The path of `report.html`.
        tables: The names of the tables.
        failures: The series and origins that could not be fitted, with their causes.
        run: What `run.json` holds, such as `command`, `settings` and `versions`.

    Example:
        results = cc.Results.open("results/my-study")
        print(results)
        results.skill[["model", "rmse", "skill"]]
        results.plot("forecasts-ms-ar-h1")
    """

    @classmethod
    def _just_written(cls, folder: Path, front_page: Page) -> Results:
        """The folder whose front page this process has made, and need not make again to print it."""
        results = cls.open(folder)
        vars(results)["_front_page"] = front_page
        return results

    @cached_property
    def _front_page(self) -> Page:
        return reports.front_page(self)

    def figures(self, series: str | None = None) -> dict[str, str]:
        """The figures that `plot` can draw: those of the report, and the same at every other horizon.

        Args:
            series: In a run on several series, whose figures. Without it, those of the overview.

        Returns:
            What each figure shows, by its name.

        Example:
            list(results.figures())
        """
        return {panel.name: panel.alt for panel in reports.panels(self, self._source(series))}

    def plot(self, name: str | None = None, ax: Axes | None = None, *, series: str | None = None) -> Axes:
        """Draw a figure of the report, in the fonts and colours of your own matplotlib style.

        Args:
            name: One of `figures()`, which is also its name in the folder `figures/`. By default the first.
            ax: The axes to draw on. By default those of a new pyplot figure.
            series: In a run on several series, whose figure. Without it, one of the overview.

        Returns:
            The axes, to change or save as you like.

        Raises:
            ChaincastError: If there is no such figure or series.

        Example:
            figure, (left, right) = plt.subplots(1, 2, layout="constrained")
            results.plot("scores-logs-h1", ax=left)
            results.plot("pit-ms-ar-h1", ax=right).set_title("Calibration")
        """
        panels = {panel.name: panel for panel in reports.panels(self, self._source(series))}
        chosen = next(iter(panels), "") if name is None else name
        if not isinstance(chosen, str) or chosen not in panels:
            others = " For those of one series, give series=NAME." if series is None and len(self.run.data) > 1 else ""
            listed = ", ".join(list(panels)[:8]) + (", …" if len(panels) > 8 else "")
            raise ChaincastError(
                f"there is no figure {chosen!r}.{suggestion(chosen, panels)} "
                f"`results.figures()` lists {listed or 'none'}.{others}"
            )
        if ax is None:
            from matplotlib import pyplot

            _, ax = pyplot.subplots(layout="constrained")
        panels[chosen].draw(ax)
        return ax

    def _source(self, series: str | None) -> Provenance | None:
        if series is None:
            return None
        sources = {source.name: source for source in reports.series_with_pages(self) or self.run.data}
        if series not in sources:
            raise ChaincastError(f"there are no results for the series {series!r}.{suggestion(series, sources)}")
        return sources[series]

    def __repr__(self) -> str:
        try:
            return printable(f"{reports.as_text(self._front_page)}\n\nReport: {self.report}")
        except ChaincastError:  # its folder has gone
            return super().__repr__()

    def _repr_html_(self) -> str:
        return reports.as_html(self._front_page, str(self.report))
