"""The paper's Appendix A: on chains of the case study, the exact CRPS against the numerical one, and their cost."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from chaincast.data import Dataset, schedule
from chaincast.models import MODELS, PRIORS, Request
from chaincast.models.predictive import Mixture
from chaincast.models.seeds import Seeds
from chaincast.pipelines.storage.units import unit_key
from chaincast.pipelines.study.settings.options import ENGINES, SIZES

ORIGIN = "2011Q1"
COLUMNS = ["chain", "draws", "exact", "numerical", "exact_seconds", "numerical_seconds"]


@dataclass(frozen=True, eq=False)
class Chain:
    key: str
    number: int
    means: np.ndarray
    sds: np.ndarray
    outcome: float


def chains(dataset: Dataset, count: int, seed: int) -> Iterator[Chain]:
    (origin,) = schedule(dataset, first=ORIGIN, last=ORIGIN).origins
    _, burn_in, draws = ENGINES["gibbs"]
    request = Request(PRIORS["paper"], 1, "variance", count, burn_in, draws, (1,), Seeds(seed, origin.period.ordinal))
    fitted = MODELS["ms-ar"].fit("gibbs", origin.values, request)
    outcome = origin.targets[0].outcome
    for number, (means, sds) in enumerate(zip(fitted.means[0], fitted.sds[0], strict=True), 1):
        yield Chain(unit_key(origin.values.tolist(), outcome, seed, number), number, means.copy(), sds.copy(), outcome)


def compare(chain: Chain) -> dict[str, Any]:
    """One row of `COLUMNS` for each sample size. Times are the thread's own, so other workers do not count."""
    methods, rows = (Mixture.exact_crps, Mixture.crps), []
    for method in methods:  # compile, or load from the cache, before the clock starts
        method(Mixture(0, 1), 0)
    for size in SIZES:
        mixture, scores, seconds = Mixture(chain.means[:size], chain.sds[:size]), [], []
        for method in methods:
            start = time.thread_time()
            scores.append(float(method(mixture, chain.outcome)))
            seconds.append(time.thread_time() - start)
        rows.append([chain.number, size, *scores, *seconds])
    return {"rows": rows}
