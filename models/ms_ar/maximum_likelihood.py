"""The Markov-switching AR at statsmodels' maximum-likelihood estimate: a forecast without parameter uncertainty."""

from typing import Any

import numpy as np
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from chaincast.errors import ChaincastError
from chaincast.models.contract import SWITCHES, ForecastDraws, Request
from chaincast.models.ms_ar.parameters import Parameters
from chaincast.models.priors import Prior
from chaincast.models.regression import Regression
from chaincast.models.seeds import Purpose

# The optimiser works on residuals of sd 1. The likelihood has several modes, so it starts from (stay, contrast) pairs.
_STANDARDISED = Prior(residual_sd=1.0)
_STARTS = ((0.9, 0.6), (0.7, 0.3))
# The likelihood grows without bound as one state's variance shrinks onto a few values; such a fit is no estimate.
_COLLAPSED_VARIANCE = 1e-6


class _RegressionWithGaps(MarkovRegression):
    def _conditional_loglikelihoods(self, params: np.ndarray) -> np.ndarray:
        return super()._conditional_loglikelihoods(params) * self.exog[:, 0]


def fit(series: np.ndarray, request: Request) -> ForecastDraws:
    estimate = _estimate(Regression.of(series, request.lags, _STANDARDISED), request.switch)
    first = estimate.first_state_probability(series, 0, slice(None))[0, -1]
    generators = (request.seeds.generator(Purpose.LAST_STATE, chain) for chain in range(request.chains))
    last_state = np.array([generator.random(request.draws) > first for generator in generators])
    repeated = (np.broadcast_to(value, value.shape[:-2] + last_state.shape) for value in vars(estimate).values())
    return Parameters(*repeated).forecast(series, request, last_state)


def _estimate(regression: Regression, switch: str) -> Parameters:
    """The best of the converged fits, as one draw of one chain."""
    coefficient_sets, variances = SWITCHES[switch]
    model = _RegressionWithGaps(
        regression.response,
        k_regimes=2,
        trend="n",
        exog=regression.design,
        switching_exog=coefficient_sets == 2,
        switching_variance=variances == 2,
    )
    fits = [result for start in _STARTS if (result := _optimise(model, *start)) is not None]
    if not fits:
        raise ChaincastError("maximum likelihood did not converge to a fit in which both states have a variance")
    best, index = max(fits, key=lambda result: result.llf).params, model.parameters
    coefficients = np.array([best[index[state, "exog"]] for state in range(coefficient_sets)])
    to_first = best[index["regime_transition"]]
    values = coefficients, 1 / best[index["variance"]], np.array([to_first[0], 1 - to_first[1]])
    return Parameters.relabelled(regression, *(value[..., None, None] for value in values))


def _optimise(model: MarkovRegression, stay: float, contrast: float) -> Any | None:
    index, start = model.parameters, np.zeros(model.k_params)
    start[index["regime_transition"]] = stay, 1 - stay
    start[index["variance"]] = (1 + contrast, 1 - contrast) if model.switching_variance else 1
    if not model.switching_variance:
        start[index[0, "exog"][0]], start[index[1, "exog"][0]] = -contrast, contrast
    try:
        with np.errstate(all="ignore"):
            result = model.fit(start, cov_type="none", em_iter=0, maxiter=200, warn_convergence=False)
    except (np.linalg.LinAlgError, RuntimeError, ValueError):  # statsmodels' ways of saying that it left the domain
        return None
    usable = np.isfinite(result.llf) and result.params[index["variance"]].min() > _COLLAPSED_VARIANCE
    return result if usable and result.mle_retvals["converged"] else None
