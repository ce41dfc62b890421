"""From a regression's posterior to forecasts: each draw's conditional means and sds, and one path."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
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
Steps = Iterator[tuple[Design, Outlook]]


def forecast(series: np.ndarray, request: Request, sampler: Sampler, terms: Terms | None = None) -> ForecastDraws:
    """Fit the shared regression by `sampler`, and follow it into the future.

    Predictors are not forecast. Instead each step has a regression of its own, on values as stale as they will be.
    """
    designs = designs_of(series, request, terms)
    posteriors = [sampler(design, request) for design in designs]
    futures = [posterior.future for posterior in posteriors]
    draws = _follow(request, lambda chain: _steps(designs, futures, chain))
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
        effects=_effects(designs[0], futures[0], request.chains),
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
    designs = [Design(series, Terms(request.lags))]
    draws = _follow(request, lambda chain: _steps(designs, [future], chain))
    return draws.means, draws.sds


def _steps(designs: Sequence[Design], futures: Sequence[Callable[[int], Future]], chain: int) -> Steps:
    """Each design serves its own step, and the last one all that follow."""
    for design, future in zip(designs, futures, strict=True):
        end = None if design is designs[-1] else design.step
        for outlook in islice(future(chain), design.step - 1, end):
            yield design, Outlook(*outlook)  # type: ignore[arg-type]


class _Step(NamedTuple):
    """A coming value in its moving-average form, mean + error + Σ_j response_j · error_j, for one chain's draws."""

    mean: np.ndarray
    responses: np.ndarray  # (earlier step, draw)
    path: np.ndarray
    outlook: Outlook


def _follow(request: Request, steps: Callable[[int], Steps]) -> ForecastDraws:
    """The values in between are integrated out of each sd exactly, without the memory that a whole law takes."""
    shape = len(request.horizons), request.chains, request.draws
    means, sds, paths = np.empty(shape), np.empty(shape), np.empty((max(request.horizons), *shape[1:]))
    reweighted = None
    for chain in range(request.chains):
        variances = np.empty((len(paths), request.draws))
        for k, step in enumerate(_recursion(request, chain, steps(chain))):
            paths[k, chain], variances[k], outlook = step.path, step.outlook.variance, step.outlook
            if k + 1 not in request.horizons:
                continue
            place, inherited = (request.horizons.index(k + 1), chain), (step.responses**2 * variances[:k]).sum(axis=0)
            means[place], sds[place] = step.mean, np.sqrt(inherited + outlook.variance)
            if outlook.tail_variance is not None:
                reweighted = reweighted or Reweighted(np.empty(shape), np.empty(shape))
                reweighted.sds[place] = np.sqrt(inherited + outlook.tail_variance)
                reweighted.weights[place] = outlook.weight
    return ForecastDraws(
        means, sds, paths=paths, reweighted=reweighted, law=lambda chain: _law(request, chain, steps(chain))
    )


def _law(request: Request, chain: int, steps: Steps) -> PathLaw:
    shape = max(request.horizons), request.draws
    mean, error_sds, loadings = np.empty(shape), np.empty(shape), np.zeros((shape[0], *shape))
    tail = None
    for k, step in enumerate(_recursion(request, chain, steps)):
        mean[k], error_sds[k] = step.mean, np.sqrt(step.outlook.variance)
        loadings[k, :k], loadings[k, k] = step.responses * error_sds[:k], error_sds[k]
        if step.outlook.tail_variance is not None:
            tail = tail or Reweighted(np.empty(shape), np.empty(shape))
            tail.sds[k], tail.weights[k] = np.sqrt(step.outlook.tail_variance) / error_sds[k], step.outlook.weight
    return PathLaw(mean, loadings, tail)


def _recursion(request: Request, chain: int, steps: Steps) -> Iterator[_Step]:
    """Means, responses and paths all follow the autoregression's own recursion."""
    earlier: dict[int, _Step] = {}
    for k, (design, outlook) in enumerate(islice(steps, max(request.horizons))):
        slopes = {design.columns[place].number: outlook.coefficients[place] for place in design.places("lag")}
        mean = combination(outlook.coefficients, design.coming_row(k + 1))
        path, responses = mean + np.sqrt(outlook.variance) * request.shocks(chain, k + 1), np.zeros((k, request.draws))
        for lag, slope in slopes.items():
            if lag <= k:
                mean += slope * earlier[k - lag].mean
                path += slope * earlier[k - lag].path
                responses[: k - lag] += slope * earlier[k - lag].responses
                responses[k - lag] += slope
        earlier[k] = _Step(mean, responses, path, outlook)
        yield earlier[k]
        earlier.pop(k - max(slopes, default=0), None)  # no later step looks so far back


def combination(coefficients: np.ndarray, row: np.ndarray) -> np.ndarray:
    """The product `row @ coefficients`, in one order: under BLAS a last digit would depend on the number of draws."""
    result = coefficients[0] * row[0]
    for place in np.flatnonzero(row)[1:]:
        result = result + coefficients[place] * row[place]
    return result


def _effects(design: Design, future: Callable[[int], Future], chains: int) -> dict[str, float]:
    if not design.terms.predictors:
        return {}
    slopes = np.mean(
        [next(_steps([design], [future], chain))[1].coefficients.mean(axis=1) for chain in range(chains)], axis=0
    )
    effects = (slopes * design.coming_row(1))[design.places("predictor")]
    return dict(zip(design.terms.predictors, effects.tolist(), strict=True))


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
