"""One series' part of a study's or a forecast's results."""

from dataclasses import dataclass

import pandas as pd

from chaincast.pipelines.results import Results, Source
from chaincast.reports import wording


@dataclass(frozen=True)
class SeriesResults:
    results: Results
    source: Source

    def rows(self, table: str, **equal: object) -> pd.DataFrame:
        """This series' rows of a table, with the given values in the given columns."""
        rows = getattr(self.results, table)
        for column, value in {"series": self.source.name, **equal}.items():
            rows = rows[rows[column] == value]
        return rows

    @property
    def models(self) -> list[str]:
        """Those that gave at least one forecast."""
        return list(self.rows("forecasts").model.unique())

    @property
    def horizons(self) -> list[int]:
        return self.results.run.settings["horizons"]

    @property
    def units(self) -> str:
        return self.source.facts["Units"]

    @property
    def timing(self) -> str:
        """Real-time, or pseudo-real-time."""
        return self.source.facts["Data"]

    def ahead(self, horizon: int) -> str:
        return wording.ahead(horizon, self.source.facts["Frequency"])

    def heading(self, model: str | None, horizon: int) -> str:
        """What a figure or table is about, naming the model only among several."""
        return f"{model}, {self.ahead(horizon)}" if model and len(self.models) > 1 else self.ahead(horizon)
