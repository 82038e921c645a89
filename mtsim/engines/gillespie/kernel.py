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
_BOND_STRIDE, _SIDE_STRIDE, _MOVE_STRIDE = 16, 8, 4
_RELEASE_STRIDE = LAYER + 1  # likewise of RateTables.release


@inlined
def _bond_factors(bond: Floats, i: int, lead: Any) -> Any:
    """Bond i's factors on attaching and detaching: for protofilament i, and then for the next one."""

    def factor(side: int, move: int, zone: int) -> float:
        return bond[np.uint64(_BOND_STRIDE * i + _SIDE_STRIDE * side + _MOVE_STRIDE * move + zone)]

    # Each factor is the same in two of the four zones, so three cases will do.
    past_0, past_1, past_2 = lead > -LAYER, lead > 0, lead > LAYER
    return (
        where(past_2, factor(0, ATTACH, 3), where(past_1, factor(0, ATTACH, 2), factor(0, ATTACH, 1))),
        where(past_1, factor(0, DETACH, 2), where(past_0, factor(0, DETACH, 1), factor(0, DETACH, 0))),
        where(past_1, factor(1, ATTACH, 2), where(past_0, factor(1, ATTACH, 1), factor(1, ATTACH, 0))),
        where(past_2, factor(1, DETACH, 3), where(past_1, factor(1, DETACH, 2), factor(1, DETACH, 1))),
    )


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
    for lane in range(0, BLOCK, WIDTH):
        own = heights[:, lane:], random[:, lane:], sums[:, lane:], running_sums[:, lane:]
        if len(tables.push_own):  # the compiler then makes one version for each case
            _advance(tables, tables.bond.reshape(-1), own, steps, True)
        else:
            _advance(tables, tables.bond.reshape(-1), own, steps, False)


@inner
def _advance(tables: RateTables, bond: Floats, own: Any, steps: int, one_theta_f: bool) -> None:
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
        _, _, on_left, off_left = _bond_factors(bond, n - 1, height - load(heights, n - 1))
        for i in range(n):
            following = load(heights, i + 1 if i + 1 < n else 0)
            on_right, off_right, next_on_left, next_off_left = _bond_factors(bond, i, following - height)
            if one_theta_f:
                pushed = where(leader < rank[i], from_above, from_below) * push_own[i]
            else:
                pushed = gather(push, leader + i * n)
            on, off = on_right * on_left, off_right * off_left
            on = where(height > reach, on * pushed, on)
            off = where(height == top, off * released, off)
            attaching = attaching + on
            total = total + on
            store(running_sums, 2 * i, total)
            total = total + off
            store(running_sums, 2 * i + 1, total)
            height, on_left, off_left = following, next_on_left, next_off_left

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
