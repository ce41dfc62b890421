"""How good each forecaster is by itself: against the better naive rule, in its misses, and without outliers."""

import math
from collections.abc import Iterator

import pandas as pd

from chaincast.reports.content.records import grouped, lowest, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.significance import chance
from chaincast.reports.content.study import calibration
from chaincast.reports.names import MODELLED, naive_rule
from chaincast.reports.wording import (
    MAIN_RULES,
    PER_YEAR,
    PERIODS,
    SIGNIFICANCE,
    capitalised,
    counted,
    joined,
    lead,
    number,
    rule_name,
    runs,
    span,
)


def standing(study: SeriesResults, model: str, horizon: int) -> str:
    """A sentence that sets one forecaster against the better naive rule or, without one, gives its scores."""
    row = study.record("skill", model=model, horizon=horizon)
    if row is None:
        return scores(study, model, horizon)
    if not row.benchmark or not math.isfinite(row.skill):
        return f"{scores(study, model, horizon)} No naive rule can be set against it on these data."
    opening = f"{capitalised(study.ahead(horizon))}, {study.name(model)}"
    rule = f"the stronger of two naive rules, {naive_rule(row.benchmark)}"
    if row.skill == 0:
        return f"{opening} is level with {rule}, in forecasting {study.title}."
    return f"{opening} forecast {study.title} {lead(row.skill)} than {rule}. {chance(row.p_value, row)}"


def yardstick(study: SeriesResults, model: str, horizon: int) -> str:
    """Sentences on what the CRPS is, and how large it is for a forecaster and for the naive rule."""
    meaning = f"the CRPS, the average miss of a whole forecast range, in {study.units_of_a_miss}"
    by_itself = f"Forecasts are judged by {meaning}, and by the LogS, which is how much the outcome surprised them."
    row = study.record("skill", model=model, horizon=horizon)
    if row is None:
        return f"{by_itself} This folder has no naive rules to set them against; running its command again adds those."
    if not row.benchmark:
        return by_itself
    return (
        f"The measure is {meaning}. Over {counted(row.cases, 'forecast')} it is {number(row.crps, digits=3)} for "
        f"{study.name(model)}, against {number(row.benchmark_crps, digits=3)} for {naive_rule(row.benchmark)}"
        f"{', the stronger of two naive rules' * (len(study.forecasters) > 1)}."
    )


def misses(study: SeriesResults, model: str, horizon: int) -> str:
    said = []
    if row := study.record("skill", model=model, horizon=horizon):
        side = "too high" if row.bias > 0 else "too low"
        said.append(
            f"The central forecast typically missed by {number(row.rmse, digits=3)} (RMSE)"
            f"{_as_a_share(study, row.rmse, horizon)}, and was {number(abs(row.bias), digits=2)} {side} "
            "on average (bias)."
        )
        if hasattr(row, "bias_p_value"):  # which earlier releases did not write
            said.append(chance(row.bias_p_value, row, "bias"))
    said.append(calibration.sentences(study, model, horizon))
    return " ".join(said).strip()


def biases(study: SeriesResults, horizon: int) -> Iterator[str]:
    """A sentence on the forecasters whose bias is more than chance."""
    biased = [
        f"{study.name(row.model)} was {number(abs(row.bias), digits=2)} too {'high' if row.bias > 0 else 'low'}"
        for row in study.records("skill", horizon=horizon)
        if getattr(row, "bias_p_value", 1) < SIGNIFICANCE
    ]
    if biased:
        when = capitalised(study.ahead(horizon))
        yield f"{when}, {joined(biased, most=4)} on average. Such a bias is more than chance."


def subperiods(study: SeriesResults, model: str, horizon: int) -> Iterator[str]:
    """Sentences on one forecaster's skill in each sub-period, and on who was best of those with the same cases."""
    alike, said = grouped(study.records("subperiods", horizon=horizon), "first_target", "last_target", "cases"), []
    for row in study.records("subperiods", model=model, horizon=horizon):
        peers = alike[row.first_target, row.last_target, row.cases]
        best, who = [each.model for each in lowest(peers, "crps")], study.name(model)
        if len(peers) > 1:
            who = f"{who} forecast best, and" if best == [model] else f"{study.names(best)} forecast best, and {who}"
        against = f"was {lead(row.skill)} than" if abs(row.skill) > 0 else "was level with"
        how = (
            f"{against} {naive_rule(row.benchmark)}" if row.benchmark else f"had a CRPS of {number(row.crps, digits=3)}"
        )
        said.append(f"{span([row.first_target, row.last_target])} ({counted(row.cases, 'case')}), {who} {how}.")
    if len(said) > 1:
        yield f"By sub-period, {study.ahead(horizon)}: in {' In '.join(said)}"


def _as_a_share(study: SeriesResults, miss: float, horizon: int) -> str:
    """A clause that gives a miss in logs, or in annualised growth, as a share of the published value."""
    description = study.description
    period, per_year = PERIODS[description.frequency], PER_YEAR[description.frequency]
    if description.quantity != MODELLED:
        return ""
    if description.transform == "log":
        return f", which is about {number(100 * miss, digits=2)}% of a {period}'s value"
    if description.transform not in ("growth", "diff-of-growth") or per_year == 1:
        return ""
    share = number(miss / per_year, digits=2)
    if horizon == 1:
        return f", which is about {share}% of a {period}'s value"
    return f", which is {share} points before annualising"


def other_quantity(study: SeriesResults) -> Iterator[str]:
    """A pointer to `--quantity`, where the scores are not of the figure that people publish."""
    if study.description.quantity == MODELLED != study.headline:
        yield (
            f"These scores are of {study.subject(MODELLED)}, as it is modelled. To score "
            f"{study.subject(study.headline)}, add --quantity {study.headline}."
        )


def scores(study: SeriesResults, model: str, horizon: int) -> str:
    """Sentences on a forecaster's mean LogS and CRPS, by the mixture on all its draws."""
    by_rule = grouped(study.records("summary", model=model, horizon=horizon, approximation="mixture"), "rule")
    if not by_rule:
        return f"{capitalised(study.ahead(horizon))}, {study.name(model)} has no scores."
    logs, crps = (by_rule[rule][-1] for rule in MAIN_RULES)
    means = [number(row.mean, row.mc_error, 3 if pd.isna(row.mc_error) else 4) for row in (logs, crps)]
    return (
        f"Over {counted(logs.origins, 'forecast')} of {study.title} {study.ahead(horizon)}, {study.name(model)} has a "
        f"mean LogS of {means[0]} and a mean CRPS of {means[1]}. Lower is better."
    )


def logs_yardstick(study: SeriesResults, model: str, horizon: int) -> str:
    row = study.record("skill", model=model, horizon=horizon)
    if row is None or pd.isna(row.benchmark_logs):
        return ""
    logs, crps = number(row.benchmark_logs), number(row.benchmark_crps)
    return f"On the same cases {naive_rule(row.benchmark)}, a naive rule, has {logs} and {crps}."


def without_outliers(study: SeriesResults, model: str, horizon: int) -> Iterator[str]:
    """Sentences on the outliers, on a forecaster's mean scores without them, and on who is then best."""
    rows = {row.rule: row for row in where(study.without_outliers, model=model, horizon=horizon)}
    if "crps" not in rows:
        return
    targets = str(rows["crps"].outlier_targets).split()
    weigh, them = ("One outlier weighs", "it") if len(targets) == 1 else (f"{len(targets)} outliers weigh", "them")
    means = joined(
        f"the mean {rule_name(rule)} is {number(rows[rule].mean_without, digits=3)} in place of "
        f"{number(rows[rule].mean, digits=3)}"
        for rule in ("crps", "logs")
        if rule in rows
    )
    whose = f", for {study.name(model)}," if len(study.forecasters) > 1 else ""
    peers = where(study.without_outliers, horizon=horizon, rule="crps", cases=rows["crps"].cases)
    best = study.names(row.model for row in lowest(peers, "mean_without"))
    then = f" The lowest CRPS is then that of {best}." if sum(pd.notna(row.mean_without) for row in peers) > 1 else ""
    yield f"{weigh} on the scores {study.ahead(horizon)}: {runs(targets)}. Without {them}{whose} {means}.{then}"
