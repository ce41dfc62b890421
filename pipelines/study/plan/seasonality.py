"""Whether a training sample gets seasonal terms, and what the user is told about it."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from chaincast.data import Origin
from chaincast.data.periods import Frequency, format_periods
from chaincast.models.seasons import SIGNIFICANCE, seasonality_p_value, seasons_are_likely
from chaincast.pipelines.study.fit.task import calendar_from
from chaincast.pipelines.study.settings.options import Seasonal

UNPROVED = (
    "the series looks seasonal, but is too short to prove it, so there are no seasonal terms. --seasonal yes adds them"
)


@dataclass(frozen=True)
class Seasonality:
    """Whether one origin has seasonal terms. The test is made whatever was asked, so that a pattern is mentioned."""

    origin: pd.Period
    used: bool
    p_value: float
    asked: Seasonal | None = None
    are_unproved: bool = False  # whether seasons are likely, and left out for want of proof

    @classmethod
    def at(cls, origin: Origin, asked: Seasonal | None) -> "Seasonality":
        calendar = calendar_from(origin.start)
        p_value = seasonality_p_value(origin.values, calendar)
        used = asked == "yes" or (asked != "no" and p_value < SIGNIFICANCE)
        unproved = not used and asked != "no" and seasons_are_likely(origin.values, calendar)
        return cls(origin.period, used and calendar.per_year > 1, p_value, asked, unproved)

    @property
    def found(self) -> bool:
        return self.p_value < SIGNIFICANCE


def sentence(decisions: Sequence[Seasonality], asked: Seasonal | None) -> str:
    """What was done and why; empty where there is neither a pattern nor a wish."""
    frequency = Frequency.of(decisions[0].origin)
    if frequency is Frequency.ANNUAL:
        return "Annual data have no seasons, so --seasonal yes changes nothing." if asked == "yes" else ""
    season = "quarter" if frequency is Frequency.QUARTERLY else "month"
    terms = f"a mean for each {season}, and the values one and two years back where the sample has them"
    if asked == "yes":
        return f"Seasonal terms are used, as asked: {terms}."
    found = [decision.origin for decision in decisions if decision.found]
    if not found:
        return ""
    where = ""
    if len(decisions) > 1:
        some = f" at {len(found)} of {len(decisions)} origins ({format_periods(pd.PeriodIndex(found))})"
        where = " at every origin" if len(found) == len(decisions) else some
    if asked == "no":
        return f"The series is seasonal{where}, but --seasonal no leaves that out of the forecasts."
    return f"The series is seasonal{where}, so seasonal terms are used: {terms}. --seasonal no turns them off."
