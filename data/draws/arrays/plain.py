"""Draws in NumPy arrays: one for each target, or one for all."""

import io
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from chaincast.data import limits
from chaincast.data.draws.arrays import axes
from chaincast.data.draws.block import Block, NoObviousDrawsError, Outcomes, Query, Weights, unknown_variable
from chaincast.data.draws.choices import CHAIN, DRAW, TARGET
from chaincast.data.draws.labels import Labels, as_text, require_distinct
from chaincast.data.reading import listing
from chaincast.errors import ChaincastError

_NPY = b"\x93NUMPY"
_NAMES, _OUTCOMES, DRAWS = ("targets", "names"), "outcomes", "draws"


def holds_arrays(content: bytes) -> bool:
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    return content.startswith(_NPY)


def read_arrays(content: bytes) -> dict[str, np.ndarray]:
    """The arrays of an .npz file, or the one of an .npy file under the name `draws`."""
    try:
        if content.startswith(_NPY):
            return {DRAWS: _read_array(io.BytesIO(content))}
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            return {name.removesuffix(".npy"): _read_array(io.BytesIO(archive.read(name))) for name in names}
    except ChaincastError:
        raise
    except (ValueError, OSError, EOFError, MemoryError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        if "pickle" in str(error):
            raise ChaincastError(
                "it holds pickled objects, which are refused because loading them can run any code. Save plain arrays."
            ) from None
        raise ChaincastError(f"it is not a readable NumPy file ({error}).") from error


def real(values: Any, name: str) -> np.ndarray:
    """Any array of numbers as floats, with NaN for whatever is masked or missing."""
    try:
        array = np.ma.asarray(values)
        if array.dtype.kind in "OU":
            missing = pd.isna(array.data) | np.ma.getmaskarray(array)
            return np.where(missing, np.nan, array.data.astype(object)).astype(float)
    except (TypeError, ValueError) as error:
        raise ChaincastError(f"'{name}' is not a rectangular array of numbers ({error}).") from error
    if array.dtype.kind not in "fiub":
        raise ChaincastError(f"'{name}' holds {array.dtype}, not real numbers.")
    return np.ma.filled(array.astype(float, copy=False), np.nan)


class Arrays:
    """Named arrays of draws. Those called `targets`, `outcomes` and `weights` name, observe and weigh a matrix."""

    def __init__(self, arrays: Mapping[Any, Any]) -> None:
        require_distinct(map(as_text, arrays))
        self._arrays = {as_text(name): array for name, array in arrays.items()}
        only = next(iter(self._arrays.values()), None)
        if len(self._arrays) == 1 and isinstance(only, np.ndarray) and only.dtype.names:
            self._arrays = {field: only[field] for field in only.dtype.names}
        names = next((self._arrays.pop(key) for key in _NAMES if key in self._arrays), None)
        self._names = None if names is None else tuple(map(as_text, np.ravel(names) if np.ndim(names) != 1 else names))
        require_distinct(self._names or ())

    @property
    def headings(self) -> set[str]:
        return set()

    def select(self, variable: str | None, query: Query) -> Block:
        if variable is not None and variable not in self._arrays:
            raise unknown_variable(variable, list(self._arrays))
        weights = query.weights_among(self._arrays, plain=DRAWS in self._arrays)
        rest = query.scorable([name for name in self._arrays if name not in (_OUTCOMES, query.choices.observed)])
        wanted = query.wanted_among(rest)
        if variable is None and not wanted and (DRAWS in rest or len(rest) == 1):
            variable = DRAWS if DRAWS in rest else rest[0]
        are_targets = wanted or Labels(tuple(rest)).first_number is not None
        if variable is None and not are_targets and any(np.ndim(self._arrays[name]) > 1 for name in rest):
            raise NoObviousDrawsError(f"no outcome is named for one of its arrays. --variable takes {listing(rest)}.")
        block = self._one_for_each(rest, query) if variable is None else self._matrix(variable, query)
        if weights is None:
            return block
        return replace(block, weights=Weights(*weights, weights_block(self._arrays[weights[0]], block, query)))

    def observed(self, query: Query) -> Outcomes | None:
        name = query.choices.observed or _OUTCOMES
        if name not in self._arrays:
            return None
        values = real(self._arrays[name], name).ravel()
        targets = Labels.counting(len(values)) if self._names is None else Labels(self._names)
        if len(targets) != len(values):
            raise ChaincastError(f"it has {len(targets)} targets and {len(values)} outcomes.")
        return Outcomes(targets, values, f"array {name}")

    def _one_for_each(self, names: list[str], query: Query) -> Block:
        arrays = [np.atleast_1d(real(self._arrays[name], name)) for name in names]
        if len({array.shape for array in arrays}) != 1 or arrays[0].ndim > 2:
            shapes = ", ".join(f"'{name}' {array.shape}" for name, array in zip(names[:12], arrays, strict=False))
            raise NoObviousDrawsError(
                f"its arrays have the shapes {shapes or 'none'}. With one for each target they must all be (draw,) or "
                "all (chain, draw); --variable picks a single one."
            )
        roles = _sample_roles(arrays[0].shape, query)
        values, chains, _ = axes.flattened(np.stack(arrays), (TARGET, *roles))
        found_in = f"an array for each target, as ({', '.join(roles)})"
        return Block(Labels(tuple(names)), values, chains, found_in=found_in)

    def _matrix(self, variable: str, query: Query) -> Block:
        """The draws in one array for all targets. Without names of their own, those take the outcomes' labels."""
        array, order = np.atleast_1d(real(self._arrays[variable], variable)), query.choices.order
        expected = Labels(self._names) if self._names else query.wanted
        if order and len(order) != array.ndim > 1 and not query.constants:
            raise ChaincastError(f"--axes names {len(order)} axes, and its shape is {array.shape}.")
        if query.constants and array.ndim == 2 and len(expected) not in array.shape:
            order = _sample_roles(array.shape, query)  # a common sd, for each chain and draw
        roles, notices = axes.roles(array, len(expected), order)
        values, chains, _ = axes.flattened(array, roles)
        found_in = f"an array taken as ({', '.join(roles)})"
        if TARGET not in roles and len(expected) != 1:
            return Block(Labels((variable,)), values, chains, scalar=True, found_in=found_in)
        if len(values) != len(expected):
            raise ChaincastError(f"it has {len(values)} targets, and there are {len(expected)} outcomes.")
        block = Block(expected, values, chains, by_position=not self._names, found_in=found_in, notices=notices)
        if self._names or len(expected) == 1:
            return block
        if (first := expected.first_number) is not None:
            numbers = tuple(str(first + place) for place in range(len(expected)))
            return replace(block, targets=Labels(numbers))
        names = listing(expected.names)
        notice = f"The array names no targets, so they are taken by position, in the outcomes' order: {names}."
        return replace(block, notices=(*notices, notice))


def weights_block(weights: Any, like: Block, query: Query) -> Block:
    """An array of weights as a block: one for each draw, or else for each draw of each target."""
    array = np.atleast_1d(real(weights, "weights"))
    if array.size != like.values.shape[1]:
        return Arrays({DRAWS: array}).select(DRAWS, replace(query, choices=query.choices.unweighted))
    values, chains, _ = axes.flattened(array.squeeze(), _sample_roles(array.squeeze().shape, query))
    return Block(Labels(("weights",)), values, chains, scalar=True)


def _sample_roles(shape: tuple[int, ...], query: Query) -> axes.Roles:
    """The roles of the axes of an array that has chains and draws but no targets."""
    order = tuple(role for role in query.choices.order if role != TARGET)
    if len(order) == len(shape):
        return order
    if len(shape) > 2:
        raise ChaincastError(f"its shape {shape} should be (draw,) or (chain, draw).")
    if len(shape) == 2 and shape[1] > 1:
        axes.require_chains_first(shape)
        return CHAIN, DRAW
    return (DRAW, CHAIN)[: len(shape)]


def _read_array(file: IO[bytes]) -> np.ndarray:
    version = np.lib.format.read_magic(file)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    limits.check_values(math.prod(read_header(file)[0]))
    file.seek(0)
    return np.load(file, allow_pickle=False)
