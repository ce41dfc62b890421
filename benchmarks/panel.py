"""`ms-ar`, `robust`, `smooth` and `auto` at `--quick` on 17 real series, beside statsforecast's AutoARIMA and AutoETS.

The series are listed in `reference/panel.csv` of the folder CHAINCAST_TEST_DATA, with the CRPS that those two reached
in an independent run. Every ratio is to that AutoARIMA's.
"""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd

import chaincast as cc
from chaincast import data
from chaincast.data.restrictions import SampleRestrictions

MODELS, HORIZONS = ("ms-ar", "robust", "smooth", "auto"), (1, 4)
CLASSICAL = sys.executable, "-m", "uv", "run", "--quiet", "--script", str(Path(__file__).with_name("classical.py"))
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")  # idle threads would count as work


class Result(NamedTuple):
    crps: list[float]  # by horizon
    seconds: float


def main() -> None:
    if not (folder := os.environ.get("CHAINCAST_TEST_DATA")):
        print("Skipped: CHAINCAST_TEST_DATA is not set.")
        return
    panel = pd.read_csv(Path(folder, "reference/panel.csv"))
    seconds: Counter[tuple[str, str]] = Counter()
    for model in MODELS:  # so that no compiling is timed
        cc.fit("uk-gdp", model=model, quick=True, quiet=True)
    for _, rows in panel.groupby("series", sort=False):
        row = rows.iloc[0]
        source = _source(Path(folder, "files"), row)
        for method, result in ({model: _ours(source, row, model) for model in MODELS} | _theirs(source, row)).items():
            panel.loc[rows.index, method] = result.crps
            seconds[row.group, method] += result.seconds
    ratios = panel[[*MODELS, "AutoARIMA", "AutoETS"]].div(panel.arima_crps, axis=0)
    print("CRPS over the reference AutoARIMA's, and its geometric means:")
    print(ratios.set_index([panel.series, panel.horizon]).unstack().round(3).to_string())
    print(np.exp(np.log(ratios).groupby([panel.group, panel.horizon]).mean()).round(3).to_string())
    print("Processor time in seconds. Ours includes reading, scoring, diagnostics and tables:")
    print(pd.Series(seconds).unstack()[ratios.columns].round().to_string())


def _source(files: Path, row: pd.Series) -> str:
    """The row's file, with its flags as options in brackets."""
    words = shlex.split(row.options)
    options = [f"{flag.removeprefix('--')}='{value}'" for flag, value in zip(words[::2], words[1::2], strict=True)]
    return f"{files / row.file}[{','.join(options)}]"


def _ours(source: str, row: pd.Series, model: str) -> Result:
    window = {"start": row.start, "first_origin": row.first_origin, "last_origin": row.last_origin}
    without_report = mock.patch("chaincast.api.studies.published", lambda results, *_: results)
    with tempfile.TemporaryDirectory() as out, without_report:
        start = time.process_time()
        results = cc.study(source, model=model, horizons=HORIZONS, quick=True, workers=1, out=out, quiet=True, **window)
        seconds = time.process_time() - start
        if len(results.failures):
            sys.exit(results.failures.to_string())
        return Result(results.skill.sort_values("horizon").crps.tolist(), seconds)


def _theirs(source: str, row: pd.Series) -> dict[str, Result]:
    dataset = SampleRestrictions(row.start, ()).applied_to(cc.load(source))
    origins = data.schedule(dataset, first=row.first_origin, last=row.last_origin, horizons=HORIZONS).origins
    series = {"per_year": dataset.published.frequency.per_year, "samples": [each.values.tolist() for each in origins]}
    answer = subprocess.check_output(CLASSICAL, input=json.dumps(series), text=True, env=os.environ | ONE_THREAD)
    outcomes = [[target.outcome for target in origin.targets] for origin in origins]
    results = {}
    for method, forecasts in json.loads(answer).items():
        means, sds = (np.array(forecasts[key])[:, np.subtract(HORIZONS, 1), None] for key in ("means", "sds"))
        results[method] = Result(np.nanmean(cc.crps(cc.Mixture(means, sds), outcomes), axis=0), forecasts["seconds"])
    return results
