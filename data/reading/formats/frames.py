"""pandas objects, and Parquet and Stata files by way of them."""

import io
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data import limits
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.sheets import Grid, Sheet, grid, text
from chaincast.data.reading.formats.archives import reporting_damage

_STATA_EPOCH = 1960


def frame_sheet(data: pd.Series | pd.DataFrame) -> Sheet:
    """The cells that the object would have as a file: its column labels on top, its index on the left."""
    frame = data.to_frame("" if data.name is None else data.name) if isinstance(data, pd.Series) else data
    limits.check_cells(frame.size)
    index = frame.index
    counts_rows = index.names == [None] and index.dtype.kind in "iu" and not (index >= 1000).all()
    levels = [] if counts_rows else [index.get_level_values(level) for level in range(index.nlevels)]
    lines = [*levels, *(column for _, column in frame.items())]
    header = [
        [_corner(frame, level, line.name) for line in levels]
        + [text(label) for label in frame.columns.get_level_values(level)]
        for level in range(frame.columns.nlevels)
    ]
    return Sheet(np.vstack([grid(header), np.column_stack([_cells(line) for line in lines])]) if lines else grid([]))


def _corner(frame: pd.DataFrame, level: int, index_name: object) -> str:
    name = index_name if level == frame.columns.nlevels - 1 and index_name is not None else frame.columns.names[level]
    return "" if name is None else text(name)


def _cells(line: pd.Series | pd.Index) -> Grid:
    if line.dtype == np.float32:
        line = line.astype(str).astype(float)  # 0.1, not 0.10000000149
    cells = line.to_numpy(dtype=object, copy=True)
    missing = pd.isna(cells)
    if line.dtype.kind not in "fiu":
        cells[:] = [cell if isinstance(cell, float) else str(cell).strip() for cell in cells]
    cells[missing] = ""
    return cells


def parquet_sheet(content: bytes) -> Sheet:
    import pyarrow.parquet

    with reporting_damage("the Parquet file"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        limits.check_cells(file.metadata.num_rows * file.metadata.num_columns)
        limits.check_unpacked_size(sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups)))
        return frame_sheet(file.read().to_pandas())


def is_stata(content: bytes) -> bool:
    """Whether bytes are a Stata file. Before Stata 13, one opened with its version, its byte order, 1 and 0."""
    return content.startswith(b"<stata_dta>") or (content[1:4] in (b"\1\1\0", b"\2\1\0") and 102 <= content[0] <= 115)


def stata_sheet(content: bytes) -> Sheet:
    """A Stata file's variables, under their names and, in a second row, their labels."""
    with reporting_damage("the Stata file"), warnings.catch_warnings(action="ignore"):
        with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            frame, labels = reader.read(), reader.variable_labels()
        counts = pd.read_stata(io.BytesIO(content), convert_dates=False, convert_categoricals=False)
    for name in frame.select_dtypes("datetime"):
        frame[name] = _as_periods(frame[name], counts[name])
    sheet = frame_sheet(frame)
    titles = [label if label not in vocabulary.PERIOD else "" for label in map(labels.get, frame.columns)]
    return replace(sheet, cells=np.insert(sheet.cells, 1, titles, axis=0)) if any(titles) else sheet


def _as_periods(dates: pd.Series, counts: pd.Series) -> pd.Series:
    """Stata's quarters or months as periods. pandas makes them days, which a vintage must not be taken for."""
    years = dates.dt.year - _STATA_EPOCH
    for code, count in (("Q", 4 * years + dates.dt.quarter - 1), ("M", 12 * years + dates.dt.month - 1)):
        if (count == counts)[dates.notna()].all():
            return dates.dt.to_period(code)
    return dates
