"""The monomer that has just attached, and that often falls off again at once.

A new monomer can only lower its neighbours' off-rates. So those are at first left as they were, and its own off-rate is
kept beside the sums. If the next event is its loss, the old rates are right again, and two updates have been saved.
Before any other event the rates are brought up to date.

That one event is thus drawn with a total rate that may be too high. If the choice falls into the excess, nothing
happens. This is thinning, and it is exact: every real move comes at just its own rate.
"""

from ...model.rate_law import DETACH
from ..jit import inner
from .choice import block_of, choose_strand, sum_block, total_rate
from .rates import off_rate, update, update_around
from .state import NO_STRAND, State, at


@inner
def note_newest(state: State, i: int) -> None:
    """In place of an update, after a monomer has attached to this strand."""
    run = state.runs[0]
    run.newest, run.newest_off = i, off_rate(state, i)


@inner
def after_losing_newest(state: State) -> None:
    """The strand is as it was, unless a monomer of it has turned to GDP meanwhile."""
    run = state.runs[0]
    i = run.newest
    run.newest, run.newest_off = NO_STRAND, 0.0
    if off_rate(state, i) != state.off_rates[at(i)]:
        update(state, i, DETACH)


@inner
def choose_other_loss(state: State, target: float) -> int:
    """Catch up, and choose by the off-rates. The newest monomer's is left out, since it has had its own chance."""
    run, rates, sums = state.runs[0], state.off_rates, state.off_sums
    newest, newest_off = run.newest, run.newest_off
    if newest == NO_STRAND:
        return choose_strand(rates, sums, target)
    catch_up(state)
    rates[at(newest)] = 0.0
    sum_block(rates, sums, block_of(newest))
    chosen = choose_strand(rates, sums, target) if target < total_rate(sums) else NO_STRAND
    rates[at(newest)] = newest_off
    sum_block(rates, sums, block_of(newest))
    return chosen


@inner
def catch_up(state: State) -> None:
    """Make the update that was put off, if there is one."""
    run = state.runs[0]
    if run.newest != NO_STRAND:
        update_around(state, run.newest, DETACH)
        run.newest, run.newest_off = NO_STRAND, 0.0
