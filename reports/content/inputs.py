"""What went into the forecasts, for a study and a forecast alike: forecasters, seasonal terms and predictors."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Block, Table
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
    stored = {row.model: row for row in series.rows("forecasters").itertuples()}
    rows = []
    for label, forecaster in series.forecasters.items():
        meaning = _MEANINGS.get(forecaster.family) or f"{series.results.run.descriptions[label]}."
        details = _details(series, stored[label]) if label in stored else ""
        rows.append([forecaster.short, label, f"{meaning} {details}".strip()])
    return Table("Who forecasts", "", ("Forecaster", "In the files", "What it is"), rows, labels=3)


def _details(series: SeriesResults, row: Any) -> str:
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
    """Who saw which predictors, and what each pool is made of."""
    stored = series.rows("forecasters")
    if stored.empty:
        return
    stored = stored[stored.model.isin(series.forecasters) & (stored.inputs != "")]
    for predictors, models in stored[stored.kind == "model"].groupby("inputs", sort=False):
        seen = f"the predictor{'s' * (_AND in predictors)} {joined(predictors.split(_AND))}"
        yield f"{capitalised(series.names(models.model))} also saw {seen}."
    for pool in stored[stored.kind == "pool"].itertuples():
        yield f"{capitalised(series.name(pool.model))} averages the forecasts of {_members(series, pool.inputs)}."


def seasons(series: SeriesResults) -> Iterator[str]:
    decisions = series.rows("seasons")
    if decisions.empty:
        return
    used = decisions[decisions.seasonal & decisions.model.isin(series.forecasters)]
    if used.empty:
        return
    models = {label for label, each in series.forecasters.items() if each.is_model}
    whose = "" if set(used.model) >= models else f" of {series.names(used.model)}"
    some, every = used.origin.nunique(), decisions.origin.nunique()
    where = "" if some == every else f" at {some} of {every} origins"
    period = PERIODS[series.description.frequency]
    yield f"The forecasts{whose} have seasonal terms{where}: each {period} has its own usual value."


def newest_effects(series: SeriesResults) -> Iterator[str]:
    """A sentence on how the predictors moved the newest forecast of the first model that has any."""
    newest = _newest(series)
    if newest.empty:
        return
    rows = newest[(newest.model == newest.model.iloc[0]) & newest.effect.notna()]
    if len(rows):
        moves = joined(f"{row.predictor} by {signed(number(row.effect, digits=2))}" for row in rows.itertuples())
        yield (
            f"The predictors moved the forecast of {series.subject(MODELLED)} for {period_name(rows.origin.iloc[0])}, "
            f"by {series.name(rows.model.iloc[0])}, against their usual values: {moves} "
            f"({_units_of_an_effect(series)})."
        )


def predictors(series: SeriesResults) -> Iterator[Block]:
    newest = _newest(series)
    if newest.empty:
        return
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
        for row in newest.itertuples()
    ]
    caption = (
        "The value is the predictor's mean over those periods, as transformed, and the usual value its mean over the "
        f"past. The effect is how far the gap between them moved the forecast of "
        f"{series.subject(MODELLED)} {series.ahead(1)}, in {_units_of_an_effect(series)}."
    )
    header = "Model", "Predictor", "Effect", "Value", "Usual", "Periods", "Origin"
    yield Table("How the predictors moved the newest forecast", caption, header, rows, 2, "effects")


def values_seen(series: SeriesResults) -> Iterator[Table]:
    """The table of the predictors' values, newest origin first. Models that saw the same values share a row."""
    every = series.rows("predictors")
    if every.empty:
        return
    seen = every.drop_duplicates(["origin", "predictor", "vintage", "value"])
    rows = [
        [
            *(row.origin, row.predictor, row.transform, row.vintage),
            span([row.first_period, row.last_period]),
            number(row.value, digits=3),
        ]
        for row in seen.sort_values("origin", ascending=False, kind="stable").head(_MOST_ROWS).itertuples()
    ]
    caption = "predictors.csv has them for every model and origin, with their effects."
    header = "Origin", "Predictor", "Transform", "Vintage", "Periods", "Value"
    yield Table("The predictor values that each forecast saw", caption, header, rows, 5)


def _units_of_an_effect(series: SeriesResults) -> str:
    """A predictor's effect is on the modelled value, whatever quantity leads or is scored."""
    return units_of_a_miss(series.description, MODELLED)


def _newest(series: SeriesResults) -> pd.DataFrame:
    rows = series.rows("predictors")
    return rows if rows.empty else rows[rows.origin == rows.groupby("model").origin.transform("last")]
