"""What a fit's own forecast shows to be wrong with it."""

from collections.abc import Iterator

import numpy as np

from chaincast.data.quantities import VALUE
from chaincast.models.seasons import Calendar, Shift
from chaincast.pipelines.study.fit.simulation import Simulation
from chaincast.pipelines.study.fit.task import FitTask, calendar_from
from chaincast.pipelines.study.notes import Note


def ignored_shift(fit: FitTask, simulation: Simulation) -> int:
    """How many of the newest values have shifted, if a regression's first step leaves them behind; otherwise 0."""
    if not fit.model.supports("lags") or simulation.draws.paths is None:
        return 0
    values, calendar = fit.origin.values, calendar_from(fit.origin.start) if fit.seasonal else Calendar()
    shift = Shift.at_the_end(values, calendar)
    if shift is None or (first_step := simulation.paths(VALUE, 1)) is None:
        return 0
    return 0 if shift.is_followed(values, calendar, float(np.median(first_step))) else shift.periods


def shift_notes(fit: FitTask, periods: int) -> Iterator[Note]:
    if periods:
        detail = (
            f"the newest {periods} values lie far from what the model expects, and its forecast returns towards the "
            "earlier ones, which is wrong if the shift lasts"
        )
        yield Note(fit.forecaster.series, "shift", detail, fit.forecaster.model, fit.origin.period)
