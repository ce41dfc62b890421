"""The series that a user asks for, or a message that lists the choices and the option that picks one."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.sheets import Sheet, fold, listing, words_in
from chaincast.data.reading.formats.members import sheet_titles
from chaincast.data.reading.layout.finding import find_tables
from chaincast.data.reading.layout.tables import PeriodTable
from chaincast.data.reading.questions import Question, question
from chaincast.data.reading.series.catalogue import list_series
from chaincast.data.reading.series.filters import NotListedError, filtered, suggestion
from chaincast.data.reading.series.found import FoundSeries, frequencies
from chaincast.data.reading.tables.table import spellings
from chaincast.errors import ChaincastError

_FEW_PERIODS = 8  # a sheet with fewer, beside one with four times as many, is a page of notes or contents
_LETTER = re.compile(r"[^\W\d_]")
SEVERAL_PLACES = "there are data in several places."
_NO_TABLE = (
    "found no table of periods and numbers. It needs two or more periods in a column or a row, spelt like 1996Q2, "
    "1996-04, Apr 1996, 1996 or as dates, with numbers beside them."
)


@dataclass(frozen=True)
class SheetContents:
    """The series of one sheet, or the reason for which they cannot be listed."""

    sheet: Sheet
    series: list[FoundSeries]
    fault: ChaincastError | None = None


def list_contents(sheets: list[Sheet], options: ReadOptions, default_name: str) -> list[SheetContents]:
    """What each sheet with data holds. The names on a sheet are distinct."""
    contents = []
    for sheet, tables in _data_sheets(sheets, options):
        try:
            listed = [series for table in tables for series in list_series(table, options)]
            contents.append(SheetContents(sheet, _named(listed, default_name)))
        except ChaincastError as error:
            doubt = tables[0].periods.doubt  # it may be the cause of the error
            contents.append(SheetContents(sheet, [], Question(doubt) if doubt else error))
    return contents


def select(contents: list[SheetContents], options: ReadOptions, *, whole_names: bool = False) -> list[FoundSeries]:
    """The series that `options` pick, from the one sheet that has them. Part of a name counts if no whole one fits."""
    try:
        return _select(contents, options, by_part=False)
    except NotListedError:
        if whole_names:
            raise
    return _select(contents, options, by_part=True)


def _select(contents: list[SheetContents], options: ReadOptions, *, by_part: bool) -> list[FoundSeries]:
    found, failures = {}, []
    for each in contents:
        try:
            found[each.sheet] = _pick(each, options, by_part)
        except ChaincastError as error:
            failures.append(error)
    faults = [failure for failure in failures if not isinstance(failure, NotListedError)]
    if options.frequency:
        found = {sheet: fit for sheet, chosen in found.items() if (fit := _of_frequency(chosen, options))} or found
    # Unless the options single a sheet out, one that failed might be the one that was meant.
    singled_out = options.columns or options.where or options.frequency
    if found and (singled_out or not failures):
        if len(found) > 1:
            raise question(SEVERAL_PLACES, "--sheet", sheet_titles(found))
        return next(iter(found.values()))
    if len(contents) == 1 or (singled_out and len(faults) == 1 and isinstance(faults[0], Question)):
        raise (faults or failures)[0]
    in_first = "" if found else f"As for the first, {failures[0]}"
    asked = question(SEVERAL_PLACES, "--sheet", sheet_titles(each.sheet for each in contents), in_first)
    raise asked if found or len(faults) == len(failures) else NotListedError(str(asked))


def _data_sheets(sheets: list[Sheet], options: ReadOptions) -> list[tuple[Sheet, list[PeriodTable]]]:
    """The sheets that hold data, with their tables."""
    found = [(sheet, tables) for sheet in sheets if (tables := find_tables(sheet, options))]
    if not found and options.periods:
        raise ChaincastError(f"--periods {options.periods} names no dates here. Without it, a question lists them.")
    if not any((sheet.cells != "").any() for sheet in sheets):
        raise NotListedError("it is empty.")
    if not found:  # in the wrong code page, the names of months are illegible too
        raise NotListedError(" ".join([_NO_TABLE, *sheets[0].notices]))
    periods = [max(table.periods.distinct() for table in tables) for _, tables in found]
    enough = min(_FEW_PERIODS, max(periods) / 4)
    return [each for each, count in zip(found, periods, strict=True) if count >= enough]


def _named(listed: list[FoundSeries], default_name: str) -> list[FoundSeries]:
    """Give a name to series that have none, and a number to those that share one."""
    taken: Counter[str] = Counter()
    sharing = Counter(series.name for series in listed if series.name)
    named = []
    for series in listed:
        stem = name = series.name or (default_name if len(listed) == 1 else _by_position(series, default_name))
        while taken[name]:
            taken[stem] += 1
            name = f"{stem} ({taken[stem]})"
        taken[name] = 1
        # The first keeps the bare name, so whoever asks for it would never hear of the others.
        if name == stem and sharing[name] > 1:
            start = series.table.locate(series.rows[0], series.group.columns[0])
            notice = f"This is the first, from {start}; the next is '{name} (2)'."
            series = series.with_notice(f"{sharing[name]} series are called '{name}'. {notice}")
        named.append(replace(series, name=name))
    return named


def _by_position(series: FoundSeries, default_name: str) -> str:
    if len(series.group.columns) > 1:
        return default_name
    return f"{'row' if series.table.transposed else 'column'} {series.table.offset + series.group.columns[0] + 1}"


def _pick(contents: SheetContents, options: ReadOptions, by_part: bool) -> list[FoundSeries]:
    """The series that `options` pick on one sheet."""
    if not contents.series:
        raise contents.fault or ChaincastError(_NO_TABLE)
    listed = filtered(contents.series, options)
    if takes_all(options):
        return listed
    if options.columns:
        return list({series.name: series for series in (_called(n, listed, by_part) for n in options.columns)}.values())
    with_data = [series for series in listed if series.has_numbers()] or listed
    choices = (_of_frequency(with_data, options) if options.frequency else None) or with_data
    return choices if len(choices) == 1 else [_the_value(choices)]


def takes_all(options: ReadOptions) -> bool:
    return [name.lower() for name in options.columns] == ["all"]


def _the_value(choices: list[FoundSeries]) -> FoundSeries:
    """The one series that is called "value", beside which other numbers are attributes; or else a question."""
    declared = [series for series in choices if series.group.name in vocabulary.VALUE]
    if len(declared) != 1 or declared[0].table.transposed:
        choices[0].table.periods.settled()  # if the periods are in doubt, so are the series
        raise _which_of(choices, f"it holds {len(choices)} series. Choose one, or take each with --column all.")
    (chosen,) = declared
    others = listing((series.name for series in choices if series is not chosen), 4)
    return chosen.with_notice(f"The column '{chosen.name}' is read; --column takes {others} too.")


def _of_frequency(listed: list[FoundSeries], options: ReadOptions) -> list[FoundSeries]:
    return [series for series in listed if str(options.frequency) in map(str, frequencies(series))]


def _which_of(listed: list[FoundSeries], doubt: str) -> Question:
    """A question with a line for each series, saying what sets it apart, and then the keys that narrow them."""
    said = [series.descriptions() for series in listed]
    common = set(said[0]).intersection(*said) if len(listed) > 1 else set()
    titles = {}
    for series, descriptions in zip(listed, said, strict=True):
        own = [each for each in descriptions if each not in common and each not in series.name and _LETTER.search(each)]
        longest, *shorter = sorted(own, key=len, reverse=True) or [""]
        titles[series.name] = " | ".join([longest, *(each for each in shorter if each not in longest)][:2])
    values = defaultdict(list)
    for series in listed:
        for key, value in series.keys:
            values[key].append(value)
    keys = [f"  {key} is one of {listing(found)}" for key, found in values.items() if key and len(set(found)) > 1]
    return question(
        doubt, "--column", titles, "\n".join(["Or narrow them with --where KEY=VALUE:", *keys]) if keys else ""
    )


def _called(name: str, listed: list[FoundSeries], by_part: bool) -> FoundSeries:
    """The series with this name or description; or else, if allowed, with whole words of it."""
    folded, words = fold(name), set(words_in(name))
    matches = (
        [series for series in listed if series.name == name]
        or [series for series in listed if fold(series.name).replace(", ", ",") == folded.replace(", ", ",")]
        or [series for series in listed if folded in map(fold, series.descriptions())]
        or [series for series in listed if any(folded in spellings(each) for each in series.descriptions())]
    )
    if not matches and by_part and words:
        matches = [_taken_for(name, series) for series in listed if words <= set(words_in(series.description()))]
    if len(matches) > 1:
        raise _which_of(matches, f"'{name}' fits {len(matches)} series.")
    if matches:
        return matches[0]
    if not by_part:
        raise NotListedError(f"it has no series '{name}'.")
    alike = [series for series in listed if folded in fold(series.description())] or listed
    doubt = f"it has no series '{name}'.{suggestion(name, [series.name for series in listed])}"
    raise NotListedError(str(_which_of(alike, doubt)))


def _taken_for(name: str, series: FoundSeries) -> FoundSeries:
    """A series with a notice that part of a name found it, since "GDP" may find the GDP deflator."""
    title = max(series.descriptions(), key=lambda each: len(set(words_in(name)) & set(words_in(each))), default="")
    notice = f"--column {name} is taken for '{series.name}'" + ("." if title in series.name else f" ({title}).")
    return series.with_notice(notice)
