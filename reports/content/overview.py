"""The front page of a run on several series: how the forecasters fare, and a link to each series' own page."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from chaincast.pipelines.results import Provenance, StoredResults
from chaincast.reports import names
from chaincast.reports.charts import study as charts
from chaincast.reports.content import cautions, provenance
from chaincast.reports.content.forecast import briefing
from chaincast.reports.content.records import Record, grouped, lowest, records, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.significance import is_found
from chaincast.reports.content.study.tables import SKILL_CAPTION, SKILL_HEADER, skill_cells
from chaincast.reports.document import Block, Figure, Page, Panel, Section, Table
from chaincast.reports.names import NamedForecaster
from chaincast.reports.wording import MAIN_RULES, ahead, capitalised, joined, number, rule_name

_MOST_WARNINGS = 12

Forecasters = Mapping[str, NamedForecaster]


def with_pages(results: StoredResults) -> list[Provenance]:
    """The series that have at least one forecast."""
    fitted = set(results.forecasts.series.unique())
    return [source for source in results.run.data if source.name in fitted]


def page(results: StoredResults) -> Page:
    series, is_study = [SeriesResults(results, each) for each in with_pages(results)], results.run.command == "study"
    who = names.forecasters(results)
    warnings = list(cautions.warnings(results.notes, who, several=True, dated=is_study))
    if len(warnings) > _MOST_WARNINGS:
        warnings = [*warnings[:_MOST_WARNINGS], f"notes.csv lists {len(warnings) - _MOST_WARNINGS} more of these."]
    if is_study and (cut := [each.source.name for each in series if not each.description.real_time]):
        which = "All results" if len(cut) == len(series) else f"The results for {joined(cut)}"
        warnings.insert(
            0, f"{which} are pseudo-real-time: the data have no dated vintages, so forecasts saw any revisions."
        )
    findings, lead, sections = _study(results, series, who) if is_study else briefing.contents(series)
    count = f"{len(series)} of {len(results.run.data)} series {'were studied' if is_study else 'have a forecast'}."
    quantity = series[0].description.quantity if series else names.MODELLED
    about = "" if quantity == names.MODELLED else f" What is scored: {names.units(series[0].description, quantity)}."
    if not is_study:
        first = "The first one's forecasts are given in words. " * (results.forecasts.model.nunique() > 1)
        about = f" {first}Brackets hold 90% intervals, in which nine outcomes in ten should fall."
    usual_title = f"{'Density forecasts' if is_study else 'Forecasts'} of {len(results.run.data)} series"
    return Page(
        title=results.run.inputs.get("title", [usual_title])[0],
        subtitle=f"By {joined(who[label].name for label in results.forecasts.model.unique())}.{about}",
        findings=[*findings, f"{count}{_seasonal(results)} Each name in the table leads to that series' own report."],
        lead=lead,
        warnings=warnings,
        sections=[*sections, Section("Notes", cautions.listed(results.notes, several=True), folded=True)],
        provenance=provenance.tables(results),
        command=provenance.command(results),
        layout="report" if is_study else "briefing",
    )


def _seasonal(results: StoredResults) -> str:
    count = results.seasons.series[results.seasons.seasonal].nunique() if "seasons" in results.tables else 0
    return f" Seasonal terms were used for {count} of them." if count else ""


def _study(
    results: StoredResults, series: list[SeriesResults], who: Forecasters
) -> tuple[list[str], list[Block], list[Section]]:
    horizon, frequencies = min(results.run.settings["horizons"]), {each.description.frequency for each in series}
    when = ahead(horizon, *frequencies) if len(frequencies) == 1 else f"at horizon {horizon}"
    ranking = results.ranking[results.ranking.rule.isin(MAIN_RULES)]
    ranking = ranking if ranking.model.nunique() > 1 else ranking[:0]
    skill = [row for each in series for row in each.records("skill", horizon=horizon)]
    measured = [row for row in skill if math.isfinite(row.skill)]
    findings = [*_leader(records(ranking), horizon, who, when), *_against_naive(measured, who, when)]
    findings.append(
        "Forecasts are judged by the CRPS, the average miss of a whole forecast range. It is in the units of each "
        "series, so only shares and ranks can be compared across them."
    )
    table = _skill_table(series, horizon, when) if skill else _scores(series, horizon, when)
    ranks = Section("How the forecasters rank", [_ranks(ranking, who), _ranking(ranking, who)])
    if not measured:
        return findings, [table], [ranks]
    return findings, [_skill_figure(measured, who, when)], [Section("Every series", [table]), ranks]


def _leader(ranking: list[Record], horizon: int, who: Forecasters, when: str) -> Iterator[str]:
    if best := lowest(where(ranking, horizon=horizon, rule="crps"), "mean_rank"):
        ranks = f"ranks best, and is first on {best[0].wins} of them" if len(best) == 1 else "rank best"
        yield f"Across {best[0].series_compared} series {when}, {joined(who[row.model].name for row in best)} {ranks}."


def _against_naive(skill: list[Record], who: Forecasters, when: str) -> Iterator[str]:
    for label, rows in grouped(skill, "model").items():
        wins = [is_found(row.p_value, row) for row in rows if row.skill > 0]
        losses = [is_found(row.p_value, row) for row in rows if row.skill < 0]
        untold = sum(is_found(row.p_value, row) is None for row in rows)
        yield (
            f"{capitalised(when)}, {who[label].name} beat the better naive rule (the ten-year average, or no change) "
            f"on {len(wins)} of {len(rows)} series, and lost on {len(losses)}. The gap is more than chance in "
            f"{wins.count(True) or 'none'} of the wins and {losses.count(True) or 'none'} of the losses."
        ) + f" On {untold} there are too few cases to tell." * bool(untold)


def _skill_figure(skill: list[Record], who: Forecasters, when: str) -> Figure:
    alt = "Each forecaster's lead over the better naive rule, series by series."
    caption = (
        "Above the line, the CRPS is below that of the better naive rule. The series are in the order of the first "
        "forecaster's skill."
    )
    panel = Panel("skill", alt, partial(charts.skill_by_series, pd.DataFrame(map(vars, skill)), who), wide=True)
    return Figure(f"Skill {when}", caption, [panel])


def _skill_table(series: list[SeriesResults], horizon: int, when: str) -> Table:
    rows, links = [], []
    for each in series:
        own = [
            [each.short(row.model), str(row.cases), number(row.crps, digits=3), *skill_cells(each, row)]
            for row in each.records("skill", horizon=horizon)
        ]
        own = own or [["not scored", *[""] * (2 + len(SKILL_HEADER))]]
        rows += [[each.series_name, *cells] for cells in own]
        links += [each.address, *[""] * (len(own) - 1)]
    header = ["Series", "Forecaster", "Cases", "CRPS", *SKILL_HEADER]
    caption = "Rows with other cases cannot be compared. " * (len({row[1] for row in rows}) > 1) + SKILL_CAPTION
    return Table(f"Each series, {when}", caption, header, rows, 2, "series", links).without_repeats("Forecaster")


def _scores(series: list[SeriesResults], horizon: int, when: str) -> Table:
    """The table of each series' lowest mean scores, for a folder without `skill.csv`."""

    def cell(each: SeriesResults, rule: str) -> str:
        if best := each.record("standings", horizon=horizon, rule=rule, rank=1):
            return f"{each.short(best.model)} " * (len(each.forecasters) > 1) + number(best.mean, best.mc_error, 3)
        return "not scored"

    rows = [[each.series_name, *(cell(each, rule) for rule in MAIN_RULES)] for each in series]
    caption = "The lowest mean score of each series. Lower is better, and units differ between series."
    header = "Series", *map(rule_name, MAIN_RULES)
    return Table(f"Each series, {when}", caption, header, rows, 1, "series", [each.address for each in series])


def _ranking(ranking: pd.DataFrame, who: Forecasters) -> Table:
    rows = []
    ordered = ranking.sort_values(["horizon", "rule", "mean_rank"], kind="stable")
    for (horizon, label), group in ordered.groupby(["horizon", "model"], sort=False):
        cells = {row.rule: [f"{row.mean_rank:.2f}", str(row.wins)] for row in group.itertuples()}
        rows.append([who[label].short, str(horizon), *cells.get("logs", ["–", "–"]), *cells.get("crps", ["–", "–"])])
    caption = "Mean rank (1 is best) and number of first places, over the series on which every model was fitted."
    header = "Forecaster", "Horizon", "LogS rank", "Wins", "CRPS rank", "Wins"
    return Table("Ranking", caption, header, rows, 1, "ranking")


def _ranks(ranking: pd.DataFrame, who: Forecasters) -> Figure:
    alt = "Each forecaster's mean rank by the {}."
    panels = [
        Panel(f"ranks-{rule}", alt.format(rule_name(rule)), partial(charts.ranks, rows, who))
        for rule, rows in ranking.groupby("rule", sort=False)
    ]
    caption = "On each series the forecasters are ranked by their mean score. A lower mark is a better average rank."
    return Figure("Mean rank across series", caption, panels)
