"""The joint law of the coming values. Given a draw of the parameters and of the future variances, it is normal."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np


class Reweighted(NamedTuple):
    """Other sds for the same means, of which more are large, and the importance weights that make up for that."""

    sds: np.ndarray
    weights: np.ndarray


class Condition(NamedTuple):
    """A figure that must equal `value`: its `mean`, (draw,), plus `loadings`, (shock, draw) times the shocks."""

    mean: np.ndarray
    loadings: np.ndarray
    value: np.ndarray | float


class PinnedShocks(NamedTuple):
    """What conditions say of the first shocks: along some orthonormal directions, those are no longer free.

    Attributes:
        directions: (condition, shock, draw).
        values: (condition, draw), of the shocks along each direction.
        sds: (condition, draw), of each condition's figure given those before it.
    """

    directions: np.ndarray
    values: np.ndarray
    sds: np.ndarray

    @classmethod
    def by(cls, conditions: Iterable[Condition]) -> "PinnedShocks":
        """Gram and Schmidt's method, for every draw at once. All conditions must load on the same shocks."""
        means, loadings, wanted = zip(*conditions, strict=True)
        directions, values = np.array(loadings), np.array([a - b for a, b in zip(wanted, means, strict=True)])
        sds = np.empty_like(values)
        for k, direction in enumerate(directions):
            overlaps = np.einsum("csd,sd->cd", directions[:k], direction)
            direction -= np.einsum("csd,cd->sd", directions[:k], overlaps)
            sds[k] = np.sqrt(np.einsum("sd,sd->d", direction, direction))
            length = np.where(sds[k] > 0, sds[k], np.inf)  # a figure that no free shock moves pins nothing
            direction /= length
            values[k] = (values[k] - np.einsum("cd,cd->d", values[:k], overlaps)) / length
        return cls(directions, values, sds)

    @property
    def log_density(self) -> np.ndarray:
        """Each draw's, of the conditions' values, up to a constant."""
        return -(np.log(self.sds) + self.values**2 / 2).sum(axis=0)

    def moved(self, shocks: np.ndarray) -> np.ndarray:
        """Standard normal shocks, (shock, draw), moved by the least that meets the conditions: a draw given those."""
        shortfall = self.values - np.einsum("csd,sd->cd", self.directions, shocks)
        return shocks + np.einsum("csd,cd->sd", self.directions, shortfall)


@dataclass(frozen=True, eq=False)
class PathLaw:
    """For each draw of one chain, a path is `mean` plus `loadings` times independent standard normal shocks.

    Attributes:
        mean: (step, draw).
        loadings: (step, shock, draw). Each step has a shock for each series of the model, which moves no earlier step.
        tail: For heavy-tailed errors, (step, draw): a factor on each step's own shock, and its importance weight.
        place: Which of a step's shocks is this series' own.
    """

    mean: np.ndarray
    loadings: np.ndarray
    tail: Reweighted | None = None
    place: int = 0

    @classmethod
    def correlated(cls, means: np.ndarray, sds: np.ndarray, correlation: np.ndarray) -> "PathLaw":
        """The law with these margins, (step, draw), and the same correlation of the steps in every draw."""
        return cls(means, sds[:, None] * np.linalg.cholesky(correlation)[:, :, None])

    @property
    def shocks_per_step(self) -> int:
        return self.loadings.shape[1] // len(self.mean)

    def first(self, steps: int) -> "PathLaw":
        """The law of so many steps, on their shocks alone."""
        return PathLaw(self.mean[:steps], self.loadings[:steps, : steps * self.shocks_per_step], place=self.place)

    def paths(self, shocks: np.ndarray) -> np.ndarray:
        """The values, (step, draw), that follow from these shocks, (shock, draw)."""
        return self.mean + np.einsum("ksd,sd->kd", self.loadings, shocks)

    def sd(self, step: int, first_shock: int = 0) -> np.ndarray:
        """The sd of a step, counted from 0, given the shocks before `first_shock`."""
        loadings = self.loadings[step, first_shock:]
        return np.sqrt(np.einsum("sd,sd->d", loadings, loadings))

    def reweighted(self, step: int, sd: np.ndarray) -> Reweighted | None:
        """That `sd` with the step's own shock drawn from the far tail more often; None under normal errors."""
        if self.tail is None:
            return None
        own = self.loadings[step, step * self.shocks_per_step + self.place] ** 2
        inherited = np.maximum(sd**2 - own, 0)
        return Reweighted(np.sqrt(inherited + own * self.tail.sds[step] ** 2), self.tail.weights[step])

    def given(self, pinned: PinnedShocks) -> "PathLaw":
        """The law under conditions. The steps whose shocks they touch no longer have a tail to reweight."""
        count, loadings, tail = pinned.directions.shape[1], self.loadings.copy(), self.tail
        overlaps = np.einsum("ksd,csd->kcd", loadings[:, :count], pinned.directions)
        loadings[:, :count] -= np.einsum("kcd,csd->ksd", overlaps, pinned.directions)
        if tail is not None:
            is_touched = np.arange(len(self.mean))[:, None] < count // self.shocks_per_step
            tail = Reweighted(np.where(is_touched, 1.0, tail.sds), np.where(is_touched, 1.0, tail.weights))
        return PathLaw(self.mean + np.einsum("kcd,cd->kd", overlaps, pinned.values), loadings, tail, self.place)

    def of_draws(self, draws: np.ndarray) -> "PathLaw":
        """The laws of the draws with these numbers."""
        tail = self.tail and Reweighted(self.tail.sds[:, draws], self.tail.weights[:, draws])
        return replace(self, mean=self.mean[:, draws], loadings=self.loadings[:, :, draws], tail=tail)
