"""Where one series lies in a table, and the period of each of its cells. Its values are not parsed until wanted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chaincast.data.periods import Frequency
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.numbers import Kind
from chaincast.data.reading.cells.sheets import Grid, Indices, Mask, text
from chaincast.data.reading.dates.timelines import Timeline, spacing
from chaincast.data.reading.layout.tables import PeriodTable
from chaincast.data.reading.questions import question
from chaincast.errors import ChaincastError

_SUPPORTED = "chaincast reads monthly, quarterly and annual series"


@dataclass(frozen=True, eq=False)
class ColumnGroup:
    """The columns of values that belong together: one, or one for each vintage, or one for each month of the year.

    Attributes:
        name: Empty if the header gives none.
        labels: (key, value) for all that the header says of it, such as ("Country Code", "USA").
        vintages: Of each column, in a vintage matrix.
        stages: Of each column's release, such as "1st", where the headings give one.
        parts: The month or quarter of each column, where the rows are years.
    """

    name: str
    columns: Indices
    labels: tuple[tuple[str, str], ...] = ()
    vintages: Timeline | None = None
    stages: Grid | None = None
    parts: Timeline | None = None
    transform_code: int | None = None
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Validity:
    """For each row of long records, the vintage that brought its value and, if the file says, the last to hold it.

    Attributes:
        withdrawals: The rows that have no value, and only say when an earlier one was taken back.
    """

    start: Timeline
    stages: Grid | None = None
    end: Timeline | None = None
    withdrawals: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class FoundSeries:
    """The cells where `rows` cross the columns of `group`.

    Attributes:
        keys: (heading, value) of the columns that set its rows apart from those of other series.
        descriptors: The heading of each column that describes rows, and so may name a series or be filtered on.
        siblings: All the table's columns of values, which share a decimal mark.
    """

    name: str
    table: PeriodTable
    rows: Indices
    group: ColumnGroup
    keys: tuple[tuple[str, str], ...]
    descriptors: Mapping[int, str]
    siblings: Indices
    validity: Validity | None = None
    notices: tuple[str, ...] = ()

    def descriptions(self) -> list[str]:
        """All that the table says of this series: its title, its code, its country, its unit."""
        described = [column for column, heading in self.descriptors.items() if heading not in vocabulary.FLAG]
        in_header = [value for _, value in (*self.keys, *self.group.labels)]
        said = [self.table.title, self.group.name, *in_header, *map(text, self.table.cells[self.rows[0], described])]
        return [each for each in dict.fromkeys(said) if each]

    def description(self) -> str:
        """The name and the `descriptions` as one text, to be searched."""
        return " ".join([self.name, *self.descriptions()])

    def with_notice(self, notice: str) -> "FoundSeries":
        return replace(self, notices=(*self.notices, notice))

    def has_numbers(self) -> bool:
        return bool(self.table.numeric[np.ix_(self.rows, self.group.columns)].any())


@dataclass(frozen=True)
class Observations:
    """One item for each cell of a series: where it is, and for which period."""

    rows: Indices
    places: Indices  # among the columns of the group
    periods: Timeline

    def __getitem__(self, which: Mask) -> "Observations":
        return Observations(self.rows[which], self.places[which], self.periods[which])


def frequencies(series: FoundSeries) -> list[Frequency]:
    """The frequencies at which a series has values."""
    return [frequency for frequency, _ in _offered(observations(series, with_missing=False).periods)]


def observations(series: FoundSeries, *, with_missing: bool) -> Observations:
    """The cells of a series, `with_missing` ones or without."""
    kinds = series.table.kinds[np.ix_(series.rows, series.group.columns)]
    among_rows, places = np.nonzero((kinds != Kind.MISSING) | with_missing)
    rows = series.rows[among_rows]
    periods = series.table.periods[rows]
    if parts := series.group.parts:
        months, notations = periods.months + parts.months[places] % 12, periods.notations | parts.notations[places]
        periods = Timeline(months, parts.lengths[places], periods.days, notations)
    return Observations(rows, places, periods)


def _offered(periods: Timeline) -> list[tuple[Frequency, int]]:
    """The frequency of each length of label. 1996Q2 states its own; days and months show it by their spacing."""
    lengths = np.unique(periods.lengths).tolist()
    return [(Frequency(spacing(periods.months[periods.lengths == 1]) if n == 1 else n), n) for n in lengths]


def choose_frequency(periods: Timeline, asked: str | None) -> tuple[Frequency, int]:
    """The frequency to read, and the length of the labels that have it."""
    if periods.within_months():
        raise ChaincastError(
            "it has several dates a month, as daily or weekly data do. Turn them into coarser values with "
            "--aggregate monthly:mean; quarterly and annual, and sum and last, may be given too."
        )
    offered = _offered(periods)
    fitting = [(frequency, length) for frequency, length in offered if asked in (None, str(frequency))]
    names = " and ".join(str(frequency) for frequency, _ in offered)
    if len(fitting) == 1 or len(offered) == 1:
        _check_spacing(periods, *(fitting or offered)[0])
        _check_not_halves(periods)
    if not fitting:
        raise ChaincastError(f"it has {names} values but no {asked} ones; --aggregate makes coarser ones.")
    if len({frequency for frequency, _ in fitting}) < len(fitting):
        raise ChaincastError("its periods are spelt partly as dates and partly as quarters or years; use one spelling.")
    if len(fitting) > 1:
        raise question(f"it holds {names} values.", "--frequency", {frequency: "" for frequency, _ in fitting})
    return fitting[0]


def _check_not_halves(periods: Timeline) -> None:
    """Refuse 2020-1, 2020-2, 2021-1 and 2021-2, which are half-years and not two months or quarters of each year."""
    parts = periods.months % 12 // periods.lengths
    if not periods.days.any() and set(np.unique(parts)) == {0, 1} and periods.distinct() > 4:
        raise ChaincastError(f"each year has only its periods 1 and 2, as half-yearly data do; {_SUPPORTED}.")


def _check_spacing(periods: Timeline, frequency: Frequency, length: int) -> None:
    """Refuse periods such as half-years or decades, which would leave most of the series empty."""
    steps = np.diff(np.unique(periods.months[periods.lengths == length]))
    if steps.size > 2 and steps.min() > frequency.value:
        raise ChaincastError(f"its periods are {steps.min()} months or more apart; {_SUPPORTED}.")
