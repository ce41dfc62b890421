"""The mixture's CRPS: against the scoringrules package, and as the mixture grows."""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
import scoringrules

import chaincast as cc


def components(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Like a chain of the case study: two regimes, each with an uncertain sd."""
    generator = np.random.default_rng(0)
    sds = generator.choice([1.8, 4.4], size) * np.exp(generator.normal(0, 0.12, size))
    return generator.normal(3, 0.3, size), sds


def best(task: Callable[[], object], repeats: int) -> float:
    task()
    return min(timeit.repeat(task, number=1, repeat=repeats))


def ours(means: np.ndarray, sds: np.ndarray) -> float:
    return float(cc.crps(cc.Mixture(means, sds), 1.0))


def main() -> None:
    own = best(partial(ours, *components(4_000)), 200)
    for backend in ("numpy", "numba"):
        theirs = partial(scoringrules.crps_mixnorm, 1.0, *components(4_000), backend=backend)
        seconds, error = best(theirs, 3), abs(theirs() / ours(*components(4_000)) - 1)
        print(f"4,000 components: {own * 1e3:.2f} ms; scoringrules on {backend} {seconds * 1e3:.0f} ms, ", end="")
        print(f"{seconds / own:,.0f} times as long; relative difference {error:.0e}")
    for size in (40_000, 400_000, 4_000_000):
        own, previous = best(partial(ours, *components(size)), 20), own
        print(f"{size:,} components: {own * 1e3:.2f} ms, {own / previous:.1f} times a tenth as many")
