"""The terms that a page explains at its end: those that it uses."""

import re
from collections.abc import Iterator

from chaincast.reports.document import Figure, Page, Table

# Each term with the pattern that finds it and its meaning.
_TERMS = {
    "Approximation": (r"approximation", "A way of turning a finite number of draws into a forecast distribution."),
    "Baseline": (r"baseline", "The forecast without any scenario."),
    "Bias": (r"\bbias", "The average of forecast less outcome. Above zero, the forecasts were too high."),
    "Calibration": (r"calibrat", "Whether outcomes fall where, and as often as, the forecasts said."),
    "Case": (r"\bcases\b", "One forecast whose outcome is known."),
    "Chain": (r"\bchains?\b", "One run of the simulation (MCMC) that fits a model. Chains differ only by chance."),
    "CRPS": (
        r"CRPS",
        "Continuous ranked probability score: the average miss, for a forecast that is a whole range of values. It is "
        "in the units of the outcome, and lower is better.",
    ),
    "Divergence": (r"divergence", "How much worse an approximation scores than the true distribution, on average."),
    "Draw": (r"\bdraws?\b", "One simulated value of a model's unknowns, and of the forecast that follows from them."),
    "DSS": (r"\bDSS", "Dawid-Sebastiani score. It judges only a forecast's mean and spread; lower is better."),
    "Fox-West design": (
        r"fox-west|thinning",
        "The paper's artificial simulation. A higher α makes each draw more like the last, and a lower n gives the "
        "true forecast heavier tails.",
    ),
    "Horizon": (
        r"horizon",
        "How far ahead a forecast looks. 1 is the first period without data.",
    ),
    "Interval": (r"interval", "A 90% interval is the central range that should hold nine outcomes in ten."),
    "LogS": (
        r"LogS",
        "Logarithmic score: how surprised a forecast was by the outcome, in nats. Lower is better, and 0.1 lower "
        "means that the outcome was held about 10% more likely.",
    ),
    "Median": (r"median", "The middle value: there is as much chance above it as below."),
    "Monte Carlo error": (r"Monte Carlo error", "How much a figure would change with other random numbers."),
    "Naive rule": (
        r"naive rule",
        "A forecast that needs no model: the average of the last ten years, or no change. Both heed the seasons. "
        "Their ranges are as wide as their misses of those years, so after a shock they are easy to beat.",
    ),
    "Origin": (r"\borigins?\b", "The first period that a forecast has no data for."),
    "p": (
        r"\bp [=<]|p-value",
        "How often chance alone gives so large a gap. Below 0.05 counts as more than chance, or below 0.10 in the "
        "confidence set.",
    ),
    "PIT": (r"\bPIT", "The probability that a forecast gave to values below the outcome."),
    "Pool": (r"\bpool\b", "The average of several forecasters' distributions, with equal weights."),
    "Predictor": (r"predictor", "Another series that a model takes into account, such as a monthly indicator."),
    "Pseudo-real-time": (
        r"pseudo-real-time",
        "Each forecast saw only earlier periods, but as they stand after any later revisions.",
    ),
    "Real time": (r"(?<!pseudo-)real.time", "Each forecast saw the data as they had been published by its date."),
    "Rival": (r"\brival", "Forecasts that were made elsewhere, and are scored as the models' are."),
    "RMSE": (
        r"RMSE",
        "Root mean squared error of the forecasts' means: a typical miss, with large ones counting more.",
    ),
    "sd": (r"\bsds?\b", "Standard deviation, a measure of spread."),
    "Skill": (r"\bskill", "The share by which the CRPS is below that of the better naive rule."),
    "Vintage": (r"vintage", "The data as they stood on one date, before later revisions."),
}


def terms_on(page: Page) -> dict[str, str]:
    text = " ".join(_texts(page))
    return {term: meaning for term, (pattern, meaning) in _TERMS.items() if re.search(pattern, text, re.IGNORECASE)}


def _texts(page: Page) -> Iterator[str]:
    yield from (page.subtitle, *page.findings, *page.warnings)
    for block in page.blocks:
        if isinstance(block, str):
            yield block
        if isinstance(block, Figure | Table):
            yield from (block.title, block.caption)
        if isinstance(block, Table):
            yield from block.header
