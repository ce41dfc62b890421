"""The events of `--event`, such as `growth < 0 for 2`. The text is parsed, and never evaluated."""

import operator
import re
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from chaincast.data.quantities import CALENDAR_YEAR, QUANTITIES
from chaincast.errors import ChaincastError, printable
from chaincast.pipelines.validation import suggestion

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MIRRORED = str.maketrans("<>", "><")
_SIGN = r"[<>]=?|[≤≥]"
_NUMBER = r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?"
_SERIES = rf"(?!(?:{'|'.join(QUANTITIES)})\s+(?:and|for)\b)[^<>≤≥]+:"  # a name may hold spaces, colons and "and"
_EXAMPLES = "'year-on-year > 3', '1 < level < 3', 'growth < 0 for 2' or 'GDP:growth < 0 and UNRATE:level > 5'"


@dataclass(frozen=True)
class Clause:
    """A quantity within bounds, for so many `periods` in a row. Without a `series` it is about each of a run's.

    Attributes:
        bounds: Each is a sign and a number, as in `quantity < 3`.
    """

    series: str | None
    quantity: str
    bounds: tuple[tuple[str, float], ...]
    periods: int = 1

    def admits(self, figures: np.ndarray | float) -> np.ndarray:
        """Whether each figure lies within the bounds."""
        return np.logical_and.reduce([_COMPARISONS[sign](figures, bound) for sign, bound in self.bounds])


@dataclass(frozen=True)
class Event:
    """Something that happens in a period if all its clauses hold there. `text` is as it was typed."""

    text: str
    clauses: tuple[Clause, ...]

    @classmethod
    def parsed(cls, text: object) -> "Event":
        if not isinstance(text, str):
            raise ChaincastError(f"--event takes a text, such as {_EXAMPLES}; not {text!r}.")
        scanner = _Scanner(text.strip())
        clauses = [_clause(scanner)]
        while not scanner.is_done:
            scanner.expect(r"and\b", "'and', 'for' or the end")
            clauses.append(_clause(scanner))
        if len({clause.series is None for clause in clauses}) > 1:
            raise ChaincastError(f"--event '{scanner.text}' names the series of one condition, so name that of each.")
        return cls(scanner.text, tuple(clauses))

    @property
    def series(self) -> tuple[str, ...]:
        """The series that it names."""
        return tuple(dict.fromkeys(clause.series for clause in self.clauses if clause.series))

    @property
    def dated_by(self) -> str:
        """The quantity whose periods are the event's: calendar years only if every clause is about one."""
        return next((clause.quantity for clause in self.clauses if clause.quantity != CALENDAR_YEAR), CALENDAR_YEAR)


class _Scanner:
    """Takes an event's words from left to right, and points to the place at which one is wrong."""

    def __init__(self, text: str) -> None:
        self.text, self.place = text, 0

    @property
    def is_done(self) -> bool:
        return self.place == len(self.text)

    def take(self, pattern: str) -> str:
        """The next word if it matches, and else nothing."""
        found = re.compile(rf"({pattern})\s*", re.IGNORECASE).match(self.text, self.place)
        self.place = found.end() if found else self.place
        return found[1] if found else ""

    def expect(self, pattern: str, wanted: str) -> str:
        return self.take(pattern) or self.refuse(f"needs {wanted} here.", self.place)

    def refuse(self, fault: str, place: int) -> NoReturn:
        pointer = " " * len(printable(self.text[:place])) + "^"
        raise ChaincastError(f"--event {fault}\n  {self.text}\n  {pointer}\nWrite it in quotes, like {_EXAMPLES}.")


def _clause(scanner: _Scanner) -> Clause:
    """Parse `[NUMBER SIGN] [SERIES:]QUANTITY [SIGN NUMBER] [for PERIODS]`, with at least one bound."""
    start, bounds = scanner.place, []
    if number := scanner.take(rf"{_NUMBER}\s*%?(?=\s*(?:{_SIGN}))"):
        bounds.append((_sign(scanner.take(_SIGN)).translate(_MIRRORED), _number(number)))
    series = scanner.take(_SERIES)[:-1].strip() or None
    place, quantity = scanner.place, scanner.take(r"[\w-]+").lower()
    if quantity not in QUANTITIES:
        scanner.refuse(f"needs one of {', '.join(QUANTITIES)} here.{suggestion(quantity, QUANTITIES)}", place)
    if sign := scanner.take(_SIGN) if bounds else scanner.expect(_SIGN, "< or >"):
        bounds.append((_sign(sign), _number(scanner.expect(rf"{_NUMBER}\s*%?", "a number"))))
    if len(bounds) == 2:
        (below, high), (above, low) = sorted(bounds)
        if below[0] == above[0] or low >= high:
            scanner.refuse("has two bounds with nothing between them.", start)
    periods = scanner.take(r"for\b") and scanner.expect(r"[1-9]\d{0,2}\b(?!\.)", "a number of periods from 1 to 999")
    return Clause(series, quantity, tuple(bounds), int(periods or 1))


def _sign(typed: str) -> str:
    return typed.replace("≤", "<=").replace("≥", ">=")


def _number(typed: str) -> float:
    return float(typed.rstrip("%").replace("−", "-"))
