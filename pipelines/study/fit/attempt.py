"""Compute one fit, wherever that happens. Whatever goes wrong with it must not stop the others."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from chaincast.errors import ChaincastError
from chaincast.pipelines.running import libraries
from chaincast.pipelines.study.fit import inference_data
from chaincast.pipelines.study.fit.gaps import simulate_all
from chaincast.pipelines.study.fit.result import FitResult
from chaincast.pipelines.study.fit.scenarios import Imposed, impose_each
from chaincast.pipelines.study.fit.simulation import Simulations
from chaincast.pipelines.study.fit.task import FitTask


@dataclass(frozen=True)
class Attempt:
    """A fit's result, with its draws as netCDF if they are kept; or else the cause of its failure."""

    result: FitResult | None = None
    netcdf: bytes | None = None
    cause: str = ""

    @classmethod
    def failed(cls, error: Exception) -> "Attempt":
        return cls(cause=str(error) if isinstance(error, ChaincastError) else f"{type(error).__name__}: {error}")


def grouped(fits: Iterable[FitTask]) -> list[tuple[FitTask, ...]]:
    """The units of work. The series of a joint model share one, wherever they see the same data."""
    groups: dict[object, list[FitTask]] = {}
    for fit in fits:
        groups.setdefault(fit.draws_key if fit.system else fit, []).append(fit)
    return [tuple(group) for group in groups.values()]


def attempt(fits: tuple[FitTask, ...]) -> list[Attempt]:
    """Sample once, and then score and diagnose each of these fits, which have the same draws."""
    try:
        _import_libraries(fits[0])
        simulations = simulate_all(fits[0])
        imposed = impose_each(fits[0].scenarios, simulations)
    except Exception as error:
        return [Attempt.failed(error)] * len(fits)
    return [_summarised(fit, simulations, imposed) for fit in fits]


def _summarised(fit: FitTask, simulations: Simulations, imposed: Mapping[str, Imposed | ChaincastError]) -> Attempt:
    try:
        own = replace(simulations[fit.forecaster.series], origin=fit.origin)  # with the fit's own outcomes
        result = FitResult.of(fit, simulations, imposed)
        return Attempt(result, inference_data.to_netcdf(own) if fit.keep_draws else None)
    except Exception as error:
        return Attempt.failed(error)


def _import_libraries(fit: FitTask) -> None:
    names = [fit.model.kind.engines[fit.model.engine]]
    if fit.keep_draws:
        names += ["xarray", "h5py"]
    if fit.model.engine == "pymc":
        names += ["nutpie"]
    for name in names:
        libraries.load(name)
