"""What a user may say about a file. Each field is also a command-line flag."""

from dataclasses import dataclass

from chaincast.errors import ChaincastError

_CHOICES = {
    "frequency": ("quarterly", "monthly", "annual"),
    "transform": ("auto", "none", "diff", "log", "growth", "yoy"),
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "duplicates": ("first", "last"),
}


@dataclass(frozen=True)
class ReadOptions:
    """Which series to take from a source, how to transform them, and the answers to what a file leaves open.

    Attributes:
        columns: Names of the series to read; ``("all",)`` selects every one.
        where: ``KEY=VALUE`` filters on the columns that tell series apart.
        frequency: The frequency to take from a file that holds several.
        sheet: The sheet of a workbook, or the member of an archive.
        transform: Applied within each vintage; ``auto`` chooses one and says why.
        refresh: Download again even if there is a cached copy.
        date_order: Whether 01/02/2024 has its day (``dmy``) or its month (``mdy``) first.
        decimal: Whether a ``point`` or a ``comma`` is the decimal mark.
        encoding: The text encoding, by any name that Python knows.
        duplicates: Which of two different values for one period to keep.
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
        if self.sheet is not None and not isinstance(self.sheet, str):
            raise ChaincastError(f"--sheet takes a name, not {self.sheet!r}.")
        if self.encoding is not None:
            _check_encoding(self.encoding)


def _texts(given: object, flag: str) -> tuple[str, ...]:
    """A lone string is one item, not a sequence of letters."""
    items = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not all(isinstance(item, str) for item in items):
        raise ChaincastError(f"{flag} takes text, not {given!r}.")
    return items


def _check_encoding(name: str) -> None:
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        raise ChaincastError(f"--encoding {name!r} is not a known text encoding; try utf-8 or cp1252.") from None
