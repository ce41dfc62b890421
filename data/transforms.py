"""Transforms, each taken within one vintage, and the automatic choice among them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from chaincast.data.periods import format_period
from chaincast.data.vintages import Values, Vintages
from chaincast.data.window import MIN_TRAINING, MOST_ORIGINS
from chaincast.errors import ChaincastError


def lagged(values: Values, lag: int = 1) -> Values:
    """The values `lag` periods earlier; NaN before the first."""
    shifted = np.full_like(values, np.nan)
    shifted[lag:] = values[:-lag]
    return shifted


def _change(values: Values, lag: int = 1) -> Values:
    return values - lagged(values, lag)


def _growth(levels: Values, per_year: int) -> Values:
    return 100 * per_year * _change(np.log(levels))


@dataclass(frozen=True)
class Transform:
    """A formula of (period x vintage) values and the number of periods in a year."""

    units: str
    formula: Callable[[Values, int], Values]
    takes_logs: bool = False


TRANSFORMS = {
    "none": Transform("value", lambda x, _: x),
    "diff": Transform("change", lambda x, _: _change(x)),
    "log": Transform("log", lambda x, _: np.log(x), takes_logs=True),
    "growth": Transform("growth, % a year", _growth, takes_logs=True),
    "yoy": Transform("growth over a year, %", lambda x, n: 100 * _change(np.log(x), n), takes_logs=True),
    # Only a file's own code asks for these.
    "diff-of-diff": Transform("second difference", lambda x, _: _change(_change(x))),
    "diff-of-growth": Transform("change in growth, points", lambda x, n: _change(_growth(x, n)), takes_logs=True),
    "diff-of-percent": Transform("change in % change, points", lambda x, _: 100 * _change(x / lagged(x))),
}

ASKED_FOR = "It was asked for."

# The transformation codes of McCracken and Ng's FRED-MD and FRED-QD.
_CODES = {1: "none", 2: "diff", 3: "diff-of-diff", 4: "log", 5: "growth", 6: "diff-of-growth", 7: "diff-of-percent"}

# Rules of thumb. Interest and unemployment rates stay below about 30 and can drift one way for decades, so a series of
# that size counts as a level only if it also rises nearly every year, as prices do.
_RATE_CEILING = 30.0
_TRENDING = 0.7  # rank correlation with time
_STEADY = 0.85  # share of the changes over a year that are rises
_FEW_CHANGES = 8

# Prices and output were flat for decades before 1914, so a level need not trend. It then shows by moving slowly, as no
# rate of inflation does, and by two of three signs: its name, its size and its persistence.
_LEVEL_WORDS = re.compile(
    r"\b(?:h?cpi\w*|hicp|[prw]pi|deflator|prices?|r?g[dn]p\w*|gva|output|gross \w+ product"
    r"|\w*preis\w*|prix|precios|ipc|bip|pib)\b"
)
_RATE_WORDS = re.compile(
    r"%|\b(?:rates?|ratio|share|per ?cent\w*|pct|change|growth|inflation|gap|balance|yield|spread|debt|deficit|to gdp"
    r"|confidence|sentiment|climate|expect\w+|previous|preceding|yoy|\w*quote|taux|tasa)\b"
)
_CALM = 0.1  # the median change in logs over a year
_SHARE_CEILING = 90.0  # rates of employment and of capacity in use stay below this, and an index stays near 100
_PERSISTENT = 0.7  # rank correlation with a year before; the indices of surveys forget faster


def apply(name: str, published: Vintages) -> Vintages:
    """Transform each vintage by itself, so that a change of base year between vintages is never taken for growth."""
    transform = TRANSFORMS[name]
    if transform.takes_logs:
        _require_positive(name, published)
    with np.errstate(all="ignore"):
        values = transform.formula(published.values, published.frequency.per_year)
    if not np.isfinite(values).any():
        raise ChaincastError(f"too few consecutive values for the transform {name!r}; try --transform none.")
    return replace(published, values=np.where(np.isfinite(values), values, np.nan))


def _require_positive(name: str, published: Vintages) -> None:
    rows, columns = np.nonzero(published.values <= 0)
    if rows.size:
        vintage = f" in the vintage {published.labels[columns[0]]}" if published.real_time else ""
        raise ChaincastError(
            f"the transform {name!r} takes logs, but the value for {format_period(published.periods[rows[0]])} is "
            f"{published.values[rows[0], columns[0]]:g}{vintage}; use --transform diff or --transform none."
        )


def choose(asked: str, published: Vintages, code: int | None, description: str = "") -> tuple[str, str]:
    """The transform to use, and a sentence that says why. `description` is what the file calls the series."""
    if asked != "auto":
        return asked, ASKED_FOR
    if code in _CODES:
        return _CODES[code], f"The file gives this series the transformation code {code}."
    early = _known_at_the_outset(published)
    name, finding = _judge(early, published.frequency.per_year)
    if name == "none" and (sign := _sign_of_a_flat_level(early, published.frequency.per_year, description)):
        name, finding = "growth", sign
    return name, f"Up to {format_period(early.index[-1])} the series {finding}."


def _known_at_the_outset(published: Vintages) -> pd.Series:
    """The series as the first default origin knows it. Later values would let the future shape its forecast."""
    if not published.real_time:
        series = published.series()
        cut = max(MIN_TRAINING, series.count() - MOST_ORIGINS)
        return series.loc[: series.dropna().index[:cut][-1]]
    counts = np.isfinite(published.values).sum(axis=0)
    return published.series(int(np.argmax(counts >= MIN_TRAINING)))


def _judge(series: pd.Series, per_year: int) -> tuple[str, str]:
    """The transform that suits a series, and why. Ranks and signs decide, so that a few wild values cannot."""
    held = series.dropna()
    if (held <= 0).any():
        return "none", "has zero or negative values, as a rate or a change does"
    trend = np.corrcoef(held.rank(), np.arange(len(held)))[0, 1] if held.nunique() > 1 else 0.0
    if abs(trend) < _TRENDING:
        return "none", "has no lasting trend"
    rises = series.diff(per_year).dropna() > 0
    if held.quantile(0.9) < _RATE_CEILING and (len(rises) < _FEW_CHANGES or rises.mean() < _STEADY):
        return "none", "has the size of a rate and shows no long, steady rise"
    return "growth", "is a positive, trending level"


def _sign_of_a_flat_level(series: pd.Series, per_year: int, description: str) -> str:
    """What shows that a series is a level although it has not yet trended; empty if nothing does."""
    words = re.sub(r"[_.]", " ", description.lower())
    if (series <= 0).any() or _RATE_WORDS.search(words):
        return ""
    changes = np.log(series).diff(per_year).dropna().abs()
    if len(changes) < _FEW_CHANGES or changes.median() > _CALM:
        return ""
    ranks = series.rank()
    with np.errstate(all="ignore"):  # a constant has no correlation
        persistent = ranks.corr(ranks.shift(per_year)) > _PERSISTENT
    signs = {
        "is named like prices or output": _LEVEL_WORDS.search(words),
        "is too large for a rate": series.median() > _SHARE_CEILING,
        "stays near where it was": persistent,
    }
    shown = [sign for sign, found in signs.items() if found]
    return f"is a positive level without a trend: it {' and '.join(shown)}" if len(shown) > 1 else ""
