"""Whether a study's forecasts were as uncertain as they should be: their coverage first, and then the test."""

from collections.abc import Iterator

from chaincast.pipelines.results import chance_band
from chaincast.reports.content.records import Record, firsts
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.significance import is_found
from chaincast.reports.wording import SIGNIFICANCE, counted, joined, p_equals, percent

_LEVEL = 0.9
# A coverage is far from that level beyond these, if independent cases would seldom take it there by chance.
_LOW, _HIGH = 0.8, 0.98
_MOST_NAMED = 3


def word(study: SeriesResults, row: Record) -> str:
    """The verdict on calibration in a table's cell, from a row of `skill.csv`."""
    held = study.record("coverage", level=_LEVEL, model=row.model, horizon=row.horizon)
    by_the_test = {True: "fails", False: "passes", None: "too few cases"}[is_found(row.calibration_p_value, row)]
    fault = _fault(held) if held else ""
    return fault or by_the_test


def far_from_level(study: SeriesResults) -> Iterator[str]:
    """A sentence on the forecasters whose intervals were too narrow or too wide, each at its worst horizon."""
    worst_first = sorted(study.records("coverage", level=_LEVEL), key=lambda held: -abs(held.coverage - _LEVEL))
    for fault in "too narrow", "too wide":
        worst = firsts((held for held in worst_first if _fault(held) == fault), "model")
        clauses = [
            f"those of {study.name(held.model)} held {percent(held.coverage)} of {counted(held.cases, 'outcome')} "
            f"{study.ahead(held.horizon)}"
            for held in worst
        ]
        if clauses:
            is_proved = any(_fails(study, held) for held in worst)
            doubt = "" if is_proved else " The test of calibration cannot rule out chance."
            yield f"The 90% intervals were {fault}: {joined(clauses, _MOST_NAMED)}.{doubt}"


def sentences(study: SeriesResults, model: str, horizon: int) -> str:
    """Sentences on one forecaster's coverage and test. A test is never passed beside a coverage far from its level."""
    said = []
    if held := study.record("coverage", level=_LEVEL, model=model, horizon=horizon):
        said.append(f"The 90% intervals held {percent(held.coverage)} of {counted(held.cases, 'outcome')}.")
    if row := study.record("skill", model=model, horizon=horizon):
        found, question = is_found(row.calibration_p_value, row), "whether outcomes fell where they were expected"
        if found or word(study, row) == "passes":
            test = f"the test of calibration, which asks {question} ({p_equals(row.calibration_p_value)})"
            said.append(f"The forecasts {'fail' if found else 'pass'} {test}.")
        elif found is None:
            said.append(f"There are too few cases to tell {question} (calibration).")
    return " ".join(said)


def _fails(study: SeriesResults, held: Record) -> bool:
    """Whether the forecasts in a row of `coverage.csv` fail the test of calibration."""
    row = study.record("skill", model=held.model, horizon=held.horizon)
    return row is not None and row.calibration_p_value < SIGNIFICANCE


def _fault(held: Record) -> str:
    """What is wrong with the 90% intervals, from their row of `coverage.csv`; empty if nothing."""
    if _LOW <= held.coverage <= _HIGH:
        return ""
    fewest, most = (round(share * held.cases) for share in chance_band(held.cases, 10))  # a tenth should miss
    misses = round((1 - held.coverage) * held.cases)
    return "too narrow" if misses > most else "too wide" if misses < fewest else ""
