"""Run any number of chains through a sweep that advances one group of lanes."""

from collections.abc import Callable

import numpy as np

from chaincast.models.contract import Request
from chaincast.models.numerics.lanes import WIDTH
from chaincast.models.numerics.variates import Stream, open_stream
from chaincast.models.seeds import Purpose

# Given a group's stream and standard normal scatter for its starting values, (value, lane), fill (chain, row, draw).
GroupSampler = Callable[[Stream, np.ndarray, np.ndarray], None]


def run_chains(request: Request, rows: int, sample_group: GroupSampler, starting_values: int = 4) -> np.ndarray:
    """Draws as (row, chain, draw). A partial group runs spare lanes, so no chain depends on how many there are."""
    draws = np.empty((request.chains, rows, request.draws))
    for first in range(0, request.chains, WIDTH):
        group = range(first, first + WIDTH)
        stream = open_stream(request.seeds.sequence(Purpose.POSTERIOR, chain) for chain in group)
        starts = [request.seeds.generator(Purpose.START, chain).standard_normal(starting_values) for chain in group]
        sample_group(stream, np.column_stack(starts), draws[first : first + WIDTH])
    return draws.swapaxes(0, 1)
