"""Time a whole command, in a process of its own."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from numba.core.codegen import get_host_cpu_features

SECONDS_BETWEEN_LOOKS = 0.1
AS_INSTALLED = {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode, so the first run must keep it


class Cost(NamedTuple):
    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:6.1f} s {self.gigabytes:5.2f} GB"


def chaincast(*words: object, **environment: str) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        return python("chaincast", *words, "--quiet", "--out", out, stdout=subprocess.DEVNULL, **environment)


def python(module: str, *words: object, stdout: int | None = None, **environment: str) -> Cost:
    """The memory is the peak of the process together with those that it starts to draw figures."""
    command = [sys.executable, "-m", module, *map(str, words)]
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as warnings:
        process = psutil.Popen(command, env=os.environ | AS_INSTALLED | environment, stdout=stdout, stderr=warnings)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
                process.wait(SECONDS_BETWEEN_LOOKS)
        if process.returncode:
            warnings.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{warnings.read()}")
    return Cost(time.perf_counter() - start, peak / 1e9)


def earlier_release(commit: str, scratch: Path) -> dict[str, str]:
    """Unpack a commit of the git history into `scratch`, and return the environment in which `chaincast` is that."""
    root, package = Path(__file__).resolve().parent.parent, scratch / "source" / "chaincast"
    for folder in ("app", "data", "models", "pipelines", "reports"):
        archive = subprocess.run(["git", "archive", f"{commit}:{folder}"], cwd=root, capture_output=True)
        if archive.returncode:
            sys.exit(f"This benchmark needs a clone that has the commit {commit}.")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(package if folder == "app" else package / folder, filter="data")
    return {"PYTHONPATH": str(package.parent)}


def vector_bits() -> int:
    """The width of the widest registers that numba compiles for."""
    features = get_host_cpu_features().split(",")
    return 512 if "+avx512f" in features else 256 if "+avx2" in features else 128
