"""Which events are asked of which series. One that cannot be answered is refused here, before any fit."""

from collections.abc import Mapping, Sequence
from typing import NoReturn

import pandas as pd

from chaincast.data import Origin
from chaincast.errors import ChaincastError
from chaincast.pipelines.study.fit.events import published
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.settings.events import Clause, Event


def of_series(
    events: Sequence[Event], series: str, origins: Mapping[str, Origin]
) -> tuple[tuple[Event, ...], list[Note]]:
    """The events that the series can answer, and notes on the others that are about it.

    `origins` are its own, and those of the series that are fitted with it. An event that joins several is answered by
    the one whose forecasts begin first.
    """
    answered, notes = [], []
    for event in (event for event in events if set(event.series) <= set(origins)):
        if series != min(event.series, key=lambda name: origins[name].period, default=series):
            continue
        try:
            for clause in event.clauses:
                origin = origins[clause.series or series]
                origin.levels.require(clause.quantity, clause.series or series)
                _require_within_horizons(clause, origin)
        except ChaincastError as error:
            notes.append(Note(series, "event", f"{_refusal(event)}{error}"))
            continue
        answered.append(event)
        if len(event.clauses) > 1 and event.clauses[-1].periods > 1 and event.clauses[-2].periods == 1:
            notes.append(Note(series, "event", f"in --event '{event.text}', 'for' is about the last condition alone"))
    return tuple(answered), notes


def require_series(event: Event, series: Sequence[str], *, are_joined: bool) -> None:
    """Refuse an event that names a series which the run lacks, or that joins several which no model does."""
    if unknown := [name for name in event.series if name not in series]:
        listed = ", ".join(series[:8]) + ", …" * (len(series) > 8)
        raise ChaincastError(f"{_refusal(event)}there is no series {unknown[0]}. This run has {listed}.")
    if len(event.series) > 1 and not are_joined:
        raise ChaincastError(
            f"{_refusal(event)}it joins several series, and these models forecast each on its own. Use --model var."
        )


def refuse(event: Event, notes: Sequence[Note]) -> NoReturn:
    """Refuse an event that no series can answer, with the first of the causes that are noted."""
    causes = (note.detail for note in notes if note.detail.startswith(_refusal(event)))
    raise ChaincastError(next(causes, f"{_refusal(event)}its series cannot be forecast."))


def _refusal(event: Event) -> str:
    return f"--event '{event.text}' cannot be answered: "


def _require_within_horizons(clause: Clause, origin: Origin) -> None:
    """A calendar year must end within the horizons, and a run must fit in them, with the published periods."""
    last = origin.targets[-1].period
    figures = published(clause, origin, pd.period_range(origin.period, last))
    if figures.empty or figures.index[-1] < origin.period:
        raise ChaincastError(f"no calendar year ends by {last}, the last period that is forecast. Raise --horizons.")
    run = figures.iloc[-clause.periods :]
    is_possible = run.isna() & (run.index >= origin.levels.periods[0]) | clause.admits(run.to_numpy())
    if not is_possible.all():
        raise ChaincastError(
            f"a run of {clause.periods} cannot be complete by {last}, the last period that is forecast, even with "
            "the published ones. Raise --horizons."
        )
