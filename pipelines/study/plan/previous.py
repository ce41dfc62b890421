"""The earlier forecast of `--previous`, read before the run, which may replace it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from chaincast.data.quantities import LEVEL, VALUE
from chaincast.errors import ChaincastError, blaming
from chaincast.pipelines.description import SeriesDescription
from chaincast.pipelines.results import StoredResults
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan.series import SeriesPlan

# The least rank correlation between the changes of two vintages of one series. Those of US GDP had 0.89 or more five
# years apart, and those of UK GDP, which is revised heavily, 0.34. Under another name it takes the higher figure.
_LEAST_LIKENESS, _LEAST_LIKENESS_IF_RENAMED = 0.25, 0.9


@dataclass(frozen=True, eq=False)
class PreviousForecast:
    """One series of an earlier forecast. A table that its folder lacks is empty.

    Attributes:
        values: Its data as modelled, by period, and `levels` as published.
        predictors: The newest period that it saw of each, by the model's and the predictor's name.
        medians: Has `model`, `quantity`, `period` and `q50`.
    """

    description: SeriesDescription
    origin: pd.Period
    forecasts: pd.DataFrame
    medians: pd.DataFrame
    values: pd.Series
    levels: pd.Series
    predictors: dict[tuple[str, str], str]

    @classmethod
    def of(cls, results: StoredResults, description: SeriesDescription) -> "PreviousForecast":
        def rows(table: str, *columns: str) -> pd.DataFrame:
            is_stored = table in results.tables
            return results.rows(table, description.series) if is_stored else pd.DataFrame(columns=list(columns))

        def by_period(table: pd.DataFrame) -> pd.Series:
            periods = pd.PeriodIndex(table.period, freq=origin.freq)
            return pd.Series(table.value.to_numpy(float), periods).dropna()

        forecasts, seen = rows("forecasts"), rows("predictors", "model", "predictor", "last_period")
        origin, past = pd.Period(forecasts.origin.iloc[0]), rows("implied_history", "quantity", "period", "value")
        newest = seen["newest_period" if "newest_period" in seen else "last_period"]
        return cls(
            description=description,
            origin=origin,
            forecasts=forecasts,
            medians=medians(forecasts, rows("implied")),
            values=by_period(rows("history")),
            levels=by_period(past[past.quantity == LEVEL]),
            predictors=dict(zip(zip(seen.model, seen.predictor, strict=True), newest, strict=True)),
        )


def medians(forecasts: pd.DataFrame, implied: pd.DataFrame) -> pd.DataFrame:
    """The median of every quantity, from the rows of `forecasts.csv` and `implied.csv`."""
    modelled = forecasts.assign(quantity=VALUE, period=forecasts.target.astype(str))
    return pd.concat([each[["model", "quantity", "period", "q50"]] for each in (modelled, implied) if len(each)])


def read(folder: object, plans: Sequence[SeriesPlan]) -> tuple[dict[str, PreviousForecast], list[SeriesPlan]]:
    """The earlier forecasts by today's series, and the plans with notes on those that are in doubt.

    Names must match, unless each forecast is of one series.
    """
    if not isinstance(folder, str | os.PathLike):
        raise ChaincastError(f"--previous takes the folder of an earlier forecast, not {folder!r}.")
    with blaming("--previous"):
        results = StoredResults.open(os.path.expanduser(folder))  # noqa: PTH111 (Path.expanduser raises on odd names)
        if results.run.command != "forecast":
            raise ChaincastError(f"{folder} holds the results of `chaincast {results.run.command}`, not a forecast.")
        sources = {source.name: source for source in results.run.data if source.name in set(results.forecasts.series)}
        if len(plans) == len(sources) == 1:
            sources = {plans[0].name: sources.popitem()[1]}
        earlier: dict[str, PreviousForecast] = {}
        noted = []
        for plan in plans:
            doubt = "the earlier forecast does not have this series, so there is no comparison" if plan.fits else ""
            if plan.fits and plan.name in sources:
                previous = PreviousForecast.of(results, results.description(sources[plan.name]))
                is_same, doubt = _identified(previous, plan)
                earlier |= {plan.name: previous} if is_same else {}
            noted.append(replace(plan, notes=(*plan.notes, Note(plan.name, "previous", doubt))) if doubt else plan)
    return earlier, noted


def _identified(previous: PreviousForecast, plan: SeriesPlan) -> tuple[bool, str]:
    """Whether the earlier forecast is of the plan's series, and what the user should know about that."""
    then, now, origin = previous.description, plan.description, plan.origins[0].period
    assert now is not None
    is_renamed = then.series != now.series
    if (then.frequency, then.transform) != (now.frequency, now.transform):
        if is_renamed:
            return False, f"the earlier forecast is of another series, {then.series}, so there is no comparison"
        raise ChaincastError(
            f"its {then.series} is {then.frequency} with the transform {then.transform}, and this one is "
            f"{now.frequency} with {now.transform}, so they cannot be compared."
        )
    likeness = pd.concat([previous.values, plan.history], axis=1).dropna().diff().corr("spearman").iloc[0, 1]
    if likeness < _LEAST_LIKENESS or (is_renamed and not likeness >= _LEAST_LIKENESS_IF_RENAMED):
        cure = f". If it is the same, give --data the option [name={then.series}]"
        return False, (
            f"the earlier forecast is of another series: its {then.series} differs from these data by more than "
            f"revisions would. So there is no comparison{cure if likeness >= _LEAST_LIKENESS else ''}"
        )
    if previous.origin > origin:
        raise ChaincastError(f"it was made from {previous.origin}, which is later than this forecast, from {origin}.")
    is_revised = (previous.values - plan.history).dropna().ne(0).mean() > 0.5
    doubt = f"the earlier forecast is of {then.series}, whose values differ a little and are taken as since revised"
    return True, doubt if is_renamed and is_revised else ""
