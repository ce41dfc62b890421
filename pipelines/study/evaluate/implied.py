"""A forecast as banks publish it: `implied.csv`, and the same quantities in the past."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from chaincast.data.quantities import Levels
from chaincast.models.predictive.summaries import LEVELS
from chaincast.pipelines.study.plan.pools import Pool
from chaincast.pipelines.study.predictions import QUANTILES

# Quantiles are stored at these levels, which include those of the table, so that a pool can be made from them.
_STORED_LEVELS = np.arange(1, 400) / 400

Stored = list[dict[str, Any]]


def stored(levels: Levels, paths: np.ndarray) -> Stored:
    """From the paths, (step, chain, draw). Sorting first is quicker than selecting so many quantiles."""
    places = _STORED_LEVELS * (paths[0].size - 1)
    return [
        {
            "quantity": figure.quantity,
            "period": figure.period,
            "quantiles": np.interp(places, np.arange(figure.values.size), np.sort(figure.values)).tolist(),
        }
        for figure in levels.implied_by(paths.reshape(len(paths), -1))
    ]


def table(series: str, by_model: Mapping[str, Stored], pools: Sequence[Pool]) -> pd.DataFrame:
    """A pool has rows only if all its members have paths, which a rival has not."""
    members = {model: [figures] for model, figures in by_model.items()}
    for pool in pools:
        if all(by_model.get(member) for member in pool.members):
            members[pool.label] = [by_model[member] for member in pool.members]
    rows = []
    for model, of_members in members.items():
        for figures in zip(*of_members, strict=True):
            quantiles = _pooled([figure["quantiles"] for figure in figures])
            rows.append((series, model, figures[0]["quantity"], figures[0]["period"], *quantiles))
    return pd.DataFrame(rows, columns=["series", "model", "quantity", "period", *QUANTILES])


def history(series: str, levels: Levels) -> pd.DataFrame:
    rows = [(series, figure.quantity, figure.period, figure.values.item()) for figure in levels.past()]
    return pd.DataFrame(rows, columns=["series", "quantity", "period", "value"])


def _pooled(members: Sequence[list[float]]) -> np.ndarray:
    """The quantiles of the average of some CDFs, each a line from one stored quantile to the next."""
    points = np.unique(members)
    cdf = np.mean([np.interp(points, quantiles, _STORED_LEVELS) for quantiles in members], axis=0)
    return np.interp(LEVELS, cdf, points)
