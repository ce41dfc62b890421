"""Put a simulation's page together."""

from chaincast.pipelines.results import Results
from chaincast.reports import provenance
from chaincast.reports.document import Page
from chaincast.reports.simulation import figures, findings, tables
from chaincast.reports.simulation.scenarios import RULES, scenarios
from chaincast.reports.wording import counted, joined

_FEW_REPLICATES = 200


def page(results: Results) -> Page:
    summary, warnings = results.summary, list(results.run.notices)
    growing, thinning = scenarios(summary, "fox-west", "normal"), scenarios(summary, "thinning")
    sentences = [*map(findings.draws_needed, growing), *map(findings.ordering, growing[:1])]
    in_full = [each for each in growing if each is growing[0] or each.design == "normal"]
    drawn = [figure for each in growing for figure in figures.growth(each, each in in_full)]
    listed = [tables.medians(each, rule) for each in growing for rule in RULES]
    if thinning:
        sentences.append(findings.thinning(thinning))
        drawn.extend(figures.thinning(thinning))
        listed.append(tables.thinned(thinning))
    if "crps_check" in results.tables:
        sentences.append(findings.crps(results))
        drawn.append(figures.crps_check(results))
        listed.append(tables.errors(summary[summary.design == "crps"]))
    if summary.replicates[summary.design != "crps"].min() < _FEW_REPLICATES:
        warnings.append("With so few replicates the medians are rough; the paper uses 1,000.")
    sizes = summary.drop_duplicates("design").itertuples()
    return Page(
        title="How close does each approximation come to the truth?",
        subtitle=(
            joined(f"{counted(row.replicates, 'replicate')} of {row.design}" for row in sizes)
            + ". A divergence is how much worse an approximation scores than the true distribution, on average."
        ),
        findings=sentences,
        warnings=warnings,
        figures=drawn,
        tables=listed,
        diagnostics=[],
        provenance=provenance.tables(results, *results.run.data),
        command=provenance.command(results),
    )
