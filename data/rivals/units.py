"""A rival's forecasts, from per cent as surveys ask for it or from levels, to the quantity that a study scores."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

import numpy as np

from chaincast.data.periods import Frequency
from chaincast.data.rivals.statements import (
    Normal,
    Point,
    Quantiles,
    Rival,
    Sample,
    Stated,
    Statement,
    TwoPiece,
    centre,
)
from chaincast.errors import ChaincastError

Formula = Callable[[np.ndarray], np.ndarray]


def from_per_cent(forecast: Stated, units: str, frequency: Frequency, place: str) -> Stated:
    """x becomes 100 n log(1 + x/100), where n is 1 for ``compound`` and the periods in a year for ``period``."""
    scale = 100 * (frequency.per_year if units == "period" else 1)

    def growth(per_cent: np.ndarray) -> np.ndarray:
        if (lowest := np.min(per_cent)) <= -100:
            raise ChaincastError(
                f"the forecast in {place} has a fall of {-lowest:g} per cent, which units={units} cannot convert."
            )
        return scale * np.log1p(per_cent / 100)

    if not isinstance(forecast, Normal):
        return _mapped(forecast, growth)
    # The one normal whose value in per cent, a shifted lognormal, has exactly the stated mean and sd.
    median = float(growth(np.array(forecast.mean)))
    variance = math.log1p((forecast.sd / (100 + forecast.mean)) ** 2)
    return Normal(median - scale * variance / 2, scale * math.sqrt(variance))


def from_levels(rival: Rival, formula: Formula) -> Rival:
    """A rival's levels as another quantity. `formula` takes levels as (period, path), as a transform does.

    Each round is converted by itself, so that a change of base between rounds is never taken for growth.
    """
    rounds = [list(statements) for _, statements in groupby(rival.statements, lambda each: each.round)]
    with np.errstate(all="ignore"):
        pairs = [(each, _from_level(each, own, formula)) for own in rounds for each in own]
    statements = tuple(replace(each, forecast=forecast) for each, forecast in pairs if forecast)
    if not statements:
        raise ChaincastError(
            f"no round of {rival.name} has the earlier levels that units=level needs to give a change."
        )
    notices = ["Its levels are turned into the study's quantity within each round."]
    if count := sum(forecast is None and each.horizon > 0 for each, forecast in pairs):
        notices.append(f"Left out, since their rounds lack the level before them: {count} of the forecasts.")
    if any(isinstance(forecast, Point) and not isinstance(each.forecast, Point) for each, forecast in pairs):
        notices.append("A change between two uncertain levels is taken as a point, since their correlation is unknown.")
    return replace(rival, statements=statements, notices=(*rival.notices, *notices), in_levels=False)


def _from_level(statement: Statement, own_round: list[Statement], formula: Formula) -> Stated | None:
    """One forecast of a level as the formula's quantity, or None if its round lacks a level that this needs."""
    horizons = np.arange(own_round[0].horizon, statement.horizon + 1)
    centres = {each.horizon: centre(each.forecast) for each in own_round}
    path = np.array([centres.get(horizon, np.nan) for horizon in horizons.tolist()])
    if not np.isfinite(point := formula(path[:, None])[-1, 0]):
        return None

    def given_the_past(levels: np.ndarray) -> np.ndarray:
        paths = np.tile(np.where(horizons < 1, path, np.nan)[:, None], len(levels))
        paths[-1] = levels
        return formula(paths)[-1]

    rests_on_the_past = np.isfinite(given_the_past(path[-1:])).all()
    return _mapped(statement.forecast, given_the_past) if rests_on_the_past else Point(float(point))


def _mapped(forecast: Stated, rising: Formula) -> Stated:
    """A forecast of a rising function of its subject. A normal or a fan keeps its form, and the points one sd away."""
    match forecast:
        case Point(value):
            return Point(rising(np.array([value])).item())
        case Normal(mean, sd):
            low, middle, high = rising(np.array([mean - sd, mean, mean + sd])).tolist()
            return Normal(middle, (high - low) / 2)
        case TwoPiece(mode, below, above):
            low, middle, high = rising(np.array([mode - below, mode, mode + above])).tolist()
            return TwoPiece(middle, middle - low, high - middle)
        case Quantiles(levels, values):
            return Quantiles(levels, rising(values))
        case Sample(values):
            return Sample(rising(values))
