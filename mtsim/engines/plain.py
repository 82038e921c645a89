"""Plain Python twins of the kernels, straight from the rate law. The tests compare the kernels with them."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..model.rate_law import ATTACH, DETACH, Moves, RateLaw, deciding_depth, gdp_factor

State = tuple[int, ...]


class Event(NamedTuple):
    protofilament: int
    change: int  # +1 or −1 monomer
    contact: float  # Δℓ, nm
    wall_step: float  # Δx, nm
    mean_wait: float  # the mean holding time of the state that it left, in minutes
    drift: float  # the expected change in that state
    turned: int | None = None  # the count of the monomer that became GDP, in an event whose change is 0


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


def lattice_events(
    law: RateLaw, counts: Sequence[int], gtp: list[set[int]], uniform: Callable[[], float], is_seeded: bool = False
) -> Iterator[Event]:
    """The same with a nucleotide in every monomer, and every hydrolysis as an event. It ends if nothing can happen.

    `gtp` holds the counts of each protofilament's GTP monomers, and is kept up to date. A seed is not among them.
    """
    moves_from = lru_cache(maxsize=4096)(law.moves)
    state, depth, k_hyd = list(counts), deciding_depth(law.bundle), law.bundle.k_hyd

    def leaving(i: int) -> float:
        if is_seeded and state[i] <= depth:
            return 1.0 if state[i] else 0.0
        return 1.0 if state[i] - depth in gtp[i] else gdp_factor(law.bundle)

    while True:
        moves = moves_from(tuple(state))
        on, off = moves.rate[ATTACH].tolist(), [rate * leaving(i) for i, rate in enumerate(moves.rate[DETACH].tolist())]
        exposed = [(i, level) for i, own in enumerate(gtp) for level in own if level <= state[i] - depth]
        running_sums = list(accumulate([*on, *off, *[k_hyd] * len(exposed)]))
        if not running_sums[-1]:
            return
        chosen, wait = bisect_right(running_sums, uniform() * running_sums[-1]), 1 / running_sums[-1]
        drift, (move, i) = (sum(on) - sum(off)) * wait, divmod(chosen, len(state))
        if move > DETACH:
            i, level = exposed[chosen - 2 * len(state)]
            gtp[i].remove(level)
            yield Event(i, 0, 0.0, 0.0, wait, drift, level)
            continue
        change = 1 if move == ATTACH else -1
        (gtp[i].add if move == ATTACH else gtp[i].discard)(state[i] + (move == ATTACH))
        state[i] += change
        yield Event(i, change, float(moves.contact[move, i]), float(moves.wall_step[move, i]), wait, drift)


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
