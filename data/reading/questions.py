"""How the reader asks which of several readings of a file is meant.

A stage that meets a doubt drops the readings that the file contradicts. If several are left, it raises a question that
gives the option for each. Nothing is settled by being the likelier.
"""

import shlex
from collections.abc import Mapping
from typing import Any

from chaincast.errors import ChaincastError

_MOST_LINES = 20  # of choices, so that the question itself stays on the screen
_WIDEST_COLUMN, _LONGEST_TITLE = 44, 90  # characters


class Question(ChaincastError):
    """The file can be read in several ways. The message lists the options that settle it."""


def question(doubt: str, flag: str, choices: Mapping[Any, str], advice: str = "") -> Question:
    """The doubt, then each value of `flag` as it can be pasted into a command, with what it means; then advice."""
    shown = {f"{flag} {shlex.quote(str(value))}": title for value, title in list(choices.items())[:_MOST_LINES]}
    width = min(max(map(len, shown), default=0), _WIDEST_COLUMN)
    lines = [f"  {answer:{width}}  {_cut(title)}".rstrip() for answer, title in shown.items()]
    if len(choices) > len(shown):
        lines.append(f"  and {len(choices) - len(shown)} more; give {flag} a part of a name to see fewer.")
    return Question("\n".join(filter(None, [doubt, *lines, advice])))


def _cut(title: str) -> str:
    """A title shortened in its middle, since the titles of one table tend to begin alike."""
    half = _LONGEST_TITLE // 2
    return title if len(title) <= _LONGEST_TITLE else f"{title[:half]}…{title[-half:]}"
