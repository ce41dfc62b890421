"""A study's tables about the forecasters."""

import math
from operator import attrgetter

from chaincast.reports.content.records import Record, grouped, sorted_by, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.significance import is_found, p_cell
from chaincast.reports.content.study import calibration
from chaincast.reports.content.study.verdict import Verdict
from chaincast.reports.document import Table
from chaincast.reports.wording import MAIN_RULES, SIGNIFICANCE, number, p_value, percent, rule_name, span, with_error

SKILL_HEADER = "Skill", "RMSE", "Bias", "Calibration"
SKILL_CAPTION = (
    "Skill is how far the CRPS is below (+) or above (−) that of the better naive rule. A positive bias means "
    "forecasts that were too high. * marks either as more than chance."
)
_MOST_ROWS = 400
_NONE = "–"


def skill_cells(study: SeriesResults, row: Record) -> list[str]:
    """The cells under `SKILL_HEADER`, from a row of `skill.csv`."""
    return [*_starred(row), calibration.word(study, row)]


def _starred(row: Record) -> list[str]:
    """The skill, RMSE and bias in a row of `skill.csv` or `subperiods.csv`, starred where they are more than chance."""
    bias = number(row.bias, row.rmse / 100, 3) + "*" * bool(getattr(row, "bias_p_value", 1) < SIGNIFICANCE)
    return [skill_cell(row.skill) + "*" * bool(row.p_value < SIGNIFICANCE), number(row.rmse, digits=3), bias]


def scoreboard(study: SeriesResults) -> Table:
    """The table of forecasters, best first. A mean over fewer cases than the others' is not shown beside theirs."""
    several, has_skill, has_mark, rows = len(study.forecasters) > 1, bool(study.records("skill")), False, []
    for horizon in study.horizons:
        if (verdict := Verdict.of(study, horizon, "crps")) is None:
            continue
        for crps in sorted_by(study.records("standings", horizon=horizon, rule="crps"), "rank"):
            logs = study.record("standings", horizon=horizon, rule="logs", model=crps.model)
            own = study.record("skill", horizon=horizon, model=crps.model)
            mark = " †" if own and own.cases != verdict.cases else ""
            has_mark |= bool(mark)
            labels = study.short(crps.model) + mark, verdict.word(crps.model), str(horizon), str(crps.cases)
            on_own_cases = [str(own.cases), *skill_cells(study, own)] if own else [_NONE] * (1 + len(SKILL_HEADER))
            rows.append([*labels, _ranked_mean(study, crps), _ranked_mean(study, logs), *on_own_cases])
    caption = f"Lower scores are better. The CRPS is in {study.units_of_a_miss}."
    caption += " The verdict is by the CRPS: “may be best” cannot be told from the best." * several
    caption += f" {SKILL_CAPTION}" * has_skill
    caption += (
        " † Its skill, errors and tests are on its own cases, and cannot be compared with the others'." * has_mark
    )
    header = "Forecaster", "Verdict", "Horizon", "Cases", "CRPS", "LogS", "Own cases", *SKILL_HEADER
    is_shown = {"Verdict": several, "Horizon": len(study.horizons) > 1, "Own cases": has_mark}
    is_shown |= dict.fromkeys(SKILL_HEADER, has_skill)
    title = f"Scores for {study.title}, {study.timing if is_shown['Horizon'] else study.ahead(study.horizons[0])}"
    return Table(title, caption, header, rows, 2, "models").without(*(each for each in is_shown if not is_shown[each]))


def _ranked_mean(study: SeriesResults, row: Record | None) -> str:
    """A ranked forecaster's mean score. One chain does not know its Monte Carlo error, and so gets fewer digits."""
    if row is None or math.isnan(row.rank):
        return _NONE
    is_rough = math.isnan(row.mc_error) and study.forecasters[row.model].is_model
    digits = 3 if is_rough or abs(row.mean) < 1 else 4  # so that 0.993 lines up with 1.003
    return number(row.mean, row.mc_error, digits)


def skill_cell(skill: float) -> str:
    if not math.isfinite(skill):
        return _NONE
    return "0%" if round(100 * skill) == 0 else f"{skill:+,.0%}".replace("-", "−")


def skill(study: SeriesResults) -> Table:
    rows = [
        [
            *(study.short(row.model), row.benchmark or "none", str(row.horizon), str(row.cases)),
            *(skill_cell(row.skill), p_cell(row.p_value, row), number(row.rmse, digits=3), number(row.bias, digits=2)),
            *(
                p_cell(row.bias_p_value, row) if hasattr(row, "bias_p_value") else _NONE,
                p_cell(row.calibration_p_value, row),
            ),
        ]
        for row in study.records("skill")
    ]
    caption = (
        "Each forecaster on all its own cases. Skill is the share by which the CRPS is below that of the better naive "
        "rule, and p is its Diebold-Mariano test. A small calibration p means that outcomes did not fall as the "
        "forecasts said they would."
    )
    header = "Forecaster", "Naive rule", "Horizon", "Cases", "Skill", "p", "RMSE", "Bias", "Bias p", "Calibration p"
    return Table("Against the naive rules", caption, header, rows, 2, "skill").cut_to(_MOST_ROWS, "skill.csv")


def subperiods(study: SeriesResults) -> Table:
    rows = [
        [
            *(span([row.first_target, row.last_target]), study.short(row.model), row.benchmark or "none"),
            *(str(row.horizon), str(row.cases), number(row.crps, digits=3), *_starred(row)),
        ]
        for row in sorted(study.shown("subperiods"), key=attrgetter("horizon", "first_target", "last_target", "crps"))
    ]
    caption = f"Each forecaster on its own cases: compare only rows with the same ones. {SKILL_CAPTION}"
    header = "Targets", "Forecaster", "Naive rule", "Horizon", "Cases", "CRPS", "Skill", "RMSE", "Bias"
    return Table("Scores by sub-period", caption, header, rows, 3, "subperiods").cut_to(_MOST_ROWS, "subperiods.csv")


def without_outliers(study: SeriesResults) -> Table:
    """The table of the means with and without outliers, of the forecasters that have the most cases."""
    means = [row for row in study.without_outliers if row.horizon in study.horizons and row.rule in MAIN_RULES]
    rows = [
        [
            *(study.short(row.model), rule_name(row.rule), str(row.horizon), f"{row.outliers} of {row.cases}"),
            *(number(row.mean, digits=3), number(row.mean_without, digits=3)),
        ]
        for row in means
        if row.cases == max(peer.cases for peer in where(means, horizon=row.horizon, rule=row.rule))
    ]
    caption = (
        "An outlier lies more than five sds from a model's forecast, or costs it over ten times its median CRPS. "
        "The same cases are left out for everyone."
    )
    header = "Forecaster", "Score", "Horizon", "Outliers", "With them", "Without"
    return Table("Mean scores with and without outliers", caption, header, rows, 2, "without-outliers")


def standings(study: SeriesResults) -> Table:
    """The table of mean scores under every rule, with their Monte Carlo errors."""
    ranked = [row for row in study.shown("standings") if not math.isnan(row.rank)]
    rules, rows = list(grouped(ranked, "rule")), []
    for (horizon, label), group in grouped(ranked, "horizon", "model").items():
        unknown = math.nan if study.forecasters[label].is_model else 0  # a rival's scores are exact
        cells = {row.rule: with_error(row.mean, unknown if math.isnan(row.mc_error) else row.mc_error) for row in group}
        rows.append([study.short(label), str(horizon), *(cells.get(rule, _NONE) for rule in rules)])
    caption = "Of those that have all the cases, ± the Monte Carlo error. Models are scored by the mixture."
    header = "Forecaster", "Horizon", *map(rule_name, rules)
    return Table("Mean scores under every rule", caption, header, rows, 1, "standings")


def confidence_set(study: SeriesResults) -> Table:
    rows = []
    for (horizon, label), group in grouped(study.shown("confidence_set"), "horizon", "model").items():
        cells = {row.rule: _membership(row) for row in group}
        cases = str(group[0].cases)
        rows.append([study.short(label), str(horizon), cases, cells.get("crps", _NONE), cells.get("logs", _NONE)])
    caption = (
        "The 90% confidence set, with p-values that allow for the number of pairs. It drops those that steadily lose "
        "to another, so one with a worse but erratic score may stay. Each is judged on its own cases."
    )
    header = "Forecaster", "Horizon", "Cases", "CRPS", "LogS"
    return Table("Who cannot be told from the best", caption, header, rows, 1, "confidence-set")


def _membership(row: Record) -> str:
    if row.included and is_found(row.p_value, row) is None:
        return "too few cases"
    return f"{'in' if row.included else 'out'} ({p_value(row.p_value)})"


def tests(study: SeriesResults) -> Table:
    rows = []
    for (horizon, model, baseline), group in grouped(study.shown("comparison"), "horizon", "model", "baseline").items():
        cells = {
            test.rule: [number(test.mean_difference, test.mc_error, 2), p_cell(test.p_value, test)] for test in group
        }
        logs, crps = (cells.get(rule, [_NONE, _NONE]) for rule in MAIN_RULES)
        pair = f"{study.short(model)} − {study.short(baseline)}"
        rows.append([pair, str(horizon), str(group[0].cases), *logs, *crps])
    caption = (
        "On the cases that both have. A negative mean difference favours the first. The p-values are those of "
        "two-sided Diebold-Mariano tests that allow for overlapping forecasts, and are not adjusted for their "
        "number."
    )
    header = "Forecasters", "Horizon", "Cases", "LogS", "p", "CRPS", "p"
    table = Table("Differences between forecasters", caption, header, rows, 1, "tests")
    return table.cut_to(_MOST_ROWS, "comparison.csv")


def coverage(study: SeriesResults) -> Table:
    rows = [
        [study.short(model), str(horizon), str(group[0].cases), *(percent(row.coverage) for row in group)]
        for (model, horizon), group in grouped(study.shown("coverage"), "model", "horizon").items()
    ]
    caption = "The share of outcomes inside each central interval. More than its level means that it is too wide."
    header = "Forecaster", "Horizon", "Cases", *map(percent, grouped(study.records("coverage"), "level"))
    return Table("How often the intervals held", caption, header, rows, 1, "coverage")
