"""What went into the forecasts, for a study and a forecast alike: forecasters, seasonal terms and predictors."""

from collections.abc import Iterator

import pandas as pd

from chaincast.reports.content.records import Record, firsts, grouped, of_first_model, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Table
from chaincast.reports.names import MODELLED, units_of_a_miss
from chaincast.reports.wording import PERIODS, capitalised, joined, number, period_name, signed, span

_MOST_ROWS = 400
_AND = " + "  # between the inputs of a forecaster in forecasters.csv
_MEANINGS = {
    "ms-ar": "Each value follows from earlier ones, with surprises that switch between two regimes.",
    "ar": "Each value follows from earlier ones, with surprises of one size throughout.",
    "ar-sv": "Each value follows from earlier ones, with surprises of drifting size, now and then very large.",
    "robust": "Each value follows from earlier ones, outliers aside, with surprises of drifting size, some very large.",
    "ms-ar-ml": "The Markov-switching model at one best estimate, and so without doubt about its parameters.",
    "smooth": "A level, a fading slope and seasons, each of which learns from every surprise.",
    "auto": "The average of the exponential smoothing and robust models, or the one of them that suits the data.",
    "var": "Each value follows from the earlier values of all the series, with surprises that come together.",
    "average": "A naive rule: the average of the newest ten years.",
    "no-change": "A naive rule: the last value.",
}


def forecasters(series: SeriesResults) -> Table:
    rows = []
    for label, forecaster in series.forecasters.items():
        meaning = _MEANINGS.get(forecaster.family) or f"{series.results.run.descriptions[label]}."
        details = _details(series, row) if (row := series.record("forecasters", model=label)) else ""
        rows.append([forecaster.short, label, f"{meaning} {details}".strip()])
    return Table("Who forecasts", "", ("Forecaster", "In the files", "What it is"), rows, labels=3)


def _details(series: SeriesResults, row: Record) -> str:
    if row.kind == "rival":
        return f"Read from {row.inputs}."
    if row.kind == "pool":
        return f"It averages the forecasts of {_members(series, row.inputs)}."
    predictors = f"It also sees {joined(row.inputs.split(_AND))}. " if row.inputs else ""
    lags = "" if pd.isna(row.lags) else f"Lags: {row.lags:.0f}. "
    return f"{predictors}{lags}Draws: {row.chains:.0f} × {row.draws:,.0f}." if row.kind == "model" else ""


def _members(series: SeriesResults, inputs: str) -> str:
    return joined(series.name(label) if label in series.forecasters else label for label in inputs.split(_AND))


def ingredients(series: SeriesResults) -> Iterator[str]:
    """Sentences on who saw which predictors, and on what each pool is made of."""
    stored = [row for row in series.records("forecasters") if row.model in series.forecasters and row.inputs]
    for predictors, models in grouped(where(stored, kind="model"), "inputs").items():
        seen = f"the predictor{'s' * (_AND in predictors)} {joined(predictors.split(_AND))}"
        yield f"{capitalised(series.names(row.model for row in models))} also saw {seen}."
    for pool in where(stored, kind="pool"):
        yield f"{capitalised(series.name(pool.model))} averages the forecasts of {_members(series, pool.inputs)}."


def seasons(series: SeriesResults) -> Iterator[str]:
    """A sentence on whose forecasts have seasonal terms, if anyone's have."""
    used = [row for row in series.records("seasons", seasonal=True) if row.model in series.forecasters]
    if not used:
        return
    seasonal, models = grouped(used, "model"), {label for label, each in series.forecasters.items() if each.is_model}
    whose = "" if models.issubset(seasonal) else f" of {series.names(seasonal)}"
    some, every = len({row.origin for row in used}), series.rows("seasons").origin.nunique()
    when = "" if some == every else f" at {some} of {every} origins"
    period = PERIODS[series.description.frequency]
    yield f"The forecasts{whose} have seasonal terms{when}: each {period} has its own usual value."


def newest_effects(series: SeriesResults) -> Iterator[str]:
    """A sentence on how the predictors moved the newest forecast of the first model that has any."""
    if rows := [row for row in of_first_model(_newest(series)) if pd.notna(row.effect)]:
        moves = joined(f"{row.predictor} by {signed(number(row.effect, digits=2))}" for row in rows)
        yield (
            f"The predictors moved the forecast of {series.subject(MODELLED)} for {period_name(rows[0].origin)}, "
            f"by {series.name(rows[0].model)}, against their usual values: {moves} ({_units_of_an_effect(series)})."
        )


def predictors(series: SeriesResults) -> Table:
    rows = [
        [
            series.short(row.model),
            row.predictor,
            signed(number(row.effect, digits=2)),
            number(row.value, digits=3),
            number(row.average, digits=3),
            span([row.first_period, row.last_period]),
            row.origin,
        ]
        for row in _newest(series)
    ]
    caption = (
        "The value is the predictor's mean over those periods, as transformed, and the usual value its mean over the "
        f"past. The effect is how far the gap between them moved the forecast of "
        f"{series.subject(MODELLED)} {series.ahead(1)}, in {_units_of_an_effect(series)}."
    )
    header = "Model", "Predictor", "Effect", "Value", "Usual", "Periods", "Origin"
    return Table("How the predictors moved the newest forecast", caption, header, rows, 2, "effects")


def values_seen(series: SeriesResults) -> Table:
    """The table of the predictors' values, newest origin first. Models that saw the same values share a row."""
    seen = firsts(series.records("predictors"), "origin", "predictor", "vintage", "value")
    seen.sort(key=lambda row: row.origin, reverse=True)
    rows = [
        [
            *(row.origin, row.predictor, row.transform, row.vintage),
            span([row.first_period, row.last_period]),
            number(row.value, digits=3),
        ]
        for row in seen[:_MOST_ROWS]
    ]
    caption = "predictors.csv has them for every model and origin, with their effects."
    header = "Origin", "Predictor", "Transform", "Vintage", "Periods", "Value"
    return Table("The predictor values that each forecast saw", caption, header, rows, 5)


def _units_of_an_effect(series: SeriesResults) -> str:
    """A predictor's effect is on the modelled value, whatever quantity leads or is scored."""
    return units_of_a_miss(series.description, MODELLED)


def _newest(series: SeriesResults) -> list[Record]:
    """Each model's rows of `predictors.csv` at its newest origin."""
    by_model = grouped(series.records("predictors"), "model")
    return [row for rows in by_model.values() for row in where(rows, origin=rows[-1].origin)]
