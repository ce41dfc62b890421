"""The names of months and quarters, from Babel's copy of the Unicode locale data (CLDR)."""

import pickle
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from chaincast.data.reading.cells.sheets import fold

Phrase = tuple[str, ...]

# Known in any cell. They do not contradict each other, and load in a fraction of the time that all languages take.
_COMMON = ("en", "de", "de_AT", "fr", "es", "es_PE", "it", "pt", "nl")
_REGIONAL = ("ar_DZ", "ar_MA", "ar_SY")  # countries whose months are not those of their language
_OUTSIDE_CLDR = {"mrz": 3, "maerz": 3}  # as German Excel and keyboards without umlauts write
_SHORTEST_ABBREVIATION = 3
_IDEOGRAPHS = "\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7af"  # written without spaces, so each counts as a word
_WORD = re.compile(rf"\d+|[{_IDEOGRAPHS}]|[^\d\s!-/:-@\[-`{{-~–’°{_IDEOGRAPHS}]+")
_LITERAL = re.compile(r"'[^']+'|[^\x00-\x7f]+")  # in a date pattern such as y年M月 or MMMM 'de' y


@cache
def common_months() -> dict[str, int]:
    """The number of each month name. "?" stands for an accented letter that was read in the wrong code page."""
    names = [(name.strip("."), month) for language in _COMMON for name, month in _month_names(_locale(language))]
    misread = [(re.sub(r"[^\x00-\x7f]", "?", name), month) for name, month in names]
    return _with_abbreviations([(fold(name), month) for name, month in names + misread]) | _OUTSIDE_CLDR


@cache
def dictionaries() -> list[dict[Phrase, str]]:
    """For each language, the English for its months and quarters; "" for words that add nothing to a date."""
    from babel import localedata

    # A language, or a language in a script (sr_Latn), but not in each of its countries.
    languages = [name for name in localedata.locale_identifiers() if re.fullmatch("[a-z]{2,3}(_[A-Z][a-z]+)?", name)]
    english = _locale("en")["months"]["format"]["wide"]
    return [_dictionary(_locale(language), english) for language in [*sorted(languages), *_REGIONAL]]


def unit_called(heading: object) -> str | None:
    """The unit, ``month`` or ``quarter``, that a heading names in some language; None if it names neither."""
    words = phrase(str(heading))
    meanings = {dictionary.get(words) for dictionary in dictionaries()} & {"month", "quarter"}
    return meanings.pop() if len(meanings) == 1 else None


def phrase(label: str) -> Phrase:
    """A label's words and numbers, the latter in Western digits. 03月 is 3月, but the 03 of maj-03 is a year."""
    folded = re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFC", fold(label)))
    return tuple(_WORD.findall(re.sub(r"(?<!\d)0(?=\d\D)", "", folded)))


def _locale(language: str) -> dict[str, Any]:
    """A language's data, read past `babel.Locale`, which is three times slower and would keep 140 MB in all."""
    from babel import localedata

    data: dict[str, Any] = pickle.loads(Path(localedata.resolve_locale_filename(language)).read_bytes())
    return data


def _name_sets(locale: dict[str, Any], unit: str) -> Iterator[dict[int, str]]:
    """The full and the short names, as they stand alone and inside a date."""
    for context in locale.get(unit, {}).values():
        for width in ("wide", "abbreviated"):
            if isinstance(context, dict) and isinstance(context.get(width), dict):
                yield context[width]


def _month_names(locale: dict[str, Any]) -> list[tuple[str, int]]:
    return [(name, month) for names in _name_sets(locale, "months") for month, name in names.items()]


def _with_abbreviations(names: list[tuple[str, int]]) -> dict[str, int]:
    """The month of each name, and of each beginning of a name that only one month has."""
    months = defaultdict(set)
    for name, month in set(names):
        for length in range(_SHORTEST_ABBREVIATION, len(name)):
            months[name[:length]].add(month)
    return {start: found.pop() for start, found in months.items() if len(found) == 1} | dict(names)


def _dictionary(locale: dict[str, Any], english: dict[int, str]) -> dict[Phrase, str]:
    entries: dict[Phrase, str] = {}
    for skeleton in ("yMMMM", "yMMMd", "yQQQQ"):
        pattern = getattr(locale.get("datetime_skeletons", {}).get(skeleton), "pattern", "")
        entries |= {(word,): "" for word in phrase(" ".join(_LITERAL.findall(pattern)))}
    durations = locale.get("unit_patterns", {}).get("duration-month", {}).get("long", {})
    if isinstance(one_month := durations.get("one") or durations.get("other"), str):
        entries.setdefault(phrase(one_month.replace("{0}", "")), "month")
    for names in _name_sets(locale, "quarters"):
        entries |= _quarter_words({quarter: set(phrase(name)) for quarter, name in names.items()})
    months = [(phrase(name), month) for name, month in set(_month_names(locale))]
    months = [(words, month) for words, month in months if not "".join(words).isdecimal()]
    single = _with_abbreviations([(words[0], month) for words, month in months if len(words) == 1])
    entries |= {(name,): english[month] for name, month in single.items()}
    return entries | {words: english[month] for words, month in months}


def _quarter_words(names: dict[int, set[str]]) -> dict[Phrase, str]:
    """The English for the words in names of quarters: "quarter" if all four share one, or else its number.

    A single Latin letter is left out: the H or S of one language's quarters is another's half-year.
    """
    entries: dict[Phrase, str] = {}
    for word in set().union(*names.values()):
        quarters = [quarter for quarter, words in names.items() if word in words]
        if len(quarters) in (1, 4) and not word.isdecimal() and (len(word) > 1 or not word.isascii()):
            entries[word,] = "quarter" if len(quarters) == 4 else str(quarters[0])
    return entries
