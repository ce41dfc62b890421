"""A VAR(2) of three series with known coefficients: as a model, as a simulation, and in the textbook's closed form."""

from itertools import repeat

import numpy as np

from chaincast.models import var
from chaincast.models.ar_sv.future import Volatility
from chaincast.models.projection import Outlook, Posterior

NAMES = "a", "b", "c"
INTERCEPTS, SDS, STEP_VARIANCE = np.array([1.0, 0.5, -0.3]), np.array([1.0, 0.7, 1.2]), 0.2
# (lag, equation, series). The slopes at lag 0 are on the current values of the series before.
SLOPES = np.array(
    [
        [[0, 0, 0], [0.6, 0, 0], [-0.4, 0.5, 0]],
        [[0.5, 0.1, 0], [0.15, 0.3, -0.1], [0, 0.2, 0.4]],
        [[0.1, 0, 0.05], [0, 0.15, 0], [-0.05, 0, 0.1]],
    ]
)
IMPACT = np.linalg.inv(np.eye(3) - SLOPES[0])


def continued(values, errors):
    """The values that follow, (step, series, ...), from the equations' errors of that shape."""
    rows = [np.broadcast_to(row, errors.shape[1:][::-1]) for row in values[-2:]]
    for error in errors:
        rows.append((INTERCEPTS + rows[-1] @ SLOPES[1].T + rows[-2] @ SLOPES[2].T + error.T) @ IMPACT.T)
    return np.array([row.T for row in rows[2:]])


def simulated(size, degrees=None):
    generator = np.random.default_rng(0)
    errors = generator.standard_t(degrees, (size + 50, 3)) if degrees else generator.standard_normal((size + 50, 3))
    return continued(np.zeros((2, 3)), errors * SDS)[50:]


def closed_form(values, steps):
    """The mean and the covariance of the coming values, step after step, by powers of the companion matrix."""
    companion = np.block([[IMPACT @ SLOPES[1], IMPACT @ SLOPES[2]], [np.eye(3), np.zeros((3, 3))]])
    responses = [np.linalg.matrix_power(companion, k)[:3, :3] @ IMPACT * SDS for k in range(steps)]
    factor = np.block([[responses[k - j] * (j <= k) for j in range(steps)] for k in range(steps)])
    return continued(values, np.zeros((steps, 3))).ravel(), factor @ factor.T


def given(mean, covariance, rows, values):
    """The normal law given that `rows` times the variables have these values."""
    gain = covariance @ rows.T @ np.linalg.inv(rows @ covariance @ rows.T)
    return mean + gain @ (values - rows @ mean), covariance - gain @ rows @ covariance


def fit(series, requests, heavy_tails=False):
    equations = var.equations_of(series, requests)
    posteriors = [_posterior(each, series, requests[each.name], heavy_tails) for each in equations]
    return var.project(equations, posteriors, requests["a"])


def fit_with_heavy_tails(series, requests):
    return fit(series, requests, heavy_tails=True)


def _posterior(equation, series, request, heavy_tails):
    row, coefficients = NAMES.index(equation.name), np.zeros((len(equation.columns), request.draws))
    coefficients[0] = INTERCEPTS[row]
    for place, column in enumerate(equation.columns[1:], 1):
        name = column.other or equation.name
        slope = SLOPES[column.number, row, NAMES.index(name)]
        coefficients[place] = slope / equation.ratios[name]
        coefficients[0] += slope * np.nanmean(series[name]) if column.other else 0
    if not heavy_tails:
        return Posterior(lambda chain: repeat(Outlook(coefficients, np.full(request.draws, SDS[row] ** 2))), {})
    ones = np.ones((request.chains, request.draws))
    volatility = Volatility(2 * np.log(SDS[row]) * ones, STEP_VARIANCE * ones, least=0.0, largest=np.inf)
    return Posterior(lambda chain: volatility.future(request, chain, coefficients), {})
