"""One origin's draws in ArviZ's layout."""

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from chaincast.data import Origin, spell
from chaincast.models import ForecastDraws

_SAMPLE = "chain", "draw"

# ArviZ 0.23 announces its successor on import, which PyMC 5 triggers too. Both work here.
warnings.filterwarnings("ignore", message=r"\s*ArviZ is undergoing a major refactor")


def to_arviz(origin: Origin, draws: ForecastDraws, sample: np.ndarray) -> Any:
    """What `arviz.from_netcdf` returns: an `InferenceData` under ArviZ 0, and a `DataTree` under ArviZ 1."""
    import arviz
    import xarray

    groups = _groups(origin, draws, sample)
    return arviz.InferenceData(**groups) if arviz.__version__.startswith("0.") else xarray.DataTree.from_dict(groups)


def to_netcdf(origin: Origin, draws: ForecastDraws, sample: np.ndarray) -> bytes:
    """As bytes, because the worker that has the draws may not see the results folder."""
    import xarray

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "draws.nc")
        xarray.DataTree.from_dict(_groups(origin, draws, sample)).to_netcdf(path, engine="h5netcdf")
        return path.read_bytes()


def _groups(origin: Origin, draws: ForecastDraws, sample: np.ndarray) -> dict[str, Any]:
    from xarray import Dataset

    chains = {name: np.arange(size) for name, size in zip(_SAMPLE, sample.shape[1:], strict=True)}
    targets = {"target": [spell(target.period) for target in origin.targets]}
    predictive = {"y": sample, "y_mean": draws.means, "y_sd": draws.sds}
    groups = {
        "posterior": Dataset({name: (_SAMPLE, values) for name, values in draws.parameters.items()}, chains),
        "posterior_predictive": Dataset(
            {name: ((*_SAMPLE, "target"), np.moveaxis(values, 0, -1)) for name, values in predictive.items()},
            chains | targets,
        ),
        "observed_data": Dataset({"y": ("target", [target.outcome for target in origin.targets])}, targets),
    }
    if draws.diverging is not None:
        groups["sample_stats"] = Dataset({"diverging": (_SAMPLE, draws.diverging)}, chains)
    return groups
