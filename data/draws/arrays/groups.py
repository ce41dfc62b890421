"""xarray's and ArviZ's objects, and netCDF files, as named groups of variables."""

import math
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from chaincast.data import limits
from chaincast.errors import ChaincastError

_HDF5 = b"\x89HDF"
NETCDF = _HDF5, b"CDF\x01", b"CDF\x02"

ROOT = ""  # the group of a lone Dataset or DataArray
OBSERVED, PREDICTIONS = "observed_data", "predictions"

Groups = dict[str, Any]  # each a Dataset


def groups_of(source: Any) -> Groups | None:
    """The groups of an xarray or ArviZ object, or of a dict of those; None for any other source."""
    kind = _kind(source)
    if kind == "DataTree":
        # A group that was taken out of its tree still knows whether it is in or out of sample.
        own = source.name if source.name in (OBSERVED, PREDICTIONS) else ROOT
        return {own: source.to_dataset(), **{name: node.to_dataset() for name, node in source.children.items()}}
    if kind == "Dataset":
        return {ROOT: source}
    if kind == "DataArray":
        return {ROOT: source.to_dataset(name="y" if source.name in (None, *source.coords) else source.name)}
    inner = {_kind(value) for value in source.values()} if isinstance(source, Mapping) else set()
    if kind == "InferenceData" or inner == {"Dataset"}:
        return dict(source.items())
    if inner == {"DataArray"} and any(array.ndim for array in source.values()):
        import xarray

        return {ROOT: xarray.Dataset(source)}
    return None


def is_data_array(source: object) -> bool:
    return _kind(source) == "DataArray"


def read_netcdf(path: Path, files: ExitStack) -> Any:
    """Open a netCDF file, which stays open among `files` so that only the variables in use are loaded."""
    import xarray

    try:
        with path.open("rb") as file:
            if file.read(len(_HDF5)) != _HDF5:
                return files.enter_context(xarray.open_dataset(path, engine="scipy", mmap=False))
        _check_sizes(path)
        return files.enter_context(xarray.open_datatree(path, engine="h5netcdf"))
    except ChaincastError:
        raise
    except (OSError, ValueError, KeyError, TypeError, IndexError, RuntimeError, MemoryError, OverflowError) as error:
        raise ChaincastError(f"it is not a readable netCDF file ({error}).") from error


def _kind(source: object) -> str | None:
    """Which of xarray's or ArviZ's classes an object has, by name, so that neither library need be imported."""
    theirs = [kind.__name__ for kind in type(source).__mro__ if kind.__module__.startswith(("xarray", "arviz"))]
    return next((name for name in theirs if name in ("InferenceData", "DataTree", "Dataset", "DataArray")), None)


def _check_sizes(path: Path) -> None:
    """Refuse a netCDF file with too large an array, before xarray loads its coordinates."""
    import h5py

    def check(name: str, item: Any) -> None:
        if isinstance(item, h5py.Dataset):
            limits.check_values(math.prod(item.shape or ()))

    with h5py.File(path, "r") as file:
        file.visititems(check)
