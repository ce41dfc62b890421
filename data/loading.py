"""From a source to datasets: fetch, read, transform."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import pandas as pd

from chaincast.data import aggregation, sources, transforms
from chaincast.data.dataset import Dataset
from chaincast.data.downloads import UnavailableError
from chaincast.data.options import ReadOptions
from chaincast.data.periods import Frequency, format_period, format_periods
from chaincast.data.reading import Progress, SelectedSeries, series_in
from chaincast.data.reading.vintages.collections import find_collection
from chaincast.data.sources import Given, Source, label_of, open_source
from chaincast.data.vintages import Vintages
from chaincast.errors import ChaincastError, blaming

DataSource: TypeAlias = Given | Dataset

_DEFAULTS = ReadOptions()
# The origins of Krüger, Lerch, Thorarinsdottir and Gneiting (2021), Section 5.
_PAPER_WINDOW = (pd.Period("1996Q2"), pd.Period("2014Q3"))


@dataclass(frozen=True)
class Unreadable:
    """A series that a file lists but that cannot be used."""

    name: str
    cause: str


def load(source: DataSource, options: ReadOptions = _DEFAULTS, progress: Progress | None = None) -> Dataset:
    """The one series that `options` select from a named dataset, provider's code, path, URL or pandas object.

    Where each of many files is a vintage, `progress` hears how many of them are read, and how many there are.
    """
    if isinstance(source, Dataset):
        return _read_anew(source, options)
    opened, series = _open(source, options, progress)
    with blaming(label_of(source, "Data")):
        if len(series) > 1:
            raise ChaincastError(f"{len(series)} series are selected, where one is needed; give one --column.")
        return _dataset(series[0], source, opened, options)


def load_each(
    source: DataSource, options: ReadOptions = _DEFAULTS, progress: Progress | None = None
) -> Iterator[Dataset | Unreadable]:
    """Each selected series in turn. The file is read at once; a series that fails does not stop the others."""
    if isinstance(source, Dataset):
        return iter([load(source, options)])
    opened, series = _open(source, options, progress)
    return (_dataset_or_cause(each, source, opened, options) for each in series)


def load_default(options: ReadOptions = _DEFAULTS) -> Dataset:
    """The default dataset: ``us-gdp``, or if that is nowhere to be had ``uk-gdp``, with notices that say so."""
    try:
        return load("us-gdp", options)
    except UnavailableError as error:
        stand_in = load("uk-gdp", options)
        notices = ("us-gdp is not on this computer and could not be downloaded, so this runs on uk-gdp.", str(error))
        return replace(stand_in, notices=notices + stand_in.notices)


def _open(given: Given, options: ReadOptions, progress: Progress | None) -> tuple[Source, list[SelectedSeries]]:
    """A source, and the series that `options` select from it."""
    with blaming(label_of(given, "Data")):
        source = open_source(given, options)
        if source.is_folder and len(source.members) != 1 and not find_collection(source.members, options.date_order):
            raise ChaincastError(
                "it is a folder, which is read as a file for each vintage, but too few of its files have a date in "
                "their name, such as 2024-05.csv. Give one of its files instead."
            )
        return source, series_in(source.members, source.sheet, source.name or "series", options, progress)


def _dataset_or_cause(
    series: SelectedSeries, given: Given, source: Source, options: ReadOptions
) -> Dataset | Unreadable:
    try:
        return _dataset(series, given, source, options)
    except ChaincastError as error:
        return Unreadable(_own_name(given) or series.name, str(error))


def _own_name(given: Given) -> str | None:
    """The name of a built-in dataset, which its series goes by."""
    return given if isinstance(given, str) and given in sources.NAMED_DATASETS else None


def _dataset(series: SelectedSeries, given: Given, source: Source, options: ReadOptions) -> Dataset:
    published, notices = series.assemble()
    published, aggregated = aggregation.of_periods(published, options.aggregation)
    transform, reason = transforms.choose(options.transform, published, series.transform_code, series.description)
    return Dataset(
        name=_own_name(given) or series.name,
        source=label_of(given, "Data"),
        credit=source.credit,
        published=published,
        transformed=transforms.apply(transform, published),
        transform=transform,
        transform_reason=reason,
        window=_paper_window(series.name, published) if _own_name(given) == "us-gdp" else None,
        notices=(*source.notices, *notices, *aggregated, *_gap_notices(published), *_cut_notices(published)),
        transform_code=series.transform_code,
        description=series.description,
    )


def _paper_window(name: str, published: Vintages) -> tuple[pd.Period, pd.Period] | None:
    """The paper's origins, if the vintages hold them. The workbook grows each quarter, so no hash can identify it."""
    if name.upper() != "ROUTPUT" or published.frequency is not Frequency.QUARTERLY or not published.real_time:
        raise ChaincastError(
            f"{sources.US_GDP_WORKBOOK}.xlsx holds {name!r}, not the quarterly vintages of ROUTPUT; "
            "replace the copy in CHAINCAST_DATA_DIR, or use --refresh."
        )
    origins = published.periods[published.newest_rows()] + 1
    return _PAPER_WINDOW if all(end in origins for end in _PAPER_WINDOW) else None


def _gap_notices(published: Vintages) -> list[str]:
    found = {"Gap": published.gaps(), "Gap in earlier vintages": published.past_gaps()}
    return [
        f"{kind}: no value for {format_periods(gaps)}. Nothing is joined across it."
        for kind, gaps in found.items()
        if len(gaps)
    ]


def _cut_notices(published: Vintages) -> list[str]:
    """A warning if the newest vintage ends before the one before it, as a download that broke off does."""
    ends = published.periods[published.newest_rows()[-2:]]
    if (lost := (ends[0] - ends[-1]).n) <= 0:
        return []
    years = lost / published.frequency.per_year
    span = f"{years:.0f} years" if years >= 2 else f"{lost} period{'s' * (lost > 1)}"
    return [
        f"Warning: the newest vintage, {published.labels[-1]}, ends in {format_period(ends[-1])}, {span} before the "
        f"one before it ({format_period(ends[0])}). It may have been cut short, and a forecast starts from its end."
    ]


def _read_anew(dataset: Dataset, options: ReadOptions) -> Dataset:
    """A series that was loaded before, under the transform and the aggregation that are asked for now."""
    with blaming(dataset.name):
        published, notices = aggregation.of_periods(dataset.published, options.aggregation)
        if notices:
            dataset = replace(dataset, published=published, window=None, notices=(*dataset.notices, *notices))
        if options.transform not in ("auto", dataset.transform):
            dataset = replace(dataset, transform=options.transform, transform_reason=transforms.ASKED_FOR)
        elif not notices:
            return dataset
        return replace(dataset, transformed=transforms.apply(dataset.transform, published))
