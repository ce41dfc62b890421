"""The unit of work of a simulation: a few replicates of one design, and the divergences of their approximations."""

import base64
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from chaincast.models import toy_chains
from chaincast.models.predictive import (
    Forecast,
    StudentT,
    approximate,
    crps_divergence,
    defined,
    logs_divergence,
    quantile_divergence,
)
from chaincast.pipelines.storage.units import unit_key

# (draws kept, thinning): the sizes of the paper's Figures 1 and 2, and the strategies S1 to S3 of its Appendix D.
_SIZES = tuple((size, 1) for size in (*range(50, 1_001, 50), 5_000, 20_000, 50_000))
_STRATEGIES = (5_000, 1), (5_000, 10), (50_000, 1)
_THINNED_PAIRS = ("mixture", "logs"), ("mixture", "crps"), ("kernel", "logs"), ("ecdf", "crps")
_LEVELS = 0.01, 0.05  # Section S3
LENGTH = 50_000

Cell = tuple[int, int, str, str]  # draws, thinning, approximation, rule


@dataclass(frozen=True)
class Scenario:
    """A design with its parameters: the persistence `alpha` and the `n` of Fox and West's chain, if it uses that."""

    design: str
    alpha: float | None = None
    n: float | None = None

    def chain(self, seed: int, replicate: int) -> toy_chains.ToyChain:
        """One replicate's chain, which depends on the seed, the parameters and the replicate's number alone."""
        parameters = zlib.crc32(repr((self.alpha, self.n)).encode())
        generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(parameters, replicate)))
        if self.alpha is None or self.n is None:
            return toy_chains.normal(generator, LENGTH)
        return toy_chains.fox_west(generator, LENGTH, self.alpha, self.n)


@dataclass(frozen=True)
class Batch:
    scenario: Scenario
    seed: int
    replicates: range

    @property
    def key(self) -> str:
        return unit_key(vars(self.scenario), self.seed, list(self.replicates))


def compute(batch: Batch) -> dict[str, Any]:
    """The divergences in the form that is stored. As bytes they take half the room of digits, and far less time."""
    cells = _divergences(batch)
    return {"cells": list(cells), "values": base64.b64encode(np.array([*cells.values()], "<f8").tobytes()).decode()}


def by_cell(stored: dict[str, Any]) -> Iterator[tuple[Cell, np.ndarray]]:
    """Each cell with its divergences, from the form in which `compute` stores them."""
    values = np.frombuffer(base64.b64decode(stored["values"]), "<f8").reshape(len(stored["cells"]), -1)
    return zip(map(tuple, stored["cells"]), values, strict=True)


def _divergences(batch: Batch) -> dict[Cell, np.ndarray]:
    """Each cell's divergences, one for each replicate."""
    chains = [batch.scenario.chain(batch.seed, replicate) for replicate in batch.replicates]
    means, sds, sample, degrees, location, scale = map(np.array, zip(*chains, strict=True))
    truth, thinning_study = StudentT(degrees[0], location, scale), batch.scenario.design == "thinning"
    cells = {}
    for draws, thinning in _STRATEGIES if thinning_study else _SIZES:
        kept = np.s_[:, thinning - 1 : draws * thinning : thinning]
        for name, forecast in approximate(means[kept], sds[kept], sample[kept]):
            for rule, values in _measure(name, forecast, truth, thinning_study):
                cells[draws, thinning, name, rule] = values
    return cells


def _measure(name: str, forecast: Forecast, truth: StudentT, thinning_study: bool) -> Iterator[tuple[str, np.ndarray]]:
    """An approximation's divergence from the truth under each rule that the design reports."""
    for rule, divergence in (("logs", logs_divergence), ("crps", crps_divergence)):
        if defined(name, rule) and (not thinning_study or (name, rule) in _THINNED_PAIRS):
            yield rule, divergence(forecast, truth)
    if not thinning_study:
        by_level = quantile_divergence(forecast, truth, np.array(_LEVELS)[:, None])
        yield from zip((f"quantile_{level}" for level in _LEVELS), by_level, strict=True)
