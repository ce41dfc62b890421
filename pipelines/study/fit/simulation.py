"""A fit while it still has its draws, from which any quantity of the series can be had."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chaincast.data import Origin
from chaincast.data.quantities import VALUE, is_due
from chaincast.models import ForecastDraws, Request
from chaincast.models.predictive.scorer import Draws
from chaincast.pipelines.study.fit.task import FitTask


@dataclass(frozen=True, eq=False)
class Simulation:
    origin: Origin
    request: Request
    draws: ForecastDraws

    @classmethod
    def of(cls, fit: FitTask) -> "Simulation":
        request = fit.request
        return cls(fit.origin, request, fit.model.kind.fit(fit.model.engine, fit.origin.values, request))

    def paths(self, quantity: str, horizon: int) -> np.ndarray | None:
        """Each path's figure, (chain, draw). None if it is not due, or rests on paths or levels that there are not."""
        if quantity == VALUE:
            return self._values[self.request.horizons.index(horizon)]
        if self.draws.paths is None or not is_due(quantity, self.origin.period + (horizon - 1)):
            return None
        row = len(self._levels) - len(self.draws.paths) + horizon - 1
        figures = self.origin.levels.figure(quantity, self._levels, row)
        return None if np.isnan(figures).any() else figures

    def mixture(self, horizon: int) -> Draws:
        """The normal components of the value at one horizon, (chain, draw)."""
        draws, index = self.draws, self.request.horizons.index(horizon)
        if draws.reweighted is None:
            return Draws(draws.means[index], draws.sds[index])
        return Draws(draws.means[index], draws.reweighted.sds[index], weights=draws.reweighted.weights[index])

    @cached_property
    def _values(self) -> np.ndarray:
        return self.draws.sample(self.request)

    @cached_property
    def _levels(self) -> np.ndarray:
        """(period, chain, draw): the last two years, which are all that a quantity rests on, and then the paths."""
        assert self.draws.paths is not None
        levels = self.origin.levels
        return levels.continued(levels.recent(2 * levels.per_year)[:, None, None], self.draws.paths)
