"""The sums of one kind of rate over the strands, and the choice of a strand in proportion to its rate.

The rates are laid end to end, in groups of four strands and blocks of four groups. So a change costs the sum of one
block, and a choice a few comparisons.
"""

import math

import numpy as np

from ...model.rate_law import Floats
from ..jit import inner
from .state import NO_STRAND, at

GROUP = 4  # strands
BLOCK = 4 * GROUP
_SUMS = 5  # in a block: where each of its groups starts, and where the last one ends


def zero_rates(n: int) -> tuple[Floats, Floats]:
    """Room for the rates of so many strands, in whole blocks, and for their sums."""
    blocks = math.ceil(n / BLOCK)
    return np.zeros(blocks * BLOCK), np.zeros(blocks * _SUMS)


@inner
def block_of(i: int) -> int:
    return int(np.int64(at(i) // at(BLOCK)))


@inner
def sum_block(rates: Floats, sums: Floats, block: int) -> None:
    """Always afresh, and never by adding a difference, since the rates span a hundred decades."""
    first = BLOCK * block
    a, b = _sum_of_four(rates, first), _sum_of_four(rates, first + GROUP)
    c, d = _sum_of_four(rates, first + 2 * GROUP), _sum_of_four(rates, first + 3 * GROUP)
    place = _SUMS * block
    sums[at(place + 1)], sums[at(place + 2)] = a, a + b
    sums[at(place + 3)], sums[at(place + 4)] = (a + b) + c, (a + b) + (c + d)


@inner
def _sum_of_four(rates: Floats, first: int) -> float:
    return (rates[at(first)] + rates[at(first + 1)]) + (rates[at(first + 2)] + rates[at(first + 3)])


@inner
def _block_rate(sums: Floats, block: int) -> float:
    return sums[at(_SUMS * block + 4)]


@inner
def total_rate(sums: Floats) -> float:
    total, block = _block_rate(sums, 0), 1
    while _SUMS * block < len(sums):
        total += _block_rate(sums, block)
        block += 1
    return total


@inner
def choose_strand(rates: Floats, sums: Floats, target: float) -> int:
    """The strand in whose stretch the target falls. If it falls past them all, that can be none."""
    block, start, end, later = 0, 0.0, 0.0, 1
    while _SUMS * later < len(sums):  # through them all, since the processor could not foresee where a search ends
        end += _block_rate(sums, later - 1)
        block, start = (later, end) if target >= end else (block, start)
        later += 1
    target -= start
    place = _SUMS * block
    group = _count_passed(target, sums[at(place + 1)], sums[at(place + 2)], sums[at(place + 3)])
    first = BLOCK * block + GROUP * group
    a, b, c = rates[at(first)], rates[at(first + 1)], rates[at(first + 2)]
    i = first + _count_passed(target - sums[at(place + group)], a, a + b, a + b + c)
    return i if rates[at(i)] > 0 else NO_STRAND


@inner
def _count_passed(target: float, first: float, second: float, third: float) -> int:
    """Counting is quicker than a search, whose outcome the processor could not foresee."""
    return int(target >= first) + int(target >= second) + int(target >= third)
