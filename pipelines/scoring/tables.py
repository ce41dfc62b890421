"""The scores of all chains pooled, and of each chain alone to show how much they would vary."""

from collections.abc import Callable, Sequence
from operator import itemgetter

import numpy as np
import pandas as pd

from chaincast.data.draws import Cases
from chaincast.errors import ChaincastError
from chaincast.models.predictive.scorer import Draws, Pair, score
from chaincast.pipelines.averages import across_chains
from chaincast.pipelines.scoring.advice import is_recommended
from chaincast.pipelines.scoring.samples import ALL, all_equal, mixture_draws, sample_draws
from chaincast.pipelines.scoring.settings import ScoreSettings

_PAIR = list(Pair._fields)

Scores = dict[Pair, np.ndarray]  # each with the targets on its last axis


def score_tables(cases: Cases, settings: ScoreSettings) -> dict[str, pd.DataFrame]:
    of_mixture = [pair for pair in settings.pairs if pair.approximation == "mixture"]
    of_sample = [pair for pair in settings.pairs if pair not in of_mixture]
    found = _by_chain(cases, mixture_draws, len(cases.means), of_mixture)
    found |= _by_chain(cases, sample_draws, len(cases.sample), of_sample)
    rows = pd.concat([_rows(cases, pair, found[pair]) for pair in settings.pairs], ignore_index=True)
    pooled, separate = rows[rows.chain == 0].drop(columns="chain"), rows[rows.chain > 0]

    chain_means = _means(separate, [*_PAIR, "chain"])
    summary = _means(pooled, _PAIR).merge(across_chains(chain_means, _PAIR, "mean").drop(columns="mean"))
    scores = pooled.merge(across_chains(separate, ["target", *_PAIR], "score").drop(columns="mean"))
    by_approximation_and_chain = np.lexsort((chain_means.chain, pd.factorize(chain_means.approximation)[0]))
    recommended = np.array([is_recommended(pair, cases, settings) for pair in settings.pairs])
    return {
        "scores": scores.assign(recommended=recommended.repeat(len(cases.targets))),
        "summary": summary.assign(recommended=recommended, targets=len(cases.targets)),
        "chain_means": chain_means.iloc[by_approximation_and_chain],
    }


def _by_chain(cases: Cases, draws_of: Callable[[Cases, slice], Draws], count: int, pairs: Sequence[Pair]) -> Scores:
    """The scores of all `count` chains pooled, in row 0, and those of each chain in the row of its number."""
    if not pairs:
        return {}
    pooled = draws_of(cases, ALL)
    if (equal := _unscorable(pooled, pairs)).any():
        raise ChaincastError(
            f"all draws of '{cases.targets[equal.argmax()]}' are equal. "
            "Only --approximation ecdf --rule crps can score that."
        )
    together = score(pooled, cases.outcomes, pairs)
    chains = (draws_of(cases, slice(chain, chain + 1)) for chain in range(count))
    alone = [_of_one_chain(draws, cases.outcomes, pairs) for draws in chains] if count > 1 else [together]
    return {pair: np.array([scores[pair] for scores in (together, *alone)]) for pair in pairs}


def _of_one_chain(draws: Draws, outcomes: np.ndarray, pairs: Sequence[Pair]) -> Scores:
    """One chain's scores; NaN where it has no weight, or too little spread, for a score that all together have."""
    scores = {pair: np.full(len(outcomes), np.nan) for pair in pairs}
    for needs_spread in (True, False):
        group = [pair for pair in pairs if _needs_spread(pair) == needs_spread]
        if (usable := ~_unscorable(draws, group)).any():
            chosen = draws if usable.all() else draws.each_array(itemgetter(usable))
            for pair, values in score(chosen, outcomes[usable], group).items():
                scores[pair][usable] = values
    return scores


def _needs_spread(pair: Pair) -> bool:
    return pair.approximation in ("kernel", "gaussian") or pair == ("ecdf", "dss")


def _unscorable(draws: Draws, pairs: Sequence[Pair]) -> np.ndarray:
    """For each target, whether its draws have no weight, or lack the spread that one of these scores needs."""
    values = draws.means if draws.sample is None else draws.sample
    assert values is not None
    weightless = np.zeros(len(values), bool) if draws.weights is None else np.isnan(draws.weights[:, 0])
    return weightless | all_equal(draws) if any(map(_needs_spread, pairs)) else weightless


def _rows(cases: Cases, pair: Pair, scores: np.ndarray) -> pd.DataFrame:
    """Scores by (chain, target) as a table with a row for each."""
    chains, targets = np.indices(scores.shape).reshape(2, -1)
    labels = {"target": cases.targets * len(scores), **pair._asdict(), "chain": chains}
    return pd.DataFrame(labels | {"score": scores.ravel(), "outcome": cases.outcomes[targets]})


def _means(scores: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean of each score over the targets. One missing score makes the mean missing."""
    return across_chains(scores, keys, "score")[[*keys, "mean"]]
