"""The default commands on two cores, imports and report included, against the scalar sampler's sweeps on one core.

A shared machine's speed drifts, so the baseline is timed again before and after each command.
"""

import os
import statistics
import tempfile
from pathlib import Path

from benchmarks import scalar
from benchmarks.process import Cost, chaincast, python, vector_bits
from chaincast import data

STUDY = "study", "--data", "us-gdp", "--workers", 2
COMPARISON = "--model", "ar-sv,pool", "--predictor", "philfed:employMvMd", "--predictor", "philfed:iptMvMd", "--quick"
SURVEY = "data/medianGrowth.xlsx[sheet=RGDP,units=compound]"
WARM_UP = "--first-origin", "2014Q3", "--chains", 2, "--burn-in", 10, "--draws", 10
SWEEPS, TIMED_SWEEPS = 16 * 50_000, 4_000


def main() -> None:
    print(f"The processor's vectors have {vector_bits()} bits.")
    samples = [origin.values for origin in data.schedule(data.load("us-gdp")).origins]
    baselines = [scalar.seconds_for_study(samples, SWEEPS, TIMED_SWEEPS)]

    def against_baseline(label: str, *words: object) -> Cost:
        cost = chaincast(*words)
        baselines.append(scalar.seconds_for_study(samples, SWEEPS, TIMED_SWEEPS))
        baseline = statistics.mean(baselines[-2:])
        print(f"{label:28} {cost}   scalar {baseline:4.0f} s, {baseline / cost.seconds:4.1f} times as long", flush=True)
        return cost

    chaincast(*STUDY, *WARM_UP, "--model", "ms-ar,ar-sv")
    chaincast("simulate", "--replicates", 1)
    study = statistics.median(against_baseline("study", *STUDY).seconds for _ in range(3))
    simulate = chaincast("simulate", "--workers", 2)
    print(f"{'simulate':28} {simulate}   {simulate.seconds / study:.1f} times the study", flush=True)
    volatility = chaincast(*STUDY, "--model", "ar-sv")
    print(f"{'study --model ar-sv':28} {volatility}   {volatility.seconds / study:.1f} times the study", flush=True)
    if folder := os.environ.get("CHAINCAST_TEST_DATA"):
        pooled = chaincast(*STUDY, *COMPARISON, "--rival", Path(folder, SURVEY))
        print(f"{'predictors, survey and pool':28} {pooled}   {pooled.seconds / study:.1f} times the study", flush=True)
    against_baseline("study --engine pymc", *STUDY, "--engine", "pymc")
    with tempfile.TemporaryDirectory() as cache:
        cold, warm = (chaincast(*STUDY, *WARM_UP, NUMBA_CACHE_DIR=cache).seconds for _ in range(2))
        print(f"{'compiling, on the first run':28} {cold - warm:6.1f} s", flush=True)
    python("benchmarks.stages", "--data", "us-gdp")
