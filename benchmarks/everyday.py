"""The commands that people wait for, on two cores, beside release 0.2.0, which is taken from the git history.

The two take turns, since a shared machine's speed drifts. Each has compiled its kernels before it is timed.
"""

import os
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import fred_qd
from benchmarks.commands import STUDY, WARM_UP
from benchmarks.process import Cost, chaincast, earlier_release, python, vector_bits

RELEASE = "a525b82"
MONTHS, SERIES = 300, 30
FORECAST_ROUNDS, STUDY_ROUNDS = 11, 3
AUTO_ETS = "uv", "run", "--quiet", "--script", Path(__file__).with_name("auto_ets.py")


def main() -> None:
    print(f"The processor's vectors have {vector_bits()} bits.")
    with tempfile.TemporaryDirectory() as name:
        earlier, sales = earlier_release(RELEASE, Path(name)), Path(name, "sales.csv")
        _monthly_sales().to_csv(sales)

        def both(*words: object) -> dict[str, Callable[[], Cost]]:
            return {RELEASE: partial(chaincast, *words, **earlier), "today": partial(chaincast, *words)}

        forecast = "forecast", "--data", sales, "--horizons", "1-12", "--quick", "--workers", 2, "--model"
        forecasts = both(*forecast, "robust") | {
            "today, auto": partial(chaincast, *forecast, "auto"),
            "AutoETS and a plot": partial(python, *AUTO_ETS, sales, stdout=subprocess.DEVNULL),
        }
        for warm_up in (*forecasts.values(), *both(*STUDY, *WARM_UP, "--model", "ms-ar,robust").values()):
            warm_up()
        _compare(f"forecast --model robust --horizons 1-12 --quick, {MONTHS} months", forecasts, FORECAST_ROUNDS)
        _compare("study --model robust --quick, US GDP", both(*STUDY, "--model", "robust", "--quick"))
        if folder := os.environ.get("CHAINCAST_TEST_DATA"):
            file = Path(folder, fred_qd.FILE)
            columns = [
                word for name in pd.read_csv(file, nrows=0).columns[1 : SERIES + 1] for word in ("--column", name)
            ]
            many = "study", "--data", file, *columns, *fred_qd.ORIGINS, "--quick", "--workers", 2
            _compare(f"study --quick, {SERIES} series of FRED-QD at 40 origins", both(*many))
        _compare("the paper's study", both(*STUDY))


def _monthly_sales() -> pd.Series:
    """A level that grows and wanders, with seasons."""
    months = pd.period_range("2000-01", periods=MONTHS, freq="M", name="month")
    logs = np.random.default_rng(0).normal(0.003, 0.01, MONTHS).cumsum() + 0.1 * np.sin(np.arange(MONTHS) * np.pi / 6)
    return pd.Series(1_000 * np.exp(logs), months, name="sales").round(1)


def _compare(label: str, commands: dict[str, Callable[[], Cost]], rounds: int = STUDY_ROUNDS) -> None:
    """Print each command's median round, and its speed as a multiple of the first command's."""
    costs = [[run() for run in commands.values()] for _ in range(rounds)]
    medians = [sorted(own)[rounds // 2] for own in zip(*costs, strict=True)]
    print(label)
    for name, cost in zip(commands, medians, strict=True):
        print(f"  {name:20} {cost}   {medians[0].seconds / cost.seconds:4.2f} times as fast", flush=True)
