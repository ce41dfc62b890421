"""Tables written by hand into a results object, so that a page's words can be checked against known figures."""

import pandas as pd

QUANTILES = ["q05", "q25", "q50", "q75", "q95"]


def with_tables(results, **tables):
    """The results, as if their folder held these tables too."""
    for name, table in tables.items():
        results.tables.append(name)
        results._read[name] = pd.DataFrame(table)
    return results


def forecasts(results):
    """Every quantity's quantiles, with the modelled one as `value`."""
    modelled = results.forecasts.rename(columns={"target": "period"}).assign(quantity="value")
    return pd.concat([modelled, results.implied])[["series", "model", "quantity", "period", *QUANTILES]]


def scenario(results, name, shift):
    """Rows of `scenarios.csv` in which every figure lies `shift` above the baseline."""
    rows = forecasts(results)
    return rows.assign(scenario=name, **{column: rows[column] + shift for column in QUANTILES})


def shifts(results, revisions, new_data):
    rows = forecasts(results)
    parts = {"from_revisions": revisions, "from_new_data": new_data, "from_other": 0.0}
    return rows.assign(previous_q50=rows.q50 - revisions - new_data, shift=revisions + new_data, **parts)
