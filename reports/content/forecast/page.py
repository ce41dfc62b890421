"""Put a forecast's page together, with the figure that people publish first."""

from collections.abc import Iterator
from typing import Any

from chaincast.reports import names
from chaincast.reports.content import cautions, inputs, provenance
from chaincast.reports.content.forecast import changes, figures, quantities
from chaincast.reports.content.forecast.quantities import MODELLED, Quantity, chance_below
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Block, Page, Section, Table
from chaincast.reports.wording import capitalised, counted, joined, percent, period_name

QUANTILES = {"q05": "5%", "q25": "25%", "q50": "Median", "q75": "75%", "q95": "95%"}
_MOST_YEARS = 3


def page(forecast: SeriesResults) -> Page:
    results, notes, first = forecast.results, forecast.rows("notes"), forecast.rows("forecasts").iloc[0]
    leading, *others = quantities.in_order(forecast)
    vintage = f"the data of {first.vintage}" if forecast.description.real_time else "the data as they stand"
    years = [each for each in others if each.key == "calendar-year"]
    sections = [
        Section("What has changed", list(changes.blocks(forecast))),
        *(Section(each.heading, _shown(forecast, each)) for each in years),
        Section("What the predictors added", [*inputs.predictors(forecast), *inputs.values_seen(forecast)]),
        *(Section(each.heading, _shown(forecast, each), folded=True) for each in others if each not in years),
        Section("The models", [inputs.forecasters(forecast), *_regimes(forecast)], folded=True),
        cautions.section(forecast.rows("diagnostics"), notes),
    ]
    return Page(
        title=f"Forecast of {forecast.title}",
        subtitle=(
            f"{capitalised(leading.units)}. By {forecast.names(forecast.forecasters)}, from {vintage}: "
            f"{counted(first.observations, 'value')} up to {period_name(forecast.rows('history').period.iloc[-1])}."
        ),
        findings=list(_findings(forecast, leading, years)),
        lead=_shown(forecast, leading),
        warnings=list(cautions.warnings(notes, names.forecasters(results), dated=False)),
        sections=sections,
        provenance=provenance.tables(results, forecast.source),
        command=provenance.command(results),
        banner=forecast.banner,
        brief=len(forecast.forecasters) == 1,
    )


def _shown(forecast: SeriesResults, quantity: Quantity) -> list[Block]:
    return [figures.fans(forecast, quantity), _table(forecast, quantity)]


def _table(forecast: SeriesResults, quantity: Quantity) -> Table:
    several = len(forecast.forecasters) > 1
    threshold = quantities.threshold(forecast) if quantity.key == MODELLED else None
    rows = []
    for row in quantity.forecasts.itertuples():
        values = [quantity.number(getattr(row, name)) for name in QUANTILES]
        chance = [] if threshold is None else [chance_below(row)]
        rows.append([*[forecast.short(row.model)] * several, row.period, *values, *chance])
    file, name = ("forecasts", "quantiles") if quantity.key == MODELLED else ("implied", quantity.key)
    caption = (
        f"{capitalised(quantity.units)}. A heading such as 5% is the chance of an outcome below that value. "
        f"{file}.csv has every 5% step."
    )
    below = [] if threshold is None else [f"Below {_plain(threshold)}"]
    header = [*["Forecaster"] * several, "Period", *QUANTILES.values(), *below]
    return Table(f"Forecasts of {quantity.subject}", caption, header, rows, 1 + several, name)


def _findings(forecast: SeriesResults, leading: Quantity, years: list[Quantity]) -> Iterator[str]:
    """The opening sentences. They give the first model's forecast, and a clause to each other forecaster."""
    model, every = leading.forecasts.model.iloc[0], leading.forecasts
    nearest, *later = every[every.model == model].itertuples()
    by = f", by {forecast.name(model)}," if len(forecast.forecasters) > 1 else ""
    yield (
        f"The central forecast of {leading.subject} for {period_name(nearest.period)}{by} is "
        f"{leading.spoken(nearest.q50)}. There is a nine in ten chance of {_range(leading, nearest)}: the 90% interval."
    )
    said = [
        f"The latest figure, for {period_name(row.period)}, is {leading.spoken(row.value)}."
        for row in leading.history.tail(1).dropna(subset="value").itertuples()
    ]
    said += [f"For {period_name(row.period)} the forecast is {_with_range(leading, row)}." for row in later[-1:]]
    for quantity in years:
        rows = quantity.forecasts[quantity.forecasts.model == model].head(_MOST_YEARS)
        if len(rows):
            values = joined(f"{_with_range(quantity, row)} for {row.period}" for row in rows.itertuples())
            said.append(f"{capitalised(quantity.subject)} is forecast at {values}.")
    if said := [*said, *_chance(forecast, model, leading)]:
        yield " ".join(said)
    others = every[(every.period == nearest.period) & (every.model != model)]
    if len(others):
        values = joined(f"{forecast.name(row.model)} gives {_with_range(leading, row)}" for row in others.itertuples())
        yield f"For {period_name(nearest.period)}, {values}."
    yield from changes.sentences(forecast)
    if inner := [*inputs.ingredients(forecast), *inputs.newest_effects(forecast), *inputs.seasons(forecast)]:
        yield " ".join(inner)


def _chance(forecast: SeriesResults, model: str, leading: Quantity) -> Iterator[str]:
    """A sentence on the chance below the threshold, unless that is the default and another quantity leads."""
    threshold, description = quantities.threshold(forecast), forecast.description
    if threshold is None or (threshold == 0 and leading.key != MODELLED):
        return
    row = next(forecast.rows("forecasts", model=model).itertuples())
    event = f"{quantities.modelled(forecast).subject} is below {_plain(threshold)}"
    if threshold == 0 and description.transform in ("growth", "diff"):
        event = f"{forecast.title} falls"
    yield f"The chance that {event} in {period_name(row.target)} is {chance_below(row)}."


def _regimes(forecast: SeriesResults) -> Iterator[Block]:
    for now in forecast.rows("regimes").drop_duplicates("model", keep="last").itertuples():
        yield (
            f"By {forecast.name(now.model)}, the series was in its {now.regime} regime in {period_name(now.period)} "
            f"with probability {percent(now.probability)}."
        )
    yield from figures.regimes(forecast)


def _range(quantity: Quantity, row: Any) -> str:
    return f"{quantity.spoken(row.q05)} to {quantity.spoken(row.q95)}"


def _with_range(quantity: Quantity, row: Any) -> str:
    return f"{quantity.spoken(row.q50)} ({_range(quantity, row)})"


def _plain(threshold: float) -> str:
    return f"{threshold:g}".replace("-", "−")
