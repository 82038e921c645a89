"""Which monomers are GTP.

A monomer's hydrolysis depends on nothing but its own clock. So its whole time as GTP, the sum of all its steps, is
drawn once, when that clock first starts. `State.turning_times` then holds the minute at which it turns to GDP. No step
is ever an event, and looking at a filament draws no random number. Only when a deciding monomer turns does a rate
change.

Under the rule `below`, the top monomer's clock stands still. The strand then holds the time that this monomer has left.

Only the upper monomers of a strand are remembered, down to its floor. They share the rows of `turning_times` in turn,
so memory does not grow with length. Those under the floor count as GDP.
"""

import math

from ..jit import inner
from .chance import TIME_AS_GTP, draw_wait, drawn
from .state import NEEDS_MEMORY, Records, State, at

NOT_YET_DRAWN = math.inf  # the time left of a fresh monomer whose clock has not started
GDP = -math.inf  # as a turning time


@inner
def row_of(state: State, level: int) -> int:
    """The number of rows is a power of two, so this is the level modulo that number."""
    return at(level & (len(state.turning_times) - 1))


@inner
def expect_timed_event(state: State, piece: Records, minute: float) -> None:
    piece.next_timed = min(piece.next_timed, minute)
    state.runs[0].next_timed = min(state.runs[0].next_timed, minute)


@inner
def after_attaching(state: State, i: int) -> None:
    """The clock starts of the monomer that now decides: the new one, or the one that it covers."""
    run, strand = state.runs[0], state.strands[at(i)]
    level, time_left = strand.count - run.deciding_depth, strand.uncovered_time_left
    fresh = drawn(state, TIME_AS_GTP)
    time_left = fresh if time_left == NOT_YET_DRAWN else time_left
    strand.uncovered_time_left = NOT_YET_DRAWN
    state.turning_times[row_of(state, level), at(i)] = run.clock + time_left
    if level - strand.floor == len(state.turning_times) - 1:
        _make_room(state, i)


@inner
def _make_room(state: State, i: int) -> None:
    """Forget the lowest monomer. If that is still GTP, ask for more rows instead, as long as they can be had."""
    run, strand = state.runs[0], state.strands[at(i)]
    turns_at = state.turning_times[row_of(state, strand.floor), at(i)]
    if run.k_hyd > 0 and turns_at > run.clock and run.may_remember_more:
        run.outcome = NEEDS_MEMORY
    else:
        strand.floor += 1
        strand.forgotten_until = max(strand.forgotten_until, turns_at)


@inner
def after_detaching(state: State, i: int) -> None:
    """Under the rule `below`, the clock stops of the monomer that was uncovered."""
    run, strand = state.runs[0], state.strands[at(i)]
    level = strand.count - run.deciding_depth
    if run.deciding_depth:
        strand.uncovered_time_left = state.turning_times[row_of(state, level + 1), at(i)] - run.clock
    if level < strand.floor:
        strand.floor = level
        state.turning_times[row_of(state, level), at(i)] = GDP if run.k_hyd > 0 else math.inf
        run.doubt += run.k_hyd > 0 and run.clock < strand.forgotten_until


@inner
def refresh_top(state: State, i: int, layers: int) -> None:
    """Turn the strand's top monomers to fresh GTP."""
    run, strand = state.runs[0], state.strands[at(i)]
    strand.uncovered_time_left = NOT_YET_DRAWN
    lowest = strand.count - layers + 1
    for level in range(lowest, strand.count - run.deciding_depth + 1):
        time_as_gtp = draw_wait(state, run.hyd_steps, run.hyd_steps * run.k_hyd)
        state.turning_times[row_of(state, level), at(i)] = run.clock + time_as_gtp
    strand.floor = min(strand.floor, lowest)


@inner
def read_deciding_monomer(state: State, i: int) -> None:
    """Set what follows from the strand's nucleotides: its bare off-rate, its exchange, and the piece's rescue."""
    run, strand = state.runs[0], state.strands[at(i)]
    level = strand.count - run.deciding_depth
    is_the_seed = run.has_seed and level <= 0
    turns_at = math.inf if is_the_seed else state.turning_times[row_of(state, level), at(i)]
    is_gdp = turns_at <= run.clock
    strand.turns_at = math.inf if is_gdp else turns_at
    piece = state.pieces[strand.piece]
    expect_timed_event(state, piece, strand.turns_at)

    strand.k_off = run.k_off_d if is_gdp else run.k_off
    if run.k_exchange > 0:
        top_is_gdp = strand.uncovered_time_left <= 0 if run.deciding_depth else is_gdp
        strand.exchange = run.k_exchange if top_is_gdp else 0.0
    if strand.count == 0 and run.has_seed:
        strand.k_off = strand.exchange = 0.0

    change = is_gdp - strand.is_gdp
    strand.is_gdp = is_gdp
    run.gdp_strands += change
    piece.gdp_strands += change
    if run.k_rescue > 0 and change:
        piece.next_rescue = math.inf
        if piece.gdp_strands == piece.size:
            piece.next_rescue = run.clock + draw_wait(state, 1, run.k_rescue)
            expect_timed_event(state, piece, piece.next_rescue)
