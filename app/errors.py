"""The one exception that stands for a user's mistake."""

__all__ = ["ChaincastError"]


class ChaincastError(ValueError):
    """Input or settings that chaincast cannot work with. The message names the cause and, where it can, the cure."""
