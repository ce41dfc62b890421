"""The figures of the paper's simulations."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from chaincast.pipelines.results import StoredResults
from chaincast.reports.charts import approximations as charts
from chaincast.reports.content.simulation.experiments import BENCHMARK, STRATEGIES, Experiment
from chaincast.reports.document import Figure, Panel
from chaincast.reports.wording import APPROXIMATIONS, rule_name

_BARS = "Marks are medians over the replicates, and bars run from the 10th to the 90th percentile."
_GROWTH = (
    f"{_BARS} A consistent approximation keeps falling as the draws grow; one that levels off never reaches the truth."
)
_ZOOM = (
    f"{_BARS} The line is the median of the kernel density on {BENCHMARK:,} draws: from where the marks are below it, "
    "the mixture is the closer of the two."
)
# The paper's own numbers for each (design, rules, kind of figure).
_IN_THE_PAPER = {"fox-west": ("Figure 1", "Figure 2", "Section S3", "Section S3"), "normal": 4 * ("Section S4",)}


def growth(experiment: Experiment, in_full: bool) -> Iterator[Figure]:
    """The paper's Figure 1 and, `in_full`, its Figure 2 and both again for the quantile scores."""
    quantiles = [rule for rule in experiment.rows.rule.unique() if rule.startswith("quantile")]
    all_draws = partial(charts.divergences, experiment.rows)
    few_draws = partial(charts.few_draws, experiment.rows, BENCHMARK)
    kinds: list[tuple[str, str, list[str], Callable[..., None], str]] = [
        ("divergence", "Divergence against the number of draws", ["logs", "crps"], all_draws, _GROWTH),
        ("few-draws", "The mixture on few draws", ["logs", "crps"], few_draws, _ZOOM),
        ("divergence", "Quantile divergence against the number of draws", quantiles, all_draws, _GROWTH),
        ("few-draws", "The mixture's quantiles on few draws", quantiles, few_draws, _ZOOM),
    ]
    places = _IN_THE_PAPER[experiment.design] if in_full else ["Section S2"]
    for (name, title, rules, draw, caption), place in zip(kinds, places, strict=False):
        panels = [
            Panel(f"{experiment.name}-{name}-{rule}", f"{title}, under the {rule_name(rule)}.", partial(draw, rule))
            for rule in rules
        ]
        yield Figure(f"{title}: {experiment.title}", f"{caption} As in the paper's {place}.", panels)


def thinning(experiments: list[Experiment]) -> Iterator[Figure]:
    caption = (
        f"{_BARS} The thinned chain is every tenth of the 50,000 draws, so it takes as long to run as they do and as "
        "much room as the 5,000. A higher α is a more persistent chain. As in the paper's Appendix D."
    )
    for n in dict.fromkeys(experiment.n for experiment in experiments):
        rows = pd.concat(experiment.rows for experiment in experiments if experiment.n == n)
        panels = [
            Panel(
                f"thinning-n{n:g}-{name}-{rule}",
                f"{rule_name(rule)} divergence of the {APPROXIMATIONS[name]} under three ways of sampling.",
                partial(charts.thinning, pair, STRATEGIES),
            )
            for (name, rule), pair in rows.groupby(["approximation", "rule"], sort=False)
        ]
        yield Figure(f"Thinning (n = {n:g})", caption, panels)


def crps_check(results: StoredResults) -> Figure:
    values, times = partial(charts.crps_values, results.crps_check), partial(charts.crps_times, results.crps_timing)
    panels = [
        Panel("crps-values", "Numerical and exact CRPS of each chain, joined by a line.", values),
        Panel("crps-times", "Computing time of the numerical and the exact CRPS.", times),
    ]
    caption = (
        "In the first panel each line joins one chain's numerical CRPS (left end) to its exact one (right end), so a "
        "level line means that they agree. The second shows what each costs. As in the paper's Appendix A."
    )
    return Figure("Exact against numerical CRPS of the mixture", caption, panels)
