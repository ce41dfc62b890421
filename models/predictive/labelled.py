"""Let the labels of xarray and pandas objects count, before the scoring core takes them for plain arrays."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from chaincast.errors import ChaincastError
from chaincast.models.predictive import checks

_DRAW_NAMES = {"draw", "sample", "__sample__", "iteration"}
_SAMPLE_NAMES = {"chain", *_DRAW_NAMES}


class Dimension(NamedTuple):
    name: str | None
    labels: Any  # a pandas index


def draws_last(**given: Any) -> tuple[list[Any], tuple[Dimension, ...]]:
    """The arguments in their order, with draws on the last axis, and the dimensions before it if they are labelled.

    The labelled argument with most dimensions leads, and the others are laid out as it is. Where its draws are not
    last, as in ArviZ's (chain, draw, target), they are found by name and the chains are pooled.
    """
    labelled = {name: values for name, values in given.items() if _dimensions(values)}
    if not labelled:
        return list(given.values()), ()
    own = _dimensions(max(labelled.values(), key=np.ndim))
    pooled = [dimension for dimension in own if dimension.name in _SAMPLE_NAMES]
    if own[-1].name in _DRAW_NAMES or not any(dimension.name in _DRAW_NAMES for dimension in own):
        batch, pooled = own[:-1], [own[-1]]
    else:
        batch = tuple(dimension for dimension in own if dimension.name not in _SAMPLE_NAMES)
    arranged = dict(given)
    for name, values in labelled.items():
        array = in_order(values, (*batch, *pooled), name)
        array = array.reshape((1,) * (len(own) - array.ndim) + array.shape)
        outer = array.shape[: len(batch)]
        if len(pooled) > 1:
            array = np.broadcast_to(array, (*outer, *(len(dimension.labels) for dimension in pooled)))
        arranged[name] = array.reshape(*outer, -1)
    return list(arranged.values()), batch


def in_order(values: ArrayLike, dimensions: tuple[Dimension, ...], name: str) -> np.ndarray:
    """Numbers that broadcast against `dimensions`. Axes meet by name or else from the right, and elements by label."""
    array, own = checks.numbers(values, name), _dimensions(values)
    if not own or not dimensions or len(own) > len(dimensions):
        return array
    names = [dimension.name for dimension in dimensions]
    if all(dimension.name is not None and dimension.name in names for dimension in own):
        axes = [names.index(dimension.name) for dimension in own]
    else:
        axes = list(range(len(dimensions) - len(own), len(dimensions)))
    for axis, dimension in enumerate(own):
        array = _reordered(array, axis, dimension.labels, dimensions[axes[axis]].labels, name)
    lacking = tuple(axis for axis in range(len(dimensions)) if axis not in axes)
    return np.expand_dims(array.transpose(np.argsort(axes)), lacking)


def _dimensions(values: Any) -> tuple[Dimension, ...]:
    if hasattr(values, "dims") and hasattr(values, "shape"):
        return tuple(Dimension(str(name), values.get_index(name)) for name in values.dims)
    if hasattr(values, "axes") and hasattr(values, "iloc"):
        return tuple(Dimension("sample" if "draw" in index.names else index.name, index) for index in values.axes)
    return ()


def _reordered(array: np.ndarray, axis: int, own: Any, wanted: Any, name: str) -> np.ndarray:
    if own.equals(wanted) or (len(wanted) == 1 and len(own) > 1):  # one forecast may meet many outcomes
        return array
    if _only_counts(own) and len(own) != len(wanted):
        return array
    spelt, sought = _spelt(own, wanted), _spelt(wanted, own)
    if spelt.is_unique and (places := spelt.get_indexer(sought)).min() >= 0:
        return array.take(places, axis)
    if _only_counts(own) or _only_counts(wanted):
        return array
    fault = f"lack '{sought.difference(spelt)[0]}'" if spelt.is_unique else "repeat"
    raise ChaincastError(f"the labels of the {name} {fault}; to pair them by position, pass a plain array")


def _only_counts(labels: Any) -> bool:
    return labels.dtype.kind in "iu" and np.array_equal(labels, np.arange(len(labels)))


def _spelt(labels: Any, other: Any) -> Any:
    """Labels as text. Beside periods, a date stands for the period that it lies in."""
    if labels.dtype.kind == "M" and str(other.dtype).startswith("period"):
        labels = labels.to_period(other.freq)
    return labels.to_flat_index().astype(str)
