"""One origin's draws in ArviZ's layout."""

import io
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from chaincast.data import format_period
from chaincast.data.quantities import LEVEL, VALUE
from chaincast.pipelines.study.fit.simulation import Simulation

_SAMPLE = "chain", "draw"

# ArviZ 0.23 announces its successor on import, which PyMC 5 triggers too. Both work here.
warnings.filterwarnings("ignore", message=r"\s*ArviZ is undergoing a major refactor")


def to_arviz(simulations: Mapping[str, Mapping[str, Simulation]], *, prefixed: bool = False) -> Any:
    """What `arviz.from_netcdf` returns: an `InferenceData` under ArviZ 0, and a `DataTree` under ArviZ 1.

    The simulations are by series and then by label. Several of one series are the members of a pool. `prefixed` treats
    a single one as such too.
    """
    import arviz
    import xarray

    by_series = {}
    for series, own in simulations.items():
        members = {label: _groups(simulation) for label, simulation in own.items()}
        by_series[series] = _pooled(members) if len(members) > 1 or prefixed else members.popitem()[1]
    groups = _side_by_side(by_series) if len(by_series) > 1 else by_series.popitem()[1]
    return arviz.InferenceData(**groups) if arviz.__version__.startswith("0.") else xarray.DataTree.from_dict(groups)


def to_netcdf(simulation: Simulation) -> bytes:
    """The draws as the bytes of a netCDF file, because the worker that has the draws may not see the folder.

    netCDF-4 is HDF5 with dimension scales. xarray's writer would make a placeholder for each and delete it later; the
    file's layout then depends on when Python frees that, which Dask's profiler delays at random.
    """
    from h5py import File, Group, h5f, h5fd, h5g, h5p

    access = h5p.create(h5p.FILE_ACCESS)
    access.set_fileobj_driver(h5fd.fileobj_driver, buffer := io.BytesIO())
    with File(h5f.create(b"draws", fcpl=_ordered_and_timeless(h5p.FILE_CREATE), fapl=access)) as file:
        for group_name, dataset in _groups(simulation).items():
            group = Group(h5g.create(file.id, group_name.encode(), gcpl=_ordered_and_timeless(h5p.GROUP_CREATE)))
            for name, coordinate in dataset.coords.items():
                _write(group, name, coordinate.to_numpy()).make_scale(name)
            for name, variable in dataset.data_vars.items():
                for axis, dimension in zip(_write(group, name, variable.to_numpy()).dims, variable.dims, strict=True):
                    axis.attach_scale(group[dimension])
    return buffer.getvalue()


def _ordered_and_timeless(kind: Any) -> Any:
    """netCDF wants the order of creation. Older versions of h5py would add its time, and so make equal runs differ."""
    from h5py import h5p

    properties = h5p.create(kind)
    properties.set_link_creation_order(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED)
    properties.set_attr_creation_order(h5p.CRT_ORDER_TRACKED | h5p.CRT_ORDER_INDEXED)
    properties.set_obj_track_times(False)
    return properties


def _write(group: Any, name: str, values: np.ndarray) -> Any:
    stored_as = {"b": np.int8, "U": object}.get(values.dtype.kind, values.dtype)
    written = group.create_dataset(name, data=values.astype(stored_as, copy=False), track_order=True, track_times=False)
    if values.dtype == bool:
        written.attrs["dtype"] = "bool"  # netCDF has no such type, and this is xarray's mark for it
    return written


def _groups(simulation: Simulation) -> dict[str, Any]:
    from xarray import Dataset

    origin, draws = simulation.origin, simulation.draws
    chains = {name: np.arange(size) for name, size in zip(_SAMPLE, draws.means.shape[1:], strict=True)}
    targets = {"target": [format_period(target.period) for target in origin.targets]}
    mixtures = list(simulation.mixtures(VALUE, reweighted=False))
    predictive: dict[str, Any] = {
        "y": [simulation.paths(VALUE, target.horizon) for target in origin.targets],
        "y_mean": [each.means for each in mixtures],
        "y_sd": [each.sds for each in mixtures],
        "level": [simulation.paths(LEVEL, target.horizon) for target in origin.targets],
    }
    # A parameter may be named after a user's predictor, and to netCDF a slash would start a group.
    parameters = {name.replace("/", "_"): (_SAMPLE, values) for name, values in draws.parameters.items()}
    groups = {
        "posterior": Dataset(parameters, chains),
        "posterior_predictive": Dataset(
            {
                name: ((*_SAMPLE, "target"), np.stack(values, axis=-1))
                for name, values in predictive.items()
                if all(each is not None for each in values)
            },
            chains | targets,
        ),
        "observed_data": Dataset({"y": ("target", [target.outcome for target in origin.targets])}, targets),
    }
    if draws.diverging is not None:
        groups["sample_stats"] = Dataset({"diverging": (_SAMPLE, draws.diverging)}, chains)
    return groups


def _side_by_side(by_series: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    """Forecasts get a dimension `series`, with NaN at a target that one lacks. Parameters bear their series' name."""
    import xarray

    names = xarray.DataArray(list(by_series), dims="series")
    parameters = [
        each["posterior"].rename({name: f"{series}_{name}".replace("/", "_") for name in each["posterior"].data_vars})
        for series, each in by_series.items()
    ]
    return {"posterior": xarray.merge(parameters, join="exact", compat="no_conflicts")} | {
        group: xarray.concat([each[group] for each in by_series.values()], names, join="outer").transpose(..., "series")
        for group in ("posterior_predictive", "observed_data")
    }


def _pooled(members: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    """The members' paths take turns, so that any run of draws is the pool's. Parameters bear their member's label."""
    import xarray

    fewest = {
        name: slice(min(each["posterior_predictive"].sizes[name] for each in members.values())) for name in _SAMPLE
    }
    predictive = [each["posterior_predictive"].isel(fewest) for each in members.values()]
    shared = [name for name in predictive[0].data_vars if all(name in each for each in predictive)]
    turns = [each[shared].isel(draw=slice(turn, None, len(members))) for turn, each in enumerate(predictive)]
    parameters = [
        each["posterior"].isel(fewest).rename({name: f"{label}_{name}" for name in each["posterior"].data_vars})
        for label, each in members.items()
    ]
    return {
        "posterior": xarray.merge(parameters, join="exact", compat="no_conflicts"),
        "posterior_predictive": xarray.concat(turns, "draw").sortby("draw"),
        "observed_data": next(iter(members.values()))["observed_data"],
    }
