"""Read a run's scenarios, and say which figure of which series each row sets. A fault is refused before any fit."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data import Origin
from chaincast.data.periods import Frequency
from chaincast.data.quantities import CALENDAR_YEAR, LEVEL, QUANTITIES, YEAR_ON_YEAR
from chaincast.data.reading import listing
from chaincast.data.scenarios import Condition, Scenario
from chaincast.errors import ChaincastError, blaming
from chaincast.models import ForecastDraws
from chaincast.models.paths import PathLaw
from chaincast.pipelines.study.fit.scenarios import Solver
from chaincast.pipelines.study.fit.simulation import Simulation
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.settings.sources import ScenarioSpec
from chaincast.pipelines.validation import suggestion

_ROUNDING = 1e-4  # relative; it serves for the slopes of the figures too, which are differences
_POSITIVE_SDS = 3  # the normal law of a positive figure must stay so many sds above its bound


def aligned(spec: ScenarioSpec, fits: Mapping[str, FitTask], headlines: Mapping[str, str]) -> Scenario:
    """The scenario with each condition's series and quantity, and a calendar year as its last period.

    `fits` has any one fit of each series that can be forecast.
    """
    frequencies = {name: Frequency.of(fit.origin.period) for name, fit in fits.items()}
    readings = {frequency: spec.load(frequency) for frequency in dict.fromkeys(frequencies.values())}
    scenario, conditions, assumed = next(iter(readings.values())), [], []
    with blaming(f"--scenario {scenario.name}"):
        for index, typed in enumerate(scenario.conditions):
            with blaming(f"row {typed.row}"):
                name = _series(typed.series, list(fits))
                condition = replace(readings[frequencies[name]].conditions[index], series=name)
                conditions.append(_placed(condition, fits[name].origin, headlines[name]))
            if typed.quantity is None:
                assumed.append(f"{conditions[-1].quantity} for {name}")
        kept = [each for name in fits for each in _independent([c for c in conditions if c.series == name], fits[name])]
    notices = list(scenario.notices)
    if assumed:
        notices.append(f"Rows without a quantity are read as {', '.join(dict.fromkeys(assumed))}.")
    in_order = tuple(each for each in conditions if each in kept)
    return Scenario(scenario.name, in_order, tuple(f"Scenario {scenario.name}: {text}" for text in notices))


def of_fit(fit: FitTask, scenarios: Sequence[Scenario]) -> FitTask:
    """The fit with the conditions that are about its series. A scenario without any leaves it as it is."""
    series = set(fit.by_series)
    own = (Scenario(each.name, tuple(c for c in each.conditions if c.series in series)) for each in scenarios)
    return replace(fit, scenarios=tuple(each for each in own if each.conditions))


def note_of_apart(scenario: Scenario, series: Collection[str]) -> Note | None:
    """A warning, for a run without a joint model, that the scenario leaves its other series as they are."""
    if {each.series for each in scenario.conditions} >= set(series):
        return None
    detail = (
        f"the scenario “{scenario.name}” moves only the series that it sets, since each series is forecast on its "
        "own. Under --model var it moves the others too"
    )
    return Note(str(scenario.conditions[0].series), "scenario", detail)


def _series(typed: str | None, names: Sequence[str]) -> str:
    alike = [name for name in names if typed is None or name.lower() == typed.lower()]
    if typed in names:
        return str(typed)
    if len(alike) == 1:
        return alike[0]
    fault = "it names no series" if typed is None else f"there is no series {typed} to forecast"
    raise ChaincastError(f"{fault}.{suggestion(typed or '', names)} This run has {listing(names)}.")


def _placed(condition: Condition, origin: Origin, headline: str) -> Condition:
    """One condition, checked against its series' frequency, horizons and range."""
    levels, series, period, last = origin.levels, condition.series, condition.period, origin.targets[-1].period
    is_year = levels.per_year > 1 and Frequency.of(period) is Frequency.ANNUAL
    quantity = condition.quantity or (CALENDAR_YEAR if is_year else headline)
    if quantity not in QUANTITIES:
        known = f" There are {', '.join(QUANTITIES)}."
        raise ChaincastError(f"{quantity} is no quantity.{suggestion(quantity, QUANTITIES) or known}")
    if quantity == CALENDAR_YEAR:
        period = pd.Period(str(period.year), "Y").asfreq(last.freq, "end")
    if period.freq != last.freq:
        raise ChaincastError(
            f"{series} is {Frequency.of(last)}, and has no {quantity} for {period}. A whole year has a calendar-year."
        )
    if period < origin.period:
        raise ChaincastError(f"{condition.period} lies in the past: {series} is published up to {origin.period - 1}.")
    if period > last:
        raise ChaincastError(
            f"{condition.period} lies beyond the horizons, which for {series} end in {last}. "
            f"Give --horizons 1-{(period - origin.period).n + 1}."
        )
    levels.require(quantity, str(series))
    bounds = {YEAR_ON_YEAR: -100} | ({} if levels.is_additive else {LEVEL: 0, CALENDAR_YEAR: -100})
    if condition.value - _POSITIVE_SDS * (condition.sd or 0) <= bounds.get(quantity, -math.inf):
        margin = f", by {_POSITIVE_SDS} times its sd" * bool(condition.sd)
        raise ChaincastError(f"{series} is positive, so its {quantity} must be above {bounds[quantity]}{margin}.")
    return replace(condition, quantity=quantity, period=period)


def _independent(conditions: Sequence[Condition], fit: FitTask) -> Iterator[Condition]:
    """One series' conditions, without those that the others imply. One that they contradict is an error."""
    simulation, law = _random_walk(fit)
    kept: list[Condition] = []
    free = shocks = np.zeros(law.loadings.shape[1:])
    for condition in sorted(conditions, key=lambda each: each.sd is not None):
        name, row = str(condition.series), condition.row
        solver = Solver({name: simulation}, {name: law}, [*kept, condition])
        *earlier, own = solver.linearised(shocks)[1][:, :, 0]
        others = np.reshape(earlier, (len(kept), len(own))).T / np.linalg.norm(own)
        weights = np.linalg.lstsq(others, own / np.linalg.norm(own), rcond=None)[0]
        if np.linalg.norm(own / np.linalg.norm(own) - others @ weights) > _ROUNDING:
            shocks = solver.shocks(free)
            kept.append(condition)
            yield condition
            continue
        horizon = (condition.period - fit.origin.period).n + 1
        settled = simulation.with_paths(law.paths(shocks)[:, None]).paths(str(condition.quantity), horizon)
        implied = np.asarray(settled).item()
        bearing = [each for each, size in zip(kept, np.abs(others * weights).max(axis=0), strict=True) if size > 0.01]
        is_fixed = not any(each.sd for each in (*bearing, condition))
        if not (is_fixed and math.isclose(implied, condition.value, rel_tol=_ROUNDING**1.5, abs_tol=_ROUNDING**2)):
            rows = f"row{'s' * (len(bearing) > 1)} {', '.join(str(each.row) for each in bearing)}"
            raise ChaincastError(
                f"row {row} contradicts {rows}, by which the {condition.quantity} of {name} in {condition.period} is "
                f"already settled, at {round(implied, 6) + 0.0:.6g}. Leave one of them out."
            )


def _random_walk(fit: FitTask) -> tuple[Simulation, PathLaw]:
    """One path of a stand-in for any model: how figures bear on each other is a matter of their definitions."""
    levels, steps = fit.origin.levels, fit.origin.targets[-1].horizon
    filled = pd.Series(levels.values, levels.periods).ffill()
    start, sd = (filled.iloc[-1], filled.std() / 100) if levels.is_additive else (np.log(filled.iloc[-1]), 0.01)
    law, one = PathLaw(np.full((steps, 1), start), sd * np.tri(steps)[:, :, None]), np.ones((1, 1))
    draws = ForecastDraws(one[None], one[None], power=None if levels.is_additive else 0 * one)
    gaps = {period: level * one for period, level in filled[np.isnan(levels.values)].items()}
    return Simulation(fit.origin, fit.request, draws, lead=0, published=True, drawn_levels=gaps), law
