"""Opening what a user names: a named dataset, a provider's code, an address, a path or a pandas object."""

import difflib
import os
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import resources
from pathlib import Path
from types import MappingProxyType
from typing import TypeAlias
from urllib.parse import unquote, urlsplit

import pandas as pd

from chaincast.data import cache, downloads, limits
from chaincast.data.options import ReadOptions
from chaincast.data.reading import holds_series
from chaincast.data.reading.formats.frames import frame_sheet
from chaincast.data.reading.formats.members import Member, members_of, members_of_folder, narrowed
from chaincast.errors import ChaincastError, blaming, cause_of, system_failures

Given: TypeAlias = str | os.PathLike[str] | pd.Series | pd.DataFrame

NAMED_DATASETS: Mapping[str, str] = MappingProxyType(
    {
        "us-gdp": "US real GDP, quarterly vintages since 1965Q4, from the Philadelphia Fed (downloaded once)",
        "uk-gdp": "UK real GDP, quarterly vintages from 2003Q3 to 2025Q4, from the Bank of England (built in)",
    }
)
US_GDP_WORKBOOK = "ROUTPUTQvQd"
_UK_CREDIT = "Office for National Statistics, through the Bank of England's forecast-evaluation package (MIT licence)"
_FOLDER_DEPTHS = ("*", "*/*", "*/*/*")  # as in 2021/04/data.csv, and never a whole disk
_FLAG = re.compile(r"--(sheet|decimal|date-order|encoding)(?: (?=point|comma|dmy|mdy|ymd|NAME)|(?<=sheet) (?=\S+  ))?")
_STALE_SECONDS = 7 * 24 * 3600  # a week, after which a monthly release may well have been missed


@dataclass(frozen=True)
class File:
    """A file's content, the name that it goes by, and where it is from."""

    content: bytes
    filename: str
    credit: str = ""
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Source:
    """A file, folder or pandas object that has been opened, as its `members`: its sheets or files.

    Attributes:
        name: Without its folder and extension; None for a pandas object that has none.
        sheet: The name of a sheet that is still to be picked inside the members.
    """

    name: str | None
    members: list[Member]
    sheet: str | None = None
    is_folder: bool = False
    credit: str = ""
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Provider:
    """A publisher whose files can be named as ``prefix:CODE``. `variable` redirects `base`, to a mirror for one."""

    prefix: str
    variable: str
    base: str
    path: str
    suffix: str
    credit: str

    def url(self, code: str) -> str:
        base = os.environ.get(self.variable) or self.base
        return f"{base.rstrip('/')}/{self.path.format(lower=code.lower(), upper=code.upper())}"


PHILFED = Provider(
    prefix="philfed",
    variable="CHAINCAST_PHILFED_URL",
    base="https://www.philadelphiafed.org/-/media/FRBP/Assets/Surveys-And-Data/real-time-data/data-files/xlsx",
    path="{lower}.xlsx",
    suffix=".xlsx",
    credit="Federal Reserve Bank of Philadelphia, Real-Time Data Set for Macroeconomists",
)
FRED = Provider(
    prefix="fred",
    variable="CHAINCAST_FRED_URL",
    base="https://fred.stlouisfed.org/graph",
    path="fredgraph.csv?id={upper}",
    suffix=".csv",
    credit="FRED, Federal Reserve Bank of St. Louis",
)


def label_of(given: object, noun: str) -> str:
    """What messages call a source. Anything that is none is refused, as the `noun` that it was given for."""
    if isinstance(given, pd.Series | pd.DataFrame):
        return f"pandas {type(given).__name__}"
    if not isinstance(given, str | os.PathLike):
        raise ChaincastError(f"{noun} must be a name, a path, a URL or a pandas object, not {type(given).__name__}.")
    return legible(os.fspath(given))


def open_source(given: Given, options: ReadOptions) -> Source:
    """Fetch a source and list its members, of which `options` may pick some. None is read yet."""
    if isinstance(given, pd.Series | pd.DataFrame):
        name = given.name if isinstance(given, pd.Series) and isinstance(given.name, str) else None
        return Source(name, [Member.of("", frame_sheet(given))])
    path = Path(os.path.expanduser(given))
    if given not in NAMED_DATASETS and os.fspath(given) and os.path.isdir(path):
        with system_failures(known=str(path)):
            next(path.iterdir(), None)  # glob would pass over a folder that may not be entered
            files = sorted(file for depth in _FOLDER_DEPTHS for file in path.glob(depth) if file.is_file())
        readers = {legible(file.relative_to(path).as_posix()): partial(read_bytes, file) for file in files}
        members, sheet = narrowed(members_of_folder(readers, options.encoding), options.sheet)
        return Source(legible(path.resolve().name), members, sheet, is_folder=True)
    file = fetch(given, refresh=options.refresh)
    members, sheet = narrowed(members_of(file.content, options.encoding), options.sheet)
    return Source(Path(file.filename.removesuffix(".gz")).stem, members, sheet, False, file.credit, file.notices)


@contextmanager
def opened(given: Given, options: ReadOptions, noun: str) -> Iterator[Source]:
    """Open a path, URL or pandas object. Errors in the block name it, and advise options as brackets take them."""
    with blaming(label_of(given, f"A {noun}")):
        if options.aggregate:
            raise ChaincastError(f"aggregate= is for series. A {noun} must give figures at the series' own frequency.")
        try:
            yield open_source(given, options)
        except ChaincastError as error:
            raise type(error)(_FLAG.sub(r"\1=", str(error))) from error


def fetch(source: str | os.PathLike[str], *, refresh: bool = False) -> File:
    """The file behind `source`. A path object is always a path, even if it is called ``us-gdp``."""
    if not isinstance(source, str):
        return _from_path(Path(source))
    if source == "us-gdp":
        return _from_provider(PHILFED, US_GDP_WORKBOOK, refresh)
    if source == "uk-gdp":
        embedded = resources.files("chaincast.data.embedded") / "uk-gdp.csv"
        return File(embedded.read_bytes(), embedded.name, _UK_CREDIT)
    prefix, colon, code = source.partition(":")
    for provider in (PHILFED, FRED):
        if colon and prefix.lower() == provider.prefix:
            return _from_provider(provider, code.removesuffix(provider.suffix), refresh)
    if colon and prefix.lower() in ("http", "https"):
        return File(downloads.download(source), Path(unquote(urlsplit(source).path)).name or "download")
    return _from_path(Path(source))


def read_bytes(path: Path) -> bytes:
    """A file's content, within the size limit. Pipes are read too."""
    if os.path.isdir(path):  # Windows would say that access is denied
        raise ChaincastError("it is a folder, not a file.")
    if _is_absent(path):
        raise ChaincastError("no such file.")
    with system_failures(known=str(path)):
        limits.check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read() if path.is_file() else file.read(limits.MAX_FILE_BYTES + 1)
    limits.check_file_size(len(content))
    return content


def legible(name: str) -> str:
    """A file's name as text. One that is not UTF-8 was most likely written by an old Windows."""
    try:
        name.encode()
    except UnicodeEncodeError:
        return os.fsencode(name).decode("cp1252", errors="replace")
    return name


def _is_absent(path: Path) -> bool:
    """Whether nothing is at a path. One that may not be looked at is an error with a cause of its own."""
    with system_failures(known=str(path)):
        try:
            path.stat()
        except (FileNotFoundError, NotADirectoryError, ValueError):  # the last is for a null character
            return True
    return False


def _from_path(path: Path) -> File:
    path = Path(os.path.expanduser(path))
    if _is_absent(path):
        close = difflib.get_close_matches(str(path).lower(), NAMED_DATASETS, n=1)
        hint = f"Did you mean {close[0]}?" if close else "Give a path, a URL, us-gdp, uk-gdp, philfed:NAME or fred:ID."
        raise ChaincastError(f"no such file or dataset. {hint}")
    return File(read_bytes(path), legible(path.name))


def _from_provider(provider: Provider, code: str, refresh: bool) -> File:
    """A provider's file: from the user's data folder, or else from the cache, or else downloaded."""
    if not re.fullmatch(r"\w[\w-]{0,99}", code, re.ASCII):
        raise ChaincastError("a provider's code is letters and digits, as in philfed:RCONQvQd or fred:UNRATE.")
    filename, url = code + provider.suffix, provider.url(code)
    if own := _in_data_folder(filename):
        return _from_copy(own, filename, provider)
    name_in_cache = f"{provider.prefix}/{filename.lower()}"
    cached = cache.find(name_in_cache)
    if cached and not refresh:
        is_stale = time.time() - cached.stat().st_mtime >= _STALE_SECONDS
        notices = (f"This copy was downloaded on {_day(cached)}; --refresh renews it.",) if is_stale else ()
        return _from_copy(cached, filename, provider, notices)
    try:
        content = _download_table(url)
    except downloads.UnavailableError as error:
        if cached:
            notice = f"This is the cached copy of {_day(cached)}, which --refresh could not renew: {error}"
            return _from_copy(cached, filename, provider, (notice,))
        raise downloads.UnavailableError(
            f"{error} Save {url} as {filename} in a folder, and set CHAINCAST_DATA_DIR to that folder."
        ) from error
    return File(content, filename, provider.credit, _try_caching(name_in_cache, content))


def _from_copy(path: Path, filename: str, provider: Provider, notices: tuple[str, ...] = ()) -> File:
    with blaming(str(path)):
        return File(read_bytes(path), filename, provider.credit, notices)


def _in_data_folder(filename: str) -> Path | None:
    folder = os.environ.get("CHAINCAST_DATA_DIR")
    with system_failures():  # a folder that may not be entered must not pass for one without the file
        try:
            files = sorted(Path(folder).iterdir()) if folder else []
        except (FileNotFoundError, NotADirectoryError):
            return None
    # Providers serve in lower case the files that their pages name in mixed case.
    return next((file for file in files if file.name.lower() == filename.lower()), None)


def _day(cached: Path) -> str:
    return time.strftime("%Y-%m-%d", time.localtime(cached.stat().st_mtime))


def _download_table(url: str) -> bytes:
    content = downloads.download(url)
    # A wrong name can be answered with status 200 and a web page, which must not end up in the cache.
    if not holds_series(content):
        raise downloads.UnavailableError("the server sent a web page or another file without data; check the name.")
    return content


def _try_caching(name: str, content: bytes) -> tuple[str, ...]:
    """Put a download in the cache, and return a notice if that fails."""
    try:
        cache.store(name, content)
    except OSError as error:
        return (f"The download could not be cached in {cache.folders()[0]}: {cause_of(error)}.",)
    return ()
