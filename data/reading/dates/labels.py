"""What one cell says about time.

A label is cut into words and numbers, and each gets a letter for its role; `_SHAPES` lists the sequences that mean
something. What only the neighbouring cells can settle, such as day or month first, is left open for `timelines`.
"""

import calendar
import datetime as dt
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from chaincast.data.reading.cells.sheets import fold
from chaincast.data.reading.dates.languages import common_months

NO_YEAR = -1

# How a period is written, as bits of `Stamp.notation`. Its place in the calendar may depend on them.
SPLIT_YEAR = 1  # 2021-22, with `year` 2021
FINANCIAL_YEAR = 2  # FY2022, which may start or end in 2022
NUMBERED = 4  # Q1 or M01, which count from the start of the year, whenever that is
SIX_DIGITS = 8  # 082919, which might be a code


class Stamp(NamedTuple):
    """A day, month, quarter or year. `year` may have two digits, or be `NO_YEAR` as in a bare "Q3"."""

    year: int
    month: int = 1  # the first of the period
    length: int = 12  # in months; 1 for a day too
    day: int = 0
    open: bool = False  # 01/02/2024 might have its month first, and 1990:2 might be a quarter
    notation: int = 0


_ORDINALS = ("first erstes premier", "second zweites deuxieme", "third drittes troisieme", "fourth viertes quatrieme")
_MARKERS = {
    "q": "q qtr qu quart quarter quartal vj vierteljahr t trim trimestre k kwartaal",
    "m": "m mm month monat mois",
    "": "st nd rd th er e eme o of de to bis a x y yr cy fy year jahr annee p r",  # these add nothing to the date
}
_WORDS = {
    **{name: ("n", rank) for rank, names in enumerate(_ORDINALS, 1) for name in names.split()},
    **{numeral: ("R", quarter) for quarter, numeral in enumerate(("i", "ii", "iii", "iv"), 1)},
    **{word: (role, 0) for role, words in _MARKERS.items() for word in words.split()},
}
# ä, é and û of Mac Roman and DOS, read as Windows-1252. Outside a word, the last is a dash.
_MISREAD = re.compile("[Š„Ž‚žˆ\ufffd]|(?<=ao)–")

_LABEL = re.compile(r"[a-z\d][-–a-z\d?/.:,_ °'’()\[\]]{0,39}")
_ISO_DAY = re.compile(r"([12]\d{3})-(\d\d)-(\d\d)(?: 00:00:00)?")
_TOKEN = re.compile(r"\d+|[a-z?]+")
_DECIMAL = re.compile(r"\d+[.,]\d+( ?[a-z]{1,3})?")
_TIME_OF_DAY = re.compile(r"(?<=\d)[t ]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)? ?(z|utc|[-+]\d\d(:?\d\d)?)?$")
IN_UTC = r"(:00(\.0+)?)? ?(z|utc|\+00(:?00)?)$"  # what follows the minutes
_MIDNIGHT_IN_EUROPE = re.compile(f"[t ]2[123]:00{IN_UTC}")  # a local date, written in UTC on the evening before
_REMARK = re.compile(r"( ?[(\[][^()\[\]]*[)\]]| ?[*†]+| \d\))+$")
# 1996/4-6 is a quarter. Without its year it needs the final point, or it might be a band of ages or maturities.
_NUMBERED_MONTHS = re.compile(r"(?:([12]\d{3})/ ?|(?=.*\.$))(\d\d?)- ?(\d\d?)\.?")
_QUARTER_OF_FOUR = re.compile(r"([12]\d{3})[. ]+([1-4])/4(?: ?p\)?)?")  # 1996.2/4, as in Korea
# Neither is in the locale data. A Japanese financial year is named after its start.
_JAPANESE_YEAR, _JAPANESE_QUARTER = re.compile(r"(\d{4})年度"), re.compile(r"(\d{4})年 ?(\d\d?)[-~〜](\d\d?)月期?")
_MONTHS_IN_BRACKETS = re.compile(r"\([a-z]{3,}\W+(to )?[a-z]{3,}\.?\)")
# 1996KW02 is a quarter and 1996JJ00 a year. Spelt in any other way, KW is the German calendar week.
_DUTCH_CODE = re.compile(r"([12]\d{3})(?:kw0([1-4])|jj00)")
_SUPERSCRIPT = re.compile(r"[⁰¹²³⁴-⁹]+[)⁾]?")


def _quarter(year: int, quarter: int) -> Stamp | None:
    return Stamp(year, 3 * quarter - 2, 3, notation=NUMBERED) if 1 <= quarter <= 4 else None


def _month(year: int, month: int) -> Stamp | None:
    return Stamp(year, month, 1) if 1 <= month <= 12 else None


def _day(year: int, month: int, day: int) -> Stamp | None:
    return Stamp(year, month, 1, day) if 1 <= month <= 12 and 1 <= day <= 31 else None


def _day_or_month_first(first: int, second: int, year: int) -> Stamp | None:
    return Stamp(year, second, 1, first, open=True) if _day(year, *sorted((first, second))) else None


def _months(year: int, first: int, last: int) -> Stamp | None:
    length = last - first + 1
    return Stamp(year, first, length) if length in (3, 12) and first % 3 == 1 else None


# Y: a year; y: two digits; n: one digit or an ordinal; M: a month's name; R: a Roman numeral; q and m: the words for
# quarter and month, which carry no value.
_SHAPES: dict[str, Callable[..., Stamp | None]] = {
    "Y": Stamp,
    "YY": lambda first, second: (
        Stamp(first, notation=SPLIT_YEAR * (second - first)) if second - first in (0, 1) else None
    ),
    "[Yy]q[nR]|Yqy|Y[nR]q|YR": _quarter,
    "q[nR][Yy]|[nR]q[Yy]|RY": lambda quarter, year: _quarter(year, quarter),
    "[Yy]m[ny]|[Yy]M": _month,
    "m[ny]Y|Mq?[Yy]": lambda month, year: _month(year, month),
    "Y[ny]": lambda year, number: Stamp(year, number, 1, open=True),
    "[ny]Y": lambda number, year: Stamp(year, number, 1, open=True),
    "MMY": lambda first, last, year: _months(year, first, last),
    "YMM": _months,
    "Y[nyM][ny]": _day,
    "[ny]M[Yy]": lambda day, month, year: _day(year, month, day),
    "M[ny][Yy]": lambda month, day, year: _day(year, month, day),
    "[ny][ny][Yy]": _day_or_month_first,
    "q[nyR]|[nR]q|R": lambda quarter: _quarter(NO_YEAR, quarter),
    "Mq?|m[ny]": lambda month: _month(NO_YEAR, month),
    "MM": lambda first, last: _months(NO_YEAR, first, last),
}


def parse_date(cell: object) -> Stamp | None:
    """The date in a cell, if any. Of plain numbers only a year is known here; the others need their whole line."""
    if isinstance(cell, str):
        return _parse_label(cell)
    if isinstance(cell, dt.date):
        return Stamp(cell.year, cell.month, 1, cell.day)
    if isinstance(cell, int | float) and 1000 <= cell < 3000 and cell == int(cell):
        return Stamp(int(cell))
    return None


def part_of_year(cell: object) -> Stamp | None:
    """The month or quarter that a cell names without a year."""
    stamp = parse_date(cell)
    return stamp if stamp and stamp.year == NO_YEAR else None


@lru_cache(maxsize=1 << 14)
def _parse_label(cell: str) -> Stamp | None:
    if iso := _ISO_DAY.fullmatch(cell):  # daily data have thousands of these
        return _day(*map(int, iso.groups()))
    label = fold(cell if cell.isascii() else _MISREAD.sub("?", _SUPERSCRIPT.sub("", cell))).lstrip("=").strip("\"'")
    if not label.isascii():
        label = _JAPANESE_YEAR.sub(lambda year: f"{year[1]}-{int(year[1]) + 1} ", label)
        label = _JAPANESE_QUARTER.sub(r"\1/\2-\3", label).strip()
    if _DECIMAL.fullmatch(label):
        return None
    if fixed := _parse_fixed_form(label):
        return fixed
    date = _TIME_OF_DAY.sub("", label)
    bare = date if "(q" in date else _REMARK.sub("", date)  # brackets that hold a quarter or its months are no remark
    stamp = (
        (_parse_words(date) if _MONTHS_IN_BRACKETS.search(date) else None) or _parse_words(bare) or _parse_words(date)
    )
    if stamp and stamp.day and not stamp.open and _MIDNIGHT_IN_EUROPE.search(label):
        return _day_after(stamp)
    if stamp and stamp.day and "." in date and stamp.month <= 12:
        return stamp._replace(open=False)  # wherever dates are written with points, the day comes first
    return stamp


def _day_after(stamp: Stamp) -> Stamp:
    if stamp.day < calendar.monthrange(stamp.year, stamp.month)[1]:
        return stamp._replace(day=stamp.day + 1)
    return Stamp(stamp.year + stamp.month // 12, stamp.month % 12 + 1, 1, 1)


def _parse_fixed_form(label: str) -> Stamp | None:
    """The date in a spelling whose punctuation or padding matters, which `_SHAPES` cannot see."""
    if code := _DUTCH_CODE.fullmatch(label):
        return _quarter(int(code[1]), int(code[2])) if code[2] else Stamp(int(code[1]))
    if code := _QUARTER_OF_FOUR.fullmatch(label):
        return _quarter(int(code[1]), int(code[2]))
    span = _NUMBERED_MONTHS.fullmatch(label)
    if span and (int(span[2]), int(span[3])) in ((1, 3), (4, 6), (7, 9), (10, 12)):
        return Stamp(int(span[1] or NO_YEAR), int(span[2]), 3)
    return None


def _parse_words(label: str) -> Stamp | None:
    if not _LABEL.fullmatch(label):
        return None
    tokens = _TOKEN.findall(label)
    roles = [role for role in map(_role, tokens) if role[0]]
    shape = "".join(letter for letter, _ in roles)
    if "!" in shape:
        return None
    notation = (FINANCIAL_YEAR if "fy" in tokens else 0) | (NUMBERED if "m" in shape else 0)
    if (second := _second_of_split_year(shape, roles, financial="fy" in tokens)) is not None:
        del roles[second]
        shape, notation = shape[:second] + shape[second + 1 :], notation | SPLIT_YEAR
    # In "Q1 (Apr-Jun)" the months say which quarter is meant, and show that the year does not start in January.
    if "MM" in shape and (quarter := re.search("q[nR]|[nR]q", shape)):
        number = max(value for _, value in roles[quarter.start() : quarter.end()])
        notation |= FINANCIAL_YEAR if roles[shape.index("MM")][1] != 3 * number - 2 else 0
        del roles[quarter.start() : quarter.end()]
        shape = shape.replace(quarter[0], "", 1)
    build = _builder("Y" if shape == "y" and "fy" in tokens else shape)
    stamp = build(*(value for letter, value in roles if letter not in "qm")) if build else None
    return stamp._replace(notation=stamp.notation | notation) if stamp and notation else stamp


def _second_of_split_year(shape: str, roles: list[tuple[str, int]], *, financial: bool) -> int | None:
    """The place of the 22 in "2021-22 Q1". With nothing beside it, 2011-12 may be December, and is left open."""
    years = re.search("Y[Yy]|yy" if financial or "q" in shape else "Y[Yy]", shape)
    if years is None or not (financial or re.search("[qmMR]", shape)):
        return None
    first, second = roles[years.start()][1], roles[years.start() + 1][1]
    return years.start() + 1 if (second - first) % 100 == 1 else None


def _role(token: str) -> tuple[str, int]:
    """A word's or number's letter in `_SHAPES`, and its value. "!" is for one that is no part of a date."""
    if token in _WORDS:
        return _WORDS[token]
    if not token.isdecimal():
        # A flag for provisional, revised or estimated loses its superscript in a CSV file: "MarzoP".
        month = common_months().get(token) or (common_months().get(token[:-1]) if token[-1] in "pre" else None)
        return ("M", month) if month else ("!", 0)
    if len(token) == 4 and token[0] in "12":
        return "Y", int(token)
    return {1: "n", 2: "y"}.get(len(token), "!"), int(token)


@lru_cache(maxsize=256)
def _builder(shape: str) -> Callable[..., Stamp | None] | None:
    return next((build for pattern, build in _SHAPES.items() if re.fullmatch(pattern, shape)), None)
