"""Average over chains, with the Monte Carlo error that their spread shows."""

from typing import Any

import numpy as np
import pandas as pd


def whole_mean(groups: Any) -> pd.Series:
    """Each group's mean, which is missing if any of its values is."""
    return groups.mean().where(groups.count() == groups.size())


def across_chains(table: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """The `mean`, `sd_across_chains` and `mc_error` of rows by chain. One chain has no spread, and NaN stays NaN."""
    chains = table.groupby(keys, sort=False)[column]
    sd = chains.std().where(chains.count() == chains.size())
    columns = {"mean": whole_mean(chains), "sd_across_chains": sd, "mc_error": sd / np.sqrt(chains.size())}
    return pd.DataFrame(columns).reset_index()
