"""Draw panels in other processes, since matplotlib uses one core.

The processes are started as `python -m`, since `multiprocessing` would run a script without a main guard again. Each
reads pickled panels from its standard input and answers with pictures, so none outlives a command that is killed.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import TypeAlias

from chaincast.reports.document import Panel, Picture

PendingFigure: TypeAlias = Callable[[], Picture]  # a call waits for the picture
_ENVIRONMENT = {"MPLBACKEND": "agg", "OPENBLAS_NUM_THREADS": "1"}  # idle BLAS threads spin, and would slow the run
_EARLY: list[subprocess.Popen[bytes]] = []


class RenderPool:
    """Processes that each draw one panel at a time. For a `count` below two none is started.

    Those that were given a `head_start` are taken over. Without any, all is drawn in this process.
    """

    def __init__(self, count: int) -> None:
        self._processes = [_EARLY.pop() for _ in range(len(_EARLY))]
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._threads = ThreadPoolExecutor(max(count, 1), thread_name_prefix="chaincast-pages")
        if count > 1:
            self._processes += _started(count - len(self._processes))
        for process in self._processes:
            self._idle.put(process)

    def submit(self, panel: Panel) -> PendingFigure:
        """Begin to draw a panel. One that no other process drew is drawn here, where a fault in it is then raised."""
        if not self._processes:
            return lambda: _draw(panel)
        answer = self._threads.submit(self._ask, pickle.dumps(panel))
        return lambda: answer.result() or _draw(panel)

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        _end(self._processes)

    def _ask(self, request: bytes) -> Picture | None:
        process = self._idle.get()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(request)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except Exception:  # it has ended, or what it wrote is no answer
            process.kill()
            return None
        finally:
            self._idle.put(process)


@contextmanager
def head_start() -> Iterator[None]:
    """Start a process for the next pool now, so that it loads matplotlib while this one loads and runs the models."""
    _EARLY.extend(_started(1))
    try:
        yield
    finally:
        _end(_EARLY)


def _draw(panel: Panel) -> Picture:
    from chaincast.reports.rendering.pictures import picture  # with matplotlib, which is slow to import

    return picture(panel)


def _started(count: int) -> list[subprocess.Popen[bytes]]:
    """Start `count` drawing processes, or as many as the system allows."""
    processes: list[subprocess.Popen[bytes]] = []
    if Path(sys.executable or "").name.lower().startswith("python"):  # not so where Python is embedded
        with suppress(OSError):
            processes.extend(_start() for _ in range(count))
    return processes


def _end(processes: list[subprocess.Popen[bytes]]) -> None:
    while processes:
        with suppress(OSError), processes.pop() as process:  # closes its pipes, and waits
            process.kill()


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env=os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _serve() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.disable()  # imports make many objects and little garbage
    import chaincast.reports.charts.forecast  # noqa: F401 (with pandas, which every panel needs)
    from chaincast.reports.rendering.pictures import picture

    picture(Panel("", "", lambda axes: axes.set_title("Loads the fonts and the writers of SVG and PDF")))
    gc.freeze()  # figures leave much garbage, and each collection would go through all the modules again
    gc.enable()
    with suppress(EOFError):
        while True:
            pickle.dump(picture(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
