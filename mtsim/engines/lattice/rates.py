"""Each strand's rates, kept up to date as its neighbours move.

Attachment has its own rates and sums, apart from detachment and exchange. Most moves change only the latter: with
θ_l = 1 the lateral bonds leave attachment alone, and the wall matters only to the strands next to it.
"""

from ...model.rate_law import ATTACH, DETACH
from ..jit import inner
from .choice import BLOCK, block_of, sum_block
from .state import MOST_LEAD, Records, State, at


@inner
def update(state: State, i: int, move: int) -> None:
    """Make the strand's rate of ATTACH or of DETACH afresh."""
    _set_rate(state, i, move)
    _sum(state, block_of(i), move)


@inner
def update_around(state: State, i: int, move: int) -> None:
    """The same for the strand and its neighbours. It sums their block only once, if they share one."""
    pair = state.bonds[at(i)]
    while True:
        _update_neighbour(state, pair.neighbours[0], block_of(i), move)
        _update_neighbour(state, pair.neighbours[1], block_of(i), move)
        if not pair.next:
            break
        pair = state.bonds[pair.next]
    update(state, i, move)


@inner
def _update_neighbour(state: State, i: int, summed_later: int, move: int) -> None:
    _set_rate(state, i, move)
    if block_of(i) != summed_later:
        _sum(state, block_of(i), move)


@inner
def _set_rate(state: State, i: int, move: int) -> None:
    if move == ATTACH:
        strand = state.strands[at(i)]
        strand.unloaded_on = strand.k_on * _bond_factor(state, i, ATTACH)
        _apply_load(state, i, state.runs[0].wall, state.runs[0].wall_row)
    else:
        state.off_rates[at(i)] = off_rate(state, i)


@inner
def off_rate(state: State, i: int) -> float:
    """Of detachment and exchange together."""
    strand = state.strands[at(i)]
    return strand.k_off * strand.release * _bond_factor(state, i, DETACH) + strand.exchange


@inner
def _sum(state: State, block: int, move: int) -> None:
    if move == ATTACH:
        sum_block(state.on_rates, state.on_sums, block)
    else:
        sum_block(state.off_rates, state.off_sums, block)


@inner
def _bond_factor(state: State, i: int, move: int) -> float:
    count, pair = state.strands[at(i)].count, state.bonds[at(i)]
    factor = _side_factor(state, pair, 0, count, move) * _side_factor(state, pair, 1, count, move)
    while pair.next:
        pair = state.bonds[pair.next]
        factor *= _side_factor(state, pair, 0, count, move) * _side_factor(state, pair, 1, count, move)
    return factor


@inner
def _side_factor(state: State, pair: Records, side: int, count: int, move: int) -> float:
    lead = min(max(state.strands[pair.neighbours[side]].count - count, -MOST_LEAD), MOST_LEAD)
    return pair.factors[side, move, at(lead + MOST_LEAD)]


@inner
def _apply_load(state: State, i: int, wall: float, wall_row: int) -> None:
    """The load slows a monomer that would push the wall."""
    strand, push = state.strands[at(i)], state.pushes[wall_row, at(i)]
    state.on_rates[at(i)] = strand.unloaded_on * (push if strand.reach > wall else 1.0)


@inner
def reapply_load(state: State, i: int) -> None:
    """After the strand has moved, but not the wall."""
    _apply_load(state, i, state.runs[0].wall, state.runs[0].wall_row)
    _sum(state, block_of(i), ATTACH)


@inner
def apply_load_to_all(state: State) -> None:
    wall, wall_row, n = state.runs[0].wall, state.runs[0].wall_row, len(state.strands)
    for i in range(n):
        _apply_load(state, i, wall, wall_row)
    block = 0
    while BLOCK * block < n:
        _sum(state, block, ATTACH)
        block += 1
