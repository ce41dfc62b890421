"""Compute one fit, wherever that happens. Whatever goes wrong with it must not stop the others."""

from dataclasses import dataclass

from chaincast.errors import ChaincastError
from chaincast.pipelines.running import libraries
from chaincast.pipelines.study.fit import inference_data
from chaincast.pipelines.study.fit.gaps import simulate
from chaincast.pipelines.study.fit.result import FitResult
from chaincast.pipelines.study.fit.task import FitTask


@dataclass(frozen=True)
class Attempt:
    """A fit's result, with its draws as netCDF if they are kept; or else the cause of its failure."""

    result: FitResult | None = None
    netcdf: bytes | None = None
    cause: str = ""


def attempt(fit: FitTask) -> Attempt:
    """Sample, score and diagnose."""
    try:
        _import_libraries(fit)
        simulation = simulate(fit)
        return Attempt(FitResult.of(fit, simulation), inference_data.to_netcdf(simulation) if fit.keep_draws else None)
    except ChaincastError as error:
        return Attempt(cause=str(error))
    except Exception as error:
        return Attempt(cause=f"{type(error).__name__}: {error}")


def _import_libraries(fit: FitTask) -> None:
    names = [fit.model.kind.engines[fit.model.engine]]
    if fit.keep_draws:
        names += ["xarray", "h5py"]
    if fit.model.engine == "pymc":
        names += ["nutpie"]
    for name in names:
        libraries.load(name)
