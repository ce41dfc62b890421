"""Average over chains, with the Monte Carlo error that their spread shows."""

import numpy as np
import pandas as pd


def across_chains(table: pd.DataFrame, keys: list[str], column: str) -> pd.DataFrame:
    """From one row a chain: `mean`, `sd_across_chains` and `mc_error`. One chain has no spread, and NaN stays NaN."""
    chains = table.groupby(keys, sort=False)[column]
    sd = chains.std(skipna=False)
    columns = {"mean": chains.mean(skipna=False), "sd_across_chains": sd, "mc_error": sd / np.sqrt(chains.size())}
    return pd.DataFrame(columns).reset_index()
