"""What reading costs: beside calamine alone, as files grow, and when a file is refused.

Only ratios within one run are meant to be compared. Times are the best of a few repeats, in processor seconds.
"""

import contextlib
import gzip
import os
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from chaincast.data import ReadOptions, limits, load
from chaincast.errors import ChaincastError

MONTHS = 600
SMALL, LARGE = 60, 600  # vintages
FEW_FILES, MANY_FILES = 4, 40


def seconds(task: Callable[[], object], repeats: int = 3) -> float:
    def once() -> float:
        start = time.process_time()
        task()
        return time.process_time() - start

    return min(once() for _ in range(repeats))


def peak_megabytes(task: Callable[[], object]) -> float:
    """Python's and NumPy's allocations; those inside calamine are not seen."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def calamine_alone(path: Path, sheet: str) -> None:
    CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()


def against_calamine(path: Path) -> None:
    """Calamine parses the same sheet: the widest, where a workbook has several."""
    workbook = CalamineWorkbook.from_path(path)
    sheet = max(workbook.sheet_names, key=lambda name: workbook.get_sheet_by_name(name).width)
    ours = seconds(partial(load, path, ReadOptions(sheet=sheet)), 5)
    theirs = seconds(partial(calamine_alone, path, sheet), 5)
    print(f"{path.name}: {ours:.3f} s, calamine alone {theirs:.3f} s, ratio {ours / theirs:.2f} (aim: under 3)")


def vintage_matrix(vintages: int) -> pd.DataFrame:
    """A full rectangle with every value revised, so that ten times the vintages are ten times the file."""
    rng = np.random.default_rng(0)
    values = 100 * np.exp(0.002 * np.arange(MONTHS)[:, None] + rng.normal(0, 0.01, (MONTHS, vintages)))
    periods = pd.period_range("1920-01", periods=MONTHS, freq="M", name="period").astype(str)
    labels = pd.period_range("1970-01", periods=vintages, freq="M", name="vintage").astype(str)
    return pd.DataFrame(values.round(4), index=periods, columns=labels)


def long_records(matrix: pd.DataFrame) -> pd.DataFrame:
    return matrix.stack().rename("value").reset_index()


WRITERS: dict[str, Callable[[pd.DataFrame, Path], object]] = {
    "matrix.xlsx": lambda matrix, path: matrix.to_excel(path, engine="xlsxwriter"),
    "matrix.csv": lambda matrix, path: matrix.to_csv(path),
    "long.csv": lambda matrix, path: long_records(matrix).to_csv(path, index=False),
    "long.json": lambda matrix, path: long_records(matrix).to_json(path, orient="records"),
}


def growth(folder: Path) -> None:
    print(f"\n{MONTHS * SMALL:,} values against {MONTHS * LARGE:,} (aim: ratios of about 10 or less)")
    for name, write in WRITERS.items():
        costs = []
        for vintages in (SMALL, LARGE):
            write(vintage_matrix(vintages), folder / name)
            task = partial(load, folder / name)
            costs.append((seconds(task), peak_megabytes(task)))
        report(name, *costs)


def report(name: str, small: tuple[float, float], large: tuple[float, float]) -> None:
    (time_1, memory_1), (time_10, memory_10) = small, large
    print(
        f"{name:12} time {time_1:.2f} s to {time_10:.2f} s, ratio {time_10 / time_1:4.1f};  "
        f"memory {memory_1:.0f} MB to {memory_10:.0f} MB, ratio {memory_10 / memory_1:4.1f}"
    )


def write_vintage_files(folder: Path, count: int) -> None:
    """Files the size of FRED-MD's, with a row of transformation codes."""
    rng = np.random.default_rng(0)
    periods = pd.period_range("1959-01", periods=780, freq="M", name="sasdate")
    values = 100 * np.exp(rng.normal(0.002, 0.01, (len(periods), 127)).cumsum(axis=0))
    header, *rows = pd.DataFrame(values.round(4), index=periods).add_prefix("x").to_csv().splitlines()
    folder.mkdir()
    for age in range(count):
        lines = [header, "Transform:" + ",5" * values.shape[1], *rows[: len(rows) - age]]
        (folder / f"{periods[-1] + 1 - age}.csv").write_text("\n".join(lines))


def vintage_files(folder: Path) -> None:
    print(f"\nOne series from {FEW_FILES} files of 0.9 MB against {MANY_FILES} (aim: time about 10, memory about 1)")
    costs = []
    for count in (FEW_FILES, MANY_FILES):
        write_vintage_files(folder / f"{count} vintages", count)
        task = partial(load, folder / f"{count} vintages", ReadOptions(columns=("x7",)))
        costs.append((seconds(task, 2), peak_megabytes(task)))
    report("folder", *costs)


def aggregation(folder: Path) -> None:
    print("\n30 years of daily values against 300, as monthly means (aim: a second or two, and a ratio of about 10)")
    costs = []
    for years in (30, 300):
        days = pd.period_range(end="2019-12-31", periods=round(365.25 * years), freq="D", name="date")
        pd.Series(np.random.default_rng(0).normal(80, 5, len(days)).round(2), days).to_csv(folder / "daily.csv")
        task = partial(load, folder / "daily.csv", ReadOptions(aggregate="monthly:mean"))
        costs.append((seconds(task), peak_megabytes(task)))
    report("daily.csv", *costs)


def refusals(folder: Path) -> None:
    with (folder / "too-large.csv").open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 1)
    with gzip.open(folder / "unpacks-too-far.gz", "wb", compresslevel=1) as packed:
        packed.writelines(bytes(10**6) for _ in range(limits.MAX_UNPACKED_BYTES // 10**6 + 1))
    (folder / "too-many-cells.csv").write_bytes(b"1," * (limits.MAX_CELLS + 1))
    print("\nTime to refuse a file beyond a limit")
    for name in ("too-large.csv", "unpacks-too-far.gz", "too-many-cells.csv"):
        print(f"{name:20} {seconds(partial(be_refused, folder / name)):.3f} s")


def be_refused(path: Path) -> None:
    with contextlib.suppress(ChaincastError):
        load(path)
        raise SystemExit(f"{path.name} was not refused")


def main() -> None:
    samples = os.environ.get("CHAINCAST_TEST_DATA")
    with tempfile.TemporaryDirectory() as scratch:
        growth(Path(scratch))
        vintage_files(Path(scratch))
        aggregation(Path(scratch))
        refusals(Path(scratch))
        print(
            "\nThe largest " + ("sample workbook" if samples else "generated workbook (CHAINCAST_TEST_DATA is unset)")
        )
        against_calamine(max(Path(samples or scratch).rglob("*.xlsx"), key=lambda path: path.stat().st_size))
