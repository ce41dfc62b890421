"""Draws from anyone's sampler, matched with their outcomes: tables, CmdStan files, NumPy arrays and ArviZ data."""

from chaincast.data.draws.cases import Cases, load_cases

__all__ = ["Cases", "load_cases"]
