"""What has changed since an earlier forecast: the shift at each period and its causes, new outcomes, revisions."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pandas as pd

from chaincast.reports.charts import forecast as charts
from chaincast.reports.content.forecast.quantities import Quantity, in_order, modelled
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Block, Figure, Panel, Section, Table
from chaincast.reports.names import MODELLED
from chaincast.reports.wording import capitalised, counted, joined, number, percent, period_name, signed

_MOST_REVISIONS, _MOST_OUTCOMES = 12, 3
# The parts of a shift: each one's column, its heading in a table, and its cause in a sentence.
_PARTS = {
    "from_revisions": ("Revisions", "revisions"),
    "from_new_data": ("New data", "new data"),
    "from_other": ("Other", "other causes"),
}


def shifts(forecast: SeriesResults, quantity: Quantity) -> pd.DataFrame:
    """A quantity's `previous_q50`, `q50` and `shift` by model and period, with the shift's parts if they are stored."""
    rows = forecast.rows("implied_shifts", quantity=quantity.key)
    if rows.empty and quantity.key == MODELLED:
        rows = forecast.rows("shifts").rename(columns={"target": "period"})
    return rows.reindex(columns=["model", "period", "previous_q50", "q50", "shift", *_PARTS])


def _was_compared(forecast: SeriesResults) -> bool:
    """Whether there is an earlier forecast, and one of the same series."""
    return any(len(forecast.rows(table)) for table in ("surprises", "revisions", "shifts", "implied_shifts"))


def sentences(forecast: SeriesResults) -> Iterator[str]:
    """What has changed since the earlier forecast, for the first model that both runs have."""
    if not _was_compared(forecast):
        if "previous" in forecast.results.run.inputs:
            yield "The earlier forecast offers nothing to compare this one with."
        return
    leading, said = in_order(forecast)[0], []
    quantity = leading if len(shifts(forecast, leading)) else modelled(forecast)  # all that older folders have
    if len(moved := shifts(forecast, quantity)):
        nearest, *later = moved[moved.model == moved.model.iloc[0]].itertuples()
        opening = f"Since the earlier forecast, the central forecast of {quantity.subject}"
        said += [f"{opening} for {_move(quantity, nearest)}.", *_why(quantity, nearest)]
        said += [f"That for {_move(quantity, row)}." for row in later[-1:]]
    else:
        said.append("The earlier forecast has no model and period in common with this one.")
    said.append(_news(forecast))
    if count := len(forecast.rows("revisions")):
        said.append(f"Revisions have changed {counted(count, 'past value')} of {forecast.subject(MODELLED)}.")
    yield " ".join(said)


def at_the_end(forecast: SeriesResults, leading: Quantity) -> Iterator[str]:
    """A sentence on the shift at the farthest period that both forecasts have."""
    moved = shifts(forecast, leading)
    for row in moved[moved.model == leading.forecasts.model.iloc[0]].tail(1).itertuples():
        yield f"The forecast for {_move(leading, row)}."


def _move(quantity: Quantity, row: Any) -> str:
    before, now = quantity.spoken(row.previous_q50), quantity.spoken(row.q50)
    direction = "risen" if row.shift > 0 else "fallen"
    move = f"is still {now}" if before == now else f"has {direction} from {before} to {now}"
    return f"{period_name(row.period)} {move}"


def _why(quantity: Quantity, row: Any) -> Iterator[str]:
    """A sentence on the parts of a shift that are large enough to show."""
    parts = {cause: getattr(row, column) for column, (_, cause) in _PARTS.items() if pd.notna(getattr(row, column))}
    shown = {cause: signed(quantity.number(part)) for cause, part in parts.items()}
    clauses = [f"{text} from {cause}" for cause, text in shown.items() if text != quantity.number(0)]
    if clauses:
        yield f"{'In percentage points, that' if quantity.is_percent else 'That'} is {joined(clauses)}."


def _news(forecast: SeriesResults) -> str:
    """A sentence on the newest outcomes. It has no figures unless the headline is what was modelled."""
    surprises, quantity = forecast.rows("surprises"), modelled(forecast)
    if surprises.empty:
        return "No outcome has come in since."
    clauses = []
    for row in surprises[surprises.model == surprises.model.iloc[0]].tail(_MOST_OUTCOMES).itertuples():
        against = "higher" if row.outcome > row.q50 else "lower"
        if in_order(forecast)[0].key == MODELLED:
            against = f"at {quantity.published(row.outcome)}{quantity.sign} against {quantity.spoken(row.q50)}"
        clauses.append(f"{against} in {period_name(row.target)} ({_place(row)} the 90% interval)")
    return f"Compared with the earlier forecast, {quantity.subject} came in {joined(clauses)}."


def _place(row: Any) -> str:
    if row.outcome < row.q05:
        return "below"
    return "above" if row.outcome > row.q95 else "inside"


def sections(forecast: SeriesResults) -> Iterator[Section]:
    """The shifts of the headline quantity, and then the changes as modelled, folded if the others are there."""
    if not _was_compared(forecast):
        return
    leading = in_order(forecast)[0]
    moves = list(_parts([(forecast, leading, row) for row in shifts(forecast, leading).itertuples()]))
    if moves:
        yield Section("What has changed", [moves[0].without_repeats("Series")])
    yield Section("What has changed" + ", as modelled" * bool(moves), list(_as_modelled(forecast)), folded=bool(moves))


def across_series(forecasts: Sequence[SeriesResults]) -> Iterator[Table]:
    """The table of each series' shifts, at the nearest and the farthest period."""
    ends = []
    for forecast in forecasts:
        leading = in_order(forecast)[0]
        for _, rows in shifts(forecast, leading).groupby("model", sort=False):
            ends += [(forecast, leading, row) for row in rows.iloc[[0, -1]].drop_duplicates("period").itertuples()]
    yield from _parts(ends)


def _parts(moves: Sequence[tuple[SeriesResults, Quantity, Any]]) -> Iterator[Table]:
    """The table of why the medians moved, from rows of `shifts` with their series and quantities."""
    if all(pd.isna(row.from_other) and quantity.key == MODELLED for _, quantity, row in moves):
        return
    rows = []
    for forecast, quantity, row in moves:
        parts = [getattr(row, column) for column in ("shift", *_PARTS)]
        labels = forecast.series_name, quantity.short_units, forecast.short(row.model), row.period
        shown = ["–" if pd.isna(part) else signed(quantity.number(part)) for part in parts]
        rows.append([*labels, quantity.number(row.previous_q50), quantity.number(row.q50), *shown])
    header = ["Series", "Figure", "Forecaster", "Period", "Before", "Now", "Shift"]
    header += [heading for heading, _ in _PARTS.values()]
    caption = (
        "The last three columns add up to the shift of the median, but for rounding. “Other” takes in changes of the "
        "settings, and revisions to the predictors."
    )
    yield Table("Why the forecast moved", caption, header, rows, 4, "why").without_repeats("Forecaster")


def _as_modelled(forecast: SeriesResults) -> Iterator[Block]:
    quantity = modelled(forecast)
    surprises, revisions, moved = (forecast.rows(name) for name in ("surprises", "revisions", "shifts"))
    earlier = forecast.results.run.inputs["previous"][0]
    yield f"The earlier forecast is that in {earlier}. All figures here are as modelled: {quantity.units}."
    yield _surprises(forecast, quantity, surprises) if len(surprises) else "No outcome that it forecast has come in."
    yield _revisions(quantity, revisions) if len(revisions) else "No earlier value has been revised."
    if len(moved):
        yield _figure(forecast, moved)
        yield _shifts(forecast, quantity, moved)


def _short(forecast: SeriesResults, label: str) -> str:
    """A forecaster's name in a table, or its label if only the earlier run had it."""
    return forecast.short(label) if label in forecast.forecasters else label


def _surprises(forecast: SeriesResults, quantity: Quantity, surprises: pd.DataFrame) -> Table:
    beyond = {"below": "<5%", "above": ">95%"}
    rows = [
        [
            *(_short(forecast, row.model), row.target),
            quantity.published(row.outcome),
            *map(quantity.number, (row.q05, row.q50, row.q95)),
            beyond.get(_place(row), "–") if pd.isna(row.pit) else percent(row.pit),
        ]
        for row in surprises.itertuples()
    ]
    caption = f"{capitalised(quantity.units)}. The earlier forecasts, and the chance that each gave to a lower outcome."
    header = "Forecaster", "Period", "Outcome", "5%", "Median", "95%", "Chance of less"
    return Table("New outcomes against what was expected", caption, header, rows, 2, "surprises")


def _revisions(quantity: Quantity, revisions: pd.DataFrame) -> Table:
    largest = revisions.loc[revisions.revision.abs().nlargest(_MOST_REVISIONS).index].sort_values("period")
    rows = [
        [row.period, number(row.previous), number(row.value), signed(number(row.revision, digits=2))]
        for row in largest.itertuples()
    ]
    cut = len(largest) < len(revisions)
    caption = f"{capitalised(quantity.units)}."
    caption += f" The largest {len(largest)} of {len(revisions):,}; revisions.csv has them all." * cut
    return Table("Revisions to the data", caption, ("Period", "Before", "Now", "Revision"), rows, 1, "revisions")


def _shifts(forecast: SeriesResults, quantity: Quantity, shifts: pd.DataFrame) -> Table:
    rows = [
        [
            *(_short(forecast, row.model), row.target),
            *(quantity.number(row.previous_q50), quantity.number(row.q50), signed(quantity.number(row.shift))),
            f"{quantity.number(row.previous_q05)} to {quantity.number(row.previous_q95)}",
            f"{quantity.number(row.q05)} to {quantity.number(row.q95)}",
        ]
        for row in shifts.itertuples()
    ]
    header = "Forecaster", "Period", "Before", "Now", "Shift", "90% before", "90% now"
    caption = f"{capitalised(quantity.units)}. The shift of the median, and of the 90% interval."
    return Table("The shift at each target", caption, header, rows, 2, "shifts")


def _figure(forecast: SeriesResults, shifts: pd.DataFrame) -> Figure:
    panels = []
    for label, rows in shifts.groupby("model", sort=False):
        who = forecast.forecasters[label]
        alt = f"The earlier and the new forecast of {forecast.title} by {who.name}, at each target."
        draw = partial(charts.earlier_and_new, rows, who, forecast.title, forecast.units)
        panels.append(Panel(f"shifts-{who.slug}", alt, draw, wide=shifts.model.nunique() == 1))
    return Figure("The earlier forecast and the new one", "Marks are medians, and bars are 90% intervals.", panels)
