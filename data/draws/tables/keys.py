"""Which columns of a long table label its targets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from chaincast.data.draws.block import Query
from chaincast.data.draws.tables.rows import OUTPUT_TYPES, VALUES, Numbering, Rows
from chaincast.data.reading import crossed


def key_columns(rows: Rows, numbering: Numbering, outcome_columns: Sequence[int], query: Query) -> list[int]:
    """All columns that could label targets: one too many ends in a question, but one too few pools two targets."""
    named = {query.choices.variable, *query.moments, *query.wanted_among(rows.names)}
    candidates = [
        column
        for column in numbering.others
        if rows.headings[column] not in (*VALUES, "output_type")
        and column not in outcome_columns
        and rows.names[column] not in named
        and not query.is_weights(rows.names[column])
        and not (rows.headings[column] in OUTPUT_TYPES and rows.having(column, "sample").all())
    ]
    ids = None if numbering.draws is None else numbering.ids
    steady = [column for column in candidates if ids is not None and _same_for_every_draw(rows, column, ids)]
    keys = [column for column in candidates if column in steady or not rows.holds_fractions(column)]
    if rows.headed(*VALUES):
        return keys
    # Whole numbers may be draws too. They are if the other columns do without them, or if nothing else is left.
    sure = [column for column in keys if column in steady or rows.holds_words(column)]
    if ids is None:
        sure = [column for column in keys if column in sure or names_outcomes(rows, column, query)]
    if ids is not None and numbering.repeats:
        sure_or_by_draw = [column for column in keys if column in sure or _follows_the_draw(rows, column, ids)]
        if pd.Index(crossed(ids, rows.groups(sure_or_by_draw))).is_unique:
            return sure_or_by_draw
    return sure if len(keys) == len(numbering.others) else keys


def names_outcomes(rows: Rows, column: int, query: Query) -> bool:
    """Whether a column's labels are those of the outcomes. Whole numbers must also be equally common."""
    if rows.holds_fractions(column):
        return False
    codes, labels = rows.coded(column)
    is_plausible = rows.holds_words(column) or rows.headings[column] == "target" or np.ptp(np.bincount(codes)) == 0
    return is_plausible and query.wants_all(labels.tolist())


def _same_for_every_draw(rows: Rows, column: int, ids: np.ndarray) -> bool:
    """Whether each label of a column comes equally often with every draw, as that of a target does."""
    codes, distinct = pd.factorize(rows.columns[column], use_na_sentinel=False)
    draws = ids.max() + 1
    if len(distinct) * draws > len(ids):
        return False
    counts = np.bincount(codes * draws + ids, minlength=len(distinct) * draws).reshape(-1, draws)
    return bool((counts == counts[:, :1]).all())


def _follows_the_draw(rows: Rows, column: int, ids: np.ndarray) -> bool:
    """Whether each draw has one label in this column, as where each location numbers its own draws."""
    return bool(crossed(ids, rows.groups([column])).max() == ids.max())
