"""Geweke's (2004) joint-distribution test, with many short chains so that the replicates are independent.

Each replicate draws parameters from the prior, and then alternates between simulating data and running the
production sweep. If the sweep is right, what comes out is again a draw from the prior. Every statistic is compared
with a large prior sample at nine quantiles, so a wrong mean, scale or tail shows.
"""

from dataclasses import dataclass, field

import numpy as np

from chaincast.models import Prior, ar
from chaincast.models.ar_sv import sweep as sv_sweep
from chaincast.models.ar_sv.volatility import DEGREES_OF_FREEDOM, VolatilityPrior
from chaincast.models.conjugate import Statistics
from chaincast.models.contract import SWITCHES
from chaincast.models.ms_ar import sweep as ms_sweep
from chaincast.models.numerics.lanes import WIDTH
from chaincast.models.regression import Regression
from tests.models.examples import stream

# Of the few hundred z-scores of a right sampler, one exceeds this once in a thousand seeds.
CRITICAL = 4.7
TAME = Prior(coefficient_variance=0.3, precision_rate=1.0, stay=3.0)
_PRIOR_SAMPLE, _SWEEPS, _ROUNDS = 400_000, 25, 2


def worst_z(model, replicates=1_200):
    """Parameters are dicts of arrays whose last axis runs over draws."""
    generator, source = np.random.default_rng(0), stream()
    reference = model.statistics(model.draw_prior(generator, _PRIOR_SAMPLE))
    levels = np.array([0.02, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 0.98])
    cuts, shares = np.quantile(reference, levels, axis=1)[..., None], []
    for _ in range(replicates):
        parameters = model.draw_prior(generator, 1)
        for _ in range(model.rounds):
            current = {name: values[..., 0] for name, values in parameters.items()}
            parameters = model.update(generator, source, current, model.simulate(generator, current))
        statistics = model.statistics(parameters)
        assert np.ptp(statistics, axis=1).all(), "a sampler that stands still keeps every distribution"
        shares.append((statistics <= cuts).mean(axis=-1))
    variance = np.var(shares, axis=0) / replicates + (levels * (1 - levels) / _PRIOR_SAMPLE)[:, None]
    return np.abs((np.mean(shares, axis=0) - levels[:, None]) / np.sqrt(variance)).max()


@dataclass(frozen=True)
class Autoregression:
    """What the models share: a few values, of which one may be missing."""

    prior: Prior = TAME
    lags: int = 1
    periods: int = 5
    gap: int | None = None
    rounds: int = _ROUNDS

    def series(self, generator, coefficients, errors):
        """Values without their lags are not modelled, so they may be anything that the parameters do not affect."""
        values = list(2 + generator.standard_normal(self.lags))
        for t, error in enumerate(errors):
            value = coefficients[t] @ [1, *values[: -self.lags - 1 : -1]] + error
            values.append(np.nan if t == self.gap else generator.standard_normal() if np.isnan(value) else value)
        return np.array(values)

    def prepared(self, series):
        return Statistics.of(Regression.shifted(series, self.lags, 0.0, 1.0), self.prior)

    def coefficients(self, generator, *shape):
        return generator.normal(0, np.sqrt(self.prior.coefficient_variance), (*shape[:-1], self.lags + 1, shape[-1]))

    def precisions(self, generator, *shape):
        return generator.gamma(self.prior.precision_shape, 1 / self.prior.precision_rate, shape)


def working(data, coefficients):
    return np.linalg.solve(data.user_map[:, :-1], (coefficients - data.user_map[:, -1]).T).T[..., None]


def last_draw(run, rows):
    draws = np.empty((WIDTH, rows, 1))
    run(_SWEEPS, draws)
    return draws[..., 0].T


@dataclass(frozen=True)
class Switching(Autoregression):
    switch: str = "variance"
    module: object = field(default=ms_sweep)

    def draw_prior(self, generator, size):
        sets, variances = SWITCHES[self.switch]
        stay = generator.beta(self.prior.stay, self.prior.leave, (2, size))
        first = generator.random(size) > (1 - stay[1]) / (2 - stay.sum(axis=0))
        coefficients, precision = self.coefficients(generator, sets, size), self.precisions(generator, variances, size)
        return {"coefficients": coefficients, "precision": precision, "stay": stay, "first": first}

    def simulate(self, generator, current):
        path = [int(current["first"])]
        for _ in range(self.periods - 1):
            path.append(path[-1] ^ int(generator.random() > current["stay"][path[-1]]))
        coefficients, precision = (current[name].take(path, 0, mode="clip") for name in ("coefficients", "precision"))
        return self.series(generator, coefficients, generator.standard_normal(self.periods) / np.sqrt(precision))

    def update(self, generator, source, current, series):
        (sets, variances), data = SWITCHES[self.switch], self.prepared(series)
        chains = self.module.Chains.empty(source, data)
        chains.coefficients.values[:] = working(data, current["coefficients"])
        chains.precision.values[:], chains.stay.values[:] = current["precision"][:, None], current["stay"][:, None]
        structure = self.module.Structure(sets == 2, variances == 2, self.prior.stay, self.prior.leave)
        ends = np.cumsum([sets * (self.lags + 1), variances, 2, 1])
        rows = last_draw(lambda *rest: self.module.run(chains, data, structure, *rest), ends[-1])
        coefficients, precision, stay, (last,) = np.split(rows, ends[:-1])
        path = chains.path.flags()  # as it was before the last relabelling
        first = path[0] ^ path[-1] ^ (last > 0)
        return self.shuffled(generator, coefficients.reshape(sets, -1, WIDTH), precision, stay, first)

    def shuffled(self, generator, coefficients, precision, stay, first):
        """The prior is symmetric in the states, so labels drawn at random undo any rule that ordered them."""
        flip = generator.random(first.size) < 0.5
        named = {"coefficients": coefficients, "precision": precision, "stay": stay}
        return {name: np.where(flip, values[::-1], values) for name, values in named.items()} | {"first": first ^ flip}

    def statistics(self, draws):
        coefficients, precision, stay = draws["coefficients"], draws["precision"], draws["stay"]
        start = (1 - np.where(draws["first"], stay[0], stay[1])) / (2 - stay.sum(axis=0))
        joint = start, precision[0] * precision[-1], precision[0] * stay[0], coefficients[0, 0] * coefficients[-1, 1]
        return np.vstack([*coefficients, precision, stay, *joint])


@dataclass(frozen=True)
class Constant(Autoregression):
    def draw_prior(self, generator, size):
        return {"coefficients": self.coefficients(generator, size), "precision": self.precisions(generator, size)}

    def simulate(self, generator, current):
        errors = generator.standard_normal(self.periods) / np.sqrt(current["precision"])
        return self.series(generator, [current["coefficients"]] * self.periods, errors)

    def update(self, generator, source, current, series):
        data = self.prepared(series)
        chains = ar.Chains.empty(source, data)
        chains.precision.values[:] = current["precision"]
        rows = last_draw(lambda *rest: ar.run(chains, data, *rest), self.lags + 2)
        return {"coefficients": rows[:-1], "precision": rows[-1]}

    def statistics(self, draws):
        coefficients, precision = draws["coefficients"], draws["precision"]
        return np.vstack([coefficients, precision, coefficients[0] * coefficients[1], coefficients[0] * precision])


@dataclass(frozen=True)
class Volatile(Autoregression):
    volatility: VolatilityPrior = field(default=VolatilityPrior(start_mean=0.5))
    module: object = field(default=sv_sweep)

    def draw_prior(self, generator, size):
        prior = self.volatility
        step = prior.step_degrees * prior.step_scale / generator.chisquare(prior.step_degrees, size)
        steps = np.sqrt(step) * generator.standard_normal((self.periods, size))
        steps[0] = generator.normal(prior.start_mean, np.sqrt(prior.start_variance), size)
        return {"coefficients": self.coefficients(generator, size), "step": step, "path": steps.cumsum(axis=0)}

    def simulate(self, generator, current):
        errors = np.exp(current["path"] / 2) * generator.standard_t(DEGREES_OF_FREEDOM, self.periods)
        return self.series(generator, [current["coefficients"]] * self.periods, errors)

    def update(self, generator, source, current, series):
        data = self.prepared(series)
        chains = self.module.Chains.empty(source, data)
        chains.coefficients.values[:] = working(data, current["coefficients"])
        chains.path.log_variance.values[:], chains.step_variance.values[:] = current["path"][:, None], current["step"]
        rows = last_draw(lambda *rest: self.module.run(chains, data, self.volatility, *rest), self.lags + 3)
        return {
            "coefficients": rows[:-2],
            "step": rows[-1],
            "path": np.vstack([chains.path.log_variance.values[:-1], rows[-2]]),
        }

    def statistics(self, draws):
        path, steps = draws["path"], np.diff(draws["path"], axis=0) / np.sqrt(draws["step"])
        return np.vstack(
            [draws["coefficients"], draws["step"], path[0], path[-1], steps[0], steps[-1], steps.sum(axis=0)]
        )
