"""Every command-line flag, once. A command has those that its Python function has as arguments."""

from typing import Any, NamedTuple


class Flag(NamedTuple):
    kind: Any
    metavar: str
    help: str
    panel: str


_DATA, _FILES, _MODEL, _STUDY, _RUN = "Data", "Unclear files", "Model", "Forecasts and scores", "Running"

FLAGS = {
    "data": Flag(list[str], "NAME|FILE|URL", "The series; repeat for several. By default us-gdp.", _DATA),
    "column": Flag(list[str], "NAME", "A series of the file; repeat for several, or give all.", _DATA),
    "where": Flag(list[str], "KEY=VALUE", "Keep the rows with this value; repeat for several.", _DATA),
    "frequency": Flag(str, "NAME", "quarterly, monthly or annual, where a file holds several.", _DATA),
    "transform": Flag(str, "NAME", "auto (the default), none, diff, log, growth or yoy.", _DATA),
    "refresh": Flag(bool, " ", "Download again, even if there is a cached copy.", _DATA),
    "sheet": Flag(str, "NAME", "The sheet of a workbook, or the member of an archive.", _FILES),
    "date_order": Flag(str, "dmy|mdy", "Whether 01/02/2024 has its day or its month first.", _FILES),
    "decimal": Flag(str, "point|comma", "The decimal mark.", _FILES),
    "encoding": Flag(str, "NAME", "The text encoding, such as cp1250.", _FILES),
    "duplicates": Flag(str, "first|last", "Which of two values for one period to keep.", _FILES),
    "outcomes": Flag(str, "FILE", "The outcomes, in the columns target,outcome.", _DATA),
    "means": Flag(list[str], "FILE|NAME", "Conditional means: a file for each chain, or a variable.", _DATA),
    "sds": Flag(list[str], "FILE|NAME", "Conditional sds, likewise.", _DATA),
    "variable": Flag(str, "NAME", "The variable to score, in a file that holds several.", _DATA),
    "model": Flag(list[str], "NAME", "ms-ar, ar, ar-sv or ms-ar-ml; repeat to compare.", _MODEL),
    "engine": Flag(str, "gibbs|pymc", "The sampler. pymc fits ms-ar only.", _MODEL),
    "prior": Flag(
        str, "NAME", "paper (the default for us-gdp), replication, or scaled (the default elsewhere).", _MODEL
    ),
    "lags": Flag(int, "N", "The order of the autoregression.", _MODEL),
    "switch": Flag(str, "WHAT", "What differs between the regimes: variance, coefficients or both.", _MODEL),
    "chains": Flag(int, "N", "By default 16, or 4 under pymc.", _MODEL),
    "burn_in": Flag(int, "N", "Draws dropped from each chain. By default 10000, or 1000 under pymc.", _MODEL),
    "draws": Flag(int, "N", "Draws kept from each chain. By default 40000, or 1000 under pymc.", _MODEL),
    "design": Flag(list[str], "NAME", "fox-west, thinning, normal, crps or all; repeat for several.", _MODEL),
    "replicates": Flag(int, "N", "By default 1000, or 16 chains for crps.", _MODEL),
    "alpha": Flag(list[str], "A,B", "The chain's persistence. By default 0.5, or 0.1,0.5,0.9 for thinning.", _MODEL),
    "n": Flag(list[str], "A,B", "The truth is Student's t with n + 2 degrees of freedom.", _MODEL),
    "seed": Flag(int, "N", "The same seed gives the same files.", _MODEL),
    "first_origin": Flag(str, "PERIOD", "The first period to forecast, such as 1996Q2.", _STUDY),
    "last_origin": Flag(str, "PERIOD", "The last origin.", _STUDY),
    "horizons": Flag(list[str], "A,B", "How many periods ahead; 1 is the origin itself.", _STUDY),
    "release": Flag(str, "N|latest", "Which release of a value is its outcome.", _STUDY),
    "rule": Flag(
        list[str], "NAME", "logs, crps, dss, or such as quantile_0.05. A study always has the first three.", _STUDY
    ),
    "approximation": Flag(
        list[str], "NAME", "mixture, ecdf, kernel or gaussian. By default all that can be had.", _STUDY
    ),
    "threshold": Flag(float, "X", "Give the probability of a value below this.", _STUDY),
    "keep_draws": Flag(bool, " ", "Write each fit's draws as netCDF, for ArviZ.", _RUN),
    "workers": Flag(int, "N", "Threads. By default one for each core.", _RUN),
    "scheduler": Flag(str, "ADDRESS", "Run on this Dask scheduler instead.", _RUN),
    "out": Flag(str, "DIR", "The results folder. By default a new one under results/.", _RUN),
    "overwrite": Flag(bool, " ", "Replace other results in that folder.", _RUN),
    "quiet": Flag(bool, " ", "Show no progress, notices or warnings.", _RUN),
    "csv": Flag(bool, " ", "Print the values as period,vintage,value.", _DATA),
    "config": Flag(str, "FILE", "A TOML file of these settings. Flags win over it.", _RUN),
}
