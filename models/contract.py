"""What a model is given and what it returns. A model is any function `(series, request) -> ForecastDraws`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from chaincast.models.design import Terms
from chaincast.models.paths import PathLaw, Reweighted
from chaincast.models.priors import Prior
from chaincast.models.seasons import Calendar
from chaincast.models.seeds import Purpose, Seeds

# How many versions of the coefficients and of the variance a model with two states has, under each `switch`.
SWITCHES = {"variance": (1, 2), "coefficients": (2, 1), "both": (2, 2)}


@dataclass(frozen=True)
class Request:
    """How to fit and how far to forecast. The series beside it is oldest first, with NaN in its gaps.

    Attributes:
        predictors: Each has a value for every period of the series, and one more for the first step.
        advance_predictors: By step, the predictors of which that step sees newer values than the step before does.
            Each has a value for every period up to that step's target.
        joint_seeds: Under a joint model, the seeds of all its series, whose shocks move this one too.
        later_values: Those of the first steps that are published already, with NaN where one is not.
    """

    prior: Prior
    lags: int
    switch: str
    chains: int
    burn_in: int
    draws: int
    horizons: tuple[int, ...]
    seeds: Seeds
    calendar: Calendar = field(default_factory=Calendar)
    seasonal: bool = False
    predictors: Mapping[str, np.ndarray] = field(default_factory=dict)
    advance_predictors: Mapping[int, Mapping[str, np.ndarray]] = field(default_factory=dict)
    joint_seeds: tuple[Seeds, ...] = ()
    later_values: tuple[float, ...] = ()

    @property
    def terms(self) -> Terms:
        return Terms(self.lags, self.calendar if self.seasonal else Calendar(), self.predictors)

    def shocks(self, chain: int, step: int) -> np.ndarray:
        """The standard normal shocks of one chain's predictive draws, `step` periods ahead."""
        return self.seeds.generator(Purpose.PREDICTIVE_DRAW, chain, step).standard_normal(self.draws)

    def path_shocks(self, chain: int) -> np.ndarray:
        """The shocks of every step up to the last horizon, (shock, draw). Within a step they go series by series."""
        series = [replace(self, seeds=seeds) for seeds in self.joint_seeds] or [self]
        return np.array([each.shocks(chain, step) for step in range(1, max(self.horizons) + 1) for each in series])


@dataclass(frozen=True)
class Regime:
    """The probability of a model's first state, in each of the series' last `len(probability)` periods."""

    name: str
    probability: np.ndarray


@dataclass(frozen=True)
class ForecastDraws:
    """A model's forecasts: a normal for each draw and requested horizon. Only `means` and `sds` are required.

    Attributes:
        means: (horizon, chain, draw).
        sds: Likewise.
        parameters: Each is (chain, draw), in the series' own units.
        diverging: (chain, draw), from a Hamiltonian sampler.
        regime: A function, because only `forecast` needs its result.
        paths: (step, chain, draw): for each draw, one path of the process, at every step up to the last horizon.
        reweighted: A mixture with the same limit, which knows its far tails from fewer draws.
        effects: How far each predictor moves the mean one step ahead, against that predictor at its average.
        law: Gives a chain's joint law of all those steps, of which `paths` are a draw. It is made on demand.
        power: (chain, draw). A model of the published values may forecast their Box-Cox transforms with these powers.
    """

    means: np.ndarray
    sds: np.ndarray
    parameters: Mapping[str, np.ndarray] = field(default_factory=dict)
    diverging: np.ndarray | None = None
    regime: Callable[[], Regime] | None = None
    paths: np.ndarray | None = None
    reweighted: Reweighted | None = None
    effects: Mapping[str, float] = field(default_factory=dict)
    law: Callable[[int], PathLaw] | None = None
    power: np.ndarray | None = None

    @classmethod
    def of_law(
        cls,
        law: Callable[[int], PathLaw],
        request: Request,
        parameters: Mapping[str, np.ndarray] | None = None,
        *,
        power: np.ndarray | None = None,
    ) -> "ForecastDraws":
        """The means, sds and paths that follow from each chain's joint law."""
        return replace(cls.of_laws([law], request)[0], parameters=parameters or {}, power=power)

    @classmethod
    def of_laws(cls, laws: Sequence[Callable[[int], PathLaw]], request: Request) -> list["ForecastDraws"]:
        """`of_law` for series that share their shocks. It goes chain by chain, so that their laws can share work."""
        shape = len(laws), len(request.horizons), request.chains, request.draws
        means, sds = np.empty(shape), np.empty(shape)
        paths = np.empty((len(laws), max(request.horizons), *shape[2:]))
        tails: dict[int, Reweighted] = {}
        for chain in range(request.chains):
            shocks = request.path_shocks(chain)
            for series, law in enumerate(each(chain) for each in laws):
                paths[series, :, chain] = law.paths(shocks)
                for index, horizon in enumerate(request.horizons):
                    place = series, index, chain
                    means[place], sds[place] = law.mean[horizon - 1], law.sd(horizon - 1)
                    if tail := law.reweighted(horizon - 1, sds[place]):
                        own = tails[series] = tails.get(series) or Reweighted(*np.empty((2, *shape[1:])))
                        own.sds[index, chain], own.weights[index, chain] = tail
        return [cls(means[k], sds[k], paths=paths[k], reweighted=tails.get(k), law=law) for k, law in enumerate(laws)]

    def sample(self, request: Request) -> np.ndarray:
        """Predictive draws, (horizon, chain, draw). Without `paths` they are independent from horizon to horizon."""
        if self.paths is not None:
            every_step = len(self.paths) == len(request.horizons)
            return self.paths if every_step else self.paths[np.subtract(request.horizons, 1)]
        shocks = [[request.shocks(chain, horizon) for chain in range(request.chains)] for horizon in request.horizons]
        return self.means + self.sds * np.array(shocks)
