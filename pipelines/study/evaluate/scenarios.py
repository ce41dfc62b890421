"""The forecasts under each scenario as `scenarios.csv`, and what each imposes as `conditions.csv`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.quantities import VALUE
from chaincast.data.scenarios import Scenario
from chaincast.models.predictive.summaries import QUANTILES
from chaincast.pipelines.study import notes
from chaincast.pipelines.study.evaluate import listings
from chaincast.pipelines.study.evaluate.listings import Fitted
from chaincast.pipelines.study.forecasts import Forecast
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan.series import SeriesPlan

COLUMNS = {
    "scenarios": ["scenario", "series", "model", "quantity", "period", *QUANTILES],
    "conditions": ["scenario", "series", "model", "quantity", "period", "value", "sd", "pit", "path_p_value"],
}
_FAR_OUT = 0.01  # a scenario gets a warning if the baseline gives no more than this to a path so far out


def under(scenario: Scenario, fitted: Fitted) -> tuple[Fitted, list[Note]]:
    """The fits that can take the scenario, with its forecasts in place of the baseline's; and notes on the others."""
    own = {fit: result.scenarios[scenario.name] for fit, result in fitted if scenario.name in result.scenarios}
    refusals = {fit.model.shown_label: each.refusal for fit, each in own.items() if each.refusal}
    series, lead = fitted[0][0].forecaster.series, f"it cannot take the scenario “{scenario.name}”: "
    return (
        [
            (fit, replace(result, steps=own[fit].steps) if fit in own else result)
            for fit, result in fitted
            if fit.model.shown_label not in refusals
        ],
        [Note(series, "scenario", lead + cause, label) for label, cause in refusals.items()],
    )


def pools_with_rivals(plan: SeriesPlan) -> Iterator[Note]:
    for pool in plan.pools if plan.scenarios else ():
        for rival in (each.forecaster.model for each in plan.rivals if each.forecaster.model in pool.members):
            detail = f"it cannot take a scenario, since its member {rival} has no paths"
            yield Note(plan.name, "scenario", detail, pool.forecaster.model)


def table(scenario: Scenario, plan: SeriesPlan, forecasts: Sequence[Forecast]) -> pd.DataFrame:
    rows = listings.implied(forecasts, (VALUE, *plan.origins[0].levels.reported))
    return rows.assign(scenario=scenario.name)[COLUMNS["scenarios"]]


def conditions(scenario: Scenario, plan: SeriesPlan, fitted: Fitted, models: Sequence[str]) -> pd.DataFrame:
    """One series' conditions for each of these models. A pool's chances are the means of its members'.

    `members` lists those whose p-values `across_series` is to average: a user's pool's, or else the model itself.
    """
    own = [each for each in scenario.conditions if each.series == plan.name]
    chances = {
        fit.forecaster.model: np.r_[each.pits, each.p_value]
        for fit, result in fitted
        if own and (each := result.scenarios.get(scenario.name))
    }
    for pool in plan.pools:
        if members := [chances[name] for name in pool.members if name in chances]:
            chances[pool.forecaster.model] = np.mean(members, axis=0)
    rows = [
        (
            *(scenario.name, plan.name, model, each.quantity, listings.period_of(str(each.quantity), each.period)),
            *(each.value, each.sd or np.nan, chances[model][index], chances[model][-1]),
        )
        for model in models
        for index, each in enumerate(own)
    ]
    table = pd.DataFrame(rows, columns=COLUMNS["conditions"])
    pools = {pool.forecaster.model: pool.members for pool in plan.pools if not pool.automatic}
    return table.assign(members=[pools.get(model, (model,)) for model in table.model])


def stacked(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The parts of a table as one. Empty ones have no say in its columns' types."""
    return pd.concat([each for each in parts if len(each)] or parts, ignore_index=True)


def across_series(parts: Sequence[pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """`conditions.csv` from each series' part, and a warning of each path that lies far out.

    Series that were fitted apart each have a p-value of their own. The least counts, with Šidák's correction.
    A pool's members are corrected before they are averaged, since one may be joint and another not.
    """
    rows = stacked(parts).astype({"path_p_value": float})
    p_values = rows.groupby(["scenario", "model"]).path_p_value
    corrected = 1 - (1 - p_values.min()) ** p_values.nunique()
    rows["path_p_value"] = [
        np.mean([corrected[row.scenario, name] for name in row.members]) for row in rows.itertuples()
    ]
    warnings = []
    for row in rows[rows.path_p_value < _FAR_OUT].drop_duplicates(["scenario", "model"]).itertuples():
        detail = (
            f"the scenario “{row.scenario}” lies far outside what the model expects, which gives less than "
            f"{_FAR_OUT:.0%} to a path so far out. Check its quantities and units; its effects are an extrapolation"
        )
        warnings.append(Note(row.series, "scenario", detail, row.model))
    return {"conditions": rows[COLUMNS["conditions"]], "notes": notes.table(warnings)}
