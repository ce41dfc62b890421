"""Small studies for tests: through the pipeline alone, through the command line, or in a process of their own."""

import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import chaincast as cc
from chaincast import cli
from chaincast.pipelines.study.fit.gaps import simulate_all
from tests.models.examples import switching_series

ROOT = Path(__file__).resolve().parent.parent
QUICK = {"chains": 2, "burn_in": 100, "draws": 300}
QUICK_FLAGS = ["--chains", "2", "--burn-in", "100", "--draws", "300"]


def rate(name="rate", size=45, seed=0, frequency="Q"):
    """A series of one vintage. With 45 values a study has five origins, 2000Q1 to 2001Q1."""
    periods = pd.period_range("1990-01", periods=size, freq=frequency)
    return pd.Series(np.round(switching_series(size, seed), 3), periods, name=name)


def study(data, out, *, reading=None, **typed):
    """Everything but the report. With a threshold or an event, it is a forecast."""
    function, usual = (cc.forecast, {"horizons": 1}) if {"threshold", "event"} & {*typed} else (cc.study, {})
    with mock.patch("chaincast.api.studies.published", lambda results, *_: results):
        return function(data, out=out, quiet=True, **QUICK | usual | (reading or {}) | typed)


def planned(data, **typed):
    """The first series' plan, without running it."""
    with mock.patch("chaincast.pipelines.study.run.run") as run:
        study(data, None, **typed)
    return run.call_args.args[0].plans[0]


def simulate(fit):
    """A fit's draws of its own series."""
    return simulate_all(fit)[fit.forecaster.series]


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def everything(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def command(*words):
    """The exit status of `chaincast WORDS`, run in this process."""
    try:
        cli.run([str(word) for word in words])
    except SystemExit as ending:
        return ending.code or 0
    return 0


def start(*words, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-m", "chaincast", *map(str, words)], **pipes | options)
