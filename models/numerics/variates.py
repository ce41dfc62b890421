"""Random variates on lanes. A stream is a `LaneArray` of four `Bits`: one xoshiro256+ generator in each lane."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np

from chaincast.models.numerics.compiler import inlined
from chaincast.models.numerics.elementary import exp, log, maximum, sin_pi, single_log, single_sin_cos_pi
from chaincast.models.numerics.lanes import (
    Bits,
    Floats,
    LaneArray,
    Singles,
    anywhere,
    everywhere,
    halves,
    reinterpret,
    where,
)

Stream: TypeAlias = Any
Position: TypeAlias = tuple[Bits, Bits, Bits, Bits]

_LEAST_LOG_FACTOR = -200.0  # keeps a Gamma variable of a tiny shape, and its inverse, within the floats


def open_stream(seeds: Iterable[np.random.SeedSequence]) -> Stream:
    """A stream with one seed for each lane."""
    stream = LaneArray(4, dtype=np.uint64)
    stream.values[:] = np.column_stack([seed.generate_state(4, np.uint64) for seed in seeds])
    return stream


@inlined
def position(stream: Stream) -> Position:
    """A stream's state as a value. A hot loop keeps that in registers and ends with `seek`."""
    return stream[0], stream[1], stream[2], stream[3]


@inlined
def seek(stream: Stream, to: Position) -> None:
    stream[0], stream[1], stream[2], stream[3] = to


@inlined
def advance(at: Position) -> tuple[Bits, Position]:
    """One step of Blackman and Vigna's generator: 64 random bits, and the next position."""
    a, b, c, d = at
    bits, c, d = a + d, c ^ a, d ^ b
    return bits, (a ^ d, b ^ c, c ^ (b << 17), (d << 45) | (d >> 19))


@inlined
def uniform(stream: Stream) -> Floats:
    """Uniform on 2^52 evenly spaced points strictly between 0 and 1."""
    bits, following = advance(position(stream))
    seek(stream, following)
    return reinterpret((bits >> 12) | 0x3FF0000000000000) - (1 - 2.0**-53)


@inlined
def two_uniforms(bits: Bits) -> tuple[Singles, Singles]:
    """Two uniform variables from one step's bits, each rounded from 2^31 evenly spaced points."""
    first, second = halves(bits)
    return first * 2.0**-31 + 2.0**-32, second * 2.0**-31 + 2.0**-32


@inlined
def fill_uniform(stream: Stream, values: Singles) -> None:
    """Fill an array of even length."""
    at = position(stream)
    for pair in range(len(values) // 2):
        bits, at = advance(at)
        values[2 * pair], values[2 * pair + 1] = two_uniforms(bits)
    seek(stream, at)


@inlined
def normal(stream: Stream) -> Floats:
    """Standard normal, by Box and Muller."""
    radius = math.sqrt(-2.0 * log(uniform(stream)))
    return radius * sin_pi(uniform(stream) - 0.5)


@inlined
def two_normals(first: Singles, second: Singles) -> tuple[Singles, Singles]:
    """Two independent standard normals from two uniforms, by Box and Muller. Doubling the angle fills the circle."""
    radius = math.sqrt(-2.0 * single_log(first))
    sine, cosine = single_sin_cos_pi(second - 0.5)
    return radius * (2.0 * sine * cosine), radius * (1.0 - 2.0 * sine * sine)


@inlined
def gamma(stream: Stream, shape: Floats) -> Floats:
    """Gamma with rate 1. A shape below 1 is raised by 1, and a power of a uniform variable makes up for that."""
    small = shape < 1.0
    result = _gamma_from_one(stream, where(small, shape + 1.0, shape))
    if anywhere(small):
        before = position(stream)
        log_factor = maximum(log(uniform(stream)) / shape, _LEAST_LOG_FACTOR)
        for word in range(4):
            stream[word] = where(small, stream[word], before[word])
        result = where(small, result * exp(log_factor), result)
    return result


@inlined
def _gamma_from_one(stream: Stream, shape: Floats) -> Floats:
    """Gamma with rate 1 and a shape of at least 1, by Marsaglia and Tsang."""
    d = shape - 1 / 3
    c = 1.0 / math.sqrt(9.0 * d)
    result, pending = everywhere(math.nan), d > 0.0
    while anywhere(pending):
        before = position(stream)
        x, u = normal(stream), uniform(stream)
        for word in range(4):  # a chain that has its variate does not pay for its neighbours' rejections
            stream[word] = where(pending, stream[word], before[word])
        t = c * x
        cube = (1.0 + t) * (1.0 + t) * (1.0 + t)
        result = where(pending, d * cube, result)
        # The log of the acceptance probability is 3d (log(1 + t) − t + t²/2 − t³/3), which exceeds −1.5 d t⁴ here.
        pending &= ~((t > -0.5) & (u < 1.0 - 1.5 * d * (t * t) * (t * t)))
        if anywhere(pending):
            pending &= ~((t > -1.0) & (log(u) < 0.5 * x * x + d * (1.0 - cube + log(cube))))
    return result


@inlined
def beta(stream: Stream, a: Floats, b: Floats) -> Floats:
    """Beta, from two Gamma variables."""
    share = gamma(stream, a)
    return share / (share + gamma(stream, b))
