"""What a page makes of a test's p-value: more than chance, perhaps chance, or too few cases to tell."""

import math

from chaincast.pipelines.results import has_power
from chaincast.reports.content.records import Record
from chaincast.reports.wording import SIGNIFICANCE, counted, p_equals, p_value


def _has_power(row: Record) -> bool:
    """Whether a row's `cases` are enough for the `steps` that its test allowed for. Older folders lack those."""
    return has_power(row.cases, getattr(row, "steps", row.horizon))


def is_found(p: float, row: Record, level: float = SIGNIFICANCE) -> bool | None:
    """Whether a test found more than chance, or None if the `cases` of its row are too few to tell."""
    if p < level:
        return True
    return False if not math.isnan(p) and _has_power(row) else None


def chance(p: float, row: Record, what: str = "gap") -> str:
    """A sentence on what a test found."""
    found = is_found(p, row)
    if found is None:
        return f"There are too few cases to tell whether that {what} is real."
    but = "" if _has_power(row) else f", but it rests on only {counted(row.cases, 'case')}"
    return f"That {what} {'is more than' if found else 'could be'} chance ({p_equals(p)}){but}."


def p_cell(p: float, row: Record) -> str:
    """A p-value in a table, unless it is large only because the cases of its row are few."""
    return "too few cases" if is_found(p, row) is None else p_value(p)
