"""Of several lines of dates on a sheet, the one that says which period a value is for."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.sheets import Mask, fold, text
from chaincast.data.reading.dates.labels import SIX_DIGITS
from chaincast.data.reading.dates.publication import Shape, shape_of
from chaincast.data.reading.layout.axes import Axis
from chaincast.data.reading.questions import question

ROUNDS_OR_HISTORY = "it may hold rounds of forecasts, or vintages of history. Which dates are the periods?"


def period_axis(axes: list[Axis], asked: str | None) -> Axis | None:
    """The line of dates that holds the periods. Each rule drops those that the file speaks against, but not all."""
    if asked not in (None, "down", "across"):
        named = [axis for axis in axes if fold(asked) == fold(axis.name)]
        return max(named, key=lambda axis: len(axis.columns), default=None)
    finest = [axis for axis in axes if not any(_summarises(axis, other) for other in axes)]
    longest = max((len(axis.rows) for axis in finest), default=0)

    def plainly_dates(axis: Axis) -> bool:
        return axis.written_as_dates or axis.headed_as_periods or any(_publishes(other, axis) for other in finest)

    rules: tuple[Callable[[Axis], bool], ...] = (
        lambda axis: 2 * len(axis.rows) > longest,  # periods date most of the rows
        lambda axis: not axis.headed_as_other_dates,
        lambda axis: not axis.headed_as_financial,  # dates of the calendar beside them need no question
        plainly_dates,
        lambda axis: axis.timeline.regular(),
    )
    left = finest
    for rule in rules if len(left) > 1 else ():
        left = [axis for axis in left if rule(axis)] or left
    if len(left) < 2 or not plainly_dates(left[0]):
        return _unless_dates_of_events(left[0]) if left else None
    earliest, following, *_ = sorted(left, key=lambda axis: float(np.median(axis.timeline.months[axis.rows])))
    return _earlier_or_later(earliest, following)


def _summarises(coarse: Axis, fine: Axis) -> bool:
    """Whether one is just the year or quarter of the other.

    year,date,cpi
    2019,2019-12-01,101.5
    2020,2020-01-01,101.9
    """
    if set(coarse.columns) < set(fine.columns):
        return True
    both = coarse.timeline.dated & fine.timeline.dated
    outer, inner = coarse.timeline[both], fine.timeline[both]
    return bool(both.any() and outer.holds(inner).all() and (inner.lengths < outer.lengths).any())


def _publishes(later: Axis, earlier: Axis) -> bool:
    """Whether days follow another line in every row, and are scattered or else follow periods that have no day.

    prd,changed,value
    202301,2023-02-03,101.1
    202302,2023-03-06,101.4
    """
    both = later.timeline.dated & earlier.timeline.dated
    days, periods = later.timeline[both], earlier.timeline[both]
    if later is earlier or not both.any() or not days.days.all() or (days.months < periods.months).any():
        return False
    # Days at the turn of the year are periods themselves, and the years beside them may be values or base years.
    name_years = (periods.lengths == 12).all() and (later.headed_as_periods or np.isin(days.months % 12, (0, 11)).all())
    return days.on_scattered_days() or not (periods.days.any() or name_years)


def _earlier_or_later(earlier: Axis, later: Axis) -> Axis:
    """Which of two lines holds the periods: one comes before its publication, but after its round of forecasts."""
    both = earlier.timeline.dated & later.timeline.dated
    first, second = earlier.timeline[both], later.timeline[both]
    if not both.any() or (second.days.all() and second.on_scattered_days()):
        return earlier
    pairs = pd.DataFrame({"first": first.keys, "second": second.keys}).drop_duplicates().index
    choices = {earlier.name: earlier, later.name: later}
    if len(pairs) > max(first.distinct(), second.distinct()):  # each date of one line meets several of the other
        shape = shape_of(first[pairs], second[pairs])
        return _history_or_rounds(earlier, later, shape, earlier.heading, choices)
    step = np.diff(np.unique(first.months)).min(initial=12)
    same_periods = (second.months - first.months < step).all()
    said_so = earlier.headed_as_periods or earlier.heading in vocabulary.PERIOD_START
    if same_periods or said_so or (_publishes(later, earlier) and not later.headed_as_periods):
        return earlier
    return _in_doubt(earlier, "two lines of dates could be the periods.", choices)


def _history_or_rounds(earlier: Axis, later: Axis, shape: Shape, heading: str, choices: dict[str, Axis]) -> Axis:
    """The periods of history or of rounds. The earlier dates' `heading` settles an open shape, but no plain one.

    Survey,2021,2022     Under "Period" the rows would be history, and under "Date" the user is asked.
    2020-03,1.1,1.2
    2020-06,1.4,1.5
    """
    if heading in vocabulary.ROUND:
        return _in_doubt(earlier, ROUNDS_OR_HISTORY, choices) if shape == "history" else later
    said_so = heading in vocabulary.REFERENCE_PERIOD or later.headed_as_other_dates
    if shape == "history" or (shape == "either" and said_so):
        return earlier
    return _in_doubt(later if shape == "rounds" else earlier, ROUNDS_OR_HISTORY, choices)


def _unless_dates_of_events(axis: Axis) -> Axis:
    """The only axis, put in doubt if its dates may be those of an update beside periods in an unknown spelling."""
    if axis.heading in vocabulary.BOOKKEEPING or (axis.headed_as_other_dates and axis.timeline.on_scattered_days()):
        doubt = f"its only dates are under '{axis.heading}', which does not sound like periods. If they are, say so:"
        return _in_doubt(axis, doubt, {axis.name: axis})
    return axis


def down_or_across(down: Axis, across: Axis, numeric: Mask) -> tuple[Axis, bool]:
    """The axis of periods, where a column and a row both hold dates; and whether it is the row."""
    if across.columns[0] in down.rows or down.columns[0] in across.rows:
        return (across, True) if _row_outweighs_column(down, across) else (down, False)
    rows, columns = np.nonzero(numeric[np.ix_(down.rows, across.rows)])
    rows, columns = down.rows[rows], across.rows[columns]
    column_is_later = bool(np.sign(down.timeline.months[rows] - across.timeline.months[columns]).sum() > 0)
    counts = down.timeline.distinct(), across.timeline.distinct()
    if rows.size and np.ptp(rows) == 0 < np.ptp(columns) and counts[1] > counts[0]:
        return across, True  # the column's other dates head no values
    if not rows.size or (counts[0] > counts[1] and vocabulary.BOOKKEEPING.among(across.headings)):
        return down, False
    if down.headed_as_periods and (across.timeline.notations & SIX_DIGITS).any():
        return down, False  # the row holds vintages, or codes of products
    if down.timeline.regular() != across.timeline.regular():
        return (across, True) if across.timeline.regular() else (down, False)
    # Two dates may step evenly by chance. Beside more than half a year of periods they are vintages, however early.
    if min(counts) < 3 and max(counts) > 6 and (counts[1] > counts[0]) != column_is_later:
        return (down, False) if column_is_later else (across, True)
    earlier, later = (across, down) if column_is_later else (down, across)
    in_rows, in_columns = down.timeline[rows], across.timeline[columns]
    shape = shape_of(in_columns, in_rows) if column_is_later else shape_of(in_rows, in_columns)
    # "Report date" above a column of vintages says nothing against history.
    heading = "" if column_is_later and shape != "rounds" else down.heading
    chosen = _history_or_rounds(earlier, later, shape, heading, {"down": down, "across": across})
    return chosen, chosen.labels is across.labels


def _row_outweighs_column(down: Axis, across: Axis) -> bool:
    """Whether the row holds the periods, where it crosses the column: one of them is data that look like dates."""
    if down.written_as_dates and down.timeline.regular() and not across.timeline.regular():
        return False
    # Dates that are written out count twice as much as numbers.
    return len(across.rows) * (1 + across.written_as_dates) > len(down.rows) * (1 + down.written_as_dates)


def _in_doubt(axis: Axis, doubt: str, choices: dict[str, Axis]) -> Axis:
    """An axis with a question, which waits until one of its series is wanted: the sheet may be mere contents."""
    spans = {name: " to ".join(map(text, each.labels[each.rows[[0, -1]]])) for name, each in choices.items()}
    asked = str(question(doubt, "--periods", spans))
    return replace(axis, timeline=replace(axis.timeline, doubt=asked, readings={}))
