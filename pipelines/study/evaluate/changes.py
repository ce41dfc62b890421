"""What has changed since an earlier forecast: new outcomes, revisions to the data, and each shift with its causes."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from chaincast.models.predictive.summaries import LEVELS, QUANTILES
from chaincast.pipelines.study.evaluate.listings import period_of
from chaincast.pipelines.study.forecasts import Forecast
from chaincast.pipelines.study.plan.previous import PreviousForecast, medians

_SHOWN = ["q05", "q50", "q95"]
_FIGURE = ["model", "quantity", "period"]
_PARTS = ["from_revisions", "from_new_data", "from_other"]
COLUMNS = {
    "surprises": ["series", "model", "target", "outcome", *_SHOWN, "pit"],
    "revisions": ["series", "period", "previous", "value", "revision"],
    "shifts": ["series", "model", "target", *(f"previous_{name}" for name in _SHOWN), *_SHOWN, "shift"],
    "implied_shifts": ["series", *_FIGURE, "previous_q50", "q50", "shift", *_PARTS],
}
# A change of base year moves growth rates by floating-point error, and so does writing them as text.
_UNCHANGED = 1e-9


def tables(
    previous: PreviousForecast,
    today: Mapping[str, pd.DataFrame],
    on_earlier_data: Sequence[Forecast],
    on_revised_data: Sequence[Forecast],
) -> dict[str, pd.DataFrame]:
    """The tables of changes, from one series' tables of `today` and the forecasts of its refits."""
    forecasts, history = today["forecasts"], today["history"]
    found = {
        "surprises": _surprises(previous, history),
        "revisions": _revisions(previous, history),
        "shifts": _shifts(previous, forecasts),
        "implied_shifts": _parts(previous, medians(forecasts, today["implied"]), on_earlier_data, on_revised_data),
    }
    return {name: table.assign(series=forecasts.series.iloc[0])[COLUMNS[name]] for name, table in found.items()}


def _surprises(previous: PreviousForecast, history: pd.DataFrame) -> pd.DataFrame:
    outcomes = history.dropna().rename(columns={"period": "target", "value": "outcome"})
    met = previous.forecasts[["model", "target", *QUANTILES]].merge(outcomes, on="target")
    rows = zip(met.outcome, met[QUANTILES].to_numpy(), strict=True)
    return met.assign(pit=[np.interp(outcome, quantiles, LEVELS, np.nan, np.nan) for outcome, quantiles in rows])


def _revisions(previous: PreviousForecast, history: pd.DataFrame) -> pd.DataFrame:
    both = history.assign(previous=history.period.map(previous.values.rename(str)))
    both["revision"] = both.value - both.previous
    return both[both.revision.abs() > _UNCHANGED * both.value.abs().max()]


def _shifts(previous: PreviousForecast, forecasts: pd.DataFrame) -> pd.DataFrame:
    before = previous.forecasts.set_index(["model", "target"])[_SHOWN].add_prefix("previous_")
    both = forecasts.join(before, on=["model", "target"], how="inner")
    return both.assign(shift=both.q50 - both.previous_q50)


def _parts(previous: PreviousForecast, now: pd.DataFrame, *refitted: Sequence[Forecast]) -> pd.DataFrame:
    """Each part is the step from one median to the next. A rival has no refits, and so no parts."""
    both = now.merge(previous.medians.rename(columns={"q50": "previous_q50"}), on=_FIGURE)
    figures = list(both[_FIGURE].itertuples(index=False, name=None))
    earlier, revised = (np.array([each.get(figure, np.nan) for figure in figures]) for each in map(_medians, refitted))
    steps = np.transpose([revised - earlier, both.q50 - revised, earlier - both.previous_q50])
    both[_PARTS] = np.where(np.isnan(steps).any(axis=1, keepdims=True), np.nan, steps)
    return both.assign(shift=both.q50 - both.previous_q50)


def _medians(forecasts: Sequence[Forecast]) -> dict[tuple[str, str, str], float]:
    return {
        (each.key.model, quantity, period_of(quantity, each.key.target)): summary.quantiles[QUANTILES.index("q50")]
        for each in forecasts
        for quantity, summary in each.quantities.items()
    }
