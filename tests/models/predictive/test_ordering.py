"""The linear-time sort, against numpy's."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chaincast.models.predictive import ordering

SHAPES = {
    "normal": lambda generator, size: generator.standard_normal(size),
    "heavy tails": lambda generator, size: generator.standard_cauchy(size),
    "skewed": lambda generator, size: generator.lognormal(0, 5, size),
    "counts": lambda generator, size: generator.poisson(3, size).astype(float),
    "two needles": lambda generator, size: generator.integers(2, size=size) + 1e-9 * generator.random(size),
    "falling": lambda generator, size: -np.arange(size, dtype=float),
    "constant": lambda generator, size: np.ones(size),
}


@settings(max_examples=200)
@given(
    shape=st.sampled_from(list(SHAPES)),
    size=st.integers(1_990, 2_200),
    scale=st.sampled_from([1e-310, 1e-6, 1.0, 1e290]),
    intruders=st.lists(st.floats(), max_size=3),
    seed=st.integers(0, 2**32),
)
def test_any_draws_are_sorted_as_numpy_sorts_them_and_left_untouched(shape, size, scale, intruders, seed):
    generator = np.random.default_rng(seed)
    draws = np.column_stack([scale * SHAPES[shape](generator, size) for _ in range(2)]).T
    draws[1, generator.integers(size, size=len(intruders))] = intruders
    before = draws.copy()
    np.testing.assert_array_equal(ordering.sorted_rows(draws), np.sort(before))
    np.testing.assert_array_equal(draws, before)


@pytest.mark.parametrize(("shape", "finishes"), [("normal", True), ("heavy tails", True), ("two needles", False)])
def test_buckets_take_smooth_draws_and_give_up_on_those_that_would_need_quadratic_time(shape, finishes):
    assert ordering._sort_by_buckets(SHAPES[shape](np.random.default_rng(0), 40_000), 0.0, 1.5) == finishes
