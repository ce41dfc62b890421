"""Run the replicates of each design, and keep the percentiles of their divergences."""

from collections import defaultdict
from itertools import product

import numpy as np
import pandas as pd

from chaincast.data import load_default
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.results import Results
from chaincast.pipelines.running.workers import Pool, Workers, completed
from chaincast.pipelines.simulation import crps_check
from chaincast.pipelines.simulation.batches import LENGTH, Batch, Cell, Scenario, divergences
from chaincast.pipelines.simulation.settings import DESIGNS, Settings
from chaincast.pipelines.storage.folder import Destination, claim
from chaincast.pipelines.storage.manifest import Manifest, Source

_BATCH = 20  # replicates: enough to hide Python's overhead, and few enough for a steady progress bar
_BYTES_PER_BATCH = 8 * 12 * _BATCH * LENGTH
_BYTES_PER_REPLICATE = 8 * 2 * 400  # two copies of its divergences
_BYTES_PER_CHAIN = 8 * 12 * 40_000
_COLUMNS = ["design", "alpha", "n", "draws", "thinning", "approximation", "rule", "p10", "median", "p90", "replicates"]


def run(settings: Settings, destination: Destination, workers: Workers, listener: Listener) -> Results:
    dataset = load_default() if "crps" in settings.design else None
    sources = (
        [Source(dataset.name, dataset.fingerprint, {}, {"Series": dataset.name, "Origin": crps_check.ORIGIN})]
        if dataset
        else []
    )
    notices = list(dataset.notices) if dataset else []
    manifest = Manifest("simulate", vars(settings), {}, sources, {d: DESIGNS[d] for d in settings.design}, notices)
    with (
        workers.open(_bytes_needed(settings), listener) as pool,
        claim(destination, manifest, ["summary", "crps_check", "crps_timing"]) as folder,
    ):
        rows, tables = _percentiles(_batches(settings), pool, listener), {}
        if dataset:
            chains = list(crps_check.chains(dataset, settings.replicates_of("crps"), settings.seed))
            tables = _crps_tables(chains, pool, listener)
            for draws, errors in tables["crps_check"].groupby("draws").error:
                rows.append(_row(Scenario("crps"), (draws, 1, "mixture", "crps"), errors.to_numpy()))
        folder.finish([{"summary": pd.DataFrame(rows, columns=_COLUMNS), **tables}])
    return Results.open(folder.path)


def _scenarios(settings: Settings) -> list[Scenario]:
    scenarios = []
    for design in settings.design:
        if design == "normal":
            scenarios.append(Scenario(design))
        elif design != "crps":
            scenarios += [Scenario(design, alpha, n) for n, alpha in product(settings.n, settings.alphas_of(design))]
    return scenarios


def _bytes_needed(settings: Settings) -> int:
    kept = sum(settings.replicates_of(scenario.design) for scenario in _scenarios(settings)) * _BYTES_PER_REPLICATE
    chains = settings.replicates_of("crps") * _BYTES_PER_CHAIN if "crps" in settings.design else 0
    return _BYTES_PER_BATCH + kept + chains


def _batches(settings: Settings) -> list[Batch]:
    return [
        Batch(scenario, settings.seed, replicates[first : first + _BATCH])
        for scenario in _scenarios(settings)
        for replicates in [range(settings.replicates_of(scenario.design))]
        for first in replicates[::_BATCH]
    ]


def _percentiles(batches: list[Batch], pool: Pool, listener: Listener) -> list[tuple[object, ...]]:
    found: dict[Scenario, dict[Cell, list[np.ndarray]]] = {batch.scenario: defaultdict(list) for batch in batches}
    listener.progress(0, len(batches))
    for done, (batch, future) in enumerate(completed(pool, divergences, batches), 1):
        for cell, values in future.result().items():
            found[batch.scenario][cell].append(values)
        listener.progress(done, len(batches))
    return [
        _row(scenario, cell, np.concatenate(parts))
        for scenario, cells in found.items()
        for cell, parts in cells.items()
    ]


def _row(scenario: Scenario, cell: Cell, values: np.ndarray) -> tuple[object, ...]:
    return scenario.design, scenario.alpha, scenario.n, *cell, *np.percentile(values, [10, 50, 90]), len(values)


def _crps_tables(chains: list[crps_check.Chain], pool: Pool, listener: Listener) -> dict[str, pd.DataFrame]:
    """Times differ from run to run, so they have a file of their own."""
    rows: list[tuple[float, ...]] = []
    listener.progress(0, len(chains))
    for done, (_, future) in enumerate(completed(pool, crps_check.compare, chains), 1):
        rows += future.result()
        listener.progress(done, len(chains))
    table = pd.DataFrame(sorted(rows), columns=crps_check.COLUMNS)
    check = table[crps_check.COLUMNS[:4]].assign(error=(table.numerical - table.exact).abs())
    return {"crps_check": check, "crps_timing": table.drop(columns=["exact", "numerical"])}
