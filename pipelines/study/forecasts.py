"""The forecast: what every model, naive rule, rival and pool yields, and every table is made from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from chaincast.data import Origin
from chaincast.models.predictive import score_by
from chaincast.models.predictive.scorer import Pair
from chaincast.models.predictive.summaries import ForecastSummary


class Forecaster(NamedTuple):
    """Whoever forecasts one series: a row of `forecasters.csv`.

    Attributes:
        model: Its label in every table.
        kind: model, yardstick (a naive rule), rival or pool.
        inputs: Its predictors, its file or its members.
        family: A model's name in `--model`; otherwise the kind.
        day: The day of the origin's period on which it forecasts, if the user said.
    """

    series: str
    model: str
    kind: str
    description: str
    inputs: str = ""
    lags: int | None = None
    chains: int | None = None
    burn_in: int | None = None
    draws: int | None = None
    family: str = ""
    engine: str = "none"
    prior: str = "none"
    day: int | None = None

    @property
    def labels(self) -> dict[str, str]:
        """The leading columns of the tables that list its fits and forecasts."""
        return {"series": self.series, "model": self.model, "engine": self.engine, "prior": self.prior}


class Case(NamedTuple):
    """What forecasters are compared on."""

    series: str
    origin: pd.Period
    target: pd.Period


CASE = list(Case._fields)  # its columns, on which the tables of different forecasters are joined


class ForecastKey(NamedTuple):
    """What identifies one forecast: a case, who forecast it, and on which day if the data say."""

    series: str
    model: str
    date: pd.Timestamp | None
    origin: pd.Period
    target: pd.Period

    @property
    def case(self) -> Case:
        return Case(self.series, self.origin, self.target)


class ChainScores(NamedTuple):
    """The scores of each chain's first draws under each approximation and rule. `values` are (chain, size, pair)."""

    sizes: Sequence[int]
    pairs: Sequence[Pair]
    values: np.ndarray


@dataclass(frozen=True)
class Chance:
    """The probability of an event in one period, and in any forecast period up to that one."""

    probability: float
    probability_by: float

    @classmethod
    def of_pool(cls, members: Sequence["Chance"]) -> "Chance":
        """A pool's path is one member's throughout, so both probabilities are means."""
        return cls(*np.mean([(each.probability, each.probability_by) for each in members], axis=0).tolist())


@dataclass(frozen=True, eq=False)
class Forecast:
    """One forecaster's view of one period, from what was known at the `origin`.

    Attributes:
        quantities: The distribution of each quantity that the run asks for, as far as the forecaster can give it.
        observations: How many values it was trained on.
        chain_scores: A sampler's scores against the outcome, if there is one.
        round: When a rival made it.
        chances: Those of the events that were asked about, by their text.
    """

    forecaster: Forecaster
    origin: Origin
    horizon: int
    quantities: Mapping[str, ForecastSummary]
    observations: int
    chain_scores: ChainScores | None = None
    round: pd.Period | None = None
    chances: Mapping[str, Chance] = field(default_factory=dict)

    @property
    def key(self) -> ForecastKey:
        forecaster, origin = self.forecaster, self.origin
        return ForecastKey(
            forecaster.series, forecaster.model, origin.date, origin.period, origin.period + (self.horizon - 1)
        )

    @property
    def has_outcome(self) -> bool:
        return any(not math.isnan(summary.outcome) for summary in self.quantities.values())

    def scores(self, quantity: str, rule: str) -> np.ndarray:
        """Each whole chain's score by the mixture, which the paper advises. A forecaster without chains has one."""
        if self.chain_scores is None:
            summary = self.quantities[quantity]
            return np.atleast_1d(score_by(rule, summary, summary.outcome))
        return self.chain_scores.values[:, -1, self.chain_scores.pairs.index(Pair("mixture", rule))]
