"""A user's program for release 0.2.0, with two models of its own, seasons, a predictor, a rival and a pool.

It must run as it stands, in a copy of `folder`.
"""

import chaincast as cc
from chaincast.models import MODELS, Model

options = frozenset({"prior", "burn_in", "lags", "seasonal", "predictor"})
MODELS["flat"] = Model("Flat prior", {"gibbs": "tests.released.second.regression:fit"}, options=options)
MODELS["own-ar"] = Model("AR", {"gibbs": "tests.released.second.autoregression:fit"}, options=options, lags=2)

shared = {"transform": "none", "seasonal": "yes", "predictor": "orders.csv[transform=none,ahead=1]"}
sampling = {"chains": 8, "burn_in": 100, "draws": 500, "seed": 3}

study = cc.study(
    "sales.csv",
    model=["flat", "own-ar", "flat[predictor=none]", "pool[of=flat+own-ar]"],
    rival="bank.csv",
    horizons=[1, 2],
    first_origin="2019Q1",
    last_origin="2019Q3",
    out="study",
    quiet=True,
    **shared,
    **sampling,
)
skill = study.skill.set_index(["model", "horizon"])[["cases", "rmse", "crps", "skill", "calibration_p_value"]]
forecast = cc.forecast("sales.csv", model="flat", horizons="1-2", out="now", quiet=True, **shared, **sampling)
draws = cc.fit("sales.csv", model="own-ar", horizons=[1, 2], **shared, **sampling)
