"""--where: the series, or the rows of one, that have a value under a key."""

import difflib
from dataclasses import replace

import numpy as np
import pandas as pd

from chaincast.data.options import ReadOptions
from chaincast.data.reading.cells import vocabulary
from chaincast.data.reading.cells.sheets import Indices, fold, listing, text
from chaincast.data.reading.questions import question
from chaincast.data.reading.series.found import FoundSeries
from chaincast.data.reading.tables.table import selected_labels, spellings
from chaincast.errors import ChaincastError


class NotListedError(ChaincastError):
    """What was asked for is not here. Another sheet, or another vintage, may have it."""


def suggestion(typed: str, names: list[str]) -> str:
    """A sentence that offers the name closest to a mistyped one, if any is close."""
    spelling = {fold(name): name for name in names}
    close = difflib.get_close_matches(fold(typed), spelling, n=1)
    return f" Did you mean '{spelling[close[0]]}'?" if close else ""


def filtered(listed: list[FoundSeries], options: ReadOptions) -> list[FoundSeries]:
    """The series that meet every condition of --where, each with the rows that do."""
    for key, values in options.conditions.items():
        labelled = [(series, *found) for series in listed if (found := _labels_under(key, series))]
        if not labelled:
            raise NotListedError(_no_such_key(key, listed[0]))
        offered = list(dict.fromkeys(label for _, _, labels in labelled for label in labels))
        if not (wanted := selected_labels(offered, values, options.date_order)):
            alike = [value for value in offered if fold(values[0]) in fold(value)] or offered
            doubt = f"nothing has {key}={values[0]}.{suggestion(values[0], offered)}"
            raise NotListedError(str(question(doubt, "--where", {f"{key}={each}": "" for each in alike})))
        listed = [
            series if codes is None else replace(series, rows=series.rows[np.isin(labels, list(wanted))[codes]])
            for series, codes, labels in labelled
            if not wanted.isdisjoint(labels)
        ]
    return listed


def _labels_under(key: str, series: FoundSeries) -> tuple[Indices | None, list[str]] | None:
    """A series' labels under a key, if it has that key; with the code of each row's label, where rows may differ."""
    if labels := [value for heading, value in (*series.keys, *series.group.labels) if fold(key) in spellings(heading)]:
        return None, labels
    for column, heading in series.descriptors.items():
        if fold(key) in spellings(heading):
            codes, distinct = pd.factorize(series.table.cells[series.rows, column])
            return codes, [text(cell) for cell in distinct]
    return None


def _no_such_key(key: str, series: FoundSeries) -> str:
    headings = [*series.descriptors.values(), *dict(series.group.labels)]
    keys = [heading for heading in headings if heading and heading not in vocabulary.PERIOD]
    choices = f"The keys are {listing(keys, 30)}." if keys else "It has no keys; choose a series with --column."
    return f"--where names '{key}', which is not a key here.{suggestion(key, keys)} {choices}"
