"""Geweke's (2004) joint-distribution test, with many short chains so that the replicates are independent.

Each replicate draws parameters from the prior, and then alternates between simulating data and running the
production sweep. If the sweep is right, what comes out is again a draw from the prior. Every statistic is compared
with a large prior sample at nine quantiles, so a wrong mean, scale or tail shows.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import linalg, special

from chaincast.models import Prior, ar
from chaincast.models.ar_sv import sweep as sv_sweep
from chaincast.models.ar_sv.volatility import DEGREES_OF_FREEDOM, VolatilityPrior
from chaincast.models.conjugate import Statistics
from chaincast.models.contract import SWITCHES
from chaincast.models.design import Design, Terms
from chaincast.models.ms_ar import sweep as ms_sweep
from chaincast.models.ms_ar.gibbs import recorded
from chaincast.models.numerics.lanes import WIDTH, LaneArray
from chaincast.models.regression import Regression
from chaincast.models.seasons import Calendar
from chaincast.models.smooth import metropolis
from chaincast.models.smooth.kalman import Series
from chaincast.models.smooth.parameters import COORDINATES, Parameters, SmoothingPrior
from tests.models.examples import stream

# Of the few hundred z-scores of a right sampler, one exceeds this once in a thousand seeds.
CRITICAL = 4.7
TAME = Prior(coefficient_variance=0.3, precision_rate=1.0, stay=3.0, wide_sd=0.8)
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
    """What the models share: a few values, of which one may be missing, and the terms that they are regressed on.

    `least_sd` is fixed here, where production finds it in the data: a prior may not depend on them in this test.
    """

    prior: Prior = TAME
    lags: int = 1
    periods: int = 5
    gap: int | None = None
    rounds: int = _ROUNDS
    seasons: int = 1
    predictors: int = 0
    shrunk: bool = False
    least_sd: float = 0.0

    @cached_property
    def template(self):
        """The columns, from a sample that is long enough to get all its seasonal lags."""
        size, generator = 12 * self.seasons, np.random.default_rng(1)
        predictors = {f"p{number}": generator.standard_normal(size + 1) for number in range(self.predictors)}
        return Design(
            generator.standard_normal(size), Terms(self.lags, Calendar(self.seasons, 1), predictors, self.shrunk)
        )

    @cached_property
    def start(self):
        return max(column.number for column in self.template.columns if column.kind in ("intercept", "lag"))

    @cached_property
    def standardised(self):
        values = np.random.default_rng(2).standard_normal((self.predictors, self.start + self.periods + 1))
        values = (values - values[:, :-1].mean(axis=1, keepdims=True)) / values[:, :-1].std(axis=1, keepdims=True)
        return {f"p{number}": row for number, row in enumerate(values)}

    def series(self, generator, coefficients, errors):
        """Values without their lags are not modelled, so they may be anything that the parameters do not affect."""
        values = list(2 + generator.standard_normal(self.start))
        for t, error in enumerate(errors):
            value = coefficients[t] @ [self.regressor(column, values) for column in self.template.columns] + error
            values.append(np.nan if t == self.gap else generator.standard_normal() if np.isnan(value) else value)
        return np.array(values)

    def regressor(self, column, values):
        if column.kind == "predictor":
            return self.standardised[column.name.removeprefix("x_")][len(values)]
        if column.kind == "season":
            return float((1 + len(values)) % self.seasons == column.number)
        return values[-column.number] if column.kind == "lag" else 1.0

    def design(self, series):
        design = Design(series, Terms(self.lags, Calendar(self.seasons, 1), self.standardised))
        vars(design)["columns"] = self.template.columns  # which a sample this short would be denied
        return design

    def prepared(self, series):
        data = Statistics.of(Regression.in_units(self.design(series), self.prior, 1.0), self.prior)
        return data._replace(largest_precision=self.least_sd**-2 if self.least_sd else 1e300)

    def coefficients(self, generator, *shape):
        usual = {"season": self.prior.wide_sd, "predictor": self.prior.wide_sd}
        sds = [c.shrinkage or usual.get(c.kind, self.prior.coefficient_variance**0.5) for c in self.template.columns]
        return generator.normal(0, np.array(sds)[:, None], (*shape[:-1], len(sds), shape[-1]))

    def precisions(self, generator, *shape):
        if not self.least_sd:
            return generator.gamma(self.prior.precision_shape, 1 / self.prior.precision_rate, shape)
        below = special.gammainc(self.prior.precision_shape, self.prior.precision_rate / self.least_sd**2)
        return (
            special.gammaincinv(self.prior.precision_shape, below * generator.random(shape)) / self.prior.precision_rate
        )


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
        layout = self.module.Layout.of(structure, len(self.template.columns))
        rows = last_draw(lambda *rest: self.module.run(chains, data, structure, layout, *rest), layout.rows)
        drawn, path = recorded(self.template, layout, rows), chains.path.flags()  # as before the last relabelling
        first = path[0] ^ path[-1] ^ (rows[layout.last_state] > 0)
        return self.shuffled(generator, drawn.coefficients, drawn.precision, drawn.stay, first)

    def shuffled(self, generator, coefficients, precision, stay, first):
        """The prior is symmetric in the states, so labels drawn at random undo any rule that ordered them."""
        flip = generator.random(first.size) < 0.5
        named = {"coefficients": coefficients, "precision": precision, "stay": stay}
        return {name: np.where(flip, values[::-1], values) for name, values in named.items()} | {"first": first ^ flip}

    def statistics(self, draws):
        coefficients, precision, stay = draws["coefficients"], draws["precision"], draws["stay"]
        start = (1 - np.where(draws["first"], stay[0], stay[1])) / (2 - stay.sum(axis=0))
        joint = start, precision[0] * precision[-1], precision[0] * stay[0], coefficients[0, 0] * coefficients[-1, -1]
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
        rows = last_draw(lambda *rest: ar.run(chains, data, *rest), len(self.template.columns) + 1)
        return {"coefficients": rows[:-1], "precision": rows[-1]}

    def statistics(self, draws):
        coefficients, precision = draws["coefficients"], draws["precision"]
        return np.vstack([coefficients, precision, coefficients[0] * coefficients[-1], coefficients[0] * precision])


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
        errors = np.exp(np.maximum(current["path"], self.volatility.floor) / 2) * generator.standard_t(
            DEGREES_OF_FREEDOM, self.periods
        )
        return self.series(generator, [current["coefficients"]] * self.periods, errors)

    def update(self, generator, source, current, series):
        data = self.prepared(series)
        chains = self.module.Chains.empty(source, data)
        chains.coefficients.values[:] = working(data, current["coefficients"])
        chains.path.log_variance.values[:], chains.step_variance.values[:] = current["path"][:, None], current["step"]
        layout = self.module.Layout.of(len(self.template.columns))
        rows = last_draw(lambda *rest: self.module.run(chains, data, self.volatility, layout, *rest), layout.rows)
        return {
            "coefficients": rows[: layout.log_variance],
            "step": rows[layout.step_variance],
            "path": np.vstack([chains.path.log_variance.values[:-1], rows[layout.log_variance]]),
        }

    def statistics(self, draws):
        path, steps = draws["path"], np.diff(draws["path"], axis=0) / np.sqrt(draws["step"])
        return np.vstack(
            [draws["coefficients"], draws["step"], path[0], path[-1], steps[0], steps[-1], steps.sum(axis=0)]
        )


@dataclass(frozen=True)
class Smoothing:
    """`smooth`, simulated by a filter in plain matrices. Its parameters are their normal coordinates."""

    per_year: int = 4
    logs: bool = True
    periods: int = 12
    gap: int = 6
    least_sd: float = 0.0
    rounds: int = _ROUNDS
    module: object = field(default=metropolis)

    @property
    def prior(self):
        """Noise so small that a Box-Cox transform hardly ever leaves its range."""
        return SmoothingPrior(
            self.per_year, self.per_year > 1, noise=0.002, least_slope_sd=0.002, drift_sd=0.001, fade=0.9
        )

    def draw_prior(self, generator, size):
        return {"point": generator.standard_normal((COORDINATES, size))}

    def parameters(self, point):
        ranks, seasonal = special.ndtr(point), self.per_year > 1
        alpha = special.betaincinv(1 if seasonal else 2, 1, ranks[0])
        beta, gamma, kappa = (special.betaincinv(1, b, ranks[place]) for place, b in ((1, 4), (2, 2), (5, 2)))
        scales = self.prior.noise * np.exp(point[6]), seasonal * self.prior.noise * np.exp(1.5 * point[7])
        power = np.maximum(ranks[4], 1e-3)
        return Parameters(alpha, alpha * beta, seasonal * (1 - alpha) * gamma, ranks[3], power, 0.15 * kappa, *scales)

    def simulate(self, generator, current):
        """The first value is not modelled. A high one lets the power matter."""
        given, prior, size = self.parameters(current["point"]), self.prior, 3 + self.per_year
        fade, unit = prior.fade, np.eye(size)
        advance = linalg.block_diag([[1, given.damping, fade], [0, given.damping, 0], [0, 0, fade]], unit[3:, 3:])
        sds = np.array([1e3 * prior.noise, max(given.first_scale, prior.least_slope_sd), prior.drift_sd])
        covariance = linalg.block_diag(np.diag(sds**2), given.season_sd**2 * (unit[3:, 3:] - 1 / self.per_year))
        mean, squared_scale, values = np.zeros(size), given.first_scale**2, np.full(self.periods, np.nan)
        for t in range(self.periods):
            season = unit[3 + t % self.per_year]
            seen, shares = unit[0] + season, given.alpha * unit[0] + given.beta * unit[1] + given.gamma * season
            mean, covariance = advance @ mean, advance @ covariance @ advance.T
            variance, link = seen @ covariance @ seen + squared_scale, covariance @ seen + squared_scale * shares
            covariance = covariance + squared_scale * np.outer(shares, shares)
            if t == self.gap:
                continue
            first = special.boxcox(np.exp(1.5), given.power) if self.logs else 1.5
            error = np.sqrt(variance) * generator.standard_t(DEGREES_OF_FREEDOM) if t else first
            values[t] = seen @ mean + error
            excess = error**2 * max(1 - 9 * variance / error**2, 0) ** 2
            link, covariance = link + excess / 2 * unit[0], covariance + excess / 2 * np.outer(unit[0], unit[0])
            mean = mean + link * error / (variance + excess)
            covariance = covariance - np.outer(link, link) / (variance + excess)
            if t:
                score = (DEGREES_OF_FREEDOM + 1) * error**2 / (DEGREES_OF_FREEDOM * variance + error**2) - 1
                squared_scale = max(squared_scale * (1 + given.kappa * score), self.least_sd**2)
        return np.log(np.maximum(1 + given.power * values, 1e-9)) / given.power if self.logs else values

    def update(self, generator, source, current, values):
        """The proposal fits badly on purpose, so that its correction matters."""
        series = Series(values, self.logs, np.full(self.periods, self.least_sd))
        factor = 0.6 * np.eye(COORDINATES) + 0.1 * np.tri(COORDINATES)
        proposal = self.module.Proposal(np.full(COORDINATES, 0.2), factor, independent=0.4)
        chains = self.module.Chains.at(source, current["point"][:, None], self.per_year)
        draws = np.empty((WIDTH, metropolis.STATE_ROW + 3 + self.per_year, 1))
        self.module.run(chains, series, self.prior, proposal, LaneArray(2 * _SWEEPS, COORDINATES), draws)
        point = chains.current.point.values
        np.testing.assert_allclose(draws[:, :COORDINATES, 0].T, self.parameters(point), rtol=1e-6, atol=1e-12)
        return {"point": point}

    def statistics(self, draws):
        point = draws["point"]
        return np.vstack([point, point[0] * point[6], point[4] * point[6], point[1] * point[3], (point**2).sum(axis=0)])
