"""Draws, conditional means and sds, weights and outcomes, as one set of cases."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from chaincast.data.draws.block import Block, Outcomes
from chaincast.data.draws.chains import MEANS, SAMPLE, SDS, WEIGHTS, Chains, by_chain, with_draws
from chaincast.data.draws.choices import Choices
from chaincast.data.draws.gathering import gather
from chaincast.data.draws.labels import Labels, Matching, element, match
from chaincast.data.options import ReadOptions
from chaincast.data.reading import fold, listing
from chaincast.data.reading.dates.spellings import leaves_order_open
from chaincast.errors import ChaincastError, blaming


@dataclass(frozen=True, eq=False)
class Cases:
    """Forecasts with their outcomes. Draws are one (target, draw) array a chain, or () where there are none.

    Attributes:
        sample_weights: The logarithms of the sample's weights, on one scale for all chains.
        mixture_weights: Likewise, for the means and sds.
        is_weighted: Whether the source gives weights. Without them, weights only mark the draws that a target lacks.
        facts: What was understood, by heading.
    """

    targets: tuple[str, ...]
    outcomes: np.ndarray
    sample: Chains
    means: Chains
    sds: Chains
    sample_weights: Chains
    mixture_weights: Chains
    is_weighted: bool
    facts: dict[str, str]
    notices: tuple[str, ...]

    @property
    def fingerprint(self) -> str:
        digest = hashlib.sha256("\n".join(self.targets).encode(errors="replace"))
        for array in (self.outcomes, *self.sample, *self.means, *self.sds, *self.sample_weights, *self.mixture_weights):
            digest.update(array.tobytes())
        return digest.hexdigest()


def load_cases(
    draws: Sequence[Any],
    *,
    means: Sequence[Any] = (),
    sds: Sequence[Any] = (),
    outcomes: Any = None,
    choices: Choices,
    options: ReadOptions,
) -> Cases:
    """Match draws with their outcomes. Several sources are chains; `means` and `sds` may be variables or numbers."""
    if bool(means) != bool(sds):
        raise ChaincastError("--means and --sds go together: the mixture needs both.")
    if not draws and not means:
        raise ChaincastError("there is nothing to score. Give a file of draws, or --means and --sds.")
    blocks, observed = gather(draws, means, sds, outcomes, choices, options)
    blocks = _sharing_weights(_paired(blocks))
    lead = next(iter(blocks.values()))
    with blaming(observed.source):
        matching = _matched(lead.targets, observed.targets, choices, options)
    places = _places(lead.targets, observed, matching)
    notices = [notice for block in blocks.values() for notice in block.notices]
    notices += [*observed.notices, *_doubts(lead, observed, places)]
    return Cases(
        targets=_names(lead.targets, observed.targets, places),
        outcomes=observed.values[places],
        sample=_chains(blocks.get(SAMPLE)),
        means=_chains(blocks.get(MEANS)),
        sds=_chains(blocks.get(SDS)),
        sample_weights=_log_weights(blocks.get(SAMPLE)),
        mixture_weights=_log_weights(blocks.get(MEANS)),
        is_weighted=lead.weights is not None,
        facts=_facts(lead, observed, matching),
        notices=tuple(dict.fromkeys(notices)),
    )


def _paired(blocks: dict[str, Block]) -> dict[str, Block]:
    """The blocks with each draw's mean matched to its sd. A constant serves every draw."""
    if MEANS not in blocks:
        return blocks
    means, sds = blocks[MEANS], blocks[SDS]
    if means.values.shape[1] == 1 < sds.values.shape[1]:
        means = with_draws(means, sds, MEANS, SDS)
    else:
        sds = with_draws(sds, means, SDS, MEANS)
    if sds.present is not None and (means.present is None or (sds.present != means.present).any()):
        raise ChaincastError("some draws have a mean and no sd, or an sd and no mean.")
    if means.weights is None and sds.weights is not None:
        means = replace(means, weights=sds.weights)
    return blocks | {MEANS: means, SDS: sds}


def _sharing_weights(blocks: dict[str, Block]) -> dict[str, Block]:
    """The blocks with one set of weights, since the sample and the mixture come from the same draws."""
    shared = dict(blocks)
    for role, other in ((SAMPLE, MEANS), (MEANS, SAMPLE)):
        weights = blocks[other].weights if role in blocks and other in blocks else None
        if weights is not None and blocks[role].weights is None and blocks[role].values.shape[1] > 1:
            paired = with_draws(weights.block, blocks[role], WEIGHTS, role)
            shared[role] = replace(blocks[role], weights=weights._replace(block=paired))
    return shared


def _matched(targets: Labels, observed: Labels, choices: Choices, options: ReadOptions) -> Matching:
    """Which outcome belongs to each target. Under `--observed y`, y[1] is the outcome of y_rep[1]."""
    variables = [element(name)[0] for name in observed.names]
    if choices.observed not in variables:
        return match(targets, observed, date_order=options.date_order)
    rows = [row for row, variable in enumerate(variables) if variable == choices.observed]
    if len(rows) == len(targets) == 1 and not element(targets.names[0])[1]:
        return Matching([rows[0]], "name")
    places, by = match(targets, observed.take(rows), any_variable=True, date_order=options.date_order)
    return Matching([None if place is None else rows[place] for place in places], by)


def _places(targets: Labels, observed: Outcomes, matching: Matching) -> list[int]:
    """The place of each target's outcome. A target without one is an error that says how to match them."""
    known = np.isfinite(observed.values)
    found = list(zip(targets.names, matching.places, strict=True))
    if missing := [name for name, place in found if place is None or not known[place]]:
        cure = _cure_for_missing(missing, targets, observed, matching)
        raise ChaincastError(f"the outcome is missing for {listing(missing)}. {cure}")
    if twice := [name for (name, _), count in Counter((fold(name), at) for name, at in found).items() if count > 1]:
        raise ChaincastError(f"the draws spell the target {listing(twice)} in several ways. Use one spelling.")
    return [place for place in matching.places if place is not None]


def _cure_for_missing(missing: list[str], targets: Labels, observed: Outcomes, matching: Matching) -> str:
    labels = observed.targets
    present = list(compress(labels.names, np.isfinite(observed.values)))
    if labels.counted and not labels.keys and None in matching.places:
        cure = f"The {len(labels)} outcomes have no labels, so they fit only as many numbered targets. Name them."
    else:
        cure = f"Outcomes go by name, and there are: {listing(present) or 'none'}."
    (variable, index), (other, other_index) = element(missing[0]), element(present[0] if present else "")
    if index and other_index and variable != other:
        cure += f" To pair '{variable}' with '{other}', give --observed {other}."
    elif any(map(leaves_order_open, (missing, present, *targets.keys.values(), *labels.keys.values()))):
        cure += " Say by --date-order whether days or months come first."
    return cure


def _names(targets: Labels, observed: Labels, places: list[int]) -> tuple[str, ...]:
    """The targets' names as the outcomes spell them, unless those are shared or would be numbered otherwise."""
    if len(set(places)) < len(places) or (observed.counted and targets.first_number != 1):
        return targets.names
    names = tuple(observed.names[place] for place in places)
    return names if len(set(names)) == len(names) else targets.names


def _doubts(lead: Block, observed: Outcomes, places: list[int]) -> list[str]:
    """Notices about outcomes that are not used or look made up, and about chains that are copies."""
    doubts, values = [], observed.values[places]
    if unused := sorted(set(range(len(observed.targets))).difference(places)):
        names = listing(observed.targets.names[place] for place in unused)
        doubts.append(f"These outcomes have no draws, and are not scored: {names}.")
    # PyMC's users put zeros in place of the observed values when they predict.
    if len(set(places)) > 2 and not values.any() and (lead.values % 1).any():
        doubts.append("Every outcome is 0. Are they placeholders?")
    chains = Counter(chain.tobytes() for chain in by_chain(lead.values[:1], lead.chains) if len(set(chain[0, :99])) > 9)
    if max(chains.values(), default=1) > 1:
        doubts.append("Some chains have the very same draws, so the Monte Carlo error is understated.")
    return doubts


def _facts(lead: Block, observed: Outcomes, matching: Matching) -> dict[str, str]:
    def described(read: Block | Outcomes) -> str:
        return f"{read.source} ({read.found_in})" if read.found_in else read.source

    matched_by = "position" if lead.by_position else matching.by
    facts = {"Read from": described(lead), "Outcomes": described(observed), "Matched by": matched_by}
    if lead.weights is not None:
        facts["Weights"] = lead.weights.name + (", as logarithms" if lead.weights.logarithmic else "")
    return facts


def _chains(block: Block | None) -> Chains:
    return () if block is None else by_chain(block.values, block.chains)


def _log_weights(block: Block | None) -> Chains:
    """The logarithm of each draw's weight, by chain. A draw that a target lacks has no weight there."""
    if block is None or (block.weights is None and block.present is None):
        return ()
    logs = np.zeros((1, block.values.shape[1]))
    if block.weights is not None:
        logs = block.weights.block.values[: 1 if block.weights.block.scalar else None]
        with np.errstate(divide="ignore"):
            logs = logs if block.weights.logarithmic else np.log(logs)
    if block.present is not None:
        logs = np.where(block.present, logs, -np.inf)
    if (weightless := logs.max(axis=1) == -np.inf).any():
        raise ChaincastError(f"no draw of '{block.targets.names[weightless.argmax()]}' has any weight.")
    return tuple(np.broadcast_to(chain, (len(block.targets), chain.shape[1])) for chain in by_chain(logs, block.chains))
