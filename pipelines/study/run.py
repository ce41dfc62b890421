"""Compute the units that are not stored yet, then turn the stored units into tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from chaincast.data import spell
from chaincast.errors import ChaincastError
from chaincast.models import MODELS
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.results import Results
from chaincast.pipelines.running import machine
from chaincast.pipelines.running.resuming import unfinished
from chaincast.pipelines.running.workers import Pool, Workers, completed
from chaincast.pipelines.storage.folder import Destination, Folder, claim
from chaincast.pipelines.storage.manifest import Manifest, slug
from chaincast.pipelines.study import tables
from chaincast.pipelines.study.comparison import rank_across_series
from chaincast.pipelines.study.plan import SeriesPlan
from chaincast.pipelines.study.settings import Settings
from chaincast.pipelines.study.unit import Unit, UnitResult, attempt, bytes_needed, pairs

_MOST_ANNOUNCED = 5
_BYTES_PER_SCORE = 600  # at the peak of writing one row of scores.csv


@dataclass(frozen=True)
class Job:
    """A study, or if its settings have a threshold a forecast."""

    plans: list[SeriesPlan]
    settings: Settings
    inputs: dict[str, Any]

    @property
    def command(self) -> str:
        return "study" if self.settings.threshold is None else "forecast"

    @property
    def units(self) -> list[Unit]:
        return [unit for plan in self.plans for unit in plan.units]


def run(job: Job, destination: Destination, workers: Workers, listener: Listener) -> Results:
    _announce(job.plans, listener)
    _check_room_for_tables(job)
    descriptions = {model: MODELS[model].description for model in job.settings.model}
    manifest = Manifest(job.command, vars(job.settings), job.inputs, [plan.source for plan in job.plans], descriptions)
    with (
        workers.open(bytes_needed(job.settings), listener) as pool,
        claim(destination, manifest, tables.NAMES[job.command]) as folder,
    ):
        missing = unfinished(job.units, partial(_is_stored, folder), "fits", folder.path, listener)
        causes = _compute(missing, pool, folder, listener)
        if len(causes) == len(job.units):
            series, _, origin = first = min(causes)
            raise ChaincastError(f"no origin could be fitted. {series} at {origin}: {causes[first]}")
        reused = len(job.units) - len(missing)
        folder.finish(_tables(job, folder, causes), units=(unit.key for unit in job.units), reused_origins=reused)
    return Results.open(folder.path)


def _announce(plans: list[SeriesPlan], listener: Listener) -> None:
    """All that was chosen for the user. For many series that would be a flood, and is left to the report."""
    if len(plans) > _MOST_ANNOUNCED:
        listener.notice(f"{len(plans)} series. Each one's page says which transform and origins it got, and why.")
        return
    for source in (plan.source for plan in plans if plan.units):
        for text in source.notices:
            listener.notice(f"{source.name}: {text}" if len(plans) > 1 else text)
        listener.notice(f"{source.name}: transform {source.facts['Transform']}")


def _check_room_for_tables(job: Job) -> None:
    settings, longest = job.settings, max(len(plan.units) for plan in job.plans)
    rows = longest * len(settings.horizons) * settings.chains * len(settings.sizes) * len(pairs(settings.rule))
    machine.units_fitting_here(rows * _BYTES_PER_SCORE)


def _compute(units: list[Unit], pool: Pool, folder: Folder, listener: Listener) -> dict[tuple[str, str, str], str]:
    """Store each unit as it finishes. Returns the causes of those that failed, which are tried again next time."""
    causes = {}
    for unit, future in completed(pool, attempt, units, listener):
        try:
            finished = future.result()
        except ChaincastError:
            raise
        except Exception as error:  # `attempt` raises nothing, so it was the cluster that gave up on this unit
            causes[_name(unit)] = f"{type(error).__name__}: {error}"
            continue
        if finished.netcdf is not None:
            folder.store({_draws_file(unit): finished.netcdf})
        if finished.result is None:
            causes[_name(unit)] = finished.cause
        else:
            folder.store_unit(unit.key, vars(finished.result))
    return causes


def _tables(job: Job, folder: Folder, causes: dict[tuple[str, str, str], str]) -> Iterator[dict[str, pd.DataFrame]]:
    """One series at a time, and always from the stored units, so that a resumed run cannot differ from a fresh one."""
    standings = []
    for plan in job.plans:
        failed = [(unit, causes[_name(unit)]) for unit in plan.units if _name(unit) in causes]
        fitted = [(unit, UnitResult(**folder.unit(unit.key))) for unit in plan.units if _name(unit) not in causes]
        part = tables.of_series(job.command, plan, fitted, failed)
        standings += [part["standings"]] if len(part.get("standings", ())) else []
        yield part
    if job.command == "study":
        yield {"ranking": rank_across_series(standings)}


def _is_stored(folder: Folder, unit: Unit) -> bool:
    has_draws = not unit.keep_draws or (folder.path / _draws_file(unit)).is_file()
    return has_draws and folder.has_unit(unit.key)


def _name(unit: Unit) -> tuple[str, str, str]:
    return unit.series, unit.model, spell(unit.origin.period)


def _draws_file(unit: Unit) -> str:
    return f"draws/{slug(unit.series)}_{slug(unit.model)}_{spell(unit.origin.period)}.nc"
