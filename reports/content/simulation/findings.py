"""A simulation's answer in sentences, each read off the stored results."""

import pandas as pd

from chaincast.pipelines.results import StoredResults
from chaincast.reports.content.simulation.experiments import BENCHMARK, RULES, STRATEGIES, Experiment, median
from chaincast.reports.wording import APPROXIMATIONS, counted, joined, number, rule_name

WAYS = (
    "The mixture averages the forecasts of the draws. The other ways simulate one outcome from each draw, and take "
    "those as they are (the empirical CDF), smooth them (the kernel density) or fit one bell curve to them (the "
    "Gaussian). The two scores are the CRPS, a forecast's average miss, and the LogS, its surprise at the outcome."
)


def closest(experiment: Experiment) -> str:
    crps, logs = (APPROXIMATIONS[experiment.closest_first(rule)[0].approximation] for rule in ("crps", "logs"))
    winner = f"the {crps} came closest under both scores"
    if crps != logs:
        winner = f"the {crps} came closest under one score, the CRPS, and the {logs} under the other, the LogS"
    return (
        "There are four usual ways to turn a model's simulated draws into a forecast. In an experiment where the right "
        f"forecast is known, {winner}, on {experiment.rows.draws.max():,} draws."
    )


def draws_needed(experiment: Experiment) -> str:
    clauses = []
    for rule in RULES:
        mixture = experiment.pair("mixture", rule)
        kernel = experiment.pair("kernel", rule).set_index("draws")["median"]
        enough = mixture.draws[mixture["median"] < kernel[BENCHMARK]]
        count = f"{enough.min():,}" if len(enough) else f"more than {mixture.draws.max():,}"
        clauses.append(f"{count} draws under the {rule_name(rule)}")
    return (
        f"In {experiment.title}, the mixture needs {' and '.join(clauses)} to beat the median divergence of the kernel "
        f"density on {BENCHMARK:,} draws."
    )


def ordering(experiment: Experiment) -> str:
    clauses = []
    for rule in RULES:
        order = joined(f"{APPROXIMATIONS[row.approximation]} ({median(row)})" for row in experiment.closest_first(rule))
        clauses.append(f"under the {rule_name(rule)}, {order}")
    draws = experiment.rows.draws.max()
    return f"From closest to farthest on {draws:,} draws in {experiment.title}: {'; '.join(clauses)}."


def thinning(experiments: list[Experiment]) -> str:
    rows = pd.concat(experiment.rows for experiment in experiments)
    medians = rows.pivot(index=["alpha", "n", "approximation", "rule"], columns=["draws", "thinning"], values="median")
    short, thinned, whole = (medians[strategy] for strategy in STRATEGIES)
    return (
        "Thinning keeps only some of a simulation's draws, to save room. "
        f"Keeping all 50,000 draws beats keeping every tenth in {(whole < thinned).sum()} of {len(medians)} cases. "
        f"For 5,000 stored draws, thinning a long chain beats running a short one in {(thinned < short).sum()}."
    )


def crps(results: StoredResults) -> str:
    timing = results.crps_timing[results.crps_timing.draws == results.crps_timing.draws.max()]
    source = results.run.data[0]
    return (
        f"On {counted(len(timing), 'chain')} for {source.name} in {source.facts['Origin']}, the numerical CRPS is "
        f"within {number(results.crps_check.error.max(), digits=2)} of the exact one. "
        f"On {timing.draws.iloc[0]:,} draws it takes at most {1000 * timing.numerical_seconds.max():.1f} ms, "
        f"and the exact formula at least {1000 * timing.exact_seconds.min():,.0f} ms."
    )
