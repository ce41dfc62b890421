"""The stored notes and diagnostics, as warnings at the top of a page and as tables at its end."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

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
    by_kind = dict(list(notes.groupby("kind")))

    def places(rows: pd.DataFrame, column: str) -> str:
        return joined(rows.series if several else sorted(rows[column]), most=_MOST_PLACES)

    def named(labels: Iterable[str]) -> str:
        return joined(who[label].name if label in who else label for label in labels)

    for (series, model, cause), rows in notes[notes.kind == "failed"].groupby(["series", "model", "detail"]):
        what = (
            f"{capitalised(named([model]))} failed for {series} at {joined(rows.origin)}"
            if model
            else f"{series} failed"
        )
        yield f"{what}, and is left out: {cause.rstrip('.')}."
    for (model, detail), rows in notes[~notes.kind.isin(_WORDED)].groupby(["model", "detail"], sort=False):
        origins = sorted(filter(None, rows.origin)) if dated else []
        where = [joined(rows.series, most=_MOST_PLACES)] if several else [joined(origins, most=4)] if origins else []
        about = ", ".join([*([capitalised(named([model]))] if model else []), *where])
        yield f"{about}: {detail.rstrip('.')}." if about else f"{capitalised(detail.rstrip('.'))}."
    if (rows := by_kind.get("excluded")) is not None:
        for model, own in rows.groupby("model"):
            whose = f" for {named([model])}" if model else ""
            whose += f" in {joined(own.series, most=_MOST_PLACES)}" if several else ""
            yield f"Excluded{whose}, so neither trained on nor scored: {runs(own.target)}."
    for (model, cause), rows in notes[notes.kind == "absent"].groupby(["model", "detail"]):
        when = f"at {joined(rows.origin, most=4)}" if dated or not all(rows.target) else f"for {runs(rows.target)}"
        yield f"{capitalised(named([model]))} is left out {when}: {cause}."
    if (rows := by_kind.get("unmixed")) is not None:
        yield (
            f"The simulation may be too short: the chains have not mixed well in {counted(len(rows), 'fit')} of "
            f"{named(rows.model)} ({places(rows, 'origin')}). Run them for longer, with --draws and --burn-in."
        )
    if (rows := by_kind.get("disagreement")) is not None:
        yield (
            f"The chains of {named(rows.model)} disagree on a score ({places(rows, 'target')}), as they do when an "
            "outcome lies far in a tail. Every mean that includes it is less certain than it looks."
        )
    if (rows := by_kind.get("outlier")) is not None:
        first = rows.iloc[0]
        example = f" In {first.target}, for {named([first.model])}, {first.detail}."
        example = " Their pages give the means without them too." if several else example
        yield f"Outcomes far outside their forecasts weigh on the mean scores: {places(rows, 'target')}.{example}"
    if (rows := by_kind.get("skipped")) is not None and not several:
        yield f"Skipped: {joined((f'{row.origin} ({row.detail})' for row in rows.itertuples()), most=4)}."
    if (rows := by_kind.get("unscored")) is not None and not several:
        yield f"Forecast but not scored, for want of an outcome: {places(rows, 'target')}."


def section(diagnostics: pd.DataFrame, notes: pd.DataFrame) -> Section:
    return Section("Diagnostics and notes", [*_convergence(diagnostics), *listed(notes)], folded=True)


def _convergence(table: pd.DataFrame) -> list[Table]:
    if table.empty:
        return []
    rows = [
        (model, parameter, _rhat(fits.rhat.max()), _size(fits.ess_bulk.min()), _size(fits.ess_tail.min()))
        for (model, parameter), fits in table.groupby(["model", "parameter"], sort=False)
    ]
    diverging = table[table.divergences > 0].origin
    lead = "By" if table.origin.nunique() == 1 else "The worst value over all origins, by"
    caption = (
        f"{lead} ArviZ, on {table.draws_used.max():,} evenly spaced draws of each fit. "
        "R-hat should be near 1; the effective sample sizes (ESS) are those of these draws, not of the whole chains."
    )
    if len(diverging):
        caption += f" There were divergent transitions at {joined(diverging)}."
    header = "Model", "Parameter", "R-hat", "Bulk ESS", "Tail ESS"
    return [Table("Convergence", caption, header, rows, labels=2, name="convergence")]


def listed(notes: pd.DataFrame, *, several: bool = False) -> list[Table]:
    """The table of notes, with the gravest first, since a long list is cut short."""
    if notes.empty:
        return []
    rows = [
        (
            note.kind,
            " ".join(filter(None, (note.series if several else "", note.model, note.target or note.origin))),
            note.detail,
        )
        for note in notes.sort_values("kind", key=lambda kinds: kinds.map(_gravity), kind="stable").itertuples()
    ]
    caption = f"The first {_MOST_ROWS} of {len(rows):,}; notes.csv has them all." if len(rows) > _MOST_ROWS else ""
    return [Table("Notes", caption, ("Kind", "Where", "Detail"), rows[:_MOST_ROWS], labels=3)]


def _gravity(kind: str) -> float:
    """A kind's place among the notes. One without a sentence of its own comes just after the failures."""
    return _WORDED.index(kind) if kind in _WORDED else 0.5


def _rhat(value: float) -> str:
    return "n/a" if pd.isna(value) else f"{value:.3f}"


def _size(value: float) -> str:
    return "n/a" if pd.isna(value) else number(value, 1.0, digits=2)
