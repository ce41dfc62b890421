"""The two-piece normal distribution of central banks' fan charts, with its scores in closed form."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from chaincast.models.predictive.curves import Curve

_SDS = np.arange(1, 10)  # from the mode to each edge; beyond the last, a tail holds less than 1e-18


@dataclass(frozen=True, eq=False)
class TwoPieceNormal(Curve):
    """The left half of one normal and the right half of another, scaled so that their densities meet at the mode."""

    mode: float
    sd_below: float
    sd_above: float

    def __post_init__(self) -> None:
        edges = np.r_[-self.sd_below * _SDS[::-1], 0, self.sd_above * _SDS]
        object.__setattr__(self, "edges", self.mode + edges)

    @property
    def _share_below(self) -> float:
        return self.sd_below / (self.sd_below + self.sd_above)

    def cdf(self, x: np.ndarray) -> np.ndarray:
        below = 2 * self._share_below * special.ndtr((x - self.mode) / self.sd_below)
        above = 2 * (1 - self._share_below) * special.ndtr((self.mode - x) / self.sd_above)
        return np.where(x < self.mode, below, 1 - above)

    def quantile(self, levels: np.ndarray) -> np.ndarray:
        below = self.sd_below * special.ndtri(levels / (2 * self._share_below))
        above = -self.sd_above * special.ndtri((1 - levels) / (2 * (1 - self._share_below)))
        return self.mode + np.where(levels < self._share_below, below, above)

    def moments(self) -> tuple[float, float]:
        difference = self.sd_above - self.sd_below
        variance = (1 - 2 / math.pi) * difference**2 + self.sd_below * self.sd_above
        return self.mode + math.sqrt(2 / math.pi) * difference, variance

    def log_density(self, x: float) -> float:
        z = (x - self.mode) / (self.sd_below if x < self.mode else self.sd_above)
        return math.log(math.sqrt(2 / math.pi) / (self.sd_below + self.sd_above)) - z**2 / 2

    def crps(self, outcome: float) -> float:
        """E|X − y| − E|X − X′|/2, where `near` is the sd on the outcome's side of the mode."""
        near, far = (self.sd_below, self.sd_above) if outcome < self.mode else (self.sd_above, self.sd_below)
        distance, total = abs(outcome - self.mode), near + far
        z = -distance / near
        beyond = 2 * near**2 / total * (z * special.ndtr(z) + math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi))
        spread = 2 / math.sqrt(math.pi) * (math.sqrt(2) * far * (far**2 - near**2) - near**3 - far**3) / total**2
        return float(distance + 2 * beyond + spread)
