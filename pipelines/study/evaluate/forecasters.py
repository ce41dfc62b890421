"""Who forecasts in a run: `forecasters.csv`, and the descriptions in `run.json`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from chaincast.models.naive import NAIVE_RULES
from chaincast.pipelines.study.plan.models import Fits
from chaincast.pipelines.study.plan.series import SeriesPlan


class Forecaster(NamedTuple):
    """`kind` is model, yardstick, rival or pool. `inputs` are its predictors, its file or its members."""

    series: str
    model: str
    kind: str
    description: str
    inputs: str = ""
    lags: int | None = None
    chains: int | None = None
    burn_in: int | None = None
    draws: int | None = None


def table(plan: SeriesPlan) -> pd.DataFrame:
    counts = dict.fromkeys(("lags", "chains", "burn_in", "draws"), "Int64")
    return pd.DataFrame(list(_forecasters(plan)), columns=list(Forecaster._fields)).astype(counts)


def descriptions(plans: Sequence[SeriesPlan]) -> dict[str, str]:
    """By label. A later run into the same folder may add forecasters, but must describe these in the same words."""
    return {each.model: each.description for plan in plans for each in _forecasters(plan)}


def _forecasters(plan: SeriesPlan) -> Iterator[Forecaster]:
    for fits in plan.fits:
        yield _model(plan.name, fits)
    for entrant in plan.entrants:
        yield Forecaster(plan.name, entrant.label, "rival", "Past forecasts from elsewhere", entrant.rival.source)
    for pool in plan.pools:
        yield Forecaster(plan.name, pool.label, "pool", "Linear pool with equal weights", " + ".join(pool.members))


def _model(series: str, fits: Fits) -> Forecaster:
    model, predictors = fits.model, [each.name for each in fits.predictors]
    return Forecaster(
        series=series,
        model=model.label,
        kind="yardstick" if model.name in NAIVE_RULES else "model",
        description=model.kind.description + (f", on {' and '.join(predictors)}" if predictors else ""),
        inputs=" + ".join(predictors),
        lags=model.lags if model.supports("lags") else None,
        chains=model.sampler.chains,
        burn_in=model.sampler.burn_in if model.supports("burn_in") else None,
        draws=model.sampler.draws,
    )
