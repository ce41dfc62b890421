"""The origins to forecast from: those of a study's window, or today's."""

from dataclasses import dataclass, replace

import pandas as pd

from chaincast.data.dataset import Dataset
from chaincast.data.history import History, Release
from chaincast.data.information import Origin
from chaincast.data.periods import format_period, format_periods, parse_period
from chaincast.data.quantities import VALUE, Levels
from chaincast.data.timing import Timing
from chaincast.data.window import MIN_TRAINING, MOST_ORIGINS
from chaincast.errors import ChaincastError


@dataclass(frozen=True)
class Schedule:
    """The origins of a run, those left out as (period, reason), and what the user should know about them."""

    history: History
    origins: tuple[Origin, ...]
    skipped: tuple[tuple[str, str], ...] = ()
    notices: tuple[str, ...] = ()


def schedule(
    dataset: Dataset,
    *,
    first: str | None = None,
    last: str | None = None,
    horizons: tuple[int, ...] = (1,),
    release: Release = 2,
    lags: int = 1,
    quantity: str = VALUE,
    timing: Timing | None = None,
) -> Schedule:
    """The origins from `first` to `last`, each with its training sample and outcomes. An open end takes its default."""
    history = _history(dataset, horizons, release, quantity, timing)
    ends = _row(dataset, history, first, "--first-origin"), _row(dataset, history, last, "--last-origin")
    rows, notices = _window(dataset, history, min(horizons), lags, *ends)
    obstacles = {row: history.obstacle(row, lags) for row in rows}
    by_default = first is None and last is None and dataset.window is None
    for row in rows:
        if by_default and row in history.vintage_at and not history.has_outcome(row + min(horizons) - 1):
            is_excluded = history.period(row) in dataset.excluded
            obstacles[row] = "its outcome is excluded" if is_excluded else "it has no outcome"
    origins = tuple(history.origin(row, horizons) for row in rows if not obstacles[row])
    skipped = tuple((format_period(history.period(row)), reason) for row, reason in obstacles.items() if reason)
    if not origins:
        raise ChaincastError(f"{dataset.name} has no usable origin in that window. {skipped[0][0]}: {skipped[0][1]}.")
    if not dataset.real_time:
        notices.append("Pseudo-real-time: the data have one vintage, which is cut at each origin.")
    return Schedule(history, origins, skipped, (*notices, *_unscored(dataset, origins, release)))


def today(dataset: Dataset, *, horizons: tuple[int, ...] = (1,), timing: Timing | None = None) -> Schedule:
    """The one origin of a forecast: the period that follows the newest vintage's last."""
    history = _history(dataset, horizons, 2, VALUE, replace(timing or Timing(), newest=True))
    row = int(dataset.published.newest_rows()[-1]) + 1
    if obstacle := history.obstacle(row, lags=0):
        raise ChaincastError(f"{dataset.name} cannot be forecast from {history.period(row)}: {obstacle}.")
    return Schedule(history, (history.origin(row, horizons),))


def newest_origin(dataset: Dataset, *, horizons: tuple[int, ...] = (1,), lags: int = 1) -> Origin:
    """The origin of today's forecast. It does not depend on the `lags`, since one that is missing is drawn."""
    return today(dataset, horizons=horizons).origins[0]


def _history(
    dataset: Dataset, horizons: tuple[int, ...], release: Release, quantity: str, timing: Timing | None
) -> History:
    if not horizons or min(horizons) < 1:
        raise ChaincastError("--horizons must be 1 or more.")
    if release != "latest" and not (isinstance(release, int) and release >= 1):
        raise ChaincastError(f"--release must be 1 or more, or latest, not {release!r}.")
    newest = dataset.published.series()
    Levels(newest.to_numpy(), newest.index[-1], dataset.transform).require(quantity, dataset.name)
    return dataset.history(release, quantity, timing)


def _row(dataset: Dataset, history: History, typed: str | None, flag: str) -> int | None:
    if typed is None:
        return None
    row = history.row(parse_period(typed, dataset.published.frequency, flag))
    earliest, latest = min(history.vintage_at), max(history.vintage_at)
    if not earliest <= row <= latest:
        raise ChaincastError(
            f"{flag} {typed} is outside the data: the origins of {dataset.name} run from "
            f"{history.span(earliest, latest)}."
        )
    return row


def _window(
    dataset: Dataset, history: History, horizon: int, lags: int, first: int | None, last: int | None
) -> tuple[range, list[str]]:
    """The rows of a study's origins, and a notice if their number was chosen here."""
    if first is not None and last is not None and first > last:
        raise ChaincastError(f"--first-origin comes after --last-origin: {history.span(first, last)}.")
    if dataset.window is not None:
        opens, closes = map(history.row, dataset.window)
        rows = range(opens if first is None else first, (closes if last is None else last) + 1)
        if rows:
            return rows, []
    if first is None:
        return _default_window(dataset, history, history.scorable_rows(horizon, lags), last)
    if last is None:
        scored = [row for row in history.vintage_at if history.has_outcome(row + horizon - 1)]
        last = max([first, *scored])
    return range(first, last + 1), []


def _default_window(
    dataset: Dataset, history: History, scorable: list[int], last: int | None
) -> tuple[range, list[str]]:
    rows = [row for row in scorable if last is None or row <= last][-MOST_ORIGINS:]
    if not rows:
        raise ChaincastError(
            f"{dataset.name} is too short for a study: no origin has both an outcome and {MIN_TRAINING} "
            "training values. Set --first-origin to train on fewer."
        )
    last = rows[-1] if last is None else last
    notice = (
        f"Origins {history.span(rows[0], last)}: by default those with an outcome and at least {MIN_TRAINING} training "
        f"values, at most the newest {MOST_ORIGINS}. --first-origin and --last-origin change that."
    )
    return range(rows[0], last + 1), [notice]


def _unscored(dataset: Dataset, origins: tuple[Origin, ...], release: Release) -> list[str]:
    without = {target.period for origin in origins for target in origin.targets if not target.outcome_vintage}
    periods = sorted(without.difference(dataset.excluded))
    if not periods:
        return []
    lacking = "outcome" if release == "latest" or not dataset.real_time else f"release {release}"
    return [f"Forecast but not scored, because the data hold no {lacking}: {format_periods(pd.PeriodIndex(periods))}."]
