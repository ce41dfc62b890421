"""Tables with a row for each draw and a column for each target, as CmdStan writes them; or the other way round."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from chaincast.data.draws.block import Block, NoObviousDrawsError, Query, Weights, one_chain, unknown_variable
from chaincast.data.draws.labels import Labels, element, heading, locate, require_distinct
from chaincast.data.draws.labels.names import identifying
from chaincast.data.draws.tables.rows import Numbering, Rows
from chaincast.data.reading import listing
from chaincast.errors import ChaincastError

_NUMBERED = re.compile(r"(\D*)(\d+)\]?")
_DRAW_WORDS = {"", "v", "x", "s", "draw", "sample", "sim", "member", "iter", "iteration", "rep", "path"}


def by_column(rows: Rows, numbering: Numbering, variable: str | None, query: Query, *, stan: bool) -> Block:
    """The draws in a table with a column for each target. In Stan's files the outcomes say which those are."""
    if unnamed := [column for column in range(1, len(rows.names)) if not rows.names[column]]:
        raise ChaincastError(f"column {unnamed[0] + 1} has no name in row {rows.header}. Each target needs one.")
    named = [column for column in numbering.others if rows.names[column]]
    wanted = query.wanted_among([rows.names[column] for column in named])
    targets = {column for column in named if rows.names[column] in wanted}
    columns = [column for column in named if column in targets or not rows.holds_words(column)]
    names = [rows.names[column] for column in columns]
    weights = query.weights_among(names, parameters=names if stan else ())
    notices = []
    if variable is not None:
        chosen = [column for column in columns if variable in (element(rows.names[column])[0], rows.names[column])]
        if not chosen:
            raise unknown_variable(variable, [element(name)[0] for name in names])
    else:
        scorable = set(query.scorable(names))
        rest = [column for column in columns if rows.names[column] in scorable]
        chosen = _observed(rows, rest, query) if stan else _of_observed_variables(rows, rest, targets, query)
        if not stan and (others := listing(element(rows.names[c])[0] for c in sorted(set(rest).difference(chosen)))):
            notices.append(f"These variables have no outcomes, and are not scored: {others}.")
    if numbering.repeats:
        notices.append("The numbers of the draws repeat. If those are chains, give them a column called chain.")
    block = _block(rows, numbering, chosen)
    return replace(
        block,
        scalar=block.targets.names == (variable,) and not element(block.targets.names[0])[1],
        weights=weights and Weights(*weights, _block(rows, numbering, [rows.names.index(weights[0])], scalar=True)),
        found_in="a column for each target",
        notices=tuple(notices),
    )


def draws_across(rows: Rows, query: Query) -> list[int]:
    """The columns of a table with a row for each target: after its labels come V1, V2 or the like."""
    numbered = {column: found for column, name in enumerate(rows.names) if (found := _NUMBERED.fullmatch(name))}
    words = {heading(found[1]).strip("_.[") for found in numbered.values()}
    numbers = [int(found[2]) for found in numbered.values()]
    if len(numbers) < 2 or len(words) > 1 or not words <= _DRAW_WORDS or numbers[0] > 1:
        return []
    if numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        return []
    if query.wants_all([rows.names[column] for column in numbered]):
        return []
    labels = _label_columns(rows, list(numbered))
    distinct = set(zip(*map(rows.labels, labels), strict=True))
    return list(numbered) if len(distinct) == len(rows) and not rows.headed("chain", "draw", "iteration") else []


def by_row(rows: Rows, columns: Sequence[int]) -> Block:
    """The draws in a table with a row for each target, and a draw in each of these `columns`."""
    keys = {rows.headings[column]: rows.labels(column) for column in _label_columns(rows, columns)}
    targets = Labels.keyed(keys, identifying(keys))
    return Block(targets, rows.numbers(columns).T, one_chain(len(columns)), found_in="a row for each target")


def _label_columns(rows: Rows, draws: Sequence[int]) -> list[int]:
    others = sorted(set(range(len(rows.names))).difference(draws))
    return [column for column in others if not rows.is_row_number(column) and not rows.holds_fractions(column)]


def _of_observed_variables(rows: Rows, columns: list[int], targets: set[int], query: Query) -> list[int]:
    """The columns to score: those of variables that have outcomes, as y[1] and y[2] may; or else all."""
    variables = {column: element(rows.names[column]) for column in columns}
    observed = {variable for column, (variable, index) in variables.items() if index and column in targets}
    if observed and observed <= query.wanted_variables:
        return [column for column in columns if column in targets or variables[column][0] in observed]
    if not columns or (query.moments and targets.isdisjoint(columns) and not query.wanted.counted):
        raise NoObviousDrawsError("it has no column that names a target.")
    return columns


def _observed(rows: Rows, columns: list[int], query: Query) -> list[int]:
    """The columns that the outcomes name."""
    names, wanted = [rows.names[column] for column in columns], query.wanted.names
    places = locate(wanted, names, date_order=query.options.date_order)
    if places and None not in places:
        return [columns[place] for place in places if place is not None]
    missing = listing(name for name, place in zip(wanted, places, strict=True) if place is None)
    variables = listing(element(name)[0] for name in names)
    fault = ChaincastError if any(place is not None for place in places) else NoObviousDrawsError
    raise fault(f"it has no column {missing or 'to score'}. --variable takes {variables}.")


def _block(rows: Rows, numbering: Numbering, columns: list[int], *, scalar: bool = False) -> Block:
    names = tuple(rows.names[column] for column in columns)
    require_distinct(names)
    values = rows.numbers(columns)
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values.T))[0]
        raise ChaincastError(
            f"draw {row + 1} of '{names[column]}' (row {rows.lines[row]}) is NaN or missing; each needs a value."
        )
    keys = {level: tuple(labels[name] for name in names) for level, labels in rows.levels.items()}
    draws = None if numbering.repeats else numbering.draws
    numbers = rows.columns[0] if rows.is_row_number(0) else None
    return Block(Labels(names, keys), values, numbering.chains, draws, numbers, scalar=scalar)
