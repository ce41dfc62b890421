"""The models and pools of a run, each as a value with its own options and label."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.util import find_spec

from chaincast.errors import ChaincastError, blaming
from chaincast.models import MODELS, Model
from chaincast.models.naive import NAIVE_RULES
from chaincast.models.priors import PRIOR_FIELDS
from chaincast.pipelines import brackets
from chaincast.pipelines.study.settings.options import (
    ENGINES,
    QUICK_BURN_IN,
    QUICK_DRAWS,
    ModelOptions,
    SampleOptions,
    SamplerSettings,
)
from chaincast.pipelines.study.settings.priors import checked_fields
from chaincast.pipelines.validation import choice

POOL, AUTO = "pool", "auto"
_AUTO_MEMBERS = "smooth", "robust"
_MODEL_KEYS = [*ModelOptions.keys(), *SampleOptions.keys(), *PRIOR_FIELDS, "predictor", "name"]
# Each kind of model says which of these it supports.
_OPTIONAL = "prior", "burn_in", "lags", "switch", "seasonal", "predictor"


@dataclass(frozen=True)
class ModelSpec:
    """One model of a run.

    Attributes:
        label: What the tables call it.
        name: Its kind, in `MODELS`.
        prior: None until the series is known, unless the user chose one.
        prior_fields: Those that its own brackets change in that prior.
        sample: Its own brackets' options alone, since they also override those of a source.
        predictors: By name; None for all that the run has.
        member_of: The label of the `auto` that it is fitted for, and under which alone the user sees it.
    """

    label: str
    name: str
    engine: str
    prior: str | None
    prior_fields: dict[str, float]
    lags: int
    switch: str
    sampler: SamplerSettings
    seed: int
    day: int | None
    sample: SampleOptions
    predictors: tuple[str, ...] | None
    member_of: str = ""

    @property
    def shown_label(self) -> str:
        return self.member_of or self.label

    @property
    def kind(self) -> Model:
        return MODELS[self.name]

    @property
    def lags_needed(self) -> int:
        """How many of the newest values a forecast starts from."""
        return self.lags if self.supports("lags") else int(self.kind.published)

    @property
    def is_naive(self) -> bool:
        return self.name in NAIVE_RULES

    def supports(self, option: str) -> bool:
        return option in self.kind.options


@dataclass(frozen=True)
class PoolSpec:
    """The linear pool of some models and rivals, by label; None for all."""

    label: str
    members: tuple[str, ...] | None


@dataclass(frozen=True)
class ModelSet:
    """A run's models and pools, with the values of `--model` as `typed`, and the `flags` that hold for all of them."""

    typed: tuple[str, ...]
    flags: ModelOptions
    models: tuple[ModelSpec, ...]
    pools: tuple[PoolSpec, ...]

    @classmethod
    def checked(cls, model: object, flags: ModelOptions) -> "ModelSet":
        typed = _texts(model)
        models = tuple(model for text in typed if not _is_pool(text) for model in _models(text, flags))
        pools = tuple(_pool(text) for text in typed if _is_pool(text))
        if not models:
            raise ChaincastError("a pool needs a model to pool: give --model for each, beside --model pool.")
        autos = [each.member_of for each in models if each.member_of and each.name == _AUTO_MEMBERS[0]]
        require_distinct([*autos, *(each.label for each in models), *(each.label for each in pools)])
        return cls(typed, flags, models, pools)

    @property
    def labels(self) -> list[str]:
        """The labels of the models as the user sees them, with one for each `auto`."""
        return list(dict.fromkeys(model.shown_label for model in self.models))

    @property
    def joint(self) -> list[ModelSpec]:
        """The models that fit all series together."""
        return [model for model in self.models if model.kind.joint]

    @property
    def fewest_lags(self) -> int:
        """An origin is in the study if some model has its lags there."""
        lags = (model.lags_needed for model in self.models if model.supports("lags") or model.lags_needed)
        return min(lags, default=0)


def _is_pool(text: str) -> bool:
    return brackets.name_of(text) == POOL and POOL not in MODELS


def require_distinct(labels: Iterable[str]) -> None:
    for label, count in Counter(labels).items():
        if count > 1:
            raise ChaincastError(f"two forecasters are called {label}. Give one another name, with [name=...].")


def engine_and_sampler(options: ModelOptions) -> tuple[str, SamplerSettings]:
    """What is given wins over `quick`, and that over the engine's default."""
    engine = options.engine or "gibbs"
    usual = ENGINES[engine]
    if options.quick:
        usual = SamplerSettings(usual.chains, min(usual.burn_in, QUICK_BURN_IN), min(usual.draws, QUICK_DRAWS))
    burn_in = usual.burn_in if options.burn_in is None else options.burn_in
    return engine, SamplerSettings(options.chains or usual.chains, burn_in, options.draws or usual.draws)


def _texts(model: object) -> tuple[str, ...]:
    texts: list[str] = []
    for each in model if isinstance(model, Iterable) and not isinstance(model, str) else [model]:
        texts += brackets.split_list(each) if isinstance(each, str) else [choice(each, "--model", MODELS)]
    if not texts:
        raise ChaincastError("--model needs at least one value.")
    return tuple(dict.fromkeys(map(str, texts)))


def _models(text: str, flags: ModelOptions) -> list[ModelSpec]:
    """The model that a value of `--model` names or, for `auto`, its members. Each takes the options that it can."""
    typed = choice(brackets.name_of(text), "--model", dict.fromkeys([*MODELS, AUTO, POOL]))
    names = (typed,) if typed in MODELS else _AUTO_MEMBERS
    with blaming(f"--model {text}"):
        item = brackets.parse_model(text, _MODEL_KEYS)
        kinds = [MODELS[name] for name in names]
        used = {key for kind in kinds for key in (*kind.options, *kind.prior_fields * ("prior" in kind.options))}
        if ignored := [key for key in item.among((*_OPTIONAL, *PRIOR_FIELDS)) if key not in used]:
            raise ChaincastError(f"{typed} has no use for {ignored[0].replace('_', '-')}.")
        options = ModelOptions.among(item.options).over(flags)
        sample, prior_fields = SampleOptions.among(item.options), checked_fields(item.among(PRIOR_FIELDS))
    engine, sampler = engine_and_sampler(options)
    _check_engine(typed, kinds[0], engine, sampler)
    label, predictors = str(item.options.get("name", text)), item.options.get("predictor")
    return [
        ModelSpec(
            label=label if name == typed else f"{label}.{name}",
            name=name,
            engine=engine,
            prior=options.prior,
            prior_fields=prior_fields,
            lags=MODELS[name].lags if options.lags is None else options.lags,
            switch=options.switch or "variance",
            sampler=sampler,
            seed=options.seed or 0,
            day=options.day,
            sample=sample,
            predictors=tuple(each for each in predictors if each != "none") if isinstance(predictors, tuple) else None,
            member_of="" if name == typed else label,
        )
        for name in names
    ]


def _check_engine(name: str, model: Model, engine: str, sampler: SamplerSettings) -> None:
    if engine not in model.engines:
        fitted = ", ".join(name for name, kind in MODELS.items() if kind.bayesian and engine in kind.engines)
        raise ChaincastError(f"--engine {engine} has no model {name}: it fits {fitted}. Leave out --engine.")
    if engine == "pymc" and sampler.burn_in < 1:
        raise ChaincastError("--burn-in must be a whole number of at least 1 under --engine pymc, which tunes in it.")
    if engine == "pymc" and find_spec("nutpie") is None:
        raise ChaincastError(
            "--engine pymc needs the package nutpie, which is not installed. Install it, or leave out --engine."
        )


def _pool(text: str) -> PoolSpec:
    with blaming(f"--model {text}"):
        options = brackets.parse_model(text, ("name", "of")).options
    members = options.get("of")
    return PoolSpec(str(options.get("name", text)), members if isinstance(members, tuple) else None)
