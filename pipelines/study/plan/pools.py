"""Linear pools, made from their members' stored forecasts, so that nothing is fitted for them."""

from collections.abc import Sequence
from dataclasses import dataclass

from chaincast.data import format_period
from chaincast.errors import ChaincastError
from chaincast.models.predictive.summaries import ForecastSummary
from chaincast.pipelines.study.notes import Note
from chaincast.pipelines.study.predictions import Prediction
from chaincast.pipelines.study.settings.models import PoolSpec
from chaincast.pipelines.validation import suggestion


@dataclass(frozen=True)
class Pool:
    label: str
    members: tuple[str, ...]

    @classmethod
    def among(cls, spec: PoolSpec, forecasters: Sequence[str]) -> "Pool":
        members = tuple(dict.fromkeys(spec.members or forecasters))
        for name in members:
            if name not in forecasters:
                hint = suggestion(name, forecasters) or f" There are {', '.join(forecasters)}."
                raise ChaincastError(f"{spec.label} cannot pool {name}: no model or rival has that name.{hint}")
        if len(members) < 2:
            raise ChaincastError(
                f"a pool needs at least two members, and {spec.label} has only {members[0]}. "
                "Add a --model or a --rival."
            )
        return cls(spec.label, members)

    def predict(self, series: str, predictions: Sequence[Prediction]) -> tuple[list[Prediction], list[Note]]:
        """Only where every member has a forecast, so that the pool is the same thing throughout."""
        cases: dict[tuple[str, int], dict[str, Prediction]] = {}
        for each in predictions:
            if each.model in self.members:
                cases.setdefault((format_period(each.origin.period), each.target.horizon), {})[each.model] = each
        pooled, notes = [], []
        for (origin, _), by_member in sorted(cases.items()):
            # One member may exclude an outcome that the others score. A pool is scored only where all of them are.
            first = min(by_member.values(), key=lambda each: bool(each.target.outcome_vintage))
            if lacking := [name for name in self.members if name not in by_member]:
                detail = f"its member {lacking[0]} has no forecast"
                notes.append(Note(series, self.label, origin, format_period(first.target.period), "absent", detail))
                continue
            members = [first, *(each for each in by_member.values() if each is not first)]
            digest = ForecastSummary.of_pool([each.digest for each in members])
            pooled.append(Prediction(self.label, first.origin, first.target, digest))
        return pooled, notes
