"""Put a forecast's page together, with the figure that people publish first."""

from collections.abc import Iterator

from chaincast.reports import names
from chaincast.reports.content import cautions, inputs, provenance
from chaincast.reports.content.forecast import changes, estimates, events, figures, quantities, scenarios, track_record
from chaincast.reports.content.forecast.quantities import MODELLED, QUANTILES, Quantity
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Block, Page, Section, Table
from chaincast.reports.wording import as_typed, capitalised, chance_of, counted, joined, percent, period_name

_MOST_YEARS = 3


def page(forecast: SeriesResults) -> Page:
    results, notes, first = forecast.results, forecast.rows("notes"), forecast.rows("forecasts").iloc[0]
    leading, *others = quantities.in_order(forecast)
    vintage = f"the data of {first.vintage}" if forecast.description.real_time else "the data as they stand"
    years = [each for each in others if each.key == "calendar-year"]
    models = [inputs.forecasters(forecast), *estimates.tables(forecast), *_regimes(forecast)]
    sections = [
        scenarios.section([forecast]),
        events.section(forecast.rows("events"), forecast.forecasters),
        *changes.sections(forecast),
        Section("The track record", list(track_record.tables(forecast, leading))),
        *(Section(each.heading, _shown(forecast, each)) for each in years),
        Section("What the predictors added", [inputs.predictors(forecast), inputs.values_seen(forecast)]),
        *(Section(each.heading, _shown(forecast, each), folded=True) for each in others if each not in years),
        Section("The scenarios in full", list(scenarios.details([forecast])), folded=True),
        Section("The models and their estimates", models, folded=True),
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
        layout="brief" if len(forecast.forecasters) == 1 else "report",
    )


def _shown(forecast: SeriesResults, quantity: Quantity) -> list[Block]:
    return [figures.fans(forecast, quantity), _table(forecast, quantity)]


def _table(forecast: SeriesResults, quantity: Quantity) -> Table:
    several, level = len(forecast.forecasters) > 1, _level_beside(forecast, quantity)
    levels = {(row.model, row.period): level.number(row.q50) for row in level.forecasts.itertuples()} if level else {}
    threshold = quantities.threshold(forecast) if quantity.key == MODELLED else None
    rows = []
    for row in quantity.forecasts.itertuples():
        values = [quantity.number(getattr(row, name)) for name in QUANTILES]
        chance = [] if threshold is None else [chance_of(row.probability_below)]
        median = [levels.get((row.model, row.period), "–")] * bool(levels)
        rows.append([*[forecast.short(row.model)] * several, row.period, *values, *chance, *median])
    file, name = ("forecasts", "quantiles") if quantity.key == MODELLED else ("implied", quantity.key)
    caption = (
        f"{capitalised(quantity.units)}. A heading such as 5% is the chance of an outcome below that value. "
        f"{file}.csv has every 5% step."
    )
    below = [] if threshold is None else [f"Below {as_typed(threshold)}"]
    header = [*["Forecaster"] * several, "Period", *QUANTILES.values(), *below, *["Median level"] * bool(levels)]
    return Table(f"Forecasts of {quantity.subject}", caption, header, rows, 1 + several, name)


def _level_beside(forecast: SeriesResults, quantity: Quantity) -> Quantity | None:
    """The level, which is given beside the headline quantity where that is a rate."""
    leading, *others = quantities.in_order(forecast)
    return next((each for each in others if each.key == "level" and quantity is leading and leading.is_percent), None)


def _findings(forecast: SeriesResults, leading: Quantity, years: list[Quantity]) -> Iterator[str]:
    """The opening sentences. They give the first model's forecast, and a clause to each other forecaster."""
    nearest, *later = leading.of_first_model.itertuples()
    model, level = nearest.model, _level_beside(forecast, leading)
    by = f", by {forecast.name(model)}," if len(forecast.forecasters) > 1 else ""
    yield (
        f"The central forecast of {leading.subject} for {period_name(nearest.period)}{by} is "
        f"{leading.spoken(nearest.q50)}. There is a nine in ten chance of {leading.spoken(nearest.q05)} to "
        f"{leading.spoken(nearest.q95)}: the 90% interval."
    )
    said = []
    if level is not None:
        same = level.forecasts[(level.forecasts.model == model) & (level.forecasts.period == nearest.period)]
        said += [f"That is a level of {level.with_range(row)}." for row in same.itertuples()]
    for row in leading.latest:
        levels = [level.published(own.value) for own in level.latest if own.period == row.period] if level else []
        figure = leading.published(row.value) + leading.sign + "".join(f", at a level of {each}" for each in levels)
        said.append(f"The latest figure, for {period_name(row.period)}, is {figure}.")
    said += [f"For {period_name(row.period)} the forecast is {leading.with_range(row)}." for row in later[-1:]]
    for quantity in years:
        rows = quantity.forecasts[quantity.forecasts.model == model].head(_MOST_YEARS)
        if len(rows):
            values = joined(f"{quantity.with_range(row)} for {row.period}" for row in rows.itertuples())
            said.append(f"{capitalised(quantity.subject)} is forecast at {values}.")
    chance = list(_chance(forecast, model, leading))
    paragraphs = [[*said, *chance]] if leading.key == MODELLED else [said, chance]
    yield from map(" ".join, filter(None, paragraphs))
    if said := list(_other_forecasters(forecast, leading)):
        yield " ".join(said)
    yield from events.sentences(forecast.rows("events"), forecast.forecasters)
    yield from changes.sentences(forecast)
    yield from track_record.sentences(forecast, leading)
    if inner := [*inputs.ingredients(forecast), *inputs.newest_effects(forecast), *inputs.seasons(forecast)]:
        yield " ".join(inner)


def _other_forecasters(forecast: SeriesResults, leading: Quantity) -> Iterator[str]:
    """Each other forecaster's nearest figure: the headline quantity if it has that, and else the modelled one."""
    first = leading.forecasts.model.iloc[0]
    nearest = leading.forecasts.drop_duplicates("model")
    for own_period, rows in nearest[nearest.model != first].groupby("period"):
        values = joined(f"{forecast.name(row.model)} gives {leading.with_range(row)}" for row in rows.itertuples())
        yield f"For {period_name(own_period)}, {values}."
    modelled = quantities.modelled(forecast)
    without = modelled.forecasts[~modelled.forecasts.model.isin(nearest.model)].drop_duplicates("model")
    if len(without):
        yield (
            f"There is no forecast of {leading.subject} from {forecast.names(without.model)}: it takes a whole path, "
            "and forecasts of single periods do not give one."
        )
    for own_period, rows in without.groupby("period"):
        same = modelled.forecasts[modelled.forecasts.period == own_period]
        same = same[same.model.isin([first, *rows.model])]
        values = joined(f"{forecast.name(row.model)} gives {modelled.with_range(row)}" for row in same.itertuples())
        yield f"For {modelled.subject} in {period_name(own_period)}, {values}."


def _chance(forecast: SeriesResults, model: str, leading: Quantity) -> Iterator[str]:
    """A sentence on the chance below the threshold, unless that is the default and another quantity leads."""
    threshold, description = quantities.threshold(forecast), forecast.description
    if threshold is None or (threshold == 0 and leading.key != MODELLED):
        return
    row = next(forecast.rows("forecasts", model=model).itertuples())
    subject, when, chance = forecast.subject(MODELLED), period_name(row.target), chance_of(row.probability_below)
    if leading.key != MODELLED:
        yield (
            f"--threshold is not about {leading.subject}, but about what is modelled: {forecast.units}. That is below "
            f"{as_typed(threshold)} in {when} with a chance of {chance}. To ask about the figure above, "
            f"use --event '{leading.key} < {threshold:.10g}'."
        )
    elif threshold == 0 and description.transform in ("growth", "diff"):
        yield f"The chance that {forecast.title} falls in {when} is {chance}."
    else:
        bound = as_typed(threshold) + leading.sign
        yield f"The chance that {subject} is below {bound} in {when} is {chance}."


def _regimes(forecast: SeriesResults) -> Iterator[Block]:
    for now in forecast.rows("regimes").drop_duplicates("model", keep="last").itertuples():
        yield (
            f"By {forecast.name(now.model)}, the series was in its {now.regime} regime in {period_name(now.period)} "
            f"with probability {percent(now.probability)}."
        )
    yield from figures.regimes(forecast)
