"""A study's scores: each chain's under each approximation, and the ones by which forecasters are compared."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from chaincast.models.predictive.scorer import Pair
from chaincast.pipelines.averages import across_chains, whole_mean
from chaincast.pipelines.study.evaluate.listings import LABELS
from chaincast.pipelines.study.forecasts import CASE, ChainScores, Forecast

_FORECAST = [*LABELS, "origin", "target", "horizon"]
_CELL = ["horizon", "draws", "approximation", "rule"]


def main_scores(forecasts: Sequence[Forecast], quantity: str, rules: Sequence[str]) -> pd.DataFrame:
    """A row for each forecast with an outcome, each chain and each rule, by the mixture on whole chains.

    `steps` is the horizon that every test must allow for. Where the periods before an origin are not yet out, they are
    forecast too, and errors overlap as if the forecast looked so much further ahead.
    """
    values = [
        np.column_stack([each.scores(quantity, rule) for rule in rules] if each.has_outcome else [np.empty(0)])
        for each in forecasts
    ]
    delay = _usual_delay(forecasts)
    rows = [(each.forecaster.model, *each.key.case, each.horizon, each.horizon + delay) for each in forecasts]
    table = pd.DataFrame(rows, columns=["model", *CASE, "horizon", "steps"])
    table = table.loc[table.index.repeat([each.size for each in values])]
    return table.assign(
        chain=table.groupby(level=0).cumcount().to_numpy() // len(rules) + 1,
        rule=np.resize(rules, len(table)),
        score=np.concatenate([[], *values], axis=None),
    ).reset_index(drop=True)


def _usual_delay(forecasts: Sequence[Forecast]) -> int:
    """How many periods before its origin are usually not yet out for the earliest forecaster."""
    unpublished = defaultdict(list)
    for each in forecasts:
        unpublished[each.forecaster.model].append(each.origin.unpublished)
    return math.ceil(max(map(np.median, unpublished.values())))


def by_chain(forecasts: Sequence[Forecast]) -> dict[str, pd.DataFrame]:
    """`scores.csv` and its averages, which are about the forecasters that have chains."""
    scores = _every_score(forecasts)
    # The paper's time average: over origins, within each chain. A missing score makes its average missing.
    groups = scores.groupby([*LABELS, *_CELL, "chain"], sort=False).score
    chain_means = pd.DataFrame({"mean": whole_mean(groups), "origins": groups.size()}).reset_index()
    summary = across_chains(chain_means, [*LABELS, *_CELL, "origins"], "mean")
    summary = summary[[*LABELS, *_CELL, "mean", "sd_across_chains", "origins", "mc_error"]]
    return {"scores": scores, "chain_means": chain_means, "summary": summary}


def _every_score(forecasts: Sequence[Forecast]) -> pd.DataFrame:
    """A model's scores all have the same labels, so those are spelt out once for each model."""
    parts = []
    for forecaster, own in groupby(forecasts, key=lambda each: each.forecaster):
        if scored := [(each.key, each.horizon, each.chain_scores) for each in own if each.chain_scores]:
            rows = [
                (*forecaster.labels.values(), str(key.origin), str(key.target), horizon) for key, horizon, _ in scored
            ]
            labels = pd.DataFrame(rows, columns=_FORECAST).merge(_labels(scored[0][-1]), how="cross")
            parts.append(labels.assign(score=np.ravel([scores.values for *_, scores in scored])))
    if not parts:
        return pd.DataFrame(columns=[*_FORECAST, "chain", "draws", *Pair._fields, "score"]).astype({"score": float})
    return pd.concat(parts, ignore_index=True)


def _labels(scores: ChainScores) -> pd.DataFrame:
    """A row for each score, in the order of their values."""
    chains = range(1, len(scores.values) + 1)
    rows = [(chain, size, *pair) for chain in chains for size in scores.sizes for pair in scores.pairs]
    return pd.DataFrame(rows, columns=["chain", "draws", *Pair._fields])
