"""`study` and `forecast`, and `fit` and `pymc_model` for one origin on its own.

An option of None was not given, and takes the default that the model or the engine has for it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from chaincast import flags
from chaincast.api import arguments
from chaincast.api.arguments import DEFAULT_MODEL, Folder, Names, Numbers
from chaincast.api.manual import with_arguments
from chaincast.api.publishing import published
from chaincast.api.reading import Reading, read_options
from chaincast.errors import system_failures
from chaincast.flags import DATA, MODEL, RUN, STUDY, Flag

if TYPE_CHECKING:
    from datetime import date

    from arviz import InferenceData
    from distributed import Client
    from pymc import Model
    from xarray import DataTree

    from chaincast.data.loading import DataSource
    from chaincast.data.sources import Given
    from chaincast.models import Prior
    from chaincast.pipelines.study.settings.spec import RunSpec
    from chaincast.pipelines.study.settings.tasks import Task
    from chaincast.results import Results

FLAGS = {
    "start": Flag(str, "PERIOD", "Train on values from this period on.", DATA),
    "exclude": Flag(list[str], "FIRST:LAST", "Neither train on nor score these periods; may be repeated.", DATA),
    "predictor": Flag(list[str], "NAME|FILE|URL", "Another series to regress on; repeat for several.", DATA),
    "rival": Flag(list[str], "FILE", "Somebody's past forecasts, to compare with; repeat for several.", DATA),
    "model": Flag(
        list[str],
        "NAME",
        "ms-ar, auto, smooth, robust, var, ar, ar-sv, ms-ar-ml, average, no-change or pool; repeat to compare. "
        "Options in brackets after a name hold for that model alone.",
        MODEL,
    ),
    "engine": Flag(str, "gibbs|pymc", "The sampler, by default gibbs. pymc fits ms-ar only.", MODEL),
    "prior": Flag(
        str,
        "NAME",
        "paper (the default for us-gdp), replication, or scaled (the default elsewhere). "
        "Fields in brackets after the name change it.",
        MODEL,
    ),
    "lags": Flag(int, "N", "The order of the autoregression, from 0. By default 1, or 4 for robust and var.", MODEL),
    "switch": Flag(str, "WHAT", "What differs between regimes: variance (the default), coefficients or both.", MODEL),
    "seasonal": Flag(str, "auto|yes|no", "Seasonal terms. By default a test decides at each origin.", MODEL),
    "chains": Flag(int, "N", "By default 16, or 4 under pymc.", MODEL),
    "burn_in": Flag(int, "N", "Draws dropped from each chain. By default 10000, or 1000 under pymc.", MODEL),
    "draws": Flag(int, "N", "Draws kept from each chain. By default 40000, or 1000 under pymc.", MODEL),
    "quick": Flag(bool, " ", "A tenth of the sweeps: at most 1000 dropped and 4000 kept.", MODEL),
    "first_origin": Flag(str, "PERIOD", "The first period to forecast, such as 1996Q2.", STUDY),
    "last_origin": Flag(str, "PERIOD", "The last origin.", STUDY),
    "day": Flag(int, "N", "Forecast on this day of the origin's period, such as 41 for 10 February.", STUDY),
    "as_of": Flag(str, "DATE", "Use only what was out by this day, such as 2019-02-10.", STUDY),
    "horizons": Flag(list[str], "A,B|A-B", "How many periods ahead; 1 is the origin itself.", STUDY),
    "release": Flag(str, "N|latest", "Which release of a value is its outcome. By default 2.", STUDY),
    "split": Flag(list[str], "PERIOD", "Also judge sub-periods, of which one starts here; may be repeated.", STUDY),
    "quantity": Flag(str, "NAME", "Score level, growth or year-on-year, in place of the value as modelled.", STUDY),
    "event": Flag(
        list[str],
        "TEXT",
        "Give the chance of such as 'year-on-year > 3' or 'growth < 0 for 2'; may be repeated.",
        STUDY,
    ),
    "scenario": Flag(list[str], "FILE", "Also forecast given these future figures; may be repeated.", STUDY),
    "threshold": Flag(list[float], "X", "Give the chance that the value, as it is modelled, is below this.", STUDY),
    "previous": Flag(str, "DIR", "An earlier forecast's folder, to show what has changed since.", STUDY),
    "backtest": Flag(int, "N", "Show how the same forecasts have done from the newest N past origins.", STUDY),
    "title": Flag(str, "TEXT", "What the report calls the series.", STUDY),
    "units": Flag(str, "TEXT", "What the report calls its values, as they are modelled.", STUDY),
    "keep_draws": Flag(bool, " ", "Write each fit's draws as netCDF, for ArviZ.", RUN),
}

_documented = with_arguments(
    flags.FLAGS | FLAGS,
    data="A name, path, URL, pandas object or `Dataset`, or for a study or forecast a list of these. By default "
    "us-gdp. A string may end in options of its own, as in 'file.csv[column=GDP]'.",
    origin="The first period to forecast, such as '2019Q1'. By default the one after the newest value.",
    predictor="Other series to regress on, in the same forms as `data`.",
    rival="Somebody's past forecasts: a path or a data frame, or a list of these.",
    model="ms-ar, auto, smooth, robust, var, ar, ar-sv, ms-ar-ml, average, no-change or pool. "
    "A study or forecast takes a list too. Options in brackets hold for one model, as in 'ar-sv[lags=4,name=mine]'.",
    scenario="Future figures to take as given: a path or a data frame with the columns series, period, quantity, value "
    "and sd; or a list of these, or a mapping from their names.",
    prior="A `Prior`, or a name: paper (the default for us-gdp), replication, or scaled (the default elsewhere).",
    exclude="Periods to neither train on nor score, such as '2020Q1:2021Q2', or a list of such spans.",
    horizons="How many periods ahead: a number, a list, or a range such as '1-12'. 1 is the origin itself.",
    scheduler="The address of a Dask scheduler, or a `distributed.Client`, to run on instead of threads.",
    reading="How to read `data`, as for `load`: column, where, transform and so on.",
)


@_documented
@system_failures()
def study(
    data: DataSource | Sequence[DataSource] | None = None,
    *,
    start: str | None = None,
    exclude: Names | None = None,
    predictor: DataSource | Sequence[DataSource] | None = None,
    rival: Given | Sequence[Given] | None = None,
    model: Names = DEFAULT_MODEL,
    engine: str | None = None,
    prior: str | Prior | None = None,
    lags: int | None = None,
    switch: str | None = None,
    seasonal: str | bool | None = None,
    first_origin: str | None = None,
    last_origin: str | None = None,
    day: int | None = None,
    horizons: Numbers = 1,
    release: int | str | None = None,
    rule: Names = (),
    split: Names | None = None,
    quantity: str | None = None,
    chains: int | None = None,
    burn_in: int | None = None,
    draws: int | None = None,
    quick: bool = False,
    seed: int | None = None,
    title: str | None = None,
    units: str | None = None,
    keep_draws: bool = False,
    workers: int | None = None,
    scheduler: str | Client | None = None,
    out: Folder | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    **reading: Unpack[Reading],
) -> Results:
    """Forecast from every origin on the data as then published, score the forecasts, and write a report.

    Args:
        {arguments}

    Returns:
        The results folder. Printing it gives the answer; `skill`, `standings` and `forecasts` are its main tables.

    Example:
        results = cc.study("uk-gdp", model=["ms-ar", "robust"], first_origin="2018Q1", quick=True)
        print(results.skill)
    """
    given = dict(locals())
    from chaincast.pipelines.study.settings.tasks import StudyTask

    return _run(StudyTask.checked(horizons, rule, quantity), given)


@_documented
@system_failures()
def forecast(
    data: DataSource | Sequence[DataSource] | None = None,
    *,
    start: str | None = None,
    exclude: Names | None = None,
    predictor: DataSource | Sequence[DataSource] | None = None,
    rival: Given | Sequence[Given] | None = None,
    model: Names = DEFAULT_MODEL,
    engine: str | None = None,
    prior: str | Prior | None = None,
    lags: int | None = None,
    switch: str | None = None,
    seasonal: str | bool | None = None,
    day: int | None = None,
    as_of: str | date | None = None,
    horizons: Numbers = (1, 2, 3, 4),
    event: Names | None = None,
    scenario: Given | Sequence[Given] | Mapping[str, Given] | None = None,
    threshold: float = 0.0,
    previous: Folder | None = None,
    backtest: int | None = None,
    chains: int | None = None,
    burn_in: int | None = None,
    draws: int | None = None,
    quick: bool = False,
    seed: int | None = None,
    title: str | None = None,
    units: str | None = None,
    keep_draws: bool = False,
    workers: int | None = None,
    scheduler: str | Client | None = None,
    out: Folder | None = None,
    overwrite: bool = False,
    quiet: bool = False,
    **reading: Unpack[Reading],
) -> Results:
    """Forecast from the newest vintage: quantiles, a fan chart, and the chances of events.

    Args:
        {arguments}

    Returns:
        The results folder. `forecasts` has the quantiles as modelled, and `implied` as levels and annual rates.

    Example:
        results = cc.forecast("uk-gdp", model="robust", horizons="1-8", quick=True)
        print(results.implied)
    """
    given = dict(locals())
    from chaincast.pipelines.study.settings.tasks import ForecastTask

    return _run(ForecastTask.checked(horizons, threshold, event, backtest), given)


@_documented
@system_failures()
def fit(
    data: DataSource | None = None,
    origin: str | None = None,
    *,
    start: str | None = None,
    exclude: Names | None = None,
    predictor: DataSource | Sequence[DataSource] | None = None,
    model: Names = DEFAULT_MODEL,
    engine: str | None = None,
    prior: str | Prior | None = None,
    lags: int | None = None,
    switch: str | None = None,
    seasonal: str | bool | None = None,
    day: int | None = None,
    horizons: Numbers = 1,
    release: int | str | None = None,
    chains: int | None = None,
    burn_in: int | None = None,
    draws: int | None = None,
    quick: bool = False,
    seed: int | None = None,
    quiet: bool = False,
    **reading: Unpack[Reading],
) -> InferenceData | DataTree:
    """Fit one origin, by default the newest, and return its draws as ArviZ opens them from `--keep-draws`.

    Args:
        {arguments}

    Returns:
        The parameters in `posterior`; in `posterior_predictive`, one path `y` for each draw, with `y_mean`, `y_sd`
        and the published `level`; and the outcomes in `observed_data`. Given models and their pool, the pool's.

    Example:
        draws = cc.fit("uk-gdp", "2019Q1", horizons=[1, 2], quick=True)
        print(draws["posterior"]["ar1"].mean())
    """
    given = dict(locals())
    from chaincast.pipelines.study import single

    spec = _one_origin(given)
    with arguments.listener(quiet) as listener:
        arguments.mention_auto(given["model"], spec, listener)
        return single.fit(spec, listener)


@_documented
@system_failures()
def pymc_model(
    data: DataSource | None = None,
    origin: str | None = None,
    *,
    start: str | None = None,
    exclude: Names | None = None,
    predictor: DataSource | Sequence[DataSource] | None = None,
    prior: str | Prior | None = None,
    lags: int | None = None,
    switch: str | None = None,
    seasonal: str | bool | None = None,
    quiet: bool = False,
    **reading: Unpack[Reading],
) -> Model:
    """The `pymc.Model` of `ms-ar` at one origin, by default the newest, to sample or extend as you like.

    Args:
        {arguments}

    Returns:
        A model whose `coefficients`, `precision` and `stay` are in the series' own units, with its regimes unordered.

    Example:
        model = cc.pymc_model("uk-gdp", "2019Q1")
        print(model["coefficients"])
    """
    spec = _one_origin(dict(locals()))
    from chaincast.pipelines.study import single

    with arguments.listener(quiet) as listener:
        return single.pymc_model(spec, listener)


def _one_origin(given: dict[str, Any]) -> RunSpec:
    """The settings of a study with one origin or, if none is named, of today's forecast."""
    from chaincast.pipelines.study.settings.spec import RunSpec
    from chaincast.pipelines.study.settings.tasks import ForecastTask, StudyTask, checked_horizons

    origin, horizons = given["origin"], checked_horizons(given.get("horizons", 1))
    task = ForecastTask(horizons) if origin is None else StudyTask(horizons)
    window = {"first_origin": origin, "last_origin": origin}
    return RunSpec.checked(task, read_options(given["reading"]), given | window)


def _run(task: Task, given: dict[str, Any]) -> Results:
    """The body of `study` and `forecast`, whose arguments are `given` by name."""
    from chaincast.pipelines.running.workers import Workers
    from chaincast.pipelines.study.plan.series import plan
    from chaincast.pipelines.study.run import Job, run
    from chaincast.pipelines.study.settings.spec import RunSpec

    spec = RunSpec.checked(task, read_options(given["reading"]), given)
    others = {name: given.get(name) for name in ("predictor", "rival", "previous", "title", "units")}
    others |= {"split": spec.splits, "event": [event.text for event in task.events]}
    named = given.get("scenario")
    others["scenario"] = [f"<{name}>" for name in named] if isinstance(named, Mapping) else named
    others["backtest"] = given.get("backtest") and str(given["backtest"])
    inputs = arguments.inputs(data=given["data"], **given["reading"] | {"refresh": None}, **others)
    destination = arguments.destination(given["out"], given["overwrite"])
    workers = Workers(given["workers"], given["scheduler"])
    with arguments.listener(given["quiet"]) as listener:
        plans = plan(spec, listener)
        arguments.mention_auto(given["model"], spec, listener)
        inputs = {"data": [plans[0].name]} | inputs  # without --data, the one that stood in
        job = Job(spec, plans, inputs, given.get("previous"))
        results = run(job, destination, workers, listener)
    return published(results, given["quiet"], workers.threads)
