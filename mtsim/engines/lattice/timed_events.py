"""What happens at a minute that is known beforehand: a deciding monomer turns, a defect, a rescue, or the washout."""

import math

from ...model.rate_law import ATTACH, DETACH, RESCUED_LAYERS
from ..jit import inner, outlined
from .chance import draw_wait
from .newest import catch_up
from .nucleotides import expect_timed_event, read_deciding_monomer, refresh_top
from .rates import update
from .state import Records, State, at


@outlined
def apply_timed_events(state: State) -> None:
    """Apply all that are due, and find the time of the next. There may be none: a move can have called it off."""
    run, pieces = state.runs[0], state.pieces
    catch_up(state)
    is_washing = not run.is_washed and run.wash_at <= run.clock
    if is_washing:
        run.is_washed = True
        for p in range(len(pieces)):
            update_piece(state, p)
    next_timed = math.inf if run.is_washed else run.wash_at
    for p in range(len(pieces)):
        if is_washing or pieces[p].next_timed <= run.clock:
            _apply_in_piece(state, p)
        next_timed = min(next_timed, pieces[p].next_timed)
    run.next_timed = next_timed


@inner
def _apply_in_piece(state: State, p: int) -> None:
    run, piece, next_turn = state.runs[0], state.pieces[p], math.inf
    piece.next_timed = math.inf
    for i in range(piece.first, piece.last + 1):
        strand = state.strands[at(i)]
        if strand.piece == p:
            if strand.turns_at <= run.clock:
                read_deciding_monomer(state, i)
                update(state, i, DETACH)
            next_turn = min(next_turn, strand.turns_at)
    if piece.next_rescue <= run.clock:
        _rescue(state, p)
    elif piece.next_defect <= run.clock:
        piece.defects += 1
        time_next_defect(state, piece)
        update_piece(state, p)
    piece.next_timed = min(piece.next_timed, next_turn, piece.next_defect, piece.next_rescue)


@inner
def time_next_defect(state: State, piece: Records) -> None:
    """Once nothing attaches, more defects would change nothing."""
    run = state.runs[0]
    is_ageing = run.k_age > 0 and piece.defects < run.age_steps
    piece.next_defect = run.clock + draw_wait(state, 1, run.k_age) if is_ageing else math.inf
    expect_timed_event(state, piece, piece.next_defect)


@outlined
def clear_defects(state: State, p: int) -> None:
    catch_up(state)
    state.pieces[p].defects = 0
    time_next_defect(state, state.pieces[p])
    update_piece(state, p)


@outlined
def update_piece(state: State, p: int) -> None:
    """Set all rates of a piece afresh. Nothing attaches after a washout, or to a piece with too many defects."""
    run = state.runs[0]
    takes_monomers = not run.is_washed and state.pieces[p].defects < run.age_steps
    for i in range(len(state.strands)):
        if state.strands[i].piece == p:
            state.strands[i].k_on = run.k_on if takes_monomers else 0.0
            read_deciding_monomer(state, i)
            update(state, i, ATTACH)
            update(state, i, DETACH)


@inner
def _rescue(state: State, p: int) -> None:
    for i in range(len(state.strands)):
        if state.strands[i].piece == p:
            refresh_top(state, i, RESCUED_LAYERS)
    clear_defects(state, p)
