"""`load`, and the options of every function that reads data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from chaincast.errors import system_failures
from chaincast.flags import DATA, FILES, Flag

if TYPE_CHECKING:
    from chaincast.data import Dataset, ReadOptions
    from chaincast.data.loading import DataSource

FLAGS = {
    "data": Flag(list[str], "NAME|FILE|URL", "The series; repeat for several. By default us-gdp.", DATA),
    "column": Flag(list[str], "NAME", "A series of the file; repeat for several, or give all.", DATA),
    "where": Flag(list[str], "KEY=VALUE", "Keep the rows with this value; repeat for several.", DATA),
    "frequency": Flag(str, "NAME", "quarterly, monthly or annual, where a file holds several.", DATA),
    "aggregate": Flag(str, "FREQUENCY:HOW", "Make values coarser, as in monthly:mean; or by sum or last.", DATA),
    "transform": Flag(str, "NAME", "auto (the default), none, diff, log, growth or yoy.", DATA),
    "refresh": Flag(bool, " ", "Download again, even if there is a cached copy.", DATA),
    "sheet": Flag(str, "NAME", "The sheet of a workbook, or the file in an archive or folder.", FILES),
    "date_order": Flag(str, "dmy|mdy|ymd", "The order of day, month and year in 01/02/2024 or 010224.", FILES),
    "decimal": Flag(str, "point|comma", "The decimal mark.", FILES),
    "encoding": Flag(str, "NAME", "The text encoding, such as cp1250.", FILES),
    "duplicates": Flag(str, "first|last", "Which of two values for one period to keep.", FILES),
    "periods": Flag(str, "HEADING|down|across", "Which of several lines of dates holds the periods.", FILES),
    "year_start": Flag(str, "MONTH", "The first month of a financial year, such as 4 or April.", FILES),
    "year_named": Flag(str, "start|end", "Whether FY2022 starts or ends in 2022.", FILES),
    "csv": Flag(bool, " ", "Print the values as period,vintage,value.", DATA),
}


class Reading(TypedDict, total=False):
    """The options of every function that reads data."""

    column: str | Sequence[str] | None
    where: str | Sequence[str] | dict[str, str] | None
    frequency: str | None
    aggregate: str | None
    sheet: str | None
    transform: str | None
    date_order: str | None
    decimal: str | None
    encoding: str | None
    duplicates: str | None
    periods: str | None
    year_start: int | str | None
    year_named: str | None
    refresh: bool | None


@system_failures()
def load(data: DataSource, **reading: Unpack[Reading]) -> Dataset:
    """Read one series, and say what was understood: its span, vintages, gaps, transform and usable origins.

    Where a file can be read in two ways, the error lists the options that settle it.

    Args:
        data: ``us-gdp``, ``uk-gdp``, ``philfed:NAME``, ``fred:ID``, a path, a URL, a folder with a file for each
            vintage, or a pandas object. Text may carry options of its own, as in ``"gdp.csv[column=FR,name=France]"``.
        column: The series, by its code, its title or whole words of either.
        where: The rows to keep, as ``"geo=FR"``, a list of those, or a dict.
        frequency: ``monthly``, ``quarterly`` or ``annual``, where a file holds several.
        aggregate: Such as ``monthly:mean``: turns finer values into ``monthly``, ``quarterly`` or ``annual`` ones by
            their ``mean``, ``sum`` or ``last``, within each vintage. A period that is not complete is left out.
        sheet: The sheet of a workbook, or the file in an archive or folder; ``*`` stands for any text.
        transform: ``auto`` (the default), ``none``, ``diff``, ``log``, ``growth`` or ``yoy``, within each vintage.
        date_order: ``dmy`` or ``mdy`` for dates such as 01/02/2024; also ``ymd`` for those such as 010224.
        decimal: ``point`` or ``comma``.
        encoding: Of text, such as ``cp1250``.
        duplicates: ``first`` or ``last``: which of two values for one period to keep.
        periods: The heading of the dates that are the periods, or whether they run ``down`` or ``across``.
        year_start: The first month of a financial year, such as 4 or ``"April"``.
        year_named: ``start`` or ``end``: whether FY2022 starts or ends in 2022.
        refresh: Download again, even if there is a cached copy.

    Returns:
        The series as it was published and as it is transformed. Any function that takes data takes it too.

    Example:
        >>> load("uk-gdp")
        <Dataset uk-gdp: quarterly, 1990Q1 to 2025Q3, 90 vintages, transform growth>
    """
    from chaincast.pipelines.study.settings.sources import load_one
    from chaincast.terminal import Terminal

    with Terminal() as terminal:
        return load_one(data, read_options(reading), terminal)


def read_options(reading: Reading) -> ReadOptions:
    from chaincast.data import ReadOptions
    from chaincast.pipelines.validation import suggestion, truth

    for name in reading.keys() - Reading.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}.{suggestion(name, Reading.__annotations__)}")
    given: dict[str, Any] = {name: value for name, value in reading.items() if value is not None}
    given["refresh"] = truth(given.get("refresh", False), "--refresh")
    return ReadOptions(columns=given.pop("column", ()), where=conditions(given.pop("where", ())), **given)


def conditions(where: Any) -> Any:
    return [f"{key}={value}" for key, value in where.items()] if isinstance(where, dict) else where
