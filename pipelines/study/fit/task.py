"""The unit of work: one model at one origin of one series. Its result is a pure function of its inputs."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from chaincast.data import Origin, format_period
from chaincast.data.predictors import AlignedPredictor
from chaincast.models import Prior, Request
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
    """One fit, with all that it may know. `task` says what is asked of its forecasts."""

    forecaster: Forecaster
    model: ModelSpec
    prior: Prior
    origin: Origin
    task: Task
    seasonal: bool = False
    predictors: tuple[AlignedPredictor, ...] = ()
    keep_draws: bool = False

    @cached_property
    def key(self) -> str:
        """A hash of the data and the options that the model supports. It holds no label, and knows code by name."""
        model, origin = self.model, self.origin
        sampling = model.name, model.sampler.chains, model.sampler.draws, model.seed
        burn_in = model.sampler.burn_in if model.supports("burn_in") else None
        known = (
            format_period(origin.period),
            origin.values.tolist(),
            origin.levels.transform,
            origin.levels.values.tolist(),
        )
        predictors = [(each.name, each.values.tolist()) for each in self.predictors]
        asked = self.task.command, repr(self.task), [target.outcome for target in origin.targets]
        return unit_key(self._specification, sampling, burn_in, known, predictors, asked)

    @property
    def request(self) -> Request:
        model = self.model
        return Request(
            prior=self.prior,
            lags=model.lags,
            switch=model.switch,
            chains=model.sampler.chains,
            burn_in=model.sampler.burn_in,
            draws=model.sampler.draws,
            horizons=self.task.horizons,
            seeds=self._seeds,
            calendar=calendar_of(self.origin),
            seasonal=self.seasonal,
            predictors={each.name: each.values for each in self.predictors},
        )

    @property
    def sizes(self) -> tuple[int, ...]:
        """The numbers of draws at which each chain is scored."""
        draws = self.model.sampler.draws
        return (*(size for size in SIZES if size < draws), draws)

    @property
    def bytes_needed(self) -> int:
        """At the peak: the parameters, five arrays a horizon, paths and levels, and the copies that scoring makes."""
        sampler, horizons, lags = self.model.sampler, self.task.horizons, self.model.lags
        year = self.origin.levels.per_year
        columns = 1 + lags + (year + 1) * self.seasonal + len(self.predictors)
        parameters = (2 * columns + 5) * (max(horizons) if self.predictors else 1)
        steps = max(horizons) + (max(horizons) + 2 * year) * isinstance(self.task, ForecastTask)
        one_chain = max(horizons) * (4 + min(max(lags, 2 * year * self.seasonal), max(horizons)))
        return 8 * sampler.draws * (sampler.chains * (parameters + 5 * len(horizons) + steps + 6) + one_chain)

    @property
    def _specification(self) -> tuple[str, dict[str, Any]]:
        """The model's function, and those of its options that decide its posterior."""
        model = self.model
        options = {"prior": asdict(self.prior), "lags": model.lags, "switch": model.switch, "seasonal": self.seasonal}
        return model.kind.engines[model.engine], {
            name: value for name, value in options.items() if model.supports(name)
        }

    @property
    def _seeds(self) -> Seeds:
        """Streams that no other posterior shares. Labels, units and the numbers of draws and horizons have no say."""
        columns = self.origin.values, *(each.values for each in self.predictors)
        shapes = [np.round((each - np.nanmean(each)) / (np.nanstd(each) or 1), _SHAPE_DIGITS) for each in columns]
        fit = int(digest(*self._specification, [(each + 0.0).tolist() for each in shapes]), 16)  # 0 has two signs
        return Seeds(self.model.seed, self.origin.period.ordinal, (fit,))


def calendar_of(origin: Origin) -> Calendar:
    per_year = origin.levels.per_year
    return Calendar(per_year, origin.start.ordinal % per_year)
