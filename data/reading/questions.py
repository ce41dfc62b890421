"""The one place where the reader chooses between readings of a file, or asks.

A stage that meets a doubt lists the readings, each with the option that selects it, and drops those that the file
contradicts. `decide` takes what is left only if it is one reading. Nothing is settled by being the likelier.
"""

import operator
import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from chaincast.errors import ChaincastError

T = TypeVar("T")

_MOST_LINES = 20  # of choices, so that the question itself stays on the screen
_WIDEST_COLUMN, _LONGEST_TITLE = 44, 90  # characters


class Question(ChaincastError):
    """The file can be read in several ways. The message lists the options that settle it."""


@dataclass(frozen=True)
class Choice(Generic[T]):
    """One reading: `flag` with `value` selects it, `title` says what it means, and `outcome` is what it gives."""

    flag: str
    value: object
    title: str
    outcome: T


def decide(doubt: str, choices: Sequence[Choice[T]], same: Callable[[T, T], bool] = operator.eq) -> T:
    """The outcome on which all of `choices` agree. If they do not, the user is asked."""
    first = choices[0].outcome
    if all(same(first, choice.outcome) for choice in choices[1:]):
        return first
    raise question(doubt, choices)


def question(doubt: str, choices: Sequence[Choice[Any]], advice: str = "") -> Question:
    """The doubt, then a line for each choice that can be pasted into a command, then further advice."""
    shown = choices[:_MOST_LINES]
    answers = [f"{choice.flag} {shlex.quote(str(choice.value))}" for choice in shown]
    width = min(max(map(len, answers), default=0), _WIDEST_COLUMN)
    lines = [
        f"  {answer:{width}}  {_cut(choice.title)}".rstrip() for answer, choice in zip(answers, shown, strict=True)
    ]
    if len(choices) > len(shown):
        lines.append(f"  and {len(choices) - len(shown)} more; give {shown[0].flag} a part of a name to see fewer.")
    return Question("\n".join(filter(None, [doubt, *lines, advice])))


def _cut(title: str) -> str:
    """A title shortened in its middle, since the titles of one table tend to begin alike."""
    half = _LONGEST_TITLE // 2
    return title if len(title) <= _LONGEST_TITLE else f"{title[:half]}…{title[-half:]}"
