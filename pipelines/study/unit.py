"""The unit of work: one model at one origin of one series. It is a pure function of its inputs."""

import threading
from dataclasses import asdict, dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np

from chaincast.data import Origin, spell
from chaincast.errors import ChaincastError
from chaincast.models import MODELS, PRIORS, ForecastDraws, Request
from chaincast.models.predictive import APPROXIMATIONS, Mixture, approximate, defined, score_by
from chaincast.models.seeds import Seeds
from chaincast.pipelines.storage.units import unit_key
from chaincast.pipelines.study import inference_data
from chaincast.pipelines.study.diagnostics import diagnose
from chaincast.pipelines.study.settings import Settings

LEVELS = np.arange(5, 100, 5) / 100
QUANTILES = [f"q{round(100 * level):02d}" for level in LEVELS]

_IMPORTING = threading.Lock()


@dataclass(frozen=True)
class Unit:
    series: str
    model: str
    prior: str
    origin: Origin
    settings: Settings
    keep_draws: bool = False

    @cached_property
    def key(self) -> str:
        targets = [(target.horizon, target.outcome) for target in self.origin.targets]
        problem = spell(self.origin.period), self.origin.values.tolist(), targets
        return unit_key(self.model, self.prior, vars(self.settings), problem)

    @property
    def labels(self) -> dict[str, str]:
        """The leading columns of every table."""
        engine, prior = (self.settings.engine, self.prior) if MODELS[self.model].bayesian else ("none", "none")
        return {"series": self.series, "model": self.model, "engine": engine, "prior": prior}

    @property
    def request(self) -> Request:
        settings, seeds = self.settings, Seeds(self.settings.seed, self.origin.period.ordinal)
        sampling = settings.chains, settings.burn_in, settings.draws
        return Request(PRIORS[self.prior], settings.lags, settings.switch, *sampling, settings.horizons, seeds)

    def fit(self) -> tuple[ForecastDraws, np.ndarray]:
        """The draws, and a predictive draw for each."""
        draws = MODELS[self.model].fit(self.settings.engine, self.origin.values, self.request)
        return draws, draws.sample(self.request)


@dataclass(frozen=True)
class UnitResult:
    """What is kept of a unit once its draws are dropped."""

    forecasts: list[dict[str, float]]  # by horizon: the mixture, pooled over chains
    scores: list[list[Any] | None]  # by horizon: (chain, size, pair), or None without an outcome
    diagnostics: list[dict[str, Any]]  # by parameter
    regime: dict[str, Any] | None


@dataclass(frozen=True)
class Attempt:
    """A unit's result, with its draws as netCDF if they are kept; or else the cause of its failure."""

    result: UnitResult | None = None
    netcdf: bytes | None = None
    cause: str = ""


def pairs(rules: tuple[str, ...]) -> list[tuple[str, str]]:
    """The (approximation, rule) pairs that have a score, in the order of every table."""
    return [(name, rule) for name in APPROXIMATIONS for rule in rules if defined(name, rule)]


def bytes_needed(settings: Settings) -> int:
    """At a unit's peak: the parameters, three arrays a horizon, and the copies that sorting and scoring make."""
    arrays = 2 * (settings.lags + 1) + 5 + 3 * len(settings.horizons) + 6
    return 8 * arrays * settings.chains * settings.draws


def attempt(unit: Unit) -> Attempt:
    """Sample, score and diagnose. Whatever goes wrong with this unit must not stop the others."""
    try:
        _import_libraries(unit)
        draws, sample = unit.fit()
        netcdf = inference_data.to_netcdf(unit.origin, draws, sample) if unit.keep_draws else None
        return Attempt(_condense(unit, draws, sample), netcdf)
    except ChaincastError as error:
        return Attempt(cause=str(error))
    except Exception as error:
        return Attempt(cause=f"{type(error).__name__}: {error}")


def _import_libraries(unit: Unit) -> None:
    """One thread at a time: two that import overlapping libraries at once can each see the other's half done."""
    with _IMPORTING:
        for library in ("arviz_stats.base", *(["xarray", "h5py"] if unit.keep_draws else [])):
            import_module(library)
        MODELS[unit.model].function(unit.settings.engine)


def _condense(unit: Unit, draws: ForecastDraws, sample: np.ndarray) -> UnitResult:
    settings, outcomes = unit.settings, [target.outcome for target in unit.origin.targets]
    by_horizon = list(zip(draws.means, draws.sds, sample, outcomes, strict=True))
    regime = asdict(draws.regime()) if draws.regime and settings.threshold is not None else None
    return UnitResult(
        forecasts=[_describe(means, sds, outcome, settings.threshold) for means, sds, _, outcome in by_horizon],
        scores=[None if np.isnan(case[-1]) else _score(*case, settings).tolist() for case in by_horizon],
        diagnostics=diagnose(draws) if MODELS[unit.model].bayesian else [],
        regime=regime and regime | {"probability": regime["probability"].tolist()},
    )


def _describe(means: np.ndarray, sds: np.ndarray, outcome: float, threshold: float | None) -> dict[str, float]:
    pooled, by_chain = Mixture(means.ravel(), sds.ravel()), Mixture(means, sds)
    sd = np.sqrt(by_chain.variance.mean() + by_chain.mean.var())
    row = {"mean": by_chain.mean.mean(), "sd": sd, "pit": pooled.cdf(outcome)}
    row |= dict(zip(QUANTILES, pooled.quantile(LEVELS), strict=True))
    outer = by_chain.mean - 1.645 * np.sqrt(by_chain.variance)  # about q05, which is the least certain of all these
    row["mc_error"] = outer.std(ddof=1) / np.sqrt(len(outer)) if len(outer) > 1 else np.nan
    if threshold is not None:
        row |= {"threshold": np.float64(threshold), "probability_below": pooled.cdf(threshold)}
    return {name: float(value) for name, value in row.items()}


def _score(means: np.ndarray, sds: np.ndarray, sample: np.ndarray, outcome: float, settings: Settings) -> np.ndarray:
    """Each chain's first m draws under each pair, (chain, size, pair)."""
    by_size = [
        [
            score_by(rule, forecast, outcome)
            for name, forecast in approximate(means[:, :size], sds[:, :size], sample[:, :size])
            for rule in settings.rule
            if defined(name, rule)
        ]
        for size in settings.sizes
    ]
    return np.moveaxis(np.array(by_size), -1, 0)
