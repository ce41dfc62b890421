"""Which axis of a plain array holds the chains, the draws and the targets."""

import math
from collections.abc import Sequence

import numpy as np

from chaincast.data.draws.choices import CHAIN, DRAW, TARGET
from chaincast.errors import ChaincastError

Roles = tuple[str, ...]

_MOST_CHAINS = 128  # few samplers run more, and few runs keep fewer draws
# Chains whose means lie this much further apart than the targets', and by this share of an sd, are targets.
_APART, _SHARE_OF_SD = 10, 0.1


def roles(array: np.ndarray, targets: int, order: Roles) -> tuple[Roles, tuple[str, ...]]:
    """The role of each axis, from the user or from the number of targets; and a notice if that is in doubt."""
    shape = array.shape
    if len(order) == array.ndim:
        return order, ()
    if array.ndim == 1:
        return (DRAW,), ()
    if array.ndim == 2 and targets in shape:
        if shape[0] == shape[1] != 1:
            raise _open(shape, "which axis holds the targets", "draw,target")
        return ((DRAW, TARGET) if shape[1] == targets else (TARGET, DRAW)), ()
    if array.ndim != 3 or shape[2] != targets:
        raise ChaincastError(
            f"its shape {shape} does not match the {targets} outcomes: it should be (draw, target) or "
            "(chain, draw, target). For another order, give --axes."
        )
    require_chains_first(shape)
    if targets == 1 or targets not in shape[:2]:
        return (CHAIN, DRAW, TARGET), ()
    if shape[1] == targets or _first_axis_differs_more(array):
        raise _open(shape, "which axis holds the targets", "target,draw,chain")
    notice = f"An array of shape {shape} is taken for (chain, draw, target). If its targets come first, give --axes."
    return (CHAIN, DRAW, TARGET), (notice,)


def require_chains_first(shape: Sequence[int]) -> None:
    if shape[0] > min(shape[1], _MOST_CHAINS):
        example = "draw,chain,target" if len(shape) == 3 else "draw,chain"
        raise _open(shape, f"which axis holds the chains, since {shape[0]:,} are hardly meant", example)


def flattened(array: np.ndarray, roles: Roles) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The values as (target, draw), and the position of each draw along the chain axis and along the draw axis."""
    sample = [axis for axis, role in enumerate(roles) if role != TARGET]
    others = [axis for axis, role in enumerate(roles) if role == TARGET]
    sizes = [array.shape[axis] for axis in sample]
    count = math.prod(sizes)
    values = array.transpose(*others, *sample).reshape(math.prod(array.shape[axis] for axis in others), count)
    positions = {roles[axis]: index.ravel() for axis, index in zip(sample, np.indices(sizes), strict=True)}
    return values, positions.get(CHAIN, np.zeros(count, int)), positions.get(DRAW, np.zeros(count, int))


def _first_axis_differs_more(array: np.ndarray) -> bool:
    """Whether the first axis looks like targets: chains would agree with each other up to Monte Carlo error."""
    if not np.isfinite(array).all():
        return False
    means, within = array.mean(axis=1), array.var(axis=1).mean()
    noise = within * max(_APART / array.shape[1], _SHARE_OF_SD**2)
    return bool(means.var(axis=0).mean() > max(_APART * means.var(axis=1).mean(), noise))


def _open(shape: Sequence[int], what: str, example: str) -> ChaincastError:
    return ChaincastError(f"its shape {tuple(shape)} leaves open {what}. Give their order, as in --axes {example}.")
