"""What has changed since an earlier forecast: new outcomes, revisions to the data, and the shift at each target."""

import os
from dataclasses import dataclass

import numpy as np
import pandas as pd

from chaincast.errors import ChaincastError, blaming
from chaincast.models.predictive.summaries import LEVELS, QUANTILES
from chaincast.pipelines.description import SeriesDescription
from chaincast.pipelines.results import StoredResults

_SHOWN = ["q05", "q50", "q95"]
COLUMNS = {
    "surprises": ["series", "model", "target", "outcome", *_SHOWN, "pit"],
    "revisions": ["series", "period", "previous", "value", "revision"],
    "shifts": ["series", "model", "target", *(f"previous_{name}" for name in _SHOWN), *_SHOWN, "shift"],
}
# A change of base year moves growth rates by floating-point error, and so does writing them as text.
_UNCHANGED = 1e-9


@dataclass(frozen=True, eq=False)
class PreviousForecast:
    """One series of an earlier forecast. It is read before the run, which may replace it."""

    forecasts: pd.DataFrame
    history: pd.DataFrame

    def tables(self, forecasts: pd.DataFrame, history: pd.DataFrame) -> dict[str, pd.DataFrame]:
        tables = {
            "surprises": self._surprises(history),
            "revisions": self._revisions(history),
            "shifts": self._shifts(forecasts),
        }
        return {name: table[COLUMNS[name]] for name, table in tables.items()}

    def _surprises(self, history: pd.DataFrame) -> pd.DataFrame:
        outcomes = history.dropna().rename(columns={"period": "target", "value": "outcome"})
        met = self.forecasts[["model", "target", *QUANTILES]].merge(outcomes, on="target")
        rows = zip(met.outcome, met[QUANTILES].to_numpy(), strict=True)
        return met.assign(pit=[np.interp(outcome, quantiles, LEVELS, np.nan, np.nan) for outcome, quantiles in rows])

    def _revisions(self, history: pd.DataFrame) -> pd.DataFrame:
        both = history.merge(self.history[["period", "value"]].rename(columns={"value": "previous"}))
        both["revision"] = both.value - both.previous
        return both[both.revision.abs() > _UNCHANGED * both.value.abs().max()]

    def _shifts(self, forecasts: pd.DataFrame) -> pd.DataFrame:
        before = self.forecasts.set_index(["model", "target"])[_SHOWN].add_prefix("previous_")
        both = forecasts.join(before, on=["model", "target"], how="inner")
        return both.assign(shift=both.q50 - both.previous_q50)


def read_earlier(folder: object, now: dict[str, tuple[SeriesDescription, str]]) -> dict[str, PreviousForecast]:
    """By today's series, each given with its origin. Names must match, unless each forecast is of one series."""
    if not isinstance(folder, str | os.PathLike):
        raise ChaincastError(f"--previous takes the folder of an earlier forecast, not {folder!r}.")
    with blaming("--previous"):
        results = StoredResults.open(os.path.expanduser(folder))  # noqa: PTH111 (Path.expanduser raises on odd names)
        if results.run.command != "forecast":
            raise ChaincastError(f"{folder} holds the results of `chaincast {results.run.command}`, not a forecast.")
        sources = {source.name: source for source in results.run.data if source.name in set(results.forecasts.series)}
        names = {name: name for name in now if name in sources}
        if len(now) == len(sources) == 1:
            names = dict(zip(now, sources, strict=True))
        if not names:
            raise ChaincastError(f"{folder} has none of these series: it has {', '.join(list(sources)[:5])}.")
        earlier = {}
        for name, then in names.items():
            forecasts, history = (table[table.series == then] for table in (results.forecasts, results.history))
            _check_alike(results.description(sources[then]), forecasts.origin.iloc[0], *now[name])
            earlier[name] = PreviousForecast(forecasts, history)
    return earlier


def _check_alike(then: SeriesDescription, origin_then: str, now: SeriesDescription, origin_now: str) -> None:
    if (then.frequency, then.transform) != (now.frequency, now.transform):
        raise ChaincastError(
            f"its {then.series} is {then.frequency} with the transform {then.transform}, and this one is "
            f"{now.frequency} with {now.transform}, so they cannot be compared."
        )
    if origin_then > origin_now:
        raise ChaincastError(f"it was made from {origin_then}, which is later than this forecast, from {origin_now}.")
