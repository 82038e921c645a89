"""The rates out of one state, read from the tables, for kernels that work on one state at a time."""

from ..model.rate_law import ATTACH, DETACH, Floats
from .jit import inlined
from .tables import FAR_BELOW, LAYER, RANK_MASK, Heights


@inlined
def zone(lead: int) -> int:
    """0 to 3, as a neighbour's tip is over a layer behind, less behind, up to a layer ahead, or further ahead."""
    return (lead > -LAYER) + (lead > 0) + (lead > LAYER)


@inlined
def two_highest(states: Heights, row: int) -> tuple[int, int]:
    top = second = FAR_BELOW
    for i in range(states.shape[1]):
        second = max(second, min(top, states[row, i]))
        top = max(top, states[row, i])
    return top, second


@inlined
def fill_rates(
    bond: Floats, push: Floats, release: Floats, states: Heights, row: int, top: int, second: int, rates: Floats
) -> float:
    """Write rates[move, protofilament] for states[row], and return their sum."""
    n = states.shape[1]
    leader = top & RANK_MASK
    total = 0.0
    before, left = n - 1, zone(states[row, 0] - states[row, n - 1])
    for i in range(n):
        height = states[row, i]
        right = zone(states[row, i + 1 if i + 1 < n else 0] - height)
        on = bond[i, 0, ATTACH, right] * bond[before, 1, ATTACH, left]
        off = bond[i, 0, DETACH, right] * bond[before, 1, DETACH, left]
        if height + LAYER > top:
            on *= push[i, leader]
        if height == top:
            off *= release[leader, min(top - second, LAYER)]
        rates[ATTACH, i], rates[DETACH, i] = on, off
        total += on + off
        before, left = i, right
    return total
