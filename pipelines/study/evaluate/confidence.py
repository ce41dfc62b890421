"""The confidence set: the forecasters that cannot be told from the best."""

import pandas as pd

from chaincast.pipelines.averages import whole_mean
from chaincast.pipelines.study.evaluate.significance import best_set_p_values, overlap

COLUMNS = ["series", "horizon", "rule", "model", "p_value", "included", "cases"]
_SIZE = 0.1


def table(scores: pd.DataFrame) -> pd.DataFrame:
    """The rows of `confidence_set.csv`. Each forecaster is judged on its own cases, among those that have them all.

    So a rival with few rounds gets a verdict, and takes no case from the others.
    """
    rows = []
    for (series, horizon, rule), group in scores.groupby(["series", "horizon", "rule"], sort=False):
        by_origin = whole_mean(group.groupby(["origin", "model"]).score).unstack()[group.model.unique()]
        by_cases: dict[tuple[pd.Period, ...], pd.Series] = {}
        for model in by_origin:
            own = by_origin[by_origin[model].notna()].dropna(axis=1)
            if (cases := tuple(own.index)) not in by_cases:
                p_values = best_set_p_values(own.to_numpy(), overlap(own.index.asi8, group.steps.iloc[0]))
                by_cases[cases] = pd.Series(p_values, own.columns)
            p_value = by_cases[cases][model]
            rows.append((series, horizon, rule, model, p_value, not p_value < _SIZE, len(own)))
    return pd.DataFrame(rows, columns=COLUMNS)
