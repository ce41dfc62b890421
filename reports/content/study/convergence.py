"""The paper's question for one study: how the four approximations compare, as the draws grow."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from chaincast.reports.charts import approximations as charts
from chaincast.reports.content.approximations import mean_cells, verdict
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.document import Figure, Panel, Table
from chaincast.reports.wording import APPROXIMATIONS, MAIN_RULES, capitalised, number, rule_name, rule_units


def cells(study: SeriesResults) -> list[tuple[str, int]]:
    """The models and horizons whose approximations are shown. A naive rule is exact, and so has none."""
    scored = study.rows("summary").drop_duplicates(["model", "horizon"])
    shown = scored[scored.horizon.isin(study.horizons)]
    sampled = [label for label, each in study.forecasters.items() if each.is_model and not each.is_naive]
    return [(row.model, row.horizon) for row in shown.itertuples() if row.model in sampled]


def whole_chains(study: SeriesResults, model: str, horizon: int) -> pd.DataFrame:
    rows = study.approximations[(study.approximations.model == model) & (study.approximations.horizon == horizon)]
    return rows[rows.draws == rows.draws.max()]


def fewest_draws(study: SeriesResults, model: str, horizon: int) -> pd.DataFrame:
    rows = study.rows("summary", model=model, horizon=horizon)
    return rows[rows.draws == rows.draws.min()]


def verdicts(study: SeriesResults, model: str, horizon: int) -> str:
    whole = whole_chains(study, model, horizon)
    return " ".join(verdict(whole[whole.rule == rule]) for rule in MAIN_RULES)


def steadiness(study: SeriesResults, model: str, horizon: int) -> Iterator[str]:
    rows, clauses = fewest_draws(study, model, horizon), []
    if rows.sd_across_chains.isna().any():
        return
    for rule in MAIN_RULES:
        first, second = rows[rows.rule == rule].nsmallest(2, "sd_across_chains").itertuples()
        own, rival = (number(row.sd_across_chains, digits=2) for row in (first, second))
        clauses.append(
            f"the {APPROXIMATIONS[first.approximation]} under the {rule_name(rule)} "
            f"(sd {own}, against {rival} for the {APPROXIMATIONS[second.approximation]})"
        )
    yield f"On {rows.draws.iloc[0]:,} draws, the steadiest from chain to chain is {', and '.join(clauses)}."


def heading(study: SeriesResults, model: str, horizon: int) -> str:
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
        panels.append(Panel(name, f"{alt}: {heading(study, model, horizon)}.", draw))
    caption = (
        "Each dot is the mean score of one chain, that is, of one run of the simulation, and the lines join the "
        "averages over chains. A good approximation lies low, with its dots close together even on few draws. "
        "As in the paper's Figure 3."
    )
    return Figure(f"Mean score against the number of draws: {heading(study, model, horizon)}", caption, panels)


def means(study: SeriesResults) -> Table:
    shown, rules, rows = cells(study), list(study.rows("summary").rule.unique()), []
    for model, horizon in shown:
        whole = whole_chains(study, model, horizon)
        labels = study.short(model), str(horizon), f"{whole.draws.iloc[0]:,}"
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
    summary = study.rows("summary", model=model, horizon=horizon)
    if summary.sd_across_chains.isna().all() and summary.draws.nunique() == 1:
        return
    texts = {
        (row.rule, row.draws, row.approximation): _mean_and_sd(row.mean, row.mc_error, row.sd_across_chains)
        for row in summary.itertuples()
    }
    rows = [
        [rule_name(rule), f"{draws:,}", *(texts.get((rule, draws, name), "none") for name in APPROXIMATIONS)]
        for rule in MAIN_RULES
        for draws in summary.draws.unique()
    ]
    caption = (
        "Each chain's scores are averaged over the origins. Shown is the mean of those, with their sd in brackets."
    )
    header = "Rule", "Draws", *map(capitalised, APPROXIMATIONS.values())
    title = f"Means and spreads: {heading(study, model, horizon)}"
    yield Table(title, caption, header, rows, 1, f"spreads-{_suffix(study, model, horizon)}")


def _mean_and_sd(mean: float, error: float, sd: float) -> str:
    return number(mean, digits=3) if pd.isna(sd) else f"{number(mean, error, 5)} ({number(sd, digits=2)})"
