"""Rebuilding the pages of many series on two cores, beside the first release, which is taken from the git history.

Each rebuilds a folder of its own making. They take turns, since a shared machine's speed drifts.
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from benchmarks.process import earlier_release

FIRST_RELEASE = "997489f"
SERIES, ROUNDS = 30, 3
STUDY = "--column", "all", "--transform", "none", "--first-origin", "2017Q1", "--burn-in", "100", "--draws", "4000"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        releases = {FIRST_RELEASE: earlier_release(FIRST_RELEASE, scratch), "today": {}}
        _many_series().to_csv(scratch / "series.csv")
        for release, environment in releases.items():
            _timed(scratch, environment, "study", "--data", "series.csv", *STUDY, "--out", release)
        rounds: dict[str, list[tuple[float, float]]] = {release: [] for release in releases}
        for _ in range(ROUNDS):
            for release, environment in releases.items():
                rounds[release].append(_timed(scratch, environment, "report", release))
    seconds = {release: statistics.median(wall for wall, _ in times) for release, times in rounds.items()}
    for release, times in rounds.items():
        per_page = statistics.median(processor for _, processor in times) / (SERIES + 1)
        print(f"{SERIES} series, {release:8} {seconds[release]:6.1f} s   {per_page:.2f} s of processor time a page")
    print(f"{seconds[FIRST_RELEASE] / seconds['today']:.1f} times as fast", flush=True)


def _many_series() -> pd.DataFrame:
    """Autoregressions with heavy-tailed surprises, over forty years."""
    quarters = pd.period_range("1980Q1", "2019Q4", freq="Q", name="date")
    surprises = np.random.default_rng(0).standard_t(4, size=(len(quarters), SERIES))
    values = 2 + lfilter([1], [1, -0.5], surprises, axis=0)
    return pd.DataFrame(values.round(3), quarters, [f"series{number}" for number in range(SERIES)])


def _timed(folder: Path, environment: dict[str, str], *words: str) -> tuple[float, float]:
    """Seconds on the clock, and of processor time in the command and in the processes that it starts."""
    workers = [] if environment and words[0] == "report" else ["--workers", "2"]  # the first release drew in one
    before, start = _processor_time(), time.perf_counter()
    command = [sys.executable, "-m", "chaincast", *words, *workers, "--quiet"]
    subprocess.run(command, cwd=folder, env=os.environ | environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - start, _processor_time() - before


def _processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
