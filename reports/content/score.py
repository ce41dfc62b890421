"""The report on draws from elsewhere."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from chaincast.pipelines.results import StoredResults
from chaincast.reports.charts import approximations as charts
from chaincast.reports.content import provenance
from chaincast.reports.content.approximations import MEANINGS, mean_cells
from chaincast.reports.content.records import Record, grouped, records, where
from chaincast.reports.document import Figure, Page, Panel, Section, Table
from chaincast.reports.wording import APPROXIMATIONS, capitalised, counted, joined, number, rule_name

_MOST_ROWS = 60
_YARDSTICKS = {
    "logs": "the surprise at the outcome: a forecast with 0.1 less held it about 10% more likely",
    "crps": "the average miss of the draws as a whole, in the units of the outcome, where a single guess would score "
    "its absolute error",
    "dss": "a score of the mean and the spread alone",
}


def page(results: StoredResults) -> Page:
    summary, (source,) = records(results.summary), results.run.data
    rules = [rule for rule in results.run.settings["rule"] if where(summary, rule=rule)]
    # Where the recommended approximation was not asked for, the first that was stands in.
    chosen = [max(where(summary, rule=rule), key=lambda row: row.recommended) for rule in rules]
    several_chains = results.summary.sd_across_chains.notna().any()
    return Page(
        title="How well did these draws forecast?",
        subtitle=_understood(source.facts, summary[0].targets, results.chain_means.chain.max()),
        findings=[*_answer(chosen), _details(results.scores, chosen)],
        lead=[_means(summary, rules)],
        warnings=results.run.notices,
        sections=[
            Section("Target by target", [_by_target(results.scores, rules), _targets(results.scores, chosen)]),
            Section("From draws to forecasts", [MEANINGS[name] for name in grouped(summary, "approximation")]),
            Section("Chain by chain", [_spreads(results.chain_means, summary)] if several_chains else [], folded=True),
        ],
        provenance=provenance.tables(results, source),
        command=provenance.command(results),
    )


def _understood(facts: dict[str, str], targets: int, chains: int) -> str:
    """A sentence on how the files were read. An older folder does not say where its outcomes came from."""
    draws = "weighted draws" if "Weights" in facts else "draws"
    counts = f"{counted(targets, 'target')}, each with {facts['Draws']} {draws} from {counted(chains, 'chain')}."
    return f"{counts} Source of the outcomes: {facts['Outcomes']}." if "Outcomes" in facts else counts


def _answer(chosen: list[Record]) -> Iterator[str]:
    """The sentences on the mean scores. The CRPS leads if it was asked for, since the reader knows its units."""
    first, *others = sorted(chosen, key=lambda row: row.rule != "crps")
    yield f"Over {counted(first.targets, 'target')}, {_scored(first)} Lower is better."
    if others:
        yield " ".join(capitalised(_scored(row)) for row in others)


def _scored(row: Record) -> str:
    meaning = _YARDSTICKS.get(row.rule, "the miss of that one quantile, with the unlikely side counting more")
    return f"the mean {rule_name(row.rule)} is {number(row.mean, row.mc_error, 3)}. That is {meaning}."


def _details(scores: pd.DataFrame, chosen: list[Record]) -> str:
    """A paragraph on the approximations that were chosen, and on the first rule's worst target and spread."""
    ways = joined(f"the {APPROXIMATIONS[row.approximation]} for the {rule_name(row.rule)}" for row in chosen)
    preferred = ", as the paper advises for such draws" if all(row.recommended for row in chosen) else ""
    said = f"The draws were made into forecasts by {ways}{preferred}."
    first, rule = chosen[0], rule_name(chosen[0].rule)
    if len(rows := _rows_of(scores, first)) > 1:
        worst = rows.loc[rows.score.idxmax()]
        said += f" The worst {rule} is that of {worst.target}, {number(worst.score, worst.mc_error, 3)}."
    if pd.notna(first.sd_across_chains):
        said += f" From chain to chain the mean {rule} varies with an sd of {number(first.sd_across_chains, digits=2)}."
    return said


def _rows_of(table: pd.DataFrame, mean: Record) -> pd.DataFrame:
    """A table's rows of the approximation and rule of one mean score."""
    return table[(table.approximation == mean.approximation) & (table.rule == mean.rule)]


def _means(summary: list[Record], rules: list[str]) -> Table:
    names, rows = list(grouped(summary, "approximation")), mean_cells(summary, rules)
    recommended = where(summary, recommended=True)
    for row in recommended:
        rows[names.index(row.approximation)][1 + rules.index(row.rule)] += " *"
    error = ", ± the Monte Carlo error" if any(pd.notna(row.mc_error) for row in summary) else ""
    caption = f"All chains pooled{error}." + " * marks the recommended approximation." * bool(recommended)
    caption += " The empirical CDF has no LogS." * ("ecdf" in names and "logs" in rules)
    return Table("Mean scores", caption, ["Approximation", *map(rule_name, rules)], rows, 1, "means")


def _targets(scores: pd.DataFrame, chosen: list[Record]) -> Table:
    rows = []
    for target, group in grouped((row for each in chosen for row in records(_rows_of(scores, each))), "target").items():
        outcome = f"{group[0].outcome:.5g}".replace("-", "−")
        rows.append([target, outcome, *(number(row.score, row.mc_error, 3) for row in group)])
    caption = joined(f"{rule_name(row.rule)} by the {APPROXIMATIONS[row.approximation]}" for row in chosen) + "."
    header = "Target", "Outcome", *(rule_name(row.rule) for row in chosen)
    return Table("Scores by target", caption, header, rows, 1, "targets").cut_to(_MOST_ROWS, "scores.csv")


def _spreads(chain_means: pd.DataFrame, summary: list[Record]) -> Table:
    rows = []
    for row in summary:
        means, sd = _rows_of(chain_means, row)["mean"], row.sd_across_chains
        score = f"{rule_name(row.rule)}, {APPROXIMATIONS[row.approximation]}"
        rows.append([score, number(means.min(), sd), number(means.max(), sd), number(sd, digits=2)])
    caption = (
        "The mean score of each chain on its own. A wide spread means that the chains are too short for this score."
    )
    return Table("Spread across chains", caption, ("Score", "Lowest", "Highest", "sd"), rows, 1, "spreads")


def _by_target(scores: pd.DataFrame, rules: list[str]) -> Figure:
    panels = [
        Panel(
            f"targets-{rule}",
            f"The {rule_name(rule)} of each target under each approximation.",
            partial(charts.scores_by_target, scores[scores.rule == rule]),
        )
        for rule in rules
    ]
    caption = "Lower is better. Where the marks of one target lie apart, its score depends on the approximation."
    return Figure("Score by target", caption, panels)
