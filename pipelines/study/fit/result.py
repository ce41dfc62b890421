"""What is kept of a unit once its draws are dropped. It is stored as JSON, and every table is made from it."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from chaincast.models import ForecastDraws
from chaincast.models.predictive import APPROXIMATIONS, Mixture
from chaincast.models.predictive.curves import Tabulated
from chaincast.models.predictive.scorer import Draws, Pair, pairs, score
from chaincast.models.predictive.summaries import ForecastSummary
from chaincast.pipelines.study.evaluate.implied import stored
from chaincast.pipelines.study.fit.diagnostics import diagnose
from chaincast.pipelines.study.fit.task import FitTask
from chaincast.pipelines.study.predictions import describe
from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask

_FIFTH_PERCENTILE = -1.645  # of a standard normal


@dataclass(frozen=True)
class ScoreCube:
    """One target's scores, (chain, size, pair), with the labels of the last two axes."""

    sizes: list[int]
    pairs: list[Pair]
    values: list[Any]

    def labels(self) -> pd.DataFrame:
        """A row for each score, in the order of `values`."""
        chains, pairs = range(1, len(self.values) + 1), range(len(self.pairs))
        labels = pd.MultiIndex.from_product([chains, self.sizes, pairs], names=["chain", "draws", "pair"])
        names = pd.DataFrame(self.pairs, columns=list(Pair._fields))
        return labels.to_frame(index=False).join(names, on="pair").drop(columns="pair")


@dataclass(frozen=True)
class FitResult:
    """The first three have an item for each horizon.

    Attributes:
        forecasts: Columns of `forecasts.csv`, about the mixture pooled over chains.
        scores: The fields of a `ScoreCube`, or None without an outcome.
        curves: That mixture's CDF, and its log density at the outcome, for pools.
        diagnostics: By parameter.
        joint: Whether the predictive draws are paths.
        implied: Quantiles of the published figures that those paths imply.
    """

    forecasts: list[dict[str, float]]
    scores: list[dict[str, Any] | None]
    curves: list[dict[str, Any]]
    diagnostics: list[dict[str, Any]]
    regime: dict[str, Any] | None = None
    effects: dict[str, float] = field(default_factory=dict)
    joint: bool = True
    implied: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def of(cls, unit: FitTask, draws: ForecastDraws, sample: np.ndarray) -> "FitResult":
        forecasts, scores, curves = [], [], []
        for index, target in enumerate(unit.origin.targets):
            mixture = _mixture(draws, index)
            row, digest = _describe(mixture, target.outcome, unit)
            forecasts.append(row)
            curves.append(_curve(digest))
            scored = isinstance(unit.task, StudyTask) and not math.isnan(target.outcome)
            scores.append(vars(_score(mixture, sample[index], target.outcome, unit)) if scored else None)
        regime = asdict(draws.regime()) if draws.regime and isinstance(unit.task, ForecastTask) else None
        return cls(
            forecasts=forecasts,
            scores=scores,
            curves=curves,
            diagnostics=diagnose(draws) if unit.model.kind.bayesian else [],
            regime=regime and regime | {"probability": regime["probability"].tolist()},
            effects=dict(draws.effects),
            joint=draws.paths is not None,
            implied=stored(unit.levels, draws.paths) if unit.levels and draws.paths is not None else [],
        )

    def digest(self, index: int, outcome: float) -> ForecastSummary:
        kept = self.curves[index]
        curve = Tabulated(np.array(kept["edges"]), np.array(kept["values"]))
        quantiles = np.array(kept["quantiles"])
        return ForecastSummary(curve, quantiles, kept["mean"], kept["variance"], outcome, kept["log_density"])


def _curve(digest: ForecastSummary) -> dict[str, Any]:
    assert isinstance(digest.curve, Tabulated)
    return {
        "edges": digest.curve.edges.tolist(),
        "values": digest.curve.values.tolist(),
        "quantiles": digest.quantiles.tolist(),
        "mean": digest.mean,
        "variance": digest.variance,
        "log_density": digest.log_density,
    }


def _mixture(draws: ForecastDraws, index: int) -> Draws:
    """The components at one horizon, (chain, draw)."""
    if draws.reweighted is None:
        return Draws(draws.means[index], draws.sds[index])
    return Draws(draws.means[index], draws.reweighted.sds[index], weights=draws.reweighted.weights[index])


def _describe(mixture: Draws, outcome: float, unit: FitTask) -> tuple[dict[str, float], ForecastSummary]:
    assert mixture.means is not None and mixture.sds is not None
    weights = None if mixture.weights is None else mixture.weights.ravel()
    pooled, by_chain = Mixture(mixture.means.ravel(), mixture.sds.ravel(), weights), mixture.approximation("mixture")
    digest = ForecastSummary.of_mixture(pooled, outcome)
    # Of all the figures in the row, the outer quantiles are the least certain.
    outer = by_chain.mean + _FIFTH_PERCENTILE * np.sqrt(by_chain.variance)
    mc_error = float(outer.std(ddof=1) / np.sqrt(len(outer))) if len(outer) > 1 else math.nan
    return describe(digest, unit.task, lambda x: float(pooled.cdf(x)), mc_error), digest


def _score(mixture: Draws, sample: np.ndarray, outcome: float, unit: FitTask) -> ScoreCube:
    """Each chain's first m draws, under each pair."""
    assert isinstance(unit.task, StudyTask)
    wanted = pairs(APPROXIMATIONS, unit.task.rules)
    of_mixture = [pair for pair in wanted if pair.approximation == "mixture"]
    of_sample = [pair for pair in wanted if pair not in of_mixture]
    values = np.empty((len(sample), len(unit.sizes), len(wanted)))
    for place, size in enumerate(unit.sizes):
        scores = score(_first(mixture, size), outcome, of_mixture)
        scores |= score(Draws(sample=sample[:, :size]), outcome, of_sample)
        values[:, place] = np.column_stack([scores[pair] for pair in wanted])
    return ScoreCube(list(unit.sizes), wanted, values.tolist())


def _first(draws: Draws, size: int) -> Draws:
    means, sds, weights = (None if each is None else each[:, :size] for each in (draws.means, draws.sds, draws.weights))
    return Draws(means, sds, weights=weights)
