"""The wall, and what the load does to the rates of the strands near it.

Under a constant force the wall rests on the highest tip. A bead or a barrier rests at its gap, until a tip pushes the
bead on. Without a load the wall is infinitely far away, and nothing here is ever called.

A monomer that pushes the wall is slowed by a factor that needs an exponential. Those factors depend only on where the
wall is, and the wall keeps returning to the same few places. So they are kept in the table `State.pushes`: it has two
rows for each strand that may lead, for its even and its odd layers, and a last row for the wall at rest.
"""

import math

from ..jit import inner, outlined
from .rates import apply_load_to_all
from .state import Records, State, at


@inner
def may_have_moved(run: Records, changed_monomer_top: float) -> bool:
    """Whether a monomer that came or went at this height can have changed the wall, or the leader's lead."""
    return changed_monomer_top >= (run.wall - run.d if run.load_speeds_loss else run.wall)


@inner
def place_wall(state: State) -> None:
    """Find the wall, and apply the load afresh to every strand."""
    run, strands = state.runs[0], state.strands
    wall, second, leader = run.wall_rests_at, run.wall_rests_at, -1
    for i in range(len(strands)):
        tip = strands[at(i)].tip
        leader = i if tip > wall else leader
        second, wall = (wall, tip) if tip > wall else (max(second, tip), wall)
    run.wall, run.leader = wall, leader

    if leader < 0:
        run.wall_row = len(state.pushes) - 1
    else:
        run.wall_row = 2 * leader + (strands[at(leader)].count & 1)
        is_the_same_everywhere = run.stiffness == 0
        known_wall = state.wall_of_row[run.wall_row]
        if math.isnan(known_wall) or not (is_the_same_everywhere or known_wall == wall):
            _fill_row(state, strands[at(leader)].phase)
        if run.load_speeds_loss:
            fall = min(wall - second, run.d)
            released = min(_work(run, wall - fall, fall), run.most_work)
            run.release = math.exp((1 - strands[at(leader)].theta_f) * released / run.kt)

    apply_load_to_all(state)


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
