"""What an event adds to a forecast, and a published quantity to a study, in the processor time of whole commands."""

import os
import statistics

from benchmarks.process import chaincast

FORECAST = "forecast", "--data", "us-gdp", "--horizons", "1-8"
STUDY = "study", "--data", "us-gdp"


def processor_seconds(*words: object) -> float:
    before = os.times()
    chaincast(*words, "--workers", 1)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def compare(command: tuple[str, ...], flag: str, values: tuple[str, ...], repeats: int) -> None:
    variants = [(), *((flag, value) for value in values)]
    rounds = [[processor_seconds(*command, *variant) for variant in variants] for _ in range(repeats)]
    print(f"{command[0]:32} {statistics.median(each[0] for each in rounds):5.1f} s")
    for place, value in enumerate(values, 1):
        ratio = statistics.median(each[place] / each[0] for each in rounds)
        print(f"  {flag:10} {value:19} {ratio:5.2f} times as long", flush=True)


def main() -> None:
    chaincast(*FORECAST, "--quick")  # compiles
    compare(FORECAST, "--event", ("year-on-year > 3", "growth < 0 for 2"), repeats=3)
    compare(STUDY, "--quantity", ("year-on-year", "level"), repeats=1)
