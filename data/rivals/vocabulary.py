"""Headings that say what a column of a file of forecasts is for. Those of dates are known to every table."""

from chaincast.data.reading import Meaning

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
