"""The choice of a move, and what it does to its strand and to the rates."""

from ...model.rate_law import ATTACH, DETACH
from ..jit import inner, outlined
from .chance import EXCHANGE, drawn
from .choice import choose_strand, total_rate
from .newest import after_losing_newest, catch_up, choose_other_loss, note_newest
from .nucleotides import after_attaching, after_detaching, read_deciding_monomer, refresh_top
from .rates import update, update_around
from .state import NO_STRAND, State, at
from .wall import follow_move


@inner
def rates_of_all_moves(state: State) -> tuple[float, float]:
    """Of all together, and of the attachments alone."""
    total_on = total_rate(state.on_sums)
    return (total_on + total_rate(state.off_sums)) + state.runs[0].newest_off, total_on


@inner
def move(state: State, target: float, total_on: float) -> tuple[int, int]:
    """Make the move in whose stretch the target falls. Returns the strand, and the monomers that it has gained.

    The rates are laid end to end: the loss of the newest monomer, the attachments, and then the rest.
    """
    run = state.runs[0]
    if target < run.newest_off:
        i, change = run.newest, -1
        _detach(state, i)
        after_losing_newest(state)
    else:
        target -= run.newest_off
        if target < total_on:
            i, change = _attach_somewhere(state, target)
        else:
            i, change = _detach_or_exchange_somewhere(state, target - total_on)
    if change:
        if run.bonds_speed_attachment:
            update_around(state, i, ATTACH)
        follow_move(state, i, change)
    return i, change


@inner
def _attach_somewhere(state: State, target: float) -> tuple[int, int]:
    catch_up(state)
    i = choose_strand(state.on_rates, state.on_sums, target)
    if i == NO_STRAND:
        return i, 0
    run, strand = state.runs[0], state.strands[at(i)]
    run.furthest = max(run.furthest, strand.reach)
    _set_count(state, i, strand.count + 1)
    after_attaching(state, i)
    read_deciding_monomer(state, i)
    note_newest(state, i)
    if run.load_speeds_loss or strand.exchange > 0:  # rates that newest.py cannot put off
        catch_up(state)
    return i, 1


@inner
def _detach_or_exchange_somewhere(state: State, target: float) -> tuple[int, int]:
    i = choose_other_loss(state, target)
    if i == NO_STRAND:
        return i, 0
    if drawn(state, EXCHANGE) * state.off_rates[at(i)] < state.strands[at(i)].exchange:
        _exchange(state, i)
        return i, 0
    _detach(state, i)
    update_around(state, i, DETACH)
    return i, -1


@inner
def _detach(state: State, i: int) -> None:
    _set_count(state, i, state.strands[at(i)].count - 1)
    after_detaching(state, i)
    read_deciding_monomer(state, i)


@outlined
def _exchange(state: State, i: int) -> None:
    refresh_top(state, i, 1)
    read_deciding_monomer(state, i)
    update(state, i, DETACH)


@inner
def _set_count(state: State, i: int, count: int) -> None:
    strand, d = state.strands[at(i)], state.runs[0].d
    strand.count, strand.tip, strand.reach = count, strand.phase + count * d, strand.phase + (count + 1) * d
