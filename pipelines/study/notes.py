"""What a reader must be told beside the numbers: the rows of `notes.csv`."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

NO_PATHS = (
    "it gives no joint paths, so its draws are independent across horizons, and imply no levels or annual figures"
)
EXCLUDED = "its value is neither trained on nor scored"


class Note(NamedTuple):
    """The kinds are listed in docs/results-format.md. A field that is left empty means all."""

    series: str
    kind: str
    detail: str
    model: str = ""
    origin: pd.Period | str = ""
    target: pd.Period | str = ""


def table(notes: Iterable[Note]) -> pd.DataFrame:
    rows = pd.DataFrame([list(map(str, note)) for note in notes], columns=list(Note._fields))
    return rows[["series", "model", "origin", "target", "kind", "detail"]]
