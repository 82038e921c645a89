"""Gillespie's direct method on strands with nucleotides and defects. `../plain_lattice.py` is its readable twin.

A *move* is an attachment, a detachment or an exchange; it has a rate. All else is a *timed event*, whose minute is
drawn beforehand. So are each event's random numbers, and a run that is stopped before an event goes on exactly as if it
had not been.
"""

from ...model.rate_law import Floats
from ..growth import NEAR_THE_SEED
from ..jit import inner, kernel, outlined
from .chance import CHOICE, EVENTS_AHEAD, WAIT, draw_ahead, drawn
from .looking import Frames, highest_tip, note_frame
from .moves import move, rates_of_all_moves
from .state import FELL, GOING, ON_TIME, OUT_OF_EVENTS, Records, State, at
from .timed_events import apply_timed_events, clear_defects, time_next_defect, update_piece
from .wall import fill_row_at_rest, find_wall


@kernel
def advance(state: State, last_event: int, times: Floats, frames: Frames, reached: int) -> int:
    """Go on to each of the times that it has not yet reached, and note a frame at each.

    Returns how many it has reached then. `run.outcome` says why it stopped.
    """
    run = state.runs[0]
    if not run.has_started:
        _start(state)
    for frame in range(reached, len(times)):
        _go_on(state, last_event, times[frame])
        if run.outcome != ON_TIME:
            return frame
        note_frame(state, frames, frame, times[frame])
    return len(times)


@outlined
def _start(state: State) -> None:
    run = state.runs[0]
    run.furthest, run.next_timed = highest_tip(state), run.wash_at
    fill_row_at_rest(state)
    for p in range(len(state.pieces)):
        time_next_defect(state, state.pieces[p])
        update_piece(state, p)
    find_wall(state)
    draw_ahead(state)
    run.has_started = True


@outlined
def _go_on(state: State, last_event: int, until: float) -> None:
    run = state.runs[0]
    run.outcome = GOING
    while run.outcome == GOING:
        total, total_on = rates_of_all_moves(state)
        next_move = run.clock + drawn(state, WAIT) / total
        now = min(next_move, run.next_timed)
        if not now < until:
            run.outcome = ON_TIME
            return
        if run.events >= last_event:
            run.outcome = OUT_OF_EVENTS
            return
        run.gdp_time += run.gdp_strands * (now - run.clock)
        run.clock = now
        if next_move < run.next_timed:
            i, change = move(state, drawn(state, CHOICE) * total, total_on)
            if change:
                _count_in_piece(state, state.strands[at(i)].piece, change)
                _measure(state, state.strands[at(i)], change)
        else:
            apply_timed_events(state)
        run.events += 1
        if at(run.events) % at(EVENTS_AHEAD) == 0:  # a remainder is quicker without a sign
            draw_ahead(state)


@inner
def _count_in_piece(state: State, p: int, change: int) -> None:
    """A piece that is back at its seed loses its defects."""
    piece = state.pieces[p]
    piece.gained += change
    if piece.defects and state.runs[0].has_seed and piece.gained <= NEAR_THE_SEED * piece.size:
        clear_defects(state, p)


@inner
def _measure(state: State, strand: Records, change: int) -> None:
    """Follow the length of the longest copy, and its record."""
    run, lengths = state.runs[0], state.copy_lengths
    lengths[strand.copy] += change
    length = lengths[strand.copy]
    if length - change < run.length:  # another copy is the longest
        length = run.length
    else:
        for copy in range(len(lengths)):
            length = max(length, lengths[at(copy)])
    if length <= run.near_seed:
        run.left_seed_at = run.clock
        if run.length > run.near_seed:
            run.back_at_seed_at = run.clock
    run.length = length
    if length > run.record:
        run.record, run.record_time, run.record_left_seed_at = length, run.clock, run.left_seed_at
    if run.record - length >= run.drop:
        run.outcome = FELL
