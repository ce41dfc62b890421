"""Make uk-gdp.csv from the Bank of England's package forecast-evaluation, version 0.1.13.

pip install --no-deps --target /tmp/bank forecast-evaluation==0.1.13
python -m chaincast.data.embedded.extract_uk_gdp /tmp/bank/forecast_evaluation/data/files/fer_outturns.parquet
"""

import sys
from pathlib import Path

import pandas as pd


def vintage_matrix(outturns: pd.DataFrame) -> pd.DataFrame:
    """Real GDP (``gdpkp``) with a row per quarter and a column per vintage."""
    gdp = outturns[outturns["variable"] == "gdpkp"]
    quarters = gdp.assign(period=gdp["date"].dt.to_period("Q"), vintage=gdp["vintage_date"].dt.to_period("Q"))
    return quarters.pivot(index="period", columns="vintage", values="value").add_prefix("gdpkp_")


if __name__ == "__main__":
    matrix = vintage_matrix(pd.read_parquet(sys.argv[1]))
    matrix.to_csv(Path(__file__).with_name("uk-gdp.csv"), float_format="%.15g", lineterminator="\n")
