"""The one form that draws and outcomes take, whatever they were read from."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from chaincast.data.draws.choices import Choices
from chaincast.data.draws.labels import Labels, element, heading, locate
from chaincast.data.options import ReadOptions
from chaincast.data.reading import listing
from chaincast.errors import ChaincastError

_SURE_LOG_WEIGHTS = {"log_weight", "log_weights", "logweight", "logweights"}
_LOG_WEIGHTS = {*_SURE_LOG_WEIGHTS, "log_w", "logw", "lw"}
_WEIGHTS = {"weight", "weights"}


@dataclass(frozen=True, eq=False)
class Block:
    """The draws of one quantity, in the order of their source.

    Attributes:
        values: (target, draw), with all chains side by side.
        chains: (draw,), the chain of each, counted from 0.
        draws: (draw,), the label of each within its chain, if the source has those.
        rows: (draw,), the row numbers or index of a table without those, which count if another has the same.
        present: (target, draw), where targets have different numbers of draws. The other values are fillers.
        scalar: Whether it may stand for every target, as a common sd does.
        by_position: Whether its targets had no labels, and took those of the outcomes.
        source: The file or object that it was read from, as messages call it.
        found_in: Where in the source it was found, and how that was understood.
    """

    targets: Labels
    values: np.ndarray
    chains: np.ndarray
    draws: np.ndarray | None = None
    rows: np.ndarray | None = None
    present: np.ndarray | None = None
    weights: "Weights | None" = None
    scalar: bool = False
    by_position: bool = False
    source: str = ""
    found_in: str = ""
    notices: tuple[str, ...] = ()


class Weights(NamedTuple):
    """The weights of a block's draws, under the name of their variable or source."""

    name: str
    logarithmic: bool
    block: Block


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A value for each target, NaN where it is missing. They are `fitted` if they are ArviZ's observed_data."""

    targets: Labels
    values: np.ndarray
    found_in: str = ""
    notices: tuple[str, ...] = ()
    fitted: bool = False
    source: str = ""


@dataclass(frozen=True)
class Query:
    """What a container needs to know to find its draws.

    Attributes:
        wanted: The targets of the outcomes, once those are known.
        moments: The variables that were named as means and sds, and so are not the sample.
        constants: Whether one value for each target will do, as it does for an sd.
    """

    choices: Choices
    options: ReadOptions
    wanted: Labels = field(default_factory=lambda: Labels(()))
    moments: tuple[str, ...] = ()
    constants: bool = False

    def wanted_among(self, names: Sequence[str]) -> set[str]:
        """The names that are those of outcomes, in any spelling."""
        places = locate(names, () if self.wanted.counted else self.wanted.names, date_order=self.options.date_order)
        return {name for name, place in zip(names, places, strict=True) if place is not None}

    def wants_all(self, names: Sequence[str]) -> bool:
        return self.wanted_among(names).issuperset(names)

    @property
    def wanted_variables(self) -> set[str]:
        """The variables that the outcomes name, as y[1] names y."""
        return {element(name)[0] for name in self.wanted.names}

    def scorable(self, names: Sequence[str]) -> list[str]:
        """The names that may hold the sample: not those of means and sds, nor of weights unless an outcome has it."""
        names = [name for name in names if name not in self.moments and element(name)[0] not in self.moments]
        wanted = self.wanted_among(names)
        return [name for name in names if name in wanted or not self.is_weights(name)]

    def weights_among(
        self, names: Collection[str], *, parameters: Collection[str] = (), plain: bool = False
    ) -> tuple[str, bool] | None:
        """The name that holds weights, and whether they are logarithms.

        A mere `weight` may be anything that was weighed, so it is asked about unless it is `plain` what is meant.
        Among a model's `parameters` it is one more, and there even a `log_weight` is asked about, unlike R's
        `.log_weight`.
        """
        given, logarithmic = self.choices.given_weights
        if given is not None:
            return (given, logarithmic) if isinstance(given, str) and given in names else None
        found = [name for name in names if is_weights(name) and name not in (self.choices.variable, *self.moments)]
        found = [name for name in found if not (name in parameters and name.lower() in _WEIGHTS)]
        wanted = self.wanted_among(found)
        if not (found := [name for name in found if name not in wanted]):
            return None
        name = found[0]
        is_sure = plain or name.startswith(".") or (heading(name) in _SURE_LOG_WEIGHTS and name not in parameters)
        if len(found) > 1 or not is_sure:
            raise ChaincastError(
                f"{listing(found)} may hold the weights of the draws. Give --weights NAME, --log-weights NAME or "
                "--weights none."
            )
        return name, heading(name) in _LOG_WEIGHTS

    def is_weights(self, name: str) -> bool:
        given, _ = self.choices.given_weights
        return (isinstance(given, str) and name == given) or is_weights(name)


class Container(Protocol):
    """A file or object that holds draws, perhaps of several variables."""

    @property
    def headings(self) -> set[str]:
        """The headings of the columns or dimensions that might label its targets."""

    def select(self, variable: str | None, query: Query) -> Block:
        """The variable's draws, or else the obvious ones."""

    def observed(self, query: Query) -> Outcomes | None:
        """The outcomes that it holds itself."""


class NoObviousDrawsError(ChaincastError):
    """The error that no variable stands out as the one to score. A source of means and sds alone may raise it."""


def is_weights(name: str) -> bool:
    return heading(name) in _LOG_WEIGHTS | _WEIGHTS


def ranks(labels: np.ndarray) -> np.ndarray:
    """The place of each label among the distinct ones, in rising order."""
    return np.unique(labels, return_inverse=True)[1].ravel()


def one_chain(size: int) -> np.ndarray:
    return np.zeros(size, int)


def unknown_variable(variable: str, known: Sequence[str]) -> ChaincastError:
    return ChaincastError(f"it has no variable '{variable}'. It has {listing(known)}.")
