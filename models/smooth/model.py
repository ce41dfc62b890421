"""Fit `smooth` to a series as it was published."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from chaincast.errors import ChaincastError
from chaincast.models.chains import run_chains
from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.faults import check_jumps, check_values
from chaincast.models.numerics.lanes import LaneArray
from chaincast.models.numerics.variates import Stream
from chaincast.models.paths import PathLaw
from chaincast.models.smooth import future, metropolis
from chaincast.models.smooth.kalman import FIRST_SEASON, Series
from chaincast.models.smooth.metropolis import SCALE_ROW, STATE_ROW
from chaincast.models.smooth.parameters import COORDINATES, Parameters, SmoothingPrior
from chaincast.models.spread import robust_sd, rounding_sd

_FEWEST_VALUES = 6
_EARLY_VALUES = 24  # their median is the anchor
# Changes below this share of a positive series, or of 1, would drown in the rounding of its Box-Cox transform.
_FINEST_CHANGE = 1e-9
# Even an exact line or cycle is given this share of its usual change as noise.
_LEAST_NOISE = 1e-4
_SLOPE_SDS = 3  # the series' median slope lies within so many prior sds of the first slope
# No growth is trusted for ever: the drift fades by a factor of e in so many years, or over a longer sample.
_DRIFT_YEARS = 20


@dataclass(frozen=True, eq=False)
class Anchored:
    """A series measured from its early level, the `anchor`: by log ratios if it is positive, else by differences.

    At the anchor every Box-Cox power has the same slope, so one prior for the first states serves them all.
    """

    series: Series
    prior: SmoothingPrior
    anchor: float

    @classmethod
    def of(cls, published: np.ndarray, per_year: int, seasonal: bool) -> "Anchored":
        held = published[~np.isnan(published)]
        if len(held) < _FEWEST_VALUES:
            raise ChaincastError(f"too few values: smooth needs {_FEWEST_VALUES}, and there are {len(held)}")
        check_values(published)
        check_jumps(published)
        published = published[np.isnan(published).argmin() :]
        anchor = float(np.median(held[:_EARLY_VALUES]))
        logs = bool(held.min() > 0 and np.abs(np.diff(held)).mean() > _FINEST_CHANGE * max(anchor, 1))
        values = np.log(published / anchor) if logs else published - anchor
        prior = _prior(values, per_year, seasonal and per_year > 1)
        rounding = rounding_sd(published) / (published if logs else np.ones(len(values)))
        return cls(Series(values, logs, np.maximum(rounding, _LEAST_NOISE * prior.noise)), prior, anchor)

    def restored(self, law: PathLaw, power: np.ndarray) -> PathLaw:
        """A law of the anchored values as one of the published values, or of their Box-Cox transforms."""
        if not self.series.logs:
            return replace(law, mean=self.anchor + law.mean)
        stretch = self.anchor**power
        return PathLaw(special.boxcox(self.anchor, power) + stretch * law.mean, stretch * law.loadings)

    def reported(self, parameters: Parameters, scale: np.ndarray) -> dict[str, np.ndarray]:
        """The parameters that bear on this series. Scales and sds are in its units, at the level where they apply."""
        named = parameters._asdict() | {"scale": scale}
        if self.series.logs:
            newest = self.series.values[~np.isnan(self.series.values)][-1]
            named["scale"] = scale * np.exp((1 - parameters.power) * newest)
            named |= {name: self.anchor * named[name] for name in ("scale", "first_scale", "season_sd")}
        unused = ["power"] * (not self.series.logs) + ["gamma", "season_sd"] * (not self.prior.seasonal)
        return {name: values for name, values in named.items() if name not in unused}


def fit(published: np.ndarray, request: Request) -> ForecastDraws:
    anchored = Anchored.of(published, request.calendar.per_year, request.seasonal)
    series, prior = anchored.series, anchored.prior

    def sample_group(stream: Stream, scatter: np.ndarray, draws: np.ndarray) -> None:
        chains = metropolis.Chains.at(stream, scatter, prior.per_year)
        proposal = metropolis.burn_in(chains, series, prior, request.burn_in)
        metropolis.run(chains, series, prior, proposal, LaneArray(0, COORDINATES), draws)

    draws = run_chains(request, STATE_ROW + FIRST_SEASON + prior.per_year, sample_group, COORDINATES)
    parameters, scale = Parameters(*draws[:SCALE_ROW]), draws[SCALE_ROW]

    def law(chain: int) -> PathLaw:
        own = Parameters(*draws[:SCALE_ROW, chain])
        sds, tail = future.relative_sds(own.kappa, request, chain)
        plain = future.law(own, prior.fade, draws[STATE_ROW:, chain], len(series.values), scale[chain] * sds)
        return replace(anchored.restored(plain, own.power), tail=tail)

    power = parameters.power if series.logs else None
    return ForecastDraws.of_law(law, request, anchored.reported(parameters, scale), power=power)


def _prior(values: np.ndarray, per_year: int, seasonal: bool) -> SmoothingPrior:
    """The noise is the spread of the changes or, if that is less, of their differences from a year before."""
    periods = np.flatnonzero(~np.isnan(values))
    changes = np.diff(values[periods])
    spreads = [robust_sd(changes)]
    yearly_changes = values[per_year:] - values[:-per_year]
    if seasonal:
        spreads.append(robust_sd(np.diff(yearly_changes)) / np.sqrt(2))
    noise = float(max(min(filter(None, spreads), default=0.0), _LEAST_NOISE * np.abs(changes).mean()))
    slopes = yearly_changes[~np.isnan(yearly_changes)] / per_year
    slope = abs(float(np.median(slopes if slopes.size else changes / np.diff(periods))))
    fade = math.exp(-1 / max(_DRIFT_YEARS * per_year, len(values)))
    return SmoothingPrior(per_year, seasonal, noise, slope / _SLOPE_SDS, max(noise / per_year, slope), fade)
