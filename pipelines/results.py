"""A finished run, as reports read it."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from chaincast.errors import ChaincastError
from chaincast.pipelines import derived
from chaincast.pipelines.derived import chance_band
from chaincast.pipelines.description import SeriesDescription
from chaincast.pipelines.storage.manifest import Manifest, Provenance, name_part
from chaincast.pipelines.storage.tables import read_csv
from chaincast.pipelines.study.evaluate.significance import has_power

__all__ = [
    "Provenance",
    "Results",
    "SeriesDescription",
    "Source",
    "StoredResults",
    "chance_band",
    "has_power",
    "name_part",
]


@dataclass(frozen=True, repr=False)
class StoredResults:
    """A results folder. Each CSV file is an attribute, read when first used: `results.summary`, `results.scores`."""

    folder: Path
    run: Manifest
    _read: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, compare=False)
    _places: dict[str, dict[str, np.ndarray]] = field(default_factory=dict, init=False, compare=False)

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> Self:
        """Open the folder of a finished run, of this release or an earlier one.

        Raises:
            ChaincastError: If it is no results folder, or its run did not finish.
        """
        run = Manifest.read(Path(folder))
        if run is None:
            cause = "it has no run.json" if Path(folder).is_dir() else "there is no such folder"
            raise ChaincastError(f"{folder} is not a results folder: {cause}.")
        if not run.complete:
            raise ChaincastError(
                f"the run in {folder} did not finish. The same `chaincast {run.command}` continues it."
            )
        return cls(Path(folder), run)

    @cached_property
    def tables(self) -> list[str]:
        """The names of the tables."""
        return [name.removesuffix(".csv") for name in self.run.files if name.endswith(".csv")]

    @property
    def report(self) -> Path:
        """The path of `report.html`."""
        return self.folder / "report.html"

    @property
    def failures(self) -> pd.DataFrame:
        """The series and origins that could not be fitted, with their causes."""
        return self.notes[self.notes.kind == "failed"] if "notes" in self.tables else pd.DataFrame()

    def rows(self, table: str, series: str) -> pd.DataFrame:
        """One series' rows of a table, found without going through those of the others."""
        whole = getattr(self, table)
        if table not in self._places:
            self._places[table] = whole.groupby("series", sort=False).indices
        return whole.take(self._places[table].get(series, []))

    def description(self, source: Provenance) -> SeriesDescription:
        """The frequency, transform and units of one of the series in `run.data`."""
        if "series" not in self.tables:
            return SeriesDescription.from_facts(source)
        (row,) = self.rows("series", source.name).to_dict("records")
        return SeriesDescription(**{"papers_data": row["stand_in"] or source.facts.get("Source") == "us-gdp"} | row)

    @cached_property
    def families(self) -> dict[str, str]:
        """Each forecaster's name in `--model`, or rival or pool, by its label. Older folders have only the flags."""
        stored = self.forecasters if "forecasters" in self.tables else pd.DataFrame(columns=["model", "kind"])
        if "family" in stored:
            return dict(zip(stored.model, stored.family, strict=True))
        typed = [text.partition("[")[0].strip() for text in self.run.settings["model"]]
        models = dict(zip(self.run.descriptions, [name for name in typed if name != "pool"], strict=False))
        return models | {row.model: row.kind for row in stored.itertuples() if row.kind in ("rival", "pool")}

    def approximations(self, series: str) -> pd.DataFrame:
        """One series' rows of `summary.csv`, and whether each is `level_with_best` within Monte Carlo error."""
        summary, chains = self.rows("summary", series), self.rows("chain_means", series).groupby("model").chain.max()
        return summary.assign(level_with_best=derived.level_with_best(summary, summary.model.map(chains)))

    def means_without_outliers(self, series: str) -> pd.DataFrame:
        """One series' rows of `without_outliers.csv`. For a folder that lacks it, they come from `scores.csv`."""
        if "without_outliers" in self.tables:
            return self.rows("without_outliers", series)
        if not (self.folder / "scores.csv").is_file():
            return pd.DataFrame(columns=derived.WITHOUT_OUTLIERS)
        scores = self.rows("scores", series)
        whole = scores.draws == scores.groupby("model").draws.transform("max")
        scores = scores[whole & (scores.approximation == "mixture")]
        models = scores.groupby(["origin", "horizon"]).model.transform("nunique")
        return derived.without_outliers(scores[models == scores.model.nunique()], self.rows("notes", series))

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name in ("run", "tables") or name not in self.tables:
            raise AttributeError(name)
        if name not in self._read:
            self._read[name] = read_csv(self.folder / f"{name}.csv")
        return self._read[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        return f"<Results of {self.run.command} in {self.folder}: {', '.join(self.tables)}>"


# Their names in release 0.1.0.
Results = StoredResults
Source = Provenance
