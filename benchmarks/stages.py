"""Where a study's time goes: `python -m benchmarks.stages [flags of study]`. In a fresh process, imports count."""

import importlib
import io
import pkgutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from typing import Any

CORES = 2
# Each stage's function; what a unit of work calls runs on all cores at once.
IN_UNITS = {
    "sweeps": ("chaincast.models.ms_ar.gibbs", "run_chains"),
    "conditional forecasts": ("chaincast.models.projection:_Projection", "draws"),
    "scoring": ("chaincast.pipelines.study.fit.result", "_score"),
    "pooled quantiles": ("chaincast.pipelines.study.fit.result", "_summarise"),
    "diagnostics": ("chaincast.pipelines.study.fit.result", "diagnose"),
}
IN_TURN = {
    "reading and planning": ("chaincast.pipelines.study.plan.series", "plan"),
    "tables": ("chaincast.pipelines.study.evaluate.tables", "of_series"),
    "pages": ("chaincast.api.studies", "published"),
}
seconds: Counter[str] = Counter()


def share_of_thread() -> float:
    return time.thread_time() / CORES


def timed(stage: str, function: Callable[..., Any], clock: Callable[[], float]) -> Callable[..., Any]:
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        start = clock()
        result = function(*args, **kwargs)
        seconds[stage] += clock() - start
        return result

    return wrapper


def main(flags: list[str]) -> None:
    start = time.perf_counter()
    for module in ("chaincast.cli", "chaincast.pipelines.study.run", "chaincast.models.ms_ar.gibbs"):
        timed("imports", importlib.import_module, time.perf_counter)(module)
    for stages, clock in ((IN_UNITS, share_of_thread), (IN_TURN, time.perf_counter)):
        for stage, (place, name) in stages.items():
            owner = pkgutil.resolve_name(place)
            setattr(owner, name, timed(stage, getattr(owner, name), clock))
    with tempfile.TemporaryDirectory() as out:
        with redirect_stdout(io.StringIO()), suppress(SystemExit):
            sys.modules["chaincast.cli"].run(["study", *flags, "--workers", str(CORES), "--quiet", "--out", out])
        whole = time.perf_counter() - start
        results = sys.modules["chaincast"].Results.open(out)
        fits = results.forecasts[["series", "origin"]].drop_duplicates()
        print(f"{len(fits)} fits of {fits.series.nunique()} series, and {len(results.failures)} failures.")
    print(f"Of {whole:.1f} s, with parallel work divided by {CORES}:")
    for stage, spent in [*seconds.most_common(), ("all else, and waiting", whole - seconds.total())]:
        print(f"  {stage:26} {spent:5.1f} s {spent / whole:4.0%}")


if __name__ == "__main__":
    main(sys.argv[1:])
