"""A fit while it still has its draws, from which any quantity of the series can be had."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from chaincast.data import Origin
from chaincast.data.quantities import GROWTH, VALUE, YEAR_ON_YEAR, before, is_due
from chaincast.errors import ChaincastError
from chaincast.models import ForecastDraws, Request
from chaincast.models.paths import PathLaw
from chaincast.models.predictive.scorer import Draws
from chaincast.models.predictive.transformed import TransformedNormals, level_of
from chaincast.pipelines.study.notes import NO_PATHS


@dataclass(frozen=True, eq=False)
class Simulation:
    """A model's draws, with all that turns them into the figures that people publish.

    Attributes:
        lead: How many of the draws' steps lie before the origin. They start early where a gap is among the lags,
            or where another series of a joint model ends sooner.
        published: Whether the draws are of the published values, and not of the transformed ones.
        drawn_levels: Draws, (chain, draw), of missing levels that lie before the first step.
        conditioned_steps: How many steps' shocks have been conditioned on what was published, of any series.
    """

    origin: Origin
    request: Request
    draws: ForecastDraws
    lead: int
    published: bool
    drawn_levels: Mapping[pd.Period, np.ndarray]
    conditioned_steps: int = 0

    def paths(self, quantity: str, horizon: int) -> np.ndarray | None:
        """Each path's figure, (chain, draw). None if it is not due, or rests on paths or levels that are lacking.

        A horizon of 0 or less is a period before the origin, up to two years back.
        """
        if quantity == VALUE and not self.published and horizon > 0:
            if self.draws.paths is not None:
                return self.draws.paths[self.lead + horizon - 1]
            return self._margins[self.request.horizons.index(self.lead + horizon)]
        if self.draws.paths is None or not is_due(quantity, self.origin.period + (horizon - 1)):
            return None
        figures = self.origin.levels.figure(quantity, self._levels_for(quantity), self._row(horizon))
        return None if np.isnan(figures).any() else figures

    def mixtures(self, quantity: str, *, reweighted: bool = True) -> Iterator[Draws]:
        """The components of a quantity's mixture, (chain, draw), for each of the origin's targets."""
        draws, steps = self.draws, [self.lead + target.horizon for target in self.origin.targets]
        if quantity != VALUE or self.published:
            yield from self._transformed_mixtures(quantity, steps, reweighted)
            return
        for index in map(self.request.horizons.index, steps):
            if reweighted and draws.reweighted:
                yield Draws(draws.means[index], draws.reweighted.sds[index], weights=draws.reweighted.weights[index])
            else:
                yield Draws(draws.means[index], draws.sds[index])

    @cached_property
    def levels(self) -> np.ndarray:
        """The levels, (period, chain, draw): the two years before the first step, and then the paths."""
        paths, known = self.draws.paths, self.origin.levels
        assert paths is not None
        levels = np.empty((len(self._recent) + len(paths), *paths.shape[1:]))
        for row, level in enumerate(self._recent):
            levels[row] = level
        for step, drawn in enumerate(paths):
            row = len(self._recent) + step
            if not np.isnan(level := self.known_level(step)):
                levels[row] = level
            elif self.published:
                levels[row] = level_of(drawn, self.draws.power, known.floor)
            else:
                levels[row] = known.line(VALUE, before(levels, row)).level_for(drawn)
        return levels

    @property
    def power(self) -> np.ndarray | None:
        """The Box-Cox power, (chain, draw), under which the levels are normal; None where they are as they stand."""
        if self.published:
            return self.draws.power
        return None if self.origin.levels.is_additive else np.zeros(self.draws.means.shape[1:])

    def with_paths(self, paths: np.ndarray, chain: int | None = None) -> "Simulation":
        """The simulation with other paths, (step, chain, draw). Given a `chain`, they are variants of its own."""
        own = slice(None) if chain is None else slice(chain, chain + 1)
        draws = replace(self.draws, paths=paths, power=None if self.draws.power is None else self.draws.power[own])
        return replace(self, draws=draws, drawn_levels={gap: each[own] for gap, each in self.drawn_levels.items()})

    def known_level(self, step: int) -> float:
        """The level that was published for a step, counted from 0, or NaN."""
        return self.origin.levels.at(self.origin.period + (step - self.lead))

    def level_law(self, chain: int, law: PathLaw) -> PathLaw:
        """One chain's law of the levels under `power`, from that of the draws, each given the known earlier levels."""
        if self.published:
            return law
        form = self.origin.levels.differencing
        if form is None:
            raise ChaincastError(
                "the levels have no normal law under this series' transform: use --transform growth or diff"
            )
        mean, loadings = law.mean / form.scale, law.loadings / form.scale
        for step in range(len(mean)):
            for lag, weight in form.weights.items():
                level = self._recent[step - lag] if lag > step else self.known_level(step - lag)
                if lag <= step and np.isnan(level):
                    mean[step] += weight * mean[step - lag]
                    loadings[step] += weight * loadings[step - lag]
                else:
                    level = level[chain] if isinstance(level, np.ndarray) else level
                    mean[step] += weight * (np.log(level) if form.takes_logs else level)
        return replace(law, mean=mean, loadings=loadings)

    def _transformed_mixtures(self, quantity: str, steps: list[int], reweighted: bool) -> Iterator[Draws]:
        """Each level's normal law is given the path up to the newest level that the quantity rests on, and no more."""
        if self.draws.law is None:
            raise ChaincastError(NO_PATHS)
        known = self.origin.levels
        means, sds, weights = np.empty((3, len(steps), self.request.chains, self.request.draws))
        for chain in range(self.request.chains):
            law = self.level_law(chain, self.draws.law(chain))
            shocks = self.request.path_shocks(chain) if self._steps_given(quantity, max(steps)) else law.mean[:0]
            for index, step in enumerate(steps):
                given = self._steps_given(quantity, step) * law.shocks_per_step
                moved = np.einsum("sd,sd->d", law.loadings[step - 1, :given], shocks[:given])
                means[index, chain], sd = law.mean[step - 1] + moved, law.sd(step - 1, given)
                sds[index, chain], weights[index, chain] = (reweighted and law.reweighted(step - 1, sd)) or (sd, 1.0)
        for index, step in enumerate(steps):
            line = known.line(quantity, before(self._levels_for(quantity), self._row(step - self.lead)))
            mean, intercept, slope = np.broadcast_arrays(means[index], line.intercept, line.slope)
            if np.isnan(mean + intercept + slope).any():
                raise ChaincastError(f"its {quantity} rests on a level that is missing, and too early to be drawn")
            exact = TransformedNormals(mean, sds[index], intercept, slope, self.power, line.takes_logs, known.floor)
            weighted = weights[index] if reweighted and self.draws.reweighted else None
            yield Draws(*exact.normals(), weights=weighted, exact=None if exact.is_normal else exact)

    def _steps_given(self, quantity: str, step: int) -> int:
        """How many steps' shocks decide the earlier levels that a quantity rests on at a step, counted from 1."""
        lag = min(self.origin.levels.lags(quantity), default=step)
        if step <= lag:
            return 0
        if step <= self.conditioned_steps:
            raise ChaincastError(f"another series reaches too far ahead for its {quantity} to be scored")
        return max(step - lag, self.conditioned_steps)

    def _levels_for(self, quantity: str) -> np.ndarray:
        """A rate of change needs positive levels, which a model of the plain values does not promise."""
        return self._positive_levels if quantity in (GROWTH, YEAR_ON_YEAR) and self.power is None else self.levels

    def _row(self, horizon: int) -> int:
        return len(self._recent) + self.lead + horizon - 1

    @cached_property
    def _positive_levels(self) -> np.ndarray:
        return np.maximum(self.levels, self.origin.levels.floor)

    @cached_property
    def _recent(self) -> list[np.ndarray | float]:
        known = self.origin.levels
        periods = pd.period_range(end=self.origin.period - self.lead - 1, periods=max(2 * known.per_year, 3))
        return [self.drawn_levels.get(period, known.at(period)) for period in periods]

    @cached_property
    def _margins(self) -> np.ndarray:
        return self.draws.sample(self.request)


Simulations = Mapping[str, Simulation]  # of one fit, by series: they have the same draws and the same shocks
