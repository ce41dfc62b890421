"""From a path or a Python object to something that draws or outcomes can be taken from."""

import os
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chaincast.data.draws.arrays.groups import NETCDF, groups_of, is_data_array, read_netcdf
from chaincast.data.draws.arrays.inference import Inference
from chaincast.data.draws.arrays.labelled import labelled_block
from chaincast.data.draws.arrays.plain import DRAWS, Arrays, holds_arrays, read_arrays, real, weights_block
from chaincast.data.draws.block import Block, Container, Outcomes, Query, is_weights
from chaincast.data.draws.labels import Labels, as_text, heading, require_distinct
from chaincast.data.draws.tables.draws import DrawsTable
from chaincast.data.draws.tables.outcomes import outcomes_in
from chaincast.data.draws.tables.rows import Rows
from chaincast.data.options import ReadOptions
from chaincast.data.reading import Sheet, listing, read_sheets
from chaincast.data.sources import read_bytes
from chaincast.errors import ChaincastError

_PICKLE = b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def label(source: Any) -> str:
    return os.fspath(source) if is_path(source) else type(source).__name__


def constant(source: object) -> float | None:
    """The number that was given in place of a file."""
    if isinstance(source, Real) or (isinstance(source, str) and not os.path.isfile(source)):  # noqa: PTH113
        try:
            return float(source)
        except ValueError:
            return None
    return None


def open_draws(source: Any, options: ReadOptions, files: ExitStack) -> Container:
    """A source as a container of draws. A file that is read bit by bit stays open among `files`."""
    source = _loaded(source, options, files)
    if isinstance(source, Inference):
        return source
    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None and source.index.nlevels > 1 else source.name or 0)
    if isinstance(source, Sheet | pd.DataFrame):
        return DrawsTable(source, options)
    return Arrays(source if isinstance(source, Mapping) else {DRAWS: source})


def read_outcomes(source: Any, query: Query, draws_headings: Collection[str], files: ExitStack) -> Outcomes:
    """The outcomes in a source of their own. A column that the draws have too, by `draws_headings`, holds labels."""
    is_file = is_path(source)
    source = _loaded(source, query.options, files)
    if isinstance(source, Inference):
        return source.as_outcomes(query)
    if isinstance(source, pd.Series):
        return _series_outcomes(source)
    if isinstance(source, Mapping):
        has_arrays = any(np.size(each) > 1 for each in source.values())
        if not has_arrays and "targets" not in source and not (is_file and list(source) == [DRAWS]):
            return _named_outcomes(source)
        if (own := Arrays(source).observed(query)) is not None:
            return own
        if len(source) > 1:
            raise ChaincastError(f"it leaves the outcomes open. --observed takes {listing(source)}.")
        (source,) = source.values()
    if isinstance(source, np.ndarray) and source.dtype.names:
        source = pd.DataFrame(np.atleast_1d(source))
    if isinstance(source, Sheet | pd.DataFrame):
        return outcomes_in(Rows.of(source, query.options), query.choices.observed, draws_headings)
    values = real(source, "outcomes").ravel()
    return Outcomes(Labels.counting(len(values)), values)


def read_weights(source: Any, like: Block, query: Query, files: ExitStack) -> Block:
    """The weights in a source that holds nothing else but their labels."""
    query = replace(query, choices=query.choices.unweighted, constants=True)
    if is_data_array(source):
        return labelled_block(source, query)
    source = _loaded(source, query.options, files)
    if isinstance(source, pd.Series):
        source = source.to_frame("weight")
    if isinstance(source, Sheet | pd.DataFrame):
        table = DrawsTable(source, query.options)
        block = table.select(next(filter(is_weights, table.rows.names), None), query)
        return replace(block, scalar=len(block.targets) == 1)
    if isinstance(source, Inference) or (isinstance(source, Mapping) and len(source) != 1):
        raise ChaincastError("weights from a source of their own must be one array or one column.")
    return weights_block(next(iter(source.values())) if isinstance(source, Mapping) else source, like, query)


def _series_outcomes(series: pd.Series) -> Outcomes:
    """The outcomes in a pandas Series, labelled by its index unless pandas made that up."""
    index, values = series.index, real(series.to_numpy(), "outcomes")
    if isinstance(index, pd.RangeIndex) and index.name is None and index.equals(pd.RangeIndex(len(index))):
        return Outcomes(Labels.counting(len(values)), values)
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    keys = {heading(level.name or f"level {n}"): tuple(map(as_text, level)) for n, level in enumerate(levels)}
    targets = Labels.keyed(keys, list(keys)) if index.nlevels > 1 or index.name else Labels(tuple(map(as_text, index)))
    require_distinct(targets.names)
    return Outcomes(targets, values)


def _named_outcomes(outcomes: Mapping[Any, Any]) -> Outcomes:
    names = tuple(map(as_text, outcomes))
    require_distinct(names)
    values = [real(value, name) for name, value in zip(names, outcomes.values(), strict=True)]
    if any(value.size != 1 for value in values):
        raise ChaincastError("each outcome must be one number.")
    return Outcomes(Labels(names), np.array([value.item() for value in values]))


def _loaded(source: Any, options: ReadOptions, files: ExitStack) -> Any:
    """A source in memory: an `Inference`, a `Sheet`, one of pandas' objects, a mapping or an array."""
    if is_path(source):
        source = _read(Path(os.path.expanduser(source)), options, files)  # noqa: PTH111
    if (groups := groups_of(source)) is not None:
        return Inference(groups)
    if isinstance(source, pd.Series | pd.DataFrame):
        return source
    if isinstance(source, Mapping) and {type(each) for each in source.values()} == {pd.Series}:
        return pd.DataFrame(dict(source))
    return source.to_pandas() if hasattr(source, "to_pandas") else source  # the tables of polars and Arrow


def _read(path: Path, options: ReadOptions, files: ExitStack) -> Any:
    if _starts_with(path, NETCDF):
        return read_netcdf(path, files)
    content = read_bytes(path)
    if content.startswith(_PICKLE):
        raise ChaincastError("it is a pickle, which is refused because loading one can run any code.")
    if holds_arrays(content):
        return read_arrays(content)
    sheets = read_sheets(content, encoding=options.encoding, wanted=options.sheet)
    sheets = [sheet for sheet in sheets if sheet.cells.size]
    if len(sheets) != 1:
        names = listing(sheet.name for sheet in sheets)
        raise ChaincastError(f"--sheet must pick one of {names}." if sheets else "it is empty.")
    return sheets[0]


def _starts_with(path: Path, signatures: tuple[bytes, ...]) -> bool:
    if not os.path.isfile(path):  # noqa: PTH113 (a pipe can be read only once, and `read_bytes` explains the rest)
        return False
    with path.open("rb") as file:
        return file.read(4) in signatures
