"""The stored notes and diagnostics, as warnings at the top of a page and as tables at its end."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import pandas as pd

from chaincast.reports.content.records import Record, grouped, records, where
from chaincast.reports.document import Section, Table
from chaincast.reports.names import NamedForecaster
from chaincast.reports.wording import capitalised, counted, joined, number, runs

_MOST_ROWS, _MOST_PLACES = 30, 6
# The kinds of note that have a sentence of their own, the gravest first. Any other is given in its own words.
_WORDED = "failed", "outlier", "disagreement", "skipped", "absent", "unscored", "unmixed", "excluded"


def warnings(
    notes: pd.DataFrame, who: Mapping[str, NamedForecaster], *, several: bool = False, dated: bool = True
) -> Iterator[str]:
    """One sentence for each kind of trouble. It names the series on a page of `several`, or if `dated` the origins."""
    every = records(notes)

    def places(rows: list[Record], column: str) -> str:
        found = (row.series for row in rows) if several else sorted(getattr(row, column) for row in rows)
        return joined(found, most=_MOST_PLACES)

    def named(rows: list[Record]) -> str:
        return joined(who[row.model].name if row.model in who else row.model for row in rows)

    for (series, model, cause), rows in sorted(
        grouped(where(every, kind="failed"), "series", "model", "detail").items()
    ):
        origins = joined(row.origin for row in rows)
        what = f"{capitalised(named(rows))} failed for {series} at {origins}" if model else f"{series} failed"
        yield f"{what}, and is left out: {cause.rstrip('.')}."
    for (model, detail), rows in grouped((row for row in every if row.kind not in _WORDED), "model", "detail").items():
        origins = joined(sorted(row.origin for row in rows if row.origin and dated), most=4)
        series = places(rows, "origin") if several else ""
        origins = origins if model or not several else ""  # a note on the data names its own periods
        about = ", ".join(filter(None, [capitalised(named(rows)), series, origins]))
        yield f"{about}: {detail.rstrip('.')}." if about else f"{capitalised(detail.rstrip('.'))}."
    for model, rows in sorted(grouped(where(every, kind="excluded"), "model").items()):
        whose = f" for {named(rows)}" if model else ""
        whose += f" in {places(rows, 'target')}" if several else ""
        yield f"Excluded{whose}, so neither trained on nor scored: {runs(row.target for row in rows)}."
    for (_, cause), rows in sorted(grouped(where(every, kind="absent"), "model", "detail").items()):
        yield f"{capitalised(named(rows))} is left out {_absence(rows, dated)}: {cause}."
    if rows := where(every, kind="unmixed"):
        yield (
            f"The simulation may be too short: the chains have not mixed well in {counted(len(rows), 'fit')} of "
            f"{named(rows)} ({places(rows, 'origin')}). Run them for longer, with --draws and --burn-in."
        )
    if rows := where(every, kind="disagreement"):
        yield (
            f"The chains of {named(rows)} disagree on a score ({places(rows, 'target')}), as they do when an "
            "outcome lies far in a tail. Every mean that includes it is less certain than it looks."
        )
    if rows := where(every, kind="outlier"):
        example = f"In {rows[0].target}, for {named(rows[:1])}, {rows[0].detail}."
        further = "Their pages give the means without them too." if several else example
        yield f"Outcomes far outside their forecasts weigh on the mean scores: {places(rows, 'target')}. {further}"
    if (rows := where(every, kind="skipped")) and not several:
        yield f"Skipped: {joined((f'{row.origin} ({row.detail})' for row in rows), most=4)}."
    if (rows := where(every, kind="unscored")) and not several:
        yield f"Forecast but not scored, for want of an outcome: {places(rows, 'target')}."


def _absence(notes: list[Record], dated: bool) -> str:
    """Where a forecaster is absent: at which origins of each horizon or, if not `dated`, for which targets."""
    if not all(note.target for note in notes):
        return f"at {runs(note.origin for note in notes)}"
    if not dated:
        return f"for {runs(note.target for note in notes)}"
    origins, horizons = defaultdict(list), defaultdict(list)
    for note in notes:
        origins[(pd.Period(note.target) - pd.Period(note.origin)).n + 1].append(note.origin)
    for horizon in sorted(origins):
        horizons[runs(origins[horizon])].append(str(horizon))
    return "at " + joined(
        (f"{when} (horizon{'s' * (len(each) > 1)} {joined(each)})" for when, each in horizons.items())
    )


def section(diagnostics: pd.DataFrame, notes: pd.DataFrame) -> Section:
    return Section("Diagnostics and notes", [*_convergence(diagnostics), *listed(notes)], folded=True)


def _convergence(table: pd.DataFrame) -> list[Table]:
    if table.empty:
        return []
    fits = table.groupby(["model", "parameter"], sort=False)
    worst = zip(fits.rhat.max().items(), fits.ess_bulk.min(), fits.ess_tail.min(), strict=True)
    rows = [(*labels, _rhat(rhat), _size(bulk), _size(tail)) for (labels, rhat), bulk, tail in worst]
    diverging = table.origin[table.divergences > 0]
    opening = "On" if table.origin.nunique() == 1 else "The worst value over all origins, on"
    caption = (
        f"{opening} {table.draws_used.max():,} evenly spaced draws of each fit. "
        "R-hat should be near 1; the effective sample sizes (ESS) are those of these draws, not of the whole chains."
    )
    if len(diverging):
        caption += f" There were divergent transitions at {joined(diverging)}."
    header = "Model", "Parameter", "R-hat", "Bulk ESS", "Tail ESS"
    return [Table("Convergence", caption, header, rows, labels=2, name="convergence")]


def listed(notes: pd.DataFrame, *, several: bool = False) -> list[Table]:
    """The table of notes, with the gravest first, since a long list is cut short."""
    rows = [
        (
            note.kind,
            " ".join(filter(None, (note.series * several, note.model, note.target or note.origin))),
            note.detail,
        )
        for note in sorted(records(notes), key=_gravity)
    ]
    return [Table("Notes", "", ("Kind", "Where", "Detail"), rows, labels=3).cut_to(_MOST_ROWS, "notes.csv")]


def _gravity(note: Record) -> float:
    """A note's place among the others. One without a sentence of its own comes just after the failures."""
    return _WORDED.index(note.kind) if note.kind in _WORDED else 0.5


def _rhat(value: float) -> str:
    return "n/a" if pd.isna(value) else f"{value:.3f}"


def _size(value: float) -> str:
    return "n/a" if pd.isna(value) else number(value, 1.0, digits=2)
