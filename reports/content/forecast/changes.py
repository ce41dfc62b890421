"""What has changed since an earlier forecast: the shift at each period and its causes, new outcomes, revisions."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from chaincast.reports.charts import forecast as charts
from chaincast.reports.content.forecast.quantity import SHIFT_PARTS, Quantity
from chaincast.reports.content.forecast.results import ForecastResults
from chaincast.reports.content.records import Record, grouped, of_first_model, records, where
from chaincast.reports.document import Block, Figure, Panel, Section, Table
from chaincast.reports.names import MODELLED
from chaincast.reports.wording import capitalised, counted, joined, number, percent, period_name, signed

_MOST_REVISIONS, _MOST_OUTCOMES = 12, 3
_NONE = "–"


def _was_compared(forecast: ForecastResults) -> bool:
    """Whether there is an earlier forecast, and one of the same series."""
    return any(len(forecast.rows(table)) for table in ("surprises", "revisions", "shifts", "implied_shifts"))


def sentences(forecast: ForecastResults) -> Iterator[str]:
    """What has changed since the earlier forecast, for the first model that both runs have."""
    if not _was_compared(forecast):
        if "previous" in forecast.results.run.inputs:
            yield "The earlier forecast offers nothing to compare this one with."
        return
    quantity = forecast.leading if len(forecast.leading.shifts) else forecast.modelled  # all that older folders have
    if moved := of_first_model(records(quantity.shifts)):
        nearest, *later = moved
        opening = f"Since the earlier forecast, the central forecast of {quantity.subject}"
        said = [f"{opening} for {_move(quantity, nearest)}.", *_why(quantity, nearest)]
        said += [f"That for {_move(quantity, row)}." for row in later[-1:]]
    else:
        said = ["The earlier forecast has no model and period in common with this one."]
    said.append(_news(forecast))
    if count := len(forecast.rows("revisions")):
        said.append(f"Revisions have changed {counted(count, 'past value')} of {forecast.subject(MODELLED)}.")
    yield " ".join(said)


def at_the_end(leading: Quantity) -> Iterator[str]:
    """A sentence on the first model's shift at the farthest period that both forecasts have."""
    if moved := where(records(leading.shifts), model=leading.rows[0].model):
        yield f"The forecast for {_move(leading, moved[-1])}."


def _move(quantity: Quantity, row: Record) -> str:
    before, now = quantity.spoken(row.previous_q50), quantity.spoken(row.q50)
    direction = "risen" if row.shift > 0 else "fallen"
    move = f"is still {now}" if before == now else f"has {direction} from {before} to {now}"
    return f"{period_name(row.period)} {move}"


def _why(quantity: Quantity, row: Record) -> Iterator[str]:
    """A sentence on the parts of a shift that are large enough to show."""
    parts = {cause: _signed(quantity, getattr(row, column)) for column, cause in SHIFT_PARTS.items()}
    if clauses := [f"{part} from {cause}" for cause, part in parts.items() if part not in (_NONE, quantity.number(0))]:
        yield f"{'In percentage points, that' if quantity.is_percent else 'That'} is {joined(clauses)}."


def _signed(quantity: Quantity, shift: float) -> str:
    return _NONE if pd.isna(shift) else signed(quantity.number(shift))


def _news(forecast: ForecastResults) -> str:
    """A sentence on the newest outcomes. It has no figures unless the headline is what was modelled."""
    surprises, quantity = of_first_model(forecast.records("surprises")), forecast.modelled
    if not surprises:
        return "No outcome has come in since."
    clauses = []
    for row in surprises[-_MOST_OUTCOMES:]:
        against = "higher" if row.outcome > row.q50 else "lower"
        if forecast.leading.key == MODELLED:
            against = f"at {quantity.published(row.outcome)}{quantity.sign} against {quantity.spoken(row.q50)}"
        clauses.append(f"{against} in {period_name(row.target)} ({_place(row)} the 90% interval)")
    return f"Compared with the earlier forecast, {quantity.subject} came in {joined(clauses)}."


def _place(row: Record) -> str:
    if row.outcome < row.q05:
        return "below"
    return "above" if row.outcome > row.q95 else "inside"


def sections(forecast: ForecastResults) -> Iterator[Section]:
    """The shifts of the headline quantity, and then the changes as modelled, folded if the others are there."""
    if not _was_compared(forecast):
        return
    why = _parts([(forecast, row) for row in records(forecast.leading.shifts)]).without("Series")
    yield Section("What has changed", [why])
    title = "What has changed, as modelled" if why.rows else "What has changed"
    yield Section(title, list(_as_modelled(forecast)), folded=bool(why.rows))


def across_series(forecasts: Sequence[ForecastResults]) -> Table:
    """The table of each series' shifts, at the nearest and the farthest period."""
    ends = []
    for forecast in forecasts:
        for nearest, *later in grouped(records(forecast.leading.shifts), "model").values():
            ends += [(forecast, row) for row in (nearest, *later[-1:])]
    return _parts(ends)


def _parts(moves: Sequence[tuple[ForecastResults, Record]]) -> Table:
    """The table of why the leading medians moved. It has no rows if it would only repeat the shifts as modelled."""
    is_new = any(pd.notna(row.from_other) or forecast.leading.key != MODELLED for forecast, row in moves)
    rows = []
    for forecast, row in moves if is_new else ():
        leading = forecast.leading
        labels = forecast.series_name, leading.short_units, forecast.short(row.model), row.period
        parts = [_signed(leading, getattr(row, column)) for column in ("shift", *SHIFT_PARTS)]
        rows.append([*labels, leading.number(row.previous_q50), leading.number(row.q50), *parts])
    header = "Series", "Figure", "Forecaster", "Period", "Before", "Now", "Shift", "Revisions", "New data", "Other"
    caption = (
        "The last three columns add up to the shift of the median, but for rounding. “Other” takes in changes of the "
        "settings, and revisions to the predictors."
    )
    return Table("Why the forecast moved", caption, header, rows, 4, "why").without_repeats("Forecaster")


def _as_modelled(forecast: ForecastResults) -> Iterator[Block]:
    earlier = forecast.results.run.inputs["previous"][0]
    yield f"The earlier forecast is that in {earlier}. All figures here are as modelled: {forecast.modelled.units}."
    yield _surprises(forecast) if forecast.records("surprises") else "No outcome that it forecast has come in."
    yield _revisions(forecast) if forecast.records("revisions") else "No earlier value has been revised."
    if forecast.records("shifts"):
        yield _figure(forecast)
        yield _shifts(forecast)


def _surprises(forecast: ForecastResults) -> Table:
    quantity, beyond, rows = forecast.modelled, {"below": "<5%", "above": ">95%"}, []
    for row in forecast.records("surprises"):
        who = forecast.short(row.model) if row.model in forecast.forecasters else row.model  # only of the earlier run
        expected = map(quantity.number, (row.q05, row.q50, row.q95))
        chance = beyond.get(_place(row), _NONE) if pd.isna(row.pit) else percent(row.pit)
        rows.append([who, row.target, quantity.published(row.outcome), *expected, chance])
    caption = f"{capitalised(quantity.units)}. The earlier forecasts, and the chance that each gave to a lower outcome."
    header = "Forecaster", "Period", "Outcome", "5%", "Median", "95%", "Chance of less"
    return Table("New outcomes against what was expected", caption, header, rows, 2, "surprises")


def _revisions(forecast: ForecastResults) -> Table:
    revisions = forecast.records("revisions")
    largest = sorted(revisions, key=lambda row: -abs(row.revision))[:_MOST_REVISIONS]
    rows = sorted(
        [row.period, number(row.previous), number(row.value), signed(number(row.revision, digits=2))] for row in largest
    )
    caption = f"{capitalised(forecast.modelled.units)}."
    if len(largest) < len(revisions):
        caption += f" The largest {len(largest)} of {len(revisions):,}; revisions.csv has them all."
    return Table("Revisions to the data", caption, ("Period", "Before", "Now", "Revision"), rows, 1, "revisions")


def _shifts(forecast: ForecastResults) -> Table:
    quantity = forecast.modelled
    rows = [
        [
            *(forecast.short(row.model), row.target),
            *(quantity.number(row.previous_q50), quantity.number(row.q50), signed(quantity.number(row.shift))),
            f"{quantity.number(row.previous_q05)} to {quantity.number(row.previous_q95)}",
            f"{quantity.number(row.q05)} to {quantity.number(row.q95)}",
        ]
        for row in forecast.records("shifts")
    ]
    header = "Forecaster", "Period", "Before", "Now", "Shift", "90% before", "90% now"
    caption = f"{capitalised(quantity.units)}. The shift of the median, and of the 90% interval."
    return Table("The shift at each target", caption, header, rows, 2, "shifts")


def _figure(forecast: ForecastResults) -> Figure:
    shifts, panels = forecast.rows("shifts"), []
    for label, rows in shifts.groupby("model", sort=False):
        who = forecast.forecasters[label]
        alt = f"The earlier and the new forecast of {forecast.title} by {who.name}, at each target."
        draw = partial(charts.earlier_and_new, rows, who, forecast.title, forecast.units)
        panels.append(Panel(f"shifts-{who.slug}", alt, draw, wide=shifts.model.nunique() == 1))
    return Figure("The earlier forecast and the new one", "Marks are medians, and bars are 90% intervals.", panels)
