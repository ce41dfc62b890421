"""Compute the fits that are not stored yet, then turn the stored fits into tables."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from chaincast.data import format_period
from chaincast.errors import ChaincastError
from chaincast.models.predictive import APPROXIMATIONS
from chaincast.models.predictive.scorer import pairs
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.results import StoredResults
from chaincast.pipelines.running import machine
from chaincast.pipelines.running.executor import Executor
from chaincast.pipelines.running.resuming import unfinished
from chaincast.pipelines.running.workers import Workers, completed
from chaincast.pipelines.storage.folder import Destination, Folder, claim
from chaincast.pipelines.storage.manifest import Manifest, name_part
from chaincast.pipelines.storage.restoring import restored
from chaincast.pipelines.study import notes
from chaincast.pipelines.study.evaluate import changes, events, scenarios, skill, tables, track_record
from chaincast.pipelines.study.evaluate.comparison import rank_across_series
from chaincast.pipelines.study.evaluate.listings import Fitted
from chaincast.pipelines.study.fit.attempt import Attempt, attempt, grouped
from chaincast.pipelines.study.fit.result import FitResult
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.forecasts import Forecast
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.plan import previous, refits
from chaincast.pipelines.study.plan.previous import PreviousForecast
from chaincast.pipelines.study.plan.refits import Refits
from chaincast.pipelines.study.plan.series import SeriesPlan
from chaincast.pipelines.study.settings.spec import RunSpec
from chaincast.pipelines.study.settings.tasks import StudyTask

_MOST_ANNOUNCED = 5
_BYTES_PER_SCORE = 600  # at the peak of writing one row of scores.csv
# The columns of the tables that a later run into the same folder may not ask for again.
_ON_REQUEST = {
    **changes.COLUMNS,
    **scenarios.COLUMNS,
    "subperiods": skill.SUBPERIOD_COLUMNS,
    "events": events.COLUMNS,
    "track_record": track_record.COLUMNS,
}


@dataclass(frozen=True)
class Job:
    """What to compute.

    Attributes:
        inputs: The flags that named the data.
        previous: The folder of an earlier forecast.
        earlier: What `previous` holds of each series, once it is read.
    """

    spec: RunSpec
    plans: list[SeriesPlan]
    inputs: dict[str, Any]
    previous: object = None
    earlier: dict[str, PreviousForecast] = field(default_factory=dict)

    @cached_property
    def refits(self) -> dict[FitTask, Refits]:
        compared = (fit for plan in self.plans if plan.name in self.earlier for fit in plan.fits)
        return {fit: stages for fit in compared if (stages := refits.of_fit(fit, self.earlier))}

    @property
    def fits(self) -> list[FitTask]:
        """Every fit of the run: the plans' own first, then their backtests', and the refits."""
        plans = [*self.plans, *(plan.backtest for plan in self.plans if plan.backtest)]
        groups = [*(plan.fits for plan in plans), *self.refits.values()]
        return list(dict.fromkeys(fit for group in groups for fit in group))


def run(job: Job, destination: Destination, workers: Workers, listener: Listener) -> StoredResults:
    if job.previous is not None:
        earlier, plans = previous.read(job.previous, job.plans)
        job = replace(job, plans=plans, earlier=earlier)
    _announce(job.plans, listener)
    _check_room_for_tables(job)
    task, fits = job.spec.task, job.fits
    # A later run into the same folder may add forecasters, but must describe these in the same words.
    descriptions = {each.model: each.description for plan in job.plans for each in plan.forecasters}
    sources = [plan.provenance for plan in job.plans]
    manifest = Manifest(task.command, job.spec.settings(), job.inputs, sources, descriptions)
    with (
        workers.open(max(fit.bytes_needed for fit in fits), listener) as executor,
        claim(destination, manifest, tables.names(task)) as folder,
    ):
        missing = unfinished(fits, lambda fit: _is_stored(fit, folder), "fits", folder.path, listener)
        causes = _compute(missing, executor, folder, listener)
        if all(fit in causes for plan in job.plans for fit in plan.fits):
            where = f"{fits[0].forecaster.series} at {fits[0].origin.period}"
            raise ChaincastError(f"no origin could be fitted. {where}: {causes[fits[0]]}")
        keys = (fit.key for fit in fits)
        asked_before = [name for name in _ON_REQUEST if folder.holds(f"{name}.csv")]
        parts = _tables(job, _StoredFits(folder, causes), asked_before)
        folder.finish(parts, units=keys, reused_origins=len(fits) - len(missing))
        if asked_before:
            folder.discard_figures()
    return StoredResults.open(folder.path)


def _announce(plans: list[SeriesPlan], listener: Listener) -> None:
    """All that was chosen for the user. For many series that would be a flood, and is left to the report."""
    if len(plans) > _MOST_ANNOUNCED:
        seasonal = sum(any(each.used for each in plan.seasons) for plan in plans)
        listener.notice(
            f"{len(plans)} series, {seasonal} of them with seasonal terms. "
            "Each one's page says which transform, terms and origins it got, and why."
        )
        return
    for source in (plan.provenance for plan in plans if plan.fits):
        for text in source.notices:
            listener.notice(f"{source.name}: {text}" if len(plans) > 1 else text)
        listener.notice(f"{source.name}: transform {source.facts['Transform']}")


def _check_room_for_tables(job: Job) -> None:
    task = job.spec.task
    per_chain = len(task.horizons) * (len(pairs(APPROXIMATIONS, task.rules)) if isinstance(task, StudyTask) else 1)
    scored_chains = [sum(fit.model.sampler.chains * len(fit.sizes) for fit in plan.fits) for plan in job.plans]
    machine.units_fitting_here(max(scored_chains) * per_chain * _BYTES_PER_SCORE)  # one series' tables at a time


def _compute(fits: list[FitTask], executor: Executor, folder: Folder, listener: Listener) -> dict[FitTask, str]:
    """Store each fit as it finishes. Returns the causes of those that failed, which are tried again next time."""
    causes = {}
    for group, future in completed(executor, attempt, grouped(fits), listener):
        try:
            attempts = future.result()
        except ChaincastError:
            raise
        except Exception as error:  # `attempt` raises nothing, so it was the cluster that gave up on these fits
            attempts = [Attempt.failed(error)] * len(group)
        for fit, finished in zip(group, attempts, strict=True):
            if finished.netcdf is not None:
                folder.store({_draws_file(fit): finished.netcdf})
            if finished.result is None:
                causes[fit] = finished.cause
            else:
                folder.store_unit(fit.key, finished.result)
    return causes


@dataclass(frozen=True)
class _StoredFits:
    """What became of a run's fits: each is stored in the folder, or has the cause of its failure."""

    folder: Folder
    causes: dict[FitTask, str]

    def results(self, fits: list[FitTask]) -> tuple[Fitted, list[tuple[FitTask, str]]]:
        """The fits that succeeded with their results, and the others with their causes."""
        fitted = [(fit, restored(FitResult, self.folder.unit(fit.key))) for fit in fits if fit not in self.causes]
        return fitted, [(fit, self.causes[fit]) for fit in fits if fit in self.causes]

    def forecasts(self, plan: SeriesPlan, fits: list[FitTask], kind: str) -> tuple[list[Forecast], list[Note]]:
        """What the plan's models and pools make of further fits, and a note on each model's newest failure."""
        if not fits:
            return [], []
        fitted, remarks = tables.counted(plan, *self.results(fits))
        forecasts, _ = tables.all_forecasts(fits[0].task, replace(plan, rivals=()), fitted)
        failures = {note.model: note for note in remarks if note.kind == "failed"}.values()
        lead = f"--{kind} does without a fit at"
        return forecasts, [note._replace(kind=kind, detail=f"{lead} {note.origin}: {note.detail}") for note in failures]


def _tables(job: Job, stored: _StoredFits, asked_before: list[str]) -> Iterator[dict[str, pd.DataFrame]]:
    """One series at a time, and always from the stored fits, so that a resumed run cannot differ from a fresh one."""
    standings, conditions = [], []
    # A table that is no longer asked for is emptied, so that its rows do not linger.
    begun = [*asked_before, *(changes.COLUMNS if job.previous else ())]
    yield {name: pd.DataFrame(columns=_ON_REQUEST[name]) for name in begun}
    for plan in job.plans:
        part = _tables_of_series(job, plan, stored)
        if len(part.get("standings", ())):
            standings.append(part["standings"])
        if "conditions" in part:
            conditions.append(part.pop("conditions"))
        yield part
    if conditions:
        yield scenarios.across_series(conditions)
    if isinstance(job.spec.task, StudyTask):
        yield {"ranking": rank_across_series(standings, job.spec.models.labels)}


def _tables_of_series(job: Job, plan: SeriesPlan, stored: _StoredFits) -> dict[str, pd.DataFrame]:
    part = tables.of_series(job.spec.task, plan, *stored.results(plan.fits))
    remarks: list[Note] = []
    if "forecasts" in part and (earlier := job.earlier.get(plan.name)):
        stages = [job.refits[fit] for fit in plan.fits if fit in job.refits and fit not in stored.causes]
        # Where unproved seasons lead `auto` to do without a member, its refits do without it too.
        doubts = tuple(note._replace(origin=earlier.origin) for note in plan.notes if note.kind == "seasons")
        then = replace(plan, notes=doubts)
        before, failures = stored.forecasts(then, [each.earlier for each in stages], "previous")
        revised, more = stored.forecasts(then, [each.revised for each in stages], "previous")
        part, remarks = part | changes.tables(earlier, part, before, revised), failures or more
    if "forecasts" in part and plan.backtest:
        trials, failures = stored.forecasts(plan.backtest, plan.backtest.fits, "backtest")
        part["track_record"], remarks = track_record.table(plan.backtest, trials), remarks + failures
    return part | {"notes": pd.concat([part["notes"], notes.table(remarks)])}


def _is_stored(fit: FitTask, folder: Folder) -> bool:
    return folder.has_unit(fit.key) and (not fit.keep_draws or (folder.path / _draws_file(fit)).is_file())


def _draws_file(fit: FitTask) -> str:
    return (
        f"draws/{name_part(fit.forecaster.series)}_{name_part(fit.model.label)}_{format_period(fit.origin.period)}.nc"
    )
