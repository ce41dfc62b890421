"""One of xarray's arrays, with its dimensions in any order and perhaps stacked."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from chaincast.data import limits
from chaincast.data.draws.arrays.axes import flattened
from chaincast.data.draws.arrays.plain import real
from chaincast.data.draws.block import Block, Outcomes, Query, is_weights, ranks
from chaincast.data.draws.choices import CHAIN, DRAW, TARGET
from chaincast.data.draws.labels import Labels, as_text, heading, require_distinct
from chaincast.data.reading import listing, selected_labels
from chaincast.errors import ChaincastError

_CHAINS = {"chain", "chains"}
_DRAWS = {"draw", "draws", "sample", "samples", "__sample__", "iteration", "member", "realization"}


def labelled_block(array: Any, query: Query) -> Block:
    """The draws in a labelled array. One without a dimension of draws is a constant for each target."""
    roles = roles_of(array, query)
    array = _selected(array, query)
    others = [dim for dim in array.dims if roles[dim] == TARGET]
    sample = [dim for dim in array.dims if dim not in others]
    array = array.transpose(*others, *sample)
    values, along_chains, along_draws = flattened(_values(array), tuple(roles[dim] for dim in array.dims))
    chain_dim, draw_dim = (next((dim for dim in sample if roles[dim] == role), None) for role in (CHAIN, DRAW))
    chains = _coordinate(array, chain_dim)[along_chains] if chain_dim in array.coords else along_chains
    draws = _coordinate(array, draw_dim)[along_draws] if draw_dim in array.coords else None
    if draw_dim is not None and all(name in array.coords and array[name].dims == (draw_dim,) for name in (CHAIN, DRAW)):
        chains, draws = (array[name].to_numpy()[along_draws] for name in (CHAIN, DRAW))  # stacked
    return Block(_labels(array, others), values, ranks(chains), draws, scalar=not others)


def labelled_outcomes(array: Any, query: Query) -> Outcomes:
    roles = roles_of(array, query)
    if sampled := [dim for dim in array.dims if roles[dim] != TARGET and array.sizes[dim] > 1]:
        raise ChaincastError(f"'{array.name}' has the dimension '{sampled[0]}', so it holds draws and not outcomes.")
    block = labelled_block(array, query)
    has_labels = any(array[name].ndim for name in array.coords) or array.squeeze().ndim > 1
    targets = block.targets if has_labels else Labels.counting(array.size)
    if not array.ndim:  # what was selected from a longer array still has its label
        targets = replace(targets, keys=block.targets.keys)
    return Outcomes(targets, block.values[:, 0])


def roles_of(array: Any, query: Query) -> dict[Hashable, str]:
    """Whether each dimension holds chains, draws or targets: by --axes, or else by its name."""
    named = {name: role for role, name in query.choices.named_axes.items()}
    stacked = array[DRAW].dims if DRAW in array.coords else ()
    roles: dict[Hashable, str] = {}
    for dim in array.dims:
        is_draw = dim in stacked or heading(dim) in _DRAWS
        usual = CHAIN if heading(dim) in _CHAINS else DRAW if is_draw else TARGET
        roles[dim] = named.get(dim, TARGET if usual in named.values() else usual)
    if DRAW in array.dims and DRAW not in named.values():  # beside it, a `sample` is something that was measured
        roles = {dim: TARGET if role == DRAW and dim != DRAW else role for dim, role in roles.items()}
    if len(order := query.choices.order) == array.ndim and DRAW not in roles.values():
        roles = dict(zip(array.dims, order, strict=True))
    if max(list(roles.values()).count(role) for role in (CHAIN, DRAW)) > 1:
        raise draws_left_open(array)
    return roles


def draws_left_open(array: Any) -> ChaincastError:
    return ChaincastError(
        f"'{array.name}' has the dimensions {listing(array.dims) or 'none'}, which leave open where its draws are. "
        "Name them, as in --axes chain=NAME,draw=NAME."
    )


def _selected(array: Any, query: Query) -> Any:
    """The part of an array whose coordinates meet `--where`."""
    for key, values in query.options.conditions.items():
        for name in [name for name in array.coords if heading(name) == heading(key) and array[name].ndim == 1]:
            labels = _texts(array[name])
            if not (kept := selected_labels(labels, values, query.options.date_order)):
                raise ChaincastError(f"nothing has {key}={values[0]}. There are {listing(labels)}.")
            array = array.isel({array[name].dims[0]: [place for place, label in enumerate(labels) if label in kept]})
    return array


def _values(array: Any) -> np.ndarray:
    limits.check_values(array.size)
    try:
        values = array.to_numpy()
    except (OSError, ValueError) as error:  # a file is read only now
        raise ChaincastError(f"'{array.name}' cannot be read ({error}).") from error
    return real(values, str(array.name))


def _coordinate(array: Any, dim: Hashable) -> np.ndarray:
    """The labels along a dimension, as numbers or else as text."""
    labels = array[dim].to_numpy()
    return labels if labels.dtype.kind in "iuf" else np.array(_texts(array[dim]))


def _texts(coordinate: Any) -> list[str]:
    # Older versions of xarray keep times with a zone as objects, and give them to NumPy as integers.
    holds_objects = coordinate.ndim == 1 and coordinate.dtype == object
    return [as_text(label) for label in (coordinate.to_index() if holds_objects else coordinate.to_numpy().ravel())]


def _labels(array: Any, dims: list[Hashable]) -> Labels:
    """The targets' labels. Dimensions name them; other coordinates, such as a date, may serve to match them."""
    from xarray import Variable

    sizes = {dim: array.sizes[dim] for dim in dims}

    def along_targets(coordinate: Any) -> list[str]:
        labels = np.array(_texts(coordinate), object).reshape(coordinate.shape)
        return Variable(coordinate.dims, labels).set_dims(sizes).to_numpy().ravel().tolist()

    keys, naming = {}, []
    for dim in dims:
        levels = array.indexes[dim].names if dim in array.indexes else [dim]
        for name in levels if len(levels) > 1 else [dim]:
            naming.append(heading(name))
            keys[naming[-1]] = along_targets(array[name])
    for name, coordinate in array.coords.items():
        labels_targets = set(coordinate.dims) <= set(dims) and heading(name) not in _CHAINS | _DRAWS
        if labels_targets and name not in dims and heading(name) not in keys and not is_weights(str(name)):
            keys[heading(name)] = along_targets(coordinate)
    labels = Labels.keyed(keys, naming, str(array.name))
    require_distinct(labels.names)
    return labels
