"""The series of a joint model: which can be fitted together, and what each had published when another was forecast."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from chaincast.data import Dataset, Origin, Unreadable
from chaincast.data.history import History
from chaincast.data.predictors import LackingError
from chaincast.errors import ChaincastError
from chaincast.models import Prior
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.study.fit.task import FitTask, JointSeries
from chaincast.pipelines.study.plan.seasonality import Seasonality
from chaincast.pipelines.study.settings.options import Seasonal
from chaincast.pipelines.study.settings.sources import SeriesSource, load_series
from chaincast.pipelines.study.settings.spec import RunSpec

MOST_SERIES = 12  # the time of a fit grows with the cube of their number, and its memory with the square
_MOST_YEARS_APART = 2  # between the series' newest values; so many conditions leave few draws with any weight


class Partner(NamedTuple):
    """One series of a joint model, under that model's options."""

    name: str
    history: History
    seasonal: Seasonal | None
    prior: Prior

    def at(self, origin: Origin) -> JointSeries:
        return JointSeries(self.name, origin, Seasonality.at(origin, self.seasonal).used, self.prior)

    def alongside(self, other: Origin) -> JointSeries:
        """The series as it stood when another's forecast was made."""
        if (origin := self.history.alongside(other)) is None or not origin.observations:
            raise LackingError(f"the series {self.name} has no vintage or no values by then")
        return self.at(origin)


def datasets(spec: RunSpec, listener: Listener) -> list[tuple[SeriesSource, Dataset]]:
    """The run's series, if one model can fit them all. To leave one out unasked would change the others' forecasts."""
    label, sources, usable = spec.models.joint[0].label, [], []
    for source, each in load_series(spec.series, listener):
        if isinstance(each, Unreadable):
            raise ChaincastError(f"{label} needs every series, and {each.name} cannot be used: {each.cause}")
        sources.append(source)
        usable.append(each)
    if not 2 <= len(usable) <= MOST_SERIES:
        advice = "Repeat --data or --column, or use --model robust." if len(usable) < 2 else "Choose with --column."
        raise ChaincastError(f"{label} fits from 2 to {MOST_SERIES} series together, not {len(usable)}. {advice}")
    if other := next((each for each in usable if each.frequency != usable[0].frequency), None):
        raise ChaincastError(
            f"{label} needs one frequency, and {usable[0].name} is {usable[0].frequency} but {other.name} "
            f"{other.frequency}. Give the finer one an option such as [aggregate=quarterly:mean]."
        )
    return list(zip(sources, usable, strict=True))


def system_at(name: str, origin: Origin, partners: Sequence[Partner]) -> tuple[JointSeries, ...]:
    """Every series as the forecast of the series `name` from this origin sees it."""
    system = tuple(each.at(origin) if each.name == name else each.alongside(origin) for each in partners)
    earliest, *_, latest = sorted(system, key=lambda each: each.origin.period)
    if (latest.origin.period - earliest.origin.period).n > _MOST_YEARS_APART * origin.levels.per_year:
        raise LackingError(
            f"{earliest.name} ends in {earliest.origin.period - 1}, over {_MOST_YEARS_APART} years before {latest.name}"
        )
    if (youngest := max(system, key=lambda each: each.origin.start)).origin.start >= earliest.origin.period:
        raise LackingError(f"{youngest.name} starts only after {earliest.name} ends")
    return system


def notices(fit: FitTask, *, is_study: bool, is_dated: bool) -> Iterator[str]:
    """What a reader should know of a joint model, from one series' newest fit."""
    is_first = fit.forecaster.series == fit.system[0].name  # what holds for all is said once
    if is_first:
        yield (
            f"The series are fitted together, in the order {', '.join(fit.by_series)}. That matters a little to the "
            "forecasts, and can matter much to a scenario: put first what moves first."
        )
    if is_study and is_first:
        yield (
            "The other series are used as they stood on the date of each forecast."
            if is_dated
            else "Not every series has dates of publication. Those without count as known up to the period before "
            "each origin."
        )
    if further := [each for each in fit.system if each.origin.period > fit.origin.period and not is_study]:
        ends = ", ".join(f"{each.name} to {each.origin.period - 1}" for each in further)
        yield f"Its forecast is given what the series that reach further have published: {ends}."
    youngest = max(fit.system, key=lambda each: each.origin.start)
    if (youngest.origin.start - fit.origin.start).n > fit.origin.levels.per_year:
        yield f"It is fitted from {youngest.origin.start} on, where {youngest.name} starts."
