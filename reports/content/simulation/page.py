"""Put a simulation's page together."""

from chaincast.pipelines.results import StoredResults
from chaincast.reports.content import provenance
from chaincast.reports.content.approximations import MEANINGS
from chaincast.reports.content.simulation import figures, findings, tables
from chaincast.reports.content.simulation.experiments import RULES, experiments
from chaincast.reports.document import Block, Page, Section
from chaincast.reports.wording import capitalised, counted, joined

_FEW_REPLICATES = 200


def page(results: StoredResults) -> Page:
    summary, warnings = results.summary, list(results.run.notices)
    growing, thinning = experiments(summary, "fox-west", "normal"), experiments(summary, "thinning")
    sentences = [findings.closest(growing[0]), findings.WAYS, *map(findings.draws_needed, growing)] if growing else []
    lead: list[Block] = []
    sections = []
    for each in growing:
        first, *others = figures.growth(each, in_full=each is growing[0] or each.design == "normal")
        lead = lead or [first]
        blocks: list[Block] = [*([] if each is growing[0] else [first]), findings.ordering(each), *others[:1]]
        sections.append(Section(capitalised(each.title), blocks, folded=each is not growing[0]))
        detail: list[Block] = [*(tables.medians(each, rule) for rule in RULES), *others[1:]]
        sections.append(Section(f"More on {each.title}", detail, folded=True))
    if thinning:
        sentences.append(findings.thinning(thinning))
        blocks = [tables.thinned(thinning), *figures.thinning(thinning)]
        lead = lead or [blocks.pop(0)]
        sections.append(Section("Thinning", blocks, folded=bool(growing)))
    if "crps_check" in results.tables:
        sentences.append(findings.crps(results))
        blocks = [figures.crps_check(results), tables.errors(summary[summary.design == "crps"])]
        lead = lead or [blocks.pop(0)]
        sections.append(Section("The numerical CRPS", blocks, folded=bool(growing or thinning)))
    if growing or thinning:
        sections.insert(0, Section("The four approximations", list(MEANINGS.values())))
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
        lead=lead,
        warnings=warnings,
        sections=sections,
        provenance=provenance.tables(results, *results.run.data),
        command=provenance.command(results),
    )
