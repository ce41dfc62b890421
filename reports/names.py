"""What a reader calls the series, its units and the forecasters, in place of their labels in the tables."""

import re
from dataclasses import dataclass

from chaincast.pipelines.results import Provenance, SeriesDescription, StoredResults, name_part
from chaincast.reports.wording import PERIODS, capitalised

MODELLED = "value"  # the quantity that a model is fitted to
BASELINE = "Baseline"  # the forecast without any scenario
OWN_UNITS = "units of the series"
ADDITIVE = "none", "diff", "diff-of-diff"  # under these transforms a year's figure is its mean, and not its growth
_SERIES = {"us-gdp": "US real GDP", "philfed:routputqvqd": "US real GDP", "uk-gdp": "UK real GDP"}
_MODELS = {
    "ms-ar": "Markov-switching model",
    "ar": "plain autoregression",
    "ar-sv": "stochastic-volatility model",
    "robust": "robust model",
    "ms-ar-ml": "maximum-likelihood switching model",
    "smooth": "exponential smoothing model",
    "auto": "automatic model",
    "var": "vector autoregression",
    "average": "ten-year average",
    "no-change": "no-change rule",
    "pool": "pool",
}
# Units and subjects are by the `_kind` of a figure.
_UNITS = {
    "none": "value as published",
    "diff": "change on the previous {period}",
    "log": "natural logarithm of the level",
    "growth": "growth on the previous {period}, {annualised}% (log change)",
    "yoy": "growth on a year earlier, % (log change)",
    "diff-of-diff": "change in the change on the previous {period}",
    "diff-of-growth": "change in {annualised}log growth on the previous {period}, percentage points",
    "diff-of-percent": "change in the % change on the previous {period}, percentage points",
    "level": "level, in the units of the source",
    "year-on-year": "change on a year earlier, %",
    "calendar-year": "growth of the year's mean, %",
    "calendar-mean": "mean over the year",
}
_SUBJECTS = {
    "none": "{title}",
    "diff": "the change in {title}",
    "log": "the logarithm of {title}",
    "growth": "{annualised}growth in {title}",
    "yoy": "log growth on a year earlier in {title}",
    "diff-of-diff": "the second difference of {title}",
    "level": "the level of {title}",
    "year-on-year": "the year-on-year change in {title}",
    "calendar-year": "calendar-year growth in {title}",
    "calendar-mean": "the year's mean of {title}",
}
_FIT_FOR_A_FILE = re.compile(r"[a-z0-9_-]{1,60}")


def title(source: Provenance, description: SeriesDescription) -> str:
    return description.title or _SERIES.get(source.facts.get("Source", "").lower(), source.name)


def _kind(description: SeriesDescription, quantity: str) -> str:
    """What kind of figure a quantity is: the transform for what is modelled, and otherwise the quantity itself."""
    if quantity == "calendar-year" and description.transform in ADDITIVE:
        return "calendar-mean"
    return description.transform if quantity == MODELLED else quantity


def subject(title: str, description: SeriesDescription, quantity: str) -> str:
    """A quantity of a series within a sentence, such as “the year-on-year change in sales”."""
    words = _SUBJECTS.get(_kind(description, quantity), "the change in the growth of {title}")
    return words.format(title=title, annualised=_annualised(description))


def units(description: SeriesDescription, quantity: str) -> str:
    """The units of a quantity: the user's words where they are about it, and else an exact description."""
    is_as_published = description.transform == "none" and quantity in (MODELLED, "level", "calendar-year")
    if description.stated_units and (quantity == description.quantity or is_as_published):
        return description.stated_units
    words = _UNITS.get(_kind(description, quantity), description.units)
    return words.format(period=PERIODS[description.frequency], annualised=_annualised(description))


def short_units(description: SeriesDescription, quantity: str) -> str:
    """The units of a quantity, for a narrow column beside the name of its series."""
    kind = _kind(description, quantity)
    if kind in ("none", "level"):
        return description.stated_units if description.stated_units and description.transform == "none" else "Level"
    if kind == "growth" and not description.stated_units:
        return f"Growth, {_annualised(description)}%"
    return "Year on year, %" if kind == "year-on-year" else capitalised(units(description, quantity))


def is_percent(description: SeriesDescription, quantity: str) -> bool:
    return _kind(description, quantity) in ("growth", "yoy", "year-on-year", "calendar-year")


def units_of_a_miss(description: SeriesDescription, quantity: str) -> str:
    """The units of a difference between two values of a quantity."""
    kind = _kind(description, quantity)
    if kind in ("growth", "diff-of-growth"):
        return f"{_annualised(description)}percentage points"
    if kind in ("yoy", "year-on-year", "diff-of-percent"):
        return "percentage points"
    return "log points" if kind == "log" else OWN_UNITS


def _annualised(description: SeriesDescription) -> str:
    return "" if description.frequency == "annual" else "annualised "


def naive_rule(label: str) -> str:
    return f"the {_MODELS.get(label, label)}"


@dataclass(frozen=True)
class NamedForecaster:
    """A forecaster as a page names it. `place` sets its colour; `family` is its name in `--model`, or rival."""

    label: str
    place: int
    family: str
    is_plain: bool  # whether its family says enough: the user has not named it, nor another like it

    @property
    def name(self) -> str:
        """The forecaster's name within a sentence, such as “the robust model”."""
        noun = _MODELS.get(self.family, "rival" if self.family == "rival" else "model")
        return f"the {noun}" if self.is_plain else f"the {noun} “{self.label}”"

    @property
    def short(self) -> str:
        """The forecaster's name in a table or a legend."""
        return capitalised(_MODELS[self.family]) if self.is_plain else self.label

    @property
    def slug(self) -> str:
        """The forecaster's label as part of a file's name."""
        return self.label if _FIT_FOR_A_FILE.fullmatch(self.label) else name_part(self.label)

    @property
    def is_model(self) -> bool:
        """Whether it has chains of its own, as rivals, pools and `auto` have not."""
        return self.family not in ("rival", "pool", "auto")

    @property
    def is_naive(self) -> bool:
        return self.family in ("average", "no-change")

    @property
    def is_sampled(self) -> bool:
        """Whether its scores have Monte Carlo error. Those of a naive rule are exact."""
        return self.is_model and not self.is_naive


def forecasters(results: StoredResults) -> dict[str, NamedForecaster]:
    """The names of all the forecasters of a run, by label."""
    families = results.families
    found = {}
    for place, (label, family) in enumerate(families.items()):
        alone = list(families.values()).count(family) == 1
        is_plain = family in _MODELS and (label == family or (alone and label.startswith(f"{family}[")))
        found[label] = NamedForecaster(label, place, family, is_plain)
    return found
