"""Standard output and error of the command, which may be a pipe that closes, a full disk or a legacy code page."""

import codecs
import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from chaincast.errors import ChaincastError, cause_of

_STAND_INS = {"−": "-", "–": "-", "±": "+/-", "×": "x", "…": "...", "’": "'"}


def guard() -> None:
    """Guard the standard streams, so that only a failure to write the results themselves stops the command."""
    codecs.register_error("chaincast", _stand_in)
    sys.stdout = _Guarded(sys.stdout, is_essential=True)
    sys.stderr = _Guarded(sys.stderr, is_essential=False)


class _Guarded:
    """A stream that goes nowhere after a failure, so that Python does not meet that again as it exits."""

    def __init__(self, stream: TextIO | None, *, is_essential: bool) -> None:
        self._stream = stream or open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123, SIM115 (it was closed)
        self._is_essential = is_essential
        if hasattr(self._stream, "reconfigure"):
            self._stream.reconfigure(errors="chaincast")

    def write(self, text: str) -> int:
        with self._minding_failure():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._minding_failure():
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _minding_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            reader_has_enough = error.errno in (errno.EPIPE, errno.EINVAL)  # as `head` does; Windows says the latter
            if self._is_essential and not reader_has_enough:
                raise ChaincastError(f"cannot write to standard output: {cause_of(error)}.") from error


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    """A minus sign above all must not turn into a question mark."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_STAND_INS.get(letter, "?") for letter in error.object[error.start : error.end]), error.end
