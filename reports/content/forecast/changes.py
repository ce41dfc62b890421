"""What has changed since an earlier forecast: new outcomes, revisions, and the shift at each target."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from chaincast.reports.charts import forecast as charts
from chaincast.reports.content.forecast.quantities import Quantity, modelled
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Block, Figure, Panel, Table
from chaincast.reports.wording import counted, number, percent, period_name, signed

_MOST_REVISIONS = 12


def sentences(forecast: SeriesResults) -> Iterator[str]:
    """What has changed since the earlier forecast, for the first model that both runs have."""
    if "previous" not in forecast.results.run.inputs:
        return
    quantity, said = modelled(forecast), []
    surprises, revisions, shifts = (forecast.rows(name) for name in ("surprises", "revisions", "shifts"))
    if len(surprises):
        newest = surprises[surprises.model == surprises.model.iloc[0]].iloc[-1]
        said.append(
            f"Since the earlier forecast, {quantity.subject} came in at {quantity.spoken(newest.outcome)} for "
            f"{period_name(newest.target)}, against a central forecast of {quantity.spoken(newest.q50)}: "
            f"{_place(newest)} the 90% interval."
        )
    else:
        said.append("Since the earlier forecast, none of its outcomes has come in.")
    if len(revisions):
        said.append(f"The data were revised in {counted(len(revisions), 'period')}.")
    if len(shifts):
        nearest = shifts.iloc[0]
        before, now = quantity.spoken(nearest.previous_q50), quantity.spoken(nearest.q50)
        move = f"is still {now}" if before == now else f"has moved from {before} to {now}"
        of = "" if len(surprises) else f" of {quantity.subject}"
        said.append(f"The central forecast{of} for {period_name(nearest.target)} {move}.")
    else:
        said.append("The two forecasts have no model and target in common.")
    yield " ".join(said)


def _place(row: Any) -> str:
    if row.outcome < row.q05:
        return "below"
    return "above" if row.outcome > row.q95 else "inside"


def blocks(forecast: SeriesResults) -> Iterator[Block]:
    if "previous" not in forecast.results.run.inputs:
        return
    quantity = modelled(forecast)
    surprises, revisions, shifts = (forecast.rows(name) for name in ("surprises", "revisions", "shifts"))
    earlier = forecast.results.run.inputs["previous"][0]
    yield f"The earlier forecast is that in {earlier}. All figures here are as modelled: {quantity.units}."
    yield _surprises(forecast, quantity, surprises) if len(surprises) else "No outcome that it forecast has come in."
    yield _revisions(revisions) if len(revisions) else "No earlier value has been revised."
    if len(shifts):
        yield _figure(forecast, shifts)
        yield _shifts(forecast, quantity, shifts)


def _short(forecast: SeriesResults, label: str) -> str:
    """A forecaster's name in a table, or its label if only the earlier run had it."""
    return forecast.short(label) if label in forecast.forecasters else label


def _surprises(forecast: SeriesResults, quantity: Quantity, surprises: pd.DataFrame) -> Table:
    beyond = {"below": "<5%", "above": ">95%"}
    rows = [
        [
            *(_short(forecast, row.model), row.target),
            *map(quantity.number, (row.outcome, row.q05, row.q50, row.q95)),
            beyond.get(_place(row), "–") if pd.isna(row.pit) else percent(row.pit),
        ]
        for row in surprises.itertuples()
    ]
    caption = "Beside each outcome is the earlier forecast of it, and the chance that it gave to a lower value."
    header = "Forecaster", "Period", "Outcome", "5%", "Median", "95%", "Chance of less"
    return Table("New outcomes against what was expected", caption, header, rows, 2, "surprises")


def _revisions(revisions: pd.DataFrame) -> Table:
    largest = revisions.loc[revisions.revision.abs().nlargest(_MOST_REVISIONS).index].sort_values("period")
    rows = [
        [row.period, number(row.previous), number(row.value), signed(number(row.revision, digits=2))]
        for row in largest.itertuples()
    ]
    cut = len(largest) < len(revisions)
    caption = f"The largest {len(largest)} of {len(revisions):,}; revisions.csv has them all." if cut else ""
    return Table("Revisions to the data", caption, ("Period", "Before", "Now", "Revision"), rows, 1, "revisions")


def _shifts(forecast: SeriesResults, quantity: Quantity, shifts: pd.DataFrame) -> Table:
    def interval(low: float, high: float) -> str:
        return f"{quantity.number(low)} to {quantity.number(high)}"

    rows = [
        [
            *(_short(forecast, row.model), row.target),
            *(quantity.number(row.previous_q50), quantity.number(row.q50), signed(quantity.number(row.shift))),
            *(interval(row.previous_q05, row.previous_q95), interval(row.q05, row.q95)),
        ]
        for row in shifts.itertuples()
    ]
    header = "Forecaster", "Period", "Before", "Now", "Shift", "90% before", "90% now"
    return Table("The shift at each target", "Of the median, and of the 90% interval.", header, rows, 2, "shifts")


def _figure(forecast: SeriesResults, shifts: pd.DataFrame) -> Figure:
    panels = []
    for label, rows in shifts.groupby("model", sort=False):
        who = forecast.forecasters[label]
        alt = f"The earlier and the new forecast of {forecast.title} by {who.name}, at each target."
        draw = partial(charts.earlier_and_new, rows, who, forecast.title, forecast.units)
        panels.append(Panel(f"shifts-{who.slug}", alt, draw, wide=shifts.model.nunique() == 1))
    return Figure("The earlier forecast and the new one", "Marks are medians, and bars are 90% intervals.", panels)
