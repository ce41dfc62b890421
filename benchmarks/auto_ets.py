# /// script
# dependencies = ["statsforecast==2.1.1", "matplotlib"]
# ///
"""What a user might write in place of `chaincast forecast`: AutoETS on a monthly CSV file, and a fan chart."""

import sys

import pandas as pd
from matplotlib import pyplot
from statsforecast.models import AutoETS  # pyright: ignore[reportMissingImports]

values = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True).iloc[:, 0]
forecast = AutoETS(season_length=12).fit(values.to_numpy()).predict(12, level=[50, 90])
months = pd.date_range(values.index[-1], periods=13, freq="MS")[1:]
pyplot.plot(values[-60:])
pyplot.plot(months, forecast["mean"])
for level in (50, 90):
    pyplot.fill_between(months, forecast[f"lo-{level}"], forecast[f"hi-{level}"], alpha=0.3)
pyplot.savefig(f"{sys.argv[1]}.png")
