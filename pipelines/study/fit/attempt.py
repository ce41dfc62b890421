"""Compute one unit, wherever that happens. Whatever goes wrong with it must not stop the others."""

from dataclasses import dataclass

from chaincast.errors import ChaincastError
from chaincast.pipelines.running import libraries
from chaincast.pipelines.study.fit import inference_data
from chaincast.pipelines.study.fit.result import FitResult
from chaincast.pipelines.study.fit.task import FitTask


@dataclass(frozen=True)
class Attempt:
    """A unit's result, with its draws as netCDF if they are kept; or else the cause of its failure."""

    result: FitResult | None = None
    netcdf: bytes | None = None
    cause: str = ""


def attempt(unit: FitTask) -> Attempt:
    """Sample, score and diagnose."""
    try:
        _import_libraries(unit)
        draws = unit.fit()
        sample = draws.sample(unit.request)
        netcdf = inference_data.to_netcdf(unit.origin, draws, sample) if unit.keep_draws else None
        return Attempt(FitResult.of(unit, draws, sample), netcdf)
    except ChaincastError as error:
        return Attempt(cause=str(error))
    except Exception as error:
        return Attempt(cause=f"{type(error).__name__}: {error}")


def _import_libraries(unit: FitTask) -> None:
    names = [unit.model.kind.engines[unit.model.engine], "arviz_stats.base"]
    if unit.keep_draws:
        names += ["xarray", "h5py"]
    if unit.model.engine == "pymc":
        names += ["nutpie"]
    for name in names:
        libraries.load(name)
