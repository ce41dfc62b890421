"""What a reader calls the series, its units and the forecasters, in place of their labels in the tables."""

import re
from dataclasses import dataclass

from chaincast.pipelines.results import Provenance, SeriesDescription, StoredResults, name_part
from chaincast.reports.wording import PERIODS, capitalised

_SERIES = {"us-gdp": "US real GDP", "philfed:routputqvqd": "US real GDP", "uk-gdp": "UK real GDP"}
_MODELS = {
    "ms-ar": "Markov-switching model",
    "ar": "plain autoregression",
    "ar-sv": "stochastic-volatility model",
    "robust": "robust model",
    "ms-ar-ml": "maximum-likelihood switching model",
    "average": "ten-year average",
    "no-change": "no-change rule",
    "pool": "pool",
}
_UNITS = {
    "none": "value as published",
    "diff": "change on the previous {period}",
    "log": "natural logarithm of the level",
    "growth": "growth on the previous {period}, {annualised}% (log change)",
    "yoy": "growth on a year earlier, % (log change)",
    "diff-of-diff": "change in the change on the previous {period}",
    "diff-of-growth": "change in {annualised}log growth on the previous {period}, percentage points",
    "diff-of-percent": "change in the % change on the previous {period}, percentage points",
}
_IN_POINTS = "growth", "yoy", "diff-of-growth", "diff-of-percent"
_FIT_FOR_A_FILE = re.compile(r"[a-z0-9_-]{1,60}")


def title(source: Provenance, description: SeriesDescription) -> str:
    return description.title or _SERIES.get(source.facts.get("Source", "").lower(), source.name)


def units(description: SeriesDescription) -> str:
    """The units of the modelled values: the user's words for them, or else those of the transform."""
    annualised = "" if description.frequency == "annual" else "annualised "
    exact = _UNITS.get(description.transform, description.units)
    return description.stated_units or exact.format(period=PERIODS[description.frequency], annualised=annualised)


def units_of_a_miss(description: SeriesDescription) -> str:
    if description.transform in _IN_POINTS:
        return "percentage points"
    return "log points" if description.transform == "log" else "units of the series"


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
        """Its name within a sentence, such as “the robust model”."""
        noun = _MODELS.get(self.family, "rival" if self.family == "rival" else "model")
        return f"the {noun}" if self.is_plain else f"the {noun} “{self.label}”"

    @property
    def short(self) -> str:
        """Its name in a table or a legend."""
        return capitalised(_MODELS[self.family]) if self.is_plain else self.label

    @property
    def slug(self) -> str:
        """Its label as part of a file's name."""
        return self.label if _FIT_FOR_A_FILE.fullmatch(self.label) else name_part(self.label)

    @property
    def is_model(self) -> bool:
        """Whether it is fitted here, as rivals and pools are not."""
        return self.family not in ("rival", "pool")

    @property
    def is_naive(self) -> bool:
        return self.family in ("average", "no-change")


def forecasters(results: StoredResults) -> dict[str, NamedForecaster]:
    """The names of all the forecasters of a run, by label."""
    families = results.families
    found = {}
    for place, (label, family) in enumerate(families.items()):
        alone = list(families.values()).count(family) == 1
        is_plain = family in _MODELS and (label == family or (alone and label.startswith(f"{family}[")))
        found[label] = NamedForecaster(label, place, family, is_plain)
    return found
