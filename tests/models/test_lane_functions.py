"""The hand-written elementary functions and random variates, against scipy."""

import numba
import numpy as np
import pytest
from scipy import special, stats

from chaincast.models.numerics import elementary, variates
from chaincast.models.numerics.lanes import WIDTH, LaneArray, double, single
from tests.models.examples import stream

SIZE = 20_000
LEVEL = 1e-4  # of each test of fit


@numba.njit
def _elementary(x, out):
    for i in range(len(x)):
        out[0, i], out[1, i], out[2, i] = elementary.exp(x[i]), elementary.log(x[i]), elementary.sin_pi(x[i])
        out[3, i], out[4, i] = elementary.normal_pdf_cdf(x[i])
        out[5, i] = double(elementary.exp2_within(single(x[i]), 55.0))
        sine, cosine = elementary.single_sin_cos_pi(single(x[i]))
        out[6, i], out[7, i], out[8, i] = double(elementary.single_log(single(x[i]))), double(sine), double(cosine)


@numba.njit
def _variates(source, shape, out):
    for i in range(out.shape[1]):
        out[0, i], out[1, i] = variates.uniform(source), variates.normal(source)
        out[2, i], out[3, i] = variates.gamma(source, shape[0]), variates.beta(source, shape[0], shape[1])


@numba.njit
def _pairs(source, out):
    at = variates.position(source)
    for i in range(out.shape[1]):
        bits, at = variates.advance(at)
        first, second = variates.two_uniforms(bits)
        out[0, i], out[1, i] = double(first), double(second)


@numba.njit
def _normal_pairs(source, out):
    at = variates.position(source)
    for i in range(out.shape[1]):
        bits, at = variates.advance(at)
        one, other = variates.two_uniforms(bits)
        first, second = variates.two_normals(one, other)
        out[0, i], out[1, i] = double(first), double(second)


def evaluate(row, points):
    x, out = LaneArray(len(points) // WIDTH), LaneArray(9, len(points) // WIDTH)
    x.values[:] = points.reshape(-1, WIDTH)
    _elementary(x, out)
    return out.values[row].ravel()


def draw(first, second=2.0, size=SIZE):
    shape, out = LaneArray(2), LaneArray(4, size)
    shape.values[0], shape.values[1] = first, second
    _variates(stream(), shape, out)
    return out.values


@pytest.mark.parametrize(
    ("row", "reference", "points", "relative", "absolute"),
    [
        (0, np.exp, np.linspace(-2, 2, 16_000), 2e-14, 0),
        (0, np.exp, np.linspace(-590, 590, 16_000), 2e-13, 0),
        (1, np.log, np.geomspace(1e-300, 1e300, 16_000), 2e-15, 0),
        (1, np.log, np.linspace(0.5, 2, 16_000), 0, 1e-15),
        (2, lambda x: np.sin(np.pi * x), np.linspace(-0.5, 0.5, 16_000), 0, 1e-15),
        (3, stats.norm.pdf, np.linspace(-30, 30, 16_000), 2e-13, 0),
        (4, special.ndtr, np.linspace(-9, 40, 16_000), 2e-13, 0),
        (4, special.ndtr, np.linspace(-34, -9, 16_000), 1e-6, 0),
        (5, lambda x: np.exp2(x.clip(-55, 55)), np.arange(-8_000, 8_000) / 128, 3e-7, 0),
        (6, np.log, np.geomspace(1e-37, 1e37, 16_000).astype(np.float32).astype(float), 4e-7, 0),
        (6, np.log, 0.5 + np.arange(16_000) / 8_192, 4e-7, 0),
        (7, lambda x: np.sin(np.pi * x), np.linspace(-0.5, 0.5, 16_000), 0, 3e-7),
        (8, lambda x: np.cos(np.pi * x), np.linspace(-0.5, 0.5, 16_000), 0, 3e-7),
    ],
)
def test_elementary_functions_match_scipy(row, reference, points, relative, absolute):
    np.testing.assert_allclose(evaluate(row, points), reference(points), rtol=relative, atol=absolute)


def test_exp_saturates_instead_of_wrapping_round():
    values = evaluate(0, np.repeat([-np.inf, -1e4, 1e4, np.inf], 4))
    assert (values[:8] > 0).all() and (values[:8] < 1e-260).all()
    assert (values[8:] > 1e260).all() and np.isfinite(values).all()


@pytest.mark.parametrize("shape", [0.2, 0.5, 1.0, 1.5, 2.0, 8.0, 150.5])
def test_variates_follow_their_laws(shape):
    laws = stats.uniform, stats.norm, stats.gamma(shape), stats.beta(shape, 2)
    for values, law in zip(draw(shape), laws, strict=True):
        levels = law.cdf(values.ravel())
        assert stats.kstest(levels, "uniform").pvalue > LEVEL
        tails = int((np.minimum(levels, 1 - levels) < 1e-3).sum())  # where Kolmogorov and Smirnov are blind
        assert stats.binomtest(tails, levels.size, 2e-3).pvalue > LEVEL


def test_the_two_uniforms_of_one_step_fill_the_square_evenly():
    out = LaneArray(2, SIZE)
    _pairs(stream(), out)
    counts = np.histogram2d(*out.values.reshape(2, -1), bins=50, range=[(0, 1), (0, 1)])[0]
    assert counts.sum() == SIZE * WIDTH and stats.chisquare(counts.ravel()).pvalue > LEVEL


def test_two_normals_are_normal_in_every_direction():
    out = LaneArray(2, SIZE)
    _normal_pairs(stream(), out)
    first, second = (each.ravel() for each in out.values)
    for angle in np.arange(8) * np.pi / 8:
        assert stats.kstest(np.cos(angle) * first + np.sin(angle) * second, "norm").pvalue > LEVEL


def test_lanes_and_successive_variates_are_uncorrelated():
    normals = draw(2.0)[1]
    correlations = np.corrcoef(np.hstack([normals[1:], normals[:-1]]), rowvar=False)
    assert np.abs(correlations[np.triu_indices(2 * WIDTH, 1)]).max() < 5 / np.sqrt(SIZE)


def test_a_rejection_in_one_lane_does_not_move_the_others():
    neighbours_reject_often = np.where(np.arange(WIDTH) == 3, 50.0, 1.0)
    np.testing.assert_array_equal(draw(50.0, size=500)[..., 3], draw(neighbours_reject_often, size=500)[..., 3])
