"""A study's tables about one series: mean scores, comparisons, calibration and skill."""

import math
from collections.abc import Sequence

import pandas as pd

from chaincast.data import format_period
from chaincast.pipelines.averages import across_chains, whole_mean
from chaincast.pipelines.derived import without_outliers
from chaincast.pipelines.study import notes
from chaincast.pipelines.study.evaluate import calibration, comparison, confidence, skill
from chaincast.pipelines.study.evaluate import listings as fit_tables
from chaincast.pipelines.study.evaluate.listings import LABELS, Fitted
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan.series import SeriesPlan
from chaincast.pipelines.study.predictions import Prediction
from chaincast.pipelines.study.settings.tasks import StudyTask

NAMES = (
    *("scores", "chain_means", "summary", "standings", "comparison", "cumulative", "cases"),
    *("pit_histogram", "coverage", "skill", "without_outliers"),
)
_CELL = ["horizon", "draws", "approximation", "rule"]
_MAIN_COLUMNS = ["series", "model", "origin", "target", "horizon", "chain", "rule", "score"]
_LEAST_FOR_A_SET = 3


def tables(
    task: StudyTask, plan: SeriesPlan, fitted: Fitted, guests: Sequence[Prediction], forecasts: pd.DataFrame
) -> tuple[dict[str, pd.DataFrame], list[Note]]:
    """The tables, and notes on scores that should not be taken at face value. `guests` are rivals and pools."""
    scores = fit_tables.scores(fitted)
    chain_means = _chain_means(scores)
    main = _main_scores(plan.name, task, scores, guests)
    models = list(dict.fromkeys(unit.model.label for unit, _ in fitted))
    others = list(dict.fromkeys(guest.model for guest in guests))
    common = comparison.common_cases(forecasts, models)
    compared = main.merge(common[["model", "origin", "horizon"]])
    origins = {(unit.model.label, format_period(unit.origin.period)): unit.origin for unit, _ in fitted}
    origins |= {(guest.model, format_period(guest.origin.period)): guest.origin for guest in guests}
    seasonal = {format_period(each.origin): each.used for each in plan.seasons}
    result = {
        "scores": scores,
        "chain_means": chain_means,
        "summary": _summary(chain_means),
        **comparison.tables(compared, models, others),
        "cases": comparison.cases(common),
        "pit_histogram": calibration.pit_histogram(common),
        "coverage": calibration.coverage(common),
        "skill": skill.table(forecasts, main, origins, seasonal),
    }
    if len(models) + len(others) >= _LEAST_FOR_A_SET:
        result["confidence_set"] = confidence.table(compared)
    outliers = list(notes.outliers(forecasts, main))
    result["without_outliers"] = without_outliers(compared, notes.table(outliers))
    return result, [*notes.disagreements(main), *outliers]


def _main_scores(series: str, task: StudyTask, scores: pd.DataFrame, guests: Sequence[Prediction]) -> pd.DataFrame:
    """The mixture's on whole chains, which the paper advises. A rival or a pool counts as one chain."""
    whole = scores.draws == scores.groupby("model").draws.transform("max")
    main = scores.loc[whole & (scores.approximation == "mixture"), _MAIN_COLUMNS]
    rows = []
    for guest in guests:
        if not math.isnan(guest.target.outcome):
            case = (
                series,
                guest.model,
                format_period(guest.origin.period),
                format_period(guest.target.period),
                guest.target.horizon,
            )
            rows += [(*case, 1, rule, guest.digest.score(rule)) for rule in task.rules]
    return pd.concat([main, pd.DataFrame(rows, columns=_MAIN_COLUMNS)], ignore_index=True) if rows else main


def _chain_means(scores: pd.DataFrame) -> pd.DataFrame:
    """The paper's time average: over origins, within each chain. A missing score makes its average missing."""
    by_chain = scores.groupby([*LABELS, *_CELL, "chain"], sort=False).score
    return pd.DataFrame({"mean": whole_mean(by_chain), "origins": by_chain.size()}).reset_index()


def _summary(chain_means: pd.DataFrame) -> pd.DataFrame:
    summary = across_chains(chain_means, [*LABELS, *_CELL, "origins"], "mean")
    return summary[[*LABELS, *_CELL, "mean", "sd_across_chains", "origins", "mc_error"]]
