"""The settings of a study or a forecast, checked once."""

from dataclasses import dataclass, replace
from typing import Any

from chaincast.data import Dataset
from chaincast.data.origins import Release
from chaincast.errors import ChaincastError
from chaincast.models import MODELS, PRIORS
from chaincast.models.contract import SWITCHES
from chaincast.models.predictive import STANDARD_RULES, checked_rule
from chaincast.pipelines.validation import choice, real, several, whole

# Each engine's default chains, burn-in and draws. The first are the paper's.
ENGINES = {"gibbs": (16, 10_000, 40_000), "pymc": (4, 1_000, 1_000)}
# The sample sizes of the paper's Figure 3.
SIZES = 1_000, 5_000, 10_000, 20_000, 40_000


@dataclass(frozen=True)
class Settings:
    """All that the numbers depend on besides the data. The fields are named as the flags are."""

    model: tuple[str, ...] = ("ms-ar",)
    engine: str = "gibbs"
    prior: str | None = None
    lags: int = 1
    switch: str = "variance"
    horizons: tuple[int, ...] = (1,)
    chains: int = ENGINES["gibbs"][0]
    burn_in: int = ENGINES["gibbs"][1]
    draws: int = ENGINES["gibbs"][2]
    seed: int = 0
    first_origin: str | None = None
    last_origin: str | None = None
    release: Release = 2
    rule: tuple[str, ...] = STANDARD_RULES
    threshold: float | None = None  # only a forecast has one

    @classmethod
    def checked(cls, **typed: Any) -> "Settings":
        """From values as a user typed them, with None for the engine's own chains, burn-in or draws."""
        given = cls(**typed)
        engine = choice(given.engine, "--engine", ENGINES)
        chains, burn_in, draws = (
            default if value is None else value
            for value, default in zip((given.chains, given.burn_in, given.draws), ENGINES[engine], strict=True)
        )
        settings = cls(
            model=several(given.model, "--model", lambda name: _model(name, engine)),
            engine=engine,
            prior=None if given.prior is None else choice(given.prior, "--prior", PRIORS),
            lags=whole(given.lags, "--lags", 1),
            switch=choice(given.switch, "--switch", SWITCHES),
            horizons=tuple(sorted(several(given.horizons, "--horizons", lambda h: whole(h, "--horizons", 1)))),
            chains=whole(chains, "--chains", 1),
            burn_in=whole(burn_in, "--burn-in", 1 if engine == "pymc" else 0),
            draws=whole(draws, "--draws", 2),
            seed=whole(given.seed, "--seed", 0),
            first_origin=None if given.first_origin is None else str(given.first_origin),
            last_origin=None if given.last_origin is None else str(given.last_origin),
            release="latest" if given.release == "latest" else whole(given.release, "--release, unless latest,", 1),
            threshold=None if given.threshold is None else real(given.threshold, "--threshold"),
        )
        further = several(given.rule, "--rule", checked_rule) if given.rule else ()
        return replace(settings, rule=tuple(dict.fromkeys(STANDARD_RULES + further)))

    @property
    def sizes(self) -> tuple[int, ...]:
        """The numbers of draws at which each chain is scored."""
        return (*(size for size in SIZES if size < self.draws), self.draws)

    def prior_for(self, dataset: Dataset) -> str:
        """The paper chose its prior for US growth rates; other series get it on a common scale."""
        return self.prior or ("paper" if dataset.source == "us-gdp" else "scaled")


def _model(name: object, engine: str) -> str:
    model = choice(name, "--model", MODELS)
    if engine not in MODELS[model].engines:
        fitted = ", ".join(name for name, each in MODELS.items() if engine in each.engines)
        raise ChaincastError(f"--engine {engine} has no model {model}: it fits {fitted}. Leave out --engine.")
    return model
