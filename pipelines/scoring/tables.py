"""The scores of all chains pooled, and of each chain alone to show how much they would vary."""

from collections.abc import Callable, Sequence
from dataclasses import fields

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

Scores = dict[Pair, np.ndarray]  # each with a value for each target


def score_tables(cases: Cases, settings: ScoreSettings) -> dict[str, pd.DataFrame]:
    of_mixture = [pair for pair in settings.pairs if pair.approximation == "mixture"]
    of_sample = [pair for pair in settings.pairs if pair not in of_mixture]
    by_chain = _by_chain(cases, mixture_draws, len(cases.means), of_mixture)
    by_chain |= _by_chain(cases, sample_draws, len(cases.sample), of_sample)
    pooled = {pair: by_chain[pair][0] for pair in settings.pairs}
    alone = {pair: by_chain[pair][1:] or by_chain[pair] for pair in settings.pairs}

    scores = pd.concat([_rows(cases, pair, values) for pair, values in pooled.items()], ignore_index=True)
    separate = pd.concat(
        _rows(cases, pair, np.concatenate(chains)).assign(
            chain=np.arange(1, len(chains) + 1).repeat(len(cases.targets))
        )
        for pair, chains in alone.items()
    )
    chain_means = _means(separate, [*_PAIR, "chain"])
    summary = _means(scores, _PAIR)
    summary = summary.merge(across_chains(chain_means, _PAIR, "mean").drop(columns="mean"))
    scores = scores.merge(across_chains(separate, ["target", *_PAIR], "score").drop(columns="mean"))
    recommended = np.array([is_recommended(pair, cases, settings) for pair in settings.pairs])
    return {
        "scores": scores.assign(recommended=recommended.repeat(len(cases.targets))),
        "summary": summary.assign(recommended=recommended, targets=len(cases.targets)),
        "chain_means": _by_approximation_and_chain(chain_means),
    }


def _by_chain(
    cases: Cases, draws_of: Callable[[Cases, slice], Draws], count: int, pairs: Sequence[Pair]
) -> dict[Pair, list[np.ndarray]]:
    """The scores of all chains pooled and then, if there are several, those of each."""
    if not pairs:
        return {}
    pooled = draws_of(cases, ALL)
    if (equal := _unscorable(pooled, pairs)).any():
        raise ChaincastError(
            f"all draws of '{cases.targets[equal.argmax()]}' are equal. "
            "Only --approximation ecdf --rule crps can score that."
        )
    found = [score(pooled, cases.outcomes, pairs)]
    for chain in range(count if count > 1 else 0):
        found.append(_of_one_chain(draws_of(cases, slice(chain, chain + 1)), cases.outcomes, pairs))
    return {pair: [scores[pair] for scores in found] for pair in pairs}


def _of_one_chain(draws: Draws, outcomes: np.ndarray, pairs: Sequence[Pair]) -> Scores:
    """One chain's scores; NaN where it has no weight, or too little spread, for a score that all together have."""
    scores = {}
    for group in ([pair for pair in pairs if _needs_spread(pair) == needs] for needs in (True, False)):
        usable = ~_unscorable(draws, group)
        found = (
            score(draws if usable.all() else _of_targets(draws, usable), outcomes[usable], group)
            if usable.any()
            else {}
        )
        for pair in group:
            scores[pair] = np.full(len(outcomes), np.nan)
            scores[pair][usable] = found.get(pair, np.nan)
    return scores


def _needs_spread(pair: Pair) -> bool:
    return pair.approximation in ("kernel", "gaussian") or pair == ("ecdf", "dss")


def _unscorable(draws: Draws, pairs: Sequence[Pair]) -> np.ndarray:
    values = draws.means if draws.sample is None else draws.sample
    assert values is not None
    weightless = np.zeros(len(values), bool) if draws.weights is None else np.isnan(draws.weights[:, 0])
    return weightless | all_equal(draws) if any(map(_needs_spread, pairs)) else weightless


def _of_targets(draws: Draws, chosen: np.ndarray) -> Draws:
    arrays = {field.name: getattr(draws, field.name) for field in fields(draws)}
    return Draws(**{name: array[chosen] for name, array in arrays.items() if array is not None})


def _rows(cases: Cases, pair: Pair, scores: np.ndarray) -> pd.DataFrame:
    """The rows of the table of scores: one for each target and score."""
    times = len(scores) // len(cases.targets)
    labels = {"target": cases.targets * times, **pair._asdict()}
    return pd.DataFrame(labels | {"score": scores, "outcome": np.tile(cases.outcomes, times)})


def _means(scores: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The mean of each score over the targets. One missing score makes the mean missing."""
    return across_chains(scores, keys, "score")[[*keys, "mean"]]


def _by_approximation_and_chain(chain_means: pd.DataFrame) -> pd.DataFrame:
    order = np.lexsort((chain_means.chain, pd.factorize(chain_means.approximation)[0]))
    return chain_means.iloc[order]
