"""--aggregate: daily, weekly, monthly or quarterly values as coarser ones, within each vintage.

A period counts only if it is complete, since the mean or sum of its first weeks would pass for the whole.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.options import Aggregation
from chaincast.data.periods import format_periods
from chaincast.data.vintages import Vintages
from chaincast.errors import ChaincastError

Days = NDArray[np.datetime64]

_LONGEST_HOLIDAY = 6  # working days in a row without a value, as markets in China and Japan have


def of_periods(published: Vintages, rule: Aggregation | None) -> tuple[Vintages, list[str]]:
    """Monthly or quarterly vintages at the frequency that `rule` asks for, if it asks for another; and notices."""
    if rule is None or rule.frequency is published.frequency:
        return published, []
    if rule.frequency.value < published.frequency.value:
        raise ChaincastError(f"it has {published.frequency} values, which --aggregate cannot make {rule.frequency}.")
    groups = pd.DataFrame(published.values).groupby(published.periods.asfreq(rule.frequency.code))
    is_complete = groups.count() == rule.frequency.value // published.frequency.value
    return _complete(groups, is_complete.to_numpy(), published.labels, str(published.frequency), rule)


def of_days(
    days: Days, labels: tuple[str, ...], values: np.ndarray, pace: str, rule: Aggregation
) -> tuple[Vintages, list[str]]:
    """The vintages of ``daily`` or ``weekly`` (day, vintage) values, each in the period of its date; and notices."""
    unit = f"datetime64[{rule.frequency.value}M]"  # which counts periods from 1970, as pandas does
    ordinals = days.astype(unit).astype(np.int64)
    groups = pd.DataFrame(values).groupby(pd.PeriodIndex.from_ordinals(ordinals, freq=rule.frequency.code))
    periods, is_complete = np.unique(ordinals), groups.count().to_numpy() > 0
    for vintage, held in enumerate(np.isfinite(values).T):
        for first, last in _missing_spans(days[held], pace).astype(unit).astype(np.int64) if held.sum() > 1 else ():
            is_complete[(first <= periods) & (periods <= last), vintage] = False
        is_complete[:, vintage] &= held.sum() > 1
    return _complete(groups, is_complete, labels, pace, rule)


def _missing_spans(days: Days, pace: str) -> Days:
    """The first and last day of each span in which values were due but are missing, with those before and after all."""
    if pace == "weekly":
        step = np.timedelta64(int(np.median(np.diff(days).astype(int))), "D")
        before, after = days - step, days + step
        is_gap = 2 * np.diff(days) > 3 * step  # a holiday may move a value by a day or two
    else:
        by_weekday = np.bincount((days.astype(int) + 3) % 7, minlength=7)  # 1 January 1970 was a Thursday
        working = (2 * by_weekday >= by_weekday.max()).tolist()
        before, after = np.busday_offset(days, -1, "forward", working), np.busday_offset(days, 1, "backward", working)
        has_holidays = not all(working)
        is_gap = np.busday_count(after[:-1], days[1:], working) > (_LONGEST_HOLIDAY if has_holidays else 0)
        before[0] = np.busday_offset(before[0], -has_holidays, weekmask=working)  # a series may start on 2 January
    firsts, lasts = np.r_[before[:1], after[:-1][is_gap], after[-1:]], np.r_[before[:1], before[1:][is_gap], after[-1:]]
    return np.sort(np.column_stack([firsts, lasts]))


def _complete(
    groups: "pd.api.typing.DataFrameGroupBy",
    is_complete: np.ndarray,
    labels: tuple[str, ...],
    pace: str,
    rule: Aggregation,
) -> tuple[Vintages, list[str]]:
    if not is_complete.any():
        raise ChaincastError(f"its {pace} values fill no whole period, so --aggregate has nothing to keep.")
    combined = groups.agg(rule.how).where(is_complete)
    periods = pd.period_range(combined.index[0], combined.index[-1])
    notices = [f"Each {rule.frequency} value is the {rule.how} of the {pace} values that are dated in its period."]
    if len(partial := combined.index[(groups.count().iloc[:, -1] > 0) & ~is_complete[:, -1]]):
        notices.append(f"Left out, since not all of its {pace} values are there: {format_periods(partial)}.")
    if (pace, rule.how) == ("weekly", "sum"):
        notices.append("Some periods hold one week more than others, and their sums are that much larger.")
    return Vintages(periods, labels, combined.reindex(periods).to_numpy()).trimmed(), notices
