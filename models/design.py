"""The regression that all models share: named columns, with a row for each past period and for each coming one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from chaincast.models.seasons import HINDSIGHT, Calendar, without_outliers
from chaincast.models.spread import rounding_sd

# The prior sds of the slopes on the values one and two years back.
_SEASONAL_LAG_SDS = 0.3, 0.15
# Under a shrinking prior, lag k has this sd over k − 1, as in the Minnesota prior.
_SECOND_LAG_SD = 0.2
# A seasonal lag costs its length in rows, and is left out unless so many years of them remain.
_YEARS_TO_SPARE = 4


@dataclass(frozen=True)
class Terms:
    """What a series is regressed on.

    `seasons` has one season a year unless there are seasonal terms. A predictor has a value for each period of the
    series, and at least one more, the last of which serves the step that is forecast. `robust` shrinks later lags, and
    keeps outliers out of all.
    """

    lags: int
    seasons: Calendar = field(default_factory=Calendar)
    predictors: Mapping[str, np.ndarray] = field(default_factory=dict)
    robust: bool = False


@dataclass(frozen=True)
class Column:
    """One regressor. `number` is that of a lag or a season, and `shrinkage` the prior sd of a slope that is shrunk.

    Under a joint model a lag may be that of an `other` series, and its number may then be 0.
    """

    name: str
    kind: Literal["intercept", "lag", "season", "predictor"]
    number: int = 0
    shrinkage: float | None = None
    other: str | None = None


@dataclass(frozen=True, eq=False)
class Design:
    """The regression that gives one `step` of a forecast. Only its predictors depend on the step."""

    series: np.ndarray
    terms: Terms
    step: int = 1

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The intercept comes first, and is the first season's."""
        seasons = range(1, self.terms.seasons.per_year)
        return (
            Column("intercept", "intercept"),
            *(Column(f"ar{lag}", "lag", lag, shrinkage) for lag, shrinkage in sorted(self._lags().items())),
            *(Column(f"season{season + 1}", "season", season) for season in seasons),
            *(Column(predictor_column(name), "predictor") for name in self.terms.predictors),
        )

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def places(self, *kinds: str) -> list[int]:
        """The positions of the columns of these kinds."""
        return [place for place, column in enumerate(self.columns) if column.kind in kinds]

    @cached_property
    def periods(self) -> np.ndarray:
        """The periods that have a row, counted from 0: all after the longest lag and a predictor's start."""
        lags = [column.number for column in self.columns if column.kind == "lag"]
        starts = [int(np.isfinite(values).argmax()) for values in self._predictors.values()]
        return np.arange(max([0, *lags, *starts]), len(self.series))

    @cached_property
    def rows(self) -> np.ndarray:
        """The regressors, (period, column), with NaN where a value is missing."""
        return np.column_stack([self._values(column, self.periods) for column in self.columns])

    @property
    def response(self) -> np.ndarray:
        return self.series[self.periods]

    @property
    def seasons(self) -> np.ndarray:
        return self.terms.seasons.seasons(self.periods)

    @cached_property
    def observed(self) -> np.ndarray:
        """Whether each row is whole. The others drop out of the likelihood."""
        return ~np.isnan(self.response) & ~np.isnan(self.rows).any(axis=1)

    @cached_property
    def rounding_sd(self) -> float:
        """The sd that the rounding of the series' values implies."""
        return rounding_sd(self.series)

    def coming_row(self, step: int) -> np.ndarray:
        """What is known of the row `step` periods past the series' end. A lag that is still to come is 0."""
        period = np.array([len(self.series) + step - 1])
        return np.concatenate([self._values(column, period) for column in self.columns])

    def lagged(self, lag: int, periods: np.ndarray) -> np.ndarray:
        """The series so many periods before these. A value that is still to come is 0."""
        values = self.series if lag == 0 else self._distant if lag > HINDSIGHT else self._recent
        return np.append(values, 0.0)[np.minimum(periods - lag, len(self.series))]

    def _values(self, column: Column, periods: np.ndarray) -> np.ndarray:
        match column.kind:
            case "intercept":
                return np.ones(len(periods))
            case "season":
                return (self.terms.seasons.seasons(periods) == column.number).astype(float)
            case "lag":
                return self.lagged(column.number, periods)
            case "predictor":
                return self._predictors[column.name][periods]

    @cached_property
    def _distant(self) -> np.ndarray:
        """The values as later lags see them, which may be judged by their successors without a look at the response."""
        return without_outliers(self.series, self.terms.seasons, hindsight=True) if self.terms.robust else self.series

    @cached_property
    def _recent(self) -> np.ndarray:
        return without_outliers(self.series, self.terms.seasons) if self.terms.robust else self.series

    @cached_property
    def _predictors(self) -> dict[str, np.ndarray]:
        """Each predictor's column: standardised on the training sample, with its last value at this step."""
        columns = {}
        for name, values in self.terms.predictors.items():
            past = values[:-1][np.isfinite(values[:-1])]
            standardised = (values - past.mean()) / (past.std() or 1.0) if past.size else values
            staleness = len(self.series) + self.step - len(values)
            columns[predictor_column(name)] = np.r_[np.full(staleness, np.nan), standardised]
        return columns

    def _lags(self) -> dict[int, float | None]:
        """Each lag with its shrinkage. One that is both recent and seasonal takes the wider prior."""
        lags: dict[int, float | None] = dict.fromkeys(range(1, self.terms.lags + 1))
        if self.terms.robust:
            lags |= {lag: _SECOND_LAG_SD / (lag - 1) for lag in lags if lag > 1}
        per_year = self.terms.seasons.per_year
        for years, sd in enumerate(_SEASONAL_LAG_SDS if per_year > 1 else (), 1):
            lag = years * per_year
            if lags.get(lag, 0.0) is not None and self._can_spare(lag):
                lags[lag] = max(sd, lags.get(lag) or 0.0)
        return lags

    def _can_spare(self, lag: int) -> bool:
        """Whether the forecasts have the values that this seasonal lag needs, and enough rows would stay whole."""
        held, per_year = ~np.isnan(self.series), self.terms.seasons.per_year
        whole = held.copy()
        for back in {*range(1, self.terms.lags + 1), per_year, lag}:
            whole &= np.r_[np.zeros(back, bool), held][: len(held)]
        return bool(held[-lag:].all() and whole.sum() >= _YEARS_TO_SPARE * per_year)


def predictor_column(name: str) -> str:
    """The name of a predictor's column, marked so that a user's name cannot be taken for `ar1` or the like."""
    return f"x_{name}"
