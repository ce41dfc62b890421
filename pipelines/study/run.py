"""Compute the fits that are not stored yet, then turn the stored fits into tables."""

from collections.abc import Iterator
from dataclasses import dataclass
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
from chaincast.pipelines.study.evaluate import changes, events, skill, tables
from chaincast.pipelines.study.evaluate.changes import PreviousForecast
from chaincast.pipelines.study.evaluate.comparison import rank_across_series
from chaincast.pipelines.study.fit.attempt import attempt
from chaincast.pipelines.study.fit.result import FitResult
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.plan.series import SeriesPlan
from chaincast.pipelines.study.settings.spec import RunSpec
from chaincast.pipelines.study.settings.tasks import StudyTask

_MOST_ANNOUNCED = 5
_BYTES_PER_SCORE = 600  # at the peak of writing one row of scores.csv
# The columns of the tables that a later run into the same folder may not ask for again.
_ON_REQUEST = {**changes.COLUMNS, "subperiods": skill.SUBPERIOD_COLUMNS, "events": events.COLUMNS}


@dataclass(frozen=True)
class Job:
    """What to compute.

    Attributes:
        inputs: The flags that named the data.
        previous: The folder of an earlier forecast.
    """

    spec: RunSpec
    plans: list[SeriesPlan]
    inputs: dict[str, Any]
    previous: object = None

    @property
    def fits(self) -> list[FitTask]:
        return [fit for plan in self.plans for fit in plan.fits]


def run(job: Job, destination: Destination, workers: Workers, listener: Listener) -> StoredResults:
    earlier = _earlier(job)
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
        if len(causes) == len(fits):
            where = f"{fits[0].forecaster.series} at {fits[0].origin.period}"
            raise ChaincastError(f"no origin could be fitted. {where}: {causes[fits[0]]}")
        keys = (fit.key for fit in fits)
        folder.finish(_tables(job, folder, causes, earlier), units=keys, reused_origins=len(fits) - len(missing))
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
    for fit, future in completed(executor, attempt, fits, listener):
        try:
            finished = future.result()
        except ChaincastError:
            raise
        except Exception as error:  # `attempt` raises nothing, so it was the cluster that gave up on this fit
            causes[fit] = f"{type(error).__name__}: {error}"
            continue
        if finished.netcdf is not None:
            folder.store({_draws_file(fit): finished.netcdf})
        if finished.result is None:
            causes[fit] = finished.cause
        else:
            folder.store_unit(fit.key, finished.result)
    return causes


def _earlier(job: Job) -> dict[str, PreviousForecast]:
    if job.previous is None:
        return {}
    usable = [plan for plan in job.plans if plan.fits]
    now = {
        plan.name: (plan.description, format_period(plan.fits[0].origin.period)) for plan in usable if plan.description
    }
    return changes.read_earlier(job.previous, now)


def _tables(
    job: Job, folder: Folder, causes: dict[FitTask, str], earlier: dict[str, PreviousForecast]
) -> Iterator[dict[str, pd.DataFrame]]:
    """One series at a time, and always from the stored fits, so that a resumed run cannot differ from a fresh one."""
    standings = []
    present = manifest.files if (manifest := Manifest.read(folder.path)) else []
    # A table that is no longer asked for is emptied, so that its rows do not linger.
    yield {name: pd.DataFrame(columns=columns) for name, columns in _ON_REQUEST.items() if f"{name}.csv" in present}
    for plan in job.plans:
        failed = [(fit, causes[fit]) for fit in plan.fits if fit in causes]
        fitted = [(fit, restored(FitResult, folder.unit(fit.key))) for fit in plan.fits if fit not in causes]
        part = tables.of_series(job.spec.task, plan, fitted, failed)
        if len(part.get("standings", ())):
            standings.append(part["standings"])
        if fitted and plan.name in earlier:
            part |= earlier[plan.name].tables(part["forecasts"], part["history"])
        yield part
    if isinstance(job.spec.task, StudyTask):
        yield {"ranking": rank_across_series(standings, job.spec.models.labels)}


def _is_stored(fit: FitTask, folder: Folder) -> bool:
    return folder.has_unit(fit.key) and (not fit.keep_draws or (folder.path / _draws_file(fit)).is_file())


def _draws_file(fit: FitTask) -> str:
    return (
        f"draws/{name_part(fit.forecaster.series)}_{name_part(fit.model.label)}_{format_period(fit.origin.period)}.nc"
    )
