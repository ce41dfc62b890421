"""The unit of work: one model at one origin of one series. It is a pure function of its inputs."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from chaincast.data import Origin, format_period
from chaincast.data.predictors import AlignedPredictor
from chaincast.data.quantities import Levels
from chaincast.models import PRIORS, ForecastDraws, Request
from chaincast.models.design import Design
from chaincast.models.seeds import Seeds
from chaincast.pipelines.storage.manifest import digest
from chaincast.pipelines.storage.units import unit_key
from chaincast.pipelines.study.plan.seasonality import calendar_of
from chaincast.pipelines.study.settings.models import ModelSpec
from chaincast.pipelines.study.settings.options import SIZES
from chaincast.pipelines.study.settings.tasks import Task


@dataclass(frozen=True, eq=False)
class FitTask:
    series: str
    model: ModelSpec
    prior: str
    origin: Origin
    task: Task
    seasonal: bool = False
    indicators: tuple[AlignedPredictor, ...] = ()
    keep_draws: bool = False
    levels: Levels | None = None  # for the published figures that a forecast implies

    @cached_property
    def key(self) -> str:
        """A hash of the data and the options that the model heeds. It holds no label, and knows code by name alone."""
        model, origin = self.model, self.origin
        options: dict[str, Any] = {
            "prior": asdict(PRIORS[self.prior]),
            "burn_in": model.sampler.burn_in,
            "lags": model.lags,
            "switch": model.switch,
            "seasonal": self.seasonal,
            "predictor": [(indicator.name, indicator.values.tolist()) for indicator in self.indicators],
        }
        heeded = {name: value for name, value in options.items() if model.supports(name)}
        sampling = model.name, model.kind.engines[model.engine], model.sampler.chains, model.sampler.draws, model.seed
        problem = format_period(origin.period), origin.values.tolist(), [target.outcome for target in origin.targets]
        levels = self.levels and (self.levels.transform, self.levels.recent.tolist())
        return unit_key(sampling, heeded, problem, levels, self.task.command, asdict(self.task))

    @property
    def labels(self) -> dict[str, str]:
        """The leading columns of every table."""
        engine, prior = (self.model.engine, self.prior) if self.model.kind.bayesian else ("none", "none")
        return {"series": self.series, "model": self.model.label, "engine": engine, "prior": prior}

    @property
    def request(self) -> Request:
        model = self.model
        return Request(
            prior=PRIORS[self.prior],
            lags=model.lags,
            switch=model.switch,
            chains=model.sampler.chains,
            burn_in=model.sampler.burn_in,
            draws=model.sampler.draws,
            horizons=self.task.horizons,
            seeds=Seeds(model.seed, self.origin.period.ordinal, self._identity),
            calendar=calendar_of(self.origin),
            seasonal=self.seasonal,
            predictors={indicator.name: indicator.values for indicator in self.indicators},
        )

    @property
    def _identity(self) -> tuple[int, ...]:
        model = self.model
        columns = self.origin.values, *(each.values for each in self.indicators)
        shapes = [np.round((each - np.nanmean(each)) / (np.nanstd(each) or 1), 6).tolist() for each in columns]
        options = {
            "prior": asdict(PRIORS[self.prior]),
            "lags": model.lags,
            "switch": model.switch,
            "seasonal": self.seasonal,
        }
        supported = {name: value for name, value in options.items() if model.supports(name)}
        return (int(digest(model.kind.engines[model.engine], supported, shapes), 16),)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The numbers of draws at which each chain is scored."""
        draws = self.model.sampler.draws
        return (*(size for size in SIZES if size < draws), draws)

    @property
    def bytes_needed(self) -> int:
        """At the peak: the parameters, five arrays a horizon, paths and levels, and the copies that scoring makes."""
        sampler, horizons, terms = self.model.sampler, self.task.horizons, self.request.terms
        columns = 1 + terms.lags + (terms.seasons.per_year + 1) * self.seasonal + len(self.indicators)
        parameters = (2 * columns + 5) * (max(horizons) if self.indicators else 1)
        longest_lag = max(terms.lags, 2 * terms.seasons.per_year * self.seasonal)
        steps = max(horizons) + (max(horizons) + len(self.levels.recent) if self.levels else 0)
        one_chain = max(horizons) * (4 + min(longest_lag, max(horizons)))
        return 8 * sampler.draws * (sampler.chains * (parameters + 5 * len(horizons) + steps + 6) + one_chain)

    @property
    def design(self) -> Design:
        return Design(self.origin.values, self.request.terms)

    def fit(self) -> ForecastDraws:
        return self.model.kind.fit(self.model.engine, self.origin.values, self.request)
