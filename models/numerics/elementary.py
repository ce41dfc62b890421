"""Elementary functions on lanes, which neither LLVM nor numba supplies. On `Floats` each is good to about 1e-15."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from chaincast.models.numerics.compiler import inlined
from chaincast.models.numerics.lanes import Floats, Singles, double, everywhere, reinterpret, single, where

# A product of many `Singles`, as a mantissa and a power of two. It never overflows, and its one log replaces theirs.
Product: TypeAlias = tuple[Singles, Singles]

_LOG_2 = math.log(2)
_ONE = 0x3FF0000000000000  # the bits of 1.0
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_SINGLE_ONE, _SINGLE_MANTISSA, _SINGLE_ROUNDER = 0x3F800000, 0x007FFFFF, 1.5 * 2.0**23
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_SINGLE_ROUNDER_BITS = int(np.float32(_SINGLE_ROUNDER).view(np.int32))
_SINGLE_ROOT_HALF_BITS = int(np.float32(math.sqrt(0.5)).view(np.int32))


def _fit(function: Callable[[float], float], degree: int, low: float, high: float) -> tuple[float, ...]:
    """Coefficients, highest power first, of the near-minimax polynomial on an interval."""
    series = Chebyshev.interpolate(np.vectorize(function), degree, [low, high])
    return tuple(series.convert(kind=Polynomial).coef[::-1].tolist())


def _mills_ratio(t: float) -> float:
    """Φ(−z)/φ(z), in a variable that maps z = 0 … ∞ to t = 1 … −1 and makes it nearly a polynomial."""
    z = 4 * (1 - t) / (1 + t)
    return math.erfc(z / math.sqrt(2)) * math.exp(z * z / 2) * math.sqrt(math.pi / 2)


_EXP2 = _fit(lambda x: 2**x, 10, -0.5, 0.5)
_SINGLE_EXP2 = _fit(lambda x: 2**x, 5, -0.5, 0.5)
_ATANH = tuple(2 / power for power in range(17, 0, -2))
_SINE = tuple((-1) ** (power // 2) * math.pi**power / math.factorial(power) for power in range(21, 0, -2))
_SINGLE_ATANH = _fit(lambda square: 2 * math.atanh(square**0.5) / square**0.5, 2, 0.0, (3 - 8**0.5) ** 2)
_SINGLE_SINE = _fit(lambda square: math.sin(math.pi * square**0.5) / square**0.5, 4, 0.0, 0.25)
_SINGLE_COSINE = _fit(lambda square: math.cos(math.pi * square**0.5), 4, 0.0, 0.25)
_MILLS = _fit(_mills_ratio, 16, -0.4, 1.0)  # up to z = 9.3, beyond which φ(z) < 1e-19


@inlined
def _polynomial(coefficients: tuple[float, ...], x: Floats) -> Floats:
    """Horner's rule on the even and the odd powers side by side, which halves the wait. The degree must be even."""
    square, even, odd = x * x, everywhere(coefficients[0]), everywhere(coefficients[1])
    for index in range(2, len(coefficients) - 1, 2):
        even, odd = even * square + coefficients[index], odd * square + coefficients[index + 1]
    return even * square + (odd * x + coefficients[-1])


@inlined
def _horner(coefficients: tuple[float, ...], x: Singles) -> Singles:
    result = coefficients[0] * x + coefficients[1]
    for index in range(2, len(coefficients)):
        result = result * x + coefficients[index]
    return result


@inlined
def minimum(left: Floats, right: Floats | float) -> Floats:
    return where(left < right, left, right)


@inlined
def maximum(left: Floats, right: Floats | float) -> Floats:
    return where(left > right, left, right)


@inlined
def exp(x: Floats) -> Floats:
    """exp(x), saturating at about e^±600: products with it then stay clear of subnormal numbers, which are slow."""
    exponent = minimum(maximum(x * (1 / _LOG_2), -866.0), 866.0)
    rounded = exponent + _ROUNDER
    fraction = _polynomial(_EXP2, exponent - (rounded - _ROUNDER))
    return reinterpret(reinterpret(fraction) + (reinterpret(rounded) << 52))


@inlined
def exp2_within(x: Singles, limit: float) -> Singles:
    """2^x to 3e-7, with x clipped to ±limit, which is at most 125."""
    exponent = minimum(maximum(x, -limit), limit)
    rounded = exponent + _SINGLE_ROUNDER
    fraction = _horner(_SINGLE_EXP2, exponent - (rounded - _SINGLE_ROUNDER))
    return reinterpret(reinterpret(fraction) + (reinterpret(rounded) << 23))


@inlined
def rough_inverse(x: Singles) -> Singles:
    """1/x to within an eighth, for positive x, by one integer subtraction."""
    return reinterpret(2 * _SINGLE_ONE - reinterpret(x))


@inlined
def log(x: Floats) -> Floats:
    """log(x) for positive, normal x, as k log 2 + 2 atanh((m − 1)/(m + 1)) with m between √½ and √2."""
    biased = (reinterpret(x) + (_ONE - _ROOT_HALF_BITS)) >> 52
    mantissa = reinterpret(reinterpret(x) + _ONE - (biased << 52))
    exponent = reinterpret(biased + _ROUNDER_BITS) - (_ROUNDER + 1023)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return exponent * _LOG_2 + ratio * _polynomial(_ATANH, ratio * ratio)


@inlined
def single_log(x: Singles) -> Singles:
    """`log` in single precision, to a relative 4e-7."""
    biased = (reinterpret(x) + (_SINGLE_ONE - _SINGLE_ROOT_HALF_BITS)) >> 23
    mantissa = reinterpret(reinterpret(x) + _SINGLE_ONE - (biased << 23))
    exponent = reinterpret(biased + _SINGLE_ROUNDER_BITS) - (_SINGLE_ROUNDER + 127)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return exponent * _LOG_2 + ratio * _horner(_SINGLE_ATANH, ratio * ratio)


@inlined
def empty_product() -> Product:
    return single(everywhere(1.0)), single(everywhere(0.0))


@inlined
def multiply(product: Product, factor: Singles) -> Product:
    """The product with one more factor, which is positive and normal."""
    bits = reinterpret(product[0] * factor)
    exponent = reinterpret((bits >> 23) + _SINGLE_ROUNDER_BITS) - (_SINGLE_ROUNDER + 127)
    return reinterpret(bits & _SINGLE_MANTISSA | _SINGLE_ONE), product[1] + exponent


@inlined
def log_of_product(product: Product) -> Floats:
    return log(double(product[0])) + double(product[1]) * _LOG_2


@inlined
def single_sin_cos_pi(x: Singles) -> tuple[Singles, Singles]:
    """sin(πx) and cos(πx) for |x| ≤ ½, to 3e-7."""
    return x * _horner(_SINGLE_SINE, x * x), _horner(_SINGLE_COSINE, x * x)


@inlined
def sin_pi(x: Floats) -> Floats:
    """sin(πx) for |x| ≤ ½."""
    return x * _polynomial(_SINE, x * x)


@inlined
def normal_pdf_cdf(z: Floats) -> tuple[Floats, Floats]:
    """φ(z) and Φ(z). Relative to the lower tail, Φ errs by 1e-13 down to z = −9 and by 1e-6 down to z = −34."""
    density = exp(-0.5 * z * z) * (1 / math.sqrt(2 * math.pi))
    tail = density * _polynomial(_MILLS, 8.0 / (4.0 + abs(z)) - 1.0)
    return density, where(z < 0.0, tail, 1.0 - tail)
