"""The VAR's law against the textbook's closed forms, and its sampler on a simulated VAR."""

import numpy as np
import pytest

from chaincast.errors import ChaincastError
from chaincast.models import PRIORS, Request, var
from chaincast.models.seasons import Calendar
from chaincast.models.seeds import Seeds
from tests.models import known_var
from tests.models.known_var import NAMES


def requests(names=NAMES, **changes):
    seeds = tuple(Seeds(0, 0, (place,)) for place in range(len(names)))
    usual = {"lags": 2, "switch": "variance", "chains": 2, "burn_in": 200, "draws": 500, "horizons": (1, 2, 3, 4)}
    return {
        name: Request(PRIORS["scaled"], seeds=own, joint_seeds=seeds, **usual | changes)
        for name, own in zip(names, seeds, strict=True)
    }


def test_the_law_of_a_known_var_is_the_closed_form():
    values = known_var.simulated(60)
    draws = known_var.fit(dict(zip(NAMES, values.T, strict=True)), requests())
    laws = [draws[name].law(0) for name in NAMES]
    means, loadings = (np.stack([getattr(law, part)[..., 0] for law in laws], axis=1) for part in ("mean", "loadings"))
    mean, covariance = known_var.closed_form(values, steps=4)
    np.testing.assert_allclose(means.ravel(), mean, atol=1e-10)
    np.testing.assert_allclose(loadings.reshape(12, 12) @ loadings.reshape(12, 12).T, covariance, atol=1e-10)


def test_the_sampler_finds_a_simulated_var_in_any_units():
    values, units = known_var.simulated(2_000, degrees=5), np.array([1e3, 1.0, 1e-2])
    draws = var.fit(dict(zip(NAMES, (values * units).T, strict=True)), requests())
    for row, column, lag in np.ndindex(3, 3, 3):
        if lag or column < row:
            slope = draws[NAMES[row]].parameters[f"ar{lag}" if row == column else f"{NAMES[column]}_lag{lag}"]
            slope = slope * units[column] / units[row]
            assert abs(slope.mean() - known_var.SLOPES[lag, row, column]) < 4 * slope.std() < 0.2


def test_one_series_seasons_do_not_leak_into_another_s_forecast():
    values, pattern = known_var.simulated(200), np.resize([30.0, -10, -40, 20], 200)
    means = []
    for size in (0, 1):
        asked = requests()
        asked["a"] = requests(seasonal=True, calendar=Calendar(4))["a"]
        series = dict(zip(NAMES, values.T, strict=True)) | {"a": values[:, 0] + size * pattern}
        means.append(var.fit(series, asked)["b"].means.mean(axis=(1, 2)))
    np.testing.assert_allclose(*means, atol=0.02)


def test_a_series_that_is_the_sum_of_others_is_refused_by_name():
    a, b, _ = known_var.simulated(100).T
    with pytest.raises(ChaincastError, match=r"c: .* exact function of its lags and the other series"):
        var.fit({"a": a, "b": b, "c": a + b}, requests())
