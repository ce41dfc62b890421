"""The case study as the paper tells it: the question, the model, the data, what was found, and the advice."""

import math
from collections.abc import Iterator

from chaincast.reports.content.approximations import MEANINGS
from chaincast.reports.content.records import lowest, where
from chaincast.reports.content.series import SeriesResults
from chaincast.reports.content.study import convergence
from chaincast.reports.document import Block, Formula, Section
from chaincast.reports.names import MODELLED
from chaincast.reports.wording import MAIN_RULES, capitalised, counted, span

MODEL = "ms-ar"
TITLE = "How should simulated draws become a forecast?"
_FORMULA = Formula(
    "<span><i>y<sub>t</sub></i> = <i>ν</i> + <i>α y</i><sub><i>t</i>−1</sub> + <i>ε<sub>t</sub></i>,</span> "
    "<span><i>ε<sub>t</sub></i> ~ N(0, <i>η</i>²(<i>s<sub>t</sub></i>)),</span> "
    "<span><i>s<sub>t</sub></i> ∈ {1, 2}</span>"
)
_QUESTION = (
    "A forecast should say how likely each outcome is. For most Bayesian models that distribution has no formula. "
    "A simulation (Markov chain Monte Carlo) gives a chain of draws instead, each one a plausible set of the "
    "model's unknowns. To publish or score the forecast, the draws must be made into a distribution. Krüger, "
    "Lerch, Thorarinsdottir and Gneiting ask which of four approximations does that best."
)
_ADVICE = [
    "The paper's advice rests on its theory and its simulations as well as on this study. Use the mixture wherever "
    "each draw implies a distribution that has a formula. It makes use of the model's structure, and so needs the "
    "fewest draws.",
    "Where there are only simulated outcomes, use the empirical CDF and the CRPS. Avoid the kernel density under "
    "the LogS, which is sensitive to its tails. Avoid the Gaussian approximation: unless the forecast happens to "
    "be a bell curve, no number of draws makes it right.",
]


def is_the_case_study(study: SeriesResults) -> bool:
    """Whether the run is the paper's model alone, on the paper's data or their stand-in."""
    settings, description = study.results.run.settings, study.description
    return (
        description.papers_data
        and (description.transform, description.quantity) == ("growth", MODELLED)
        and settings["model"] == list(study.forecasters) == [MODEL]
        and settings.get("lags") in (None, 1)
        and settings.get("switch") in (None, "variance")
        and study.rows("predictors").empty
        and not study.records("seasons", seasonal=True)
        and len(study.rows("summary")) > 0
    )


def answer(study: SeriesResults) -> Iterator[str]:
    horizon = study.horizons[0]
    yield (
        "A Bayesian model gives thousands of simulated draws, and there are four usual ways to turn them into a "
        f"forecast. The paper advises the mixture, which averages the forecasts of the draws. {_outcome(study)}"
    )
    yield (
        "The other ways simulate one outcome from each draw, and take those as they are (the empirical CDF), smooth "
        "them (the kernel density) or fit one bell curve to them (the Gaussian). Two scores judge a forecast, and "
        f"lower is better. The CRPS is its average miss in {study.units_of_a_miss}. The LogS is its surprise at the "
        "outcome: with 0.1 less, it held the outcome about 10% more likely."
    )
    yield convergence.verdicts(study, MODEL, horizon)


def _outcome(study: SeriesResults) -> str:
    """A sentence on whether this run agrees with the paper's advice, at its first horizon."""
    horizon, run = study.horizons[0], f"this run on {study.title}"
    whole, few = convergence.whole_chains(study, MODEL, horizon), convergence.fewest_draws(study, MODEL, horizon)
    if any(math.isnan(row.mc_error) for row in whole) or any(math.isnan(row.sd_across_chains) for row in few):
        return f"{capitalised(run)} cannot confirm that, since it does not show how much its scores owe to chance."
    is_best = all(where(whole, rule=rule, approximation="mixture", level_with_best=True) for rule in MAIN_RULES)
    steadiest = [lowest(where(few, rule=rule), "sd_across_chains")[0] for rule in MAIN_RULES]
    is_steadiest = all(row.approximation == "mixture" for row in steadiest)
    if is_best and is_steadiest:
        return f"{capitalised(run)} agrees: no other way scores clearly better, and none leaves less to chance."
    if is_best:
        return f"In {run} no other way scores clearly better, though under some score another leaves less to chance."
    if is_steadiest:
        return f"In {run} it leaves the least to chance, but another way does better under one score or both."
    return f"{capitalised(run)} does not bear that out: another way does better under one score or both."


def sections(study: SeriesResults) -> list[Section]:
    return [
        Section("The question", [_QUESTION, *MEANINGS.values()]),
        Section("The model and the data", list(_model_and_data(study))),
        Section("What this run found", list(_found(study))),
        Section("The advice that follows", _ADVICE),
    ]


def _model_and_data(study: SeriesResults) -> Iterator[Block]:
    yield "In the Markov-switching model, each quarter's growth y follows from the last quarter's, plus a surprise ε:"
    yield _FORMULA
    yield (
        "The size of the surprises, η, depends on whether the economy is in a calm or a volatile regime, s. The regime "
        "is not seen, and switches at random from one quarter to the next."
    )
    origins, credit = study.rows("forecasts").origin.unique(), study.source.facts.get("Credit")
    release = str(study.results.run.settings.get("release"))
    outcome = {"1": "the first release", "2": "the second release", "latest": "the latest release"}
    whole = convergence.whole_chains(study, MODEL, study.horizons[0])
    yield (
        f"The data are {study.title}, as {study.units}.{f' Source: {credit}.' if credit else ''} The model was fitted "
        f"anew at {counted(len(origins), 'origin')} ({span(origins)}), each time on the data as then published, and "
        f"scored against {outcome.get(release, f'release {release}')} of the outcome. Each fit ran "
        f"{counted(study.chains(MODEL), 'chain')} of {whole[0].draws:,} draws. Chains differ only in their random "
        "numbers, so their spread shows what is left to chance."
    )


def _found(study: SeriesResults) -> Iterator[Block]:
    first, *later = study.horizons
    yield convergence.means(study)
    yield from convergence.steadiness(study, MODEL, first)
    for horizon in later:
        yield f"{capitalised(study.ahead(horizon))}: {convergence.verdicts(study, MODEL, horizon)}"
        yield convergence.figure(study, MODEL, horizon)
