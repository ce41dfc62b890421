"""How a failure reaches the user: as one exception, whose message is safe to print."""

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["ChaincastError"]

# Control characters but tab and line feed, those that turn the direction of text, and what UTF-8 or XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_CAUSES = {errno.ENAMETOOLONG: "the path is too long", errno.EISDIR: "it is a folder, not a file"}
_HELD = "another program has it open"
_WINDOWS_CAUSES = {
    5: f"access is denied, or {_HELD}",
    32: _HELD,
    33: _HELD,
    123: "Windows allows no such name",
    206: _CAUSES[errno.ENAMETOOLONG],
}


class ChaincastError(ValueError):
    """Input or settings that chaincast cannot work with. The message names the cause and, where it can, the cure.

    Example:
        try:
            cc.load("absent.csv")
        except cc.ChaincastError as error:
            print(error)
    """


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """The code inside says what is wrong; this says with which file or series."""
    try:
        with system_failures(known=source):
            yield
    except ChaincastError as error:
        raise type(error)(f"{printable(source)}: {error}") from error


@contextmanager
def system_failures(known: str = "") -> Iterator[None]:
    """The boundary at which a failure of the operating system becomes a `ChaincastError`. It is a decorator too.

    The message names the file and the cause, or the cause alone if the file is the one that is `known` already.
    """
    try:
        yield
    except OSError as error:
        file = file_of(error)
        is_named = not file or os.path.normpath(file) == os.path.normpath(known)
        raise ChaincastError(f"{cause_of(error)}." if is_named else f"{file}: {cause_of(error)}.") from error
    except MemoryError as error:
        raise ChaincastError("this computer ran out of memory. Ask for less at once, or for fewer workers.") from error


def file_of(error: OSError) -> str:
    """The file that an error is about, if it says. Of a rename, that is the destination."""
    file = error.filename2 or error.filename
    return os.fsdecode(file) if isinstance(file, str | bytes | os.PathLike) else ""


def cause_of(error: OSError) -> str:
    """The cause of a failure in the system's own words, except where those mislead."""
    plain = _WINDOWS_CAUSES.get(getattr(error, "winerror", 0)) or _CAUSES.get(error.errno or 0)
    return plain or (error.strerror or str(error) or type(error).__name__).rstrip(".")


def printable(text: str) -> str:
    r"""A user's text for a terminal, a page or a figure, with such as the escape character spelt `\x1b`."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
