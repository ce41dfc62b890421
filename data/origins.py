"""What was known at each forecast origin, and what then happened."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.periods import parse_period, spell, spell_runs
from chaincast.errors import ChaincastError

if TYPE_CHECKING:
    from chaincast.data.dataset import Dataset

Release = int | Literal["latest"]

# The default window: ten years of quarters to learn from, and a bound on the time that a study takes.
MIN_TRAINING = 40
MOST_ORIGINS = 100


@dataclass(frozen=True)
class Target:
    """A period to forecast. Until the release that counts is out, `outcome` is NaN and `outcome_vintage` is empty."""

    horizon: int
    period: pd.Period
    outcome: float
    outcome_vintage: str


@dataclass(frozen=True, eq=False)
class Origin:
    """One forecasting problem: `period` is the first not yet observed, and `values` run from `start` up to it."""

    period: pd.Period
    vintage: str
    start: pd.Period
    values: NDArray[np.float64]
    targets: tuple[Target, ...]


@dataclass(frozen=True)
class Schedule:
    """The origins of a study, those left out as (period, reason), and what the user should know about them."""

    origins: tuple[Origin, ...]
    skipped: tuple[tuple[str, str], ...]
    notices: tuple[str, ...]


def schedule(
    dataset: Dataset,
    *,
    first: str | None = None,
    last: str | None = None,
    horizons: tuple[int, ...] = (1,),
    release: Release = 2,
    lags: int = 1,
) -> Schedule:
    """The origins from `first` to `last`, each with its training sample and outcomes. An open end takes its default."""
    history = _History(dataset, horizons, release, lags)
    rows, notices = _window(history, history.row(first, "--first-origin"), history.row(last, "--last-origin"))
    by_default = first is None and last is None and dataset.window is None
    obstacles = {row: history.obstacle(row, needs_outcome=by_default) for row in rows}
    origins = tuple(history.origin(row, history.vintage_at[row]) for row in rows if not obstacles[row])
    skipped = tuple((spell(history.period(row)), reason) for row, reason in obstacles.items() if reason)
    if not origins:
        raise ChaincastError(f"{dataset.name} has no usable origin in that window. {skipped[0][0]}: {skipped[0][1]}.")
    if not dataset.real_time:
        notices.append("Pseudo-real-time: the data have one vintage, which is cut at each origin.")
    return Schedule(origins, skipped, (*notices, *_unscored(origins, release if dataset.real_time else "latest")))


def newest_origin(dataset: Dataset, *, horizons: tuple[int, ...] = (1,), lags: int = 1) -> Origin:
    """Today's problem: the newest vintage, and the periods that follow its newest value."""
    history = _History(dataset, horizons, "latest", lags)
    vintage = len(dataset.published.labels) - 1
    row = int(dataset.published.newest_rows()[vintage]) + 1
    if obstacle := history.missing_lags(row, vintage):
        raise ChaincastError(f"{dataset.name} cannot be forecast from {spell(history.period(row))}: {obstacle}.")
    return history.origin(row, vintage)


def usable_origins(dataset: Dataset) -> pd.PeriodIndex:
    """Every origin that has enough training values and, under the default settings, an outcome."""
    return dataset.published.periods[_History(dataset, (1,), 2, 1).scorable_rows()]


class _History:
    """A dataset as forecasters met it. An origin is named by its period's row, which may lie just past the data."""

    def __init__(self, dataset: Dataset, horizons: tuple[int, ...], release: Release, lags: int) -> None:
        if not horizons or min(horizons) < 1:
            raise ChaincastError("--horizons must be 1 or more.")
        if release != "latest" and not (isinstance(release, int) and release >= 1):
            raise ChaincastError(f"--release must be 1 or more, or latest, not {release!r}.")
        self.dataset, self.horizons, self.release, self.lags = dataset, horizons, release, lags
        self.data = dataset.transformed
        self.held = np.isfinite(self.data.values)
        self.vintage_at = self._training_vintages()

    def _training_vintages(self) -> dict[int, int]:
        if not self.dataset.real_time:
            return dict.fromkeys(range(int(self.held[:, 0].argmax()) + 1, len(self.held) + 1), 0)
        newest, first_to_end_there = np.unique(self.dataset.published.newest_rows(), return_index=True)
        return dict(zip((newest + 1).tolist(), first_to_end_there.tolist(), strict=True))

    def period(self, row: int) -> pd.Period:
        return self.data.periods[0] + row

    def span(self, first: int, last: int) -> str:
        return f"{spell(self.period(first))} to {spell(self.period(last))}"

    def row(self, typed: str | None, flag: str) -> int | None:
        if typed is None:
            return None
        row = parse_period(typed, self.data.frequency, flag).ordinal - self.period(0).ordinal
        earliest, latest = min(self.vintage_at), max(self.vintage_at)
        if not earliest <= row <= latest:
            raise ChaincastError(
                f"{flag} {typed} is outside the data: the origins of {self.dataset.name} run from "
                f"{self.span(earliest, latest)}."
            )
        return row

    def obstacle(self, row: int, *, needs_outcome: bool = False) -> str:
        """Why no forecast can be made from this origin; empty if one can."""
        if row not in self.vintage_at:
            return f"no vintage ends in {spell(self.period(row - 1))}"
        if needs_outcome and not self.has_outcome(row):
            return "it has no outcome"
        return self.missing_lags(row, self.vintage_at[row])

    def missing_lags(self, row: int, vintage: int) -> str:
        for lag in range(row - 1, row - 1 - self.lags, -1):
            if lag < 0 or not self.held[lag, vintage]:
                return f"the forecast needs the value for {spell(self.period(lag))}, which is missing"
        return ""

    def outcome_vintage(self, row: int) -> int | None:
        holders = np.flatnonzero(self.held[row]).tolist() if row < len(self.held) else []
        release = len(holders) if self.release == "latest" or not self.dataset.real_time else self.release
        return holders[release - 1] if 1 <= release <= len(holders) else None

    def has_outcome(self, row: int) -> bool:
        return self.outcome_vintage(row + min(self.horizons) - 1) is not None

    def scorable_rows(self) -> list[int]:
        return [
            row
            for row, vintage in self.vintage_at.items()
            if self.held[:row, vintage].sum() >= MIN_TRAINING and not self.obstacle(row, needs_outcome=True)
        ]

    def origin(self, row: int, vintage: int) -> Origin:
        start = int(self.held[:, vintage].argmax())
        return Origin(
            period=self.period(row),
            vintage=self.data.labels[vintage],
            start=self.period(start),
            values=self.data.values[start:row, vintage].copy(),
            targets=tuple(self._target(horizon, row + horizon - 1) for horizon in self.horizons),
        )

    def _target(self, horizon: int, row: int) -> Target:
        vintage = self.outcome_vintage(row)
        if vintage is None:
            return Target(horizon, self.period(row), np.nan, "")
        return Target(horizon, self.period(row), float(self.data.values[row, vintage]), self.data.labels[vintage])


def _window(history: _History, first: int | None, last: int | None) -> tuple[range, list[str]]:
    """The rows of a study's origins, and a notice if their number was chosen here."""
    if first is not None and last is not None and first > last:
        raise ChaincastError(f"--first-origin comes after --last-origin: {history.span(first, last)}.")
    if history.dataset.window is not None:
        opens, closes = (end.ordinal - history.period(0).ordinal for end in history.dataset.window)
        rows = range(opens if first is None else first, (closes if last is None else last) + 1)
        if rows:
            return rows, []
    if first is None:
        return _default_window(history, last)
    if last is None:
        last = max((row for row in history.vintage_at if row > first and history.has_outcome(row)), default=first)
    return range(first, last + 1), []


def _default_window(history: _History, last: int | None) -> tuple[range, list[str]]:
    rows = [row for row in history.scorable_rows() if last is None or row <= last][-MOST_ORIGINS:]
    if not rows:
        raise ChaincastError(
            f"{history.dataset.name} is too short for a study: no origin has both an outcome and {MIN_TRAINING} "
            "training values. Set --first-origin to train on fewer."
        )
    last = rows[-1] if last is None else last
    notice = (
        f"Origins {history.span(rows[0], last)}: by default those with an outcome and at least {MIN_TRAINING} training "
        f"values, at most the newest {MOST_ORIGINS}. --first-origin and --last-origin change that."
    )
    return range(rows[0], last + 1), [notice]


def _unscored(origins: tuple[Origin, ...], release: Release) -> list[str]:
    periods = sorted({target.period for origin in origins for target in origin.targets if not target.outcome_vintage})
    if not periods:
        return []
    lacking = "outcome" if release == "latest" else f"release {release}"
    return [f"Forecast but not scored, because the data hold no {lacking}: {spell_runs(pd.PeriodIndex(periods))}."]
