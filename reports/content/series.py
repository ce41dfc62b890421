"""One series' part of a study's or a forecast's results."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from chaincast.pipelines.results import Provenance, SeriesDescription, StoredResults
from chaincast.reports import names, wording
from chaincast.reports.content.records import Record, records, where
from chaincast.reports.names import MODELLED, NamedForecaster

# These tables' tests allow for the same `steps` as those of skill.csv, which alone stores them.
_TESTS_WITHOUT_STEPS = "comparison", "confidence_set"
_MOST_HORIZONS = 4


@dataclass(frozen=True, eq=False)
class SeriesResults:
    """One series' tables and names. Of many horizons the first and last are drawn, unless `every_horizon` is set."""

    results: StoredResults
    source: Provenance
    every_horizon: bool = False
    _tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    _records: dict[str, list[Record]] = field(default_factory=dict)

    def rows(self, table: str, **equal: object) -> pd.DataFrame:
        """The series' rows of a table that have the given values in the given columns.

        A table that the folder lacks, as one of an earlier release may, has neither rows nor columns.
        """
        if table not in self.results.tables:
            return pd.DataFrame()
        if table not in self._tables:
            self._tables[table] = self.results.rows(table, self.source.name)
        rows = self._tables[table]
        matches = [rows[column].to_numpy() == value for column, value in equal.items()]
        return rows[np.all(matches, axis=0)] if matches else rows

    def records(self, table: str, **equal: object) -> list[Record]:
        """The series' rows of a table that have the given values, as records. A missing table has none."""
        if table not in self._records:
            rows = self.rows(table)
            if table in _TESTS_WITHOUT_STEPS and len(rows) and "steps" in (skill := self.rows("skill")):
                rows = rows.merge(skill[["horizon", "steps"]].drop_duplicates(), how="left")
            self._records[table] = records(rows)
        return where(self._records[table], **equal)

    def record(self, table: str, **equal: object) -> Record | None:
        """The series' first row of a table that has the given values, if there is one."""
        return next(iter(self.records(table, **equal)), None)

    def shown(self, table: str) -> list[Record]:
        """The records of a table at the `horizons` that the page shows."""
        return [row for row in self.records(table) if row.horizon in self.horizons]

    @cached_property
    def forecasters(self) -> dict[str, NamedForecaster]:
        """The forecasters that gave at least one forecast, by label."""
        known = names.forecasters(self.results)
        return {label: known[label] for label in self.rows("forecasts").model.unique()}

    def name(self, label: str) -> str:
        return self.forecasters[label].name

    def names(self, labels: Iterable[str]) -> str:
        return wording.joined(map(self.name, labels))

    def short(self, label: str) -> str:
        return self.forecasters[label].short

    @cached_property
    def horizons(self) -> list[int]:
        """The horizons that get figures: scored ones, if there are any."""
        forecasts = self.rows("forecasts")
        every = sorted(set(forecasts.horizon[forecasts.outcome.notna()]) or set(forecasts.horizon))
        return every if self.every_horizon or len(every) <= _MOST_HORIZONS else [every[0], every[-1]]

    @cached_property
    def description(self) -> SeriesDescription:
        return self.results.description(self.source)

    @cached_property
    def approximations(self) -> list[Record]:
        return records(self.results.approximations(self.source.name))

    @cached_property
    def without_outliers(self) -> list[Record]:
        return records(self.results.means_without_outliers(self.source.name))

    @property
    def series_name(self) -> str:
        return names.title(self.source, self.description)

    @property
    def address(self) -> str:
        """The address of the series' own page, from the front page of a run on several."""
        return f"series/{self.source.slug}.html"

    @property
    def title(self) -> str:
        """What the tables are about: the series, or the quantity of it that a study was asked to score."""
        return self.series_name if self.description.quantity == MODELLED else self.subject(self.description.quantity)

    def subject(self, quantity: str) -> str:
        return names.subject(self.series_name, self.description, quantity)

    @property
    def units(self) -> str:
        return names.units(self.description, self.description.quantity)

    @property
    def units_of_a_miss(self) -> str:
        return names.units_of_a_miss(self.description, self.description.quantity)

    @cached_property
    def headline(self) -> str:
        """The quantity that people publish: quarterly growth as it is unless seasonal, monthly growth year on year."""
        description = self.description
        if description.headline:  # which older folders lack
            is_modelled = description.headline == {"none": "level", "growth": "growth"}.get(description.transform)
            return MODELLED if is_modelled else description.headline
        if description.transform in (*names.ADDITIVE, "log"):
            return MODELLED if description.transform == "none" else "level"
        is_seasonal = bool(self.records("seasons", seasonal=True))
        is_as_modelled = description.transform == "growth" and description.frequency != "monthly" and not is_seasonal
        return MODELLED if is_as_modelled else "year-on-year"

    @property
    def timing(self) -> str:
        """The word for whether the forecasts saw only the data of their day."""
        return "real-time" if self.description.real_time else "pseudo-real-time"

    @property
    def banner(self) -> str:
        if not self.description.stand_in:
            return ""
        return (
            "These are UK data, standing in for the paper's US data, which were not on this computer and could not be "
            "downloaded. No number on this page is the paper's."
        )

    def chains(self, model: str) -> int:
        return max(self.rows("chain_means", model=model).chain, default=0)

    def ahead(self, horizon: int) -> str:
        return wording.ahead(horizon, self.description.frequency)
