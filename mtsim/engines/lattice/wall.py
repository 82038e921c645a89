"""The wall, and what the load does to the rates of the strands near it.

Under a constant force the wall rests on the highest tip. A bead or a barrier rests at its gap, until a tip pushes the
bead on. Without a load the wall is infinitely far away, and no strand ever reaches it.

A monomer that pushes the wall is slowed by a factor that needs an exponential. Those factors depend only on where the
wall is, and the wall keeps returning to the same few places. So they are kept in the table `State.pushes`: it has two
rows for each strand that may lead, for its even and its odd layers, and a last row for the wall at rest.
"""

import math

from ...model.rate_law import DETACH
from ..jit import inner, outlined
from .rates import apply_load_to_all, reapply_load, update
from .state import NO_STRAND, Records, State, at


@inner
def follow_move(state: State, i: int, change: int) -> None:
    """After a monomer came or went. Unless the strand reaches past the wall, or did, the load changes nothing."""
    run, strand = state.runs[0], state.strands[at(i)]
    reach_before = strand.phase + (strand.count - change + 1) * run.d
    if max(strand.reach, reach_before) <= run.wall:
        return
    if strand.tip > run.wall:
        run.lifted_in_event, run.wall_before, run.leader_before = run.events, run.wall, run.leader
        wall, second, leader = strand.tip, run.wall, i
    elif i == run.leader and run.events == run.lifted_in_event + 1 and not run.load_speeds_loss:
        wall, second, leader = run.wall_before, run.wall_before, run.leader_before  # the lift is undone at once
    elif i == run.leader or run.load_speeds_loss:
        wall, second, leader = _highest_tips(state)
    else:
        reapply_load(state, i)
        return
    _set_wall(state, wall, second, leader)


@inner
def find_wall(state: State) -> None:
    wall, second, leader = _highest_tips(state)
    _set_wall(state, wall, second, leader)


@inner
def _highest_tips(state: State) -> tuple[float, float, int]:
    """Where the wall is, where it would be without the leader (if that matters), and the leader."""
    run, strands = state.runs[0], state.strands
    wall, second, leader = run.wall_rests_at, run.wall_rests_at, NO_STRAND
    for i in range(len(strands)):
        tip = strands[at(i)].tip
        leader = i if tip > wall else leader
        wall = max(tip, wall)
    if run.load_speeds_loss:
        for i in range(len(strands)):
            if i != leader:
                second = max(second, strands[at(i)].tip)
    return wall, second, leader


@inner
def _set_wall(state: State, wall: float, second: float, leader: int) -> None:
    """Apply the load afresh to every strand. Without the leader the wall would be at `second`, if θ_F < 1."""
    run, strands = state.runs[0], state.strands
    if run.load_speeds_loss:
        _speed_loss(state, wall, second, leader)
    run.wall, run.leader = wall, leader
    if leader == NO_STRAND:
        run.wall_row = len(state.pushes) - 1
    else:
        run.wall_row = 2 * leader + (strands[at(leader)].count & 1)
        is_the_same_everywhere = run.stiffness == 0
        known_wall = state.wall_of_row[run.wall_row]
        if math.isnan(known_wall) or not (is_the_same_everywhere or known_wall == wall):
            _fill_row(state, strands[at(leader)].phase)
    apply_load_to_all(state)


@outlined
def _speed_loss(state: State, wall: float, second: float, leader: int) -> None:
    """With θ_F < 1, the load speeds the loss of the monomer that bears it."""
    run, strands = state.runs[0], state.strands
    if run.leader != NO_STRAND and run.leader != leader:
        strands[run.leader].release = 1.0
        update(state, run.leader, DETACH)
    if leader != NO_STRAND:
        fall = min(wall - second, run.d)
        released = min(_work(run, wall - fall, fall), run.most_work)
        strands[leader].release = math.exp((1 - strands[leader].theta_f) * released / run.kt)
        update(state, leader, DETACH)


@outlined
def fill_row_at_rest(state: State) -> None:
    run = state.runs[0]
    run.wall, run.wall_row = run.wall_rests_at, len(state.pushes) - 1
    if run.stiffness == math.inf:
        state.pushes[run.wall_row, :] = 0.0
    elif run.stiffness > 0:
        _fill_row(state, run.wall % run.d)


@outlined
def _fill_row(state: State, wall_phase: float) -> None:
    run = state.runs[0]
    state.wall_of_row[run.wall_row] = run.wall
    for i in range(len(state.strands)):
        strand = state.strands[i]
        rise = strand.phase - wall_phase if strand.phase > wall_phase else strand.phase - wall_phase + run.d
        state.pushes[run.wall_row, i] = math.exp(-strand.theta_f * _work(run, run.wall, rise) / run.kt)


@inner
def _work(run: Records, wall: float, rise: float) -> float:
    """To push the wall this much further, as in `Load.work`."""
    if run.stiffness == 0:
        return run.force * rise
    return run.stiffness * rise * (wall - run.wall_rests_at + rise / 2)
