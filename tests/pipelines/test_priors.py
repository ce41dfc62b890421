"""Priors of one's own, and the estimates."""

import numpy as np
import pytest

import chaincast as cc
from tests.running import QUICK, planned, rate, study, tables


def test_a_prior_as_a_value_as_a_flag_and_in_brackets_is_the_same(tmp_path):
    as_value = study(rate(), tmp_path / "a", prior=cc.Prior(stay=20, leave=1, residual_sd=4), threshold=0)
    assert as_value.run.settings["prior"] == "scaled[stay=20,leave=1]"
    as_flag = study(rate(), tmp_path / "b", prior="scaled[stay=20,leave=1]", threshold=0)
    in_brackets = study(rate(), tmp_path / "c", model="ms-ar[stay=20,leave=1,name=ms-ar]", threshold=0)
    assert tables(as_value.folder) == tables(as_flag.folder) == tables(in_brackets.folder)


@pytest.mark.parametrize(
    ("model", "parameter", "expected"),
    [
        ("ms-ar[stay=3e5,leave=1e5]", "stay_calm", 0.75),
        ("ar[prior=paper,precision-shape=2e6,precision-rate=1e6]", "precision", 2),
        ("ar-sv[volatility-degrees=1e6,volatility-scale=0.2]", "step_variance", 0.2),
    ],
)
def test_a_firm_prior_decides_its_parameter(model, parameter, expected):
    assert float(cc.fit(rate(), model=model, **QUICK)["posterior"][parameter].mean()) == pytest.approx(
        expected, rel=0.01
    )


def test_the_estimates_are_those_of_the_draws(tmp_path):
    estimates = study(rate(), tmp_path, model="ms-ar[stay=0.5,leave=0.5],average", threshold=0).parameters
    posterior = cc.fit(rate(), model="ms-ar[stay=0.5,leave=0.5]", **QUICK)["posterior"]
    assert list(estimates.columns) == ["series", "model", "origin", "parameter", "mean", "sd", "q05", "q50", "q95"]
    assert list(estimates.parameter) == list(posterior.data_vars)
    for row in estimates.itertuples(index=False):
        draws = posterior[row.parameter].to_numpy()
        assert row[4:] == pytest.approx((draws.mean(), draws.std(), *np.quantile(draws, [0.05, 0.5, 0.95])))


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, "many", True, None])
def test_a_field_that_makes_no_sense_is_named(value):
    with pytest.raises(cc.ChaincastError, match="the prior's leave must be a positive number"):
        cc.Prior(leave=value)


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"model": "ms-ar[stay=-2]"}, "the prior's stay must be a positive number"),
        ({"model": "ms-ar[stay=long]"}, "the prior's stay must be a finite number"),
        ({"model": "ar[stay=2]"}, "ar has no use for stay"),
        ({"model": "average[slope-sd=2]"}, "average has no use for slope-sd"),
        ({"prior": "paper[stays=2]"}, "Did you mean stay"),
        ({"prior": {"stay": 2}}, "--prior must be one of"),
    ],
)
def test_a_prior_that_cannot_be_used_is_refused_with_the_cause(asked, cause):
    with pytest.raises(cc.ChaincastError, match=cause):
        planned(rate(), **asked)


def test_a_field_without_effect_gets_a_notice():
    notices = " ".join(planned(rate(), model="ar", prior="scaled[stay=2,wide-sd=3,slope-sd=2]").provenance.notices)
    assert "stay has no effect" in notices and "wide_sd has no effect" in notices and "slope_sd" not in notices
