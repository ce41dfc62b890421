"""R-hat and the effective sample sizes of Vehtari and others (2021), for all of a fit's parameters at once.

The tests hold them to ArviZ's, which takes longer to import than a quick forecast does to fit.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from chaincast.models import ForecastDraws

# Diagnosing all draws would take longer than making them. Evenly spaced ones still span each whole chain, so R-hat
# sees chains that disagree; the effective sizes are those of the thinned draws, and so are lower bounds.
BUDGET = 2_000
_LEAST_PER_CHAIN = 100
_LEAST_TO_SPLIT = 4
_TAILS = 0.05, 0.95


@dataclass(frozen=True)
class Diagnostics:
    """How well the chains of one parameter have mixed: the columns of `diagnostics.csv`."""

    parameter: str
    rhat: float
    ess_bulk: float
    ess_tail: float
    divergences: int
    draws_used: int


def diagnose(draws: ForecastDraws) -> list[Diagnostics]:
    chains, length = draws.means.shape[1:]
    kept = min(length, max(BUDGET // chains, _LEAST_PER_CHAIN))
    spaced = np.arange(kept) * length // kept
    divergences = 0 if draws.diverging is None else int(draws.diverging.sum())
    values = np.array([each[:, spaced] for each in draws.parameters.values()], float).reshape(-1, chains, kept)
    return [
        Diagnostics(name, rhat, bulk, tail, divergences, chains * kept)
        for name, (rhat, bulk, tail) in zip(draws.parameters, statistics(values).tolist(), strict=True)
    ]


def statistics(values: np.ndarray) -> np.ndarray:
    """Each parameter's R-hat and its bulk and tail effective sample sizes, from (parameter, chain, draw).

    All three are NaN for a parameter with a missing draw, or with too few draws; and R-hat is NaN for one chain.
    """
    found, usable = np.full((len(values), 3), np.nan), ~np.isnan(values).any(axis=(1, 2))
    if values.shape[2] < _LEAST_TO_SPLIT or not usable.any():
        return found
    half, values = values.shape[2] // 2, values[usable]
    halves = np.concatenate([values[..., :half], values[..., -half:]], axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):  # a parameter may be constant
        bulk = _normal_scores(halves)
        if values.shape[1] > 1:
            folded = _normal_scores(np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
            found[usable, 0] = np.fmax(_rhat(bulk), _rhat(folded))
        found[usable, 1] = _effective_size(bulk)
        below = halves <= np.quantile(values, _TAILS, axis=(1, 2), keepdims=True)
        found[usable, 2] = _effective_size(below.astype(float)).min(axis=0)
    return found


def _normal_scores(values: np.ndarray) -> np.ndarray:
    """Each parameter's draws, replaced by the normal quantiles of their ranks. Ties share their mean rank."""
    scores = np.empty((len(values), values[0].size))
    for row, draws in zip(scores, values.reshape(scores.shape), strict=True):
        order = draws.argsort()
        ordered = draws[order]
        edges = np.flatnonzero(np.concatenate([[True], ordered[1:] != ordered[:-1], [True]]))  # of runs of equal draws
        row[order] = _scores_by_half_rank(len(draws))[edges[:-1] + edges[1:] - 1].repeat(np.diff(edges))
    return scores.reshape(values.shape)


@lru_cache(maxsize=8)
def _scores_by_half_rank(size: int) -> np.ndarray:
    """Blom's normal scores of the ranks 1, 1.5, 2 … `size`."""
    return special.ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))


def _variances(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The variance within chains and the estimate that adds that between them, from (..., chain, draw)."""
    length, within = values.shape[-1], values.var(axis=-1, ddof=1).mean(axis=-1)
    return within, within * (length - 1) / length + values.mean(axis=-1).var(axis=-1, ddof=1)


def _rhat(values: np.ndarray) -> np.ndarray:
    within, whole = _variances(values)
    return np.sqrt(whole / within)


def _effective_size(values: np.ndarray) -> np.ndarray:
    """The effective size of (..., chain, draw), by Geyer's (1992) sum of falling, positive pairs of correlations."""
    (chains, length), (within, whole) = values.shape[-2:], _variances(values)
    padded = 1 << (2 * length - 1).bit_length()
    waves = np.fft.rfft(values - values.mean(axis=-1, keepdims=True), padded)
    covariances = np.fft.irfft((waves.real**2 + waves.imag**2).mean(axis=-2), padded) / length
    correlations = 1 - (within[..., None] - covariances[..., : max(length - 1, 2) // 2 * 2]) / whole[..., None]
    correlations[..., 0] = 1
    even, pairs = correlations[..., 0::2], correlations[..., 0::2] + correlations[..., 1::2]
    falling = np.minimum.accumulate(pairs[..., :-1], axis=-1)
    end = (falling > 0).sum(axis=-1, keepdims=True)
    # The even term that follows the sum counts once, unless both it and its pair are negative.
    following = np.take_along_axis(np.where(pairs < 0, even.clip(min=0), even), end, axis=-1)[..., 0]
    time = 2 * falling.clip(min=0).sum(axis=-1) - 1 + following
    size = chains * length
    return np.where(whole > 0, size / np.maximum(time, 1 / np.log10(size)), size)
