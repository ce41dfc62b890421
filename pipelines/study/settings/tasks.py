"""The two things that can be asked of a series: a study of past forecasts, and today's forecast."""

import re
from dataclasses import dataclass
from typing import ClassVar

from chaincast.data.quantities import GROWTH, LEVEL, VALUE, YEAR_ON_YEAR
from chaincast.errors import ChaincastError
from chaincast.models.predictive import STANDARD_RULES, checked_rule
from chaincast.pipelines.study.settings.events import Event
from chaincast.pipelines.validation import as_list, choice, real, several, whole


@dataclass(frozen=True)
class StudyTask:
    """Forecast from many origins, and score each forecast of the `quantity` by the `rules`.

    Attributes:
        is_backtest: Whether a naive rule that is named as a model is applied to the value, as it is in a forecast.
    """

    command: ClassVar[str] = "study"
    events: ClassVar[tuple[Event, ...]] = ()
    horizons: tuple[int, ...]
    rules: tuple[str, ...] = STANDARD_RULES
    quantity: str = VALUE
    is_backtest: bool = False

    @classmethod
    def checked(cls, horizons: object, rule: object, quantity: object = None) -> "StudyTask":
        further = several(rule, "--rule", checked_rule) if rule else ()
        scored = VALUE if quantity is None else choice(quantity, "--quantity", (VALUE, LEVEL, GROWTH, YEAR_ON_YEAR))
        return cls(checked_horizons(horizons), tuple(dict.fromkeys(STANDARD_RULES + further)), scored)

    @property
    def asked_of_a_fit(self) -> tuple[object, ...]:
        """The settings on which a stored fit depends."""
        return self.command, self.horizons, self.rules, self.quantity


@dataclass(frozen=True)
class ForecastTask:
    """Forecast from the newest vintage, with the chances of the `events`, and of a value below the `threshold`.

    Attributes:
        backtest: At how many past origins its models are tried.
        idle_thresholds: Those that were given before the one that counts.
    """

    command: ClassVar[str] = "forecast"
    quantity: ClassVar[str] = VALUE
    is_backtest: ClassVar[bool] = False
    horizons: tuple[int, ...]
    threshold: float = 0.0
    events: tuple[Event, ...] = ()
    backtest: int = 0
    idle_thresholds: tuple[float, ...] = ()

    @classmethod
    def checked(
        cls, horizons: object, threshold: object, event: object = None, backtest: object = None
    ) -> "ForecastTask":
        given = (
            threshold if isinstance(threshold, list | tuple) and threshold else [0 if threshold is None else threshold]
        )
        *idle, last = (real(each, "--threshold") for each in given)
        events = tuple(dict.fromkeys(map(Event.parsed, as_list(event))))
        trials = 0 if backtest is None else whole(backtest, "--backtest", 1)
        return cls(checked_horizons(horizons), last, events, trials, tuple(each for each in idle if each != last))

    @property
    def asked_of_a_fit(self) -> tuple[object, ...]:
        """The settings on which a stored fit depends."""
        return self.command, self.horizons, [event.text for event in self.events]


Task = StudyTask | ForecastTask


def checked_horizons(typed: object) -> tuple[int, ...]:
    """Numbers, and ranges such as 1-12."""
    ranges = several(typed, "--horizons", _range)
    return tuple(sorted(set().union(*ranges)))


def _range(typed: object) -> range:
    ends = re.fullmatch(r"(\d+)\s*[-–]\s*(\d+)", typed) if isinstance(typed, str) else None
    first, last = (whole(end, "--horizons", 1) for end in (ends.groups() if ends else (typed, typed)))
    if first > last:
        raise ChaincastError(f"--horizons {typed} ends before it begins.")
    return range(first, last + 1)
