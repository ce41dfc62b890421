"""The one scorer: draws and outcomes in, and a score for each approximation and rule out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from chaincast.models.predictive.approximations import FROM_SAMPLE, defined
from chaincast.models.predictive.distribution import Distribution
from chaincast.models.predictive.mixture import Mixture
from chaincast.models.predictive.rules import score_by
from chaincast.models.predictive.samples import Empirical
from chaincast.models.predictive.transformed import TransformedMixture, TransformedNormals


class Pair(NamedTuple):
    """The label of a score."""

    approximation: str
    rule: str


@dataclass(frozen=True)
class Draws:
    """A batch of forecasts, with the draws on the last axis of each array.

    The mixture needs the conditional `means` and `sds`, and the other approximations a `sample` of the predictand.
    Without `weights`, all draws count alike. For a figure that is not normal given a draw, the means and sds are
    the stand-ins of its `exact` components.
    """

    means: np.ndarray | None = None
    sds: np.ndarray | None = None
    sample: np.ndarray | None = None
    weights: np.ndarray | None = None
    exact: TransformedNormals | None = None

    def approximation(self, name: str) -> Distribution:
        if name == "mixture":
            return self.mixture()
        return self._empirical if name == "ecdf" else FROM_SAMPLE[name](self._empirical)

    def mixture(self) -> Mixture:
        assert self.means is not None and self.sds is not None
        if self.exact:
            return TransformedMixture(self.means, self.sds, self.weights, self.exact)
        return Mixture(self.means, self.sds, self.weights)

    def first(self, size: int) -> "Draws":
        return self.each_array(lambda array: array[..., :size])

    def each_array(self, change: Callable[[np.ndarray], np.ndarray]) -> "Draws":
        """The draws with the same change made to each of their arrays, such as a selection."""
        arrays = self.means, self.sds, self.sample, self.weights
        means, sds, sample, weights = (None if array is None else change(array) for array in arrays)
        return Draws(means, sds, sample, weights, self.exact and self.exact.each_array(change))

    @cached_property
    def _empirical(self) -> Empirical:
        """The sample's empirical CDF, sorted once for the three approximations that use it."""
        assert self.sample is not None
        return Empirical(self.sample, self.weights)


def pairs(approximations: Iterable[str], rules: Sequence[str]) -> list[Pair]:
    """The pairs that have a score, in the order of every table."""
    return [Pair(name, rule) for name in approximations for rule in rules if defined(name, rule)]


def score(draws: Draws, outcomes: ArrayLike, wanted: Sequence[Pair]) -> dict[Pair, np.ndarray]:
    """Each score has the shape of the batch, against which the outcomes broadcast."""
    names = dict.fromkeys(pair.approximation for pair in wanted)
    forecasts = {name: draws.approximation(name) for name in names}
    return {pair: score_by(pair.rule, forecasts[pair.approximation], outcomes) for pair in wanted}
