"""Every series of FRED-QD at 40 origins and `--quick`, from the file to the last page."""

import os
from pathlib import Path

from benchmarks.process import python

FILE = "files/fred-md-qd/2026-02-QD.csv"
ORIGINS = "--first-origin", "2016Q1", "--last-origin", "2025Q4"
FLAGS = "--column", "all", *ORIGINS, "--quick"


def main() -> None:
    if not (folder := os.environ.get("CHAINCAST_TEST_DATA")):
        print("Skipped: CHAINCAST_TEST_DATA is not set.")
        return
    print(python("benchmarks.stages", "--data", Path(folder, FILE), *FLAGS), flush=True)
