"""Notes on the fits and scores that should not be taken at face value."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from chaincast.data.quantities import LEVEL, VALUE
from chaincast.pipelines.study.evaluate.listings import Fitted
from chaincast.pipelines.study.evaluate.scores import main_scores
from chaincast.pipelines.study.forecasts import CASE, Forecast
from chaincast.pipelines.study.notes import EXCLUDED, NO_PATHS, Note
from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask

# Stan's interfaces warn from this R-hat on; Vehtari and others (2021) ask for this effective sample size.
_WORST_RHAT, _LEAST_ESS = 1.05, 400
# Chains disagree on a score if its sd across them is a tenth of a density (LogS), or of the score (CRPS).
_DISAGREEMENT = 0.1
_OUTLYING_SDS = 5
_NEGATIVE = (
    "the series has never been below zero, but the forecast's 90% interval reaches there. "
    "If it cannot be negative, as a count cannot, read such quantiles as 0"
)


def without_paths(fitted: Fitted) -> list[Note]:
    """The models that give no paths, where a gap, kept draws or published figures would need them."""
    notes = []
    for fit in (fit for fit, result in fitted if not result.has_paths):
        series, model = fit.forecaster.series, fit.forecaster.model
        if isinstance(fit.task, ForecastTask) or (fit.keep_draws and len(fit.task.horizons) > 1):
            notes.append(Note(series, "margins", NO_PATHS, model))
        if fit.lead > fit.origin.unpublished:
            detail = "it gives no paths, so it uses no value after the gap"
            notes.append(Note(series, "gap", detail, model, fit.origin.period))
    return list(dict.fromkeys(notes))


def unscored(forecasts: pd.DataFrame, excluded: Collection[object]) -> Iterator[Note]:
    """Targets that nobody has an outcome for, other than the excluded ones; and those that one model excludes."""
    lacking = forecasts.loc[forecasts.outcome.isna() & ~forecasts.target.isin(excluded), ["model", *CASE]]
    own_choice = lacking.target.isin(forecasts.target[forecasts.outcome.notna()])
    for case in lacking[~own_choice].drop_duplicates(["origin", "target"]).itertuples():
        yield Note(case.series, "unscored", "the data do not hold the outcome's release", "", case.origin, case.target)
    for case in lacking[own_choice].drop_duplicates(["model", "target"]).itertuples():
        yield Note(case.series, "excluded", EXCLUDED, case.model, target=case.target)


def idle_splits(forecasts: pd.DataFrame, splits: Collection[pd.Period]) -> Iterator[Note]:
    """Notes on each `--split` that has all scored targets on one side."""
    targets = forecasts.target[forecasts.outcome.notna()]
    for split in splits if len(targets) else ():
        if not targets.min() < split <= targets.max():
            detail = f"nothing is divided by --split {split}: the scored targets are {targets.min()} to {targets.max()}"
            yield Note(forecasts.series.iloc[0], "split", detail)


def unmixed(diagnostics: pd.DataFrame) -> Iterator[Note]:
    """The fits whose chains have not mixed, each with its worst parameter."""
    table = diagnostics.assign(ess=diagnostics[["ess_bulk", "ess_tail"]].min(axis=1))
    faulty = table[(table.rhat > _WORST_RHAT) | (table.ess < _LEAST_ESS) | (table.divergences > 0)]
    for (series, model, origin), fit in faulty.groupby(["series", "model", "origin"], sort=False):
        sizes, faults = fit.ess, []
        if fit.rhat.max() > _WORST_RHAT:
            faults.append(f"R-hat {fit.rhat.max():.2f} for {fit.parameter[fit.rhat.idxmax()]}")
        if sizes.min() < _LEAST_ESS:
            faults.append(f"{sizes.min():.0f} effective draws of {fit.parameter[sizes.idxmin()]}")
        if fit.divergences.max() > 0:
            faults.append(f"divergent transitions: {fit.divergences.max()}")
        yield Note(series, "unmixed", "; ".join(faults), model, origin)


def disagreements(scores: pd.DataFrame) -> Iterator[Note]:
    """The forecasts whose chains give very different scores. `scores` are the mixture's, on whole chains."""
    cases = scores.groupby(["model", *CASE, "rule"], sort=False).score.agg(["mean", "std", "min", "max"]).reset_index()
    for case in cases.itertuples():
        if case.rule in ("logs", "crps") and case.std > _DISAGREEMENT * (1 if case.rule == "logs" else case.mean):
            name = "LogS" if case.rule == "logs" else "CRPS"
            detail = f"the chains' {name} runs from {case.min:.3g} to {case.max:.3g}"
            yield Note(case.series, "disagreement", detail, case.model, case.origin, case.target)


def disagreeing_members(task: StudyTask, fitted: Fitted) -> Iterator[Note]:
    """The disagreements among the chains of each `auto`'s members, as its own."""
    members = {fit.model.label: fit.model for fit, _ in fitted if fit.model.member_of}
    forecasts = [each for fit, result in fitted if fit.model.member_of for each in result.forecasts(fit)]
    for note in disagreements(main_scores(forecasts, task.quantity, task.rules)) if forecasts else ():
        member = members[note.model]
        yield note._replace(model=member.member_of, detail=f"for its member {member.name}, {note.detail}")


def negative(forecasts: Sequence[Forecast]) -> list[Note]:
    """The forecasters whose 90% interval reaches below zero, for a series that never has."""
    notes = []
    for each in forecasts:
        levels = each.origin.levels
        level = each.quantities.get(VALUE if levels.transform == "none" else LEVEL)
        if each.forecaster.kind != "rival" and level and level.quantiles[0] < 0 <= np.nanmin(levels.values):
            notes.append(Note(each.forecaster.series, "negative", _NEGATIVE, each.forecaster.model))
    return list(dict.fromkeys(notes))


def outliers(forecasts: pd.DataFrame, scores: pd.DataFrame) -> Iterator[Note]:
    """Outcomes far outside their forecast, farthest first, each with its weight in the mean CRPS."""
    cases = forecasts[["model", *CASE, "horizon", "outcome"]]
    cases = cases.assign(distance=(forecasts.outcome - forecasts["mean"]).abs() / forecasts.sd)
    crps = scores[scores.rule == "crps"].groupby(["model", "horizon", "origin"]).score.mean()
    for case in cases[cases.distance > _OUTLYING_SDS].sort_values("distance")[::-1].itertuples():
        share = crps[case.model, case.horizon, case.origin] / crps[case.model, case.horizon].sum()
        detail = f"the outcome, {case.outcome:.3g}, lies {case.distance:.0f} sds out and makes {share:.0%} of the CRPS"
        yield Note(case.series, "outlier", detail.replace(" -", " −"), case.model, case.origin, case.target)
