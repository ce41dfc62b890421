"""Draws in ArviZ's layout: an `InferenceData`, a `DataTree`, or the netCDF file of either."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from chaincast.data.draws.block import Block, require_distinct, unknown_variable
from chaincast.data.reading.cells import listing
from chaincast.errors import ChaincastError

HDF5 = b"\x89HDF"
# Where a variable is looked for, in order. Constants serve as known sds.
_PREDICTIVE = "posterior_predictive", "predictions"
_GROUPS = *_PREDICTIVE, "posterior", "predictions_constant_data", "constant_data"
_SAMPLE = "chain", "draw"


def is_inference_data(source: object) -> bool:
    return any(kind.__name__ in ("InferenceData", "DataTree") for kind in type(source).__mro__)


class Inference:
    def __init__(self, tree: Any) -> None:
        self.groups = {name: tree[name] for name in (*_GROUPS, "observed_data") if name in tree}

    @classmethod
    def read(cls, path: Path) -> "Inference":
        import xarray

        try:
            with xarray.open_datatree(path, engine="h5netcdf") as tree:
                inference = cls(tree)
                for group in inference.groups.values():
                    group.load()
        except (OSError, ValueError) as error:
            raise ChaincastError(f"it is not a readable netCDF file ({error}).") from error
        return inference

    def select(self, variable: str | None, wanted: Sequence[str]) -> Block:
        array = self._find(variable or self._predicted())
        sample = [dim for dim in _SAMPLE if dim in array.dims]
        others = [dim for dim in array.dims if dim not in _SAMPLE]
        if array.dtype.kind not in "fiub":
            raise ChaincastError(f"'{array.name}' holds {array.dtype}, not real numbers.")
        values = array.transpose(*sample, *others).to_numpy().astype(float, copy=False)
        values = values.reshape(array.sizes.get("chain", 1), array.sizes.get("draw", 1), -1)
        return Block(_names(array, others), tuple(values.swapaxes(1, 2)), scalar=not others)

    def observed(self, variable: str | None) -> dict[str, float]:
        variable = variable or self._predicted()
        predicted, observed = self._find(variable), self._variables("observed_data")
        if variable not in observed:
            return {}
        array = self.groups["observed_data"][variable]
        order = [dim for dim in predicted.dims if dim in array.dims]
        array = array.transpose(*order, ...)
        # ArviZ gives a scalar observation a dimension of length 1.
        names = (variable,) if array.size == 1 and set(predicted.dims) <= set(_SAMPLE) else _names(array, array.dims)
        return dict(zip(names, array.to_numpy().astype(float).ravel().tolist(), strict=True))

    def _variables(self, *groups: str) -> list[str]:
        return [str(name) for group in groups if group in self.groups for name in self.groups[group].data_vars]

    def _predicted(self) -> str:
        """The one predicted variable, or the one of them that was also observed."""
        predicted = list(dict.fromkeys(self._variables(*_PREDICTIVE)))
        candidates = [name for name in predicted if name in self._variables("observed_data")] or predicted
        if len(candidates) != 1:
            cause = "several predicted variables" if candidates else "no posterior_predictive group"
            raise ChaincastError(
                f"it has {cause}. --variable takes {listing(candidates or self._variables(*_GROUPS))}."
            )
        return candidates[0]

    def _find(self, variable: str) -> Any:
        for group in _GROUPS:
            if variable in self._variables(group):
                return self.groups[group][variable]
        raise unknown_variable(variable, self._variables(*_GROUPS))


def _names(array: Any, dims: Sequence[Any]) -> tuple[str, ...]:
    """A label such as a school's or a period's names its target alone; a mere number needs its variable, y[0]."""
    if not dims:
        return (str(array.name),)
    labels = [array[dim].to_index().astype(str) for dim in dims]
    numbered = all(np.issubdtype(array[dim].dtype.type, np.number) for dim in dims)
    names = tuple(f"{array.name}[{','.join(each)}]" if numbered else ",".join(each) for each in product(*labels))
    require_distinct(names)
    return names
