"""What this computer, or the container on it, has to offer."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

from chaincast.errors import ChaincastError

_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _free_memory() -> int:
    process, free = psutil.Process(), [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no such limit, or the word "max"
            free.append(int(Path(path).read_text()) - process.memory_info().rss)
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
        free.append(limit - process.memory_info().vms)
    return min(free)


def units_fitting_here(bytes_per_unit: int) -> int:
    return units_fitting(bytes_per_unit, _free_memory(), "this computer has")


def units_fitting(bytes_per_unit: int, memory: int, whose: str) -> int:
    """How many units of work fit at once; at least one, or the request is refused."""
    if bytes_per_unit > memory:
        raise ChaincastError(
            f"this request needs about {bytes_per_unit / 1e9:,.1f} GB of memory, and {whose} {memory / 1e9:,.1f} GB. "
            "Ask for fewer chains, draws, horizons or replicates."
        )
    return memory // bytes_per_unit
