"""The exact engine: the velocity of a small bundle from the stationary master equation, with no random numbers.

A state is the shape of the tip: how many monomers each protofilament lacks under the wall, and which one leads. There
are infinitely many, so the engine keeps those in which no tip lies more than `depth` layers under the wall. A move out
of that set is dropped together with its reverse, which keeps detailed balance, and so the stall force, exact.

It solves for the stationary chance of each state, and reads the velocity from the net flux of monomers. Then it does
the same at a greater depth, until the velocity stops changing. The last change is a bound on the error.

The number of states grows as N·depth^(N − 1), so this serves up to 6 strands. Where the changes do not fall quickly, as
on a rough tip without a load, or where strands drift apart,
the engine refuses. docs/engines/exact.md has an example.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import splu

from ..model.bundle import Bundle
from ..model.rate_law import ATTACH, DETACH, Floats
from .gth import until_absorbed
from .jit import kernel
from .protocol import Estimate, OutOfReachError, VelocityRequest
from .rates import fill_rates, two_highest
from .tables import LAYER, LAYER_BITS, RANK_MASK, Heights, RateTables, packed_states, rate_tables, wall_drops

_DEPTHS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 28, 40, 56, 80, 112, 160)
_MOST_STATES = 40_000
_WIDEST_SLICE = 2000  # the states in a cut through the lattice: the factorisation's time grows as their cube
_QUICK_STATES = 3000  # with fewer, one more depth costs so little that the precision asked for is ignored
_ROUNDING = 1e-12
_FALLING = 0.5  # of the time at the limit, from one depth to the next


class Truncated(NamedTuple):
    velocity: float
    gross: float  # gain plus loss, in nm/min
    states: int
    at_limit: float  # the share of the time in which some move is not allowed


def _deepest(n: int) -> int:
    """The most layers that can be allowed at this N."""
    return max(k for k in _DEPTHS if n * k ** (n - 1) <= _MOST_STATES and n * k ** max(n - 2, 0) <= _WIDEST_SLICE)


def estimates(request: VelocityRequest) -> Iterator[Estimate]:
    """Allow more and more layers until the velocity stops changing. The last change is the error."""
    bundle, force, precision = request.bundle, request.force, request.precision
    n, limit = bundle.strand_count, _deepest(bundle.strand_count)
    change = last_change = value = at_limit = math.inf
    work = 0
    for depth in (k for k in _DEPTHS if k <= limit):
        previous, at_last_limit = value, at_limit
        value, gross, states, at_limit = truncated_velocity(bundle, force, depth)
        last_change, change = change, abs(value - previous)
        work += 2 * n * states
        request.workers.pause(2 * n * states)
        # The last change bounds the rest only if the changes fall quickly.
        settled = change <= _ROUNDING * gross or (change <= last_change / 4 and change <= 0.01 * gross)
        # A strand that would fall ever further behind is held at the limit, and its neighbours with it, at any depth.
        settled &= at_limit <= max(_FALLING * at_last_limit, _ROUNDING)
        good_enough = 1e-9 if states < _QUICK_STATES else precision / 100
        if depth > 2 and settled and change <= max(good_enough * abs(value), _ROUNDING * gross):
            break
    if not settled or (change > max(precision, 1e-6) * abs(value) and change > 1e-4 * gross):
        raise OutOfReachError(
            f"The exact engine does not converge at F = {force:g} pN: the tips spread over more than the {limit} "
            f"layers that it can hold for {n} strands. Use the method auto, or raise F or ε_l."
        )
    yield Estimate(
        value=value, error=change + _ROUNDING * gross, trusted=True, is_bound=True, method="exact", events=work
    )


def truncated_velocity(bundle: Bundle, force: float, depth: int) -> Truncated:
    """With no tip more than `depth` layers under the wall."""
    n, tables = bundle.strand_count, rate_tables(bundle, force)
    states = _states(bundle, tables, depth)
    rates = _all_rates(tables, states)
    codes = _codes(states, tables.rank, depth)
    by_code = np.argsort(codes)
    targets, is_at_limit = np.empty(rates.shape, np.intp), np.zeros(len(states), bool)
    for move, i in product((ATTACH, DETACH), range(n)):
        moved = states.copy()
        moved[:, i] += LAYER if move == ATTACH else -LAYER
        wanted = _codes(moved, tables.rank, depth)
        targets[:, move, i] = by_code[np.minimum(np.searchsorted(codes, wanted, sorter=by_code), len(codes) - 1)]
        is_too_deep = codes[targets[:, move, i]] != wanted
        rates[is_too_deep, move, i] = 0.0  # its reverse is missing too, so stall stays put
        is_at_limit |= is_too_deep

    sources = np.repeat(np.arange(len(states)), 2 * n)
    flow = sparse.csr_array((rates.ravel(), (sources, targets.ravel())), shape=(len(states),) * 2)
    chance = _stationary(flow, n)

    # The net flux from each count of monomers (modulo N) to the next is the same. It loses the fewest digits where the
    # gross flux is least.
    count = (states >> LAYER_BITS).sum(axis=1) % n
    up = np.bincount(count, chance * rates[:, ATTACH].sum(axis=1), n)
    down = np.bincount((count - 1) % n, chance * rates[:, DETACH].sum(axis=1), n)
    cut = np.argmin(up + down)
    net, gross = bundle.d * (up[cut] - down[cut]), bundle.d * (up[cut] + down[cut])
    return Truncated(float(net), float(gross), len(states), float(chance[is_at_limit].sum()))


def _states(bundle: Bundle, tables: RateTables, depth: int) -> Heights:
    """All allowed states, with the leader in layer 0. The N packed ones come first."""
    others = bundle.strand_count - 1
    # Every way for the other protofilaments to lack from 0 to `depth` monomers. The first lacks none.
    missing = np.indices((depth + 1,) * others, np.int32).reshape(others, (depth + 1) ** others).T
    drops, packed, rest = wall_drops(bundle), packed_states(tables.rank), []
    for leader, state in enumerate(packed):
        holes = np.insert(missing[1:], int(np.argmax(state)), 0, axis=1)
        most = depth - (drops[leader, leader - state] > 0)
        rest.append(state - LAYER * holes[(holes <= most).all(axis=1)])
    return np.vstack([packed, *rest]).astype(np.int32)


def _codes(states: Heights, rank: Heights, depth: int) -> NDArray[np.int64]:
    """One integer for each shape, in any layer. Its digits are each protofilament's holes, and the leader's rank."""
    top = states.max(axis=1)
    holes = (top[:, None] - states) >> LAYER_BITS
    return (holes @ (depth + 2) ** np.arange(len(rank))) * LAYER + (top & RANK_MASK)


@kernel
def _all_rates(tables: RateTables, states: Heights) -> Floats:
    rates = np.empty((len(states), 2, states.shape[1]))
    for row in range(len(states)):
        top, second = two_highest(states, row)
        fill_rates(tables, states, row, top, second, rates[row])
    return rates


def _stationary(flow: sparse.csr_array, n: int) -> Floats:
    """The stationary chances, given the rates between states.

    The other states drain quickly into the n packed ones, so an unpivoted sparse factorisation eliminates them to full
    relative accuracy. The barriers are all between the packed states, which are solved without subtraction.
    """
    leaving = flow.sum(axis=1)
    jumps = (sparse.diags_array(1 / leaving) @ flow).tocsr()
    between = jumps[:n, :n].toarray()
    excursions = np.zeros((n, len(leaving) - n))  # [packed state, other state]: visits before the next packed one
    if excursions.size:
        system = (sparse.eye_array(len(leaving) - n) - jumps[n:, n:]).tocsc()
        factors = splu(system, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
        excursions = factors.solve(jumps[:n, n:].toarray().T, trans="T").T
        between += excursions @ jumps[n:, :n]
    # Count the visits to each packed state, from leaving the first until coming back to it.
    ends = between[:, 0].copy()
    between[:, 0] = 0.0
    visits = until_absorbed(between, ends, np.zeros((n, 1)), 0)[0]
    time = np.append(visits, visits @ excursions) / leaving
    return time / time.sum()
