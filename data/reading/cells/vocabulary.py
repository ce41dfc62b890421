"""Headings that say what a column is for, in SDMX and the larger languages. Most files are read without them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from chaincast.data.reading.cells.sheets import words_in

_LONGEST_HEADING = 100  # characters; more is a note


@lru_cache(maxsize=1 << 12)
def _plain_words(heading: str) -> str:
    return " ".join(words_in(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING])))


class Meaning:
    """The headings that mean one thing, matched whole, without case, accents or punctuation."""

    def __init__(self, pattern: str) -> None:
        self.pattern = re.compile(pattern)

    def __contains__(self, heading: object) -> bool:
        return bool(self.pattern.fullmatch(_plain_words(str(heading))))

    def among(self, headings: Iterable[object]) -> bool:
        return any(heading in self for heading in headings if heading != "")


_YEAR = "years?|yr|jahr|annee|ann?o|jaar"
_DAY = "day|tag|jour"
_QUARTER = "quarters?|qtr|q|quartal|vierteljahr|trimestre"
_MONTH = "months?|mon?|mth|m|monat|mois|mese?|maand|月"

MONTH = Meaning(_MONTH)
QUARTER = Meaning(_QUARTER)
PERIOD = Meaning(
    "(?:(?:obs|observation|ref|reference|time|sas) ?)?(?:dates?|time|period|per)(?: time period)?"
    f"|fecha|datum|zeit|zeitraum|periode|berichtszeitraum|{_YEAR}|{_QUARTER}|{_MONTH}|{_DAY}"
)
DAYS = Meaning(f"{PERIOD.pattern.pattern}|(?:.* )?(?:date|week|woche|semaine)(?: .*)?")
PERIOD_START = Meaning("(?:.* )?(?:start|begin|from)(?: .*)?")
REFERENCE_PERIOD = Meaning(
    "(?:(?:obs|observation|ref|reference|time) ?)?(?:period|periode)|(?:obs|observation|ref|reference) ?date"
)
# Anywhere in a heading or a title. Years that end in December are those of the calendar.
FINANCIAL_YEAR = Meaning(
    "(?:.* )?(?:(?:fiscal|financial|fin) ?(?:years?|yr|quarters?|qtr|periods?)|fy|fyear|fqtr|geschaftsjahr|年度"
    "|(?:ano|ejercicio|trimestre) fiscal|(?:annee|exercice) (?:financiere?|fiscale?)"
    "|years? end(?:ed|ing)(?: in| on)?(?: \\d\\d\\w*)? (?:jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov)\\w*"
    ")(?: .*)?|exercice"
)
ROUND = Meaning("(?:.* )?(?:report(?:ed)?|survey|round|forecast|projection|origin|issued?|made)(?: .*)?")
VINTAGE = Meaning(
    "(?:.* )?(?:vintages?|edition|millesime|real ?time start|valid from|as ?of)(?: .*)?"
    "|(?:released?|publication|published|pub|revision)(?: date| period| month| on| at)?|(?:daten)?stand"
    "|veroffentlichung(?:sdatum)?|date de publication|gultig ab"
)
VALID_FROM = Meaning("real ?time start(?: date)?|valid from|vintage start|gultig ab")
VALID_UNTIL = Meaning("real ?time end(?: date)?|valid (?:to|until|through)|vintage end|gultig bis")
BOOKKEEPING = Meaning(
    ".*(?:update|modified|last change|changed (?:on|at)|mise a jour|aktualisier|series (?:start|end)|next release).*"
)
VALUE = Meaning("(?:obs|observation|data) ?(?:value|val)(?: observation value)?|values?|wert|valeur|value 1")
NAME = Meaning("title|titel|libelle|name|(?:series|indicator|variable)(?: id| key| name| code| title| value)?|key")
FLAG = Meaning(
    "(?:.* )?(?:flags?|status|statut|(?:foot)?notes?|comments?|remarks?|symbol|quality|conf|pre break)(?: .*)?"
    "|codes|.* q|bemerkung(?:en)?"
)
STAGE = Meaning("(?:.* )?(?:release|estimate|revision|stage|round)(?: .*)?")  # advance, second, third
LAST_ACTUAL = Meaning("(?:estimates|projections|forecasts) start after|la(?:te)?st actual(?: .*)?")
ROW_NUMBER = Meaning(r"|unnamed \d+|index|id|no|nr|row|line|obs")
TRANSFORM_CODE = Meaning("transform(?:ation)?(?: code)?|t ?codes?")
NOTE = Meaning("(?:sources?|notes?|quelle|fuente|fonte|anmerkung(?:en)?)(?: .*)?")
# Rows and columns that sum up others. M13 and Q05 are the annual averages of the US Bureau of Labor Statistics.
SUMMARY = Meaning(
    r"(?:.* )?(?:totals?|sum|summe|average|avg|mean|annual|year|jahr|ytd|gesamt|insgesamt|\w*durchschnitt|moyenne"
    r"|annee|annuel|ann?uale?|promedio|ensemble|m13|q05|s0?[123]|h[12]|half ?[12]?|halbjahr|semestre)(?: .*)?"
)

_WHEN = f"(?:date|time|period|datum|periode|zeit|{_YEAR}|{_QUARTER}|{_MONTH}|{_DAY})"
_UNITS = re.compile(f"(.*?) ?\\b(?:(?P<year>{_YEAR})|(?P<quarter>{_QUARTER})|(?P<month>{_MONTH})|(?P<day>{_DAY}))")


def _dated(names: str) -> Meaning:
    """The headings of a kind of date: a name alone, or as in "survey date", "date of survey" and "issued on"."""
    return Meaning(f"(?:{_WHEN} (?:of |de )?)?(?:forecast )?(?:{names})s?(?: ?(?:{_WHEN}|on|at|in))?")


CUTOFF = _dated("cut ?off|last observed|last observation|train(?:ing)? end")
# The first that a file has is its column of rounds: chaincast's own forecasts have an origin and a vintage.
ROUNDS = (
    _dated("round|runde"),
    _dated("origin"),
    _dated(
        "survey|report|issued?|made|published|publication|released?|meeting|wave|as ?of|created|submitted|edition"
        "|exercise|run|umfrage|erhebung|enquete|veroffentlichung|(?:daten)?stand"
    ),
    _dated("vintage|millesime"),
    CUTOFF,
)
TARGET = _dated("target|target end|for|valid|ziel|zielperiode|cible|horizon")
# Any heading of dates. A forecast hub's "reference date" is a round, and a statistical office's is a target.
DATES = Meaning(
    "|".join(meaning.pattern.pattern for meaning in (*ROUNDS, TARGET))
    + f"|(?:(?:forecast|reference|ref|time|obs|observation) ?)?{_WHEN}|ds|.* (?:{_YEAR})"
)

# In files of forecasts.
HORIZON = Meaning(
    "(?:forecast )?(?:h|horizons?|horizont|steps?|lead(?: time)?|(?:(?:quarter|month|year|period|step)s? )?ahead)"
    "(?: (?:in )?(?:quarters|months|years))?"
)
# Beside a column of rounds, as "GBdate" is beside the quarters of the Greenbook.
ANY_DATE = Meaning(".*(?<!up)date")

STATISTIC = Meaning("(?:output |forecast )?type|stat(?:istic)?")
QUANTILE_LEVEL = Meaning(
    "(?:quantile|percentile|probability)(?: level)?|level|prob|p|q|tau|alpha|output type id|quantil"
)
PROBABILITY = Meaning("(?:mean |average )?prob(?:ability|abilities)?")
COVERAGE = Meaning("(?:confidence|conf|interval|coverage|ci)(?: level| range| width)?|level|width")
DRAW_NUMBER = Meaning("(?:draw|sample|iter|iteration|rep|replicate|sim|simulation|member|path)(?: id| no| number)?")
FOLD = Meaning("id|fold|split|window|slice")  # of a cross-validation
CHAIN = Meaning("chain")
WEIGHT = Meaning("(?:log )?weights?")

# The members of a survey's panel, whose points are averaged. FCT_SOURCE is the European Central Bank's heading.
PANELLIST = Meaning("(?:panell?ist|panel member|respondent|participant|fct source)(?: id| no| number| name| code)?")
# Columns in which a second value means a second forecaster, or a second thing that is forecast.
FORECASTER = Meaning(
    "(?:model|forecaster|institution|institute|team|method|series|variable|indicator|location"
    "|bank|agency|organi[sz]ation|author|country|geo|region|scenario|unique|target)(?: id| name| code)?"
)
# Numbers that stand beside forecasts and are none.
ASIDE = Meaning(
    "(?:.* )?(?:outcomes?|actuals?|outturns?|observed|reali[sz]ed|reali[sz]ation|truth|notes?|comments?|remarks?"
    "|flags?|status|respondents|count|skewness|industry)\\d*(?: .*)?"
    "|(?:mc |forecast |abs |squared )?errors?|y|y true|n|obs|observations|id|index|no|nr|row|unnamed \\d+|min|max"
    "|minimum|maximum|pit|crps|logs|threshold|probability below|source"
)


def unit_and_stem(heading: str) -> tuple[str | None, str]:
    """The part of a date that a heading names, and its other words: ("year", "survey") for "Survey year"."""
    found = _UNITS.fullmatch(_plain_words(heading))
    return (found.lastgroup, found[1]) if found else (None, "")
