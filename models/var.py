"""A vector autoregression whose equations are `robust`'s regression, each with the other series among its columns.

An equation also has the current values of the series before it. Its errors are then independent of the others', and
so the equations are sampled one at a time, by the sweep of `ar-sv`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import cast

import numpy as np

from chaincast.errors import blaming
from chaincast.models.ar_sv.gibbs import sample
from chaincast.models.contract import ForecastDraws, Request
from chaincast.models.design import Column, Design
from chaincast.models.paths import PathLaw, Reweighted
from chaincast.models.projection import Outlook, Posterior, check_size, combination, tail_of
from chaincast.models.regression import Regression
from chaincast.models.seasons import season_means

# The prior sds of the slopes on another series, with each series in units of its own autoregression's usual error.
_FIRST_LAG_SD = 0.1  # lag k has this over k, as in the Minnesota prior
_CURRENT_VALUE_SD = 1.0


@dataclass(frozen=True, eq=False)
class Equation(Design):
    """The regression of the series `name`. `system` has every series' own autoregression, in their order.

    Another series enters without its seasonal means, and times the `ratios` that bring it to this one's size.
    `later` has the autoregressions with the values that some series have published beyond the others' end.
    """

    name: str = ""
    system: Mapping[str, Design] = field(default_factory=dict)
    ratios: Mapping[str, float] = field(default_factory=dict)
    later: Mapping[str, Design] = field(default_factory=dict)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        order = list(self.system)
        others = (
            Column(f"{other}_lag{lag}", "lag", lag, _FIRST_LAG_SD / lag if lag else _CURRENT_VALUE_SD, other)
            for other in order
            if other != self.name
            for lag in range(0 if order.index(other) < order.index(self.name) else 1, self.terms.lags + 1)
        )
        return (*self.system[self.name].columns, *others)

    def coming_row(self, step: int) -> np.ndarray:
        """The paths will pass through the later values. Where one is an outlier, its lag is pulled in, as ever."""
        row, period = super().coming_row(step), np.array([len(self.series) + step - 1])
        for place, column in enumerate(self.columns):
            if 0 < column.number < step and column.kind == "lag":
                name = self.name if column.other is None else column.other
                later = self.later[name]
                pull = later.lagged(column.number, period) - later.lagged(0, period - column.number)
                row[place] += self.ratios[name] * np.nan_to_num(pull.item())
        return row

    def _values(self, column: Column, periods: np.ndarray) -> np.ndarray:
        if column.other is None:
            return super()._values(column, periods)
        other = self.system[column.other]
        calendar, held = other.terms.seasons, np.flatnonzero(~np.isnan(other.series))
        usual = season_means(other.series[held, None], calendar.seasons(held))[:, 0]
        unusual = other.lagged(column.number, periods) - usual[calendar.seasons(periods - column.number)]
        return self.ratios[column.other] * unusual


@dataclass(frozen=True, eq=False)
class Future:
    """The coming periods of all equations, for one chain's draws.

    Attributes:
        slopes: For each equation, by the place of a series and a lag of it, the draws of that slope.
        means: (step, series, draw).
        error_sds: Likewise, of each equation's own error.
    """

    slopes: Sequence[Mapping[tuple[int, int], np.ndarray]]
    means: np.ndarray
    error_sds: np.ndarray
    tails: Sequence[Reweighted | None]

    @classmethod
    def of(
        cls, equations: Sequence[Equation], rows: Sequence[Sequence[np.ndarray]], outlooks: Sequence[Sequence[Outlook]]
    ) -> "Future":
        """The future that follows from each equation's coming row and outlook at each step."""
        slopes = [_slopes(each, own[0].coefficients) for each, own in zip(equations, outlooks, strict=True)]
        error_sds = np.sqrt([[outlook.variance for outlook in own] for own in outlooks]).swapaxes(0, 1)
        means = np.empty(error_sds.shape)
        for step, place in np.ndindex(means.shape[:2]):
            means[step, place] = combination(outlooks[place][0].coefficients, rows[place][step])
            for (series, lag), slope in slopes[place].items():
                if lag <= step:
                    means[step, place] += slope * means[step - lag, series]
        return cls(slopes, means, error_sds, [tail_of(own) for own in outlooks])

    def law(self, place: int) -> PathLaw:
        """One series' law, on the shocks of all."""
        steps, count, draws = self.means.shape
        # How far each equation's error moves this series so many steps later, traced back through the equations.
        responses = np.zeros(self.means.shape)
        responses[0, place] = 1
        for delay in range(steps):
            for equation in reversed(range(count)):
                for (series, lag), slope in self.slopes[equation].items():
                    if delay + lag < steps:
                        responses[delay + lag, series] += slope * responses[delay, equation]
        loadings = np.zeros((steps, steps, count, draws))
        for step in range(steps):
            loadings[step, : step + 1] = responses[step::-1] * self.error_sds[: step + 1]
        return PathLaw(self.means[:, place], loadings.reshape(steps, -1, draws), self.tails[place], place)


def fit(series: Mapping[str, np.ndarray], requests: Mapping[str, Request]) -> dict[str, ForecastDraws]:
    """The series cover the same periods, and their requests the same steps."""
    equations, posteriors = equations_of(series, requests), []
    for equation in equations:
        with blaming(equation.name):
            posteriors.append(sample(equation, requests[equation.name]))
    draws = project(equations, posteriors, requests[equations[0].name])
    for name, each in draws.items():
        with blaming(name):
            check_size(series[name], requests[name], each, robust=True)
    return draws


def equations_of(series: Mapping[str, np.ndarray], requests: Mapping[str, Request]) -> list[Equation]:
    system = {name: Design(series[name], replace(requests[name].terms, robust=True)) for name in series}
    sds = {}
    for name, design in system.items():
        with blaming(name):
            alone = Regression.on(design, requests[name].prior)
        sds[name] = alone.usual_sd * alone.scale
    later = {name: replace(own, series=np.r_[own.series, requests[name].later_values]) for name, own in system.items()}
    equations = []
    for name, own in system.items():
        ratios = {each: sds[name] / sds[each] for each in sds}
        equations.append(Equation(own.series, own.terms, name=name, system=system, ratios=ratios, later=later))
    return equations


def project(
    equations: Sequence[Equation], posteriors: Sequence[Posterior], request: Request
) -> dict[str, ForecastDraws]:
    """Follow the fitted equations into the future together. Slopes on other series are reported in their units."""
    steps = max(request.horizons)
    rows = [[equation.coming_row(step + 1) for step in range(steps)] for equation in equations]

    @lru_cache(maxsize=1)
    def future(chain: int) -> Future:
        outlooks = [cast(list[Outlook], list(islice(each.future(chain), steps))) for each in posteriors]
        return Future.of(equations, rows, outlooks)

    def law(place: int, chain: int) -> PathLaw:
        return future(chain).law(place)

    draws, laws = {}, [partial(law, place) for place in range(len(equations))]
    for equation, posterior, own in zip(equations, posteriors, ForecastDraws.of_laws(laws, request), strict=True):
        ratios = {column.name: equation.ratios[column.other] for column in equation.columns if column.other is not None}
        parameters = {name: ratios[name] * x if name in ratios else x for name, x in posterior.parameters.items()}
        draws[equation.name] = replace(own, parameters=parameters)
    return draws


def _slopes(equation: Equation, coefficients: np.ndarray) -> dict[tuple[int, int], np.ndarray]:
    """An equation's slopes on the series as they stand, by the place of a series and its lag."""
    order, slopes = list(equation.system), {}
    for column, draws in zip(equation.columns, coefficients, strict=True):
        if column.kind == "lag":
            name = equation.name if column.other is None else column.other
            slopes[order.index(name), column.number] = equation.ratios[name] * draws
    return slopes
