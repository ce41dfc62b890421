"""Put a study's page together: the paper's story, one forecaster's skill, or a verdict among several."""

from collections.abc import Iterator

from chaincast.reports import names
from chaincast.reports.content import cautions, inputs, provenance
from chaincast.reports.content.approximations import MEANINGS
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.study import calibration, convergence, days, figures, skill, story, tables, verdict
from chaincast.reports.content.study.verdict import Verdict
from chaincast.reports.document import Block, Page, Section, Table
from chaincast.reports.wording import PERIODS, capitalised, counted, span

_MOST_NAMED = 3


def page(study: SeriesResults) -> Page:
    first, *later = study.horizons
    is_story = story.is_the_case_study(study)
    several, board, nearest = len(study.forecasters) > 1, tables.scoreboard(study), figures.real_time(study, first)
    lead: Block
    if is_story:
        lead = convergence.figure(study, story.MODEL, first)
        opening = [*story.sections(study), Section("How good were the forecasts?", [nearest, *_skill(study, board)])]
    elif several and board.rows:
        lead = board
        opening = [
            Section("Day by day", list(days.figures(study))),
            Section("How the forecasters compare", list(_comparison(study))),
            Section("Forecasts and outcomes", [nearest]),
        ]
    else:
        lead = nearest
        opening = [Section("How good were the forecasts?", list(_skill(study, board)))]
    sections = [
        *opening,
        Section("Sub-periods", [tables.subperiods(study)]),
        Section("What the predictors added", [inputs.predictors(study)]),
        Section("Were the ranges right?", [figures.calibration(study), tables.coverage(study)], folded=several),
        Section("Further ahead", [block for horizon in later for block in _further(study, horizon)], folded=True),
        Section("Scores and tests in full", list(_detail(study, is_story)), folded=True),
        Section("The predictor values that each forecast saw", [inputs.values_seen(study)], folded=True),
        Section("Appendix: from draws to forecasts", [] if is_story else list(_appendix(study)), folded=True),
        cautions.section(study.rows("diagnostics"), study.rows("notes")),
    ]
    return Page(
        title=story.TITLE if is_story else f"Density forecasts of {study.title}",
        subtitle=_subtitle(study, is_story),
        findings=list(_findings(study, is_story)),
        lead=[lead],
        warnings=[*_caveats(study), *cautions.warnings(study.rows("notes"), names.forecasters(study.results))],
        sections=sections,
        provenance=provenance.tables(study.results, study.source),
        command=provenance.command(study.results),
        banner=study.banner,
    )


def _subtitle(study: SeriesResults, is_story: bool) -> str:
    origins, count = study.rows("forecasts").origin.unique(), len(study.forecasters)
    who = study.names(study.forecasters) if count <= _MOST_NAMED else counted(count, "forecaster")
    what = f"The paper's case study, on {study.title}" if is_story else f"What is forecast: {study.units}"
    tried = f"tried on the past at {counted(len(origins), 'date')}, {span(origins)}"
    return f"{what}. {capitalised(who)}, {tried}. {_first_horizon(study)}"


def _first_horizon(study: SeriesResults) -> str:
    """A sentence on what “one quarter ahead” means, and what a bank would call it."""
    period = PERIODS[study.description.frequency]
    return (
        f"“{capitalised(study.ahead(1))}” is the first {period} without data: forecast while it runs, that is what a "
        f"bank calls the current {period}, or a nowcast."
    )


def _findings(study: SeriesResults, is_story: bool) -> Iterator[str]:
    if study.rows("summary").empty:
        yield "None of these forecasts has an outcome yet, so nothing is scored. They are in forecasts.csv."
        yield from inputs.seasons(study)
        return
    first, farthest, model = study.horizons[0], study.horizons[1:][-1:], next(iter(study.forecasters))
    if len(study.forecasters) > 1:
        outcome = Verdict.of(study, first, "crps")
        model = outcome.best[0] if outcome else model
        yield from list(verdict.sentences(study, first)) or [skill.standing(study, model, first)]
        yield from calibration.far_from_level(study)
        yield " ".join([skill.yardstick(study, model, first), *skill.biases(study, first)])
        yield from days.sentences(study)
        for horizon in farthest:
            yield from verdict.sentences(study, horizon)
    elif is_story:
        yield from story.answer(study)
        yield from calibration.far_from_level(study)
        yield f"{skill.standing(study, model, first)} {skill.misses(study, model, first)}"
    else:
        yield skill.standing(study, model, first)
        yield from calibration.far_from_level(study)
        yield f"{skill.yardstick(study, model, first)} {skill.misses(study, model, first)}"
        yield from (skill.standing(study, model, horizon) for horizon in farthest)
    yield from skill.subperiods(study, model, first)
    yield from skill.without_outliers(study, model, first)
    if made_of := [*skill.other_quantity(study), *inputs.ingredients(study), *inputs.seasons(study)]:
        yield " ".join(made_of)


def _caveats(study: SeriesResults) -> Iterator[str]:
    if not study.description.real_time:
        yield "These results are pseudo-real-time: some data have no dated vintages, so forecasts saw any revisions."
    if any(each.is_sampled and study.chains(label) == 1 for label, each in study.forecasters.items()):
        yield "One chain cannot show its own Monte Carlo error, so last digits may be noise. Use several chains."


def _skill(study: SeriesResults, board: Table) -> Iterator[Block]:
    if study.rows("summary").empty:
        return
    model, first = next(iter(study.forecasters)), study.horizons[0]
    yield f"{skill.scores(study, model, first)} {skill.logs_yardstick(study, model, first)}".strip()
    yield board
    yield from figures.by_horizon(study)
    yield tables.without_outliers(study)


def _comparison(study: SeriesResults) -> Iterator[Block]:
    yield inputs.forecasters(study)
    yield from verdict.second_opinion(study, study.horizons[0])
    yield tables.confidence_set(study)
    yield tables.without_outliers(study)
    yield from figures.cumulative(study, study.horizons[0])
    yield from figures.by_horizon(study)


def _further(study: SeriesResults, horizon: int) -> Iterator[Block]:
    yield from figures.cumulative(study, horizon)
    yield figures.real_time(study, horizon)


def _detail(study: SeriesResults, is_story: bool) -> Iterator[Block]:
    if len(study.forecasters) == 1 and not is_story:
        yield inputs.forecasters(study)
    yield tables.skill(study)
    if len(study.forecasters) > 1:
        yield tables.standings(study)
    yield tables.tests(study)
    for horizon in study.horizons if is_story else ():
        yield from convergence.spreads(study, story.MODEL, horizon)


def _appendix(study: SeriesResults) -> Iterator[Block]:
    if not (cells := convergence.cells(study)):
        return
    yield (
        "A model gives simulated draws, which must be made into a distribution before they can be scored. The rest of "
        f"this page uses the mixture, as the paper advises. {' '.join(MEANINGS.values())}"
    )
    yield convergence.means(study)
    for model, horizon in cells:
        yield convergence.figure(study, model, horizon)
        yield " ".join([convergence.verdicts(study, model, horizon), *convergence.steadiness(study, model, horizon)])
        yield from convergence.spreads(study, model, horizon)
