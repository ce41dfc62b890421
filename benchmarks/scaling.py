"""Ten times the series, and ten times the draws. The cost of starting up is measured, and taken off both."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.process import chaincast

PERIODS = 200


def main() -> None:
    values = np.random.default_rng(0).normal(2, 3, (PERIODS, 30)).round(3)
    table = pd.DataFrame(values, pd.period_range("1970Q1", periods=PERIODS, freq="Q")).add_prefix("s")
    with tempfile.TemporaryDirectory() as scratch:

        def study(series: int, *words: object) -> tuple[object, ...]:
            table.iloc[:, :series].to_csv(path := Path(scratch, f"{series}.csv"))
            return "study", "--data", path, "--column", "all", "--workers", 2, *words

        least = "--first-origin", "2019Q4", "--chains", 2, "--burn-in", 10, "--draws", 10
        start_up = min(chaincast(*study(1, *least)).seconds for _ in range(2))
        print(f"{'the least study':28} {start_up:6.1f} s")
        few_origins = "--first-origin", "2018Q1"
        for label, small, large in (
            ("3 and 30 series", study(3, *few_origins), study(30, *few_origins)),
            (
                "40,000 and 400,000 draws",
                study(1, "--first-origin", "2013Q1", "--burn-in", 1),
                study(1, "--first-origin", "2013Q1", "--burn-in", 1, "--draws", 400_000),
            ),
        ):
            first, second = chaincast(*small), chaincast(*large)
            ratio = (second.seconds - start_up) / (first.seconds - start_up)
            print(f"{label:28} {first}  {second}   {ratio:.1f} times as long", flush=True)
