"""Fit a model, with the missing values that its forecasts rest on as unknowns.

Where a gap is among the lags, the model is fitted to the values before it. That loses no row, since every later one
touches the gap. Its paths then run through the gap, and are conditioned on all that was published afterwards.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from chaincast.data.quantities import VALUE
from chaincast.errors import ChaincastError
from chaincast.models import ForecastDraws, Request
from chaincast.models.paths import Condition, PathLaw
from chaincast.models.seeds import Purpose
from chaincast.pipelines.study.fit.simulation import Simulation
from chaincast.pipelines.study.fit.task import FitTask


def simulate(fit: FitTask) -> Simulation:
    """The fit's draws. A missing level from further back, such as a year ago, is drawn by a fit of its own."""
    drawn: dict[pd.Period, np.ndarray] = {}
    first_step = fit.origin.period - fit.lead
    for gap in (period for period in fit.missing_levels if period < first_step):
        if gap not in drawn:
            with suppress(ChaincastError):  # too little precedes it, and so the figures that rest on it are left out
                drawn = _with_gap_drawn(fit, gap, drawn)
    return _conditioned(_fitted(fit, drawn))


def _with_gap_drawn(fit: FitTask, gap: pd.Period, drawn: dict[pd.Period, np.ndarray]) -> dict[pd.Period, np.ndarray]:
    """Add a run of missing levels, given the values before it and all those that have it among their lags."""
    levels, last = fit.origin.levels, gap
    while last + 1 < fit.origin.period and np.isnan(levels.at(last + 1)):
        last += 1
    informative = max(1, fit.model.lags_needed) + min(levels.lags(VALUE), default=0)
    origin = fit.origin.cut_at(min(last + informative + 1, fit.origin.period))
    side = replace(fit, origin=origin, predictors=(), earliest_step=gap)
    simulation = _conditioned(_fitted(side, drawn))
    if simulation.draws.paths is None:
        return drawn
    run = pd.period_range(gap, last)
    figures = {period: simulation.paths("level", (period - origin.period).n + 1) for period in run}
    return {**simulation.drawn_levels, **{period: each for period, each in figures.items() if each is not None}}


def _fitted(fit: FitTask, drawn: dict[pd.Period, np.ndarray]) -> Simulation:
    request, kind = fit.request, fit.model.kind
    draws = kind.fit(fit.model.engine, fit.training_sample, request)
    if fit.needs_law and draws.law is None and (draws.paths is not None or request.horizons == (1,)):
        draws = _with_estimated_law(draws, request)
    return Simulation(fit.origin, request, draws, fit.lead, kind.published, drawn)


def _with_estimated_law(draws: ForecastDraws, request: Request) -> ForecastDraws:
    """For a model that gives paths but not their law: its margins, with the correlations that its paths show."""
    errors = ((draws.sample(request) - draws.means) / draws.sds).reshape(len(draws.means), -1)
    correlation = np.atleast_2d(np.corrcoef(errors))
    anew = ForecastDraws.of_law(
        lambda chain: PathLaw.correlated(draws.means[:, chain], draws.sds[:, chain], correlation), request
    )
    return replace(draws, paths=anew.paths, law=anew.law, reweighted=None)


def _conditioned(simulation: Simulation) -> Simulation:
    """The simulation given what was published within its lead.

    Given a draw and its variances that is exact. But those values say something of the draw too, such as that the
    regime has changed. So each chain's draws are resampled by the likelihood that they give them.
    """
    draws, request, prior_law = simulation.draws, simulation.request, simulation.draws.law
    if prior_law is None or all(np.isnan(simulation.known_level(step)) for step in range(simulation.lead)):
        return simulation
    chosen = np.empty((request.chains, request.draws), int)

    def law(chain: int) -> PathLaw:
        unconditional = prior_law(chain)
        conditions, log_jacobian = _conditions(simulation, chain, unconditional)
        conditional, log_density = unconditional.given(conditions)
        chosen[chain] = _resampled(log_density + log_jacobian, request.seeds.generator(Purpose.GAP, chain))
        return conditional.of_draws(chosen[chain])

    def resampled(values: np.ndarray) -> np.ndarray:
        return np.take_along_axis(values, chosen, axis=1)

    given = ForecastDraws.of_law(law, request)
    draws = replace(
        draws,
        means=given.means,
        sds=given.sds,
        paths=given.paths,
        reweighted=given.reweighted,
        law=law,
        parameters={name: resampled(values) for name, values in draws.parameters.items()},
        power=None if draws.power is None else resampled(draws.power),
    )
    levels = {period: resampled(values) for period, values in simulation.drawn_levels.items()}
    return replace(simulation, draws=draws, drawn_levels=levels)


def _conditions(simulation: Simulation, chain: int, law: PathLaw) -> tuple[list[Condition], np.ndarray | float]:
    """Each value of the lead that is known or, where it touches the gap, the level; and their log Jacobian."""
    origin, lead, power = simulation.origin, simulation.lead, simulation.power
    past = PathLaw(law.mean[:lead], law.loadings[:lead, :lead])
    has_level_law = simulation.published or origin.levels.differencing is not None
    conditions, log_jacobian = [], 0.0
    for step, value in enumerate(origin.values[len(origin.values) - lead :]):
        level = simulation.known_level(step)
        if not simulation.published and not np.isnan(value):
            conditions.append(Condition(past.mean[step], past.loadings[step], value))
        elif has_level_law and not np.isnan(level) and origin.period + (step - lead) not in origin.excluded:
            levels = simulation.level_law(chain, past)
            if not np.isnan(levels.mean[step]).any():
                z = level if power is None else special.boxcox(level, power[chain])
                conditions.append(Condition(levels.mean[step], levels.loadings[step], z))
                log_jacobian += 0.0 if power is None else (power[chain] - 1) * np.log(level)
    return conditions, log_jacobian


def _resampled(log_weights: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """The numbers of the draws that stratified resampling keeps. They stay in order, as diagnostics need them."""
    shares = np.cumsum(np.exp(log_weights - log_weights.max()))
    points = (generator.random(len(shares)) + np.arange(len(shares))) * (shares[-1] / len(shares))
    return np.searchsorted(shares, points).clip(max=len(shares) - 1)
