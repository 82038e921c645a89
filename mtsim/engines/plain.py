"""Plain Python twins of the kernels, straight from the rate law. The tests compare the kernels with them.

The lattice kernel's twin is in `plain_lattice.py`.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..model.rate_law import ATTACH, Moves, RateLaw

State = tuple[int, ...]


class Event(NamedTuple):
    protofilament: int
    change: int = 0  # +1 or −1 monomer, if one came or went
    contact: float = 0.0  # Δℓ, nm
    wall_step: float = 0.0  # Δx, nm
    mean_wait: float = 0.0  # the mean holding time of the state that it left, in minutes
    drift: float = 0.0  # the expected change in that state; only without nucleotides
    turned: int | None = None  # the level of a monomer that became GDP
    refreshed: tuple[tuple[int, int], ...] = ()  # the strands and levels of monomers that became fresh GTP


def events(law: RateLaw, counts: Sequence[int], uniform: Callable[[], float]) -> Iterator[Event]:
    """Gillespie's direct method, from the given state on, without end."""

    @lru_cache(maxsize=256)  # a tip keeps coming back to the same few shapes
    def moves_from(shape: State) -> tuple[Moves, list[float], float]:
        moves = law.moves(shape)
        running_sums = np.cumsum(moves.rate.T).tolist()
        return moves, running_sums, 2 * float(moves.rate[ATTACH].sum()) / running_sums[-1] - 1

    state = list(counts)
    while True:
        moves, running_sums, drift = moves_from(tuple(state))
        total = running_sums[-1]
        i, move = divmod(bisect_right(running_sums, uniform() * total), 2)
        change = 1 if move == ATTACH else -1
        state[i] += change
        yield Event(i, change, float(moves.contact[move, i]), float(moves.wall_step[move, i]), 1 / total, drift)


def excursion(
    law: RateLaw, start: State, is_anchor: Callable[[State], bool], tolerance: float
) -> tuple[dict[State, float], float]:
    """Where a walk from `start` next meets an anchor, and its mean duration, by following every path."""
    arrivals: dict[State, float] = defaultdict(float)
    walkers, duration = {start: 1.0}, 0.0
    while math.fsum(walkers.values()) > tolerance:
        successors: dict[State, float] = defaultdict(float)
        for state, weight in walkers.items():
            rate = law.moves(state).rate
            duration += weight / rate.sum()
            for (move, i), chance in np.ndenumerate(rate / rate.sum()):
                after = (*state[:i], state[i] + (1 if move == ATTACH else -1), *state[i + 1 :])
                (arrivals if is_anchor(after) else successors)[after] += weight * chance
        walkers = {state: weight for state, weight in successors.items() if weight > tolerance**2}
    return arrivals, duration
