"""Put a forecast's page together, with the figure that people publish first."""

from collections.abc import Iterator

from chaincast.reports import names
from chaincast.reports.content import cautions, inputs, provenance
from chaincast.reports.content.forecast import changes, estimates, events, figures, scenarios, track_record
from chaincast.reports.content.forecast.quantity import QUANTILES, Quantity
from chaincast.reports.content.forecast.results import ForecastResults
from chaincast.reports.content.records import Record, firsts, grouped, of_first_model, records, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Block, Page, Section, Table
from chaincast.reports.names import MODELLED
from chaincast.reports.wording import as_typed, capitalised, chance_of, counted, joined, percent, period_name

_MOST_YEARS = 3
_HEADINGS = {MODELLED: "As modelled", "year-on-year": "Year on year", "level": "The level"}


def page(series: SeriesResults) -> Page:
    forecast = ForecastResults(series.results, series.source)
    results, notes, first = forecast.results, forecast.rows("notes"), forecast.modelled.rows[0]
    leading, *others = (each for each in forecast.quantities if each not in forecast.years)
    vintage = f"the data of {first.vintage}" if forecast.description.real_time else "the data as they stand"
    models = [inputs.forecasters(forecast), *estimates.tables(forecast), *_regimes(forecast)]
    sections = [
        scenarios.section([forecast]),
        events.section(forecast.rows("events"), forecast.forecasters),
        *changes.sections(forecast),
        Section("The track record", [track_record.table(forecast)]),
        *(Section("Calendar years", _shown(forecast, each)) for each in forecast.years),
        Section("What the predictors added", [inputs.predictors(forecast), inputs.values_seen(forecast)]),
        *(Section(_HEADINGS[each.key], _shown(forecast, each), folded=True) for each in others),
        Section("The scenarios in full", scenarios.details([forecast]), folded=True),
        Section("The models and their estimates", models, folded=True),
        cautions.section(forecast.rows("diagnostics"), notes),
    ]
    return Page(
        title=f"Forecast of {forecast.title}",
        subtitle=(
            f"{capitalised(leading.units)}. By {forecast.names(forecast.forecasters)}, from {vintage}: "
            f"{counted(first.observations, 'value')} up to {period_name(forecast.rows('history').period.iloc[-1])}."
        ),
        findings=list(_findings(forecast)),
        lead=_shown(forecast, leading),
        warnings=list(cautions.warnings(notes, names.forecasters(results), dated=False)),
        sections=sections,
        provenance=provenance.tables(results, forecast.source),
        command=provenance.command(results),
        banner=forecast.banner,
        layout="brief" if len(forecast.forecasters) == 1 else "report",
    )


def _shown(forecast: ForecastResults, quantity: Quantity) -> list[Block]:
    return [figures.fans(forecast, quantity), _table(forecast, quantity)]


def _table(forecast: ForecastResults, quantity: Quantity) -> Table:
    """The table of a quantity's quantiles, with the chance below the threshold or the level where those belong."""
    level = forecast.level if quantity is forecast.leading else None
    levels = {(row.model, row.period): level.number(row.q50) for row in level.rows} if level else {}
    threshold = forecast.threshold if quantity.key == MODELLED else None
    rows = []
    for row in quantity.rows:
        chance = [] if threshold is None else [chance_of(row.probability_below)]
        median = [levels.get((row.model, row.period), "–")] * bool(levels)
        rows.append([forecast.short(row.model), row.period, *quantity.quantiles(row), *chance, *median])
    file, name = ("forecasts", "quantiles") if quantity.key == MODELLED else ("implied", quantity.key)
    caption = (
        f"{capitalised(quantity.units)}. A heading such as 5% is the chance of an outcome below that value. "
        f"{file}.csv has every 5% step."
    )
    below = [] if threshold is None else [f"Below {as_typed(threshold)}"]
    header = ["Forecaster", "Period", *QUANTILES.values(), *below, *["Median level"] * bool(levels)]
    table = Table(f"Forecasts of {quantity.subject}", caption, header, rows, 2, name)
    return table if len(forecast.forecasters) > 1 else table.without("Forecaster")


def _findings(forecast: ForecastResults) -> Iterator[str]:
    """The opening paragraphs. They give the first model's forecast, and a clause to each other forecaster."""
    leading, nearest = forecast.leading, forecast.leading.rows[0]
    by = f", by {forecast.name(nearest.model)}," if len(forecast.forecasters) > 1 else ""
    yield (
        f"The central forecast of {leading.subject} for {period_name(nearest.period)}{by} is "
        f"{leading.spoken(nearest.q50)}. There is a nine in ten chance of {leading.spoken(nearest.q05)} to "
        f"{leading.spoken(nearest.q95)}: the 90% interval."
    )
    around, chance = list(_other_figures(forecast)), list(_chance(forecast, nearest.model))
    paragraphs = [around + chance] if leading.key == MODELLED else [around, chance]
    yield from filter(None, map(" ".join, [*paragraphs, _other_forecasters(forecast)]))
    yield from events.sentences(forecast.rows("events"), forecast.forecasters)
    yield from changes.sentences(forecast)
    yield from track_record.sentences(forecast)
    if inner := [*inputs.ingredients(forecast), *inputs.newest_effects(forecast), *inputs.seasons(forecast)]:
        yield " ".join(inner)


def _other_figures(forecast: ForecastResults) -> Iterator[str]:
    """Sentences on the nearest level, the latest figure, the farthest forecast and the calendar years."""
    leading, level = forecast.leading, forecast.level
    nearest, *later = of_first_model(leading.rows)
    if level and (same := where(level.rows, model=nearest.model, period=nearest.period)):
        yield f"That is a level of {level.with_range(same[0])}."
    if latest := leading.latest:
        figure = leading.published(latest.value) + leading.sign
        if level and level.latest and level.latest.period == latest.period:
            figure += f", at a level of {level.published(level.latest.value)}"
        yield f"The latest figure, for {period_name(latest.period)}, is {figure}."
    if later:
        yield f"For {period_name(later[-1].period)} the forecast is {leading.with_range(later[-1])}."
    for years in forecast.years:
        if rows := where(years.rows, model=nearest.model)[:_MOST_YEARS]:
            values = joined(f"{years.with_range(row)} for {row.period}" for row in rows)
            yield f"{capitalised(years.subject)} is forecast at {values}."


def _other_forecasters(forecast: ForecastResults) -> Iterator[str]:
    """Each other forecaster's nearest figure: the headline quantity if it has that, and else the modelled one."""

    def given(quantity: Quantity, rows: list[Record]) -> str:
        return joined(f"{forecast.name(row.model)} gives {quantity.with_range(row)}" for row in rows)

    leading, modelled = forecast.leading, forecast.modelled
    first, *others = nearest = firsts(leading.rows, "model")
    for period, rows in sorted(grouped(others, "period").items()):
        yield f"For {period_name(period)}, {given(leading, rows)}."
    without = [row for row in firsts(modelled.rows, "model") if not where(nearest, model=row.model)]
    if without:
        yield (
            f"There is no forecast of {leading.subject} from {forecast.names(row.model for row in without)}: it takes "
            "a whole path, and forecasts of single periods do not give one."
        )
    for period, rows in sorted(grouped(without, "period").items()):
        beside = where(modelled.rows, model=first.model, period=period)
        yield f"For {modelled.subject} in {period_name(period)}, {given(modelled, beside + rows)}."


def _chance(forecast: ForecastResults, model: str) -> Iterator[str]:
    """A sentence on the chance below the threshold, unless that is the default and another quantity leads."""
    threshold, leading = forecast.threshold, forecast.leading
    if threshold is None or (threshold == 0 and leading.key != MODELLED):
        return
    row = where(forecast.modelled.rows, model=model)[0]
    subject, when, chance = forecast.subject(MODELLED), period_name(row.period), chance_of(row.probability_below)
    if leading.key != MODELLED:
        yield (
            f"--threshold is not about {leading.subject}, but about what is modelled: {forecast.units}. That is below "
            f"{as_typed(threshold)} in {when} with a chance of {chance}. To ask about the figure above, "
            f"use --event '{leading.key} < {threshold:.10g}'."
        )
    elif threshold == 0 and forecast.description.transform in ("growth", "diff"):
        yield f"The chance that {forecast.title} falls in {when} is {chance}."
    else:
        bound = as_typed(threshold) + leading.sign
        yield f"The chance that {subject} is below {bound} in {when} is {chance}."


def _regimes(forecast: ForecastResults) -> Iterator[Block]:
    for now in records(forecast.rows("regimes").drop_duplicates("model", keep="last")):
        yield (
            f"By {forecast.name(now.model)}, the series was in its {now.regime} regime in {period_name(now.period)} "
            f"with probability {percent(now.probability)}."
        )
    yield from figures.regimes(forecast)
