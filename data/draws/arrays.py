"""Draws in NumPy arrays: one for each target, or one for all."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from chaincast.data import limits
from chaincast.data.draws.block import Block, locate, require_distinct, unknown_variable
from chaincast.data.reading.cells import listing, text
from chaincast.errors import ChaincastError

_NPY = b"\x93NUMPY"
_NAMES, _OUTCOMES, _DRAWS = ("targets", "names"), "outcomes", "draws"


def holds_arrays(content: bytes) -> bool:
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    return content.startswith(_NPY)


def read_arrays(content: bytes) -> dict[str, np.ndarray]:
    """The arrays of an .npz file, or the one of an .npy file under the name `draws`."""
    try:
        loaded = np.load(io.BytesIO(content), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return {_DRAWS: loaded}
        limits.check_unpacked_size(sum(member.file_size for member in loaded.zip.infolist()))
        return dict(loaded)
    except ChaincastError:
        raise
    except (ValueError, OSError, EOFError, MemoryError, zipfile.BadZipFile) as error:
        if "pickle" in str(error):
            raise ChaincastError(
                "it holds pickled objects, which are refused because loading them can run any code. Save plain arrays."
            ) from None
        raise ChaincastError(f"it is not a readable NumPy file ({error}).") from error


class Arrays:
    """Beside a matrix of draws, arrays called `targets` and `outcomes` may name and observe its columns."""

    def __init__(self, arrays: Mapping[Any, Any]) -> None:
        self.arrays = {text(name): np.asarray(array) for name, array in arrays.items()}
        if len(self.arrays) == 1 and (fields := (only := next(iter(self.arrays.values()))).dtype.names):
            self.arrays = {field: only[field] for field in fields}
        names = next((self.arrays.pop(key) for key in _NAMES if key in self.arrays), None)
        self.names = None if names is None else [text(name) for name in names.astype(str).ravel()]
        self.outcomes = self.arrays.pop(_OUTCOMES, None)

    def select(self, variable: str | None, wanted: Sequence[str]) -> Block:
        if variable is not None and variable not in self.arrays:
            raise unknown_variable(variable, list(self.arrays))
        named_for_targets = any(place is not None for place in locate(wanted, list(self.arrays)))
        if variable is None and not named_for_targets:
            variable = _DRAWS if _DRAWS in self.arrays else next(iter(self.arrays)) if len(self.arrays) == 1 else None
        if variable is None:
            return self._one_for_each_target()
        return self._matrix(_real(self.arrays[variable], variable), variable, wanted)

    def observed(self, variable: str | None) -> dict[str, float]:
        if self.outcomes is None:
            return {}
        values = _real(self.outcomes, _OUTCOMES).ravel().tolist()
        names = self.names or [str(number) for number in range(1, len(values) + 1)]
        if len(names) != len(values):
            raise ChaincastError(f"it has {len(names)} targets and {len(values)} outcomes.")
        return dict(zip(names, values, strict=True))

    def _one_for_each_target(self) -> Block:
        arrays = [np.atleast_2d(_real(array, name)) for name, array in self.arrays.items()]
        if len({array.shape for array in arrays}) != 1 or arrays[0].ndim > 2:
            shapes = ", ".join(f"'{name}' {array.shape}" for name, array in self.arrays.items())
            raise ChaincastError(
                f"its arrays have the shapes {shapes}. With one for each target they must all be (draw,) or all "
                "(chain, draw); --variable picks a single one."
            )
        return Block(tuple(self.arrays), tuple(np.stack(arrays, axis=1)))

    def _matrix(self, array: np.ndarray, variable: str, wanted: Sequence[str]) -> Block:
        names = list(self.names or wanted)
        require_distinct(names)
        if array.ndim == 0 or (array.ndim == 1 and len(names) != 1):
            return Block((variable,), (array.reshape(1, -1),), scalar=True)
        by_target = _targets_first(array.reshape(-1, 1) if array.ndim == 1 else array, len(names))
        chains = tuple(by_target.swapaxes(0, 1)) if by_target.ndim == 3 else (by_target,)
        if self.names or len(names) == 1:
            return Block(tuple(names), chains)
        for first in (0, 1):
            if sorted(names) == sorted(numbers := [str(first + column) for column in range(len(names))]):
                return Block(tuple(numbers), chains)
        notice = f"The array names no targets, so they are taken by position, in the outcomes' order: {listing(names)}."
        return Block(tuple(names), chains, notices=(notice,))


def _targets_first(array: np.ndarray, targets: int) -> np.ndarray:
    """The targets are on whichever outer axis is as long as they are many."""
    fitting = [axis for axis in (0, -1) if array.ndim in (2, 3) and array.shape[axis] == targets]
    if not fitting:
        raise ChaincastError(
            f"its shape {array.shape} does not match the {targets} outcomes: it should be (draw, target) or "
            "(chain, draw, target)."
        )
    if len(fitting) == 2 and array.ndim == 2 and targets > 1:
        raise ChaincastError(f"its shape {array.shape} leaves open which axis holds the targets. Give each a name.")
    return np.moveaxis(array, fitting[-1], 0)


def _real(array: np.ndarray, name: str) -> np.ndarray:
    if array.dtype.kind not in "fiub":
        raise ChaincastError(f"'{name}' holds {array.dtype}, not real numbers.")
    return array.astype(float, copy=False)
