"""How a forecast sharpens through its period, where a study has the same model on several days."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import pandas as pd

from chaincast.reports.charts import study as charts
from chaincast.reports.content.records import records
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.significance import chance
from chaincast.reports.content.study.verdict import head_to_head
from chaincast.reports.document import Figure, Panel
from chaincast.reports.wording import PERIODS, capitalised, counted, number

_SAME_MODEL = ["family", "inputs", "lags", "engine", "prior"]


def sentences(study: SeriesResults) -> Iterator[str]:
    """Sentences on each model's CRPS and the width of its intervals, on its first and its last day."""
    horizon, period = study.horizons[0], PERIODS[study.description.frequency]
    what = "nowcast" if horizon == 1 else f"forecast {study.ahead(horizon)}"
    for name, rows in _by_day(study).items():
        first, *_, last = records(rows)
        how = "sharpened" if last.crps < first.crps else "did not improve"
        test = head_to_head(study, horizon, "crps", last.model, first.model)
        yield (
            f"Through the {period}, the {what} of {name} {how}: its CRPS was "
            f"{number(first.crps, digits=3)} on day {first.day:.0f} and {number(last.crps, digits=3)} on day "
            f"{last.day:.0f}. {'' if test is None else chance(test.p_value, test)} Its 90% interval went from "
            f"{number(first.mean_width, digits=2)} to {number(last.mean_width, digits=2)} wide, on average."
        )


def figures(study: SeriesResults) -> Iterator[Figure]:
    if not (models := _by_day(study)):
        return
    horizon, period, scores = study.horizons[0], PERIODS[study.description.frequency], _scores(study)
    rivals = scores[scores.family == "rival"]
    lines = {capitalised(name.removeprefix("the ")): rows for name, rows in models.items()}
    panels = [
        Panel(
            f"days-{column.replace('_', '-')}-h{horizon}",
            f"{title} {study.ahead(horizon)}, by the day of the {period} on which the forecast was made.",
            partial(charts.by_day, column, lines, rivals, study.forecasters, title, period, study.units_of_a_miss),
        )
        for column, title in (("crps", "Mean CRPS"), ("mean_width", "Mean width of the 90% interval"))
    ]
    caption = f"Each mark is the mean of {counted(scores.cases.max(), 'forecast')} made on that day, from what was out."
    caption += " A dashed line is a rival on the same cases, whose day is its own." * bool(len(rivals))
    yield Figure(f"Through the {period}, {study.ahead(horizon)}", caption, panels)


def _scores(study: SeriesResults) -> pd.DataFrame:
    """The rows of `forecasters.csv` that have a rank at the first horizon, with their mean CRPS and 90% width there."""
    horizon = study.horizons[0]
    ranked = study.rows("standings", horizon=horizon, rule="crps").dropna(subset="rank")
    widths = study.rows("coverage", horizon=horizon, level=0.9)[["model", "mean_width"]]
    scores = ranked[["model", "cases", "mean"]].rename(columns={"mean": "crps"}).merge(widths, on="model")
    return study.rows("forecasters").merge(scores, on="model")


def _by_day(study: SeriesResults) -> dict[str, pd.DataFrame]:
    """The scores of each model that forecasts on several days, in the order of those days and under its name."""
    dated = [row for row in study.records("forecasters") if pd.notna(getattr(row, "day", None))]
    if not dated or not study.records("standings"):
        return {}
    found = {}
    for _, rows in _scores(study).dropna(subset="day").groupby(_SAME_MODEL, sort=False, dropna=False):
        if len(rows) > 1 and rows.day.is_unique:
            who = study.forecasters[rows.model.iloc[0]]
            plain = replace(who, is_plain=True).name
            found[who.name if plain in found else plain] = rows.sort_values("day")
    return found
