"""From a source to datasets: fetch, read, transform."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import pandas as pd

from chaincast.data import sources, transforms
from chaincast.data.dataset import Dataset
from chaincast.data.downloads import UnavailableError
from chaincast.data.options import ReadOptions
from chaincast.data.periods import format_periods
from chaincast.data.reading import Progress, SelectedSeries, series_in_file, series_in_folder, series_in_frame
from chaincast.data.vintages import Vintages
from chaincast.errors import ChaincastError, blaming

DataSource: TypeAlias = str | os.PathLike[str] | pd.Series | pd.DataFrame | Dataset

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
        return _transformed_anew(source, options.transform)
    contents = _open(source, options, progress)
    with blaming(contents.label):
        if len(contents.series) > 1:
            raise ChaincastError(f"{len(contents.series)} series are selected, where one is needed; give one --column.")
        return _dataset(contents.series[0], contents, options)


def load_each(
    source: DataSource, options: ReadOptions = _DEFAULTS, progress: Progress | None = None
) -> Iterator[Dataset | Unreadable]:
    """Each selected series in turn. The file is read at once; a series that fails does not stop the others."""
    if isinstance(source, Dataset):
        return iter([load(source, options)])
    contents = _open(source, options, progress)
    return (_dataset_or_cause(series, contents, options) for series in contents.series)


def load_default(options: ReadOptions = _DEFAULTS) -> Dataset:
    """``us-gdp``, or if that is nowhere to be had ``uk-gdp``, with notices that say so."""
    try:
        return load("us-gdp", options)
    except UnavailableError as error:
        stand_in = load("uk-gdp", options)
        notices = ("us-gdp is not on this computer and could not be downloaded, so this runs on uk-gdp.", str(error))
        return replace(stand_in, notices=notices + stand_in.notices)


@dataclass(frozen=True)
class _Contents:
    """The selected series of a source, and what they share."""

    label: str
    series: list[SelectedSeries]
    named: bool = False
    credit: str = ""
    notices: tuple[str, ...] = ()


def _open(source: object, options: ReadOptions, progress: Progress | None) -> _Contents:
    if isinstance(source, pd.Series | pd.DataFrame):
        label = f"pandas {type(source).__name__}"
        with blaming(label):
            return _Contents(label, series_in_frame(source, options))
    if not isinstance(source, str | os.PathLike):
        raise ChaincastError(f"Data must be a name, a path, a URL or a pandas object, not {type(source).__name__}.")
    label = sources.legible(os.fspath(source))
    named = isinstance(source, str) and source in sources.NAMED_DATASETS
    with blaming(label):
        if folder := sources.folder(source):
            return _Contents(label, series_in_folder(folder.files, folder.name, options, progress))
        file = sources.fetch(source, refresh=options.refresh)
        series = series_in_file(file.content, file.filename, options, progress)
    return _Contents(label, series, named, file.credit, file.notices)


def _dataset_or_cause(series: SelectedSeries, contents: _Contents, options: ReadOptions) -> Dataset | Unreadable:
    try:
        return _dataset(series, contents, options)
    except ChaincastError as error:
        return Unreadable(contents.label if contents.named else series.name, str(error))


def _dataset(series: SelectedSeries, contents: _Contents, options: ReadOptions) -> Dataset:
    published, notices = series.assemble()
    transform, reason = transforms.choose(options.transform, published, series.transform_code, series.description)
    is_us_gdp = contents.named and contents.label == "us-gdp"
    return Dataset(
        name=contents.label if contents.named else series.name,
        source=contents.label,
        credit=contents.credit,
        published=published,
        transformed=transforms.apply(transform, published),
        transform=transform,
        transform_reason=reason,
        window=_paper_window(series.name, published) if is_us_gdp else None,
        notices=(*contents.notices, *notices, *_gap_notices(published)),
        transform_code=series.transform_code,
        description=series.description,
    )


def _paper_window(name: str, published: Vintages) -> tuple[pd.Period, pd.Period] | None:
    """The workbook grows each quarter, so it is known by its content and not by a hash."""
    if name.upper() != "ROUTPUT" or str(published.frequency) != "quarterly" or len(published.labels) < 2:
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


def _transformed_anew(dataset: Dataset, asked: str) -> Dataset:
    if asked in ("auto", dataset.transform):
        return dataset
    with blaming(dataset.name):
        name, reason = transforms.choose(asked, dataset.published, None)
        transformed = transforms.apply(name, dataset.published)
    return replace(dataset, transformed=transformed, transform=name, transform_reason=reason)
