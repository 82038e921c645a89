"""Gillespie's direct method on strands with nucleotides and defects. `../plain_lattice.py` is its readable twin.

A *move* is an attachment, a detachment or an exchange; it has a rate. All else is a *timed event*, whose minute is
drawn beforehand. The wait for the next move is drawn right after each event and kept, so a run that is stopped before
that move goes on exactly as if it had not been.
"""

import math
from typing import Any

from ...model.rate_law import Floats
from ..growth import NEAR_THE_SEED
from ..jit import inner, kernel, outlined
from .nucleotides import after_attaching, after_detaching, read_deciding_monomer, refresh_top
from .rates import choose_strand, total_rate, update_around, update_rates
from .state import FELL, GOING, ON_TIME, OUT_OF_EVENTS, Records, State, at
from .timed_events import apply_timed_events, clear_defects, time_next_defect, update_piece
from .wall import fill_row_at_rest, may_have_moved, place_wall


@kernel
def advance(state: State, rng: Any, last_event: int, times: Floats, lengths: Floats, furthest: Floats) -> int:
    """Go on to each of the times in turn, and return how many it reached. `run.outcome` says why it stopped.

    If `lengths` and `furthest` have room, it notes a frame of a film in them at each time.
    """
    run = state.runs[0]
    if math.isnan(run.wait):
        _start(state, rng)
    for frame in range(len(times)):
        _go_on(state, rng, last_event, times[frame])
        if run.outcome != ON_TIME:
            return frame
        if frame < len(lengths):
            lengths[frame], furthest[frame] = run.length, run.furthest
            run.furthest_before, run.furthest = max(run.furthest_before, run.furthest), _highest_tip(state)
    return len(times)


@outlined
def _start(state: State, rng: Any) -> None:
    run = state.runs[0]
    run.furthest, run.next_timed = _highest_tip(state), run.wash_at
    fill_row_at_rest(state)
    for p in range(len(state.pieces)):
        time_next_defect(run, state.pieces[p], rng)
        update_piece(state, p, rng)
    place_wall(state)
    run.wait = rng.standard_exponential()


@outlined
def _go_on(state: State, rng: Any, last_event: int, until: float) -> None:
    run = state.runs[0]
    run.outcome = GOING
    while run.outcome == GOING:
        total = total_rate(state)
        next_move = run.clock + run.wait / total
        now = min(next_move, run.next_timed)
        if not now < until:
            run.outcome = ON_TIME
            return
        if run.events >= last_event:
            run.outcome = OUT_OF_EVENTS
            return
        run.gdp_time += run.gdp_strands * (now - run.clock)
        run.clock = now
        run.events += 1
        if next_move < run.next_timed:
            _move(state, rng, rng.random() * total)
        else:
            apply_timed_events(state, rng)
        run.wait = rng.standard_exponential()


@inner
def _move(state: State, rng: Any, target: float) -> None:
    run = state.runs[0]
    i, target = choose_strand(state, target)
    if not target < state.rates[at(i)]:  # only rounding can put it past the end
        return
    strand = state.strands[at(i)]
    if target < strand.on:
        change, changed_monomer_top = 1, strand.reach
        strand.count += 1
        run.furthest = max(run.furthest, changed_monomer_top)
        after_attaching(state, i, rng)
    elif target < strand.on + strand.off:
        change, changed_monomer_top = -1, strand.tip
        strand.count -= 1
        after_detaching(state, i)
    else:
        _exchange(state, i, rng)
        return
    strand.tip = strand.phase + strand.count * run.d
    strand.reach = strand.phase + (strand.count + 1) * run.d

    read_deciding_monomer(state, i, rng)
    update_around(state, i)
    if may_have_moved(run, changed_monomer_top):
        place_wall(state)

    piece = state.pieces[strand.piece]
    piece.gained += change
    if piece.defects and run.has_seed and piece.gained <= NEAR_THE_SEED * piece.size:
        clear_defects(state, strand.piece, rng)
    _measure(state, strand, change)


@outlined
def _exchange(state: State, i: int, rng: Any) -> None:
    refresh_top(state, i, 1, rng)
    read_deciding_monomer(state, i, rng)
    update_rates(state, i)


@inner
def _measure(state: State, strand: Records, change: int) -> None:
    """Follow the length of the longest copy, and its record."""
    run, lengths = state.runs[0], state.copy_lengths
    lengths[strand.copy] += change
    length = lengths[0]
    for copy in range(1, len(lengths)):
        length = max(length, lengths[at(copy)])
    run.length, run.last_move_at = length, run.clock
    if length <= run.near_seed:
        run.left_seed_at = run.clock
    if length > run.record:
        run.record, run.record_time, run.record_left_seed_at = length, run.clock, run.left_seed_at
    if run.record - length >= run.drop:
        run.outcome = FELL


@inner
def _highest_tip(state: State) -> float:
    highest = -math.inf
    for strand in state.strands:
        highest = max(highest, strand.tip)
    return highest
