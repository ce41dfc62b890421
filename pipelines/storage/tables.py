"""Tables as CSV, such that text stays text: in a spreadsheet, and when it is read back."""

import re
from pathlib import Path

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
    guarded = {
        column: table[column].replace(formulas)
        for column in TEXT_COLUMNS.intersection(table.columns)
        if (formulas := {text: f"'{text}" for text in table[column].dropna().unique() if _FORMULA.match(text)})
    }
    return table.assign(**guarded).to_csv(index=False, header=header, lineterminator="\n").encode()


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
