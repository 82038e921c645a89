"""What happens at a minute that is known beforehand: a deciding monomer turns, a defect, a rescue, or the washout."""

import math

from ...model.rate_law import ATTACH, DETACH, RESCUED_LAYERS
from ..jit import inner, outlined
from .chance import draw_wait
from .newest import catch_up
from .nucleotides import read_deciding_monomer, refresh_top
from .rates import update
from .state import Records, State


@outlined
def apply_timed_events(state: State) -> None:
    """Apply all that are due, and find the time of the next. There may be none: a move can have called it off."""
    run, strands, pieces = state.runs[0], state.strands, state.pieces
    catch_up(state)
    run.next_timed = math.inf
    if not run.is_washed and run.wash_at <= run.clock:
        run.is_washed = True
        for p in range(len(pieces)):
            update_piece(state, p)
    for i in range(len(strands)):
        if strands[i].turns_at <= run.clock:
            read_deciding_monomer(state, i)
            update(state, i, DETACH)
        run.next_timed = min(run.next_timed, strands[i].turns_at)
    for p in range(len(pieces)):
        piece = pieces[p]
        if piece.next_rescue <= run.clock:
            _rescue(state, p)
        elif piece.next_defect <= run.clock:
            piece.defects += 1
            time_next_defect(state, piece)
            update_piece(state, p)
        run.next_timed = min(run.next_timed, piece.next_defect, piece.next_rescue)
    if not run.is_washed:
        run.next_timed = min(run.next_timed, run.wash_at)


@inner
def time_next_defect(state: State, piece: Records) -> None:
    """Once nothing attaches, more defects would change nothing."""
    run = state.runs[0]
    is_ageing = run.k_age > 0 and piece.defects < run.age_steps
    piece.next_defect = run.clock + draw_wait(state, 1, run.k_age) if is_ageing else math.inf
    run.next_timed = min(run.next_timed, piece.next_defect)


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
