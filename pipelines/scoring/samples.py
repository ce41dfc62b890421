"""The cases as the scorer takes them, pooled or chain by chain, and what their draws are like."""

from collections.abc import Sequence

import numpy as np

from chaincast.data.draws import Cases
from chaincast.data.reading import listing
from chaincast.models.predictive.scorer import Draws

ALL = slice(None)

# Whole numbers are counts if two draws coincide with this chance. Beyond an sd of about 28 they do not, and a kernel
# spans enough of them to give their probabilities.
_COINCIDING = 0.01
# Other draws have an atom if one value has this share, which the rejections of a Metropolis sampler do not reach.
_ATOM = 0.2
_FEWEST_REPEATS = 3  # a tie or two among a handful of draws shows nothing


def sample_draws(cases: Cases, chains: slice = ALL) -> Draws:
    return Draws(sample=_side_by_side(cases.sample[chains]), weights=_weights(cases.sample_weights[chains]))


def mixture_draws(cases: Cases, chains: slice = ALL) -> Draws:
    means, sds = _side_by_side(cases.means[chains]), _side_by_side(cases.sds[chains])
    return Draws(means, sds, weights=_weights(cases.mixture_weights[chains]))


def _weights(logarithms: Sequence[np.ndarray]) -> np.ndarray | None:
    """The draws' weights, with 1 for each target's heaviest so that none overflows; NaN where none has any."""
    if not logarithms:
        return None
    logs = _side_by_side(logarithms)
    with np.errstate(invalid="ignore"):
        return np.exp(logs - logs.max(axis=1, keepdims=True))


def effective_draws(cases: Cases) -> float | None:
    """Kish's effective number of draws, of the target that has the fewest; None if they are not weighted."""
    shares = _weights(cases.mixture_weights or cases.sample_weights) if cases.is_weighted else None
    return None if shares is None else float((shares.sum(axis=1) ** 2 / np.square(shares).sum(axis=1)).min())


def all_equal(draws: Draws) -> np.ndarray:
    """For each target, whether its sample has no spread."""
    assert draws.sample is not None
    counted = True if draws.weights is None else draws.weights > 0
    lowest = draws.sample.min(axis=1, where=counted, initial=np.inf)
    return lowest == draws.sample.max(axis=1, where=counted, initial=-np.inf)


def targets_with_atoms(cases: Cases) -> tuple[str, ...]:
    """The targets whose draws are counts, or pile up on one value as rainfall does on zero."""
    draws = sample_draws(cases)
    assert draws.sample is not None
    rows = draws.sample if draws.weights is None else map(np.extract, draws.weights > 0, draws.sample)
    return tuple(target for target, row in zip(cases.targets, rows, strict=True) if _has_atoms(row))


def no_density(atoms: Sequence[str]) -> str:
    return (
        f"the draws of {listing(atoms)} are counts or pile up on single values, so they have no density, and "
        "smoothing would make one up."
    )


def _has_atoms(draws: np.ndarray) -> bool:
    values, counts = np.unique(draws, return_counts=True)
    size = len(draws)
    if size - len(values) < _FEWEST_REPEATS:
        return False
    if (values % 1).any():
        return bool(counts.max() > max(_ATOM * size, _FEWEST_REPEATS))
    return bool(counts @ (counts - 1) > _COINCIDING * size * (size - 1))


def _side_by_side(chains: Sequence[np.ndarray]) -> np.ndarray:
    return chains[0] if len(chains) == 1 else np.hstack(chains)
