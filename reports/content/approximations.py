"""What a study and a scoring both say about the approximations."""

import math
from collections.abc import Sequence

from chaincast.reports.content.records import Record, grouped, sorted_by
from chaincast.reports.wording import APPROXIMATIONS, capitalised, joined, number, rule_name, with_error

MEANINGS = {
    "mixture": "The mixture takes the bell curve that each draw implies, and averages those curves.",
    "ecdf": "The empirical CDF simulates one outcome from each draw and takes them as they are. It has no LogS.",
    "kernel": "The kernel density smooths those simulated outcomes into a curve.",
    "gaussian": "The Gaussian approximation is the one bell curve that has their mean and spread.",
}


def verdict(summary: Sequence[Record]) -> str:
    """A sentence on one rule's rows: the best approximation, those level with it, and how far back the rest are."""
    rule, ordered = rule_name(summary[0].rule), sorted_by(summary, "mean")
    best = ordered[0]
    if math.isnan(best.mc_error):
        scores = joined(f"{number(row.mean, digits=3)} by the {APPROXIMATIONS[row.approximation]}" for row in ordered)
        return f"The mean {rule} is {scores}."
    tied = [row for row in ordered if row.level_with_best] or [best]
    names = joined(f"the {APPROXIMATIONS[row.approximation]}" for row in tied)
    lead = f"Under the {rule}, {names} " + ("scores best" if len(tied) == 1 else "are level within Monte Carlo error")
    behind = [
        f"the {APPROXIMATIONS[row.approximation]} by {number(row.mean - best.mean, row.mc_error, digits=2)}"
        for row in ordered
        if row not in tied
    ]
    return f"{lead}, ahead of {joined(behind)}." if behind else f"{lead}."


def mean_cells(summary: Sequence[Record], rules: Sequence[str]) -> list[list[str]]:
    """A row for each approximation: its name, and under each rule the mean with its Monte Carlo error."""
    cells = {(row.approximation, row.rule): with_error(row.mean, row.mc_error) for row in summary}
    return [
        [capitalised(APPROXIMATIONS[name]), *(cells.get((name, rule), "none") for rule in rules)]
        for name in grouped(summary, "approximation")
    ]
