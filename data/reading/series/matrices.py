"""Columns that are the vintages of one series: they are headed by one name and different dates.

Period,2021 Q2 1st,2021 Q2 [2019 prices] QNA,2021 Q3 1st
2021 Q2,510,543,543
2021 Q3,,,550
"""

from collections import defaultdict

import numpy as np

from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.sheets import Grid, Indices, filled_down, fold, listing, text
from chaincast.data.reading.dates.dated_names import split_base_years, split_dates, split_stages
from chaincast.data.reading.dates.publication import in_fitting_order, published_in_time
from chaincast.data.reading.dates.timelines import Integers, Timeline
from chaincast.data.reading.layout.tables import Header, PeriodTable, tells_apart
from chaincast.data.reading.series.found import ColumnGroup


def vintage_matrices(header: Header, columns: Indices, date_order: str | None) -> list[ColumnGroup]:
    """A group for each series that has vintages, by the first row of the header that gives any."""
    table = header.table
    for row in sorted(header.by_merit, key=lambda row: header.captions[row] not in vocabulary.VINTAGE):
        if header.captions[row] in vocabulary.BOOKKEEPING:
            continue
        others = [header.cells[other, columns] for other in header.by_merit if other != row]
        stems, vintages = split_dates(_unmerged(header.cells[row, columns], others), date_order)
        if vintages.distinct() < 2:
            continue
        held = table.numeric[np.ix_(table.rows, columns)]
        newest = np.where(held, table.periods.months[table.rows, None], 0).max(axis=0)  # 0 for an empty column
        vintages = in_fitting_order(vintages, newest)
        names, stages = _names_and_stages(table, columns, stems, others, vintages)
        groups = defaultdict(list)
        for place in np.flatnonzero(vintages.dated):
            groups[names[place]].append(place)
        matrices = [
            ColumnGroup(
                name,
                columns[own],
                _shared_labels(header, columns[own]),
                vintages[own],
                stages[own],
                notices=_target_notices(header.cells[row, columns[own]], vintages[own], newest[own]),
            )
            for name, own in groups.items()
            if vintages[own].distinct() > 1 and published_in_time(vintages[own], newest[own])
        ]
        if matrices:
            return matrices
    return []


def _target_notices(headings: Grid, vintages: Timeline, newest: Integers) -> tuple[str, ...]:
    """A notice if vintages named by years all end together, since they may be the targets of forecasts.

    Date,GDP 2021,GDP 2022
    2020-01,1.1,2.1
    2020-02,1.2,2.2
    """
    if np.ptp(newest) or (vintages.lengths != 12).any():
        return ()
    return (
        f"The columns {listing(headings, 3)} are read as vintages, though all end in the same period. If they are "
        "forecasts for those years, head them by the year alone and give --periods across.",
    )


def _unmerged(dates: Grid, others: list[Grid]) -> Grid:
    """A row of dates in which one that is written once over recurring headings, as "1st" and "QNA", has them all."""
    recur = "" in dates and any("" not in line and 1 < len(set(line)) <= (len(line) + 1) // 2 for line in others)
    return filled_down(dates) if recur else dates


def _names_and_stages(
    table: PeriodTable, columns: Indices, stems: list[tuple[str, str]], others: list[Grid], vintages: Timeline
) -> tuple[Grid, Grid]:
    """The series of each column and the stage of its release, from as little as keeps the vintages distinct."""
    names, bases = split_base_years(before for before, _ in stems)
    afters, later_bases = split_base_years(after for _, after in stems)
    bare, stages = split_stages(names)
    if "" in stages:  # beside "Demand", "Demand final" is another series
        bare, stages = names, np.full(len(names), "", dtype=object)
    spelling = {fold(name): name for name in reversed(bare)}
    names = np.array([spelling[fold(name)] for name in bare], dtype=object)
    for line in others:
        # A date in the header of columns that have names of their own is a remark, such as their last release.
        if tells_apart(split_stages(line)[0]) and tells_apart(_without_dates(line)):
            return np.array([text(cell) for cell in line], dtype=object), stages
    for line in [afters, *map(filled_down, others)]:
        words, stage = split_stages(line)
        stages = _concatenated(stages, stage)
        if len(_twins(_concatenated(names, words), stages, vintages)) < len(twins := _twins(names, stages, vintages)):
            if _mostly_unrevised(table, columns, twins):
                stages = _concatenated(stages, words)
            else:
                names = _concatenated(names, words)
    # A new base year is the odd second release of a date. Two base years at every date are two series.
    bases, twins = _concatenated(bases, later_bases), _twins(names, stages, vintages)
    if 2 * len(twins) >= vintages.dated.sum():
        return _concatenated(names, bases), stages
    return names, _concatenated(stages, bases) if twins else stages


def _concatenated(first: Grid, second: Grid) -> Grid:
    return np.array([f"{one} {other}".strip() for one, other in zip(first, second, strict=True)], dtype=object)


def _twins(names: Grid, stages: Grid, vintages: Timeline) -> list[tuple[int, int]]:
    """Each column that repeats the name, stage and date of an earlier one, after that one."""
    first: dict[tuple[str, str, int], int] = {}
    keys = vintages.keys
    pairs = [(first.setdefault((names[i], stages[i], keys[i]), i), i) for i in np.flatnonzero(vintages.dated).tolist()]
    return [(earlier, later) for earlier, later in pairs if earlier != later]


def _mostly_unrevised(table: PeriodTable, columns: Indices, twins: list[tuple[int, int]]) -> bool:
    """Whether twins are releases of one series, whatever they are called: two series seldom share a value but 0."""
    earlier, later = (np.ix_(table.rows, columns[list(side)]) for side in zip(*twins, strict=True))
    both = table.numeric[earlier] & table.numeric[later]
    same = table.cells[earlier][both][table.cells[earlier][both] == table.cells[later][both]]
    return 2 * sum(bool(text(cell).strip("0.,")) for cell in same) > both.sum()


def _without_dates(line: Grid) -> Grid:
    stems, dates = split_dates(line, None)
    bare = [" ".join(stem) if dated else cell for cell, stem, dated in zip(line, stems, dates.dated, strict=True)]
    return np.array(bare, dtype=object)


def _shared_labels(header: Header, columns: Indices) -> tuple[tuple[str, str], ...]:
    last = header.labels(columns[-1])
    return tuple(label for label in header.labels(columns[0]) if label in last)
