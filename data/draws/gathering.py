"""Open every source, and take from each what it was given for."""

import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chaincast.data.draws import sources
from chaincast.data.draws.arrays.inference import Inference
from chaincast.data.draws.block import Block, Container, NoObviousDrawsError, Outcomes, Query, Weights, one_chain
from chaincast.data.draws.chains import MEANS, SAMPLE, SDS, WEIGHTS, checked, side_by_side, with_draws, with_targets
from chaincast.data.draws.choices import NO_WEIGHTS, Choices
from chaincast.data.draws.labels import Labels, heading
from chaincast.data.options import ReadOptions
from chaincast.errors import ChaincastError, blaming

_VARIABLE = re.compile(r"(\w+/)?\.?[^\W\d][\w:]*(\.\d+)*(\[.+\])?")  # as sigma, sigma.1, .epred or posterior/mu


class _Opened(NamedTuple):
    name: str
    container: Container


def gather(
    draws: Sequence[Any],
    means: Sequence[Any],
    sds: Sequence[Any],
    outcomes: Any,
    choices: Choices,
    options: ReadOptions,
) -> tuple[dict[str, Block], Outcomes]:
    """The draws, means and sds that were given, by role and with the same targets in one order; and the outcomes.

    The outcomes are read first, since their labels say which draws are wanted.
    """
    moments = tuple(given[0] for given in (means, sds) if draws and len(given) == 1 and _is_variable(given[0]))
    query = Query(choices, options, moments=moments)
    with ExitStack() as files:
        opened = _open(draws, options, files)
        own_sources = {
            role: _open(given, options, files)
            for role, given in ((MEANS, means), (SDS, sds))
            if given and not _is_among(given[0], moments) and sources.constant(given[0]) is None
        }
        leading = opened or own_sources.get(MEANS, [])
        headings = {name for _, container in leading for name in container.headings}
        observed = _outcomes(outcomes, opened, headings, query, files)
        query = replace(query, wanted=observed.targets)

        selected = {SAMPLE: _sample(opened, query)}
        for role, given in ((MEANS, means), (SDS, sds)):
            selected[role] = _moment(given, own_sources.get(role), opened, query)
        selected = {role: chains for role, chains in selected.items() if chains}
        targets = _targets(selected, query)
        blocks = {role: _joined(chains, targets, role, query) for role, chains in selected.items()}
        lead = next(iter(blocks))
        blocks[lead] = _with_given_weights(blocks[lead], lead, query, files)

        notices = _unused_options(query, headings | set(observed.targets.keys), leading)
        for name, container in leading:
            if outcomes is not None and isinstance(container, Inference):
                with blaming(name):
                    notices += container.doubts(observed, query)
    return blocks, replace(observed, notices=(*observed.notices, *notices))


def _is_variable(source: object) -> bool:
    is_name = isinstance(source, str) and _VARIABLE.fullmatch(source) is not None
    return is_name and not os.path.isfile(str(source))  # noqa: PTH113 (Path.is_file raises on too long a name)


def _is_among(source: object, moments: tuple[str, ...]) -> bool:
    return isinstance(source, str) and source in moments


def _open(given: Sequence[Any], options: ReadOptions, files: ExitStack) -> list[_Opened]:
    opened = []
    for source in given:
        with blaming(name := sources.label(source)):
            opened.append(_Opened(name, sources.open_draws(source, options, files)))
    return opened


def _outcomes(source: Any, opened: list[_Opened], headings: set[str], query: Query, files: ExitStack) -> Outcomes:
    """The outcomes in their own source, or else those that the first source of draws holds."""
    if source is not None:
        name = sources.label(source)
        with blaming(name if sources.is_path(source) else "outcomes"):
            return replace(sources.read_outcomes(source, query, headings, files), source=name)
    for name, container in opened[:1]:
        with blaming(name):
            if (observed := container.observed(query)) is not None:
                return replace(observed, source=name)
            if query.choices.observed is not None:
                raise ChaincastError(f"it has no outcomes called '{query.choices.observed}'. Give --outcomes.")
    raise ChaincastError("there are no outcomes to score against. Give --outcomes, with the columns target,outcome.")


def _select(opened: list[_Opened], variable: str | None, query: Query) -> list[Block]:
    selected = []
    for name, container in opened:
        with blaming(name):
            selected.append(replace(container.select(variable, query), source=name))
    return selected


def _sample(opened: list[_Opened], query: Query) -> list[Block]:
    try:
        return _select(opened, query.choices.variable, query)
    except NoObviousDrawsError:
        if query.choices.variable is not None or not query.moments:
            raise
        return []  # the source was given for its means and sds alone


def _moment(given: Sequence[Any], own: list[_Opened] | None, opened: list[_Opened], query: Query) -> list[Block]:
    """The means or the sds: from sources of their own, from a variable among the draws, or from a number."""
    if own is not None:
        return _select(own, None, replace(query, constants=True))
    if given and _is_among(given[0], query.moments):
        return _select(opened, given[0], replace(query, constants=True))
    if len(given) > 1:
        raise ChaincastError("--means and --sds take one number each. For one by target, give a table of them.")
    values = [np.full((1, 1), sources.constant(number)) for number in given]
    return [Block(Labels(("all",)), value, one_chain(1), scalar=True, source="a constant") for value in values]


def _targets(selected: dict[str, list[Block]], query: Query) -> Labels:
    """The targets of the sample, or else of the means or sds; or those of the outcomes, if both are constants."""
    blocks = [chains[0] for chains in selected.values()]
    if SAMPLE in selected or query.wants_all(blocks[0].targets.names):
        return blocks[0].targets
    return next((block.targets for block in blocks if not block.scalar), query.wanted)


def _joined(selected: list[Block], targets: Labels, role: str, query: Query) -> Block:
    """All chains in one block, with each value checked while its source is still known."""
    blocks = []
    for block in selected:
        with blaming(block.source):
            ordered = with_targets(block, targets, role, query.options.date_order)
            blocks.append(checked(_with_weights(ordered, block.weights, role, query), role))
    joined = side_by_side(blocks)
    is_constant = all(block.values.shape[1] == 1 and np.array_equal(block.values, blocks[0].values) for block in blocks)
    return replace(blocks[0], source=joined.source) if is_constant and role != SAMPLE else joined


def _with_weights(block: Block, weights: Weights | None, role: str, query: Query) -> Block:
    """The block with a weight matched to each of its draws. A constant mean or sd has none."""
    if weights is None or (role != SAMPLE and block.values.shape[1] == 1):
        return replace(block, weights=None)
    paired = with_targets(weights.block, block.targets, WEIGHTS, query.options.date_order)
    return replace(block, weights=weights._replace(block=with_draws(paired, block, WEIGHTS, role, flat=True)))


def _with_given_weights(block: Block, role: str, query: Query, files: ExitStack) -> Block:
    """The block with the weights from a source of their own, if they are no variable among the draws."""
    given, logarithmic = query.choices.given_weights
    if given is None or block.weights is not None or (isinstance(given, str) and given == NO_WEIGHTS):
        return block
    if _is_variable(given):
        raise ChaincastError(f"there are no weights called '{given}' beside the draws, and there is no such file.")
    with blaming(name := sources.label(given)):
        weights = Weights(name, logarithmic, sources.read_weights(given, block, query, files))
        return checked(_with_weights(block, weights, role, query), role)


def _unused_options(query: Query, headings: set[str], opened: list[_Opened]) -> list[str]:
    """Notices about options that had nothing to act on. A configuration file may hold them for another command."""
    notices = []
    if query.choices.group is not None and not any(isinstance(container, Inference) for _, container in opened):
        notices.append("--group is ignored, since the draws are not ArviZ data.")
    for key in query.options.conditions:
        if heading(key) not in headings:
            notices.append(f"--where {key}=… is ignored, since nothing has that heading.")
    return notices
