"""Put sources side by side as chains, and pair the draws of one quantity with those of another."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.draws.block import Block, Weights
from chaincast.data.draws.labels import Labels, match
from chaincast.data.reading import listing
from chaincast.errors import ChaincastError

Chains = tuple[np.ndarray, ...]
# What a block is for, as messages call it.
SAMPLE, MEANS, SDS, WEIGHTS = "the draws", "--means", "--sds", "the weights"


def with_targets(block: Block, targets: Labels, role: str, date_order: str | None) -> Block:
    """The block's rows in the order of `targets`. A scalar, such as a common sd, serves them all."""
    places: list[int | None]
    if block.targets == targets:
        return block
    if block.scalar and role != SAMPLE:
        places = [0] * len(targets)
    else:
        places = match(targets, block.targets, any_variable=True, date_order=date_order).places
    if None in places or len(set(places)) != len(block.targets):
        raise ChaincastError(f"{role} have the targets {listing(block.targets.names)}, not {listing(targets.names)}.")

    def taken(array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, (len(targets), array.shape[1])) if block.scalar else array[np.array(places)]

    present = None if block.present is None else taken(block.present)
    return replace(block, targets=targets, values=taken(block.values), present=present)


def with_draws(block: Block, like: Block, role: str, like_role: str, *, flat: bool = False) -> Block:
    """The block's draws in the order of another's: by label if both have those, and else by position in each chain.

    A constant serves every draw. Under `flat`, so does one run of as many values as all chains have together.
    """
    count = like.values.shape[1]
    numbered = replace(block, chains=like.chains, draws=like.draws, rows=like.rows)
    if block.values.shape[1] == 1 and block.present is None:
        values = np.broadcast_to(block.values, (len(block.values), count))
        return replace(numbered, values=values, present=like.present)
    sizes, like_sizes = (np.bincount(each.chains).tolist() for each in (block, like))
    if flat and sizes == [count] != like_sizes and (block.draws is None or like.draws is None):
        return numbered
    if sizes != like_sizes:
        counts = f"by chain, there are {like_sizes} values in {like_role} and {sizes} in {role}."
        cure = " For one value for each target, name the targets." if sizes == [len(like.targets)] else ""
        raise ChaincastError(f"the shapes do not match: {counts}{cure}")
    own, other = _ids(block, like), _ids(like, block)
    if own.equals(other):
        return numbered
    places = own.get_indexer(other) if own.is_unique and other.is_unique else np.array([-1])
    if (places < 0).any():
        raise ChaincastError(f"the draws of {role} are numbered differently from those of {like_role}.")
    present = None if block.present is None else block.present[:, places]
    weights = block.weights and block.weights._replace(block=with_draws(block.weights.block, like, WEIGHTS, like_role))
    return replace(numbered, values=block.values[:, places], present=present, weights=weights)


def checked(block: Block, role: str) -> Block:
    """The block, once its draws are found finite, its sds positive and its weights not negative."""
    if not block.values.size:
        raise ChaincastError("there are no draws.")
    if role == SDS:
        _require(np.isfinite(block.values) & (block.values > 0), block, role, "positive")
    else:
        _require(np.isfinite(block.values), block, role, "finite")
    if block.weights is not None:
        weights = block.weights.block
        if block.weights.logarithmic:
            _require(weights.values < np.inf, weights, "log weights", "numbers or -inf")
        else:
            _require(np.isfinite(weights.values) & (weights.values >= 0), weights, "weights", "zero or positive")
    return block


def side_by_side(blocks: Sequence[Block]) -> Block:
    """Blocks with the same targets, each adding its chains. Weights must have been paired with their draws."""
    if len(blocks) == 1:
        return blocks[0]
    starts = np.cumsum([0, *(block.chains.max() + 1 for block in blocks)])
    draws = [block.draws for block in blocks if block.draws is not None]
    present = [np.ones(block.values.shape, bool) if block.present is None else block.present for block in blocks]
    return replace(
        blocks[0],
        values=np.hstack([block.values for block in blocks]),
        chains=np.concatenate([block.chains + start for block, start in zip(blocks, starts, strict=False)]),
        draws=np.concatenate(draws) if len(draws) == len(blocks) else None,
        rows=None,
        present=None if all(block.present is None for block in blocks) else np.hstack(present),
        weights=_joint_weights(blocks),
        scalar=all(block.scalar for block in blocks),
        source=f"{blocks[0].source} and {len(blocks) - 1} more",
        notices=tuple(notice for block in blocks for notice in block.notices),
    )


def by_chain(values: np.ndarray, chains: np.ndarray) -> Chains:
    """One (target, draw) array for each chain."""
    if (np.diff(chains) < 0).any():
        values = values[:, np.argsort(chains, kind="stable")]
    return tuple(np.split(values, np.bincount(chains).cumsum()[:-1], axis=1))


def _ids(block: Block, other: Block) -> pd.MultiIndex:
    """The chain and draw of each of a block's draws, by the best labels that it shares with the other block."""
    if block.draws is not None and other.draws is not None:
        from_one = block.draws.dtype.kind in "iuf" and block.draws.min() == 1  # as in R and Stan, but not Python
        labels = block.draws - 1 if from_one else block.draws
    elif block.rows is not None and other.rows is not None and _same_distinct(block.rows, other.rows):
        labels = block.rows
    else:
        labels = pd.Series(block.chains).groupby(block.chains).cumcount().to_numpy()
    return pd.MultiIndex.from_arrays([block.chains, labels])


def _same_distinct(labels: np.ndarray, others: np.ndarray) -> bool:
    return len(set(labels)) == len(labels) and set(labels) == set(others)


def _require(valid: np.ndarray, block: Block, role: str, quality: str) -> None:
    if valid.all():
        return
    target, place = np.argwhere(~valid)[0]
    chain = block.chains[place]
    where = f"in chain {chain + 1}, " if block.chains.any() else ""
    draw, value = (block.chains[: place + 1] == chain).sum(), block.values[target, place]
    spelt = "NaN or masked" if np.isnan(value) else f"{value:g}"
    raise ChaincastError(
        f"{where}draw {draw} of '{block.targets.names[target]}' is {spelt}, and {role} must be {quality}."
    )


def _joint_weights(blocks: Sequence[Block]) -> Weights | None:
    weights = [block.weights for block in blocks if block.weights is not None]
    if not weights:
        return None
    if len(weights) < len(blocks) or len({each.logarithmic for each in weights}) > 1:
        raise ChaincastError("the chains do not all have the same kind of weights. Give each, or --weights none.")
    return weights[0]._replace(block=side_by_side([each.block for each in weights]))
