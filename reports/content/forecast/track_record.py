"""How the same forecasts have done in the past, in the headline quantity, against the better naive rule."""

import math
from collections.abc import Iterator

from chaincast.reports import names
from chaincast.reports.content.forecast.results import ForecastResults
from chaincast.reports.content.records import of_first_model, sorted_by
from chaincast.reports.content.significance import chance, p_cell
from chaincast.reports.content.study.tables import skill_cell
from chaincast.reports.document import Table
from chaincast.reports.wording import counted, lead, number, percent

_FLATTERED = "A naive rule's range is as wide as its misses of ten years, so any shock in those years flatters a lead."


def sentences(forecast: ForecastResults) -> Iterator[str]:
    """The first model's record at its nearest and farthest horizon."""
    if not (rows := of_first_model(forecast.records("track_record"))):
        return
    nearest, *later = sorted_by(rows, "horizon")
    leading = forecast.leading
    units = names.units_of_a_miss(forecast.description, leading.key)
    units = "" if units == names.OWN_UNITS else f" {units}"
    data = "" if forecast.description.real_time else ", on the data as they stand today"
    said = [
        f"In its last {counted(nearest.cases, 'trial')} {forecast.ahead(nearest.horizon)}{data}, "
        f"{forecast.name(nearest.model)} missed {leading.subject} by {number(nearest.mae, digits=2)}{units} on "
        f"average, and its 90% intervals held {percent(nearest.coverage_90)} of the outcomes."
    ]
    if nearest.benchmark and math.isfinite(nearest.skill):
        rule = names.naive_rule(nearest.benchmark)
        said.append(f"By the CRPS it did {lead(nearest.skill)} than the stronger naive rule, {rule}.")
        said.append(chance(nearest.p_value, nearest))
        if nearest.skill > 0:
            said.append(_FLATTERED)
    said += [
        f"In {counted(row.cases, 'trial')} {forecast.ahead(row.horizon)} {forecast.name(row.model)} missed by "
        f"{number(row.mae, digits=2)}, and its intervals held {percent(row.coverage_90)}."
        for row in later[-1:]
    ]
    yield " ".join(said)


def table(forecast: ForecastResults) -> Table:
    rows = [
        [
            forecast.short(row.model),
            *(str(row.horizon), str(row.cases), number(row.mae, digits=2), number(row.bias, row.mae / 10, 2)),
            *(percent(row.coverage_90), skill_cell(row.skill), p_cell(row.p_value, row)),
        ]
        for row in forecast.records("track_record")
    ]
    caption = (
        f"The average miss and the bias are in {names.units_of_a_miss(forecast.description, forecast.leading.key)}. "
        "“Held” is the share of outcomes inside the 90% interval. Skill is the lead over the better naive rule."
    )
    header = "Forecaster", "Horizon", "Cases", "Miss", "Bias", "Held", "Skill", "p"
    title = f"Past forecasts of {forecast.leading.subject}"
    return Table(title, caption, header, rows, 1, "track-record").without_repeats("Forecaster")
