"""The unit of work: one model at one origin of one series. Its result is a pure function of its inputs."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from chaincast.data import Origin, format_period
from chaincast.data.periods import Frequency
from chaincast.data.predictors import AlignedPredictor
from chaincast.data.quantities import LEVEL, VALUE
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


@dataclass(frozen=True, eq=False)
class FitTask:
    """One fit, with all that it may know.

    Attributes:
        task: What is asked of its forecasts.
        earliest_step: A period before the origin that its paths are to cover, if there is one.
        streams: Those of another fit, whose random numbers it is to share.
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

    @cached_property
    def key(self) -> str:
        """A hash of the data and the options that the model supports. It holds no label, and knows code by name."""
        model, origin, levels = self.model, self.origin, self.origin.levels
        sampling = model.name, model.sampler.chains, model.sampler.draws, model.seed
        burn_in = model.sampler.burn_in if model.supports("burn_in") else None
        known = format_period(origin.period), origin.values.tolist(), levels.transform, levels.values.tolist()
        predictors = [(each.name, str(each.means.index[-1]), each.means.tolist()) for each in self.predictors]
        asked = self.task.asked_of_a_fit, *self.streams, [target.outcome for target in origin.targets]
        return unit_key(self._specification, sampling, burn_in, known, predictors, asked)

    @property
    def quantity(self) -> str:
        """The quantity of its origin's series that the task is about. A naive rule is given that as the series."""
        return VALUE if self.model.is_naive and not self.task.is_backtest else self.task.quantity

    @cached_property
    def lead(self) -> int:
        """How many periods before the origin its paths must start, so that the lags which they start from are known."""
        origin, lags = self.origin, 0 if self.model.kind.published else self.model.lags_needed
        end = len(origin.values) - max(origin.unpublished, (origin.period - (self.earliest_step or origin.period)).n)
        while end > lags > 0 and (missing := np.isnan(origin.values[end - lags : end])).any():
            end -= lags - int(missing.argmax())
        return len(origin.values) - end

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
        return bool(self.lead) or self.quantity != VALUE

    @cached_property
    def training_sample(self) -> np.ndarray:
        """The series that the model is given: as published or as transformed, up to the first step."""
        values = self.origin.past(LEVEL).to_numpy() if self.model.kind.published else self.origin.values
        return values[: len(values) - self.lead]

    @property
    def observations(self) -> int:
        """How many values it is trained on. With predictors, those are the rows that have them all."""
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
            horizons=tuple(range(1, max(steps) + 1) if self.needs_law else steps),
            seeds=Seeds(model.seed, first.ordinal, streams),
            calendar=calendar_from(start),
            seasonal=self.seasonal,
            predictors=columns,
            advance_predictors=advance,
        )

    @property
    def sizes(self) -> tuple[int, ...]:
        """The numbers of draws at which each chain is scored."""
        draws = self.model.sampler.draws
        return (*(size for size in SIZES if size < draws), draws)

    @property
    def bytes_needed(self) -> int:
        """At the peak: the parameters, five arrays a horizon, paths and levels, and the copies that scoring makes."""
        sampler, lags, year = self.model.sampler, self.model.lags, self.origin.levels.per_year
        has_law = self.needs_law or self.model.kind.published
        steps = self.lead + max(self.task.horizons)
        horizons = steps if has_law else len(self.task.horizons)
        columns = 1 + lags + (year + 1) * self.seasonal + len(self.predictors)
        parameters = (2 * columns + 5) * (steps if self.predictors else 1)
        paths = steps + (steps + 2 * year) * (has_law or self.keep_draws or isinstance(self.task, ForecastTask))
        one_chain = steps * (4 + min(max(lags, 2 * year * self.seasonal), steps) + 4 * steps * has_law)
        return (
            8 * sampler.draws * (sampler.chains * (parameters + (5 + 5 * has_law) * horizons + paths + 6) + one_chain)
        )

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
