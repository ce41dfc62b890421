"""Which approximation to believe, and what to beware of."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from chaincast.data.draws import Cases
from chaincast.data.reading import listing
from chaincast.models.predictive.scorer import Pair
from chaincast.pipelines.scoring.samples import effective_draws, no_density, sample_draws
from chaincast.pipelines.scoring.settings import ScoreSettings, is_smoothed_logs

_SPELT = {"logs": "LogS", "crps": "CRPS"}
# Beyond this share of the draws, a kernel estimate rests on a few of them and on its bandwidth.
_TAIL = 0.01
_FEW_DRAWS = 100  # with which a score's Monte Carlo error is a tenth of the forecast's spread


def is_recommended(pair: Pair, cases: Cases, settings: ScoreSettings) -> bool:
    """Whether the paper's Section 6 advises an approximation: the mixture if there is one, else the empirical CDF."""
    if cases.means:
        return pair.approximation == "mixture"
    if pair.rule == "logs":
        return pair.approximation == "kernel" and not settings.atoms
    return pair.approximation == "ecdf"


def advice(cases: Cases, settings: ScoreSettings, scores: pd.DataFrame) -> Iterator[str]:
    rules = [_SPELT.get(rule, rule) for name, rule in settings.pairs if name == "gaussian" and rule != "dss"]
    if rules:
        yield (
            f"The Gaussian approximation is inconsistent under {' and '.join(rules)}: "
            "unless the forecast is normal, more draws do not bring it to the true score."
        )
    if settings.atoms:
        is_given = any(map(is_smoothed_logs, settings.pairs))
        verdict = "Do not rely on the kernel or Gaussian LogS" if is_given else "There is no kernel or Gaussian LogS"
        yield f"{verdict}: {no_density(settings.atoms)}"
    elif ("kernel", "logs") in settings.pairs:
        yield _fragile_kernel(cases)
    effective, count = effective_draws(cases), sum(chain.shape[1] for chain in cases.means or cases.sample)
    if effective is not None and effective < min(_FEW_DRAWS, count / 2):
        yield f"The weights are so uneven that the {count:,} draws are worth about {effective:.0f}."
    with_spread = scores.approximation.map(lambda name: len(cases.means if name == "mixture" else cases.sample) > 1)
    if len(stuck := scores.target[with_spread & scores.sd_across_chains.isna() & np.isfinite(scores.score)]):
        yield f"Some chain has no weight, or only equal draws, for {listing(stuck)}. The Monte Carlo error is unknown."


def _fragile_kernel(cases: Cases) -> str:
    draws = sample_draws(cases)
    pit = np.average(draws.sample <= cases.outcomes[:, None], axis=1, weights=draws.weights)
    exposed = [target for target, tail in zip(cases.targets, np.minimum(pit, 1 - pit), strict=True) if tail < _TAIL]
    where = f", where the outcomes of {listing(exposed)} lie" if exposed else ""
    cure = "prefer the mixture" if cases.means else "give --means and --sds for the mixture, or use the CRPS"
    return f"The kernel LogS is fragile in the tails{where}: {cure}."
