"""The chance of an event in each coming period: the share of the simulated paths in which it happens."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from chaincast.data import Origin
from chaincast.data.quantities import CALENDAR_YEAR, LEVEL, is_due
from chaincast.pipelines.study.fit.simulation import Simulation
from chaincast.pipelines.study.forecasts import Chance
from chaincast.pipelines.study.settings.events import Clause, Event

_DECIMALS = 10  # a rate that is published as exactly 3 may be computed as a hair more


def chances(event: Event, simulations: Mapping[str, Simulation]) -> dict[pd.Period, Chance]:
    """An event's chances by period, from its series' simulations. Several must be those of one joint model.

    A period is left out if the event rests there on a figure that is neither published nor drawn.
    """
    own = [simulations[clause.series or next(iter(simulations))] for clause in event.clauses]
    if any(simulation.draws.paths is None for simulation in own):
        return {}
    first = min(simulation.origin.period for simulation in own)
    periods = pd.period_range(first, min(simulation.origin.targets[-1].period for simulation in own))
    holding = [dict(_holding(clause, each, periods)) for clause, each in zip(event.clauses, own, strict=True)]
    found, so_far = {}, np.False_
    for period in (period for period in periods if all(period in each for each in holding)):
        happens = np.logical_and.reduce(np.broadcast_arrays(*(each[period] for each in holding)))
        so_far = so_far | happens
        found[period] = Chance(_share(happens), _share(so_far))
    return found


def published(clause: Clause, origin: Origin, periods: pd.PeriodIndex) -> pd.Series:
    """A clause's quantity in those `periods` and the earlier ones that a run takes in. It is NaN where not yet out."""
    back = (clause.periods - 1) * (origin.levels.per_year if clause.quantity == CALENDAR_YEAR else 1)
    every = pd.period_range(periods[0] - back, periods[-1])
    figures = origin.levels.past(clause.quantity).reindex(every[is_due(clause.quantity, every)])
    return figures if clause.quantity == LEVEL else figures.round(_DECIMALS)


def _holding(clause: Clause, simulation: Simulation, periods: pd.PeriodIndex) -> Iterator[tuple[pd.Period, np.ndarray]]:
    """Each period with the paths in which the clause holds there, unless an unknown figure could decide that."""
    origin = simulation.origin
    shortest = longest = np.zeros((), np.int16)  # the run so far, if no unknown figure counts and if each does
    for period, figure in published(clause, origin, periods).items():
        horizon = (period - origin.period).n + 1
        if np.isnan(figure):
            figure = simulation.paths(clause.quantity, horizon) if horizon > -2 * origin.levels.per_year else None
        within = np.False_ if figure is None else clause.admits(figure)
        shortest, longest = (shortest + 1) * within, (longest + 1) * (figure is None or within)
        if period >= periods[0] and np.array_equal(holds := shortest >= clause.periods, longest >= clause.periods):
            yield period, holds


def _share(happens: np.ndarray | np.bool_) -> float:
    return np.count_nonzero(happens) / happens.size
