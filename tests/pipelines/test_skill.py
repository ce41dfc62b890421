"""Forecasters against the naive rules, and the tests of calibration and of who is best."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from chaincast.pipelines.study.evaluate import confidence
from chaincast.pipelines.study.evaluate.calibration import knueppel
from tests.running import rate, study


def test_skill_is_against_the_better_yardstick_as_it_scores_when_it_is_named(tmp_path):
    alone = study(rate(size=60), tmp_path / "alone", model="ar", horizons="1,3")
    named = study(rate(size=60), tmp_path / "named", model="ar,average,no-change", horizons="1,3")
    assert set(alone.scores.model) == set(alone.standings.model) == set(alone.skill.model) == {"ar"}
    for row in alone.skill.itertuples():
        crps = named.standings.query("rule == 'crps' and horizon == @row.horizon").set_index("model")["mean"]
        best = crps.drop("ar").idxmin()
        test = named.comparison.query(
            "rule == 'crps' and horizon == @row.horizon and model == @best and baseline == 'ar'"
        )
        cases = alone.forecasts.query("horizon == @row.horizon").dropna(subset="outcome")
        errors = cases["mean"] - cases.outcome
        assert (row.benchmark, row.cases) == (best, len(cases))
        assert (row.skill, row.p_value) == pytest.approx((1 - crps["ar"] / crps[best], test.p_value.item()), rel=1e-6)
        assert (row.rmse, row.mae, row.bias) == pytest.approx(
            (np.hypot.reduce(errors) / len(errors) ** 0.5, errors.abs().mean(), errors.mean())
        )
    assert named.skill.query("model == benchmark")[["skill", "p_value"]].to_numpy().tolist() == [[0, 1]] * 2


def overlapping_pits(generator, cases, horizon, scale=1.0, shift=0.0):
    """Those of a random walk's right forecasts, whose errors overlap as much as any can."""
    errors = np.convolve(generator.standard_normal(cases + horizon - 1), np.ones(horizon), "valid") / np.sqrt(horizon)
    return special.ndtr(scale * errors + shift)


@pytest.mark.parametrize("horizon", [1, 4])
@pytest.mark.parametrize("cases", [74, 200])
def test_the_test_of_calibration_holds_its_size(horizon, cases):
    generator = np.random.default_rng(0)
    size = np.mean([knueppel(overlapping_pits(generator, cases, horizon), horizon) < 0.05 for _ in range(2_000)])
    assert abs(size - 0.05) < 4.5 * np.sqrt(0.05 * 0.95 / 2_000)


@pytest.mark.parametrize("fault", [{"scale": 2}, {"scale": 0.5}, {"shift": 0.7}])
def test_it_finds_forecasts_that_are_too_narrow_too_wide_or_biased(fault):
    generator = np.random.default_rng(0)
    assert np.mean([knueppel(overlapping_pits(generator, 74, 1, **fault), 1) < 0.05 for _ in range(100)]) > 0.9


def test_it_gives_no_verdict_where_it_could_never_reject():
    assert np.isnan(knueppel(np.full(23, 0.999), 4)) and knueppel(np.full(24, 0.999), 4) < 0.05


def test_the_confidence_set_keeps_the_best_and_its_equals_and_drops_the_steadily_worse():
    noise = stats.norm.rvs(size=(3, 60), random_state=0)
    noise -= noise.mean(axis=1, keepdims=True)
    losses = {"best": noise[0], "twin": noise[0], "close": noise[1] + 0.02, "worse": noise[2] + 1}
    found = confidence.p_values(pd.DataFrame(losses | {"lost": np.r_[np.inf, noise[0, 1:]]}), 1)
    assert found["best"] == found["twin"] == 1 and found["close"] > 0.5 and found["worse"] < 0.01 and found["lost"] == 0
    assert np.isnan(list(confidence.p_values(pd.DataFrame(losses).head(5), 1).values())).all()
