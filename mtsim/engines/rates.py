"""The rates out of one state, read from the tables, for kernels that work on one state at a time."""

from typing import Any

from numpy import uint32 as unsigned  # numba need not check such an index for being negative

from ..model.rate_law import ATTACH, DETACH, Floats
from .jit import inlined
from .tables import FAR_BELOW, LAYER, RANK_MASK, Heights, RateTables


@inlined
def zone(lead: int) -> int:
    """0 to 3, as a neighbour's tip is over a layer behind, less behind, up to a layer ahead, or further ahead."""
    return (lead > -LAYER) + (lead > 0) + (lead > LAYER)


@inlined
def zones_of_pair(tables: RateTables, state: Heights, pair: int, height: int) -> tuple[Any, Any]:
    """Of a pair of bonds, for a tip at this height."""
    one, other = tables.neighbours[unsigned(pair), 0], tables.neighbours[unsigned(pair), 1]
    return unsigned(zone(state[unsigned(one)] - height)), unsigned(zone(state[unsigned(other)] - height))


@inlined
def two_highest(states: Heights, row: int) -> tuple[int, int]:
    top = second = FAR_BELOW
    for i in range(states.shape[1]):
        second = max(second, min(top, states[row, i]))
        top = max(top, states[row, i])
    return top, second


@inlined
def fill_rates(tables: RateTables, states: Heights, row: int, top: int, second: int, rates: Floats) -> float:
    """Write rates[move, protofilament] for states[row], and return their sum."""
    leader = top & RANK_MASK
    total = 0.0
    for i in range(states.shape[1]):
        height = states[row, i]
        on, off = _pair_factors(tables, states, row, i, height)
        for pair in range(tables.further_pairs[i], tables.further_pairs[i + 1]):
            further_on, further_off = _pair_factors(tables, states, row, pair, height)
            on, off = on * further_on, off * further_off
        if height + LAYER > top:
            on *= tables.push[i, leader]
        if height == top:
            off *= tables.release[leader, min(top - second, LAYER)]
        rates[ATTACH, i], rates[DETACH, i] = on, off
        total += on + off
    return total


@inlined
def _pair_factors(tables: RateTables, states: Heights, row: int, pair: int, height: int) -> tuple[float, float]:
    """What a pair of bonds does to the rates of attaching and of detaching, for a tip at this height."""
    one, other = zones_of_pair(tables, states[row], pair, height)
    bond = tables.bond[pair]
    return bond[0, ATTACH, one] * bond[1, ATTACH, other], bond[0, DETACH, one] * bond[1, DETACH, other]
