"""Time a whole command, in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:6.1f} s {self.gigabytes:5.2f} GB"


def chaincast(*words: object, **environment: str) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "chaincast", *map(str, words), "--quiet", "--out", out]
        start = time.perf_counter()
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=os.environ | environment, **pipes) as process:
            warnings = process.stderr.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{' '.join(command)} failed:\n{warnings}")
        return Cost(time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024))
