"""A run's random numbers.

Each event needs the same few, so they are drawn ahead for many events at once, which is far quicker. An event finds
its own by its number. They are thus the same wherever the run is stopped.
"""

from typing import Any

import numpy as np

from ...model.rate_law import Floats
from ..draws import logarithm, uniform
from ..jit import inner, outlined
from ..lanes import BLOCK, WIDTH, spread, store
from .state import State, at

EVENTS_AHEAD = 128
# The rows of `State.draws`.
WAIT = 0  # until the next move, times the total rate
CHOICE = 1  # of that move, from 0 to 1
TIME_AS_GTP = 2  # in minutes, in case the move starts a monomer's clock
EXCHANGE = 3  # from 0 to 1, to choose between a strand's detachment and its exchange
SPARE = 4  # room for the rare draws


def seeded(seed: np.random.SeedSequence) -> Any:
    """The state of the generators in `../draws.py`: four words for each."""
    return seed.generate_state(4 * BLOCK, np.uint64)


@inner
def drawn(state: State, row: int) -> float:
    """For the coming event."""
    return state.draws[row, at(state.runs[0].events) % at(EVENTS_AHEAD)]


@outlined
def draw_ahead(state: State) -> None:
    run, generators, draws = state.runs[0], state.generators, state.draws
    _fill_with_waits(draws[WAIT], generators, 1, 1.0)
    _fill_with_waits(draws[TIME_AS_GTP], generators, run.hyd_steps, run.hyd_steps * run.k_hyd)
    for first in range(0, EVENTS_AHEAD, WIDTH):
        store(draws[CHOICE, first:], 0, uniform(generators[first % BLOCK :]))
        store(draws[EXCHANGE, first:], 0, uniform(generators[first % BLOCK :]))


@inner
def draw_wait(state: State, steps: int, rate: float) -> float:
    """The time that so many steps take, each at this rate. It is for the rare events that need more numbers."""
    _fill_with_waits(state.draws[SPARE, :BLOCK], state.generators, steps, rate)
    return state.draws[SPARE, 0]


@outlined
def _fill_with_waits(waits: Floats, generators: Any, steps: int, rate: float) -> None:
    for first in range(0, len(waits), WIDTH):
        total = spread(0.0)
        for _ in range(steps):
            total = total - logarithm(1.0 - uniform(generators[first % BLOCK :]))
        store(waits[first:], 0, total / rate)
