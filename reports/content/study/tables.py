"""A study's tables about the forecasters."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.study import calibration
from chaincast.reports.content.study.verdict import Verdict, is_found
from chaincast.reports.document import Table
from chaincast.reports.wording import MAIN_RULES, SIGNIFICANCE, number, p_value, percent, rule_name, span, with_error

SKILL_HEADER = "Skill", "RMSE", "Bias", "Calibration"
SKILL_CAPTION = (
    "Skill is how far the CRPS is below (+) or above (−) that of the better naive rule. A positive bias means "
    "forecasts that were too high. * marks either as more than chance."
)
_MOST_ROWS = 400
_NONE = "–"


def skill_cells(study: SeriesResults, row: Any) -> list[str]:
    """The cells under `SKILL_HEADER`, from a row of `skill.csv`."""
    return [*_starred(row), calibration.word(study, row)]


def _starred(row: Any) -> list[str]:
    """The skill, RMSE and bias in a row of `skill.csv` or `subperiods.csv`, starred where they are more than chance."""
    bias = number(row.bias, row.rmse / 100, 3) + "*" * bool(getattr(row, "bias_p_value", 1) < SIGNIFICANCE)
    return [_share(row.skill) + "*" * bool(row.p_value < SIGNIFICANCE), number(row.rmse, digits=3), bias]


def scoreboard(study: SeriesResults) -> Iterator[Table]:
    """The table of forecasters, best first. A mean over fewer cases than the others' is not shown beside theirs."""
    several, has_skill, rows = len(study.forecasters) > 1, len(study.rows("skill")) > 0, []
    has_mark, on_own_cases = False, ["Own cases", *SKILL_HEADER] * has_skill
    for horizon in study.horizons:
        verdict, standings = Verdict.of(study, horizon, "crps"), study.rows("standings", horizon=horizon)
        if verdict is None:
            continue
        by_rule = {(row.model, row.rule): row for row in standings.itertuples()}
        for label in standings[standings.rule == "crps"].sort_values("rank", kind="stable").model:
            cases = by_rule[label, "crps"].cases
            means = [_ranked_mean(study, by_rule.get((label, rule))) for rule in ("crps", "logs")]
            own = next(study.rows("skill", model=label, horizon=horizon).itertuples(), None)
            skill = [str(own.cases), *skill_cells(study, own)] if own else [_NONE] * len(on_own_cases)
            mark = " †" if own and own.cases != verdict.cases else ""
            has_mark |= bool(mark)
            rows.append([study.short(label) + mark, verdict.word(label), str(horizon), str(cases), *means, *skill])
    header = ["Forecaster", "Verdict", "Horizon", "Cases", "CRPS", "LogS", *on_own_cases]
    hidden = {"Verdict": not several, "Horizon": len(study.horizons) == 1, "Own cases": not has_mark}
    shown = [at for at, heading in enumerate(header) if not hidden.get(heading)]
    caption = f"Lower scores are better. The CRPS is in {study.units_of_a_miss}."
    caption += " The verdict is by the CRPS: “may be best” cannot be told from the best." * several
    caption += f" {SKILL_CAPTION}" * has_skill
    if has_mark:
        caption += " † Its skill, errors and tests are on its own cases, and cannot be compared with the others'."
    title = f"Scores for {study.title}, {study.ahead(study.horizons[0]) if hidden['Horizon'] else study.timing}"
    if rows:
        cells = [[row[at] for at in shown] for row in rows]
        yield Table(title, caption, [header[at] for at in shown], cells, 1 + several, "models")


def _ranked_mean(study: SeriesResults, row: Any) -> str:
    return _NONE if row is None or pd.isna(row.rank) else number(row.mean, row.mc_error, _digits(study, row))


def _digits(study: SeriesResults, row: Any) -> int:
    """How many digits a mean score gets: fewer for one chain, which does not know its Monte Carlo error.

    Below 1 there is one digit fewer, so that 0.993 lines up with 1.003.
    """
    is_rough = pd.isna(row.mc_error) and study.forecasters[row.model].is_model
    return 3 if is_rough or abs(row.mean) < 1 else 4


def _share(skill: float) -> str:
    if not abs(skill) < float("inf"):
        return _NONE
    return "0%" if round(100 * skill) == 0 else f"{skill:+,.0%}".replace("-", "−")


def skill(study: SeriesResults) -> Iterator[Table]:
    rows = [
        [
            *(study.short(row.model), row.benchmark or "none", str(row.horizon), str(row.cases)),
            *(_share(row.skill), _p(row.p_value, row), number(row.rmse, digits=3), number(row.bias, digits=2)),
            *(_p(row.bias_p_value, row) if hasattr(row, "bias_p_value") else _NONE, _p(row.calibration_p_value, row)),
        ]
        for row in study.rows("skill").itertuples()
    ]
    caption = (
        "Each forecaster on all its own cases. Skill is the share by which the CRPS is below that of the better naive "
        "rule, and p is its Diebold-Mariano test. A small calibration p means that outcomes did not fall as the "
        "forecasts said they would."
    )
    header = "Forecaster", "Naive rule", "Horizon", "Cases", "Skill", "p", "RMSE", "Bias", "Bias p", "Calibration p"
    if rows:
        yield Table("Against the naive rules", caption + _cut(rows, "skill"), header, rows[:_MOST_ROWS], 2, "skill")


def subperiods(study: SeriesResults) -> Iterator[Table]:
    every = study.rows("subperiods")
    if every.empty:
        return
    every = every[every.horizon.isin(study.horizons)].sort_values(["horizon", "first_target", "last_target", "crps"])
    rows = [
        [
            *(span([row.first_target, row.last_target]), study.short(row.model), row.benchmark or "none"),
            *(str(row.horizon), str(row.cases), number(row.crps, digits=3), *_starred(row)),
        ]
        for row in every.itertuples()
    ]
    caption = f"Each forecaster on its own cases: compare only rows with the same ones. {SKILL_CAPTION}"
    header = "Targets", "Forecaster", "Naive rule", "Horizon", "Cases", "CRPS", "Skill", "RMSE", "Bias"
    yield Table("Scores by sub-period", caption + _cut(rows, "subperiods"), header, rows[:_MOST_ROWS], 3, "subperiods")


def _p(p: float, row: Any) -> str:
    """A p-value, unless it is large only because the cases of its row are few."""
    return "too few cases" if is_found(p, row) is None else p_value(p)


def without_outliers(study: SeriesResults) -> Iterator[Table]:
    means = study.without_outliers
    means = means[means.horizon.isin(study.horizons) & means.rule.isin(MAIN_RULES)]
    means = means[means.cases == means.groupby(["horizon", "rule"]).cases.transform("max")]
    rows = [
        [
            *(study.short(row.model), rule_name(row.rule), str(row.horizon), f"{row.outliers} of {row.cases}"),
            *(number(row.mean, digits=3), number(row.mean_without, digits=3)),
        ]
        for row in means.itertuples()
    ]
    caption = (
        "An outlier lies more than five sds from a model's forecast, or costs it over ten times its median CRPS. "
        "The same cases are left out for everyone."
    )
    header = "Forecaster", "Score", "Horizon", "Outliers", "With them", "Without"
    if rows:
        yield Table("Mean scores with and without outliers", caption, header, rows, 2, "without-outliers")


def standings(study: SeriesResults) -> Iterator[Table]:
    """The table of mean scores under every rule, with their Monte Carlo errors."""
    every = study.rows("standings")
    every = every[every.horizon.isin(study.horizons) & every["rank"].notna()]
    rules, rows = list(every.rule.unique()), []
    for (horizon, label), group in every.groupby(["horizon", "model"], sort=False):
        errors = group.mc_error if study.forecasters[label].is_model else group.mc_error.fillna(0)
        cells = dict(zip(group.rule, map(with_error, group["mean"], errors), strict=True))
        rows.append([study.short(label), str(horizon), *(cells.get(rule, _NONE) for rule in rules)])
    caption = "Of those that have all the cases, ± the Monte Carlo error. Models are scored by the mixture."
    if rows and len(study.forecasters) > 1:
        header = "Forecaster", "Horizon", *map(rule_name, rules)
        yield Table("Mean scores under every rule", caption, header, rows, 1, "standings")


def confidence_set(study: SeriesResults) -> Iterator[Table]:
    every = study.rows("confidence_set")
    if every.empty:
        return
    rows = []
    for (horizon, label), group in every[every.horizon.isin(study.horizons)].groupby(["horizon", "model"], sort=False):
        cells = {row.rule: _membership(row) for row in group.itertuples()}
        cases = str(group.cases.iloc[0])
        rows.append([study.short(label), str(horizon), cases, cells.get("crps", _NONE), cells.get("logs", _NONE)])
    caption = (
        "The 90% confidence set, with p-values that allow for the number of pairs. It drops those that steadily lose "
        "to another, so one with a worse but erratic score may stay. Each is judged on its own cases."
    )
    header = "Forecaster", "Horizon", "Cases", "CRPS", "LogS"
    yield Table("Who cannot be told from the best", caption, header, rows, 1, "confidence-set")


def _membership(row: Any) -> str:
    if row.included and is_found(row.p_value, row) is None:
        return "too few cases"
    return f"{'in' if row.included else 'out'} ({p_value(row.p_value)})"


def tests(study: SeriesResults) -> Iterator[Table]:
    every, rows = study.rows("comparison"), []
    every = every[every.horizon.isin(study.horizons)]
    for (horizon, model, baseline), group in every.groupby(["horizon", "model", "baseline"], sort=False):
        cells = {
            test.rule: [number(test.mean_difference, test.mc_error, 2), _p(test.p_value, test)]
            for test in group.itertuples()
        }
        logs, crps = (cells.get(rule, [_NONE, _NONE]) for rule in MAIN_RULES)
        pair = f"{study.short(model)} − {study.short(baseline)}"
        rows.append([pair, str(horizon), str(group.cases.iloc[0]), *logs, *crps])
    caption = (
        "On the cases that both have. A negative mean difference favours the first. The p-values are those of "
        "two-sided Diebold-Mariano tests that allow for overlapping forecasts, and are not adjusted for their "
        f"number.{_cut(rows, 'comparison')}"
    )
    header = "Forecasters", "Horizon", "Cases", "LogS", "p", "CRPS", "p"
    if rows:
        yield Table("Differences between forecasters", caption, header, rows[:_MOST_ROWS], 1, "tests")


def coverage(study: SeriesResults) -> Iterator[Table]:
    every = study.rows("coverage")
    rows = [
        [study.short(model), str(horizon), str(group.cases.iloc[0]), *map(percent, group.coverage)]
        for (model, horizon), group in every[every.horizon.isin(study.horizons)].groupby(
            ["model", "horizon"], sort=False
        )
    ]
    caption = "The share of outcomes inside each central interval. More than its level means that it is too wide."
    if rows:
        header = "Forecaster", "Horizon", "Cases", *map(percent, every.level.unique())
        yield Table("How often the intervals held", caption, header, rows, 1, "coverage")


def _cut(rows: list[list[str]], table: str) -> str:
    return f" These are the first {_MOST_ROWS} rows; {table}.csv has them all." if len(rows) > _MOST_ROWS else ""
