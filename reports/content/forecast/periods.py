"""Tables with a column for each period, as a bank prints its forecasts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from chaincast.reports.document import Table

_MOST_PERIODS = 13  # of one length; more would not fit across a sheet


class Row(NamedTuple):
    """A table's row: `cells` by period, the `link` to which its first label leads, and a `total` under “Any”."""

    labels: Sequence[str]
    cells: Mapping[str, str]
    link: str = ""
    total: str = ""


def _length(period: str) -> str:
    return "quarter" if "Q" in period else "month" if "-" in period else "year"


def tables(title: str, caption: str, header: Sequence[str], rows: Iterable[Row], name: str) -> Iterator[Table]:
    """One table for the rows of each frequency, with calendar years after the shorter periods and no empty column."""
    by_length: dict[str, list[Row]] = {}
    for row in rows:
        if row.cells:
            by_length.setdefault(_length(next(iter(row.cells))), []).append(row)
    for length, group in by_length.items():
        periods = _columns({period for row in group for period in row.cells})
        cells = [[*row.labels, *(row.cells.get(each, "") for each in periods), row.total] for row in group]
        by, suffix = (f", by {length}", f"-by-{length}") if len(by_length) > 1 else ("", "")
        headings, links = [*header, *periods, "Any"], [row.link for row in group]
        empty = [heading for at, heading in enumerate(headings) if not any(row[at] for row in cells)]
        yield Table(title + by, caption, headings, cells, len(header), name + suffix, links).without(*empty)


def _columns(periods: set[str]) -> list[str]:
    """The periods in order, and then the years. Of too many, the first few, and then evenly spaced ones."""
    columns = []
    for length in "month", "quarter", "year":
        own = sorted(period for period in periods if _length(period) == length)
        if len(own) > _MOST_PERIODS:
            step = -(-(len(own) - 3) // (_MOST_PERIODS - 3))
            own = [*own[:3], *reversed(own[:2:-step])]
        columns += own
    return columns
