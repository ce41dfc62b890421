"""The one exception that stands for a user's mistake."""

from collections.abc import Iterator
from contextlib import contextmanager

__all__ = ["ChaincastError"]


class ChaincastError(ValueError):
    """Input or settings that chaincast cannot work with. The message names the cause and, where it can, the cure."""


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """The code inside says what is wrong; this says with which file or series."""
    try:
        yield
    except ChaincastError as error:
        raise type(error)(f"{source}: {error}") from error
