"""State draws and the smoother, against every path of a short series."""

import numba
import numpy as np
import pytest
from scipy import stats

from chaincast.models.ms_ar import states
from chaincast.models.ms_ar.smoother import smooth
from chaincast.models.numerics.lanes import LaneArray
from chaincast.models.products import Blocks, sum_weighted
from tests.models.examples import TRANSITION, path_weights, stream
from tests.models.planting import with_bug

SDS, STAY = np.array([1.0, 3.0]), np.diag(TRANSITION).copy()
SHORT = np.array([0.5, -3.0, 1.0])
# Longer than the filter goes without rescaling, with a gap and with a value that settles its state.
LONG = np.array([0.5, -3.0, 1.0, np.nan, 0.1, 30.0, -0.4, 2.0, 1.5, -0.2])


def path_drawer(module):
    ratios_of, draw_path, count_moves = module.likelihood_ratios, module.draw_path, module.count_moves

    @numba.njit
    def repeat(source, log_ratio, blocks, stay, ratios, room, paths, sums, moves):
        ratios_of(log_ratio, blocks, ratios)
        for i in range(len(paths)):
            draw_path(source, ratios, stay, room, paths[i])
        sum_weighted(paths[-1], blocks, sums)
        moves[0], moves[1], moves[2], moves[3] = count_moves(paths[-1])

    def draw(errors, repeats=20_000):
        size, products = len(errors), np.zeros((len(errors), 12))
        products[:, 0], products[:, 8] = np.isfinite(errors), np.nan_to_num(errors) ** 2  # one in each block
        log_ratio, stay, sums, moves = LaneArray(12), LaneArray(2), LaneArray(12), LaneArray(4)
        log_ratio.values[0], log_ratio.values[8] = -np.log(SDS[1] / SDS[0]), (SDS[0] ** -2 - SDS[1] ** -2) / 2
        stay.values[:] = STAY[:, None]
        paths, room = LaneArray(repeats, size, dtype=bool), (LaneArray(size), module.FilterRoom.empty(size))
        places, visits = np.arange(12, dtype=np.uintp).reshape(2, 6), np.array([[0, 0], [1, 1]], np.uintp)
        blocks = Blocks(products.reshape(size, 2, 6).swapaxes(0, 1).copy(), places, *visits)
        repeat(stream(), log_ratio, blocks, stay, *room, paths, sums, moves)
        return paths.flags(), products, sums.values, moves.values

    return draw


@pytest.fixture(scope="module")
def draw():
    return path_drawer(states)


def fit_to_enumeration(draw, errors):
    """The p-value of a chi-squared test, with the rare paths pooled."""
    codes = np.einsum("rtl,t->rl", draw(errors)[0], 2 ** np.arange(len(errors))[::-1]).ravel()
    weights = path_weights(errors, SDS)[1]
    seen, expected = np.bincount(codes, minlength=weights.size), codes.size * weights / weights.sum()
    bins = np.where(expected < 10, expected.argmax(), np.arange(weights.size))
    used = np.unique(bins)
    return stats.chisquare(np.bincount(bins, seen)[used], np.bincount(bins, expected)[used]).pvalue


def test_the_enumeration_itself_gives_the_known_path_probabilities():
    weights = path_weights(SHORT, SDS)[1]
    known = [0.25708, 0.01485, 0.17329, 0.21020, 0.01064, 0.00061, 0.15062, 0.18271]
    np.testing.assert_allclose(weights / weights.sum(), known, atol=5e-6)


@pytest.mark.parametrize("errors", [SHORT, LONG], ids=["short", "long"])
def test_paths_are_drawn_with_their_posterior_probabilities(draw, errors):
    assert fit_to_enumeration(draw, errors) > 1e-4


@pytest.mark.slow
def test_a_filter_that_starts_from_even_odds_is_caught(tmp_path):
    planted = with_bug(states, "first, second = leave_second, leave_first", "first = second = leave_first", tmp_path)
    assert fit_to_enumeration(path_drawer(planted), SHORT) < 1e-12


def test_a_long_run_of_extreme_values_neither_overflows_nor_underflows(draw):
    paths = draw(np.tile([1e3] * 20 + [0.0] * 20, 50), repeats=20)[0].reshape(20, 50, 40, -1)
    assert paths[:, :, :20].all()
    assert 0 < paths[:, :, 25:35].mean() < 0.1


def test_sums_and_move_counts_are_those_of_the_path(draw):
    paths, products, sums, moves = draw(LONG, repeats=1)
    path = paths[0]
    np.testing.assert_allclose(sums, products.T @ path)
    before, after = path[:-1], path[1:]
    np.testing.assert_array_equal(
        moves, np.sum([~before & ~after, ~before & after, before & after, before & ~after], 1)
    )


def log_densities(errors, sds=SDS):
    return np.nan_to_num(stats.norm.logpdf(np.asarray(errors, float)[:, None], scale=sds), nan=0.0)


def test_the_likelihood_sums_over_all_paths():
    assert smooth(log_densities(SHORT), STAY)[0] == pytest.approx(-7.021859, abs=1e-6)
    paths, weights = path_weights(LONG, SDS)
    value, probability, _ = smooth(log_densities(LONG), STAY)
    assert value == pytest.approx(np.log(weights.sum()), abs=1e-10)
    np.testing.assert_allclose(probability[:, 1], weights @ paths / weights.sum(), atol=1e-12)


def test_the_first_state_follows_the_stationary_law():
    np.testing.assert_allclose(smooth(np.zeros((4, 2)), STAY)[1], np.tile([0.75, 0.25], (4, 1)))


def test_a_value_far_out_has_a_finite_likelihood():
    value, probability, gradient = smooth(log_densities([100], [1, 2]), np.array([0.5, 0.5]))
    assert value == pytest.approx(-1252.305233, abs=1e-6)
    assert np.isfinite(probability).all() and np.isfinite(gradient).all()
