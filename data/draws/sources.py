"""From a path or a Python object to something that draws or outcomes can be taken from."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from chaincast.data.draws.arrays import Arrays, holds_arrays, read_arrays
from chaincast.data.draws.block import Container, require_distinct
from chaincast.data.draws.columns import DrawsTable
from chaincast.data.draws.inference import HDF5, Inference, is_inference_data
from chaincast.data.draws.outcomes import OutcomesTable
from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import Sheet, grid, listing, text
from chaincast.data.reading.formats import read_sheets
from chaincast.data.sources import read_bytes
from chaincast.errors import ChaincastError

_PICKLE = b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def label(source: Any) -> str:
    return os.fspath(source) if is_path(source) else type(source).__name__


def open_draws(source: Any, options: ReadOptions) -> Container:
    if is_path(source):
        if Path(source).is_file() and _starts_with(Path(source), HDF5):
            return Inference.read(Path(source))
        content = _content(Path(source))
        return Arrays(read_arrays(content)) if holds_arrays(content) else DrawsTable(_sheet(content, options), options)
    if is_inference_data(source):
        return Inference(source)
    if hasattr(source, "dims"):  # one of xarray's own containers
        dataset = source if hasattr(source, "data_vars") else source.to_dataset(name=source.name or "y")
        return Inference({"posterior_predictive": dataset})
    if isinstance(source, pd.Series | pd.DataFrame):
        frame = pd.DataFrame(source)
        return DrawsTable(_frame_sheet(frame.reset_index("chain") if "chain" in frame.index.names else frame), options)
    try:
        return Arrays(source if isinstance(source, Mapping) else {"draws": source})
    except ValueError as error:
        raise ChaincastError(f"it is not a rectangular array ({error}).") from error


def read_outcomes(source: Any, options: ReadOptions) -> dict[str, float]:
    """Outcomes by name. Those of a bare array are numbered from 1."""
    if isinstance(source, pd.DataFrame):
        frame = source if isinstance(source.index, pd.RangeIndex) else source.reset_index()
        return OutcomesTable(_frame_sheet(frame), options).outcomes()
    if is_path(source):
        content = _content(Path(source))
        if not holds_arrays(content):
            return OutcomesTable(_sheet(content, options), options).outcomes()
        arrays = read_arrays(content)
        source = arrays.get("draws", arrays)
    try:
        pairs = list(source.items() if hasattr(source, "items") else enumerate(np.ravel(source), 1))
        outcomes = {text(name): np.nan if pd.isna(value) else float(value) for name, value in pairs}
    except (TypeError, ValueError) as error:
        raise ChaincastError(f"each outcome must be one number ({error}).") from error
    require_distinct([text(name) for name, _ in pairs])
    return outcomes


def _starts_with(path: Path, signature: bytes) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(len(signature)) == signature
    except OSError:
        return False  # `read_bytes` says why


def _content(path: Path) -> bytes:
    content = read_bytes(path)
    if content.startswith(_PICKLE):
        raise ChaincastError("it is a pickle, which is refused because loading one can run any code.")
    return content


def _sheet(content: bytes, options: ReadOptions) -> Sheet:
    sheets = [
        sheet for sheet in read_sheets(content, encoding=options.encoding, wanted=options.sheet) if sheet.cells.size
    ]
    if len(sheets) != 1:
        raise ChaincastError(
            f"--sheet must pick one of {listing(s.name for s in sheets)}." if sheets else "it is empty."
        )
    return sheets[0]


def _frame_sheet(frame: pd.DataFrame) -> Sheet:
    cells = frame.astype(object).where(frame.notna(), np.nan).to_numpy().tolist()
    return Sheet(grid([[str(name) for name in frame.columns], *cells]))
