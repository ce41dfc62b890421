"""What a command-line flag is, and those that several commands share. The others stand beside their functions."""

from typing import Any, NamedTuple


class Flag(NamedTuple):
    kind: Any
    metavar: str
    help: str
    panel: str


DATA, FILES, MODEL, STUDY, RUN = "Data", "Unclear files", "Model", "Forecasts and scores", "Running"
# The flags that a newcomer needs. A command that has them all lists them first, under a heading of their own.
ESSENTIAL, START_HERE = ("data", "model", "horizons", "quick", "out"), "Start here"

FLAGS = {
    "seed": Flag(int, "N", "The same seed gives the same files.", MODEL),
    "rule": Flag(
        list[str],
        "NAME",
        "logs, crps, dss, or such as quantile_0.05. By default the first three, which a study always has.",
        STUDY,
    ),
    "workers": Flag(int, "N", "Threads. By default one for each core.", RUN),
    "scheduler": Flag(str, "ADDRESS", "Run on this Dask scheduler instead.", RUN),
    "out": Flag(str, "DIR", "The results folder. By default a new one under results/.", RUN),
    "overwrite": Flag(bool, " ", "Replace other results in that folder.", RUN),
    "quiet": Flag(bool, " ", "Show no progress, notices or warnings.", RUN),
    "config": Flag(str, "FILE", "A TOML file of these settings. Flags win over it.", RUN),
}
