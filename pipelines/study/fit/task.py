"""The unit of work: one model at one origin of one series. Its result is a pure function of its inputs."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from chaincast.data import Origin, format_period
from chaincast.data.periods import Frequency
from chaincast.data.predictors import AlignedPredictor
from chaincast.data.quantities import LEVEL, VALUE
from chaincast.data.scenarios import Scenario
from chaincast.models import Prior, Request
from chaincast.models.design import Design
from chaincast.models.seasons import Calendar
from chaincast.models.seeds import Seeds
from chaincast.pipelines.storage.manifest import digest
from chaincast.pipelines.storage.units import unit_key
from chaincast.pipelines.study.forecasts import Forecaster
from chaincast.pipelines.study.settings.models import ModelSpec
from chaincast.pipelines.study.settings.options import SIZES
from chaincast.pipelines.study.settings.tasks import ForecastTask, Task

_SHAPE_DIGITS = 6  # of a standardised value, which a change of units leaves as they are


class JointSeries(NamedTuple):
    """One series of a joint model, as one fit sees it."""

    name: str
    origin: Origin
    seasonal: bool
    prior: Prior
    streams: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class FitTask:
    """One fit, with all that it may know.

    Attributes:
        task: What is asked of its forecasts.
        earliest_step: A period before the origin that its paths are to cover, if there is one.
        streams: Those of another fit, whose random numbers it is to share.
        system: Under a joint model, all its series in their order, this one among them.
        scenarios: Those that set any of its series, with their conditions on these.
    """

    forecaster: Forecaster
    model: ModelSpec
    prior: Prior
    origin: Origin
    task: Task
    seasonal: bool = False
    predictors: tuple[AlignedPredictor, ...] = ()
    keep_draws: bool = False
    earliest_step: pd.Period | None = None
    streams: tuple[int, ...] = ()
    system: tuple[JointSeries, ...] = ()
    scenarios: tuple[Scenario, ...] = ()

    @cached_property
    def key(self) -> str:
        """A hash of the data and the options that the model supports. It holds no label, and knows code by name."""
        asked = self.task.asked_of_a_fit, *self.streams, [target.outcome for target in self.origin.targets]
        shared = [self.draws_key, self.forecaster.series] if self.system or self.scenarios else []
        return unit_key(*self._inputs, asked, *shared)

    @cached_property
    def draws_key(self) -> str:
        """The fits of a joint model that agree in this hash have the same draws, and so are computed as one."""
        fits = self.by_series.items()
        inputs = [(name, each._inputs, each.streams, list(map(str, each.missing_levels))) for name, each in fits]
        return digest(inputs, self.task.horizons, [(each.name, repr(each.conditions)) for each in self.scenarios])

    @property
    def by_series(self) -> dict[str, "FitTask"]:
        """This fit and, under a joint model, the same one for each of the other series."""
        fits = {}
        for name, origin, seasonal, prior, streams in self.system:
            forecaster = self.forecaster._replace(series=name)
            fits[name] = replace(
                self, forecaster=forecaster, origin=origin, seasonal=seasonal, prior=prior, streams=streams
            )
        return fits | {self.forecaster.series: self}

    @property
    def quantity(self) -> str:
        """The quantity of its origin's series that the task is about. A naive rule is given that as the series."""
        return VALUE if self.model.is_naive and not self.task.is_backtest else self.task.quantity

    @cached_property
    def lead(self) -> int:
        """How many periods before the origin its paths must start, so that the lags which they start from are known."""
        lags, origins = 0 if self.model.kind.published else self.model.lags_needed, self._origins
        first = min(self.earliest_step or self.origin.period, *(each.period - each.unpublished for each in origins))
        is_missing = self._is_missing[: max((first - self._start).n, 0)]
        end = len(is_missing)
        while end > lags > 0 and (missing := is_missing[end - lags : end]).any():
            end -= lags - int(missing.argmax())
        return (self.origin.period - self._start).n - end

    @property
    def missing_levels(self) -> list[pd.Period]:
        """The periods without a level that the paths or the figures asked for rest on, oldest first."""
        origin, levels = self.origin, self.origin.levels
        back = self.lead + max(levels.lags(VALUE), default=0)
        if isinstance(self.task, ForecastTask):  # a calendar year is set against the whole of the year before
            back = max(back, levels.per_year + origin.period.ordinal % levels.per_year)
        back = min(max(back, *levels.lags(self.quantity), 0), len(levels.values))
        return [origin.period - lag for lag in range(back, 0, -1) if np.isnan(levels.values[-lag])]

    @property
    def needs_law(self) -> bool:
        """Whether the joint law of the paths is used, and not their margins alone."""
        return bool(self.lead or self.system) or self.quantity != VALUE

    @cached_property
    def training_sample(self) -> np.ndarray:
        """The series that the model is given: as published or as transformed, up to the first step."""
        values = self.origin.past(LEVEL).to_numpy() if self.model.kind.published else self.origin.values
        return values[(self._start - self.origin.start).n : len(values) - self.lead]

    @property
    def observations(self) -> int:
        """How many values it is trained on. With predictors or other series, those are the rows that have them all."""
        if self.system:
            return int((~self._is_missing).sum())
        if not self.predictors:
            return self.origin.observations
        return int(Design(self.training_sample, self.request.terms).observed.sum())

    @cached_property
    def request(self) -> Request:
        model, first = self.model, self.origin.period - self.lead
        start, steps = first - len(self.training_sample), [self.lead + each.horizon for each in self.origin.targets]
        columns = {each.name: each.column(start, first) for each in self.predictors}
        advance = {
            step + 1: {
                each.name: each.column(start, first + step)
                for each in self.predictors
                if each.window(first + step) != each.window(first + step - 1)
            }
            for step in range(1, max(steps) if self.predictors else 0)
        }
        streams = self.streams or self._posterior_hash(self.training_sample, *columns.values())
        return Request(
            prior=self.prior,
            lags=model.lags,
            switch=model.switch,
            chains=model.sampler.chains,
            burn_in=model.sampler.burn_in,
            draws=model.sampler.draws,
            horizons=tuple(range(1, self._steps + 1) if self.needs_law else steps),
            seeds=Seeds(model.seed, first.ordinal, streams),
            calendar=calendar_from(start),
            seasonal=self.seasonal,
            predictors=columns,
            advance_predictors=advance,
            later_values=tuple(self.origin.values[len(self.origin.values) - self.lead :]),
        )

    @property
    def sizes(self) -> tuple[int, ...]:
        """The numbers of draws at which each chain is scored."""
        draws = self.model.sampler.draws
        return (*(size for size in SIZES if size < draws), draws)

    @property
    def bytes_needed(self) -> int:
        """The fit's peak memory: parameters, five arrays a horizon, paths and levels, and the copies of scoring."""
        sampler, lags, year = self.model.sampler, self.model.lags, self.origin.levels.per_year
        has_law = self.needs_law or self.model.kind.published
        steps, series = self._steps, len(self._origins)
        horizons = steps if has_law else len(self.task.horizons)
        columns = 1 + lags + (year + 1) * self.seasonal + len(self.predictors) + (series - 1) * lags // 2
        parameters = (2 * columns + 5) * (steps if self.predictors else 1)
        paths = steps + (steps + 2 * year) * (has_law or self.keep_draws or isinstance(self.task, ForecastTask))
        one_chain = steps * (4 + min(max(lags, 2 * year * self.seasonal), steps) + 4 * steps * has_law)
        all_chains = sampler.chains * (parameters + (5 + 5 * has_law) * horizons + paths + 6)
        for scenario in self.scenarios:
            all_chains += sampler.chains * paths
            one_chain = max(one_chain, steps * (4 * steps + 2 * year + 4 * len(scenario.conditions)))
        return 8 * sampler.draws * series * (all_chains + one_chain)

    @property
    def _origins(self) -> list[Origin]:
        """The origins of all the series that are fitted, this one's first."""
        return [self.origin, *(each.origin for each in self.system if each.name != self.forecaster.series)]

    @property
    def _start(self) -> pd.Period:
        return max(each.start for each in self._origins)

    @property
    def _steps(self) -> int:
        """The number of steps, from the first to the last target of any series."""
        last = max(each.targets[-1].period for each in self._origins)
        return self.lead + (last - self.origin.period).n + 1

    @cached_property
    def _is_missing(self) -> np.ndarray:
        """Whether any series lacks a value, in each period from the latest start to the earliest origin."""
        values = [each.values[(self._start - each.start).n :] for each in self._origins]
        return np.isnan(np.sum([each[: min(map(len, values))] for each in values], axis=0))

    @property
    def _inputs(self) -> tuple[object, ...]:
        """All that the draws depend on, but for other series and the horizons."""
        model, origin, levels = self.model, self.origin, self.origin.levels
        sampling = model.name, model.sampler.chains, model.sampler.draws, model.seed
        burn_in = model.sampler.burn_in if model.supports("burn_in") else None
        known = format_period(origin.period), origin.values.tolist(), levels.transform, levels.values.tolist()
        predictors = [(each.name, str(each.means.index[-1]), each.means.tolist()) for each in self.predictors]
        return self._specification, sampling, burn_in, known, predictors

    @property
    def _specification(self) -> tuple[str, dict[str, Any]]:
        """The model's function, and those of its options that decide its posterior."""
        model = self.model
        options = {"prior": asdict(self.prior), "lags": model.lags, "switch": model.switch, "seasonal": self.seasonal}
        return model.kind.engines[model.engine], {
            name: value for name, value in options.items() if model.supports(name)
        }

    def _posterior_hash(self, *columns: np.ndarray) -> tuple[int, ...]:
        """Sets this fit's random numbers apart from any other's. Labels, units, draws and horizons have no say."""
        held = [each[np.isfinite(each)] for each in columns if np.isfinite(each).any()]
        shapes = [np.round((each - each.mean()) / (each.std() or 1), _SHAPE_DIGITS) + 0.0 for each in held]  # no −0
        return (int(digest(*self._specification, [each.tolist() for each in shapes]), 16),)


def calendar_from(start: pd.Period) -> Calendar:
    per_year = Frequency.of(start).per_year
    return Calendar(per_year, start.ordinal % per_year)
