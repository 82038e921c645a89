"""Gillespie's direct method on BLOCK independent bundles at once. `plain.events` is its readable twin.

Each bundle has one lane of the processor's vector registers, so a variable here holds a number for every bundle, and
`where` stands in for `if`. An event has three parts: list the 2N rates as running sums; draw a target below their
total; and make the move whose stretch of the running sums holds the target.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import ATTACH, DETACH, Floats
from ..draws import uniform
from ..jit import inlined, inner, kernel
from ..lanes import BLOCK, WIDTH, as_index, gather, load, spread, store, where
from ..tables import FAR_BELOW, LAYER, RANK_MASK, RateTables

TIME, DRIFT = 0, 1  # the rows of `sums`
# Of RateTables.bond, which is read as a flat array so that the compiler knows its strides.
_BOND_STRIDE, _MOVE_STRIDE = 8, 4
_RELEASE_STRIDE = LAYER + 1  # likewise of RateTables.release


@inlined
def _factor(bonds: Floats, bond: int, move: int, zone: int) -> float:
    """The bonds of pair p are numbered 2p and 2p + 1."""
    return bonds[np.uint64(_BOND_STRIDE * bond + _MOVE_STRIDE * move + zone)]


@inlined
def _bond_factors(bonds: Floats, bond: int, past: Any) -> Any:
    """One bond's factors on attaching and on detaching. `past` says whether its zone is above 0, 1 and 2."""
    # Each factor is the same in two of the four zones, so three cases will do.
    on = where(past[1], _factor(bonds, bond, ATTACH, 2), _factor(bonds, bond, ATTACH, 1))
    off = where(past[0], _factor(bonds, bond, DETACH, 1), _factor(bonds, bond, DETACH, 0))
    return where(past[2], _factor(bonds, bond, ATTACH, 3), on), where(past[1], _factor(bonds, bond, DETACH, 2), off)


@inlined
def _pair_factors(tables: RateTables, bonds: Floats, heights: Floats, pair: int, height: Any) -> Any:
    """The same for both bonds of a pair together, for a tip at this height."""
    lead = load(heights, tables.neighbours[np.uint64(pair), 0]) - height
    on, off = _bond_factors(bonds, 2 * pair, (lead > -LAYER, lead > 0, lead > LAYER))
    lead = load(heights, tables.neighbours[np.uint64(pair), 1]) - height
    other_on, other_off = _bond_factors(bonds, 2 * pair + 1, (lead > -LAYER, lead > 0, lead > LAYER))
    return on * other_on, off * other_off


@inlined
def _ring_factors(bonds: Floats, i: int, following: int, lead: Any) -> Any:
    """The factors of the bond from strand i to the following one, which leads it by `lead`: for i, and for that one.

    In a ring one comparison thus serves two strands, which makes an event up to a third quicker.
    """
    past_0, past_1, past_2 = lead > -LAYER, lead > 0, lead > LAYER
    on, off = _bond_factors(bonds, 2 * i, (past_0, past_1, past_2))
    back = 2 * following + 1  # seen from there, zone z is zone 3 − z
    on_back = where(past_0, _factor(bonds, back, ATTACH, 2), _factor(bonds, back, ATTACH, 3))
    off_back = where(past_1, _factor(bonds, back, DETACH, 1), _factor(bonds, back, DETACH, 2))
    on_back = where(past_1, _factor(bonds, back, ATTACH, 1), on_back)
    return on, off, on_back, where(past_2, _factor(bonds, back, DETACH, 0), off_back)


@inlined
def _two_highest(top: Any, second: Any, height: Any) -> Any:
    lower = where(height > top, top, height)
    return where(height > top, height, top), where(lower > second, lower, second)


@kernel
def advance(
    tables: RateTables, heights: Floats, random: NDArray[np.uint64], sums: Floats, running_sums: Floats, steps: int
) -> None:
    """Take `steps` events in each lane (column) of `heights`. They are floats, so that masks are as wide as rates.

    Each visited state adds its mean holding time to sums[TIME], and its expected gain of monomers to sums[DRIFT].
    `running_sums` is room for the 2N running sums of the rates.
    """
    bonds, one_theta_f = tables.bond.reshape(-1), len(tables.push_own) > 0
    for lane in range(0, BLOCK, WIDTH):
        own = heights[:, lane:], random[:, lane:], sums[:, lane:], running_sums[:, lane:]
        if tables.is_ring and one_theta_f:  # the compiler then makes one version for each case
            _advance(tables, bonds, own, steps, True, True)
        elif tables.is_ring:
            _advance(tables, bonds, own, steps, True, False)
        else:
            _advance(tables, bonds, own, steps, False, one_theta_f)


@inner
def _advance(tables: RateTables, bonds: Floats, own: Any, steps: int, is_ring: bool, one_theta_f: bool) -> None:
    rank, push, release = tables.rank, tables.push, tables.release
    push_own, push_leader = tables.push_own, tables.push_leader
    heights, random, sums, running_sums = own
    n = len(rank)
    top = second = spread(float(FAR_BELOW))
    for i in range(n):
        top, second = _two_highest(top, second, load(heights, i))

    for _ in range(steps):
        leader, lead = as_index(top) & RANK_MASK, as_index(top - second)
        released = gather(release, leader * _RELEASE_STRIDE + where(lead > LAYER, LAYER, lead))
        from_above = from_below = released  # placeholders, which fix the type
        if one_theta_f:
            from_above, from_below = gather(push_leader, leader + leader), gather(push_leader, leader + leader + 1)
        reach = top - LAYER  # a tip above this pushes the wall when it takes a monomer

        total = attaching = spread(0.0)
        height = load(heights, 0)
        _, _, on_before, off_before = _ring_factors(bonds, n - 1, 0, height - load(heights, n - 1))  # only for a ring
        for i in range(n):
            following = i + 1 if i + 1 < n else 0
            next_height = load(heights, following)
            if is_ring:
                on, off, on_back, off_back = _ring_factors(bonds, i, following, next_height - height)
                on, off, on_before, off_before = on * on_before, off * off_before, on_back, off_back
            else:
                on, off = _pair_factors(tables, bonds, heights, i, height)
                for pair in range(tables.further_pairs[np.uint64(i)], tables.further_pairs[np.uint64(i + 1)]):
                    further_on, further_off = _pair_factors(tables, bonds, heights, pair, height)
                    on, off = on * further_on, off * further_off
            if one_theta_f:
                pushed = where(leader < rank[i], from_above, from_below) * push_own[i]
            else:
                pushed = gather(push, leader + i * n)
            on = where(height > reach, on * pushed, on)
            off = where(height == top, off * released, off)
            attaching = attaching + on
            total = total + on
            store(running_sums, 2 * i, total)
            total = total + off
            store(running_sums, 2 * i + 1, total)
            height = next_height

        target = uniform(random) * total
        holding_time = 1.0 / total
        store(sums, TIME, load(sums, TIME) + holding_time)
        store(sums, DRIFT, load(sums, DRIFT) + (attaching + attaching - total) * holding_time)

        # Make the move without a branch. `before`, `between` and `after` are LAYER if the target lies past the running
        # sum before protofilament i's two rates, between them, and after them; else 0. So before − between is LAYER
        # only if i attaches, and after − between is −LAYER only if it detaches.
        top = second = spread(float(FAR_BELOW))
        before = spread(float(LAYER))
        for i in range(n):
            between = where(load(running_sums, 2 * i) <= target, float(LAYER), 0.0)
            after = where(load(running_sums, 2 * i + 1) <= target, float(LAYER), 0.0)
            height = load(heights, i) + (before - between) + (after - between)
            store(heights, i, height)
            top, second = _two_highest(top, second, height)
            before = after
