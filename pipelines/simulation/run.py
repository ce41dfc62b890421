"""Run the replicates of each design, and keep the percentiles of their divergences."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from chaincast.data import load_default
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.results import StoredResults
from chaincast.pipelines.running.executor import Executor
from chaincast.pipelines.running.resuming import unfinished
from chaincast.pipelines.running.workers import Workers, completed
from chaincast.pipelines.simulation import crps_check
from chaincast.pipelines.simulation.batches import LENGTH, Batch, Cell, Scenario, by_cell, compute
from chaincast.pipelines.simulation.settings import DESIGNS, SimulationSettings
from chaincast.pipelines.storage.folder import Destination, Folder, claim
from chaincast.pipelines.storage.manifest import Manifest, Provenance

Unit = TypeVar("Unit", Batch, crps_check.Chain)

_BATCH = 20  # replicates: enough to hide Python's overhead, and few enough for a steady progress bar
_BYTES_PER_BATCH = 8 * 12 * _BATCH * LENGTH
_BYTES_PER_REPLICATE = 8 * 2 * 400  # two copies of its divergences
_BYTES_PER_CHAIN = 8 * 12 * 40_000
_COLUMNS = ["design", "alpha", "n", "draws", "thinning", "approximation", "rule", "p10", "median", "p90", "replicates"]


def run(settings: SimulationSettings, destination: Destination, workers: Workers, listener: Listener) -> StoredResults:
    dataset = load_default() if "crps" in settings.design else None
    sources, notices = [], []
    if dataset:
        facts = {"Series": dataset.name, "Origin": crps_check.ORIGIN}
        sources, notices = [Provenance(dataset.name, dataset.fingerprint, {}, facts)], list(dataset.notices)
    manifest = Manifest("simulate", vars(settings), {}, sources, {d: DESIGNS[d] for d in settings.design}, notices)
    with (
        workers.open(_bytes_needed(settings), listener) as executor,
        claim(destination, manifest, ["summary", "crps_check", "crps_timing"]) as folder,
    ):
        batches, chains, tables = list(_batches(settings)), [], {}
        rows = _percentiles(_finished(compute, batches, executor, folder, listener))
        if dataset:
            chains = list(crps_check.chains(dataset, settings.replicates_of("crps"), settings.seed))
            tables = _crps_tables(_finished(crps_check.compare, chains, executor, folder, listener))
            for draws, errors in tables["crps_check"].groupby("draws").error:
                rows.append(_row(Scenario("crps"), (draws, 1, "mixture", "crps"), errors.to_numpy()))
        keys = [batch.key for batch in batches] + [chain.key for chain in chains]
        folder.finish([{"summary": pd.DataFrame(rows, columns=_COLUMNS), **tables}], units=keys)
    return StoredResults.open(folder.path)


def _scenarios(settings: SimulationSettings) -> Iterator[Scenario]:
    for design in settings.design:
        if design == "normal":
            yield Scenario(design)
        elif design != "crps":
            yield from (Scenario(design, alpha, n) for n, alpha in product(settings.n, settings.alphas_of(design)))


def _bytes_needed(settings: SimulationSettings) -> int:
    kept = sum(settings.replicates_of(scenario.design) for scenario in _scenarios(settings)) * _BYTES_PER_REPLICATE
    chains = settings.replicates_of("crps") * _BYTES_PER_CHAIN if "crps" in settings.design else 0
    return _BYTES_PER_BATCH + kept + chains


def _batches(settings: SimulationSettings) -> Iterator[Batch]:
    for scenario in _scenarios(settings):
        replicates = range(settings.replicates_of(scenario.design))
        for first in replicates[::_BATCH]:
            yield Batch(scenario, settings.seed, replicates[first : first + _BATCH])


def _finished(
    function: Callable[[Unit], dict[str, Any]],
    units: list[Unit],
    executor: Executor,
    folder: Folder,
    listener: Listener,
) -> Iterator[tuple[Unit, dict[str, Any]]]:
    """Each unit with its result, always as stored, so that a resumed run cannot differ from a fresh one."""
    missing = unfinished(units, lambda unit: folder.has_unit(unit.key), "batches", folder.path, listener)
    for unit, future in completed(executor, function, missing, listener):
        folder.store_unit(unit.key, future.result())
    return ((unit, folder.unit(unit.key)) for unit in units)


def _percentiles(batches: Iterable[tuple[Batch, dict[str, Any]]]) -> list[tuple[object, ...]]:
    """A row of the summary for each scenario and cell, from the divergences of all its batches."""
    found = defaultdict(list)
    for batch, result in batches:
        for cell, values in by_cell(result):
            found[batch.scenario, cell].append(values)
    return [_row(scenario, cell, np.concatenate(parts)) for (scenario, cell), parts in found.items()]


def _row(scenario: Scenario, cell: Cell, values: np.ndarray) -> tuple[object, ...]:
    return scenario.design, scenario.alpha, scenario.n, *cell, *np.percentile(values, [10, 50, 90]), len(values)


def _crps_tables(chains: Iterable[tuple[crps_check.Chain, dict[str, Any]]]) -> dict[str, pd.DataFrame]:
    """The exact and numerical scores in one table, and their times, which differ from run to run, in another."""
    table = pd.DataFrame(sorted(row for _, result in chains for row in result["rows"]), columns=crps_check.COLUMNS)
    check = table[crps_check.COLUMNS[:4]].assign(error=(table.numerical - table.exact).abs())
    return {"crps_check": check, "crps_timing": table.drop(columns=["exact", "numerical"])}
