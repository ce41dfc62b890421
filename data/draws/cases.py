"""Match draws, conditional means and sds, and outcomes by their targets' names."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chaincast.data.draws.block import Block, Container, locate
from chaincast.data.draws.sources import is_path, label, open_draws, read_outcomes
from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import listing
from chaincast.errors import ChaincastError, blaming

Chains = tuple[np.ndarray, ...]
_Opened = list[tuple[str, Container]]


@dataclass(frozen=True, eq=False)
class Cases:
    """Forecasts with their outcomes. Each of `sample`, `means` and `sds` is one (target, draw) array a chain, or ()."""

    targets: tuple[str, ...]
    outcomes: np.ndarray
    sample: Chains
    means: Chains
    sds: Chains
    notices: tuple[str, ...]

    @property
    def fingerprint(self) -> str:
        digest = hashlib.sha256("\n".join(self.targets).encode())
        for array in (self.outcomes, *self.sample, *self.means, *self.sds):
            digest.update(array.tobytes())
        return digest.hexdigest()


def load_cases(
    draws: Sequence[Any],
    *,
    means: Sequence[Any] = (),
    sds: Sequence[Any] = (),
    outcomes: Any = None,
    variable: str | None = None,
    options: ReadOptions,
) -> Cases:
    """Several sources of one kind are chains. `means` and `sds` may instead name variables among the `draws`."""
    if bool(means) != bool(sds):
        raise ChaincastError("--means and --sds go together: the mixture needs both.")
    if not draws and not means:
        raise ChaincastError("there is nothing to score. Give a file of draws, or --means and --sds.")
    opened = _open(draws, options)
    observed = _outcomes(outcomes, opened, variable, options)
    wanted = list(observed)
    blocks = {"--means": _moment(means, opened, wanted, options), "--sds": _moment(sds, opened, wanted, options)}
    try:
        blocks = {"the draws": _select(opened, variable, wanted)} | blocks
    except ChaincastError:
        if variable is not None or not any(map(_is_variable, means)):
            raise  # otherwise the file was given for its means and sds alone
    present = {role: chains for role, chains in blocks.items() if chains}
    own_names = next(iter(present.values()))[0][1].names
    targets = _with_outcomes(own_names, observed)
    sample, mean, sd = (_aligned(blocks.get(role, []), own_names, role) for role in ("the draws", "--means", "--sds"))
    notices = [notice for chains in present.values() for _, block in chains for notice in block.notices]
    if unused := [name for name in observed if name not in targets]:
        notices.append(f"These outcomes have no draws, and are not scored: {listing(unused)}.")
    values = np.array([observed[name] for name in targets])
    return Cases(targets, values, sample, *_paired(mean, sd), tuple(dict.fromkeys(notices)))


def _open(sources: Sequence[Any], options: ReadOptions) -> _Opened:
    opened = []
    for source in sources:
        with blaming(label(source)):
            opened.append((label(source), open_draws(source, options)))
    return opened


def _outcomes(source: Any, opened: _Opened, variable: str | None, options: ReadOptions) -> dict[str, float]:
    if source is not None:
        with blaming(label(source) if is_path(source) else "outcomes"):
            return read_outcomes(source, options)
    for name, container in opened[:1]:
        with blaming(name):
            if observed := container.observed(variable):
                return observed
    raise ChaincastError("there are no outcomes to score against. Give --outcomes, with the columns target,outcome.")


def _is_variable(source: object) -> bool:
    return isinstance(source, str) and source.isidentifier() and not os.path.isfile(source)  # noqa: PTH113


def _moment(
    sources: Sequence[Any], opened: _Opened, wanted: list[str], options: ReadOptions
) -> list[tuple[str, Block]]:
    if opened and len(sources) == 1 and _is_variable(sources[0]):
        return _select(opened, sources[0], wanted)
    return _select(_open(sources, options), None, wanted)


def _select(opened: _Opened, variable: str | None, wanted: list[str]) -> list[tuple[str, Block]]:
    blocks = []
    for name, container in opened:
        with blaming(name):
            blocks.append((name, container.select(variable, wanted)))
    return blocks


def _with_outcomes(names: tuple[str, ...], observed: dict[str, float]) -> tuple[str, ...]:
    """The targets as the outcomes spell them."""
    spelt = list(observed)
    targets = [None if place is None else spelt[place] for place in locate(names, spelt)]
    known = [target is not None and targets.count(target) == 1 and np.isfinite(observed[target]) for target in targets]
    if not names:
        raise ChaincastError("the draws have no column that names a target.")
    if not all(known):
        missing = listing(name for name, found in zip(names, known, strict=True) if not found)
        present = listing(name for name in spelt if np.isfinite(observed[name])) or "none"
        raise ChaincastError(f"the outcome is missing for {missing}. Outcomes go by name, and there are: {present}.")
    return tuple(map(str, targets))


def _aligned(blocks: list[tuple[str, Block]], names: tuple[str, ...], role: str) -> Chains:
    """Every chain of every source, with its targets in one order and each value checked."""
    chains: list[np.ndarray] = []
    for source, block in blocks:
        places = (
            [0] * len(names) if block.scalar and role != "the draws" else locate(names, block.names, any_variable=True)
        )
        if None in places or (not block.scalar and len(block.names) != len(names)):
            raise ChaincastError(f"{source}: {role} have the targets {listing(block.names)}, not {listing(names)}.")
        for number, chain in enumerate(block.chains, 1):
            chains.append(chain[np.array(places)])
            _check(chains[-1], names, f"{source}: " + (f"in chain {number}, " if len(block.chains) > 1 else ""), role)
    return tuple(chains)


def _check(values: np.ndarray, names: tuple[str, ...], where: str, role: str) -> None:
    if not values.size:
        raise ChaincastError(f"{where}there are no draws.")
    valid = np.isfinite(values) & (values > 0 if role == "--sds" else True)
    if not valid.all():
        target, draw = np.argwhere(~valid)[0]
        value, rule = f"{values[target, draw]:g}".replace("nan", "NaN"), "positive" if role == "--sds" else "finite"
        raise ChaincastError(f"{where}draw {draw + 1} of '{names[target]}' is {value}, and {role} must be {rule}.")


def _paired(means: Chains, sds: Chains) -> tuple[Chains, Chains]:
    """A constant, such as a known sd, serves every draw."""
    means, sds = (_repeated(own, other) for own, other in ((means, sds), (sds, means)))
    shapes = [[chain.shape[1] for chain in chains] for chains in (means, sds)]
    if shapes[0] != shapes[1]:
        raise ChaincastError(f"the shapes do not match: by chain, --means has {shapes[0]} draws and --sds {shapes[1]}.")
    return means, sds


def _repeated(own: Chains, other: Chains) -> Chains:
    constant = len(own) == 1 and own[0].shape[1] == 1
    return tuple(np.broadcast_to(own[0], chain.shape) for chain in other) if constant else own
