"""What an event adds to a forecast, and a published quantity to a study, in the processor time of whole commands."""

import os
import statistics

from benchmarks.process import chaincast

FORECAST = "forecast", "--data", "us-gdp", "--horizons", "1-8"
STUDY = "study", "--data", "us-gdp", "--first-origin", "2010Q1", "--horizons", "1,4"
QUESTIONS = {
    FORECAST: [("--event", "year-on-year > 3"), ("--event", "growth < 0 for 2")],
    STUDY: [("--quantity", "year-on-year"), ("--quantity", "level")],
}
REPEATS = 3


def processor_seconds(*words: object) -> float:
    before = os.times()
    chaincast(*words, "--workers", 1)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    chaincast(*FORECAST, "--quick")  # compiles
    for command, questions in QUESTIONS.items():
        rounds = [[processor_seconds(*command, *flags) for flags in ((), *questions)] for _ in range(REPEATS)]
        print(f"{command[0]:34} {statistics.median(each[0] for each in rounds):5.1f} s")
        for place, flags in enumerate(questions, 1):
            ratio = statistics.median(each[place] / each[0] for each in rounds)
            print(f"  {' '.join(flags):32} {ratio:5.2f} times as long", flush=True)
