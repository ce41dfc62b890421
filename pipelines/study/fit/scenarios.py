"""Impose a scenario on a fit's paths.

Given a draw and its future variances, a path is linear in standard normal shocks. Each path's shocks are moved by the
least that meets the conditions, which is an exact draw given them if they are linear too. Otherwise that step is
repeated from the figures' new slopes until they hold. The draws keep their weights.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from chaincast.data.quantities import CALENDAR_YEAR, LEVEL, YEAR_ON_YEAR
from chaincast.data.scenarios import Condition, Scenario
from chaincast.errors import ChaincastError
from chaincast.models import paths
from chaincast.models.paths import PathLaw, PinnedShocks
from chaincast.pipelines.study.fit.gaps import with_estimated_law
from chaincast.pipelines.study.fit.simulation import Simulation, Simulations

# So many steps start from the baseline's shocks. The rest go on from the last, by Newton's method, which ends sooner.
_FIRST_STEPS, _MOST_STEPS = 3, 12
_MOST_HALVINGS = 8
# In sds: the change from which a slope is taken, how near a figure must come, and the spread of one that is fixed.
_NUDGE, _TOLERANCE, _FIXED = 1e-4, 1e-8, 1e-5


@dataclass(frozen=True, eq=False)
class ScenarioSimulation(Simulation):
    """A simulation whose paths meet a scenario. Only its `paths` do; its mixtures are still the `baseline`'s."""

    baseline: Simulation | None = None

    def paths(self, quantity: str, horizon: int) -> np.ndarray | None:
        """Each path's figure. A fixed one is rounded, so that floating point cannot decide an event at its value."""
        assert self.baseline is not None
        figures, usual = super().paths(quantity, horizon), self.baseline.paths(quantity, horizon)
        if figures is None or usual is None or np.ptp(figures) >= (fine := _FIXED * _spread(usual)):
            return figures
        return np.full_like(figures, np.round(figures.mean(), -int(np.floor(np.log10(fine)))) + 0.0)


@dataclass(frozen=True)
class Imposed:
    """A fit under one scenario.

    Attributes:
        pits: By series, for each of its conditions, the baseline's chance of a lower figure.
        p_value: Its chance of figures at least so far from its centre.
    """

    simulations: Simulations
    pits: dict[str, list[float]]
    p_value: float


def impose_each(scenarios: Sequence[Scenario], baseline: Simulations) -> dict[str, Imposed | ChaincastError]:
    """The fit under each scenario, by the scenario's name, or why it cannot take that one."""
    imposed: dict[str, Imposed | ChaincastError] = {}
    for scenario in scenarios:
        try:
            imposed[scenario.name] = impose(scenario.conditions, baseline)
        except ChaincastError as refusal:
            imposed[scenario.name] = refusal
    return imposed


def impose(conditions: Sequence[Condition], baseline: Simulations) -> Imposed:
    """A fit under these conditions, each of which names one of its series and a quantity."""
    simulations = {name: _with_law(each) for name, each in baseline.items()}
    usual = np.array([_figure(baseline[each.series or ""], each).ravel() for each in conditions])
    values = np.array([[_straightened(baseline[each.series or ""], each, each.value)] for each in conditions])
    request = next(iter(baseline.values())).request
    moved = {name: np.empty((max(request.horizons), request.chains, request.draws)) for name in baseline}
    for chain in range(request.chains):
        laws = {name: each.draws.law(chain) for name, each in simulations.items() if each.draws.law}
        shocks = Solver(simulations, laws, conditions, chain).shocks(request.path_shocks(chain))
        for name, law in laws.items():
            moved[name][:, chain] = law.paths(shocks)
    under = {
        name: ScenarioSimulation(**vars(each.with_paths(moved[name])), baseline=each) for name, each in baseline.items()
    }
    below, series = (usual < values).mean(axis=1), np.array([each.series for each in conditions])
    return Imposed(under, {name: below[series == name].tolist() for name in under}, _chance_of_as_far(values, usual))


@dataclass(frozen=True, eq=False)
class Solver:
    """Finds the shocks under which one chain's paths meet the conditions, from the `laws` of those paths by series."""

    simulations: Simulations
    laws: Mapping[str, PathLaw]
    conditions: Sequence[Condition]
    chain: int = 0

    def shocks(self, free: np.ndarray) -> np.ndarray:
        """The shocks nearest to the baseline's, `free`, under which the conditions hold: (shock, draw).

        A rare wild path cannot be moved, as at the floor of the levels. Its shocks are halved until it can.
        """
        at_centre = self.linearised(np.zeros_like(free))
        sds = np.sqrt(np.einsum("csd,csd->cd", at_centre[1], at_centre[1]))
        targets = self._targets(np.einsum("csd,sd->cd", at_centre[1], free) / np.where(sds > 0, sds, np.inf))
        for _ in range(_MOST_HALVINGS):
            shocks, (figures, slopes) = np.zeros_like(free), at_centre
            for step in range(_MOST_STEPS):
                at_no_shock = figures - np.einsum("csd,sd->cd", slopes, shocks)
                pinned = PinnedShocks.by(map(paths.Condition, at_no_shock, slopes, targets))
                shocks = pinned.moved(free if step < _FIRST_STEPS else shocks)
                figures, slopes = self.linearised(shocks)
                is_met = np.abs(figures - targets) <= _TOLERANCE * np.median(sds, axis=1, keepdims=True)
                if is_met.all():
                    return shocks
            free = np.where(is_met.all(axis=0), free, free / 2)
        row = self.conditions[int(is_met.mean(axis=1).argmin())].row
        raise ChaincastError(f"no path of possible levels was found that meets row {row} and the others")

    def linearised(self, shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The figures under these shocks, (condition, draw), and their slopes, (condition, shock, draw)."""
        figures = np.empty((len(self.conditions), shocks.shape[1]))
        slopes = np.empty((len(self.conditions), *shocks.shape))
        for name in dict.fromkeys(each.series or "" for each in self.conditions):
            law, steps = self.laws[name], len(self.laws[name].mean)
            nudge = _NUDGE * law.sd(steps - 1) / steps
            # The path as it is, and then once more for each step, with that step nudged.
            variants = law.paths(shocks)[:, None] + np.eye(steps, steps + 1, 1)[:, :, None] * nudge
            simulation = self.simulations[name].with_paths(variants, self.chain)
            for index, condition in enumerate(self.conditions):
                if condition.series == name:
                    figure = _figure(simulation, condition)
                    figures[index] = figure[0]
                    slopes[index] = np.einsum("kd,ksd->sd", (figure[1:] - figure[0]) / nudge, law.loadings)
        return figures, slopes

    def _targets(self, surprises: np.ndarray) -> np.ndarray:
        """Each path's own value of each figure, (condition, draw).

        A figure with an sd lies as many of those from its value as the path's did from its mean in the baseline. So
        each has just its normal law, and they go together as the model says, and do not zigzag.
        """
        return np.array(
            [
                _straightened(self.simulations[each.series or ""], each, each.value + (each.sd or 0.0) * surprise)
                for each, surprise in zip(self.conditions, surprises, strict=True)
            ]
        )


def _with_law(simulation: Simulation) -> Simulation:
    draws, request = simulation.draws, simulation.request
    if draws.paths is None:
        raise ChaincastError("it gives no joint paths")
    if draws.law is None and len(request.horizons) < max(request.horizons):
        raise ChaincastError(f"it gives no law of its paths, and so needs --horizons 1-{max(request.horizons)}")
    return simulation if draws.law else replace(simulation, draws=with_estimated_law(draws, request))


def _figure(simulation: Simulation, condition: Condition) -> np.ndarray:
    horizon = (condition.period - simulation.origin.period).n + 1
    if (figures := simulation.paths(condition.quantity or "", horizon)) is None:
        raise ChaincastError(f"the figure of row {condition.row} rests on a level that is missing")
    return _straightened(simulation, condition, figures)


def _straightened(simulation: Simulation, condition: Condition, figures: np.ndarray | float) -> np.ndarray:
    """A figure on the scale on which it is nearest to linear in the shocks. That is exactly so for most."""
    levels, quantity = simulation.origin.levels, condition.quantity
    if quantity == YEAR_ON_YEAR or (quantity == CALENDAR_YEAR and not levels.is_additive):
        return np.log(np.maximum(1 + np.divide(figures, 100), np.finfo(float).eps))
    if quantity == LEVEL and simulation.power is not None:
        least = levels.floor if simulation.published or condition.sd else np.finfo(float).tiny
        if condition.value <= least:
            raise ChaincastError(f"its levels stay above {least:.3g}, and row {condition.row} asks for less")
        return np.log(np.maximum(figures, least))
    return np.asarray(figures)


def _chance_of_as_far(values: np.ndarray, usual: np.ndarray) -> float:
    """The share of the `usual` paths, (condition, path), that lie further out than the `values`, (condition, 1).

    Paths are ranked by each figure's distance from its mean, and by the Mahalanobis distance of all together. The most
    extreme of a path's ranks counts, so that many ordinary figures cannot hide one that is not.
    """
    centred = (np.hstack([values, usual]) - usual.mean(axis=1, keepdims=True)) / usual.std(axis=1, keepdims=True)
    together = np.einsum("cp,cp->p", centred, np.linalg.pinv(np.atleast_2d(np.corrcoef(usual))) @ centred)
    ranks = np.vstack([np.abs(centred), together]).argsort(axis=1).argsort(axis=1).max(axis=0)
    return float((ranks[1:] > ranks[0]).mean())


def _spread(figures: np.ndarray) -> float:
    """About the sd, from a few paths, and unmoved by wild ones."""
    return float(np.subtract(*np.quantile(figures[0, :200], [0.84, 0.16]))) / 2
