"""One number, date or period in all its spellings."""

import calendar
import datetime as dt
import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from chaincast.data.reading.cells.sheets import fold, text
from chaincast.data.reading.dates import serials
from chaincast.data.reading.dates.labels import Stamp, parse_date
from chaincast.data.reading.dates.timelines import spacing

_WHOLE = re.compile(r"([-+]?\d{1,30})(?:\.0+)?")
_INSTANT = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?")
_FROM_R = re.compile(r"^X(?=\d)")  # read.csv puts an X before a heading that starts with a digit
# The readers of series pass over a remark or a stray letter. Here it may be all that tells two targets apart.
_MORE_THAN_A_DATE = re.compile(r".*([(\[]|,\S).*|[aeoprxy][._ ]?\d.*|\w\.\d+(\.\d+)+|[\d, ]+", re.IGNORECASE)
_PIVOT = 69  # of years in two digits, as in POSIX


def as_text(label: object) -> str:
    """Any object as a label's text: a date without its midnight, and the levels of a tuple joined by commas."""
    if isinstance(label, tuple):
        return ",".join(map(as_text, label))
    if isinstance(label, bytes):
        return text(label.decode(errors="replace"))
    if pd.api.types.is_scalar(label) and pd.isna(label):
        return ""
    if isinstance(label, dt.datetime) or type(label).__name__ == "datetime64":
        return str(pd.Timestamp(label)).removesuffix(" 00:00:00")
    return text(label)


def comparable(left: Sequence[str], right: Sequence[str], date_order: str | None = None) -> tuple[list[str], list[str]]:
    """Two lines of labels, respelt so that those with one meaning are equal.

    Days stand for the other side's months, quarters or years only if each is the first, or each the last, of one.
    """
    left_dates, right_dates = _dates(left, date_order), _dates(right, date_order)
    left_keys = _keys(left, _coarsened(left_dates, right_dates))
    return left_keys, _keys(right, _coarsened(right_dates, left_dates))


def is_number(label: str) -> bool:
    return re.fullmatch(r"[-+]?\d+(\.\d+)?", label) is not None


def is_date(label: str) -> bool:
    """Whether a label is a day, month or quarter. A bare year is not, since it may as well be a number."""
    return not is_number(label) and _stamp(label) is not None


def leaves_order_open(labels: Iterable[str]) -> bool:
    """Whether there are dates such as 01/02/2024, and none that shows if the day comes first."""
    stamps = [stamp for label in set(labels) if (stamp := _stamp(label)) and stamp.open and stamp.day]
    return bool(stamps) and _order_shown(stamps) is None


def _stamp(label: str) -> Stamp | None:
    label = _FROM_R.sub("", label)
    if label.isdecimal() and label.isascii():
        is_compact = len(label) in (6, 8) and label.startswith(("19", "20"))  # 202401, or 20240131
        compact = serials.year_month(int(label)) or serials.year_month_day(int(label)) if is_compact else None
        return Stamp(int(label)) if len(label) == 4 else compact
    if instant := _INSTANT.fullmatch(label):
        label = instant[1]
    stamp = None if _MORE_THAN_A_DATE.fullmatch(label) else parse_date(label)
    if stamp is None or stamp.year < 0 or stamp.length == 12:  # 2020/21 is not the year 2020
        return None
    if stamp.open and not stamp.day and not 1 <= stamp.month <= 12:
        return None
    return stamp._replace(year=stamp.year + (1900 if stamp.year >= _PIVOT else 2000)) if stamp.year < 100 else stamp


def _order_shown(stamps: Iterable[Stamp]) -> str | None:
    """The order of day and month that numbers above 12 show, if they show one."""
    shown = {"dmy" if stamp.day > 12 else "mdy" for stamp in stamps if max(stamp.day, stamp.month) > 12}
    return shown.pop() if len(shown) == 1 else None


def _dates(labels: Sequence[str], date_order: str | None) -> dict[str, Stamp]:
    """The labels that are days or periods. A line with times of day has none."""
    distinct = set(labels)
    if any((instant := _INSTANT.fullmatch(label)) and instant[2].strip("0:.") for label in distinct):
        return {}
    stamps = {label: stamp for label in distinct if (stamp := _stamp(label))}
    doubtful = {label: stamp for label, stamp in stamps.items() if stamp.open and stamp.day}
    order = _order_shown(doubtful.values()) or date_order
    for label, stamp in doubtful.items():
        if order == "mdy":
            stamps[label] = stamp._replace(day=stamp.month, month=stamp.day)
        if order is None or stamps[label].month > 12:
            del stamps[label]
    return stamps


def _coarsened(own: dict[str, Stamp], other: dict[str, Stamp]) -> dict[str, Stamp]:
    lengths = {0 if stamp.day else stamp.length for stamp in other.values()}
    if len(lengths) != 1 or not (length := lengths.pop()) or not all(stamp.day for stamp in own.values()):
        return own
    firsts = all(stamp.day == 1 and (stamp.month - 1) % length == 0 for stamp in own.values())
    lasts = all(stamp.day == calendar.monthrange(*stamp[:2])[1] and stamp.month % length == 0 for stamp in own.values())
    # The first of January in year after year is not a run of first quarters, unless the other side has only those.
    steps = [spacing(np.array([12 * each.year + each.month for each in side.values()] or [0])) for side in (own, other)]
    if not (firsts or lasts) or steps[0] > max(length, steps[1]):
        return own
    return {label: Stamp(stamp.year, stamp.month - (stamp.month - 1) % length, length) for label, stamp in own.items()}


def _keys(labels: Sequence[str], dates: dict[str, Stamp]) -> list[str]:
    keys = {label: _date_key(dates[label]) if label in dates else _plain_key(label) for label in set(labels)}
    return [keys[label] for label in labels]


def _date_key(stamp: Stamp) -> str:
    if stamp.length == 12:
        return str(stamp.year)
    return f"{stamp.year}-{stamp.month}-{stamp.day} of {stamp.length} months"


def _plain_key(label: str) -> str:
    if whole := _WHOLE.fullmatch(label):
        return str(int(whole[1]))
    if _INSTANT.fullmatch(label) or re.fullmatch(r"\d{4}-\d\d-\d\d", label):
        moment = pd.to_datetime(label, errors="coerce")
        if not pd.isna(moment):
            return (moment.tz_convert("UTC") if moment.tzinfo else moment).isoformat()
    return fold(label)
