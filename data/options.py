"""What a user may say about a file. Each field is also a command-line flag."""

import calendar
from dataclasses import dataclass
from typing import NamedTuple

from chaincast.data.periods import Frequency
from chaincast.errors import ChaincastError

_CHOICES = {
    "frequency": ("quarterly", "monthly", "annual"),
    "transform": ("auto", "none", "diff", "log", "growth", "yoy"),
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": ("point", "comma"),
    "duplicates": ("first", "last"),
    "year_named": ("start", "end"),
}


class Aggregation(NamedTuple):
    """The frequency that --aggregate asks for, and `how` its values are made: by ``mean``, ``sum`` or ``last``."""

    frequency: Frequency
    how: str


@dataclass(frozen=True)
class ReadOptions:
    """Which series to take from a source, how to transform them, and the answers to what a file leaves open.

    Attributes:
        columns: Names of the series to read; ``("all",)`` selects every one.
        where: ``KEY=VALUE`` filters on the columns that tell series apart.
        frequency: The frequency to take from a file that holds several.
        sheet: The sheet of a workbook, or the member of an archive or folder; ``*`` stands for any text.
        transform: Applied within each vintage; ``auto`` chooses one and says why.
        refresh: Download again even if there is a cached copy.
        date_order: Whether 01/02/2024 has its day (``dmy``) or its month (``mdy``) first; ``ymd`` is for 240201.
        decimal: Whether a ``point`` or a ``comma`` is the decimal mark.
        encoding: The text encoding, by any name that Python knows.
        duplicates: Which of two different values for one period to keep.
        periods: The heading of the dates that are the periods, or whether they run ``down`` or ``across``.
        year_start: The first month of the file's financial years, 1 to 12; a name in English is taken too.
        year_named: Whether a financial year such as FY2022 is named after the year of its ``start`` or its ``end``.
        aggregate: ``FREQUENCY:HOW``, as in ``monthly:mean``, to turn finer values into coarser ones.
    """

    columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    frequency: str | None = None
    sheet: str | None = None
    transform: str = "auto"
    refresh: bool = False
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    duplicates: str | None = None
    periods: str | None = None
    year_start: int | None = None
    year_named: str | None = None
    aggregate: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", _texts(self.columns, "--column"))
        object.__setattr__(self, "where", _texts(self.where, "--where"))
        for field, choices in _CHOICES.items():
            value = getattr(self, field)
            if value not in choices and (value is not None or field == "transform"):
                raise ChaincastError(f"--{field.replace('_', '-')} must be one of {', '.join(choices)}, not {value!r}.")
        for condition in self.where:
            if "=" not in condition[1:]:
                raise ChaincastError(f"--where takes KEY=VALUE, such as geo=FR, not {condition!r}.")
        for flag, name in (("--sheet", self.sheet), ("--periods", self.periods)):
            if name is not None and not isinstance(name, str):
                raise ChaincastError(f"{flag} takes a name, not {name!r}.")
        if self.year_start is not None:
            object.__setattr__(self, "year_start", _month_number(self.year_start))
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.aggregate is not None:
            _aggregation(self.aggregate)

    @property
    def aggregation(self) -> Aggregation | None:
        return None if self.aggregate is None else _aggregation(self.aggregate)

    @property
    def conditions(self) -> dict[str, list[str]]:
        """The values that `where` gives for each key. A row must have one of them under every key."""
        values: dict[str, list[str]] = {}
        for key, _, value in (condition.partition("=") for condition in self.where):
            values.setdefault(key.strip(), []).append(value.strip())
        return values


def _texts(given: object, flag: str) -> tuple[str, ...]:
    """An option's value as a tuple of strings. A lone string is one item, not a sequence of letters."""
    items = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not all(isinstance(item, str) for item in items):
        raise ChaincastError(f"{flag} takes text, not {given!r}.")
    return items


def _aggregation(given: object) -> Aggregation:
    frequency, _, how = (part.strip() for part in str(given).lower().partition(":"))
    if frequency not in _CHOICES["frequency"] or how not in ("mean", "sum", "last"):
        raise ChaincastError(f"--aggregate takes monthly, quarterly or annual and :mean, :sum or :last, not {given!r}.")
    return Aggregation(Frequency[frequency.upper()], how)


def _month_number(given: object) -> int:
    typed = str(given).strip().lower()
    for month in range(1, 13):
        if typed.lstrip("0") in (str(month), calendar.month_name[month].lower(), calendar.month_abbr[month].lower()):
            return month
    raise ChaincastError(f"--year-start takes a month, such as 4 or April, not {given!r}.")


def _check_encoding(name: str) -> None:
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        raise ChaincastError(f"--encoding {name!r} is not a known text encoding; try utf-8 or cp1252.") from None
