"""The size and power of the tests that a verdict rests on, by a seeded simulation. Nothing here is timed.

An error h steps ahead is a weighted sum of h normal surprises. With a `persistence` of 1 the weights are equal, as for
a random walk, and errors overlap as much as any can. With 0.5 they fade, as for a growth rate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
from scipy import signal, special

from chaincast.models.predictive.curves import standard_normal_crps
from chaincast.pipelines.study.evaluate.significance import best_set_p_values, calibration_p_value, has_power, mean_test

CASES, HORIZONS, FORECASTERS = (16, 32, 74, 200, 1_000), (1, 2, 4, 8, 12), (2, 3, 6)
PERSISTENCES, RUNS = (1.0, 0.5), 4_000


@dataclass(frozen=True)
class Simulation:
    """Each method but `errors` gives the share of runs in which a test rejects. By default its hypothesis is true."""

    cases: int
    horizon: int
    persistence: float = 1.0
    runs: int = RUNS

    def errors(self, count: int) -> np.ndarray:
        """Independent series of standard normal errors, (run, case, count)."""
        generator = np.random.default_rng([self.cases, self.horizon, count])
        surprises = generator.standard_normal((self.runs, self.cases + self.horizon - 1, count))
        weights = self.persistence ** np.arange(self.horizon)
        return signal.lfilter(weights / np.linalg.norm(weights), 1, surprises, axis=1)[:, self.horizon - 1 :]

    def scores(self, forecasters: int, first_sd: float) -> np.ndarray:
        """The CRPS, (run, case, forecaster), of calibrated forecasters who share half of their errors' variance."""
        errors = self.errors(forecasters + 1)
        scores = standard_normal_crps((errors[..., :1] + errors[..., 1:]) / np.sqrt(2))
        scores[..., 0] *= first_sd
        return scores

    def two_forecasters(self, first_sd: float = 1.0) -> float:
        return _share([mean_test(run[:, 0] - run[:, 1], self.horizon)[1] for run in self.scores(2, first_sd)], 0.05)

    def best_set(self, forecasters: int, first_sd: float = 1.0) -> float:
        """Among equals it counts the runs that drop anybody, and otherwise those that drop the first."""
        p_values = np.array([best_set_p_values(run, self.horizon) for run in self.scores(forecasters, first_sd)])
        return _share(p_values.min(axis=1) if first_sd == 1 else p_values[:, 0], 0.1)

    def bias(self, shift: float = 0.0) -> float:
        return _share([mean_test(run + shift, self.horizon)[1] for run in self.errors(1)[..., 0]], 0.05)

    def calibration(self, scale: float = 1.0, shift: float = 0.0) -> float:
        pits = special.ndtr(scale * self.errors(1)[..., 0] + shift)
        return _share([calibration_p_value(run, self.horizon) for run in pits], 0.05)


def _share(p_values: list[float] | np.ndarray, level: float) -> float:
    return np.nan if np.isnan(p_values).all() else float(np.mean(np.less(p_values, level)))


SIZES: dict[str, Callable[[Simulation], float]] = {
    "two": Simulation.two_forecasters,
    "bias": Simulation.bias,
    "calibration": Simulation.calibration,
    **{f"set of {count}": partial(Simulation.best_set, forecasters=count) for count in FORECASTERS},
}
POWERS: dict[str, Callable[[Simulation], float]] = {
    "two": partial(Simulation.two_forecasters, first_sd=1.5),
    "bias": partial(Simulation.bias, shift=0.5),
    "calibration": partial(Simulation.calibration, scale=2.0),
    "set of 3": partial(Simulation.best_set, forecasters=3, first_sd=1.5),
}


def main() -> None:
    print(f"Per cent of {RUNS:,} runs that reject. A size is the larger of two persistences; power is at the higher.")
    print("cases horizon enough | size:", *SIZES, "| power:", *POWERS, sep="  ")
    for cases, horizon in product(CASES, HORIZONS):
        simulations = [Simulation(cases, horizon, persistence) for persistence in PERSISTENCES]
        sizes = [f"{100 * max(map(size, simulations)):5.1f}" for size in SIZES.values()]
        powers = [f"{100 * power(simulations[0]):4.0f}" for power in POWERS.values()]
        print(f"{cases:5} {horizon:7} {has_power(cases, horizon)!s:>6} |", *sizes, "|", *powers, flush=True)
