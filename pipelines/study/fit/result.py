"""What is kept of a fit once its draws are dropped. It is stored as it stands, and every table is made from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from chaincast.data.quantities import VALUE
from chaincast.errors import ChaincastError
from chaincast.models.contract import Regime
from chaincast.models.predictive import APPROXIMATIONS
from chaincast.models.predictive.scorer import Draws, Pair, pairs, score
from chaincast.models.predictive.summaries import ForecastSummary
from chaincast.pipelines.study.fit.diagnostics import Diagnostics, diagnose
from chaincast.pipelines.study.fit.doubts import ignored_shift
from chaincast.pipelines.study.fit.estimates import Estimate, estimates
from chaincast.pipelines.study.fit.events import chances
from chaincast.pipelines.study.fit.scenarios import Imposed, ScenarioSimulation
from chaincast.pipelines.study.fit.simulation import Simulation, Simulations
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.forecasts import ChainScores, Chance, Forecast
from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask

_FIFTH_PERCENTILE = -1.645  # of a standard normal


@dataclass(frozen=True)
class Step:
    """A fit's forecast of one period, without the labels that a run gives it. `scores` are as in `ChainScores`."""

    horizon: int
    quantities: dict[str, ForecastSummary]
    scores: np.ndarray | None = None
    chances: dict[str, Chance] = field(default_factory=dict)


@dataclass(frozen=True)
class ScenarioResult:
    """One series' steps under a scenario, and how usual its conditions are, as in `Imposed`; or why there are none."""

    steps: list[Step] = field(default_factory=list)
    pits: list[float] = field(default_factory=list)
    p_value: float = math.nan
    refusal: str = ""

    @classmethod
    def of(cls, fit: FitTask, imposed: Imposed | ChaincastError) -> "ScenarioResult":
        if isinstance(imposed, ChaincastError):
            return cls(refusal=str(imposed))
        assert isinstance(fit.task, ForecastTask)
        steps = _published(fit, fit.task, imposed.simulations)
        return cls(steps, imposed.pits[fit.forecaster.series], imposed.p_value)


@dataclass(frozen=True)
class FitResult:
    """A fit's steps, diagnostics and estimates. `has_paths` says whether its draws were joint across horizons."""

    steps: list[Step]
    diagnostics: list[Diagnostics]
    estimates: list[Estimate]
    regime: Regime | None
    effects: dict[str, float]
    has_paths: bool
    ignored_shift: int = 0  # the number of periods
    scenarios: dict[str, ScenarioResult] = field(default_factory=dict)

    @classmethod
    def of(cls, fit: FitTask, simulations: Simulations, imposed: Mapping[str, Imposed | ChaincastError]) -> "FitResult":
        simulation = simulations[fit.forecaster.series]
        draws, task = simulation.draws, fit.task
        steps = _scored(fit, task, simulation) if isinstance(task, StudyTask) else _published(fit, task, simulations)
        return cls(
            steps=steps,
            diagnostics=diagnose(draws) if fit.model.kind.bayesian else [],
            estimates=estimates(draws.parameters),
            regime=draws.regime() if draws.regime and isinstance(task, ForecastTask) else None,
            effects=dict(draws.effects),
            has_paths=draws.paths is not None,
            ignored_shift=ignored_shift(fit, simulation),
            scenarios={name: ScenarioResult.of(fit, each) for name, each in imposed.items()},
        )

    def forecasts(self, fit: FitTask) -> list[Forecast]:
        wanted = pairs(APPROXIMATIONS, fit.task.rules) if isinstance(fit.task, StudyTask) else []
        observations = fit.observations
        return [
            Forecast(
                forecaster=fit.forecaster,
                origin=fit.origin,
                horizon=step.horizon,
                quantities=step.quantities,
                observations=observations,
                chain_scores=None if step.scores is None else ChainScores(fit.sizes, wanted, step.scores),
                chances=step.chances,
            )
            for step in self.steps
        ]


def _scored(fit: FitTask, task: StudyTask, simulation: Simulation) -> list[Step]:
    """A study's steps: each target's distribution and, where it has an outcome, each chain's scores."""
    steps = []
    for target, mixture in zip(fit.origin.targets, simulation.mixtures(fit.quantity), strict=True):
        scores = None
        if not math.isnan(target.outcome):
            draws = replace(mixture, sample=simulation.paths(fit.quantity, target.horizon))
            scores = _score(draws, target.outcome, fit.sizes, pairs(APPROXIMATIONS, task.rules))
        steps.append(Step(target.horizon, {task.quantity: _summarise(mixture, target.outcome)}, scores))
    return steps


def _published(fit: FitTask, task: ForecastTask, simulations: Simulations) -> list[Step]:
    """A forecast's steps: the value at the horizons that were asked for, and the published figures at every one."""
    simulation = simulations[fit.forecaster.series]
    steps, mixtures = [], simulation.mixtures(VALUE)
    own_first = {fit.forecaster.series: simulation, **simulations}
    by_event = {event.text: chances(event, own_first) for event in task.events if set(event.series) <= set(own_first)}
    for horizon in range(1, max(task.horizons) + 1):
        quantities, from_paths = {}, simulation.origin.levels.reported
        if horizon in task.horizons and isinstance(simulation, ScenarioSimulation):
            from_paths = VALUE, *from_paths
        elif horizon in task.horizons:
            quantities[VALUE] = _summarise(next(mixtures), math.nan)
        for quantity in from_paths:
            if (figures := simulation.paths(quantity, horizon)) is not None:
                quantities[quantity] = ForecastSummary.of_paths(figures)
        period = simulation.origin.period + (horizon - 1)
        own = {text: by_period[period] for text, by_period in by_event.items() if period in by_period}
        steps.append(Step(horizon, quantities, chances=own))
    return steps


def _summarise(mixture: Draws, outcome: float) -> ForecastSummary:
    """The mixture of all chains. Of its figures the outer quantiles are the least certain, and give `mc_error`."""
    by_chain = mixture.mixture()
    outer = by_chain.mean + _FIFTH_PERCENTILE * np.sqrt(by_chain.variance)
    mc_error = float(outer.std(ddof=1) / np.sqrt(len(outer))) if len(outer) > 1 else math.nan
    return replace(ForecastSummary.of_mixture(mixture.each_array(np.ravel).mixture(), outcome), mc_error=mc_error)


def _score(draws: Draws, outcome: float, sizes: tuple[int, ...], wanted: list[Pair]) -> np.ndarray:
    """Each chain's first draws, (chain, size, pair). The mixture's weights are not those of the paths."""
    of_mixture = [pair for pair in wanted if pair.approximation == "mixture"]
    of_sample = [pair for pair in wanted if pair not in of_mixture]
    by_size = []
    for size in sizes:
        first = draws.first(size)
        scores = score(first, outcome, of_mixture) | score(Draws(sample=first.sample), outcome, of_sample)
        by_size.append(np.column_stack([scores[pair] for pair in wanted]))
    return np.stack(by_size, axis=1)
