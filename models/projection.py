"""From a regression's posterior to forecasts: each draw's conditional means and sds, and one path."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.contract import ForecastDraws, Regime, Request
from chaincast.models.design import Design, Terms
from chaincast.models.paths import PathLaw, Reweighted

# A forecast is explosive if a quarter of its draws reach so many times the series' range for each step ahead.
_EXPLOSIVE = 10


class Outlook(NamedTuple):
    """One chain's draws for one coming period. Given these, that period's error is normal.

    A model with heavy tails also gives a `tail_variance` that is large more often, and its importance `weight`.
    """

    coefficients: np.ndarray  # (column, draw)
    variance: np.ndarray  # (draw,)
    tail_variance: np.ndarray | None = None
    weight: np.ndarray | None = None


# Period after period, an `Outlook` or its first two fields.
Future = Iterator[tuple[np.ndarray, ...]] | Iterator[Outlook]


@dataclass(frozen=True)
class Posterior:
    """A fitted regression. `future` simulates one chain's coming states; the rest is as in `ForecastDraws`."""

    future: Callable[[int], Future]
    parameters: Mapping[str, np.ndarray]
    diverging: np.ndarray | None = None
    regime: Callable[[], Regime] | None = None


Sampler = Callable[[Design, Request], Posterior]


def forecast(series: np.ndarray, request: Request, sampler: Sampler, terms: Terms | None = None) -> ForecastDraws:
    """Fit the shared regression by `sampler`, and follow it into the future.

    Predictors are not forecast. Instead each step has a regression of its own, on values as stale as they will be.
    """
    designs = designs_of(series, request, terms)
    posteriors = [sampler(design, request) for design in designs]
    projection = _Projection(request, designs, [posterior.future for posterior in posteriors])
    draws = projection.draws()
    check_size(series, request, draws, designs[0].terms.robust)

    parameters = dict(posteriors[0].parameters)
    for design, posterior in zip(designs[1:], posteriors[1:], strict=True):
        parameters |= {f"step{design.step}_{name}": values for name, values in posterior.parameters.items()}
    diverging = [posterior.diverging for posterior in posteriors if posterior.diverging is not None]
    return replace(
        draws,
        parameters=parameters,
        diverging=np.any(diverging, axis=0) if diverging else None,
        regime=posteriors[0].regime,
        effects=projection.effects(),
    )


def designs_of(series: np.ndarray, request: Request, terms: Terms | None = None) -> list[Design]:
    """The regressions behind a forecast: one, or with predictors one for each step."""
    terms, designs = terms or request.terms, []
    for step in range(1, max(request.horizons) + 1 if terms.predictors else 2):
        terms = replace(terms, predictors={**terms.predictors, **request.advance_predictors.get(step, {})})
        designs.append(Design(series, terms, step))
    return designs


def project(series: np.ndarray, request: Request, future: Callable[[int], Future]) -> tuple[np.ndarray, np.ndarray]:
    """Conditional means and sds, (horizon, chain, draw), of a model that has an intercept and lags alone."""
    draws = _Projection(request, [Design(series, Terms(request.lags))], [future]).draws()
    return draws.means, draws.sds


class _Step(NamedTuple):
    """A coming value in its moving-average form, mean + error + Σ_j response_j · error_j, for one chain's draws."""

    mean: np.ndarray
    responses: np.ndarray  # (earlier step, draw)
    path: np.ndarray
    outlook: Outlook


@dataclass(frozen=True)
class _Projection:
    """Fitted regressions, followed into the future. Each serves its own step, and the last one all that follow."""

    request: Request
    designs: Sequence[Design]
    futures: Sequence[Callable[[int], Future]]

    def draws(self) -> ForecastDraws:
        """The values in between are integrated out of each sd exactly, without the memory that a whole law takes."""
        request = self.request
        shape = len(request.horizons), request.chains, request.draws
        means, sds, paths = np.empty(shape), np.empty(shape), np.empty((len(self._rows), *shape[1:]))
        reweighted = None
        for chain in range(request.chains):
            variances = np.empty((len(paths), request.draws))
            for k, (mean, responses, path, outlook) in enumerate(self._steps(chain)):
                paths[k, chain], variances[k] = path, outlook.variance
                if k + 1 not in request.horizons:
                    continue
                place = request.horizons.index(k + 1), chain
                inherited = np.einsum("kd,kd,kd->d", responses, responses, variances[:k])
                means[place], sds[place] = mean, np.sqrt(inherited + outlook.variance)
                if outlook.tail_variance is not None:
                    reweighted = reweighted or Reweighted(np.empty(shape), np.empty(shape))
                    reweighted.sds[place] = np.sqrt(inherited + outlook.tail_variance)
                    reweighted.weights[place] = outlook.weight
        return ForecastDraws(means, sds, paths=paths, reweighted=reweighted, law=self.law)

    def law(self, chain: int) -> PathLaw:
        shape = len(self._rows), self.request.draws
        mean, error_sds, loadings = np.empty(shape), np.empty(shape), np.zeros((shape[0], *shape))
        outlooks = []
        for k, step in enumerate(self._steps(chain)):
            mean[k], error_sds[k] = step.mean, np.sqrt(step.outlook.variance)
            loadings[k, :k], loadings[k, k] = step.responses * error_sds[:k], error_sds[k]
            outlooks.append(step.outlook)
        return PathLaw(mean, loadings, tail_of(outlooks))

    def effects(self) -> dict[str, float]:
        """How far each predictor moves the mean of the first step."""
        design = self.designs[0]
        if not design.terms.predictors:
            return {}
        by_chain = [next(self._outlooks(chain)).coefficients.mean(axis=1) for chain in range(self.request.chains)]
        effects = (np.mean(by_chain, axis=0) * self._rows[0])[design.places("predictor")]
        return dict(zip(design.terms.predictors, effects.tolist(), strict=True))

    @cached_property
    def _rows(self) -> list[np.ndarray]:
        """What is known of each step's regressors."""
        last = len(self.designs) - 1
        return [self.designs[min(k, last)].coming_row(k + 1) for k in range(max(self.request.horizons))]

    def _outlooks(self, chain: int) -> Iterator[Outlook]:
        for design, future in zip(self.designs, self.futures, strict=True):
            end = len(self._rows) if design is self.designs[-1] else design.step
            for outlook in islice(future(chain), design.step - 1, end):
                yield Outlook(*outlook)  # type: ignore[arg-type]

    def _steps(self, chain: int) -> Iterator[_Step]:
        """Means, responses and paths all follow the autoregression's own recursion."""
        lags = {self.designs[0].columns[place].number: place for place in self.designs[0].places("lag")}
        earlier: dict[int, _Step] = {}
        for k, outlook in enumerate(self._outlooks(chain)):
            mean, responses = combination(outlook.coefficients, self._rows[k]), np.zeros((k, self.request.draws))
            path = mean + np.sqrt(outlook.variance) * self.request.shocks(chain, k + 1)
            for lag, place in lags.items():
                if lag <= k:
                    slope = outlook.coefficients[place]
                    mean += slope * earlier[k - lag].mean
                    path += slope * earlier[k - lag].path
                    responses[: k - lag] += slope * earlier[k - lag].responses
                    responses[k - lag] += slope
            earlier[k] = _Step(mean, responses, path, outlook)
            yield earlier[k]
            earlier.pop(k - max(lags, default=0), None)  # no later step looks so far back


def tail_of(outlooks: Sequence[Outlook]) -> Reweighted | None:
    """The `tail` of a `PathLaw` with these steps. Normal errors have none."""
    if outlooks[0].tail_variance is None:
        return None
    variances, tail_variances, weights = np.array([outlook[1:] for outlook in outlooks]).swapaxes(0, 1)
    return Reweighted(np.sqrt(tail_variances / variances), weights)


def combination(coefficients: np.ndarray, row: np.ndarray) -> np.ndarray:
    """The product `row @ coefficients`, in one order: under BLAS a last digit would depend on the number of draws."""
    result = coefficients[0] * row[0]
    for place in np.flatnonzero(row)[1:]:
        result = result + coefficients[place] * row[place]
    return result


def check_size(series: np.ndarray, request: Request, draws: ForecastDraws, robust: bool) -> None:
    """Refuse a forecast that explodes."""
    low, high, horizon = np.nanmin(series), np.nanmax(series), max(request.horizons)
    reach = np.abs(draws.means[-1, 0] - (low + high) / 2) + draws.sds[-1, 0]
    if request.prior.residual_sd is not None and np.mean(reach < _EXPLOSIVE * horizon * (high - low)) < 0.75:
        raise ChaincastError(
            f"the fitted autoregression is explosive by horizon {horizon}, as it is when the newest values are "
            f"outliers or grow ever faster. Try --model {'smooth' if robust else 'robust'}, another --transform, "
            "--exclude or fewer --horizons"
        )
