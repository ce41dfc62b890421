"""Somebody's past forecasts, from a file or a pandas object.

The stages, in order:

1. `sources` and `blocks`: one table, from a file or from a file for each round, with a date in every row.
2. `dating`: which columns hold the rounds, the targets and the horizons.
3. `headings`, `columns` and `rows`: which statistic of a forecast each cell holds.
4. `horizons`, `timing` and `entries`: every number with its round, horizon and statistic, whatever the layout was.
5. `duplicates` (and panels), `forms` and `units`: the numbers of one round and target to a forecast.
"""

from chaincast.data.rivals.loading import read_rival
from chaincast.data.rivals.options import RivalOptions
from chaincast.data.rivals.statements import Normal, Point, Quantiles, Rival, Sample, Stated, Statement, TwoPiece
