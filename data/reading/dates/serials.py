"""Dates that are written as plain numbers. Any column of values could be one, so only a whole line can tell."""

import datetime as dt
from collections.abc import Callable

from chaincast.data.reading.dates.labels import NUMBERED, SIX_DIGITS, Stamp, parse_date

Scheme = Callable[[float], Stamp | None]

FIRST_YEAR, _LAST_YEAR = 1200, 2199  # the longest historical series start in the thirteenth century
_MOST_DAYS = 80_000  # from an epoch: beyond the year 2100
_SPREADSHEET_EPOCH = dt.date(1899, 12, 30)
_UNIX_EPOCH = dt.date(1970, 1, 1)


def year(number: float) -> Stamp | None:
    return _part_of_year(number, 1, length=12)


def spreadsheet_serial(number: float) -> Stamp | None:
    """A count of days since 1900 as a date, as a spreadsheet's cell shows once its format is lost."""
    is_day = 0 < number < _MOST_DAYS and number % 1 == 0
    return parse_date(_SPREADSHEET_EPOCH + dt.timedelta(number)) if is_day else None


def year_month_day(number: float) -> Stamp | None:
    """The date in a number such as 19960401."""
    month = year_month(number // 100)
    return month._replace(day=int(number % 100)) if month and number % 100 in range(1, 32) else None


def year_month(number: float) -> Stamp | None:
    """The month in a number such as 199604."""
    return _part_of_year(*divmod(number, 100), length=1)


def _six_digits(order: str) -> Scheme:
    """The scheme for 960401, 010496 or 040196, in the order ymd, dmy or mdy. The year keeps its two digits."""

    def scheme(number: float) -> Stamp | None:
        parts = dict(zip(order, (int(number // 10_000), int(number // 100 % 100), int(number % 100)), strict=True))
        fits = number % 1 == 0 and 0 < number < 1e6 and 1 <= parts["m"] <= 12 and 1 <= parts["d"] <= 31
        return Stamp(parts["y"], parts["m"], 1, parts["d"], notation=SIX_DIGITS) if fits else None

    return scheme


def _year_quarter(number: float) -> Stamp | None:
    """The quarter in a number such as 19962."""
    return _part_of_year(*divmod(number, 10), length=3)


def _month_point_year(number: float) -> Stamp | None:
    """The month in a number such as 04.1996."""
    month, whole_year = divmod(round(number * 10_000, 6), 10_000)
    return _part_of_year(whole_year, month, length=1)


def _fraction_of_year(number: float) -> Stamp | None:
    """The month in 1996.25, as R writes a time series. Three decimals miss a month by 0.006 at most."""
    months = number * 12
    return _part_of_year(round(months) // 12, round(months) % 12 + 1, 1) if abs(months - round(months)) < 0.05 else None


def _part_of_year(whole_year: float, part: float, length: int) -> Stamp | None:
    if FIRST_YEAR <= whole_year <= _LAST_YEAR and whole_year % 1 == 0 and part in range(1, 12 // length + 1):
        return Stamp(int(whole_year), (int(part) - 1) * length + 1, length, notation=NUMBERED if length == 3 else 0)
    return None


def _unix_time(per_second: int) -> Scheme:
    def scheme(number: float) -> Stamp | None:
        days, rest = divmod(number, 86_400 * per_second)
        return parse_date(_UNIX_EPOCH + dt.timedelta(days)) if rest == 0 and abs(days) < _MOST_DAYS else None

    return scheme


SIX_DIGIT_ORDERS = {order: _six_digits(order) for order in ("dmy", "mdy", "ymd")}
_SCHEMES: tuple[Scheme, ...] = (
    year,
    year_month_day,
    year_month,
    _year_quarter,
    lambda number: _year_quarter(round(number * 10, 6)),  # 1996.2
    lambda number: year_month(round(number * 100, 6)),  # 1996.04
    _fraction_of_year,
    _month_point_year,
    spreadsheet_serial,
    _unix_time(1),
    _unix_time(1000),
    *SIX_DIGIT_ORDERS.values(),
)


def schemes_for(numbers: list[float]) -> list[Scheme]:
    """The schemes that are worth trying on all of `numbers`, judged on a few."""
    sample = numbers[:: max(1, len(numbers) // 4)]
    fit_an_end = (scheme for scheme in _SCHEMES if scheme(sample[0]) or scheme(sample[-1]))
    return [scheme for scheme in fit_an_end if sum(scheme(number) is None for number in sample) <= 1]
