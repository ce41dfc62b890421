"""The parts of a vintage's name: its series, its date, the stage of its release and the base year of its prices."""

import re
from collections.abc import Iterable

import numpy as np

from chaincast.data.reading.cells.sheets import Grid, fold, text
from chaincast.data.reading.dates.labels import parse_date
from chaincast.data.reading.dates.timelines import Timeline, plain_number, read_timeline
from chaincast.data.reading.dates.translation import in_english, look_like_foreign_dates

# A date inside a heading, as in ROUTPUT65Q4, GDPC1_19911204, GDPPLUS_082913 or "Sep-03 [2000 prices]".
_DATE_IN_HEADING = re.compile(
    r"""(?<!\d)( (?:19|20)\d\d(?:[-_/.]?\d\d){2} | \d\d?[/.]\d\d?[/.]\d{4} | (?:19|20)?\d\d[-_:\ ]?[QMTK]\d\d?
    | (?:19|20)\d\d[-_/.]?\d\d | (?<![a-z])Q[1-4][-_\ ]?\d{4} | \d{6} | \d\d?-\d\d?-\d{4}
    | (?:19|20)\d\d[-_\ ](?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)(?:r?uary|ch|il|e|y|ust|t?ember|ober)?\b
    | (?<![a-z])(?:\d\d?\.?\ )?(?:jan|f[eé]|m[aä]|a[pvuo]|ju|sep|o[ck]t|nov|d[eé])[a-zéû]*[-_\ .]*(?:19|20)?\d\d
    | (?:19|20)\d\d )(?!\d)""",
    re.VERBOSE | re.IGNORECASE,
)
_TRIMMINGS = " _-.:,"
# In the order of release. The ONS has M1, M2 and then the Quarterly National Accounts; the BEA had advance,
# preliminary and final.
_STAGES = (
    "flash|advanced?|initial|schnellsch[aä]tzung|avance",
    "1st|first|m1|erste|premi[eè]re",
    "prel(?:im(?:inary|inar)?)?|provisional|vorl[aä]ufig|provisoire",
    "2nd|second|m2|zweite|deuxi[eè]me",
    "3rd|third|m3|qna|dritte",
    "4th|fourth|rev(?:ised|ision)?|updated?|revidiert",
    "final|d[eé]finiti(?:f|ve|vo)|endg[uü]ltig",
)
_STAGE = re.compile(
    rf"(?:^|[-_ ,(\[])[(\[]?((?:{'|'.join(_STAGES)})\d?)(?:[_ ](?:estimate|est|release))?\.?[)\]]?$", re.IGNORECASE
)
_BASE_YEAR = re.compile(
    r"[(\[]?(?:(?:chained|base|base year) \d{4}(?: ?= ?100| prices| dollars)?"
    r"|\d{4}(?:[-/]\d\d)?(?: ?= ?100| prices| base))[)\]]?",
    re.IGNORECASE,
)
_MONEY = {"", "m1", "m2", "m3"}  # with no other stage beside them, these are measures of money


def split_dates(headings: Grid, date_order: str | None) -> tuple[list[tuple[str, str]], Timeline]:
    """Each heading's text before and after its date, and the dates."""
    if look_like_foreign_dates(headings):
        headings = in_english(headings)
    parts = [partition(heading) for heading in headings]
    dates = np.array([date for _, date, _ in parts], dtype=object)
    return [(before, after) for before, _, after in parts], read_timeline(dates, date_order, evenly_spaced=False)


def partition(heading: object) -> tuple[str, object, str]:
    """The text before a heading's date, the date, and the text after. A heading that cannot be split is the middle."""
    match = _date_inside(heading)
    if match is None:
        return "", heading, ""
    return match.string[: match.start()].strip(_TRIMMINGS), match[0], match.string[match.end() :].strip(_TRIMMINGS)


def _date_inside(heading: object) -> re.Match[str] | None:
    """The date inside a heading that has more than a date. The P of P65Q4 is a name, and no flag for provisional."""
    matches = _DATE_IN_HEADING.finditer(text(heading)) if plain_number(heading) is None else ()
    match = max(matches, key=lambda found: len(found[0]), default=None)  # "2015=100 2020M01" is dated by the month
    whole = parse_date(heading) if match else None
    if match is None or whole is None:
        return match
    after_initial = match.start() == 1 and match.string[0].isalpha()
    before_remark = match.string.endswith((")", "]")) and parse_date(match[0]) == whole
    return match if after_initial or before_remark else None


def split_stages(names: Iterable[object]) -> tuple[Grid, Grid]:
    """Each name without the stage at its end, and that stage. A word that all the names share is no stage."""
    whole = [text(name) for name in names]
    matches = [_STAGE.search(name) for name in whole]
    stages = [match[1] if match else "" for match in matches]
    if len(set(stages)) < 2 or set(map(fold, stages)) <= _MONEY:
        return _line(whole), _line([""] * len(whole))
    bare = [name[: match.start()] if match else name for name, match in zip(whole, matches, strict=True)]
    return _line(bare), _line(stages)


def split_base_years(names: Iterable[object]) -> tuple[Grid, Grid]:
    """Each name without a base year such as "[2019 prices]", and that base year, unless all the names share it."""
    whole = [text(name) for name in names]
    bases = [match[0].strip("[]()") if (match := _BASE_YEAR.search(name)) else "" for name in whole]
    if len(set(bases)) < 2:
        return _line(whole), _line([""] * len(whole))
    return _line([text(_BASE_YEAR.sub("", name)) for name in whole]), _line(bases)


def rank(stage: str) -> int | None:
    """The place of a stage in the order of release, if it is a known one."""
    return next((place for place, words in enumerate(_STAGES) if re.fullmatch(rf"(?:{words})\d?", fold(stage))), None)


def _line(names: list[str]) -> Grid:
    return np.array([name.strip(" _-,") for name in names], dtype=object)
