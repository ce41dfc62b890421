"""Draw panels in other processes, since matplotlib uses one core.

The processes are started as `python -m`, since `multiprocessing` would run a script without a main guard again. Each
reads pickled panels from its standard input and answers with pictures, so none outlives a command that is killed.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import TypeAlias

from chaincast.reports.document import Panel, Picture

PendingFigure: TypeAlias = Callable[[], Picture]  # a call waits for the picture


class RenderPool:
    """Processes that each draw one panel at a time. For a `count` below two, all is drawn in this process."""

    def __init__(self, count: int) -> None:
        self._processes: list[subprocess.Popen[bytes]] = []
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._threads = ThreadPoolExecutor(max(count, 1), thread_name_prefix="chaincast-pages")
        if count > 1 and Path(sys.executable or "").name.lower().startswith("python"):  # not so where it is embedded
            with suppress(OSError):
                self._processes.extend(_start() for _ in range(count))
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
        for process in self._processes:
            with suppress(OSError), process:  # closes its pipes, and waits
                pass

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


def _draw(panel: Panel) -> Picture:
    from chaincast.reports.rendering.pictures import picture  # with matplotlib, which is slow to import

    return picture(panel)


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "MPLBACKEND": "agg"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _serve() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    from chaincast.reports.rendering.pictures import picture

    gc.freeze()  # figures leave much garbage, and each collection would go through all the modules again
    with suppress(EOFError):
        while True:
            pickle.dump(picture(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
