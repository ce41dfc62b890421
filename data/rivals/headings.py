"""What a label such as ``q05``, ``Lo 80``, ``h2_mean`` or ``2020Q1`` says of the numbers under or beside it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from chaincast.data.periods import Frequency
from chaincast.data.reading import fold, parse_date, text
from chaincast.data.rivals.options import as_fraction


class Part(IntEnum):
    """Which part of a forecast a number is."""

    UNNAMED = 0
    POINT = 1
    MEAN = 2
    MEDIAN = 3
    SD = 4
    VARIANCE = 5
    LOWER = 6
    UPPER = 7
    QUANTILE = 8
    DRAW = 9
    MODE = 10
    UNCERTAINTY = 11
    SKEW = 12


@dataclass(frozen=True, eq=False)  # with a NaN level, equality would depend on the version of Python
class Heading:
    """What a label says: which part of a forecast it heads, and for which target or horizon.

    Attributes:
        level: Of a quantile, or the coverage of a bound's interval; NaN if the label does not say.
        target: The words that are a date.
        step: The horizon as the file counts it, where the label calls it one, as ``h2`` and ``t+2`` do.
        unit: What the step is counted in, where the label says.
        number: Any other whole number, such as the 2 of ``drgdp2``.
        stem: The remaining words, which may name a forecaster or a variable.
    """

    part: Part = Part.UNNAMED
    level: float = math.nan
    target: str = ""
    step: int | None = None
    unit: Frequency | None = None
    number: int | None = None
    stem: str = ""

    @property
    def is_bare(self) -> bool:
        """Whether the label lacks a target, a horizon and a name, like ``50`` or ``forecast``."""
        return not self.target and self.step is None and not self.stem


def words(heading: object) -> str:
    """A heading as lower-case words and numbers with one space between them: ``AutoETS-lo90`` is ``auto ets lo 90``."""
    spaced = fold(re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])", " ", text(heading)[:100]))
    return " ".join(re.findall(r"(?:(?:^|(?<=\bt))-)?(?:\d+(?:[.,]\d+)?|^\.\d+)|[^\W\d_]+|[%+]", spaced))


def _phrase(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{pattern})(?!\S)")


_NUMBER = r"\d*[.,]?\d+"
# In order of precedence: "forecast sd" is an sd, and "mean forecast" a mean.
_PARTS = {
    Part.LOWER: _phrase("lo|low|lower|lwr|lb|ymin|untergrenze"),
    Part.UPPER: _phrase("hi|high|upper|upr|ub|ymax|obergrenze"),
    Part.QUANTILE: _phrase(
        rf"(?:q|p|quantile?|quant|percentile|pct|pctl|perc) (?:0 \d+|{_NUMBER}(?: 5(?=$| [^\d]))?)(?: %)?"
        rf"|{_NUMBER} (?:(?:%|th|st|nd|rd) )?(?:percentile|quantile)|{_NUMBER} (?:%|th)|^x? ?\d{{0,2}}[.,]\d+$"
    ),
    Part.SD: _phrase(
        "sd|s d|se|s e|sigma|stdev|stddev|stderr|(?:std|st|standard) (?:dev|deviation|err|error)|std"
        "|standardabweichung|ecart type"
    ),
    Part.VARIANCE: _phrase("var(?! \\D)$|^var(?= \\d)|variance|varianz"),
    Part.DRAW: _phrase("draws?|samples?|sim|simulation|rep|member|path"),
    Part.UNCERTAINTY: _phrase("uncertainty"),
    Part.SKEW: _phrase("skew"),
    Part.MEDIAN: _phrase("median"),
    Part.MEAN: _phrase("mean|average|avg|mu|expectation|mittelwert|moyenne"),
    Part.MODE: _phrase("mode|modal"),
    Part.POINT: _phrase(
        "point|forecasts?|fcst|prediction|predicted|pred|projection|yhat|value|estimate|central|fit"
        "|prognose|prevision|wert|valeur"
    ),
}
_FILLERS = _phrase(f"bound|limit|ci|pi|conf|interval|of|%|{_PARTS[Part.POINT].pattern}")
_UNITS = {
    Frequency.QUARTERLY: "q|qtrs?|quarters?",
    Frequency.MONTHLY: "m|months?",
    Frequency.ANNUAL: "y|yrs?|years?",
}
_UNIT = "|".join(_UNITS.values())
_STEP = _phrase(
    rf"(?:(?:h|horizon|step|lead|ahead|t|[qmy] (?=\+)) ?)(?:\+ )?(-?\d+)|^\+ (\d+)$"
    rf"|(\d+) (?:(?:(?:{_UNIT}|steps?|periods?) )?ahead|(?:{_UNIT})$)"
)
_DATE_AS_NUMBER = re.compile(r"[1-9]\d{3,}([.,]\d+)?")  # 202003 or 2020.25, which only the whole row can explain
_OWN_PERIOD = _phrase(
    rf"nowcast|^[th](?=$| (?:mean|median|mode|sd|lo|hi|q)\b)|(?:current|this)(?: (?:{_UNIT}|period))?$"
)


def read_headings(labels: Sequence[object], *, with_targets: bool = False) -> list[Heading]:
    """What each of some labels says, in the light of the others.

    One level above 1 shows that all are in per cent. Beside ``2.5``, ``50`` is a level. Beside ``q975``, ``q100``
    is 10%. After ``draw_999``, ``draw_1000`` is not a year.
    """
    with_targets = with_targets and not any(re.search(r"(?<![\d.])999$", text(label)) for label in labels)
    headings = [_heading(text(label), with_targets) for label in labels]
    headings = _counted_back_and_forward(headings)
    quantiles = [words(label) for label, heading in zip(labels, headings, strict=True) if heading.part is Part.QUANTILE]
    if any(re.fullmatch(r"\d+[.,]\d+", label) for label in quantiles):
        headings = [_as_percentile(heading) for heading in headings]
    if sum(re.fullmatch(r"\D+ \d{3}", label) is not None for label in quantiles) > 1:
        headings = [replace(heading, level=10.0) if heading.level == 100 else heading for heading in headings]
    whole = 100 if any(heading.part is Part.QUANTILE and heading.level > 1 for heading in headings) else 1
    return [
        replace(heading, level=round(heading.level / (100 if "%" in text(label) else whole), 12))
        if heading.part is Part.QUANTILE
        else heading
        for label, heading in zip(labels, headings, strict=True)
    ]


def unit_in(label: object) -> Frequency | None:
    """The period that a label counts in, as "months ahead" does."""
    return next((unit for unit, names in _UNITS.items() if _phrase(names).search(words(label))), None)


def _counted_back_and_forward(headings: list[Heading]) -> list[Heading]:
    """Headings with their steps, where ``gdpF1`` is one ahead of ``gdpF0`` and ``gdpB1`` one back (the Greenbook)."""
    roots = {heading.stem[:-1] for heading in headings if heading.stem.endswith("f") and heading.number == 0}
    signs = {root + letter: sign for root in roots for letter, sign in (("f", 1), ("b", -1))}
    return [
        replace(heading, step=signs[heading.stem] * heading.number, number=None, stem=heading.stem[:-1].strip())
        if heading.stem in signs and heading.number is not None
        else heading
        for heading in headings
    ]


def _as_percentile(heading: Heading) -> Heading:
    if heading.is_bare and heading.part is Part.UNNAMED and heading.number is not None:
        return Heading(Part.QUANTILE, float(heading.number))
    return heading


def _heading(label: str, with_targets: bool) -> Heading:
    label = re.sub(r"^(-?\d+)[.,]0+$", r"\1", label.replace("−", "-"))
    target, label = _without_date(label) if with_targets else ("", label)
    rest = words(label)
    step = unit = None
    if found := _STEP.search(rest) or _OWN_PERIOD.search(rest):
        step = next((int(digits) for digits in found.groups() if digits), 0)
        unit, rest = unit_in(found[0]), _without(found, rest)

    part, level = Part.UNNAMED, math.nan
    for candidate, pattern in _PARTS.items():
        if found := pattern.search(rest):
            part, rest = candidate, _without(found, rest)
            level = _quantile_level(found[0]) if part is Part.QUANTILE else math.nan
            break
    if part in (Part.LOWER, Part.UPPER) and (found := _phrase(_NUMBER).search(rest)):
        level, rest = as_fraction(float(found[0].replace(",", "."))), _without(found, rest)

    number = None
    if found := re.search(r"(?<!\S)-?\d{1,9}(?=[^\d]*$)(?!\S)", rest):
        number, rest = int(found[0]), _without(found, rest)
    return Heading(part, level, target, step, unit, number, " ".join(_FILLERS.sub("", rest).split()))


def _without(found: re.Match[str], rest: str) -> str:
    return f"{rest[: found.start()].strip()} {rest[found.end() :].strip()}".strip()


def _without_date(label: str) -> tuple[str, str]:
    """The longest run of words at either end that is a date, and the other words."""
    pieces = re.split(r"[ _]+", label)
    for length in range(len(pieces), 0, -1):
        for date, rest in ((pieces[:length], pieces[length:]), (pieces[-length:], pieces[:-length])):
            stamp = parse_date(" ".join(date))
            if (stamp and stamp.year >= 0) or _DATE_AS_NUMBER.fullmatch(" ".join(date)):
                return " ".join(date), " ".join(rest)
    return "", label


def _quantile_level(phrase: str) -> float:
    """A quantile's level as written, in per cent or as a fraction. ``q025``, ``q2_5`` and ``q2.5`` are the same."""
    digits = ".".join(re.findall(_NUMBER, phrase)).replace(",", ".")
    if digits.count(".") > 1:
        return math.nan
    return int(digits) / 10 if len(digits) == 3 and digits.isdecimal() and digits != "100" else float(digits)
