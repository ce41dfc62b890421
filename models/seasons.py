"""The seasons of a series, whether they matter, and which values stand out from them."""

import statistics
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from chaincast.models.spread import robust_sd

# A study tests at every origin, so the level is strict. A pattern that matters passes it easily.
SIGNIFICANCE = 0.001
_YEARS = 15  # seasonal patterns drift
_FILTER_LAGS = 2
# On so few years that strict test has little power, and a milder one says whether seasons are likely.
_FEW_YEARS, _LIKELY = 8, 0.01
# The newest values have shifted if each lies so many robust sds out, and all of them together so many.
_SHIFTED_SDS, _SHIFT_TOTAL = 3, 10
_OUTLYING_SDS = 4
HINDSIGHT = 2  # so many periods on either side say whether a value stands alone


@dataclass(frozen=True)
class Calendar:
    """How many periods a year has, and in which of them a series starts, counting from 0."""

    per_year: int = 1
    first_season: int = 0

    def seasons(self, periods: np.ndarray) -> np.ndarray:
        """The season of each period, which is counted from the series' start."""
        return (self.first_season + periods) % self.per_year


def without_outliers(series: np.ndarray, calendar: Calendar, *, hindsight: bool = False) -> np.ndarray:
    """The series with its passing outliers pulled in.

    A value may lie four robust sds from its season's median, or as far from the median of itself and the two before.
    So a lasting shift is kept from its second period on. With `hindsight` the next `HINDSIGHT` values count too,
    where there are any, and tell a shift from two outliers in a row.
    """
    usual = _usual(series, calendar)
    deviations = series - usual
    padded = np.r_[np.zeros(HINDSIGHT), np.nan_to_num(deviations), np.full(HINDSIGHT, np.nan)]
    neighbours = sliding_window_view(padded, 2 * HINDSIGHT + 1)
    lately = np.nanmedian(neighbours, axis=1) if hindsight else np.median(neighbours[:, : HINDSIGHT + 1], axis=1)
    reach = _OUTLYING_SDS * robust_sd(deviations)
    return np.clip(series, usual + np.minimum(lately, 0) - reach, usual + np.maximum(lately, 0) + reach)


class Shift(NamedTuple):
    """A run of a series' newest values, far to one side of their seasons' medians. `size` is their median distance."""

    periods: int
    size: float

    @classmethod
    def at_the_end(cls, series: np.ndarray, calendar: Calendar) -> "Shift | None":
        deviations = series - _usual(series, calendar)
        newest_first, sd = deviations[~np.isnan(deviations)][::-1], robust_sd(deviations)
        if not sd:
            return None
        run = newest_first[: np.argmin(newest_first * np.sign(newest_first[0]) > _SHIFTED_SDS * sd)]
        return cls(len(run), float(np.median(run))) if len(run) > 1 and abs(run.sum()) > _SHIFT_TOTAL * sd else None

    def is_followed(self, series: np.ndarray, calendar: Calendar, forecast: float) -> bool:
        """Whether a forecast of the next period keeps at least half of the shift."""
        usual = _usual(np.r_[series, np.nan], calendar)[-1]
        return bool((forecast - usual) / self.size >= 0.5)


def _usual(series: np.ndarray, calendar: Calendar) -> np.ndarray:
    """The median of each period's season."""
    seasons, is_held = calendar.seasons(np.arange(len(series))), ~np.isnan(series)
    held = [series[is_held & (seasons == season)].tolist() for season in range(calendar.per_year)]
    return np.array([statistics.median(values or [0.0]) for values in held])[seasons]


def seasons_are_likely(series: np.ndarray, calendar: Calendar) -> bool:
    """Whether a short series looks seasonal, by an F test of its values or of its changes, whichever vary less."""
    if not 1 < calendar.per_year < np.count_nonzero(~np.isnan(series)) - 3 <= _FEW_YEARS * calendar.per_year:
        return False
    tests = [_f_test(values, calendar) for values in (series, np.r_[np.nan, np.diff(series)])]
    return min(tests)[1] < _LIKELY


def _f_test(values: np.ndarray, calendar: Calendar) -> tuple[float, float]:
    """The residual variance about a line and the seasons' means, and the p-value of those means."""
    periods = np.flatnonzero(~np.isnan(values))
    seasons = calendar.seasons(periods)
    dummies = seasons[:, None] == np.unique(seasons)
    spare, extra = len(periods) - dummies.shape[1] - 1, dummies.shape[1] - 1
    if spare < 2 or extra < 1:
        return np.inf, 1.0
    centred, squares = values[periods] - values[periods].mean(), []
    for means in (np.ones(len(periods)), dummies):
        rows = np.column_stack([periods, means])
        squares.append(np.sum((centred - rows @ np.linalg.lstsq(rows, centred, rcond=None)[0]) ** 2))
    without, with_seasons = squares
    if without <= 1e-20 * np.sum(centred**2):  # a constant or an exact line
        return 0.0, 1.0
    return with_seasons / spare, float(special.betainc(spare / 2, extra / 2, min(with_seasons / without, 1)))


def seasonality_p_value(series: np.ndarray, calendar: Calendar) -> float:
    """Kruskal and Wallis's test that all seasons are alike, on the newest fifteen years. NaN for too few values.

    The test needs independent values. So it is given what an autoregression leaves of the series, which for a
    trending or persistent one is close to its changes. The autoregression is fitted beside the seasons' means, and
    so cannot take their place.
    """
    start = max(0, len(series) - _YEARS * calendar.per_year - _FILTER_LAGS)
    if calendar.per_year == 1 or len(series) < 2 * calendar.per_year:
        return np.nan
    calendar = Calendar(calendar.per_year, (calendar.first_season + start) % calendar.per_year)
    terms = sliding_window_view(without_outliers(series[start:], calendar), _FILTER_LAGS + 1)
    whole = ~np.isnan(terms).any(axis=1)
    terms, seasons = terms[whole], calendar.seasons(np.flatnonzero(whole) + _FILTER_LAGS)
    if np.bincount(seasons, minlength=calendar.per_year).min() < 2:
        return np.nan
    centred = terms - season_means(terms, seasons)[seasons]
    slopes = np.linalg.lstsq(centred[:, :-1], centred[:, -1], rcond=None)[0]
    return _kruskal_wallis(terms[:, -1] - terms[:, :-1] @ slopes, seasons)


def season_means(rows: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    """The means of rows, (period, column), by season: (season, column). Each season must occur."""
    return np.array([rows[seasons == season].mean(axis=0) for season in range(seasons.max() + 1)])


def _kruskal_wallis(values: np.ndarray, groups: np.ndarray) -> float:
    """The p-value of Kruskal and Wallis's test. scipy.stats takes longer to import than a small study takes to run."""
    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    if len(ties) == 1:
        return 1.0
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[places]
    between_groups = season_means(ranks[:, None], groups)[groups].var()
    return float(special.chdtrc(groups.max(), (len(values) - 1) * between_groups / ranks.var()))
