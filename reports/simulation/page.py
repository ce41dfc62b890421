"""Put the page of a simulation together: its sentences and tables."""

from collections.abc import Iterator

import pandas as pd

from chaincast.pipelines.results import Results
from chaincast.reports import provenance
from chaincast.reports.document import Page, Table
from chaincast.reports.simulation import figures
from chaincast.reports.simulation.scenarios import BENCHMARK, STRATEGIES, Scenario, scenarios
from chaincast.reports.wording import APPROXIMATIONS, capitalised, counted, joined, number, rule_name

_TABLE_SIZES = 50, 150, 1_000, 5_000, 20_000, 50_000
_RULES = "crps", "logs"
_FEW_REPLICATES = 200


def page(results: Results) -> Page:
    summary = results.summary
    growing, thinning = scenarios(summary, "fox-west", "normal"), scenarios(summary, "thinning")
    checked = "crps_check" in results.tables
    replicates = summary.replicates[summary.design != "crps"]
    return Page(
        title="How close does each approximation come to the truth?",
        subtitle=joined(
            f"{counted(rows.replicates.iloc[0], 'replicate')} of {design}"
            for design, rows in summary.groupby("design", sort=False)
        )
        + ". A divergence is how much worse an approximation scores than the true distribution, on average.",
        findings=[
            *map(_draws_needed, growing),
            *map(_ordering, growing[:1]),
            *([_thinning(thinning)] if thinning else []),
            *([_crps(results)] if checked else []),
        ],
        warnings=[
            *results.run.notices,
            *(
                ["With so few replicates the medians are rough; the paper uses 1,000."]
                if replicates.min() < _FEW_REPLICATES
                else []
            ),
        ],
        figures=[
            *(
                figure
                for index, each in enumerate(growing)
                for figure in figures.growth(each, index == 0 or each.design == "normal")
            ),
            *figures.thinning(thinning),
            *([figures.crps_check(results)] if checked else []),
        ],
        tables=[
            *(_medians(each, rule) for each in growing for rule in _RULES),
            *([_thinned(thinning)] if thinning else []),
            *([_errors(summary[summary.design == "crps"])] if checked else []),
        ],
        diagnostics=[],
        provenance=provenance.tables(results, results.run.data[0] if checked else None),
        command=provenance.command(results),
    )


def _draws_needed(scenario: Scenario) -> str:
    clauses = []
    for rule in _RULES:
        mixture = scenario.pair("mixture", rule)
        enough = mixture.draws[mixture["median"] < scenario.benchmark(rule)]
        count = f"{enough.min():,}" if len(enough) else f"more than {mixture.draws.max():,}"
        clauses.append(f"{count} draws under the {rule_name(rule)}")
    return (
        f"In {scenario.title}, the mixture needs {' and '.join(clauses)} to beat the median divergence of the kernel "
        f"density on {BENCHMARK:,} draws."
    )


def _ordering(scenario: Scenario) -> str:
    longest = scenario.rows[scenario.rows.draws == scenario.rows.draws.max()].sort_values("median")
    orders = (
        f"under the {rule_name(rule)}, "
        + joined(
            f"{APPROXIMATIONS[row.approximation]} ({_median(row)})"
            for row in longest[longest.rule == rule].itertuples()
        )
        for rule in _RULES
    )
    return f"From closest to farthest on {longest.draws.iloc[0]:,} draws in {scenario.title}: {'; '.join(orders)}."


def _thinning(thinning: list[Scenario]) -> str:
    rows = pd.concat(scenario.rows for scenario in thinning)
    medians = rows.pivot(index=["alpha", "n", "approximation", "rule"], columns=["draws", "thinning"], values="median")
    short, thinned, whole = (medians[strategy] for strategy in STRATEGIES)
    return (
        f"Keeping all 50,000 draws beats keeping every tenth in {(whole < thinned).sum()} of {len(medians)} cases. "
        f"For 5,000 stored draws, thinning a long chain beats running a short one in {(thinned < short).sum()}."
    )


def _crps(results: Results) -> str:
    timing = results.crps_timing[results.crps_timing.draws == results.crps_timing.draws.max()]
    source = results.run.data[0]
    return (
        f"On {counted(len(timing), 'chain')} for {source.name} in {source.facts['Origin']}, the numerical CRPS is "
        f"within {number(results.crps_check.error.max(), digits=2)} of the exact one. "
        f"On {timing.draws.iloc[0]:,} draws it takes at most {1000 * timing.numerical_seconds.max():.1f} ms, "
        f"and the exact formula at least {1000 * timing.exact_seconds.min():,.0f} ms."
    )


def _median(row: pd.Series) -> str:
    """Two digits: the median of 1,000 replicates has an error of several per cent."""
    return f"{row.median:.1e}".replace("e-0", "e-").replace("-", "−")


def _medians(scenario: Scenario, rule: str) -> Table:
    rows = scenario.rows[(scenario.rows.rule == rule) & scenario.rows.draws.isin(_TABLE_SIZES)]
    cells = [[f"{draws:,}", *map(_median, group.itertuples())] for draws, group in rows.groupby("draws")]
    header = ["Draws", *(capitalised(APPROXIMATIONS[name]) for name in rows.approximation.unique())]
    title = f"Median {rule_name(rule)} divergence: {scenario.title}"
    return Table(
        title,
        "summary.csv has every size, and the 10th and 90th percentiles.",
        header,
        cells,
        0,
        f"{scenario.name}-{rule}",
    )


def _thinned(thinning: list[Scenario]) -> Table:
    def rows() -> Iterator[list[str]]:
        for scenario in thinning:
            for (name, rule), group in scenario.rows.groupby(["approximation", "rule"], sort=False):
                yield [
                    scenario.parameters,
                    f"{rule_name(rule)}, {APPROXIMATIONS[name]}",
                    *map(_median, group.itertuples()),
                ]

    return Table(
        "Median divergence with and without thinning",
        "",
        ["Chain", "Score", *STRATEGIES.values()],
        list(rows()),
        2,
        "thinning",
    )


def _errors(summary: pd.DataFrame) -> Table:
    rows = [[f"{row.draws:,}", _median(row), number(row.p90, digits=2)] for row in summary.itertuples()]
    caption = "The absolute difference from the exact formula, over the chains."
    return Table("Error of the numerical CRPS", caption, ("Draws", "Median", "90th percentile"), rows, 0, "crps-errors")
