"""Hand out units of work and collect the results, the same way wherever they are computed."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any

from chaincast.errors import ChaincastError
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.running import machine
from chaincast.pipelines.running.executor import Executor, Result, Unit
from chaincast.pipelines.validation import whole

_POLL_SECONDS = 1.0


@dataclass(frozen=True)
class Workers:
    """Where work is done: on threads (by default one a core), or on a Dask scheduler's address or client."""

    threads: int | None = None
    scheduler: Any = None

    def __post_init__(self) -> None:
        if self.threads is not None:
            object.__setattr__(self, "threads", whole(self.threads, "--workers", 1))

    def open(self, bytes_per_unit: int, listener: Listener) -> AbstractContextManager[Executor]:
        """An executor in which units of this size fit, or an error."""
        if self.scheduler is None:
            wanted = self.threads or machine.cores()
            fitting = machine.units_fitting_here(bytes_per_unit)
            if fitting < wanted:
                listener.notice(f"Memory allows {fitting} of {wanted} workers.")
            return _threads(min(wanted, fitting))
        try:
            from chaincast.pipelines.running.cluster import connect
        except ImportError as error:
            raise ChaincastError(
                f"--scheduler needs the extra `cluster` ({error}). Install chaincast[cluster]: in a clone, "
                "pip install '.[cluster]'."
            ) from error
        return connect(self.scheduler, bytes_per_unit, listener)


def completed(
    executor: Executor, function: Callable[[Unit], Result], units: Sequence[Unit], listener: Listener
) -> Iterator[tuple[Unit, Future[Result]]]:
    """Each unit with its finished future. Few are submitted ahead, so that results never pile up in memory."""
    waiting, done = iter(units), 0
    running: dict[Future[Result], Unit] = {}
    listener.progress(done, len(units))
    while True:
        room = max(0, 2 * executor.capacity() - len(running))
        running.update((executor.submit(function, unit), unit) for unit in islice(waiting, room))
        if not running:
            return
        for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            yield running.pop(future), future
            done += 1
            listener.progress(done, len(units))


@dataclass(frozen=True)
class _Threads:
    threads: ThreadPoolExecutor
    size: int

    def submit(self, function: Callable[[Unit], Result], unit: Unit) -> Future[Result]:
        return self.threads.submit(function, unit)

    def capacity(self) -> int:
        return self.size


@contextmanager
def _threads(size: int) -> Iterator[Executor]:
    threads = ThreadPoolExecutor(size, thread_name_prefix="chaincast")
    try:
        yield _Threads(threads, size)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
