"""Tables as CSV, such that text stays text: in a spreadsheet, and when it is read back."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd

from chaincast.errors import ChaincastError

TEXT_COLUMNS = {
    *("series", "model", "engine", "prior", "baseline", "design", "approximation", "rule", "parameter", "regime"),
    *("origin", "target", "period", "vintage", "outcome_vintage", "kind", "detail"),
    *("benchmark", "description", "inputs", "frequency", "transform", "units", "predictor"),
    *("first_origin", "last_origin", "first_period", "last_period", "title", "stated_units", "quantity"),
    *("family", "date", "event", "scenario"),
    *("first_target", "last_target", "round", "headline", "newest_period"),
}

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe stands before it.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")

_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
# Before 3.1, pandas reads a float's last digit only on request. Since then it always does, and warns of the request.
_EVERY_DIGIT = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


def to_csv(table: pd.DataFrame, *, header: bool = True) -> bytes:
    """Floats keep every digit; infinity is `inf`, and a missing value is an empty cell."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    if header:
        writer.writerow(table.columns)
    writer.writerows(zip(*(_cells(values, name in TEXT_COLUMNS) for name, values in table.items()), strict=True))
    return text.getvalue().encode()


def _cells(values: pd.Series, is_text: bool) -> list[str]:
    """A column as text. Most repeat a few labels, so each distinct value is spelt once."""
    codes, distinct = pd.factorize(values)
    spelt = [f"'{value}" if is_text and _FORMULA.match(value) else str(value) for value in distinct.tolist()]
    return np.array([*spelt, ""], object)[codes].tolist()  # a missing value has the code −1


def read_csv(path: Path) -> pd.DataFrame:
    """The reverse of `to_csv`. A series may be called NA, and an origin 1996."""
    try:
        columns = pd.read_csv(path, nrows=0).columns
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(TEXT_COLUMNS, str),
            keep_default_na=False,
            na_values={column: [""] for column in columns if column not in TEXT_COLUMNS},
            **_EVERY_DIGIT,
        )
    except (OSError, ValueError) as error:
        raise ChaincastError(
            f"{path} cannot be read ({str(error).strip()}). Run the command that wrote it again."
        ) from error
    for column in TEXT_COLUMNS.intersection(columns):
        guarded = {text: text[1:] for text in table[column].unique() if text[:1] == "'" and _FORMULA.match(text)}
        table[column] = table[column].replace(guarded) if guarded else table[column]
    return table
