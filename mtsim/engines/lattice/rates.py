"""Each strand's rates, kept up to date as its neighbours move; and the choice of the strand that moves next."""

from typing import Any

import numpy as np

from ...model.rate_law import ATTACH, DETACH
from ..jit import inner
from .state import BLOCK, GROUP, MOST_LEAD, State, at


@inner
def update_rates(state: State, i: int) -> None:
    """After the strand or one of its neighbours has changed."""
    update_strand(state, i)
    sum_block(state, block_of(i))


@inner
def update_around(state: State, i: int) -> None:
    """The same for the strand and its neighbours. It sums their block only once, if they share one."""
    b = state.strands[at(i)].first_bond
    while True:
        bond = state.bonds[at(b)]
        update_strand(state, bond.neighbour)
        if block_of(bond.neighbour) != block_of(i):
            sum_block(state, block_of(bond.neighbour))
        if bond.is_last:
            break
        b += at(1)
    update_rates(state, i)


@inner
def block_of(i: int) -> int:
    return at(i) // at(BLOCK)


@inner
def update_strand(state: State, i: int) -> None:
    strands, strand = state.strands, state.strands[at(i)]
    on, off, b = strand.k_on, strand.k_off, strand.first_bond
    while True:
        bond = state.bonds[at(b)]
        lead = min(max(strands[bond.neighbour].count - strand.count, -MOST_LEAD), MOST_LEAD)
        on *= bond.factors[at(lead + MOST_LEAD), ATTACH]
        off *= bond.factors[at(lead + MOST_LEAD), DETACH]
        if bond.is_last:
            break
        b += at(1)
    strand.unloaded_on, strand.unloaded_off = on, off
    apply_load(state, i)
    sum_group(state, at(i) // at(GROUP))


@inner
def apply_load(state: State, i: int) -> None:
    """The load slows a monomer that would push the wall, and may speed the loss of the one that bears it."""
    run, strand = state.runs[0], state.strands[at(i)]
    push = state.pushes[run.wall_row, at(i)]
    strand.on = strand.unloaded_on * (push if strand.reach > run.wall else 1.0)
    strand.off = strand.unloaded_off * (run.release if i == run.leader else 1.0)
    state.rates[at(i)] = strand.on + strand.off + strand.exchange


@inner
def apply_load_to_all(state: State) -> None:
    """Summing as it goes also keeps the compiler from using vector instructions here, which would be slower."""
    last = len(state.strands) - 1
    for i in range(len(state.strands)):
        apply_load(state, i)
        if at(i) % at(GROUP) == GROUP - 1 or i == last:
            sum_group(state, at(i) // at(GROUP))
            if at(i) % at(BLOCK) == BLOCK - 1 or i == last:
                sum_block(state, block_of(i))


# Sums are always made afresh, and never by adding a difference, since the rates span a hundred decades.
@inner
def sum_group(state: State, group: int) -> None:
    state.group_rates[at(group)] = _sum_of_four(state.rates, group)


@inner
def sum_block(state: State, block: int) -> None:
    state.block_rates[at(block)] = _sum_of_four(state.group_rates, block)


@inner
def total_rate(state: State) -> float:
    total = state.block_rates[0]
    for block in range(1, len(state.block_rates)):
        total += state.block_rates[at(block)]
    return total


@inner
def choose_strand(state: State, target: float) -> tuple[int, float]:
    """With all rates laid end to end: the strand in whose stretch the target falls, and how far into it."""
    block = 0
    while block < len(state.block_rates) - 1 and target >= state.block_rates[at(block)]:
        target -= state.block_rates[at(block)]
        block += 1
    group, target = _choose_among_four(state.group_rates, block, target)
    return _choose_among_four(state.rates, group, target)


@inner
def _sum_of_four(rates: Any, group: int) -> float:
    first = GROUP * np.int64(group)
    return (rates[at(first)] + rates[at(first + 1)]) + (rates[at(first + 2)] + rates[at(first + 3)])


@inner
def _choose_among_four(rates: Any, group: int, target: float) -> tuple[int, float]:
    """It counts the ends that the target has passed, since a loop with a test would mislead the processor."""
    first = GROUP * group
    end0 = rates[at(first)]
    end1 = end0 + rates[at(first + 1)]
    end2 = end1 + rates[at(first + 2)]
    passed0, passed1, passed2 = target >= end0, target >= end1, target >= end2
    start = _greater(passed0 * end0, _greater(passed1 * end1, passed2 * end2))
    return first + passed0 + passed1 + passed2, target - start


@inner
def _greater(a: float, b: float) -> float:
    return a if a > b else b
