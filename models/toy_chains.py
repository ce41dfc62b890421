"""The paper's imitations of MCMC output, whose predictive distribution is a known Student's t."""

from typing import NamedTuple

import numpy as np
from scipy import special

from chaincast.models.numerics.compiler import kernel

SCALE = 2.0  # s of the paper's Table 3: the mean of the conditional variance

# Section S4: the sample size, the normal-inverse-gamma prior about a mean of 0, and the chain's persistence.
_SAMPLE, _V0, _A0, _B0, _RHO = 20, 500.0, 2.0, 2.0, 0.5
# The Gamma quantile is a smooth function of the normal one, and far slower than a polynomial through 40 of its values.
_LATENT_RANGE, _DEGREE = 8.0, 40


class ToyChain(NamedTuple):
    """Conditional means and sds, a predictive draw from each, and the parameters of the true distribution."""

    means: np.ndarray
    sds: np.ndarray
    sample: np.ndarray
    degrees: float
    location: float
    scale: float


def fox_west(generator: np.random.Generator, draws: int, alpha: float, n: float) -> ToyChain:
    """Section 4.1: the variances follow Fox and West's autoregressive inverse gamma process, started stationary."""
    start = n * SCALE / 2 / generator.standard_gamma((n + 2) / 2)
    psi = n * SCALE * (1 - alpha**2) / 2 / generator.standard_gamma((n + 3) / 2, draws)
    upsilon = alpha + np.sqrt(psi / (n * SCALE)) * generator.standard_normal(draws)
    sds = np.sqrt(_recur(start, upsilon**2, psi))
    sample = sds * generator.standard_normal(draws)
    return ToyChain(np.zeros(draws), sds, sample, n + 2, 0.0, np.sqrt(n * SCALE / (n + 2)))


def normal(generator: np.random.Generator, draws: int) -> ToyChain:
    """Section S4: the conjugate posterior of a fresh normal sample, with a Gaussian copula between its variances."""
    data = generator.standard_normal(_SAMPLE)
    v = 1 / (1 / _V0 + _SAMPLE)
    location, a = v * data.sum(), _A0 + _SAMPLE / 2
    b = _B0 + (np.sum(data**2) - location**2 / v) / 2
    start, shocks = generator.standard_normal(), np.sqrt(1 - _RHO**2) * generator.standard_normal(draws)
    sds = np.sqrt(b / gamma_above(a, _recur(start, np.full(draws, _RHO), shocks)))
    means = location + np.sqrt(v) * sds * generator.standard_normal(draws)
    sample = means + sds * generator.standard_normal(draws)
    return ToyChain(means, sds, sample, 2 * a, location, np.sqrt(b * (1 + v) / a))


def gamma_above(shape: float, z: np.ndarray) -> np.ndarray:
    """The value that a Gamma variable exceeds with probability Φ(z)."""

    def exact(z: np.ndarray) -> np.ndarray:
        lower, upper = special.gammaincinv(shape, special.ndtr(-z)), special.gammainccinv(shape, special.ndtr(z))
        return np.where(z > 0, lower, upper)

    return np.polynomial.Chebyshev.interpolate(exact, _DEGREE, [-_LATENT_RANGE, _LATENT_RANGE])(z)


@kernel
def _recur(start: float, factors: np.ndarray, terms: np.ndarray) -> np.ndarray:
    result = np.empty(terms.size)
    for i in range(terms.size):
        start = result[i] = factors[i] * start + terms[i]
    return result
