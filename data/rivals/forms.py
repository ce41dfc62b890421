"""The numbers of one round and target as a forecast, in the fullest form that they allow."""

import math
from dataclasses import replace

import numpy as np

from chaincast.data.reading import Table, listing
from chaincast.data.rivals.columns import CENTRES
from chaincast.data.rivals.entries import Entries
from chaincast.data.rivals.headings import Part
from chaincast.data.rivals.options import RivalOptions
from chaincast.data.rivals.statements import Normal, Point, Quantiles, Sample, Stated, TwoPiece
from chaincast.errors import ChaincastError

_BOUNDS = (Part.LOWER, Part.UPPER)
_SPREADS = (Part.SD, Part.VARIANCE)
_ROUNDING = 0.151  # the most by which three figures with one decimal can disagree
_NEEDS = {
    "point": (*CENTRES, Part.QUANTILE),
    "normal": _SPREADS,
    "interval": (*_BOUNDS, Part.QUANTILE),
    "quantiles": (*_BOUNDS, Part.QUANTILE),
    "fan": (Part.UNCERTAINTY, Part.SD, Part.SKEW),
    "draws": (Part.DRAW,),
}


def in_form(entries: Entries, table: Table, options: RivalOptions) -> Entries:
    """The entries that `options.form` admits, with every bound's coverage."""
    if options.form:
        if not len(entries.of(*_NEEDS[options.form])):
            names = listing(table.key(column) for column in np.unique(entries.columns))
            raise ChaincastError(f"form={options.form} does not fit its columns {names}.")
        entries = entries.of(*_NEEDS[options.form], *CENTRES)
    is_bound = np.isin(entries.parts, _BOUNDS)
    is_open = is_bound & np.isnan(entries.levels)
    if options.level is None:
        if is_open.any():
            place = entries[is_open].place(table)
            raise ChaincastError(f"the interval in {place} has no level. Give its coverage, as in level=90.")
        return entries
    if not is_bound.any():
        raise ChaincastError("level= is the coverage of an interval, but no columns are headed like lower and upper.")
    levels = np.where(is_open, options.level, entries.levels)
    if not (levels[is_bound] == options.level).any():
        stated = ", ".join(f"{100 * level:g}%" for level in np.unique(levels[is_bound]))
        raise ChaincastError(f"level={100 * options.level:g} contradicts the file, whose intervals cover {stated}.")
    return replace(entries, levels=levels)[~is_bound | (levels == options.level)]


def forecast_of(entries: Entries, table: Table, form: str | None) -> tuple[Stated, Entries] | None:
    """A forecast and the entries that it was made of, or None if cells that it needs are missing."""
    if len(entries) == 1 and entries.parts[0] in CENTRES:
        return Point(float(entries.values[0])), entries
    if len(draws := entries.of(Part.DRAW)):
        return _sample(draws, table), draws
    quantiles = _as_quantiles(entries, table)
    if len(quantiles) > 1 and form != "point":
        return _quantiles(quantiles, table), quantiles
    if fan := _fan(entries, table):
        return fan
    spread = entries.of(Part.SD) or entries.of(Part.VARIANCE)
    centre = entries.of(Part.MEAN) or entries.of(Part.POINT) or entries.of(Part.MEDIAN) or entries.of(Part.MODE)
    if spread and centre:
        return Normal(float(centre.values[0]), _sd(spread, table)), entries.of(centre.parts[0], spread.parts[0])
    point = entries.of(*CENTRES) or quantiles[quantiles.levels == 0.5]
    if len(set(point.values)) > 1:
        first, second = point.place(table), point.place(table, -1)
        raise ChaincastError(f"{first} and {second} are different points. Choose one with column=NAME or where=.")
    return (Point(float(point.values[0])), point) if point else None


def _sample(draws: Entries, table: Table) -> Sample:
    if np.ptp(draws.values) == 0:
        count = "is its forecast's only draw" if len(draws) == 1 else "and the other draws of its forecast are the same"
        raise ChaincastError(f"{draws.place(table)} {count}, which makes no distribution.")
    return Sample(draws.values)


def _sd(spread: Entries, table: Table) -> float:
    value, is_variance = float(spread.values[0]), spread.parts[0] == Part.VARIANCE
    if value <= 0:
        noun = "a variance" if is_variance else "an sd"
        raise ChaincastError(f"{spread.place(table)} holds {value:g}, but {noun} must be positive.")
    return math.sqrt(value) if is_variance else value


def _fan(entries: Entries, table: Table) -> tuple[TwoPiece, Entries] | None:
    """A fan chart, from its uncertainty σ and two of its mode, its mean and its skew, which is their difference.

    The sds are σ/√(1 + γ) and σ/√(1 − γ), as in Britton, Fisher and Whitley (1998). So their product p and their
    difference d = skew √(π/2) satisfy 2p² = σ²(d² + 2p).
    """
    mode, mean, skew = entries.of(Part.MODE), entries.of(Part.MEAN), entries.of(Part.SKEW)
    spread = entries.of(Part.UNCERTAINTY) or (mode and skew and entries.of(Part.SD))
    mode = mode or (skew and entries.of(Part.POINT))
    if not spread or not (mode or (mean and skew)):
        return None
    shift = skew.values[0] if skew else mean.values[0] - mode.values[0] if mean else 0.0
    peak = mode.values[0] if mode else mean.values[0] - shift
    sigma, difference = _sd(spread, table), shift * math.sqrt(math.pi / 2)
    if mean and abs(peak + shift - mean.values[0]) > max(_ROUNDING, sigma / 4):
        raise ChaincastError(
            f"{skew.place(table)} holds {shift:g}, but a fan chart's skew is its mean less its mode, which is "
            f"{mean.values[0] - peak:g} here. Leave out the skew or the mean, with column= or where=."
        )
    product = sigma**2 * (1 + math.sqrt(1 + 2 * (difference / sigma) ** 2)) / 2
    middle = math.sqrt(product + difference**2 / 4)
    used = entries.of(*(each.parts[0] for each in (mode, mean, skew, spread) if each))
    return TwoPiece(float(peak), float(middle - difference / 2), float(middle + difference / 2)), used


def _as_quantiles(entries: Entries, table: Table) -> Entries:
    """Quantiles, bounds and the median by rising level."""
    tail = (1 - entries.levels) / 2
    is_part = [entries.parts == part for part in (Part.QUANTILE, Part.LOWER, Part.UPPER)]
    levels = np.select(is_part, [entries.levels, tail, 1 - tail], np.nan).round(12)
    # A mean or a mode is no quantile, and may lie outside an interval. Inside, it is the best guess of the median.
    lowest = entries.values[levels < 0.5].max(initial=-np.inf)
    highest = entries.values[levels > 0.5].min(initial=np.inf)
    is_inside = (lowest < entries.values) & (entries.values < highest)
    for part in _medians(entries):
        if 0.5 not in levels:
            levels[(entries.parts == part) & (is_inside | (part not in (Part.MEAN, Part.MODE)))] = 0.5
    inside = np.flatnonzero((levels > 0) & (levels < 1))  # levels 0 and 1 are a sample's extremes
    quantiles = replace(entries, levels=levels)[inside[np.argsort(levels[inside], kind="stable")]]
    is_repeat = np.diff(quantiles.levels, prepend=-1) == 0
    if (clashes := np.flatnonzero(is_repeat & (np.diff(quantiles.values, prepend=0) != 0))).size:
        first, second = quantiles.place(table, clashes[0] - 1), quantiles.place(table, clashes[0])
        raise ChaincastError(f"{first} and {second} give different values for one quantile.")
    return quantiles[~is_repeat]


def _medians(entries: Entries) -> tuple[Part, ...]:
    """What may stand for the median, best first: any centre beside bounds, and a point between a pair of quantiles."""
    if entries.of(*_BOUNDS):
        return Part.MEDIAN, Part.POINT, Part.MEAN, Part.MODE
    levels = entries.of(Part.QUANTILE).levels
    is_interval = len(levels) == 2 and math.isclose(levels.sum(), 1)
    return (Part.MEDIAN, Part.POINT, Part.MODE) if is_interval else (Part.MEDIAN,)


def _quantiles(quantiles: Entries, table: Table) -> Quantiles:
    def described(at: int) -> str:
        level, value = quantiles.levels[at], quantiles.values[at]
        return f"{value:g} at {100 * level:g}% ({quantiles.place(table, at)})"

    if (falls := np.flatnonzero(np.diff(quantiles.values) < 0)).size:
        raise ChaincastError(f"the quantiles cross: {described(falls[0])} lies above {described(falls[0] + 1)}.")
    if np.ptp(quantiles.values) == 0:
        raise ChaincastError(
            f"the quantiles are all the same, from {described(0)} to {described(-1)}, which makes no distribution."
        )
    return Quantiles(quantiles.levels, quantiles.values)
