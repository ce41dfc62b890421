"""From a source to a `Rival`: fetch, find the table, and take its entries through the stages."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import TypeAlias

import numpy as np
import pandas as pd

from chaincast.data.periods import Frequency
from chaincast.data.reading import Sheet, frame_sheet, listing, read_sheets
from chaincast.data.rivals import summary
from chaincast.data.rivals.calendar import origin_of
from chaincast.data.rivals.dating import find_dating
from chaincast.data.rivals.duplicates import check_one_forecaster, check_one_sample, without_duplicates
from chaincast.data.rivals.entries import read_entries
from chaincast.data.rivals.forms import forecast_of, in_form
from chaincast.data.rivals.headings import Part
from chaincast.data.rivals.options import RivalOptions
from chaincast.data.rivals.statements import Rival, Statement
from chaincast.data.rivals.table import RivalTable, find_table
from chaincast.data.rivals.units import converted
from chaincast.data.sources import fetch
from chaincast.errors import ChaincastError, blaming

RivalSource: TypeAlias = str | os.PathLike[str] | pd.Series | pd.DataFrame

_DEFAULTS = RivalOptions()
_FLAG = re.compile(r"--(sheet|decimal|date-order|encoding)(?: (?=point|comma|dmy|mdy|NAME))?")
_NO_TABLE = (
    "found no rounds. It needs a row of headings, and below it a column with the period or date in which each "
    "forecast was made, spelt like 2020Q1, 2020-02 or 2020-02-14, with numbers beside it."
)


def read_rival(source: RivalSource, frequency: Frequency, options: RivalOptions = _DEFAULTS) -> Rival:
    """The past forecasts in a file, at an address or in a pandas object, of a series that has this `frequency`."""
    is_pandas = isinstance(source, pd.Series | pd.DataFrame)
    if not is_pandas and not isinstance(source, str | os.PathLike):
        raise ChaincastError(f"A rival must be a path, a URL or a pandas object, not {type(source).__name__}.")
    label = f"pandas {type(source).__name__}" if is_pandas else os.fspath(source)
    with blaming(label), _flags_as_keys():
        if options.reading.frequency not in (None, str(frequency)):
            raise ChaincastError(f"frequency={options.reading.frequency} was given, but the series is {frequency}.")
        name, sheets, fetched = _open(source, options)
        statements, notices = _read(_the_table(sheets, options), frequency, options)
    return Rival(name, label, statements, (*notices, *fetched), summary.fingerprint(statements))


@contextmanager
def _flags_as_keys() -> Iterator[None]:
    """The stages that series share advise ``--decimal comma``, which for a rival is ``decimal=comma``."""
    try:
        yield
    except ChaincastError as error:
        raise type(error)(_FLAG.sub(r"\1=", str(error))) from error


def _open(source: RivalSource, options: RivalOptions) -> tuple[str, list[Sheet], tuple[str, ...]]:
    """A name, the sheets, and notices."""
    if isinstance(source, pd.Series):
        name = source.name if isinstance(source.name, str) and source.name else None
        return name or "rival", [frame_sheet(source.rename(name or "value"))], ()
    if isinstance(source, pd.DataFrame):
        return "rival", [frame_sheet(source)], ()
    file = fetch(source, refresh=options.reading.refresh)
    sheets = read_sheets(file.content, encoding=options.reading.encoding, wanted=options.reading.sheet)
    return PurePath(file.filename.removesuffix(".gz")).stem, sheets, file.notices


def _the_table(sheets: list[Sheet], options: RivalOptions) -> RivalTable:
    tables = {sheet.name: table for sheet in sheets if (table := find_table(sheet, options))}
    if not tables:
        raise ChaincastError(_NO_TABLE if any((sheet.cells != "").any() for sheet in sheets) else "it is empty.")
    if len(tables) > 1:
        raise ChaincastError(f"there are data in several places: {listing(tables, 20)}. Choose one with sheet=NAME.")
    return next(iter(tables.values()))


def _read(table: RivalTable, frequency: Frequency, options: RivalOptions) -> tuple[tuple[Statement, ...], list[str]]:
    dating = find_dating(table, frequency, options)
    entries, spare, notices = read_entries(table, table.rows_where(options.reading.where), dating, frequency, options)
    check_one_forecaster(table, np.unique(entries.rows), spare)

    statements, incomplete, replaced = [], [], []
    columns: set[int] = set()
    for group in in_form(entries, table, options).by_forecast():
        made, horizon = group.rounds[0], int(group.horizons[0])
        origin = origin_of(made, frequency)
        subject = f"of {origin + (horizon - 1)} in round {made}"
        try:
            group, gave_way = without_duplicates(group, table, spare, options.reading.duplicates, subject)
            check_one_sample(group.of(Part.DRAW), table, spare)
            found = forecast_of(group, table, options.form)
        except ChaincastError:
            if horizon > 0:
                raise
            gave_way, found = False, None  # a figure that was already published, with an sd of 0 or the like
        if gave_way:
            replaced.append(subject)
        if found is None:
            incomplete.append(f"{subject} (row {table.lines[group.rows[0]]})")
            continue
        forecast, used = found
        if options.units:
            forecast = converted(forecast, options.units, frequency, f"row {table.lines[used.rows[0]]}")
        statements.append(Statement(made, origin, horizon, forecast))
        columns.update(used.columns.tolist())

    if not statements:
        raise ChaincastError(
            f"no forecast is complete, such as that {incomplete[0]}. "
            "Each needs a point, a mean and an sd, two quantiles or more, or draws."
        )
    if incomplete:
        notices.append(f"Left out as incomplete: {_some(incomplete)}.")
    if replaced:
        notices.append(f"Of different values, the {options.reading.duplicates} is kept for {_some(replaced)}.")
    opening = summary.understood(statements, table, dating, sorted(columns))
    return tuple(statements), [opening, *table.notices, *notices]


def _some(subjects: list[str]) -> str:
    return f"the forecast {subjects[0]}" + (f" and {len(subjects) - 1} more" if len(subjects) > 1 else "")
