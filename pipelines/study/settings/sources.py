"""The series, predictors and rivals of a run, each read with the options in its own brackets."""

import os
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from chaincast import data
from chaincast.data import Dataset, ReadOptions, Unreadable, transforms
from chaincast.data.loading import DataSource
from chaincast.data.periods import Frequency
from chaincast.data.predictors import Predictor
from chaincast.data.rivals import Rival, RivalOptions, read_rival
from chaincast.data.scenarios import Scenario, read_scenario
from chaincast.errors import ChaincastError, blaming, printable
from chaincast.pipelines import brackets
from chaincast.pipelines.listener import Listener
from chaincast.pipelines.study.settings.options import SampleOptions, Titles, Window, day_of_a_month
from chaincast.pipelines.validation import as_list, truth, whole

_READING = ["column" if each.name == "columns" else each.name for each in fields(ReadOptions)]
_RIVAL = [each.name for each in fields(RivalOptions) if each.name != "reading"]


@dataclass(frozen=True)
class SeriesSource:
    """One value of `--data`, with the flags under its own options. None is the default dataset."""

    source: DataSource | None
    reading: ReadOptions
    sample: SampleOptions
    window: Window
    titles: Titles
    name: str | None

    @classmethod
    def checked(
        cls, given: Any, reading: ReadOptions, sample: SampleOptions, window: Window, titles: Titles
    ) -> "SeriesSource":
        with blaming(_spelt(given)):
            source, item = _parsed(given, [*_READING, *SampleOptions.keys(), *Window.keys(), *Titles.keys(), "name"])
            return cls(
                source=source,
                reading=_reading(item, reading),
                sample=SampleOptions.among(item.options).over(sample),
                window=Window.among(item.options).over(window),
                titles=Titles.among(item.options).over(titles),
                name=_name(item),
            )

    def load(self, listener: Listener) -> Dataset:
        """Load the source's one series. No report would announce a stand-in here, so the default does not fall back."""
        dataset = data.load("us-gdp" if self.source is None else self.source, self.reading, listener.progress)
        return replace(dataset, name=self.name or dataset.name)

    def load_each(self, listener: Listener) -> Iterator[Dataset | Unreadable]:
        if self.source is None:
            return iter([data.load_default(self.reading)])
        try:
            datasets = data.load_each(self.source, self.reading, listener.progress)
        except ChaincastError as error:
            return iter([Unreadable(self.name or _spelt(self.source), str(error))])
        return (replace(dataset, name=self.name or dataset.name) for dataset in datasets)


@dataclass(frozen=True)
class RivalSpec:
    """One value of `--rival`. It is read once the frequency of its `series` is known."""

    source: Any
    options: RivalOptions
    name: str | None
    series: str | None

    @classmethod
    def checked(cls, given: Any, refresh: bool) -> "RivalSpec":
        keys = [key for key in _READING if key != "transform"]
        with blaming(f"--rival {_spelt(given)}"):
            source, item = _parsed(given, [*keys, *_RIVAL, "name", "series"])
            own: dict[str, Any] = item.among(_RIVAL)
            options = RivalOptions(_reading(item, ReadOptions(refresh=refresh)), **own)
        return cls(source, options, _name(item), _name(item, "series"))

    def load(self, frequency: Frequency) -> Rival:
        rival = read_rival(self.source, frequency, self.options)
        return replace(rival, name=self.name or rival.name)


@dataclass(frozen=True)
class ScenarioSpec:
    """One value of `--scenario`. It is read once the frequency of the series is known."""

    source: Any
    reading: ReadOptions
    name: str | None

    @classmethod
    def each_checked(cls, given: Any) -> tuple["ScenarioSpec", ...]:
        """The scenarios of one source, a list of them, or a mapping from their names."""
        specs = []
        for name, each in given.items() if isinstance(given, Mapping) else ((None, each) for each in as_list(given)):
            with blaming(f"--scenario {_spelt(each)}"):
                source, item = _parsed(each, ["sheet", "decimal", "date_order", "encoding", "where", "name"])
                specs.append(cls(source, _reading(item, ReadOptions()), _name(item) if name is None else str(name)))
        return tuple(specs)

    def load(self, frequency: Frequency) -> Scenario:
        scenario = read_scenario(self.source, frequency, self.reading)
        return replace(scenario, name=self.name or scenario.name)


def load_one(given: Any, reading: ReadOptions, listener: Listener) -> Dataset:
    """One series, outside any study."""
    with blaming(_spelt(given)):
        source, item = _parsed(given, [*_READING, "name"])
        reading = _reading(item, reading)
    dataset = data.load(source, reading, listener.progress)
    return replace(dataset, name=_name(item) or dataset.name)


def load_series(
    sources: Sequence[SeriesSource], listener: Listener
) -> Iterator[tuple[SeriesSource, Dataset | Unreadable]]:
    """Each series in turn, with a number after a name that was taken."""
    seen: Counter[str] = Counter()
    for source in sources:
        for dataset in source.load_each(listener):
            yield source, replace(dataset, name=_distinct(dataset.name, seen))


def load_predictors(given: Sequence[Any], series: Sequence[SeriesSource], listener: Listener) -> tuple[Predictor, ...]:
    """The flags that choose and transform a series are the target's, so a predictor has only its brackets."""
    predictors: list[Predictor] = []
    seen: Counter[str] = Counter()
    for each in given:
        with blaming(f"--predictor {_spelt(each)}"):
            source, item = _parsed(each, [*_READING, "name", "ahead", "released"])
            reading = _reading(item, _inherited(source, series))
            ahead = whole(item.options.get("ahead", 0), "ahead", 0)
            released = day_of_a_month(item.options["released"]) if "released" in item.options else None
        asked = reading.transform
        if isinstance(source, Dataset) and source.transform_reason == transforms.ASKED_FOR:
            asked = source.transform
        with blaming("--predictor"):
            for dataset in data.load_each(source, replace(reading, transform="none"), listener.progress):
                if isinstance(dataset, Unreadable):
                    raise ChaincastError(f"{dataset.name}: {dataset.cause}")
                name = _distinct(_name(item) or dataset.name, seen)
                predictors.append(Predictor(replace(dataset, name=name), ahead, asked, released))
    return tuple(predictors)


def _inherited(source: Any, series: Sequence[SeriesSource]) -> ReadOptions:
    """What was said of how a file is written holds wherever that file is named."""
    for each in series:
        if isinstance(source, str) and isinstance(each.source, str) and source == each.source:
            return replace(each.reading, columns=(), where=(), frequency=None, transform="auto")
    return ReadOptions(refresh=series[0].reading.refresh)


def _parsed(given: Any, keys: Collection[str]) -> tuple[Any, brackets.Bracketed]:
    if not isinstance(given, str):
        return given, brackets.Bracketed("")
    item = brackets.parse_source(given, keys)
    return item.name, item


def _reading(item: brackets.Bracketed, general: ReadOptions) -> ReadOptions:
    own: dict[str, Any] = {"columns" if key == "column" else key: value for key, value in item.among(_READING).items()}
    truth(own.get("refresh", False), "refresh")
    return replace(general, **own)


def _name(item: brackets.Bracketed, key: str = "name") -> str | None:
    return str(item.options[key]) if key in item.options else None


def _distinct(name: str, seen: Counter[str]) -> str:
    seen[name] += 1
    return name if seen[name] == 1 else f"{name} ({seen[name]})"


def _spelt(source: Any) -> str:
    return printable(os.fspath(source)) if isinstance(source, str | os.PathLike) else type(source).__name__
