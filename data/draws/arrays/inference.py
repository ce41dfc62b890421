"""Which of ArviZ's groups and variables hold the draws, their means, sds and weights, and their outcomes."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from chaincast.data.draws.arrays.groups import OBSERVED, PREDICTIONS, ROOT, Groups
from chaincast.data.draws.arrays.labelled import draws_left_open, labelled_block, labelled_outcomes, roles_of
from chaincast.data.draws.block import Block, NoObviousDrawsError, Outcomes, Query, Weights, unknown_variable
from chaincast.data.draws.choices import DRAW, TARGET
from chaincast.data.draws.labels import Labels, heading
from chaincast.data.reading import listing
from chaincast.errors import ChaincastError

_PREDICTIVE = "posterior_predictive", PREDICTIONS
_FITTED = "posterior", "constant_data"
_NEW_DATA = "predictions_constant_data"
_EACH = "each variable"  # the name of several scalar variables, put side by side
_IN_SAMPLE = (
    "The outcomes are the observed_data, which the model was fitted to, so these scores are in-sample. If the draws "
    "are forecasts of other data, give those as --outcomes."
)
_AS_FITTED = "The outcomes equal the observed_data, which the model was fitted to. Are they the held-out values?"
_NOT_FOR_PREDICTIONS = (
    "its predictions are out of sample, and observed_data holds what the model was fitted to. Give the held-out values "
    "as --outcomes."
)


class _Found(NamedTuple):
    group: str
    array: Any

    @property
    def place(self) -> str:
        return f"variable {self.array.name}" + (f" of {self.group}" if self.group else "")


class Inference:
    """ArviZ's groups of variables, or one of xarray's datasets, as a `Container`."""

    def __init__(self, groups: Groups) -> None:
        self._groups = {name: group for name, group in groups.items() if group.data_vars}

    @property
    def headings(self) -> set[str]:
        return {heading(name) for group in self._groups.values() for name in (*group.dims, *group.coords)}

    def select(self, variable: str | None, query: Query) -> Block:
        is_moment = variable in query.moments
        found = self._beside(variable, query) if variable and is_moment else self._predicted(variable, query)
        if not (is_moment or query.constants) and DRAW not in roles_of(found.array, query).values():
            raise draws_left_open(found.array)
        block = replace(labelled_block(found.array, query), found_in=found.place, weights=self._weights(found, query))
        if found.array.name == _EACH:
            block = replace(block, targets=Labels(block.targets.keys[TARGET]), found_in="a variable for each target")
        return block

    def observed(self, query: Query) -> Outcomes | None:
        choices = query.choices
        try:
            found = self._predicted(choices.variable, query)
        except NoObviousDrawsError:
            if not query.moments:
                raise
            found = self._beside(query.moments[0], query)
        name = choices.observed or str(found.array.name)
        if self._predictive_group(query) == PREDICTIONS or found.group == PREDICTIONS:
            held_out = self._find(name, [_NEW_DATA]) if choices.observed else None
            if held_out is not None and held_out.group != OBSERVED:
                return self._outcomes(held_out, query)
            if OBSERVED in self._groups:
                raise ChaincastError(_NOT_FOR_PREDICTIONS)
            return None
        observed = self._find(name, [OBSERVED, "constant_data", ROOT] if choices.observed else [OBSERVED])
        if observed is None and (names := self._variables(OBSERVED)):
            raise ChaincastError(
                f"'{name}' is not in its observed_data, which has {listing(names)}. Pair the draws with one of those "
                "by --observed, or give --outcomes."
            )
        return None if observed is None else self._fitted_outcomes(observed, found, query)

    def as_outcomes(self, query: Query) -> Outcomes:
        """The outcomes in ArviZ data that were given as --outcomes."""
        groups = [OBSERVED] if OBSERVED in self._groups else [ROOT]
        names, choices = self._variables(*groups), query.choices
        name = choices.observed or (names[0] if len(names) == 1 else choices.variable)
        if name is None or (found := self._find(name, groups)) is None:
            raise ChaincastError(f"it leaves the outcomes open. --observed takes {listing(names) or 'none of it'}.")
        return self._outcomes(found, query)

    def doubts(self, outcomes: Outcomes, query: Query) -> list[str]:
        """Notices about outcomes from another source, which for predictions must not be the fitted data."""
        if PREDICTIONS not in self._groups or self._predictive_group(query) != PREDICTIONS:
            return []
        if outcomes.fitted:
            raise ChaincastError(_NOT_FOR_PREDICTIONS)
        values = outcomes.values
        fitted = (self._groups[OBSERVED][name].to_numpy().ravel() for name in self._variables(OBSERVED))
        is_fitted = len(values) > 1 and any(np.array_equal(each[: len(values)], values) for each in fitted)
        return [_AS_FITTED] if is_fitted else []

    def _outcomes(self, found: _Found, query: Query) -> Outcomes:
        """A variable as outcomes, with a notice if a sampling library signed its group, which makes them in-sample."""
        is_signed = "inference_library" in self._groups[found.group].attrs
        notices = (_IN_SAMPLE,) if is_signed and found.group in (OBSERVED, ROOT) else ()
        outcomes = labelled_outcomes(found.array, query)
        return replace(outcomes, fitted=found.group == OBSERVED, found_in=found.place, notices=notices)

    def _fitted_outcomes(self, observed: _Found, predicted: _Found, query: Query) -> Outcomes:
        """The observed_data as outcomes, unless their number shows that the draws are forecasts of other data."""
        dims = [dim for dim, role in roles_of(predicted.array, query).items() if role == TARGET]
        count = math.prod(predicted.array.sizes[dim] for dim in dims)
        outcomes = self._outcomes(observed, query)
        if not dims and observed.array.size == 1:  # ArviZ gives a scalar observation a dimension of length 1
            return replace(outcomes, targets=Labels((str(predicted.array.name),)))
        if observed.array.size != count and _is_merely_numbered(predicted.array, dims):
            raise ChaincastError(
                f"it has {count} targets in the {predicted.place} and {observed.array.size} in the {observed.place}, "
                "so those are not their outcomes. Give --outcomes."
            )
        return outcomes

    def _predictive_group(self, query: Query) -> str | None:
        """The group that is scored. A variable that only one of the two has settles it."""
        if (group := query.choices.group) is not None:
            if group not in self._groups and set(self._groups) != {ROOT}:
                raise ChaincastError(f"it has no group '{group}'. --group takes {listing(filter(None, self._groups))}.")
            return group if group in self._groups else ROOT
        groups = [group for group in _PREDICTIVE if group in self._groups]
        if (variable := query.choices.variable) is not None:
            groups = [group for group in groups if variable in self._variables(group)]
            groups = [variable.partition("/")[0]] if "/" in variable else groups
        if len(groups) > 1:
            raise ChaincastError(f"it has draws in and out of sample. --group takes {listing(groups)}.")
        if groups:
            return groups[0]
        return ROOT if ROOT in self._groups else None

    def _predicted(self, variable: str | None, query: Query) -> _Found:
        """The variable that was named, the only one, or the one that was also observed."""
        group = self._predictive_group(query)
        if variable is not None:
            groups = ["posterior"] if group is None else [group]
            if (found := self._find(variable, groups)) is None:
                others = () if query.choices.group else _PREDICTIVE
                raise unknown_variable(variable, self._variables(*groups, *others))
            return found
        if group is None:
            choices = listing(self._variables("posterior"))
            raise NoObviousDrawsError(f"it has no posterior_predictive or predictions. --variable takes {choices}.")
        observed = query.choices.observed if group == ROOT else None
        names = query.scorable([name for name in self._variables(group) if name != observed])
        dataset, wanted = self._groups[group], query.wanted_among(names)
        scalars = [name for name in names if name in wanted and TARGET not in roles_of(dataset[name], query).values()]
        if len(scalars) > 1:
            return _Found(group, dataset[scalars].to_dataarray(TARGET, _EACH))
        for known in (query.wanted_variables, self._variables(OBSERVED)):
            names = [name for name in names if name in known] or names
        if len(names) != 1:
            cause = "several variables" if names else "no variable left to score"
            raise NoObviousDrawsError(f"it has {cause}. --variable takes {listing(names or self._variables(group))}.")
        return _Found(group, dataset[names[0]])

    def _beside(self, name: str, query: Query) -> _Found:
        """The variable of a mean or an sd. Those of the fitted data must not pass for those of predictions."""
        group = self._predictive_group(query)
        groups = [group or ROOT, *([_NEW_DATA] if group == PREDICTIONS else []), *_FITTED]
        groups += [_NEW_DATA] if group is None else []
        if (found := self._find(name, groups)) is None:
            raise unknown_variable(name, self._variables(*groups))
        roles = roles_of(found.array, query)
        shape = sorted(size for dim, size in found.array.sizes.items() if roles[dim] == TARGET and size > 1)
        fitted = [sorted(self._groups[OBSERVED][each].shape) for each in self._variables(OBSERVED)]
        if group == PREDICTIONS and found.group in _FITTED and "/" not in name and shape and shape in fitted:
            raise ChaincastError(
                f"'{name}' is not among its predictions, and that of {found.group} belongs to the fitted data. Predict "
                f"it too, or call it {found.group}/{name} if it holds for both."
            )
        return found

    def _weights(self, found: _Found, query: Query) -> Weights | None:
        """The draws' weights: a variable or coordinate beside them, or one of the sampler's statistics."""
        candidates = {str(name): found.array[name] for name in found.array.coords}
        for group in ("posterior", "sample_stats", found.group):
            for name in self._variables(group):
                array = self._groups[group][name]
                if DRAW in roles_of(array, query).values():
                    candidates[name] = array
        if (chosen := query.weights_among(candidates, parameters=self._variables("posterior"))) is None:
            return None
        return Weights(*chosen, labelled_block(candidates[chosen[0]], query))

    def _variables(self, *groups: str) -> list[str]:
        return [str(name) for group in groups if group in self._groups for name in self._groups[group].data_vars]

    def _find(self, name: str, groups: list[str]) -> _Found | None:
        """A variable, from the first of the groups that has it, or from its own if it is named as `posterior/mu`."""
        if "/" in name:
            group, _, name = name.partition("/")
            groups = [group]
        found = (_Found(group, self._groups[group][name]) for group in groups if name in self._variables(group))
        return next(found, None)


def _is_merely_numbered(array: Any, dims: Iterable[Hashable]) -> bool:
    """Whether the dimensions only count their targets, from 0 as in Python or from 1 as in Stan."""
    lines = [array[dim].to_numpy().tolist() for dim in dims]
    return all(line in (list(range(len(line))), list(range(1, len(line) + 1))) for line in lines)
