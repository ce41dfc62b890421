"""A regression's sufficient statistics, period by period, laid out for the loops that take most of a study's time.

The statistics are the products z_i z_j (j ≤ i) of z = (design row, response), in row order. They come in blocks of
six, which stay in registers. A season's column is zero in all other seasons, so the blocks of its products visit one
period a year, and seasonal terms cost little more than plain ones.
"""

from typing import NamedTuple

import numpy as np

from chaincast.models.numerics.compiler import inlined
from chaincast.models.numerics.lanes import Floats, Mask, Singles, double, everywhere
from chaincast.models.regression import Regression

BLOCK = 6  # an AR(1) has exactly one

_ALL_YEAR = -1


class Blocks(NamedTuple):
    """The first block visits every period. Spare places in a block hold zeros."""

    products: np.ndarray  # (block, period, BLOCK)
    statistics: np.ndarray  # (block, BLOCK): which statistic each place holds
    first: np.ndarray  # (block,): the first period to visit
    stride: np.ndarray  # (block,)

    @classmethod
    def of(cls, products: np.ndarray, regression: Regression) -> "Blocks":
        """The blocks of a regression's `products`, (period, statistic)."""
        design = regression.source
        seasons = [column.number if column.kind == "season" else _ALL_YEAR for column in design.columns]
        left, right = (np.array([*seasons, _ALL_YEAR])[side] for side in np.tril_indices(len(seasons) + 1))
        occurs = (left == right) | (left == _ALL_YEAR) | (right == _ALL_YEAR)
        season_of = np.maximum(left, right)

        places, firsts, strides = [], [], []
        for season in np.unique(season_of):
            statistics = np.flatnonzero(occurs & (season_of == season))
            for start in range(0, len(statistics), BLOCK):
                places.append(statistics[start : start + BLOCK])
                firsts.append(0 if season == _ALL_YEAR else np.argmax(design.seasons == season))
                strides.append(1 if season == _ALL_YEAR else design.terms.seasons.per_year)
        blocks = cls(
            np.zeros((len(places), len(products), BLOCK)),
            np.zeros((len(places), BLOCK), np.uintp),
            np.array(firsts, np.uintp),
            np.array(strides, np.uintp),
        )
        for block, statistics in enumerate(places):
            blocks.products[block, :, : len(statistics)] = products[:, statistics]
            blocks.statistics[block, : len(statistics)] = statistics
        return blocks


def products_of(rows: np.ndarray) -> np.ndarray:
    """The products of each row's pairs of columns, (row, statistic), padded with zeros to whole blocks."""
    i, j = np.tril_indices(rows.shape[1])
    products = np.zeros((len(rows), -(-i.size // BLOCK) * BLOCK))
    products[:, : i.size] = rows[:, i] * rows[:, j]
    return products


@inlined
def evaluate(weights: Floats, blocks: Blocks, values: Floats) -> None:
    """Fill `values` with each period's inner product of its statistics and `weights`."""
    for block in range(len(blocks.first)):
        at, products = blocks.statistics[block], blocks.products[block]
        a, b, c, d, e, f = (
            weights[at[0]],
            weights[at[1]],
            weights[at[2]],
            weights[at[3]],
            weights[at[4]],
            weights[at[5]],
        )
        t, stride, end = blocks.first[block], blocks.stride[block], np.uintp(len(values))
        while t < end:
            row = products[t]
            part = (a * row[0] + b * row[1] + c * row[2]) + (d * row[3] + e * row[4] + f * row[5])
            values[t] = values[t] + part if block else part
            t += stride


@inlined
def sum_weighted(weights: Singles | Mask, blocks: Blocks, sums: Floats) -> None:
    """Sum each statistic over all periods, each with its weight. A mask chooses the periods that count."""
    for statistic in range(len(sums)):
        sums[statistic] = everywhere(0.0)
    for block in range(len(blocks.first)):
        a = b = c = d = e = f = everywhere(0.0)
        t, stride, end = blocks.first[block], blocks.stride[block], np.uintp(len(weights))
        products = blocks.products[block]
        while t < end:
            weight, row = double(weights[t]), products[t]
            a, b, c = a + weight * row[0], b + weight * row[1], c + weight * row[2]
            d, e, f = d + weight * row[3], e + weight * row[4], f + weight * row[5]
            t += stride
        for place, value in enumerate((a, b, c, d, e, f)):
            sums[blocks.statistics[block, place]] += value
