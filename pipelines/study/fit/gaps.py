"""Fit a model, with the missing values that its forecasts rest on as unknowns.

Where a gap is among the lags, the model is fitted to the values before it. That loses no row, since every later one
touches the gap. Its paths then run through the gap, and are conditioned on all that was published afterwards.
Under a joint model, the periods that one series has and another still lacks are such a gap.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from scipy import special

from chaincast.data.quantities import VALUE
from chaincast.errors import ChaincastError
from chaincast.models import ForecastDraws, Request
from chaincast.models.paths import Condition, PathLaw, PinnedShocks
from chaincast.models.seeds import Purpose
from chaincast.pipelines.study.fit.simulation import Simulation, Simulations
from chaincast.pipelines.study.fit.task import FitTask

DrawnLevels = dict[pd.Period, np.ndarray]


def simulate_all(fit: FitTask) -> Simulations:
    """The draws of every series that the fit covers: its own alone, unless the model is joint."""
    return _conditioned(_fitted(fit, {name: _earlier_gaps_drawn(each) for name, each in fit.by_series.items()}))


def _earlier_gaps_drawn(fit: FitTask) -> DrawnLevels:
    """The missing levels from before the first step, such as a year ago, each drawn by a fit of the series alone."""
    drawn: DrawnLevels = {}
    first_step = fit.origin.period - fit.lead
    for gap in (period for period in fit.missing_levels if period < first_step):
        if gap not in drawn:
            with suppress(ChaincastError):  # too little precedes it, and so the figures that rest on it are left out
                drawn = _with_gap_drawn(fit, gap, drawn)
    return drawn


def _with_gap_drawn(fit: FitTask, gap: pd.Period, drawn: DrawnLevels) -> DrawnLevels:
    """Add a run of missing levels, given the values before it and all those that have it among their lags."""
    levels, last = fit.origin.levels, gap
    while last + 1 < fit.origin.period and np.isnan(levels.at(last + 1)):
        last += 1
    informative = max(1, fit.model.lags_needed) + min(levels.lags(VALUE), default=0)
    origin = fit.origin.cut_at(min(last + informative + 1, fit.origin.period))
    side = replace(fit, origin=origin, predictors=(), system=(), earliest_step=gap)
    (simulation,) = _conditioned(_fitted(side, {fit.forecaster.series: drawn})).values()
    if simulation.draws.paths is None:
        return drawn
    run = pd.period_range(gap, last)
    figures = {period: simulation.paths("level", (period - origin.period).n + 1) for period in run}
    return {**simulation.drawn_levels, **{period: each for period, each in figures.items() if each is not None}}


def _fitted(fit: FitTask, drawn: Mapping[str, DrawnLevels]) -> Simulations:
    fits, kind, simulations = fit.by_series, fit.model.kind, {}
    joint_seeds = tuple(each.request.seeds for each in fits.values())
    requests = {name: replace(each.request, joint_seeds=joint_seeds) for name, each in fits.items()}
    samples = {name: each.training_sample for name, each in fits.items()}
    for name, draws in kind.fit_all(fit.model.engine, samples, requests).items():
        own, request = fits[name], requests[name]
        if own.needs_law and draws.law is None and (draws.paths is not None or request.horizons == (1,)):
            draws = with_estimated_law(draws, request)
        simulations[name] = Simulation(own.origin, request, draws, own.lead, kind.published, drawn[name])
    return simulations


def with_estimated_law(draws: ForecastDraws, request: Request) -> ForecastDraws:
    """Draws that have paths but no law, given one: their margins, with the correlations that the paths show."""
    errors = ((draws.sample(request) - draws.means) / draws.sds).reshape(len(draws.means), -1)
    correlation = np.atleast_2d(np.corrcoef(errors))
    anew = ForecastDraws.of_law(
        lambda chain: PathLaw.correlated(draws.means[:, chain], draws.sds[:, chain], correlation), request
    )
    return replace(draws, paths=anew.paths, law=anew.law, reweighted=None)


def _conditioned(simulations: Simulations) -> Simulations:
    """The simulations given what was published within their leads.

    Given a draw and its variances that is exact. But those values say something of the draw too, such as that the
    regime has changed. So each chain's draws are resampled by the likelihood that they give them.
    """
    members = list(simulations.values())
    request, steps = members[0].request, max(each.lead for each in members)
    prior_laws = [each.draws.law for each in members if each.draws.law]
    if not prior_laws or not any(np.isfinite(each.known_level(step)) for each in members for step in range(each.lead)):
        return simulations
    chosen = np.tile(np.arange(request.draws), (request.chains, 1))

    @lru_cache(maxsize=1)
    def pinned_shocks(chain: int) -> PinnedShocks | None:
        found = [
            pair
            for each, prior_law in zip(members, prior_laws, strict=True)
            if each.lead
            for pair in _conditions(each, chain, prior_law(chain).first(steps))
        ]
        if not found:
            return None
        pinned = PinnedShocks.by(condition for condition, _ in found)
        log_weights = pinned.log_density + sum(log_jacobian for _, log_jacobian in found)
        chosen[chain] = _resampled(log_weights, request.seeds.generator(Purpose.GAP, chain))
        return pinned

    def law(place: int, chain: int) -> PathLaw:
        pinned, prior_law = pinned_shocks(chain), prior_laws[place](chain)
        return prior_law if pinned is None else prior_law.given(pinned).of_draws(chosen[chain])

    def resampled(values: np.ndarray) -> np.ndarray:
        return np.take_along_axis(values, chosen, axis=1)

    conditioned = {}
    laws = [partial(law, place) for place in range(len(members))]
    for (name, each), given in zip(simulations.items(), ForecastDraws.of_laws(laws, request), strict=True):
        draws = replace(
            each.draws,
            means=given.means,
            sds=given.sds,
            paths=given.paths,
            reweighted=given.reweighted,
            law=given.law,
            parameters={parameter: resampled(values) for parameter, values in each.draws.parameters.items()},
            power=None if each.draws.power is None else resampled(each.draws.power),
        )
        levels = {period: resampled(values) for period, values in each.drawn_levels.items()}
        conditioned[name] = replace(each, draws=draws, drawn_levels=levels, conditioned_steps=steps)
    return conditioned


def _conditions(simulation: Simulation, chain: int, past: PathLaw) -> Iterator[tuple[Condition, np.ndarray | float]]:
    """Each value of the lead that is known or, where it touches the gap, the level; each with its log Jacobian."""
    origin, lead, power = simulation.origin, simulation.lead, simulation.power
    has_level_law = simulation.published or origin.levels.differencing is not None
    for step, value in enumerate(origin.values[len(origin.values) - lead :]):
        level = simulation.known_level(step)
        if not simulation.published and not np.isnan(value):
            yield Condition(past.mean[step], past.loadings[step], value), 0.0
        elif has_level_law and not np.isnan(level) and origin.period + (step - lead) not in origin.excluded:
            levels = simulation.level_law(chain, past)
            if not np.isnan(levels.mean[step]).any():
                z = level if power is None else special.boxcox(level, power[chain])
                log_jacobian = 0.0 if power is None else (power[chain] - 1) * np.log(level)
                yield Condition(levels.mean[step], levels.loadings[step], z), log_jacobian


def _resampled(log_weights: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """The numbers of the draws that stratified resampling keeps. They stay in order, as diagnostics need them."""
    shares = np.cumsum(np.exp(log_weights - log_weights.max()))
    points = (generator.random(len(shares)) + np.arange(len(shares))) * (shares[-1] / len(shares))
    return np.searchsorted(shares, points).clip(max=len(shares) - 1)
