"""R-hat and the effective sample sizes, against ArviZ."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import signal

from chaincast.pipelines.study.fit.diagnostics import statistics


def parameters(chains, draws):
    """Independent, slow, antithetic and heavy-tailed ones, one with ties, and two whose first chain disagrees."""
    noise = np.random.default_rng(0).standard_normal((7, chains, draws))
    slow, antithetic = signal.lfilter([1], [1, -0.9], noise[1]), signal.lfilter([1], [1, 0.5], noise[2])
    first = np.arange(chains)[:, None] == 0
    stuck = noise[4].repeat(3, axis=1)[:, :draws]
    return np.array(
        [noise[0], slow, antithetic, noise[3] ** 5, stuck, noise[5] + 3 * first, noise[6] * (1 + 5 * first)]
    )


@pytest.mark.parametrize(("chains", "draws"), [(16, 125), (4, 500), (2, 31), (3, 5), (1, 200)])
def test_the_diagnostics_are_those_of_arviz(chains, draws):
    values = parameters(chains, draws)
    bulk, tail = array_stats.ess(values, method="bulk"), array_stats.ess(values, method="tail", prob=(0.05, 0.95))
    np.testing.assert_allclose(statistics(values), np.column_stack([array_stats.rhat(values), bulk, tail]), rtol=1e-9)


def test_a_parameter_that_is_constant_or_missing_or_too_short_spoils_no_other():
    values = parameters(4, 100)[:3]
    values[1], values[2, 0, 0] = 2.5, np.nan
    found = statistics(values)
    np.testing.assert_allclose(found, [statistics(values[:1])[0], [np.nan, 400, 400], [np.nan] * 3])
    assert np.isnan(statistics(values[..., :3])).all() and statistics(values[:0]).shape == (0, 3)
