"""What each model estimated, with every parameter's meaning in plain words."""

import math
import re
from collections.abc import Iterator

from chaincast.reports.content.records import grouped
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Table
from chaincast.reports.names import MODELLED
from chaincast.reports.wording import PERIODS, beside, counted, number

_REGIME = re.compile(r"(?!x_)(.+)_(calm|volatile|low|high)")
# By a pattern for the parameter's name. The fields are filled in by `_meaning`.
_MEANINGS = {
    "intercept": "The constant, to which the other terms are added",
    r"ar(\d+)": "The weight of the value {lag} before",
    "(.+)_lag0": "The weight of {0}, as modelled, in the same {period}",
    r"(.+)_lag\d+": "The weight of {0}, as modelled, {lag} before",
    r"season(\d+)": "How much {period} {0} of the year adds, against the first",
    "x_(.+)": "The effect of one unit more of {0}",
    "precision": "One over the variance of the surprises, whose sd is thus about {sd}",
    "stay": "The chance of staying for one more {period}",
    "log_variance": "The log of the surprises' squared scale in the newest {period}: a scale of about {scale}",
    "step_variance": "How fast the size of the surprises drifts: the variance of each step of log_variance",
    "alpha": "The share of a surprise that passes into the level",
    "beta": "The share of a surprise that passes into the slope",
    "gamma": "The share of a surprise that passes into its season",
    "damping": "The share of the slope that is left one {period} later",
    "kappa": "The weight of the newest surprise in the variance of the next",
    "scale": "The size of the next surprise",
    "first_scale": "The size of the first surprises",
    "season_sd": "How far the seasons lay apart at the outset",
    "power": "The Box-Cox power: at 1 surprises are amounts, and at 0 percentages",
}


def tables(forecast: SeriesResults) -> Iterator[Table]:
    for label, estimates in grouped(forecast.records("parameters"), "model").items():
        rows = []
        for row in estimates:
            values = row.mean, row.sd, row.q05, row.q95
            cells = [beside(value, 10 * row.sd) if row.sd > 0 else number(value, digits=3) for value in values]
            rows.append([row.parameter, _meaning(forecast, row.parameter, row.q50), *cells])
        who = forecast.forecasters[label]
        fitted_to = forecast.subject("level" if who.family == "smooth" else MODELLED)
        if who.family == "auto":
            fitted_to = f"{forecast.subject('level')} in smooth, and of {fitted_to} in robust"
        caption = (
            f"The model is of {fitted_to}. Given the data and the prior, the mean is the estimate and the sd its "
            "uncertainty. The parameter lies between 5% and 95% with a chance of nine in ten."
        )
        header = "Parameter", "What it is", "Mean", "sd", "5%", "95%"
        yield Table(f"The estimates of {who.name}", caption, header, rows, 2, f"estimates-{who.slug}")


def _meaning(forecast: SeriesResults, parameter: str, median: float) -> str:
    """A parameter in words, or nothing for one that is not known here, such as those of a user's own model."""
    parameter = re.sub("^(smooth|robust)_", "", parameter)  # as the members of auto give them
    period, in_regime = PERIODS[forecast.description.frequency], _REGIME.fullmatch(parameter)
    name, where = (in_regime[1], f", in the {in_regime[2]} regime") if in_regime else (parameter, "")
    for pattern, words in _MEANINGS.items():
        if match := re.fullmatch(pattern, name):
            return words.format(*match.groups(), period=period, **_figures(name, median, period)) + where
    return ""


def _figures(name: str, median: float, period: str) -> dict[str, str]:
    """The figures that a meaning quotes: a lag in words, or a size of the surprises in the series' own units."""
    if name == "precision":
        return {"sd": number(median**-0.5, digits=2)}
    if name == "log_variance":
        return {"scale": number(math.exp(median / 2), digits=2)}
    return {"lag": counted(int(lag[0]), period)} if (lag := re.search(r"\d+$", name)) else {}
