"""A simulation's tables."""

import pandas as pd

from chaincast.reports.content.simulation.experiments import STRATEGIES, Experiment, median
from chaincast.reports.document import Table
from chaincast.reports.wording import APPROXIMATIONS, capitalised, number, rule_name

_TABLE_SIZES = 50, 150, 1_000, 5_000, 20_000, 50_000


def medians(experiment: Experiment, rule: str) -> Table:
    rows = experiment.rows[(experiment.rows.rule == rule) & experiment.rows.draws.isin(_TABLE_SIZES)]
    cells = [[f"{draws:,}", *map(median, group.itertuples())] for draws, group in rows.groupby("draws")]
    header = ["Draws", *(capitalised(APPROXIMATIONS[name]) for name in rows.approximation.unique())]
    title = f"Median {rule_name(rule)} divergence: {experiment.title}"
    caption = "summary.csv has every size, and the 10th and 90th percentiles."
    return Table(title, caption, header, cells, 0, f"{experiment.name}-{rule}")


def thinned(thinning: list[Experiment]) -> Table:
    rows = [
        [experiment.parameters, f"{rule_name(rule)}, {APPROXIMATIONS[name]}", *map(median, group.itertuples())]
        for experiment in thinning
        for (name, rule), group in experiment.rows.groupby(["approximation", "rule"], sort=False)
    ]
    header = "Chain", "Score", *STRATEGIES.values()
    return Table("Median divergence with and without thinning", "", header, rows, 2, "thinning")


def errors(summary: pd.DataFrame) -> Table:
    rows = [[f"{row.draws:,}", median(row), number(row.p90, digits=2)] for row in summary.itertuples()]
    caption = "The absolute difference from the exact formula, over the chains."
    return Table("Error of the numerical CRPS", caption, ("Draws", "Median", "90th percentile"), rows, 0, "crps-errors")
