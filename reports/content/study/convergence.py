"""The paper's question for one study: how the four approximations compare, as the draws grow."""

import math
from collections.abc import Iterator
from functools import partial

from chaincast.reports.charts import approximations as charts
from chaincast.reports.content.approximations import mean_cells, verdict
from chaincast.reports.content.records import Record, grouped, lowest, sorted_by, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Figure, Panel, Table
from chaincast.reports.wording import APPROXIMATIONS, MAIN_RULES, capitalised, number, rule_name, rule_units


def cells(study: SeriesResults) -> list[tuple[str, int]]:
    """The models and horizons whose approximations are shown. A naive rule is exact, and so has none."""
    scored = grouped(study.shown("summary"), "model", "horizon")
    return [(model, horizon) for model, horizon in scored if study.forecasters[model].is_sampled]


def whole_chains(study: SeriesResults, model: str, horizon: int) -> list[Record]:
    """The mean scores of each approximation on all the draws, and whether each is `level_with_best`."""
    by_draws = grouped(where(study.approximations, model=model, horizon=horizon), "draws")
    return by_draws[max(by_draws)]


def fewest_draws(study: SeriesResults, model: str, horizon: int) -> list[Record]:
    return lowest(study.records("summary", model=model, horizon=horizon), "draws")


def verdicts(study: SeriesResults, model: str, horizon: int) -> str:
    whole = whole_chains(study, model, horizon)
    return " ".join(verdict(where(whole, rule=rule)) for rule in MAIN_RULES)


def steadiness(study: SeriesResults, model: str, horizon: int) -> Iterator[str]:
    rows, clauses = fewest_draws(study, model, horizon), []
    if any(math.isnan(row.sd_across_chains) for row in rows):
        return
    for rule in MAIN_RULES:
        first, second = sorted_by(where(rows, rule=rule), "sd_across_chains")[:2]
        own, rival = (number(row.sd_across_chains, digits=2) for row in (first, second))
        clauses.append(
            f"the {APPROXIMATIONS[first.approximation]} under the {rule_name(rule)} "
            f"(sd {own}, against {rival} for the {APPROXIMATIONS[second.approximation]})"
        )
    yield f"On {rows[0].draws:,} draws, the steadiest from chain to chain is {', and '.join(clauses)}."


def _heading(study: SeriesResults, model: str, horizon: int) -> str:
    return f"{study.name(model)}, {study.ahead(horizon)}"


def _suffix(study: SeriesResults, model: str, horizon: int) -> str:
    """The end of a figure's or table's name: the horizon, after the model unless that is the first."""
    is_first = model == next(label for label, each in study.forecasters.items() if not each.is_naive)
    return f"h{horizon}" if is_first else f"{study.forecasters[model].slug}-h{horizon}"


def figure(study: SeriesResults, model: str, horizon: int) -> Figure:
    """The paper's Figure 3."""
    panels = []
    for rule in MAIN_RULES:
        chains = study.rows("chain_means", model=model, horizon=horizon, rule=rule)
        means = study.rows("summary", model=model, horizon=horizon, rule=rule)
        alt = f"Mean {rule_name(rule)} of each chain against the number of draws, for each approximation"
        draw = partial(charts.convergence, chains, means, rule, rule_units(rule, study.units_of_a_miss))
        name = f"scores-{rule}-{_suffix(study, model, horizon)}"
        panels.append(Panel(name, f"{alt}: {_heading(study, model, horizon)}.", draw))
    caption = (
        "Each dot is the mean score of one chain, that is, of one run of the simulation, and the lines join the "
        "averages over chains. A good approximation lies low, with its dots close together even on few draws. "
        "As in the paper's Figure 3."
    )
    return Figure(f"Mean score against the number of draws: {_heading(study, model, horizon)}", caption, panels)


def means(study: SeriesResults) -> Table:
    shown, rules, rows = cells(study), list(grouped(study.records("summary"), "rule")), []
    for model, horizon in shown:
        whole = whole_chains(study, model, horizon)
        labels = study.short(model), str(horizon), f"{whole[0].draws:,}"
        rows += [[*labels, *scores] for scores in mean_cells(whole, rules)]
    draws = "whole chains" if len({row[2] for row in rows}) > 1 else f"{rows[0][2]} draws a chain"
    caption = (
        f"On {draws}, ± the Monte Carlo error where several chains show it. Lower is better. "
        "The empirical CDF has no LogS."
    )
    header = "Model", "Horizon", "Draws", "Approximation", *map(rule_name, rules)
    table = Table(f"Mean scores for {study.title}, {study.timing}", caption, header, rows, 4, "means")
    return table.without_repeats("Model", "Horizon", "Draws")


def spreads(study: SeriesResults, model: str, horizon: int) -> Iterator[Table]:
    summary = study.records("summary", model=model, horizon=horizon)
    sizes = list(grouped(summary, "draws"))
    if len(sizes) == 1 and all(math.isnan(row.sd_across_chains) for row in summary):
        return
    texts = {(row.rule, row.draws, row.approximation): _mean_and_sd(row) for row in summary}
    rows = [
        [rule_name(rule), f"{draws:,}", *(texts.get((rule, draws, name), "none") for name in APPROXIMATIONS)]
        for rule in MAIN_RULES
        for draws in sizes
    ]
    caption = (
        "Each chain's scores are averaged over the origins. Shown is the mean of those, with their sd in brackets."
    )
    header = "Rule", "Draws", *map(capitalised, APPROXIMATIONS.values())
    title = f"Means and spreads: {_heading(study, model, horizon)}"
    yield Table(title, caption, header, rows, 1, f"spreads-{_suffix(study, model, horizon)}")


def _mean_and_sd(row: Record) -> str:
    if math.isnan(row.sd_across_chains):
        return number(row.mean, digits=3)
    return f"{number(row.mean, row.mc_error, 5)} ({number(row.sd_across_chains, digits=2)})"
