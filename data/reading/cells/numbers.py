"""Numbers as people write them: either decimal mark, grouped digits, status flags and marks for missing."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chaincast.data.reading.cells.sheets import Grid, fold, text
from chaincast.data.reading.questions import question
from chaincast.errors import ChaincastError


class Kind(IntEnum):
    MISSING = 0
    NUMBER = 1
    OTHER = 2


_MISSING = re.compile(
    r"""[-–—−.:/*?_ ]* | :\ ?[a-z]{1,3} | \#(n/?a|nv|value|wert|valeur|div/0|ref|bezug|num|zahl|nombre|name|null).*
    | [(\[<]?( n[./]?\ ?[acdsv]\.? | nan | nat | null | none | nil | missing | not\ available | k\.?\ ?a\.? )[)\]>]?
    | [xf] | [(\[][a-z][)\]]""",
    re.VERBOSE,
)
# Status letters such as p (provisional) and r (revised). Those that may mean thousand, million or billion are left out.
_FLAG = r"(?: [(\[][A-Za-z]{1,3}[)\]] | [*†‡]+ | (?!bn)[cdefinprsuvz]{1,3} | (?<=\ )(?!bn)b[defpu]{0,2} | [ACDEFPR] )"
_NUMBER = re.compile(
    rf"""(?:(?:\([a-z]\)|[epr])\ ?)? (?P<sign>[-+]?)\ ?[$€£¥]?\ ?
    (?P<digits> \d+(?:[.,]\d+|[ '’]\d{{3}}(?!\d))*\.? | [.,]\d+ ) (?P<exponent>[eE][-+]?\d+)?
    \ ?[%$€£]? (?:\ ?{_FLAG})?""",
    re.VERBOSE,
)
_DIGITS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?"),
}
_FOOTNOTE = re.compile(r"[⁰¹²³⁴-⁹]+[)⁾]?$")  # must go before normalising, which would turn it into one more digit
_MINUS = str.maketrans("−–", "--")


def classify(cells: Grid) -> NDArray[np.int8]:
    """The `Kind` of each cell, whatever the decimal mark."""
    codes, distinct = pd.factorize(cells.ravel(), use_na_sentinel=False)
    # Most cells are plain numbers, and a call for each would take half the time of reading.
    plain = [
        cell.replace(".", "", 1).isdecimal() if type(cell) is str else type(cell) is float and cell == cell
        for cell in distinct.tolist()
    ]
    kinds = np.full(len(distinct), Kind.NUMBER, dtype=np.int8)
    others = np.flatnonzero(np.logical_not(plain))
    kinds[others] = [kind_of(cell) for cell in distinct[others]]
    return kinds[codes].reshape(cells.shape)


def kind_of(cell: object) -> Kind:
    """Whether a cell holds a number, a mark for missing, or anything else."""
    if isinstance(cell, float):
        return Kind.MISSING if math.isnan(cell) else Kind.NUMBER
    if not isinstance(cell, str):
        return Kind.NUMBER if type(cell) is int else Kind.OTHER
    if cell.removeprefix("-").replace(".", "", 1).isdecimal() or _split(cell):
        return Kind.NUMBER
    return Kind.MISSING if _MISSING.fullmatch(fold(cell)) else Kind.OTHER


def parse_numbers(
    cells: Grid,
    *,
    decimal: str | None = None,
    delimiter: str = "",
    neighbours: Iterable[object] = (),
    locate: Callable[[int], str] = lambda index: f"value {index + 1}",
) -> NDArray[np.float64]:
    """Cells of any shape as floats, NaN where missing. A cell that is neither is an error, never a missing value.

    Args:
        decimal: ``point`` or ``comma``. By default the cells show which, or else their `neighbours` in the table.
        delimiter: That of the file; a semicolon casts doubt on a decimal point.
        locate: Says where a cell is, given its index in ``cells.flat``.
    """
    flat = cells.ravel()
    if pd.api.types.infer_dtype(flat, skipna=False) == "floating":  # a workbook's numbers have no decimal mark
        decimal = "point"
    mark = decimal or _mark_shown(flat) or _mark_of_doubtful(flat, neighbours, delimiter, locate)
    values = _convert(flat, mark)
    if (unreadable := np.flatnonzero(np.isinf(values))).size:
        index = int(unreadable[0])
        cell = flat[index]
        clash = f" with a decimal {mark}" if isinstance(cell, str) and _split(cell) else ""
        raise ChaincastError(
            f"{locate(index)} holds {text(cell)[:60]!r}, which is not a finite number{clash}. "
            "Write it with digits and at most a leading minus, or leave it empty if the value is missing."
        )
    return values.reshape(cells.shape)


def _split(cell: str) -> tuple[str, str, str] | None:
    """A number's sign, its digits with their points and commas, and its exponent; None for other text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", cell)).translate(_MINUS)
    match = _NUMBER.fullmatch(cell.strip())
    if match is None:
        return None
    digits = match["digits"].replace(" ", "").replace("'", "").replace("’", "")
    return (match["sign"], digits, match["exponent"] or "") if _marks_fitting(digits) else None


def _marks_fitting(digits: str) -> list[str]:
    return [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)]


def _mark_shown(cells: Iterable[object]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and (parts := _split(cell)):
            marks = _marks_fitting(parts[1])
            if len(marks) == 1:
                return marks[0]
            if parts[2]:  # nobody groups thousands before an exponent
                return "point" if "." in cell else "comma"
    return None


def _mark_of_doubtful(flat: Grid, neighbours: Iterable[object], delimiter: str, locate: Callable[[int], str]) -> str:
    """The decimal mark of cells that all look like 1.234 or 987, or a question if nothing shows it."""
    digits = {cell: parts[1] for cell in pd.unique(flat) if isinstance(cell, str) and (parts := _split(cell))}
    doubtful = next((cell for cell, number in digits.items() if not number.isdecimal()), None)
    if doubtful is None:
        return "point"
    if shown := _mark_shown(neighbours):
        return shown
    example = digits[doubtful]
    # Beside 987, a value of 1.012 is more likely to be a thousand and twelve.
    passes_a_thousand = example[1] == "." and any(len(number) == 3 for number in digits.values())
    if "." in example and delimiter != ";" and not passes_a_thousand:
        return "point"
    place = locate(list(flat).index(doubtful))
    doubt = f"{place} holds {example}, and nothing in the file shows whether that is a decimal fraction or thousands."
    raise question(doubt, "--decimal", {mark: f"reads it as {_to_float(example, mark):g}" for mark in _DIGITS})


def _convert(flat: Grid, mark: str) -> NDArray[np.float64]:
    """Cells as floats under one decimal mark. Infinity stands for a cell that cannot be read."""
    if mark == "point":
        try:
            return flat.astype(np.float64)
        except (ValueError, TypeError, OverflowError):
            pass
    codes, distinct = pd.factorize(flat, use_na_sentinel=False)
    return np.array([_to_float(cell, mark) for cell in distinct], dtype=np.float64)[codes]


def _to_float(cell: object, mark: str) -> float:
    parts = _split(cell) if isinstance(cell, str) else None
    if parts is None:
        kind = kind_of(cell)
        if kind == Kind.NUMBER:
            return float(str(cell))
        return math.nan if kind == Kind.MISSING else math.inf
    sign, digits, exponent = parts
    if not _DIGITS[mark].fullmatch(digits):
        return math.inf
    plain = digits.replace(",", "") if mark == "point" else digits.replace(".", "").replace(",", ".")
    return float(sign + plain + exponent)
