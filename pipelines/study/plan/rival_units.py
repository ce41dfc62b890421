"""A rival's units: its levels as the quantity that a run scores, and signs that it forecasts something else."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from chaincast.data import Dataset
from chaincast.data.quantities import GROWTH, LEVEL, VALUE, YEAR_ON_YEAR, Levels
from chaincast.data.rivals import Normal, Point, Quantiles, Rival, Sample, Stated, TwoPiece
from chaincast.data.rivals.units import mapped
from chaincast.errors import ChaincastError
from chaincast.models.spread import robust_sd

_FEWEST_CASES, _RECENT = 8, 40  # to judge by errors, and to show what is typical of a series
# Rates per quarter and per year differ by 4, and fractions and per cent by 100. Many forecasts do not miss by the first
# of these factors, and not even one by the second.
_OTHER_SCALE, _FAR_OFF = 2.5, 10
_CLEAR = 2  # standard errors by which other units must fit better
_NOUNS = {YEAR_ON_YEAR: "year-on-year rates", GROWTH: "annualised growth", LEVEL: "levels", VALUE: "modelled values"}


def centre(forecast: Stated) -> float:
    """One number for a forecast: its point, mean, mode or median, whichever it states."""
    match forecast:
        case Point(value) | Normal(value, _) | TwoPiece(value, _, _):
            return value
        case Quantiles(levels, values):
            return float(np.interp(0.5, levels, values))
        case Sample(values):
            return float(np.median(values))


def from_levels(rival: Rival, dataset: Dataset, quantity: str) -> Rival:
    """A rival's levels as `quantity`. Each round is converted by itself, so that a change of base does no harm."""
    levels, statements, lost, narrowed = _newest_levels(dataset), [], 0, False
    for _, grouped in groupby(rival.statements, lambda each: each.round):
        own = list(grouped)
        centres = {each.horizon: centre(each.forecast) for each in own}
        for each in own:
            if (forecast := _converted(each.forecast, each.horizon, centres, levels, quantity)) is None:
                lost += each.horizon > 0
            else:
                statements.append(replace(each, forecast=forecast))
                narrowed |= type(forecast) is not type(each.forecast)
    if not statements:
        raise ChaincastError(f"no round of the rival {rival.name} has the earlier levels that units=level needs.")
    notices = ["Its levels are turned into the quantity that is forecast, within each round."]
    if lost:
        notices.append(f"Left out, since their rounds lack the earlier levels: {lost} of the forecasts.")
    if narrowed:
        notices.append("A change between two uncertain levels is taken as a point, since their correlation is unknown.")
    return replace(rival, statements=tuple(statements), notices=(*rival.notices, *notices), in_levels=False)


def _converted(
    forecast: Stated, horizon: int, centres: dict[int, float], levels: Levels, quantity: str
) -> Stated | None:
    """One forecast of a level as `quantity`, given the `centres` of its round by horizon; None if they lack one."""
    past = {own: level for own, level in centres.items() if own < 1}
    for known, stated in ((past, forecast), (centres, Point(centres[horizon]))):
        with np.errstate(all="ignore"):
            line = levels.line(quantity, lambda lag: np.array(known.get(horizon - lag, np.nan)))  # noqa: B023
            converted = mapped(stated, line.at)
        if np.isfinite(np.hstack(list(vars(converted).values()))).all():
            return converted
    return None


def _newest_levels(dataset: Dataset) -> Levels:
    published = dataset.published.series()
    return Levels(published.to_numpy(), published.index[-1], dataset.transform)


def doubt_of_units(stated: Mapping[tuple[pd.Period, int], Stated], dataset: Dataset, quantity: str) -> str:
    """Why forecasts, by origin and horizon, seem to be in other units than `quantity`; or nothing if they do not."""
    levels, horizon = _newest_levels(dataset), min((own for _, own in stated if own > 0), default=1)
    with np.errstate(all="ignore"):
        series = pd.DataFrame({name: levels.past(name) for name in _NOUNS}).replace([np.inf, -np.inf], np.nan)
    nearest = {origin + (own - 1): forecast for (origin, own), forecast in stated.items() if own == horizon}
    forecasts = pd.Series({target: centre(forecast) for target, forecast in nearest.items()}, dtype=float)
    outcomes = series[quantity].reindex(forecasts.index).dropna()
    if len(outcomes) < _FEWEST_CASES:
        outcomes = series[quantity].dropna().iloc[-_RECENT:]
        return _other_scale(forecasts, outcomes, _FAR_OFF if len(forecasts) < _FEWEST_CASES else _OTHER_SCALE)
    forecasts = forecasts[outcomes.index]
    misses = (forecasts - outcomes).abs()
    is_too_narrow = np.median([miss / _spread(nearest[target]) for target, miss in misses.items()]) > 2
    for name, other in series.drop(columns=quantity).items():
        miss, no_change = ((guess - other)[misses.index].abs().mean() for guess in (forecasts, other.shift(horizon)))
        # A sound forecast of a noisy series lies near its smoother kin too, but neither tracks that nor is that sure.
        if miss < misses.mean() / 2 and (name == LEVEL or is_too_narrow or miss < 0.8 * no_change):
            return (
                f"its forecasts miss the outcomes by {misses.mean():.3g} and the series' {_NOUNS[name]} by {miss:.3g}, "
                f"so they seem to be in those units. {'Give it units=level' if name == LEVEL else 'Check --quantity'}"
            )
    for factor in (levels.per_year, 1 / levels.per_year, 100, 1 / 100):
        gains = misses - (factor * forecasts - outcomes).abs()
        size, usual = factor * forecasts.abs().median(), outcomes.abs().median()
        if gains.mean() > _CLEAR * gains.sem() and usual / 2 < size < 2 * usual:
            return (
                f"its forecasts fit clearly better when multiplied by {factor:.3g}, so they seem to be on another "
                "scale. Check its units=, which is period for per cent on the period before"
            )
    return _other_scale(forecasts, outcomes, _OTHER_SCALE)


def _spread(forecast: Stated) -> float:
    """About one sd of a forecast. A point claims none, and so is never too sure."""
    match forecast:
        case Point():
            return np.inf
        case Normal(_, sd):
            return sd
        case TwoPiece(_, below, above):
            return (below + above) / 2
        case Quantiles(_, values) | Sample(values):
            return float(values.std())


def _other_scale(forecasts: pd.Series, outcomes: pd.Series, factor: float) -> str:
    """A warning, if the typical sizes of forecasts and outcomes differ by more than `factor`."""
    if forecasts.empty or outcomes.empty:
        return ""
    theirs, ours = forecasts.median(), outcomes.median()
    too_large = forecasts.abs().median() > factor * outcomes.abs().quantile(0.9)
    # Forecasts of a series that hovers about 0 are rightly much smaller than its values, and so may a few of any be.
    clear_of_zero = abs(ours) > 4 * robust_sd(outcomes.to_numpy()) / np.sqrt(len(outcomes))
    if too_large or (clear_of_zero and len(forecasts) >= _FEWEST_CASES and not 1 / factor < theirs / ours < factor):
        return (
            f"its forecasts are typically {theirs:.3g} and the outcomes {ours:.3g}, so it seems to be on another "
            "scale. Check its units= and the series' --transform"
        )
    return ""
