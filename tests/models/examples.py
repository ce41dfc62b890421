"""A series, a request and a brute-force likelihood that the model tests share."""

from itertools import product

import numpy as np
from scipy import stats

from chaincast.models import PRIORS, Request
from chaincast.models.numerics.lanes import WIDTH
from chaincast.models.numerics.variates import open_stream
from chaincast.models.seeds import Seeds

# Rows are "from". Its stationary law is (0.75, 0.25).
TRANSITION = np.array([[0.9, 0.1], [0.3, 0.7]])


def switching_series(size=120, seed=0):
    generator = np.random.default_rng(seed)
    sds, values = np.where(np.arange(size) // 30 % 2, 1.2, 4.0), [3.0]
    for sd in sds[1:]:
        values.append(2 + 0.3 * values[-1] + sd * generator.standard_normal())
    return np.array(values)


def request(**changes):
    usual = {"prior": PRIORS["paper"], "lags": 1, "switch": "variance", "chains": 4, "burn_in": 300, "draws": 1000}
    return Request(**usual | {"horizons": (1,), "seeds": Seeds(0, 100)} | changes)


def stream(seed=0):
    return open_stream(np.random.SeedSequence(seed).spawn(WIDTH))


def path_weights(errors, sds, transition=TRANSITION):
    """The joint density of the data and each path of states, in counting order. A NaN error is a gap."""
    densities = np.nan_to_num(stats.norm.pdf(np.asarray(errors)[:, None], scale=sds), nan=1.0)
    start = np.array([transition[1, 0], transition[0, 1]]) / (transition[0, 1] + transition[1, 0])
    paths = np.array(list(product((0, 1), repeat=len(errors))))
    moves = transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    return paths, start[paths[:, 0]] * moves * densities[np.arange(len(errors)), paths].prod(axis=1)
