"""From bytes or a pandas object to series."""

import io
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from chaincast.data.options import ReadOptions
from chaincast.data.vintages import ONLY_VINTAGE, Vintages
from chaincast.errors import ChaincastError


@dataclass(frozen=True)
class Series:
    name: str
    vintages: Vintages
    transform_code: int | None = None

    def read(self) -> tuple[Vintages, list[str]]:
        return self.vintages, []


def holds_series(content: bytes, filename: str) -> bool:
    return not content.lstrip().startswith(b"<")


def series_in_file(content: bytes, filename: str, options: ReadOptions) -> list[Series]:
    if not holds_series(content, filename):
        raise ChaincastError("it is a web page, not a table.")
    if content.startswith(b"PK"):
        return series_in_frame(pd.read_excel(io.BytesIO(content), index_col=0, engine="calamine"), options)
    return series_in_frame(pd.read_csv(io.BytesIO(content), index_col=0), options)


def series_in_frame(data: pd.Series | pd.DataFrame, options: ReadOptions) -> list[Series]:
    frame = data.to_frame(data.name or "series") if isinstance(data, pd.Series) else data
    dates = pd.DatetimeIndex([pd.Period(str(label).replace(":", "-")).start_time for label in frame.index])
    periods = dates.to_period({1: "M", 3: "Q", 12: "Y"}[int(np.diff(dates.year * 12 + dates.month).min())])
    span = pd.period_range(periods[0], periods[-1])
    frame = frame.set_axis(periods).reindex(span).astype(float)
    stamps = [re.fullmatch(r"(.*?)_?(?:19|20)?(\d\d)(Q\d)", str(column)) for column in frame]
    if all(stamps):
        labels = tuple(f"{19 if stamp[2] > '50' else 20}{stamp[2]}{stamp[3]}" for stamp in stamps)
        return [Series(stamps[0][1], Vintages(span, labels, frame.to_numpy()))]
    names = frame.columns if options.columns in ((), ("all",)) else options.columns
    return [Series(str(name), Vintages(span, (ONLY_VINTAGE,), frame[[name]].to_numpy())) for name in names]
