"""Draws of the Markov-switching AR's parameters, from whichever engine, and the forecasts that they imply."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from chaincast.models.contract import Regime, Request
from chaincast.models.design import Design
from chaincast.models.ms_ar.smoother import smooth_each
from chaincast.models.projection import Future, Outlook, Posterior
from chaincast.models.regression import Regression
from chaincast.models.seeds import Purpose

# Each draw's state probabilities are exact, so this many, evenly spaced in each chain, give two decimals.
_REGIME_DRAWS = 500
_BATCH = 1_000


@dataclass(frozen=True)
class Parameters:
    """Parameter draws in the series' own units, with (chain, draw) last. What does not switch has one state."""

    design: Design
    coefficients: np.ndarray  # (state, column, ...)
    precision: np.ndarray  # (state, ...)
    stay: np.ndarray  # (state, ...)

    @classmethod
    def relabelled(
        cls, regression: Regression, coefficients: np.ndarray, precision: np.ndarray, stay: np.ndarray
    ) -> "Parameters":
        """The parameters from unordered draws in working coordinates, labelled as the Gibbs sweep labels them."""
        order = precision if len(precision) == 2 else coefficients[:, 0]
        coefficients, precision, stay = (
            np.where(order[0] > order[1], values[::-1], values) for values in (coefficients, precision, stay)
        )
        in_user_units = np.stack([regression.in_user_units(state) for state in coefficients])
        return cls(regression.source, in_user_units, precision / regression.scale**2, stay)

    @property
    def states(self) -> tuple[str, str]:
        return ("volatile", "calm") if len(self.precision) == 2 else ("low", "high")

    def named(self) -> dict[str, np.ndarray]:
        names = [*self.design.names, "precision", "stay"]
        by_state = [*self.coefficients.swapaxes(0, 1), self.precision, self.stay]
        return {
            name if len(values) == 1 else f"{name}_{state}": draws
            for name, values in zip(names, by_state, strict=True)
            for state, draws in zip(self.states, values, strict=False)
        }

    def first_state_probability(self, chain: int, draws: slice) -> np.ndarray:
        """The smoothed probability of the first state under each of the chosen draws, (draw, period)."""
        coefficients, precision = self.coefficients[:, :, chain, draws], self.precision[:, chain, draws, None]
        observed = self.design.observed
        fitted = np.einsum("tc,scd->sdt", self.design.rows, coefficients)
        log_densities = np.where(
            observed, 0.5 * (np.log(precision) - precision * (self.design.response - fitted) ** 2), 0.0
        )
        return smooth_each(np.moveaxis(log_densities, 0, -1).copy(), self.stay[:, chain, draws].T.copy())

    def draw_last_state(self, request: Request) -> np.ndarray:
        """Draw whether the last period is in the second state, (chain, draw), for engines that sum the states out."""
        second = np.empty((request.chains, request.draws), bool)
        for chain in range(request.chains):
            uniforms = request.seeds.generator(Purpose.LAST_STATE, chain).random(request.draws)
            for start in range(0, request.draws, _BATCH):
                batch = slice(start, start + _BATCH)
                second[chain, batch] = uniforms[batch] > self.first_state_probability(chain, batch)[:, -1]
        return second

    def posterior(self, request: Request, last_state: np.ndarray) -> Posterior:
        return Posterior(
            lambda chain: self._future(request, chain, last_state[chain]), self.named(), regime=self._regime
        )

    def _future(self, request: Request, chain: int, state: np.ndarray) -> Future:
        stay, precision = self.stay[:, chain], self.precision[:, chain]
        coefficients = self.coefficients[:, :, chain]
        for step in count(1):
            uniforms = request.seeds.generator(Purpose.FUTURE_STATE, chain, step).random(request.draws)
            state = state ^ (uniforms > _in_state(stay, state))
            yield Outlook(_in_state(coefficients, state), 1 / _in_state(precision, state))

    def _regime(self) -> Regime:
        _, chains, draws = self.stay.shape
        spaced = slice(None, None, max(1, draws // _REGIME_DRAWS))
        by_chain = (self.first_state_probability(c, spaced) for c in range(chains))
        return Regime(self.states[0], np.mean([probability.mean(axis=0) for probability in by_chain], axis=0))


def _in_state(values: np.ndarray, second: np.ndarray) -> np.ndarray:
    return values[0] if len(values) == 1 else np.where(second, values[1], values[0])
