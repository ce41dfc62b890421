"""The commands as Python functions. Arguments are named as the flags are, and are described in docs/commands.md.

Each function imports what it needs, so that `import chaincast` and `chaincast --help` cost next to nothing.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

from chaincast import arguments
from chaincast.arguments import Reading

if TYPE_CHECKING:
    from chaincast.data import Dataset
    from chaincast.pipelines.results import Results

Names = str | Sequence[str]
Numbers = float | str | Sequence[float]
Folder = str | os.PathLike[str]


def study(
    data: Any = None,
    *,
    model: Names = "ms-ar",
    engine: str = "gibbs",
    prior: str | None = None,
    lags: int = 1,
    switch: str = "variance",
    first_origin: str | None = None,
    last_origin: str | None = None,
    horizons: Numbers = 1,
    release: int | str = 2,
    rule: Names = (),
    chains: int | None = None,
    burn_in: int | None = None,
    draws: int | None = None,
    seed: int = 0,
    keep_draws: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    out: Folder | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    **reading: Unpack[Reading],
) -> Results:
    """Forecast from every origin on the data as then published, score the forecasts, and write a report.

    `data` is a name, a path, a URL, a pandas object, a `load`ed dataset, or a list of these. By default it is the
    paper's US GDP. `scheduler` is the address of a Dask scheduler, or a `distributed.Client`.
    """
    return _run_origins(**locals())


def forecast(
    data: Any = None,
    *,
    model: Names = "ms-ar",
    engine: str = "gibbs",
    prior: str | None = None,
    lags: int = 1,
    switch: str = "variance",
    horizons: Numbers = (1, 2, 3, 4),
    threshold: float = 0.0,
    chains: int | None = None,
    burn_in: int | None = None,
    draws: int | None = None,
    seed: int = 0,
    keep_draws: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    out: Folder | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    **reading: Unpack[Reading],
) -> Results:
    """Forecast from the newest vintage: quantiles, the probability of a value below a threshold, and a fan chart."""
    threshold = 0.0 if threshold is None else threshold
    return _run_origins(**locals())


def load(data: Any, **reading: Unpack[Reading]) -> Dataset:
    """Read one series, and say what was understood: its span, vintages, gaps, transform and usable origins."""
    from chaincast.data import load

    return load(data, arguments.read_options(reading))


def score(
    draws: Any = None,
    outcomes: Any = None,
    *,
    means: Any = None,
    sds: Any = None,
    variable: str | None = None,
    rule: Names = (),
    approximation: Names = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    out: Folder | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> Results:
    """Score draws from any sampler against outcomes, matched by name.

    `draws` is a file, a data frame or dict with one column for each target, an array, or ArviZ data; a list of those
    is one for each chain. `means` and `sds` take the same forms, or name variables among the draws.
    """
    from chaincast.data.draws import load_cases
    from chaincast.pipelines import scoring

    reading = Reading(sheet=sheet, decimal=decimal, encoding=encoding)
    files, means, sds = map(arguments.sources, (draws, means, sds))
    options = arguments.read_options(reading)
    cases = load_cases(files, means=means, sds=sds, outcomes=outcomes, variable=variable, options=options)
    inputs = arguments.inputs(files=files, means=means, sds=sds, outcomes=outcomes, variable=variable, **reading)
    settings = scoring.Settings.checked(rule, approximation, cases)
    return _published(scoring.run(cases, settings, inputs, arguments.destination(out, overwrite)), quiet)


def simulate(
    design: Names = "fox-west",
    *,
    replicates: int | None = None,
    alpha: Numbers | None = None,
    n: Numbers = 12,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
    out: Folder | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> Results:
    """Rerun the paper's simulations, in which each approximation is measured against a known truth."""
    from chaincast.pipelines.running.workers import Workers
    from chaincast.pipelines.simulation.run import run
    from chaincast.pipelines.simulation.settings import Settings

    settings = Settings.checked(design, replicates, alpha, n, seed)
    with arguments.listener(quiet) as listener:
        results = run(settings, arguments.destination(out, overwrite), Workers(workers, scheduler), listener)
    return _published(results, quiet)


def report(folder: Folder, *, quiet: bool = False) -> Results:
    """Build the report, its figures and its LaTeX tables again, from a results folder alone."""
    from chaincast.pipelines.results import Results
    from chaincast.pipelines.storage.alterations import minding_alterations

    results = Results.open(folder)
    with minding_alterations(results.folder, results.run) as warnings:
        return _published(results, quiet, warnings)


def fit(
    data: Any = None,
    origin: str | None = None,
    *,
    model: str = "ms-ar",
    engine: str = "gibbs",
    prior: str | None = None,
    lags: int = 1,
    switch: str = "variance",
    horizons: Numbers = 1,
    release: int | str = 2,
    chains: int | None = None,
    burn_in: int | None = None,
    draws: int | None = None,
    seed: int = 0,
    **reading: Unpack[Reading],
) -> Any:
    """Fit one origin, by default the newest, and return its draws as ArviZ opens them from `--keep-draws`."""
    from chaincast.pipelines.study import single

    sampling = {"engine": engine, "chains": chains, "burn_in": burn_in, "draws": draws, "seed": seed}
    problem = {"model": model, "prior": prior, "lags": lags, "switch": switch, "horizons": horizons, "release": release}
    return single.fit(data, arguments.read_options(reading), origin, **problem, **sampling)


def pymc_model(
    data: Any = None,
    origin: str | None = None,
    *,
    prior: str | None = None,
    lags: int = 1,
    switch: str = "variance",
    **reading: Unpack[Reading],
) -> Any:
    """The `pymc.Model` of `ms-ar` at one origin, by default the newest, to sample or extend as you like."""
    from chaincast.pipelines.study import single

    return single.pymc_model(data, arguments.read_options(reading), origin, prior=prior, lags=lags, switch=switch)


def _run_origins(
    *,
    data: Any,
    reading: Reading,
    keep_draws: bool,
    workers: int | None,
    scheduler: Any,
    out: Folder | None,
    overwrite: bool,
    quiet: bool,
    **typed: Any,
) -> Results:
    from chaincast.pipelines.running.workers import Workers
    from chaincast.pipelines.study.plan import plan
    from chaincast.pipelines.study.run import Job, run
    from chaincast.pipelines.study.settings import Settings
    from chaincast.pipelines.validation import truth

    settings, options, sources = Settings.checked(**typed), arguments.read_options(reading), arguments.sources(data)
    destination, pool = arguments.destination(out, overwrite), Workers(workers, scheduler)
    plans = plan(sources, options, settings, keep_draws=truth(keep_draws, "--keep-draws"))
    named = sources or [plans[0].source.name]
    job = Job(plans, settings, arguments.inputs(data=named, **{**reading, "refresh": None}))
    with arguments.listener(quiet) as listener:
        results = run(job, destination, pool, listener)
    return _published(results, quiet)


def _published(results: Results, quiet: bool, warnings: Sequence[str] = ()) -> Results:
    """Write the report, and repeat its warnings where they will be seen at once."""
    from chaincast import reports
    from chaincast.pipelines.storage.folder import reopen

    with arguments.listener(quiet) as listener:
        for warning in (*warnings, *reports.front_page(results).warnings):
            listener.notice(f"Warning: {warning}")
    series = len(reports.series_with_pages(results))
    with reopen(results.folder) as opened, arguments.listener(quiet or not series) as listener:
        listener.notice(f"Writing the pages of {series} series.")
        listener.progress(0, series + 1)
        for done, files in enumerate(reports.files(results, warnings), 1):
            opened.store(files)
            listener.progress(done, series + 1)
    return results.open(results.folder)  # anew, since its manifest now lists the report
