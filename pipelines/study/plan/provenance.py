"""What a results folder records about a series: its description, and the data that its results rest on."""

from collections.abc import Iterator, Sequence

import numpy as np

from chaincast.pipelines.description import SeriesDescription
from chaincast.pipelines.storage.manifest import Provenance, digest
from chaincast.pipelines.study.plan.models import ModelPlan, SeriesContext
from chaincast.pipelines.study.settings.sources import SeriesSource


def of_series(context: SeriesContext, models: Sequence[ModelPlan], notices: Sequence[str]) -> Provenance:
    dataset, seasonal = context.dataset, sum(each.used for each in context.seasons)
    priors = dict.fromkeys(each.forecaster.prior for each in models if each.model.supports("prior"))
    facts = dict(dataset.describe()) | {
        "Units": dataset.units,
        "Prior": ", ".join(priors) or "none",
        "Seasonal terms": f"at {seasonal} of {len(context.seasons)} origins" if seasonal else "none",
        "Data": "real-time" if _is_real_time(context, models) else "pseudo-real-time",
    }
    return Provenance(dataset.name, dataset.fingerprint, _known(context, models), facts, list(filter(None, notices)))


def description(context: SeriesContext, models: Sequence[ModelPlan], source: SeriesSource) -> SeriesDescription:
    dataset = context.dataset
    return SeriesDescription(
        series=dataset.name,
        frequency=dataset.frequency,
        transform=dataset.transform,
        units=dataset.units,
        real_time=_is_real_time(context, models),
        title=source.titles.title or "",
        stated_units=source.titles.units or "",
        stand_in=source.source is None and dataset.source != "us-gdp",
        papers_data=source.source is None or dataset.source == "us-gdp",
        quantity=context.task.quantity,
        headline=context.origins[-1].levels.headline(context.seasons[-1].used),
    )


def predictor_notices(context: SeriesContext, models: Sequence[ModelPlan]) -> Iterator[str]:
    """How each predictor that some forecast saw was transformed and dated."""
    seen = [(fit.origin, each) for model in models for fit in model.fits for each in fit.predictors]
    is_timed = any(each.model.day for each in models)
    for predictor in context.predictors:
        transforms = ", later ".join(dict.fromkeys(each.transform for _, each in seen if each.name == predictor.name))
        if not transforms:
            continue
        dataset, origin = predictor.dataset, next(origin for origin, each in seen if each.name == predictor.name)
        lead = f"The predictor {dataset.name} ({dataset.source}; {dataset.frequency}, transform {transforms})"
        if origin.is_today:
            yield f"{lead} is used up to its newest value."
        elif predictor.is_dated_at(origin):
            unused = " It has dates, so ahead= is not used." if predictor.ahead else ""
            yield f"{lead} is used as it stood on the date of each forecast.{unused}"
        elif predictor.released and origin.date:
            yield f"{lead} has no dates. Each value counts as known from day {predictor.released} of the next month."
        else:
            further = f", plus {predictor.ahead} of its own" if predictor.ahead else ""
            yield (
                f"{lead} is taken as known up to the period before each origin{further}, in its newest vintage. "
                "That is pseudo-real-time: it or the series has no dates of publication."
                + " With released=N and --day, each value is known from day N of the month after it."
                * is_timed
            )


def _is_real_time(context: SeriesContext, models: Sequence[ModelPlan]) -> bool:
    origin = context.origins[0]
    dated = (origin.is_today or each.is_dated_at(origin) for model in models for each in model.predictors)
    joined = (origin.is_today or each.history.is_dated for each in context.system)
    return context.dataset.real_time and all(dated) and all(joined)


def _known(context: SeriesContext, models: Sequence[ModelPlan]) -> dict[str, str]:
    """Hashes of the predictors; the outcomes, unless they follow the newest vintage; and the training samples."""
    known = {}
    for fit in (fit for model in models for fit in model.fits):
        for each in fit.predictors:
            values = each.column(fit.origin.start, fit.origin.period)
            held = values[np.isfinite(values)]
            known[f"{each.name} for {fit.model.label} at {fit.origin.period}"] = digest(held.tolist())[:8]
    if context.history.release != "latest" or not context.dataset.real_time:
        targets = (target for origin in context.origins for target in origin.targets if not np.isnan(target.outcome))
        known |= {f"outcome {target.period}": digest(target.outcome)[:8] for target in targets}
    return known | {f"origin {origin.period}": digest(origin.values.tolist())[:8] for origin in context.origins}
