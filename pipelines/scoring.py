"""Score draws from elsewhere, with the paper's advice on which approximation to believe."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chaincast.data.draws import Cases
from chaincast.data.reading.cells import listing
from chaincast.errors import ChaincastError
from chaincast.models.predictive import (
    APPROXIMATIONS,
    FROM_SAMPLE,
    STANDARD_RULES,
    Empirical,
    Forecast,
    Mixture,
    checked_rule,
    defined,
    score_by,
)
from chaincast.models.predictive.samples import NO_DENSITY
from chaincast.pipelines.averages import across_chains
from chaincast.pipelines.results import Results
from chaincast.pipelines.storage.folder import Destination, claim
from chaincast.pipelines.storage.manifest import Manifest, Source
from chaincast.pipelines.validation import choice, several

_SPELT = {"logs": "LogS", "crps": "CRPS"}
_PAIR = ["approximation", "rule"]
# Beyond this share of the draws, a kernel estimate rests on a few of them and on its bandwidth.
_TAIL = 0.01


@dataclass(frozen=True)
class Settings:
    rule: tuple[str, ...]
    approximation: tuple[str, ...]

    @classmethod
    def checked(cls, rule: object, approximation: object, cases: Cases) -> "Settings":
        """By default the three standard rules, under every approximation that the draws allow."""
        available = _available(cases)
        asked = several(
            approximation or available, "--approximation", lambda a: choice(a, "--approximation", APPROXIMATIONS)
        )
        if lacking := [name for name in asked if name not in available]:
            needs = "--means and --sds" if lacking[0] == "mixture" else "draws of the outcome itself"
            raise ChaincastError(f"the {lacking[0]} approximation needs {needs}.")
        settings = cls(several(rule or STANDARD_RULES, "--rule", checked_rule), asked)
        if rule and "logs" in settings.rule and asked == ("ecdf",):
            raise ChaincastError(NO_DENSITY)
        return settings

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return [(name, rule) for name in self.approximation for rule in self.rule if defined(name, rule)]


def run(cases: Cases, settings: Settings, inputs: dict[str, Any], destination: Destination) -> Results:
    _check_spread(cases, settings)
    notices = [*cases.notices, *_advice(cases, settings)]
    chains = cases.means or cases.sample
    facts = {"Targets": len(cases.targets), "Chains": len(chains), "Draws": sum(chain.shape[1] for chain in chains)}
    source = Source("draws", cases.fingerprint, {"values": cases.fingerprint}, {k: f"{v:,}" for k, v in facts.items()})
    tables = _tables(cases, settings)
    with claim(destination, Manifest("score", vars(settings), inputs, [source], notices=notices), tables) as folder:
        folder.finish([tables])
    return Results.open(folder.path)


def _available(cases: Cases) -> list[str]:
    return [*(["mixture"] if cases.means else []), *(FROM_SAMPLE if cases.sample else [])]


def _recommended(cases: Cases, rule: str) -> str:
    """The paper's Section 6: the mixture where there is one; else the empirical CDF, which has no LogS."""
    return "mixture" if cases.means else "kernel" if rule == "logs" else "ecdf"


def _advice(cases: Cases, settings: Settings) -> Iterator[str]:
    if inconsistent := [
        _SPELT.get(rule, rule) for name, rule in settings.pairs if name == "gaussian" and rule != "dss"
    ]:
        yield (
            f"The Gaussian approximation is inconsistent under {' and '.join(inconsistent)}: unless the forecast is "
            "normal, more draws do not bring it to the true score."
        )
    if ("kernel", "logs") in settings.pairs:
        pit = Empirical(np.hstack(cases.sample)).cdf(cases.outcomes)
        exposed = [target for target, tail in zip(cases.targets, np.minimum(pit, 1 - pit), strict=True) if tail < _TAIL]
        where = f", where the outcomes of {listing(exposed)} lie" if exposed else ""
        cure = "prefer the mixture" if cases.means else "give --means and --sds for the mixture, or use the CRPS"
        yield f"The kernel LogS is fragile in the tails{where}: {cure}."


def _check_spread(cases: Cases, settings: Settings) -> None:
    """The scoring core would refuse too, but it cannot name the target."""
    if any(name != "mixture" and (name != "ecdf" or rule == "dss") for name, rule in settings.pairs):
        for number, chain in enumerate(cases.sample, 1):
            if (equal := np.ptp(chain, axis=1) == 0).any():
                place = f" in chain {number}" if len(cases.sample) > 1 else ""
                raise ChaincastError(
                    f"all draws of '{cases.targets[equal.argmax()]}' are equal{place}. "
                    "Only --approximation ecdf --rule crps can score that."
                )


def _tables(cases: Cases, settings: Settings) -> dict[str, pd.DataFrame]:
    """A score is that of all chains pooled. Each chain alone shows how much it would vary."""
    pooled, separate = [], []
    for name in settings.approximation:
        chains = list(zip(cases.means, cases.sds, strict=True) if name == "mixture" else zip(cases.sample, strict=True))
        build = FROM_SAMPLE.get(name, Mixture)
        pooled.append(_scores(build(*map(np.hstack, zip(*chains, strict=True))), name, cases, settings))
        for number, chain in enumerate(chains, 1):
            alone = _scores(build(*chain), name, cases, settings) if len(chains) > 1 else pooled[-1]
            separate.append(alone.assign(chain=number))
    scores, by_chain = pd.concat(pooled, ignore_index=True), pd.concat(separate, ignore_index=True)
    chain_means = by_chain.groupby([*_PAIR, "chain"], sort=False).score.mean(skipna=False).reset_index(name="mean")
    summary = scores.groupby(_PAIR, sort=False).score.mean(skipna=False).reset_index(name="mean")
    summary = summary.merge(across_chains(chain_means, _PAIR, "mean").drop(columns="mean"))
    scores = scores.merge(across_chains(by_chain, ["target", *_PAIR], "score").drop(columns="mean"))
    for table in (scores, summary):
        table["recommended"] = table.approximation == [_recommended(cases, rule) for rule in table.rule]
    return {"scores": scores, "summary": summary.assign(targets=len(cases.targets)), "chain_means": chain_means}


def _scores(forecast: Forecast, name: str, cases: Cases, settings: Settings) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            {
                "target": cases.targets,
                "approximation": name,
                "rule": rule,
                "score": score_by(rule, forecast, cases.outcomes),
                "outcome": cases.outcomes,
            }
        )
        for rule in settings.rule
        if defined(name, rule)
    )
