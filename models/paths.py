"""The joint law of the coming values. Given a draw of the parameters and of the future variances, it is normal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Reweighted(NamedTuple):
    """Other sds for the same means, of which more are large, and the importance weights that make up for that."""

    sds: np.ndarray
    weights: np.ndarray


class Condition(NamedTuple):
    """That a figure has this `value`. It is `mean`, (draw,), plus `loadings`, (shock, draw), times the first shocks."""

    mean: np.ndarray
    loadings: np.ndarray
    value: np.ndarray | float


@dataclass(frozen=True, eq=False)
class PathLaw:
    """For each draw of one chain, a path is `mean` plus `loadings` times independent standard normal shocks.

    Attributes:
        mean: (step, draw).
        loadings: (step, shock, draw). Each step has one shock of its own, which moves no earlier step.
        tail: For heavy-tailed errors, (step, draw): a factor on each step's own shock, and its importance weight.
    """

    mean: np.ndarray
    loadings: np.ndarray
    tail: Reweighted | None = None

    @classmethod
    def correlated(cls, means: np.ndarray, sds: np.ndarray, correlation: np.ndarray) -> "PathLaw":
        """The law with these margins, (step, draw), and the same correlation of the steps in every draw."""
        return cls(means, sds[:, None] * np.linalg.cholesky(correlation)[:, :, None])

    def paths(self, shocks: np.ndarray) -> np.ndarray:
        """From shocks, (shock, draw), to values, (step, draw)."""
        return self.mean + np.einsum("ksd,sd->kd", self.loadings, shocks)

    def sd(self, step: int, first_shock: int = 0) -> np.ndarray:
        """The sd of a step, counted from 0, given the shocks before `first_shock`."""
        loadings = self.loadings[step, first_shock:]
        return np.sqrt(np.einsum("sd,sd->d", loadings, loadings))

    def reweighted(self, step: int, sd: np.ndarray) -> Reweighted | None:
        """That `sd` with the step's own shock drawn from the far tail more often; None under normal errors."""
        if self.tail is None:
            return None
        own = self.loadings[step, step] ** 2
        inherited = np.maximum(sd**2 - own, 0)
        return Reweighted(np.sqrt(inherited + own * self.tail.sds[step] ** 2), self.tail.weights[step])

    def given(self, conditions: Sequence[Condition]) -> tuple["PathLaw", np.ndarray]:
        """The law given all these conditions, and each draw's log density of their values, up to a constant."""
        count, draws = max((len(each.loadings) for each in conditions), default=0), self.mean.shape[1]
        shocks = PathLaw(np.zeros((count, draws)), np.repeat(np.eye(count)[:, :, None], draws, axis=2))
        log_density = np.zeros(draws)
        for mean, loadings, value in conditions:
            figure = PathLaw(mean[None], loadings[None])._under(shocks)
            variance, surprise = figure.sd(0) ** 2, value - figure.mean[0]
            gain = np.einsum("ksd,sd->kd", shocks.loadings, figure.loadings[0]) / variance
            shocks = PathLaw(shocks.mean + gain * surprise, shocks.loadings - gain[:, None] * figure.loadings)
            log_density -= 0.5 * (np.log(variance) + surprise**2 / variance)
        return self._under(shocks), log_density

    def of_draws(self, draws: np.ndarray) -> "PathLaw":
        """The laws of the draws with these numbers."""
        tail = self.tail and Reweighted(self.tail.sds[:, draws], self.tail.weights[:, draws])
        return PathLaw(self.mean[:, draws], self.loadings[:, :, draws], tail)

    def _under(self, shocks: "PathLaw") -> "PathLaw":
        """The law if the first shocks follow another law than the standard normal."""
        first, rest = self.loadings[:, : len(shocks.mean)], self.loadings[:, len(shocks.mean) :]
        mean = self.mean + np.einsum("ksd,sd->kd", first, shocks.mean)
        loadings = np.concatenate([np.einsum("ksd,sjd->kjd", first, shocks.loadings), rest], axis=1)
        return PathLaw(mean, loadings, self.tail)
