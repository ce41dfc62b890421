"""Names, numbers and lists as a sentence or a table cell spells them."""

import math
import re
from collections.abc import Iterable

import pandas as pd

APPROXIMATIONS = {"mixture": "mixture", "ecdf": "empirical CDF", "kernel": "kernel density", "gaussian": "Gaussian"}
_RULES = {"logs": "LogS", "crps": "CRPS", "dss": "DSS"}
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MAIN_RULES = "logs", "crps"
SIGNIFICANCE = 0.05
PERIODS = {"quarterly": "quarter", "monthly": "month", "annual": "year"}
PER_YEAR = {"quarterly": 4, "monthly": 12, "annual": 1}


def rule_name(rule: str) -> str:
    return _RULES.get(rule) or f"{float(rule.removeprefix('quantile_')) * 100:g}% quantile score"


def rule_units(rule: str, series_units: str) -> str:
    return {"logs": "nats", "dss": "no unit"}.get(rule, series_units)


def number(value: float, error: float = math.nan, digits: int = 4) -> str:
    """A number to at most `digits` digits, and to none past the first that a Monte Carlo `error` makes uncertain."""
    if math.isnan(value):
        return "missing"
    if math.isinf(value):
        return "infinite" if value > 0 else "−infinite"
    if value == 0:
        return "0"
    last = _magnitude(abs(value), digits) - digits + 1
    if error > 0 and math.isfinite(error):
        last = max(last, _magnitude(error))
    return _to_place(value, last)


def beside(value: float, spread: float, error: float = math.nan) -> str:
    """A value in a row that shares a `spread`, to three digits of that spread or as far as the `error` allows."""
    if not math.isfinite(value):
        return number(value)
    return _to_place(value, max(_magnitude(spread) - 2, _magnitude(error) if error > 0 else -math.inf))


def with_error(value: float, error: float) -> str:
    """A mean as 2.1817 ± 0.0001, or to three digits where one chain cannot show the error. An exact score's is 0."""
    if not (error > 0 and math.isfinite(value) and math.isfinite(error)):
        return number(value, digits=3 if math.isnan(error) else 5)
    last = max(_magnitude(error), _magnitude(abs(value) or error) - 4)
    return f"{_to_place(value, last)} ± {_to_place(max(error, 10.0**last), last)}"


def as_typed(value: float) -> str:
    """A number that a user gave, with all of its digits."""
    return f"{value:,.15g}".replace("-", "−")


def percent(share: float) -> str:
    """A share as a whole percentage, which never rounds a possibility to none or all."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def lead(skill: float) -> str:
    """A skill within a sentence, such as “12% better”."""
    return f"{in_words(percent(abs(skill)))} {'better' if skill > 0 else 'worse'}"


def in_words(percentage: str) -> str:
    return percentage.replace("<", "less than ")


def chance_of(probability: float) -> str:
    """A forecast's probability as a percentage. It is never none or all, though no simulated path may show it."""
    return percent(min(max(probability, 1e-9), 1 - 1e-9))


def p_value(p: float) -> str:
    if math.isnan(p):
        return "too few cases"
    if p < 0.001:
        return "<0.001"
    return f"{p:.3f}" if p < 0.1 else f"{p:.2f}"


def p_equals(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p_value(p)}"


def signed(text: str) -> str:
    """A number with a plus before it, unless it has a minus or is zero."""
    return f"+{text}" if text[0].isdigit() and re.search("[1-9]", text) else text


def period_name(period: str) -> str:
    """A period within a sentence: a month in words, and any other as it is."""
    month = re.fullmatch(r"(\d{4})-(\d\d)", period)
    return f"{_MONTHS[int(month[2]) - 1]} {month[1]}" if month else period


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def ahead(horizon: int, frequency: str) -> str:
    return f"one {PERIODS[frequency]} ahead" if horizon == 1 else f"{horizon} {PERIODS[frequency]}s ahead"


def span(periods: Iterable[str]) -> str:
    first, last = min(ordered := list(periods)), max(ordered)
    return first if first == last else f"{first} to {last}"


def runs(periods: Iterable[str]) -> str:
    """All the periods, with neighbours as one span: 2009Q1 and 2020Q1 to 2021Q2."""
    spans: list[list[str]] = []
    for period in sorted(set(periods)):
        if not spans or pd.Period(period) != pd.Period(spans[-1][-1]) + 1:
            spans.append([])
        spans[-1].append(period)
    return joined(map(span, spans))


def joined(items: Iterable[str], most: int = 8) -> str:
    """A list in words, as “a, b and c”. Of a long one, the start and how many more there are."""
    distinct = list(dict.fromkeys(items))
    shown = distinct if len(distinct) <= most else [*distinct[: most - 1], f"{len(distinct) - most + 1} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _magnitude(value: float, digits: int = 1) -> int:
    """The power of ten of a number's first digit, once it is rounded to `digits` digits."""
    return math.floor(math.log10(float(f"{value:.{digits - 1}e}")))


def _to_place(value: float, last: float) -> str:
    """A number rounded to the digit that is worth 10^last."""
    rounded = round(value, -int(last)) + 0.0
    if rounded and not 1e-4 <= abs(rounded) < 1e9 and abs(last) > 5:
        text = f"{rounded:.{max(0, math.floor(math.log10(abs(rounded))) - int(last))}e}"
    else:
        text = f"{rounded:,.{max(0, -int(last))}f}"
    return text.replace("-", "−")
