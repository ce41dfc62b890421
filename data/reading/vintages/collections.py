"""One vintage to a file, archive member or sheet, dated by its name, as FRED-MD is published.

The members are read one at a time, newest first, and only the values of the series asked for are kept.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from functools import partial

import numpy as np
import pandas as pd

from chaincast.data import limits
from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells.sheets import Grid, Indices, listing
from chaincast.data.reading.dates.dated_names import partition, split_base_years, split_dates, split_stages
from chaincast.data.reading.dates.publication import as_vintages
from chaincast.data.reading.dates.timelines import Timeline
from chaincast.data.reading.formats.members import Member, read_members
from chaincast.data.reading.questions import question
from chaincast.data.reading.series.filters import NotListedError
from chaincast.data.reading.series.found import FoundSeries
from chaincast.data.reading.series.selection import SEVERAL_PLACES, SheetContents, list_contents, select, takes_all
from chaincast.data.reading.vintages.assembly import Progress, SelectedSeries, assemble
from chaincast.data.reading.vintages.sequence import first_months, in_order, projection_notices
from chaincast.data.vintages import ONLY_VINTAGE, Vintages
from chaincast.errors import ChaincastError, blaming

_WORTH_A_BAR = 20  # members: a few seconds, at a megabyte each
_WORD_IN_DATE = re.compile(r"(?<=[12]\d{3})[-_](?:rev|corr|upd|new|fin)[a-z]*(?=[-_][mq]?\d)", re.I)  # 2026-rev-08
_ALIKE = 0.8  # how much of its description a series keeps when its code changes
_EXTENSION = re.compile(r"(\.[a-z]\w{1,6})+(?=/|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Collection:
    """Members whose names carry dates, oldest first as far as those show.

    Attributes:
        patterns: For each, its name with * for its date and stage.
        undated: The names of the other members.
    """

    members: list[Member]
    dates: Timeline
    stages: Grid
    patterns: Grid
    undated: list[str]

    def labels(self) -> list[str]:
        """The date in each member's name, as all output spells it."""
        order = in_order(self.dates.settled(), None)
        return [order.labels[place] for place in order.places]

    def check_one_source(self, places: Indices | slice = slice(None)) -> list[str]:
        """Refuse names of several patterns, unless they take over from each other, as renamed files do: then say so."""
        patterns, keys = self.patterns[places], self.dates.keys[places]
        distinct, changes = pd.unique(patterns), patterns[1:] != patterns[:-1]
        if changes.sum() > len(distinct) or (changes & (np.diff(keys) == 0)).any():
            choices = {each: f"{(patterns == each).sum()} of them" for each in distinct}
            raise question("it holds several sets of vintages.", "--sheet", choices)
        return [f"The names {listing(distinct, 4)} are read as one set of vintages."] if len(distinct) > 1 else []


def find_collection(members: list[Member], date_order: str | None) -> Collection | None:
    """The members as vintages, if at least half of them are named by dates, and not all by the same."""
    if len(members) < 2:
        return None
    given = [member.name for member in members]
    plain = [bare if (bare := _WORD_IN_DATE.sub("", name)) not in given else name for name in given]
    names = _varying_steps(plain)
    stems, dates = split_dates(np.array([_EXTENSION.sub("", name) for name in names], dtype=object), date_order)
    usual_length = np.bincount(dates.lengths[dates.dated], minlength=1).argmax()  # "Notes 2021" is no monthly vintage
    dated = np.flatnonzero(dates.dated & (dates.lengths == usual_length))
    dated = dated[np.argsort(dates.keys[dated], kind="stable")]
    stages = split_stages(split_base_years(" ".join(stems[i]) for i in dated)[0])[1]
    if 2 * len(dated) < len(members) or len(set(zip(dates.keys[dated], stages, strict=True))) < 2:
        return None
    patterns = [_pattern(plain[i], names[i], stage) for i, stage in zip(dated, stages, strict=True)]
    undated = [members[i].name for i in np.setdiff1d(np.arange(len(members)), dated)]
    return Collection([members[i] for i in dated], dates[dated], stages, np.array(patterns, dtype=object), undated)


def find_stacked_vintages(contents: list[SheetContents], date_order: str | None) -> Collection | None:
    """The tables of a sheet as vintages, if their titles differ only by a date that follows their periods.

    Release of 2023-08     Not so "2015=100" above "2020=100", or a table for each year.
    2023Q2,101.5
    Release of 2023-11
    """
    tables = {series.table.title: series.table for each in contents for series in each.series}
    if len(contents) > 1 or any(split_base_years(tables)[1]):
        return None
    members = [Member.of(title, table.sheet) for title, table in tables.items()]
    collection = find_collection(members, date_order)
    if collection is None or collection.undated or len(set(collection.patterns)) > 1:
        return None
    spans = [tables[member.name].span for member in collection.members]
    return collection if as_vintages(collection.dates, spans) else None


def _varying_steps(names: list[str]) -> list[str]:
    """Paths without the folders that all share, whose names may hold other dates. The year of 2021/04 stays."""
    paths = [name.split("/") for name in names]
    shared = set(paths[0][:-1]).intersection(*paths)
    return ["/".join(step for step in path if step not in shared or step.isdecimal()) for path in paths]


def _date_in(name: str) -> str:
    return str(partition(_EXTENSION.sub("", name))[1])


def _pattern(name: str, varying: str, stage: str) -> str:
    """A member's name with * for its stage, and for the date in its `varying` steps."""
    pattern = "*".join(name.rsplit(_date_in(varying), 1))
    return pattern.replace(stage, "*") if stage else pattern


@dataclass
class _Gathered:
    """One series, as far as the members that were read hold it. It is described as in the newest of them."""

    description: str
    transform_code: int | None
    vintages: dict[int, Vintages] = field(default_factory=dict)  # by the member's place
    notices: dict[str, str] = field(default_factory=dict)  # one of each kind, with the member that first gave it
    fault: str = ""

    def add(self, series: FoundSeries, place: int, member: Member, options: ReadOptions) -> None:
        """Keep the series' values in one member, or the fault that spoils them."""
        if self.fault or not series.has_numbers():
            return
        try:
            self.vintages[place], notices = assemble(series, options)
            if self.vintages[place].labels != (ONLY_VINTAGE,):
                raise ChaincastError("it holds vintages of its own; choose one place with --sheet.")
        except ChaincastError as error:
            self.fault = f"{member.name}: {error}"
            return
        for notice in notices:
            self.notices.setdefault(re.sub(r"\d", "", notice), f"{member.name}: {notice}")


class _Request:
    """One --column, or all of them or none, followed from the newest member to the oldest."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.found: dict[str, _Gathered] = {}
        self.absence: NotListedError | None = None

    def look_in(self, contents: list[SheetContents], place: int, member: Member) -> None:
        try:
            chosen = self._select(contents, member)
        except NotListedError as error:
            self.absence = self.absence or NotListedError(f"{member.name}: {error}")
            return
        for name, series in chosen.items():
            gathered = self.found.setdefault(name, _Gathered(series.description(), series.group.transform_code))
            gathered.add(series, place, member, self.options)

    def _select(self, contents: list[SheetContents], member: Member) -> dict[str, FoundSeries]:
        """The series asked for in one member. The newest settles which it is; older ones need a like name."""
        if not self.found or takes_all(self.options):
            return {_undated(series.name, member): series for series in select(contents, self.options)}
        (name,) = self.found
        alike = [series.name for each in contents for series in each.series if _undated(series.name, member) == name]
        columns = tuple(alike[:1]) or self.options.columns or (name,)
        try:
            return {name: select(contents, replace(self.options, columns=columns), whole_names=True)[0]}
        except NotListedError:
            with suppress(ChaincastError):  # its code may have changed
                older = select(contents, self.options)[0]
                likeness = SequenceMatcher(None, older.description(), self.found[name].description).ratio()
                if self.options.columns and likeness >= _ALIKE:
                    return {name: older.with_notice(f"'{older.name}' is read as an earlier name of '{name}'.")}
            raise


def read_collection(
    collection: Collection, wanted: str | None, options: ReadOptions, default_name: str, progress: Progress | None
) -> list[SelectedSeries]:
    """The series that `options` select, each with a vintage from every member that holds it."""
    count = len(collection.members)
    report = progress if progress and count >= _WORTH_A_BAR else lambda done, total: None
    if not options.columns:  # a name may be in one set of vintages only
        collection.check_one_source()
    requests = [_Request(replace(options, columns=(name,))) for name in options.columns] or [_Request(options)]
    with_data = []
    report(0, count)
    for place, member in reversed(list(enumerate(collection.members))):
        with blaming(member.name), suppress(NotListedError):  # a page of notes has no table
            contents = list_contents(read_members([member], wanted), options, default_name)
            with_data.append(member.name)
            for request in requests:
                request.look_in(contents, place, member)
        report(count - place, count)
    for request in requests:
        if not request.found:
            raise request.absence or ChaincastError("none of its dated parts holds a table of periods and numbers.")
    found = {name: each for request in requests for name, each in request.found.items()}
    none_recurs = all(len(each.vintages) == 1 and not each.fault for each in found.values())
    if none_recurs and not options.columns and len(with_data) > 1:
        raise question(SEVERAL_PLACES, "--sheet", dict.fromkeys(with_data, ""))
    return [
        SelectedSeries(name, each.description, each.transform_code, partial(_assembled, each, collection))
        for name, each in found.items()
    ]


def _undated(name: str, member: Member) -> str:
    """A series' name without the date of its member, as for GDP_20210429 in 2021-04-29.csv."""
    before, date, after = partition(name)
    digits = re.sub(r"\D", "", str(date))
    named_after_member = before and digits and re.sub(r"\D", "", _date_in(member.name)).endswith(digits)
    return f"{before} {after}".strip() if named_after_member else name


def _assembled(gathered: _Gathered, collection: Collection) -> tuple[Vintages, list[str]]:
    """The vintages of a series, one from each member that holds it, and notices."""
    if gathered.fault or not gathered.vintages:
        raise ChaincastError(gathered.fault or "the series has no values.")
    places = np.array(sorted(gathered.vintages))
    names, singles = [collection.members[i].name for i in places], [gathered.vintages[i] for i in places]
    lacking = [member.name for i, member in enumerate(collection.members) if i not in gathered.vintages]
    left_out = {"has no date in its name": collection.undated, "does not hold this series": lacking}
    notices = [f"Left out, as it {why}: {listing(which, 3)}." for why, which in left_out.items() if which]
    notices += gathered.notices.values()
    if len(singles) == 1:
        return singles[0], notices
    notices += collection.check_one_source(places)
    order = in_order(_dates_of_vintages(singles, names, collection.dates[places]), collection.stages[places])
    if len(order.labels) < len(singles):
        twins = [name for name, place in zip(names, order.places, strict=True) if (order.places == place).sum() > 1]
        raise ChaincastError(f"{listing(twins, 4)} are named after the same vintage; remove all but one of each.")
    periods = pd.period_range(min(each.periods[0] for each in singles), max(each.periods[-1] for each in singles))
    limits.check_cells(len(periods) * len(singles))
    values = np.full((len(periods), len(singles)), np.nan)
    for column, single in zip(order.places, singles, strict=True):
        values[single.periods.asi8 - periods[0].ordinal, column] = single.values[:, 0]
    published = Vintages(periods, order.labels, values)
    return published, [*notices, *order.notices, *projection_notices(published, order.dates)]


def _dates_of_vintages(singles: list[Vintages], names: list[str], dates: Timeline) -> Timeline:
    """The members' dates, if they are vintages: of one frequency, overlapping, and ending by their date."""
    spans = [tuple(first_months(single.periods[[0, -1]])) for single in singles]
    if len({single.frequency for single in singles}) == 1 and (fitting := as_vintages(dates, spans)):
        return fitting.settled()
    titles = [f"{each.frequency}, {each.periods[0]} to {each.periods[-1]}" for each in singles]
    doubt = "there are data in several places, whose names have dates but which are not vintages."
    raise question(doubt, "--sheet", dict(zip(names, titles, strict=True)))
