"""`score`: draws from any sampler, against their outcomes."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from chaincast.api import arguments
from chaincast.api.arguments import Folder, Names
from chaincast.api.publishing import published
from chaincast.api.reading import Reading, read_options
from chaincast.errors import system_failures
from chaincast.flags import DATA, FILES, STUDY, Flag

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from numpy.typing import ArrayLike

    from chaincast.results import Results

    # ArviZ's `InferenceData` is a mapping.
    Values: TypeAlias = (
        str | os.PathLike[str] | pd.DataFrame | pd.Series | xr.DataArray | xr.DataTree | Mapping[Any, Any] | ArrayLike
    )
    Chains: TypeAlias = Values | Sequence[Values]

FLAGS = {
    "outcomes": Flag(str, "FILE", "The outcomes, in the columns target,outcome.", DATA),
    "means": Flag(list[str], "FILE|NAME", "Conditional means: a file for each chain, a variable, or a number.", DATA),
    "sds": Flag(list[str], "FILE|NAME", "Conditional sds, likewise.", DATA),
    "variable": Flag(str, "NAME", "The variable or column to score, in a file that holds several.", DATA),
    "group": Flag(str, "NAME", "The group of ArviZ data to score, such as predictions.", DATA),
    "observed": Flag(str, "NAME", "The variable or column that holds the outcomes, such as y for y_rep.", DATA),
    "weights": Flag(str, "NAME|FILE", "The weights of the draws: a variable, a file, or none.", DATA),
    "log_weights": Flag(str, "NAME|FILE", "Their logarithms, likewise.", DATA),
    "axes": Flag(
        str, "ORDER", "An array's axes, as draw,chain,target; or their names, as chain=run,draw=member.", FILES
    ),
    "approximation": Flag(
        list[str], "NAME", "mixture, ecdf, kernel or gaussian. By default all that can be had.", STUDY
    ),
}


@system_failures()
def score(
    draws: Chains | None = None,
    outcomes: Values | None = None,
    *,
    means: Chains | None = None,
    sds: Chains | None = None,
    variable: str | None = None,
    group: str | None = None,
    observed: str | None = None,
    weights: Values | None = None,
    log_weights: Values | None = None,
    axes: Names = (),
    where: str | Sequence[str] | dict[str, str] | None = None,
    rule: Names = (),
    approximation: Names = (),
    sheet: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    out: Folder | None = None,
    overwrite: bool = False,
    quiet: bool = False,
) -> Results:
    """Score draws from any sampler against outcomes, matched by label.

    Args:
        draws: A file, a wide or long data frame, a dict of arrays, an array, an xarray object or ArviZ data. A list
            of those has one for each chain.
        outcomes: A file, a dict, or a pandas or xarray object. By default those that the draws hold themselves.
        means: Each draw's conditional mean, for the mixture: in any form of `draws`, as the name of a variable among
            them, or as a number.
        sds: Each draw's conditional sd, likewise.
        variable: The variable or column to score.
        group: The group of ArviZ data that holds it.
        observed: The variable or column that holds the outcomes.
        weights: One for each draw, or the name of their variable; ``"none"`` ignores any that the draws have.
        log_weights: Their logarithms instead.
        axes: The order of a plain array's axes, as ``"draw,chain,target"``; or which dimension or column has a role,
            as ``"chain=run,draw=member"``.
        where: Keeps the draws and outcomes with these labels, as ``{"model_id": "baseline"}``.
        rule: ``logs``, ``crps``, ``dss``, or such as ``quantile_0.05``. By default the first three.
        approximation: ``mixture``, ``ecdf``, ``kernel`` or ``gaussian``. By default all that the draws allow.
        sheet: The sheet of a workbook, or the member of an archive.
        date_order: ``dmy`` or ``mdy``, for labels such as 01/02/2024.
        decimal: ``point`` or ``comma``, where a file leaves it open.
        encoding: That of a text file.
        out: The results folder. By default a new one under ``results/``.
        overwrite: Whether to replace other results in that folder.
        quiet: Whether to hold back notices and warnings.

    Returns:
        The results folder, with the tables `scores`, `summary` and `chain_means`.

    Raises:
        ChaincastError: If a target has no outcome, or the input leaves an axis, a group or a column open.

    Example:
        ``cc.score(idata, held_out, group="predictions").summary``
    """
    from chaincast.data.draws import Choices, load_cases
    from chaincast.pipelines import scoring
    from chaincast.pipelines.validation import as_list

    reading = Reading(where=where, sheet=sheet, date_order=date_order, decimal=decimal, encoding=encoding)
    choices = Choices(variable, group, observed, _axes(axes), weights, log_weights)
    files, means, sds = map(as_list, (draws, means, sds))
    cases = load_cases(files, means=means, sds=sds, outcomes=outcomes, choices=choices, options=read_options(reading))
    settings = scoring.ScoreSettings.checked(rule, approximation, cases)
    named = vars(choices) | {"axes": ",".join(choices.axes) or None}
    inputs = arguments.inputs(files=files, means=_typed(means), sds=_typed(sds), outcomes=outcomes, **named, **reading)
    with arguments.listener(quiet) as listener:
        results = scoring.run(cases, settings, inputs, arguments.destination(out, overwrite), listener)
    return published(results, quiet)


def _axes(axes: object) -> tuple[str, ...]:
    if axes is None:
        return ()
    given = axes if isinstance(axes, list | tuple) else [axes]
    return tuple(part.strip() for each in given for part in str(each).split(","))


def _typed(sources: list[Any]) -> list[Any]:
    """A number as it would be typed, so that the report's command can be run."""
    return [str(source) if isinstance(source, int | float) else source for source in sources]
