"""Gillespie's direct method on one bundle with nucleotides. `../plain.py` is its readable twin.

Only a deciding monomer's hydrolysis is an event. One that is buried gets a stamp, the time at which it was last seen as
GTP, and its fate is drawn if it comes to decide again.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import ATTACH, DETACH, Floats
from ..jit import inlined, inner, kernel
from ..lanes import QUAD, load_quad, store_quad, where
from ..rates import zone
from ..tables import FAR_BELOW, LAYER, LAYER_BITS, RANK_MASK
from .tables import GDP, GTP, ON_SEED, SEED, Chemistry, Wall

Whole = NDArray[np.int64]
SPENT, ON_TIME, FELL, LEFT_TABLE, STAMPS_FULL = range(5)  # why the kernel stopped

TALLY = np.dtype(
    [
        ("clock", "f8"),
        ("events", "i8"),
        ("gained", "i8"),  # monomers, by all protofilaments
        ("record", "i8"),  # of `gained`
        ("record_time", "f8"),
        ("highest", "i8"),  # height of the wall so far
        ("gdp_time", "f8"),  # summed over the protofilaments
        ("doubt", "f8"),  # how many monomers are expected to have been wrongly taken for GDP, at most
    ]
)


class Strands(NamedTuple):
    """One entry for each protofilament. The first four are padded to whole quads."""

    heights: Whole
    on: Floats  # the rates without the load
    off: Floats
    ladder: Floats  # running sums of the rates, down each of four columns
    zones: Whole  # of the bond to the next
    deciding: Whole  # GTP, GDP, ON_SEED or SEED
    uncovered: Whole  # the tip's own nucleotide, if the monomer below it decides
    floors: Whole  # the lowest count of monomers whose stamp is kept; under it, all is GDP
    forgotten: Floats  # the latest stamp that was dropped
    stamps: Floats  # [protofilament, count modulo a power of two]: of the monomer that decides at that count


@inlined
def _uniform(state: Any) -> Any:
    """A number in (0, 1] and the next state of SFC64, the generator that numpy ships."""
    a, b, c, counter = state
    bits = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    following = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + bits, counter + np.uint64(1)
    return (np.int64(bits >> np.uint64(11)) + 1) * 2.0**-53, following


@inlined
def _at(index: int) -> Any:
    """Spares numba's check for a negative index."""
    return np.uint64(index)


@inlined
def _fate(exposure: float, chance: float) -> int:
    """GDP, with the probability 1 − e^−exposure. Nearly always one of the cheap tests settles it."""
    return GDP if chance <= exposure and (exposure > 40 or chance <= -math.expm1(-exposure)) else GTP


@inlined
def _set_rates(strands: Strands, chemistry: Chemistry, i: int, before: int) -> None:
    entry = 32 * i + 8 * strands.zones[_at(before)] + 2 * strands.zones[_at(i)]
    strands.on[_at(i)] = chemistry.bare.flat[_at(entry + ATTACH)]
    strands.off[_at(i)] = chemistry.bare.flat[_at(entry + DETACH)] * chemistry.leaving[_at(strands.deciding[_at(i)])]


@inlined
def _highest_under(heights: Whole, n: int, limit: int) -> int:
    highest = FAR_BELOW << 30
    for i in range(n):
        highest = max(highest, heights[_at(i)] if heights[_at(i)] < limit else highest)
    return highest


@inlined
def _fill_ladder(strands: Strands, wall: Wall, n: int, top: int, place: int) -> float:
    """Returns the factor on the leader's detachment."""
    heights, quads = strands.heights, len(strands.heights) // QUAD
    released = 1.0
    if wall.hurries:
        released = wall.release[_at(place), _at(min(top - _highest_under(heights, n, top), LAYER))]
    running = where(load_quad(heights, 0) > top, 0.0, 0.0)
    for q in range(quads):
        height, on, off = load_quad(heights, q), load_quad(strands.on, q), load_quad(strands.off, q)
        on = where(height > top - LAYER, on * load_quad(wall.push, place * quads + q), on)
        running = running + (on + where(height == top, off * released, off))
        store_quad(strands.ladder, q, running)
    return released


@kernel
def advance(
    strands: Strands, chemistry: Chemistry, wall: Wall, random: NDArray[np.uint64], tally: NDArray[Any],
    is_seeded: bool, events: int, until: float, drop: int,
) -> int:  # fmt: skip
    """Go on for so many events, or until that time, or until `drop` monomers are lost since the record."""
    return _advance(strands, chemistry, wall, random, tally, is_seeded, events, until, drop)


@inner
def _advance(
    strands: Strands, chemistry: Chemistry, wall: Wall, random: NDArray[np.uint64], tallies: NDArray[Any],
    is_seeded: bool, events: int, until: float, drop: int,
) -> int:  # fmt: skip
    heights, on, off, ladder, zones, deciding, uncovered, floors, forgotten, stamps = strands
    tally, n, last = tallies[0], len(zones), len(ladder) - QUAD
    k_hyd, slots = chemistry.k_hyd, stamps.shape[1]
    seed_decides = chemistry.depth if is_seeded else FAR_BELOW << 30  # up to this count
    state = random[0], random[1], random[2], random[3]
    clock, gained, top = tally.clock, tally.gained, _highest_under(heights, n, 1 << 62)
    gtp = gdp = 0  # among the deciding monomers
    for i in range(n):
        zones[i] = zone(heights[(i + 1) % n] - heights[i])
        gtp, gdp = gtp + (deciding[i] == GTP), gdp + (deciding[i] == GDP)
    for i in range(n):
        _set_rates(strands, chemistry, i, (i + n - 1) % n)

    outcome, left = SPENT, events
    while left > 0:
        layer = top >> LAYER_BITS
        if not wall.lowest <= layer <= wall.highest:
            outcome = LEFT_TABLE
            break
        place = (layer - wall.lowest) * wall.stride + (top & RANK_MASK)
        released = _fill_ladder(strands, wall, n, top, place)
        first = ladder[_at(last)]
        second = first + ladder[_at(last + 1)]
        third = second + ladder[_at(last + 2)]
        moving = third + ladder[_at(last + 3)]
        total = moving + k_hyd * gtp

        chance, state = _uniform(state)
        wait = -math.log(chance) / total
        if not clock + wait < until:  # the wait has no memory, so it can be drawn afresh
            until = until if until < math.inf else clock  # nothing can happen any more
            tally.gdp_time += gdp * (until - clock)
            clock, outcome = until, ON_TIME
            break
        clock += wait
        tally.gdp_time += gdp * wait
        left -= 1

        chance, state = _uniform(state)
        target = chance * total
        chance, state = _uniform(state)
        if target > moving:
            skipped, i = math.ceil(chance * gtp), -1
            while skipped > 0:
                i += 1
                skipped -= deciding[_at(i)] == GTP
            deciding[_at(i)], gtp, gdp = GDP, gtp - 1, gdp + 1
            _set_rates(strands, chemistry, i, i - 1 if i else n - 1)
            continue

        column = (target > first) + (target > second) + (target > third)
        target -= max(max(first * (target > first), second * (target > second)), third * (target > third))
        i = column
        for rung in range(column, last, QUAD):
            i += QUAD * (target > ladder[_at(rung)])
        height = heights[_at(i)]
        pushed = wall.push[_at(place), _at(i)]
        joining = on[_at(i)] * (pushed if height > top - LAYER else 1.0)
        leaving = off[_at(i)] * (released if height == top else 1.0)
        if joining + leaving == 0:  # only rounding can lead here
            continue

        count, was = height >> LAYER_BITS, deciding[_at(i)]
        if chance * (joining + leaving) <= joining and joining > 0:
            stamps[_at(i), _at(count & (slots - 1))] = clock if was == GTP else -math.inf
            now, uncovered[_at(i)] = uncovered[_at(i)] if chemistry.depth else GTP, GTP
            heights[_at(i)], count, gained = height + LAYER, count + 1, gained + 1
            top = max(top, height + LAYER)
            tally.highest = max(tally.highest, top)
            tally.record_time = clock if gained > tally.record else tally.record_time
            tally.record = max(tally.record, gained)
            if count - floors[_at(i)] >= slots:
                outcome = STAMPS_FULL
        else:
            heights[_at(i)], count, gained = height - LAYER, count - 1, gained - 1
            uncovered[_at(i)] = was
            if count >= floors[_at(i)]:
                chance, state = _uniform(state)
                now = _fate(k_hyd * (clock - stamps[_at(i), _at(count & (slots - 1))]), chance)
            else:
                floors[_at(i)], now, exposure = count, GDP if k_hyd else GTP, k_hyd * (clock - forgotten[_at(i)])
                tally.doubt += math.exp(-exposure) if 0 < exposure < 40 else 0.0
            if height == top:
                top = _highest_under(heights, n, top)
            if tally.record - gained >= drop:
                outcome = FELL
        if count <= seed_decides:
            now = ON_SEED if count else SEED
        deciding[_at(i)] = now
        gtp, gdp = gtp + (now == GTP) - (was == GTP), gdp + (now == GDP) - (was == GDP)

        before, after = i - 1 if i else n - 1, i + 1 if i + 1 < n else 0
        zones[_at(before)] = zone(heights[_at(i)] - heights[_at(before)])
        zones[_at(i)] = zone(heights[_at(after)] - heights[_at(i)])
        _set_rates(strands, chemistry, before, before - 1 if before else n - 1)
        _set_rates(strands, chemistry, i, before)
        _set_rates(strands, chemistry, after, i)
        if outcome != SPENT:
            break

    random[0], random[1], random[2], random[3] = state
    tally.clock, tally.gained = clock, gained
    tally.events += events - left
    return outcome


@kernel
def reveal(strands: Strands, chemistry: Chemistry, random: NDArray[np.uint64], clock: float, seen: Any) -> int:
    """Draw every buried monomer's fate now, and count the GTP. Marks it in seen[protofilament, depth under its tip]."""
    state, slots, cap = (random[0], random[1], random[2], random[3]), strands.stamps.shape[1], 0
    for i in range(len(strands.zones)):
        count = floor = strands.heights[i] >> LAYER_BITS
        for depth in range(chemistry.depth + 1 + count - strands.floors[i]):
            if depth <= chemistry.depth:
                nucleotide = strands.deciding[i] if depth == chemistry.depth else strands.uncovered[i]
            else:
                level = count + chemistry.depth - depth
                chance, state = _uniform(state)
                nucleotide = _fate(chemistry.k_hyd * (clock - strands.stamps[i, level & (slots - 1)]), chance)
                strands.stamps[i, level & (slots - 1)] = clock if nucleotide == GTP else -math.inf
                floor = level if nucleotide == GTP else floor
            cap += nucleotide == GTP
            if depth < seen.shape[1]:
                seen[i, depth] = nucleotide == GTP
        strands.floors[i] = floor
    random[0], random[1], random[2], random[3] = state
    return cap
