"""One series' unit results as the tables of a results folder."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from chaincast.data import spell
from chaincast.pipelines.averages import across_chains
from chaincast.pipelines.study import calibration, comparison, notes
from chaincast.pipelines.study.plan import SeriesPlan
from chaincast.pipelines.study.unit import QUANTILES, Unit, UnitResult, pairs

Fitted = list[tuple[Unit, UnitResult]]

_SHARED = "forecasts", "diagnostics", "history", "notes"
NAMES = {
    "study": (
        *_SHARED,
        *("scores", "chain_means", "summary", "standings", "comparison", "cumulative", "ranking"),
        *("pit_histogram", "coverage"),
    ),
    "forecast": (*_SHARED, "regimes"),
}

LABELS = ["series", "model", "engine", "prior"]
_CELL = ["horizon", "draws", "approximation", "rule"]
_SCORE_COLUMNS = [*LABELS, "origin", "target", "horizon", "chain", "draws", "approximation", "rule", "score"]
_FORECAST_COLUMNS = [*LABELS, "origin", "vintage", "observations", "target", "horizon", "outcome", "outcome_vintage"]
_DIAGNOSTIC_COLUMNS = [*LABELS, "origin", "parameter", "rhat", "ess_bulk", "ess_tail", "divergences", "draws_used"]


def of_series(
    command: str, plan: SeriesPlan, fitted: Fitted, failed: list[tuple[Unit, str]]
) -> dict[str, pd.DataFrame]:
    if not fitted:
        return {"notes": notes.table(notes.omissions(plan, failed))}
    forecasts, diagnostics = _forecasts(fitted), _diagnostics(fitted)
    remarks = [*notes.omissions(plan, failed), *notes.unmixed(diagnostics)]
    tables = {"forecasts": forecasts, "diagnostics": diagnostics, "history": _history(plan)}
    if command == "forecast":
        return tables | {"regimes": _regimes(fitted), "notes": notes.table(remarks)}
    scores = _scores(fitted)
    chain_means = _chain_means(scores)
    best = scores[(scores.approximation == "mixture") & (scores.draws == scores.draws.max())]
    remarks += [*notes.unscored(forecasts), *notes.disagreements(best), *notes.outliers(forecasts, best)]
    models = list(dict.fromkeys(unit.model for unit, _ in fitted))
    common = comparison.common_cases(forecasts, models)
    return tables | {
        "scores": scores,
        "chain_means": chain_means,
        "summary": _summary(chain_means),
        **comparison.tables(best.merge(common[["model", "origin", "horizon"]]), models),
        "pit_histogram": calibration.pit_histogram(common),
        "coverage": calibration.coverage(common),
        "notes": notes.table(remarks),
    }


def _forecasts(fitted: Fitted) -> pd.DataFrame:
    rows = [
        {
            **unit.labels,
            "origin": spell(unit.origin.period),
            "vintage": unit.origin.vintage,
            "observations": int(np.isfinite(unit.origin.values).sum()),
            "target": spell(target.period),
            "horizon": target.horizon,
            "outcome": target.outcome,
            "outcome_vintage": target.outcome_vintage,
            **forecast,
        }
        for unit, result in fitted
        for target, forecast in zip(unit.origin.targets, result.forecasts, strict=True)
    ]
    leading = [*_FORECAST_COLUMNS, "mean", "sd", "pit", *QUANTILES]
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*leading, *rows[0]])))


def _scores(fitted: Fitted) -> pd.DataFrame:
    settings = fitted[0][0].settings
    cases = [
        ((*unit.labels.values(), spell(unit.origin.period), spell(target.period), target.horizon), scores)
        for unit, result in fitted
        for target, scores in zip(unit.origin.targets, result.scores, strict=True)
        if scores is not None
    ]
    cells = product(range(1, settings.chains + 1), settings.sizes, pairs(settings.rule))
    inner = pd.DataFrame([(chain, size, *pair) for chain, size, pair in cells], columns=_SCORE_COLUMNS[7:11])
    outer = pd.DataFrame([case for case, _ in cases], columns=_SCORE_COLUMNS[:7])
    return outer.merge(inner, how="cross").assign(score=np.ravel([scores for _, scores in cases]))


def _chain_means(scores: pd.DataFrame) -> pd.DataFrame:
    """The paper's time average: over origins, within each chain. A missing score makes its average missing."""
    by_chain = scores.groupby([*LABELS, *_CELL, "chain"], sort=False).score
    return pd.DataFrame({"mean": by_chain.mean(skipna=False), "origins": by_chain.size()}).reset_index()


def _summary(chain_means: pd.DataFrame) -> pd.DataFrame:
    summary = across_chains(chain_means, [*LABELS, *_CELL, "origins"], "mean")
    return summary[[*LABELS, *_CELL, "mean", "sd_across_chains", "origins", "mc_error"]]


def _diagnostics(fitted: Fitted) -> pd.DataFrame:
    rows = (_labelled(unit, result.diagnostics) for unit, result in fitted)
    return pd.DataFrame([row for each in rows for row in each], columns=_DIAGNOSTIC_COLUMNS)


def _labelled(unit: Unit, rows: Iterable[dict[str, object]]) -> list[dict[str, object]]:
    return [{**unit.labels, "origin": spell(unit.origin.period), **row} for row in rows]


def _history(plan: SeriesPlan) -> pd.DataFrame:
    periods = [spell(period) for period in plan.history.index]
    return pd.DataFrame({"series": plan.source.name, "period": periods, "value": plan.history.to_numpy()})


def _regimes(fitted: Fitted) -> pd.DataFrame:
    rows = [
        (unit.series, unit.model, spell(unit.origin.period + offset), result.regime["name"], probability)
        for unit, result in fitted
        if result.regime
        for offset, probability in enumerate(result.regime["probability"], -len(result.regime["probability"]))
    ]
    return pd.DataFrame(rows, columns=["series", "model", "period", "regime", "probability"])
