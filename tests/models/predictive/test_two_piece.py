"""The two-piece normal's closed forms, against numerical integration of its density."""

import numpy as np
import pytest
from scipy import integrate

from chaincast.models.predictive.curves import Curve
from chaincast.models.predictive.two_piece import TwoPieceNormal


@pytest.mark.parametrize("fan", [TwoPieceNormal(2, 0.6, 1.3), TwoPieceNormal(-1, 3, 0.2), TwoPieceNormal(0, 1, 1)])
def test_the_closed_forms_match_numerical_integration(fan):
    def integral(function, end=40):
        def integrand(x):
            return function(x) * np.exp(fan.log_density(x))

        return integrate.quad(integrand, -40, end, points=fan.edges[fan.edges < end], limit=200)[0]

    mean, variance = fan.moments()
    assert [integral(lambda x, k=k: (x - mean) ** k) for k in range(3)] == pytest.approx([1, 0, variance], abs=1e-9)
    levels = np.array([0.001, 0.3, 0.5, 0.99])
    assert [integral(np.ones_like, end) for end in fan.quantile(levels)] == pytest.approx(levels)
    assert fan.cdf(fan.quantile(levels)) == pytest.approx(levels)
    for outcome in (-30, fan.mode - 0.4, fan.mode, fan.mode + 0.7, 25):
        assert fan.crps(outcome) == pytest.approx(Curve.crps(fan, outcome), rel=1e-10)
