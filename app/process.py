"""What a command needs when it has the process to itself: an orderly end on Ctrl-C, and guarded streams."""

import gc
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NoReturn

from chaincast import streams

INTERRUPTED = 130
IS_COMMAND = ContextVar("is_command", default=False)  # as opposed to a call from a script or a notebook


@contextmanager
def as_command() -> Iterator[None]:
    interruptions = _note_interruptions()
    IS_COMMAND.set(True)
    try:
        streams.guard()
        _collect_seldom()
        yield
    finally:
        if interruptions:  # whatever a library has made of the KeyboardInterrupt
            _end_interrupted()
        gc.freeze()  # collecting numba's and ArviZ's objects on the way out would take a second


def _collect_seldom() -> None:
    """Put off the first garbage collection until after the imports, which make many objects and little garbage."""
    gc.set_threshold(700_000)
    gc.callbacks.append(lambda *_: gc.set_threshold(100_000))  # Python's own is 700


def _note_interruptions() -> list[int]:
    """A list that gains an item at each Ctrl-C."""
    interruptions: list[int] = []
    report_unraisable = sys.unraisablehook

    def interrupt(number: int, _: object) -> NoReturn:
        interruptions.append(number)
        raise KeyboardInterrupt

    def end_if_interrupted(unraisable: Any) -> None:
        if interruptions:  # it fell into a callback, such as LLVM's, from which no exception gets out
            _end_interrupted()
        report_unraisable(unraisable)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = end_if_interrupted
    return interruptions


def _end_interrupted() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    print("Interrupted. Finished work is kept, and the same command continues.", file=sys.stderr, flush=True)
    os._exit(INTERRUPTED)  # at once: Python would wait for the fits that threads are still running
