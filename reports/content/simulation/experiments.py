"""A simulation's summary, split by design and parameters."""

from dataclasses import dataclass

import pandas as pd

from chaincast.reports.content.records import Record, records, sorted_by, where

RULES = "crps", "logs"
BENCHMARK = 20_000  # the kernel estimate that the paper's Figure 2 measures the mixture against
STRATEGIES = {(5_000, 1): "5,000", (5_000, 10): "5,000 thinned", (50_000, 1): "50,000"}  # by (draws, thinning)


@dataclass(frozen=True, eq=False)
class Experiment:
    design: str
    alpha: float
    n: float
    rows: pd.DataFrame

    @property
    def parameters(self) -> str:
        return f"α = {self.alpha:g}, n = {self.n:g}"

    @property
    def title(self) -> str:
        return f"the {self.design} design" + ("" if pd.isna(self.alpha) else f" ({self.parameters})")

    @property
    def name(self) -> str:
        return self.design + ("" if pd.isna(self.alpha) else f"-alpha{self.alpha:g}-n{self.n:g}")

    def pair(self, approximation: str, rule: str) -> pd.DataFrame:
        return self.rows[(self.rows.approximation == approximation) & (self.rows.rule == rule)]

    def closest_first(self, rule: str) -> list[Record]:
        """The approximations on the most draws, in the order of their median divergence."""
        return sorted_by(where(records(self.rows), rule=rule, draws=self.rows.draws.max()), "median")


def experiments(summary: pd.DataFrame, *designs: str) -> list[Experiment]:
    """The experiments of these designs. The one with the paper's main parameters comes first."""
    groups = summary[summary.design.isin(designs)].groupby(["design", "alpha", "n"], sort=False, dropna=False)
    found = [Experiment(design, alpha, n, rows) for (design, alpha, n), rows in groups]
    return sorted(found, key=lambda each: (each.design, each.alpha, each.n) != ("fox-west", 0.5, 12))


def median(row: Record) -> str:
    """A median divergence to two digits, since that of 1,000 replicates has an error of several per cent."""
    return f"{row.median:.1e}".replace("e-0", "e-").replace("-", "−")
