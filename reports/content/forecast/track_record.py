"""How the same forecasts have done in the past, in the headline quantity, against the better naive rule."""

import math
from collections.abc import Iterator

from chaincast.reports import names
from chaincast.reports.content.forecast.quantities import Quantity
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.study.verdict import chance
from chaincast.reports.document import Table
from chaincast.reports.wording import counted, number, p_value, percent, signed


def sentences(forecast: SeriesResults, leading: Quantity) -> Iterator[str]:
    """The first model's record at its nearest and farthest horizon."""
    every = forecast.rows("track_record")
    if every.empty:
        return
    nearest, *later = every[every.model == every.model.iloc[0]].sort_values("horizon").itertuples()
    units = names.units_of_a_miss(forecast.description, leading.key)
    units = "" if units == names.OWN_UNITS else f" {units}"
    data = "" if forecast.description.real_time else ", on the data as they stand today"
    said = [
        f"In its last {counted(nearest.cases, 'trial')} {forecast.ahead(nearest.horizon)}{data}, "
        f"{forecast.name(nearest.model)} missed {leading.subject} by {number(nearest.mae, digits=2)}{units} on "
        f"average, and its 90% intervals held {percent(nearest.coverage_90)} of the outcomes."
    ]
    if nearest.benchmark and math.isfinite(nearest.skill):
        lead = f"{percent(abs(nearest.skill))} {'better' if nearest.skill > 0 else 'worse'}".replace("<", "less than ")
        rule = names.naive_rule(nearest.benchmark)
        said += [f"By the CRPS it did {lead} than the stronger naive rule, {rule}.", chance(nearest.p_value, nearest)]
    said += [
        f"In {counted(row.cases, 'trial')} {forecast.ahead(row.horizon)} it missed by {number(row.mae, digits=2)}, and "
        f"its intervals held {percent(row.coverage_90)}."
        for row in later[-1:]
    ]
    yield " ".join(said)


def tables(forecast: SeriesResults, leading: Quantity) -> Iterator[Table]:
    every = forecast.rows("track_record")
    if every.empty:
        return
    rows = [
        [
            forecast.short(row.model),
            *(str(row.horizon), str(row.cases), number(row.mae, digits=2), number(row.bias, row.mae / 10, 2)),
            percent(row.coverage_90),
            signed(f"{round(100 * row.skill)}%".replace("-", "−")) if math.isfinite(row.skill) else "–",
            p_value(row.p_value),
        ]
        for row in every.itertuples()
    ]
    caption = (
        f"The average miss and the bias are in {names.units_of_a_miss(forecast.description, leading.key)}. “Held” is "
        "the share of outcomes inside the 90% interval. Skill is the lead over the better naive rule."
    )
    header = "Forecaster", "Horizon", "Cases", "Miss", "Bias", "Held", "Skill", "p"
    title = f"Past forecasts of {leading.subject}"
    yield Table(title, caption, header, rows, 1, "track-record").without_repeats("Forecaster")
