"""Linear pools, made from their members' forecasts, so that nothing is fitted for them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from chaincast.errors import ChaincastError
from chaincast.models.predictive.summaries import ForecastSummary
from chaincast.pipelines.study.forecasts import Case, ChainScores, Chance, Forecast, Forecaster
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.settings.models import AUTO, PoolSpec
from chaincast.pipelines.study.settings.tasks import Task
from chaincast.pipelines.validation import suggestion


@dataclass(frozen=True)
class Pool:
    """An `automatic` pool is `auto`: its members are hidden, and any one of them will do."""

    forecaster: Forecaster
    members: tuple[str, ...]
    automatic: bool = False

    @classmethod
    def auto(cls, label: str, members: Sequence[Forecaster]) -> "Pool":
        """The pool that `auto` is. Its last member is the regression, whose settings the user can change."""
        description = "Linear pool of exponential smoothing and the robust AR, or whichever of them suits the data"
        forecaster = members[-1]._replace(model=label, description=description, family=AUTO)
        return cls(forecaster, tuple(each.model for each in members), automatic=True)

    @classmethod
    def among(cls, spec: PoolSpec, series: str, labels: Sequence[str]) -> "Pool":
        members = tuple(dict.fromkeys(spec.members or labels))
        for name in members:
            if name not in labels:
                hint = suggestion(name, labels) or f" There are {', '.join(labels)}."
                raise ChaincastError(f"{spec.label} cannot pool {name}: no model or rival has that name.{hint}")
        if len(members) < 2:
            raise ChaincastError(
                f"a pool needs at least two members, and {spec.label} has only {members[0]}. "
                "Add a --model or a --rival."
            )
        description = "Linear pool with equal weights"
        return cls(Forecaster(series, spec.label, "pool", description, " + ".join(members), family="pool"), members)

    def forecasts(self, others: Sequence[Forecast], task: Task) -> tuple[list[Forecast], list[Note]]:
        """A user's pool has a forecast only where every member has one, so that it is the same thing throughout."""
        cases: dict[Case, dict[str, Forecast]] = {}
        for each in others:
            if each.forecaster.model in self.members:
                cases.setdefault(each.key.case, {})[each.forecaster.model] = each
        pooled, notes = [], []
        for case, by_member in sorted(cases.items()):
            lacking = [name for name in self.members if name not in by_member]
            if self.automatic or not lacking:
                pooled.append(self._pooled(list(by_member.values())))
            elif next(iter(by_member.values())).horizon in task.horizons:
                detail = f"its member {lacking[0]} has no forecast"
                notes.append(Note(case.series, "absent", detail, self.forecaster.model, case.origin, case.target))
        return pooled, notes

    def _pooled(self, members: list[Forecast]) -> Forecast:
        # One member may exclude an outcome that the others score. A pool is scored only where all of them are.
        members.sort(key=lambda each: each.has_outcome)
        quantities = {
            quantity: ForecastSummary.of_pool([each.quantities[quantity] for each in members])
            for quantity in members[0].quantities
            if all(quantity in each.quantities for each in members)
        }
        latest = max((each.origin.date for each in members if each.origin.date), default=None)
        origin = replace(members[0].origin, date=latest)
        chances = {
            event: Chance.of_pool([each.chances[event] for each in members])
            for event in members[0].chances
            if all(event in each.chances for each in members)
        }
        first = members[0]
        pooled = Forecast(self.forecaster, origin, first.horizon, quantities, first.observations, chances=chances)
        return _as_one_chain(pooled, first.chain_scores) if self.automatic else pooled


def _as_one_chain(forecast: Forecast, of_a_member: ChainScores | None) -> Forecast:
    """`auto`'s forecast with scores to list among the models': those of its mixture, on all draws as one chain."""
    if of_a_member is None:
        return forecast
    (quantity,), pairs = forecast.quantities, [pair for pair in of_a_member.pairs if pair.approximation == "mixture"]
    values = np.reshape([forecast.scores(quantity, pair.rule) for pair in pairs], (1, 1, -1))
    return replace(forecast, chain_scores=ChainScores(of_a_member.sizes[-1:], pairs, values))
