"""The report on draws from elsewhere."""

from functools import partial
from typing import Any

import pandas as pd

from chaincast.pipelines.results import StoredResults
from chaincast.reports.charts import approximations as charts
from chaincast.reports.content import provenance
from chaincast.reports.content.approximations import MEANINGS, mean_cells
from chaincast.reports.content.records import records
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
    summary, (source,) = results.summary, results.run.data
    rules = [rule for rule in results.run.settings["rule"] if rule in set(summary.rule)]
    # Where the recommended approximation was not asked for, the first that was stands in.
    chosen = summary.sort_values("recommended", ascending=False, kind="stable").drop_duplicates("rule")
    chosen = chosen.set_index("rule", drop=False).loc[rules].reset_index(drop=True)
    several_chains = summary.sd_across_chains.notna().any()
    return Page(
        title="How well did these draws forecast?",
        subtitle=_understood(source.facts, summary.targets.iloc[0], results.chain_means.chain.max()),
        findings=[*_answer(chosen, summary.targets.iloc[0]), *_details(results.scores, chosen, several_chains)],
        lead=[_means(summary, rules)],
        warnings=results.run.notices,
        sections=[
            Section("Target by target", [_by_target(results.scores, rules), _targets(results.scores, chosen)]),
            Section("From draws to forecasts", [MEANINGS[name] for name in summary.approximation.unique()]),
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


def _answer(chosen: pd.DataFrame, targets: int) -> list[str]:
    """The sentences on the mean scores. The CRPS leads if it was asked for, since the reader knows its units."""
    first, *others = sorted(chosen.itertuples(), key=lambda row: row.rule != "crps")
    opening = f"Over {counted(targets, 'target')}, {_scored(first)} Lower is better."
    return list(filter(None, [opening, " ".join(capitalised(_scored(row)) for row in others)]))


def _scored(row: Any) -> str:
    meaning = _YARDSTICKS.get(row.rule, "the miss of that one quantile, with the unlikely side counting more")
    return f"the mean {rule_name(row.rule)} is {number(row.mean, row.mc_error, 3)}. That is {meaning}."


def _details(scores: pd.DataFrame, chosen: pd.DataFrame, several_chains: bool) -> list[str]:
    ways = joined(
        f"the {APPROXIMATIONS[row.approximation]} for the {rule_name(row.rule)}" for row in chosen.itertuples()
    )
    preferred = ", as the paper advises for such draws" if chosen.recommended.all() else ""
    sentences = [f"The draws were made into forecasts by {ways}{preferred}."]
    first = chosen.iloc[0]
    rows = scores[(scores.approximation == first.approximation) & (scores.rule == first.rule)]
    if len(rows) > 1:
        worst = rows.loc[rows.score.idxmax()]
        value = number(worst.score, worst.mc_error, 3)
        sentences.append(f"The worst {rule_name(first.rule)} is that of {worst.target}, {value}.")
    if several_chains and pd.notna(first.sd_across_chains):
        spread = number(first.sd_across_chains, digits=2)
        sentences.append(f"From chain to chain the mean {rule_name(first.rule)} varies with an sd of {spread}.")
    return [" ".join(sentences)]


def _means(summary: pd.DataFrame, rules: list[str]) -> Table:
    names, rows = list(summary.approximation.unique()), mean_cells(records(summary), rules)
    for row in summary[summary.recommended].itertuples():
        rows[names.index(row.approximation)][1 + rules.index(row.rule)] += " *"
    error = ", ± the Monte Carlo error" if summary.mc_error.notna().any() else ""
    caption = f"All chains pooled{error}." + " * marks the recommended approximation." * bool(summary.recommended.any())
    caption += " The empirical CDF has no LogS." * ("ecdf" in names and "logs" in rules)
    return Table("Mean scores", caption, ["Approximation", *map(rule_name, rules)], rows, 1, "means")


def _targets(scores: pd.DataFrame, chosen: pd.DataFrame) -> Table:
    shown = chosen[["approximation", "rule"]].merge(scores)
    rows = [
        [
            target,
            f"{group.outcome.iloc[0]:.5g}".replace("-", "−"),
            *(number(row.score, row.mc_error, 3) for row in group.itertuples()),
        ]
        for target, group in shown.groupby("target", sort=False)
    ]
    cut = f" The first {_MOST_ROWS} are shown; scores.csv has them all." if len(rows) > _MOST_ROWS else ""
    caption = (
        f"{joined(f'{rule_name(r.rule)} by the {APPROXIMATIONS[r.approximation]}' for r in chosen.itertuples())}.{cut}"
    )
    header = "Target", "Outcome", *map(rule_name, chosen.rule)
    return Table("Scores by target", caption, header, rows[:_MOST_ROWS], 1, "targets")


def _spreads(chain_means: pd.DataFrame, summary: pd.DataFrame) -> Table:
    rows = [
        [
            f"{rule_name(pair.rule)}, {APPROXIMATIONS[pair.approximation]}",
            *(number(end, pair.sd_across_chains) for end in (means.min(), means.max())),
            number(pair.sd_across_chains, digits=2),
        ]
        for pair in summary.itertuples()
        for means in [
            chain_means["mean"][(chain_means.approximation == pair.approximation) & (chain_means.rule == pair.rule)]
        ]
    ]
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
