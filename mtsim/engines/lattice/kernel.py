"""Gillespie's direct method on bundles with nucleotides. `../plain.py` is its readable twin.

Only a deciding monomer's hydrolysis is an event. One that is buried gets a stamp, the time at which it was last seen as
GTP, and its fate is drawn if it comes to decide again.

An event is four short steps. Each is taken for a few independent runs in turn, and with few branches, so that the
processor can overlap them.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.rate_law import ATTACH, DETACH, Floats
from ..draws import logarithm, uniform
from ..jit import inlined, inner, kernel
from ..lanes import BLOCK, QUAD, WIDTH, greatest, load_quad, store, store_quad, where
from ..tables import LAYER, LAYER_BITS, RANK_MASK
from .run import DRAWS, FELL, GOING, LEFT_TABLE, NEVER, ON_TIME, SPENT, STAMPS_FULL
from .tables import GDP, GTP, ON_SEED, SEED, Chemistry, Walls

Runs = NDArray[Any]
_ROWS = BLOCK // QUAD  # protofilaments are taken a block at a time, in unrolled loops
_AGES = np.array([0.0, math.inf, math.inf, math.inf])  # to take from the clock, for a stamp


@inlined
def _at(index: int) -> Any:
    """Spares numba's check for a negative index."""
    return np.uint64(index)


@inlined
def _draw(run: Any) -> tuple[float, float]:
    """An exponential number, and one in (0, 1]."""
    if not run.draws_left:
        for lane in range(0, BLOCK, WIDTH):
            for row in range(DRAWS // BLOCK):
                store(run.waits[lane:], row, 0.0 - logarithm(1.0 - uniform(run.random[:, lane:])))
                store(run.shares[lane:], row, 1.0 - uniform(run.random[:, lane:]))
        run.draws_left = DRAWS
    left = run.draws_left = run.draws_left - 1
    return run.waits[_at(left)], run.shares[_at(left)]


@inlined
def _fate(exposure: float, chance: float) -> int:
    """GDP, with the probability 1 − e^−exposure. Nearly always one of the cheap tests settles it."""
    return GDP if chance < exposure and (exposure > 40 or chance < -math.expm1(-exposure)) else GTP


@inlined
def _zone(lead: int) -> int:
    return min(max((lead + 2 * LAYER - 1) >> LAYER_BITS, 0), 3)


@inlined
def _set_rates(run: Any, rates: Floats, i: int, zone_before: int, zone: int) -> None:
    entry = 2 * (64 * i + 16 * zone_before + 4 * zone + run.deciding[_at(i)])
    on, off = rates[_at(entry + ATTACH)], rates[_at(entry + DETACH)]
    run.on[_at(i)], run.off[_at(i)] = on, off


@inlined
def _higher(a: Any, b: Any) -> Any:
    return where(a > b, a, b)


@inlined
def _highest(run: Any, block: int) -> Any:
    heights, q = run.tips, _ROWS * block
    first = _higher(load_quad(heights, q), load_quad(heights, q + 1))
    return _higher(first, _higher(load_quad(heights, q + 2), load_quad(heights, q + 3)))


@inlined
def _second_highest(run: Any, blocks: int) -> int:
    highest = where(load_quad(run.tips, 0) < run.top, load_quad(run.tips, 0), -NEVER // 2)
    for q in range(1, _ROWS * blocks):
        tip = load_quad(run.tips, q)
        highest = where(tip < run.top, _higher(tip, highest), highest)
    return int(greatest(highest))


@inlined
def _climb(run: Any, push: Floats, first_row: int, block: int, top: int, released: float, running: Any) -> Any:
    """Fill one block of the ladder."""
    for row in range(_ROWS):
        q = _ROWS * block + row
        height, on, off = load_quad(run.heights, q), load_quad(run.on, q), load_quad(run.off, q)
        on = where(height > top - LAYER, on * load_quad(push, first_row + q), on)
        running = running + (on + (off if released == 1 else where(height == top, off * released, off)))
        store_quad(run.ladder, q, running)
    return running


@inlined
def _find_top(run: Any, blocks: int) -> None:
    highest = _highest(run, 0)
    for block in range(1, blocks):
        highest = _higher(highest, _highest(run, block))
    run.top = np.int64(greatest(highest))


@inlined
def _fill_ladder(run: Any, walls: Walls, blocks: int) -> None:
    top, layer = run.top, run.top >> LAYER_BITS
    run.peak, run.chosen = max(run.peak, top), -1
    if run.events >= run.last_event or not run.lowest <= layer <= run.highest:
        run.outcome = SPENT if run.events >= run.last_event else LEFT_TABLE
        return
    place, running = (
        run.origin + layer * run.stride + (top & RANK_MASK),
        where(load_quad(run.heights, 0) > top, 0.0, 0.0),
    )
    if walls.hurries or blocks > 1:
        if walls.hurries:
            run.factors[1] = walls.release[_at(place), _at(min(top - _second_highest(run, blocks), LAYER))]
        for block in range(blocks):
            running = _climb(run, walls.push, place * _ROWS * blocks, block, top, run.factors[1], running)
    else:
        _climb(run, walls.push, place * _ROWS, 0, top, 1.0, running)


@inlined
def _choose(run: Any, chemistry: Chemistry, blocks: int) -> None:
    """Take the clock on, and pick a protofilament to move; or hydrolyse one."""
    wait, share = _draw(run)
    last = BLOCK * blocks - QUAD
    first = run.ladder[_at(last)]
    second = first + run.ladder[_at(last + 1)]
    third = second + run.ladder[_at(last + 2)]
    moving = third + run.ladder[_at(last + 3)]
    total = moving + chemistry.k_hyd * run.census[GTP]
    target, wait = share * total, wait / total
    if not run.clock + wait < run.until:  # the wait has no memory, so it can be drawn afresh
        until = run.until if run.until < math.inf else run.clock  # nothing can happen any more
        run.gdp_time += run.census[GDP] * (until - run.clock)
        run.clock, run.outcome = until, ON_TIME
        return
    run.clock += wait
    run.gdp_time += run.census[GDP] * wait
    run.events += 1

    if target > moving:
        skipped, i = min(math.ceil((target - moving) / chemistry.k_hyd), int(run.census[GTP])), -1
        while skipped > 0:
            i += 1
            skipped -= run.deciding[_at(i)] == GTP
        run.deciding[_at(i)], run.census[GTP], run.census[GDP] = GDP, run.census[GTP] - 1, run.census[GDP] + 1
        rates = chemistry.rates[_at(run.bath)]
        _set_rates(run, rates, i, run.zones[_at(chemistry.before[_at(i)])], run.zones[_at(i)])
        return
    i = (target > first) + (target > second) + (target > third)
    run.starts[1], run.starts[2], run.starts[3] = first, second, third
    target -= run.starts[_at(i)]
    while i + BLOCK - QUAD < last and target > run.ladder[_at(i + BLOCK - QUAD)]:
        i += BLOCK
    rungs = run.ladder[_at(i)], run.ladder[_at(i + QUAD)], run.ladder[_at(i + 2 * QUAD)]
    i += QUAD * ((target > rungs[0]) + (target > rungs[1]) + (target > rungs[2]))
    run.rest = run.ladder[_at(i)] - target
    if run.rest >= 0:  # it always is, but for rounding
        run.chosen = i


@inlined
def _move(run: Any, stamps: Floats, r: int, chemistry: Chemistry, limits: Any) -> None:
    seed_decides, near_seed, drop = limits
    i, clock, slots = run.chosen, run.clock, stamps.shape[1]
    height, was = run.heights[_at(i)], run.deciding[_at(i)]
    leaving = run.off[_at(i)] * run.factors[_at(height == run.top)]
    leaves = np.int64(run.rest < leaving)

    level = (height >> LAYER_BITS) - leaves  # the count at which the buried or unburied monomer decides
    place = _at(r), _at(level & (slots - 1)), _at(i)
    exposure = chemistry.k_hyd * (clock - stamps[place])
    stamps[place] = clock - _AGES[_at(was)]
    now = run.uncovered[_at(i)] & chemistry.depth & (leaves - 1)  # GTP is 0, and GDP is 1
    run.uncovered[_at(i)] = was & leaves
    count, moved = level + 1 - leaves, height + LAYER - 2 * LAYER * leaves
    if level < run.floors[_at(i)]:
        run.floors[_at(i)], now = level, GDP if chemistry.k_hyd else GTP
        exposure = chemistry.k_hyd * (clock - run.forgotten[_at(i)])
        run.doubt += math.exp(-exposure) if 0 < exposure < 40 else 0.0
    elif run.rest < min(exposure, 1.0) * leaving:  # given that it leaves, rest/leaving is a fresh uniform number
        now = _fate(exposure, run.rest / leaving)
    if count <= seed_decides:
        now = ON_SEED if count else SEED
    run.heights[_at(i)], run.tips[_at(i)], run.deciding[_at(i)] = moved, moved, now
    run.census[_at(was)] -= 1
    run.census[_at(now)] += 1

    before, after, rates = chemistry.before[_at(i)], chemistry.after[_at(i)], chemistry.rates[_at(run.bath)]
    left, right = _zone(moved - run.heights[_at(before)]), _zone(run.heights[_at(after)] - moved)
    run.zones[_at(before)], run.zones[_at(i)] = left, right
    _set_rates(run, rates, before, run.zones[_at(chemistry.before[_at(before)])], left)
    _set_rates(run, rates, i, left, right)
    _set_rates(run, rates, after, right, run.zones[_at(after)])

    gained = run.gained = run.gained + 1 - 2 * leaves
    if gained == near_seed:
        if run.record_times[1] >= run.departures[0]:
            run.departures[1] = run.departures[0]
        run.departures[0] = clock
    run.record_times[_at(gained > run.record)] = clock
    run.record = max(run.record, gained)
    if run.record - gained >= drop:
        run.outcome = FELL
    elif count - run.floors[_at(i)] >= slots:
        run.outcome = STAMPS_FULL


@kernel
def advance(runs: Runs, stamps: Floats, chemistry: Chemistry, walls: Walls, limits: tuple[int, int, int]) -> None:
    """Take on each run that is GOING, until it stops. `stamps` is [run, count modulo a power of two, protofilament].

    `limits` are the count up to which the seed decides, the gain that counts as leaving the seed, and the drop.
    """
    _advance(runs, stamps, chemistry, walls, limits, np.flatnonzero(runs["outcome"] == GOING))


@inner
def _advance(runs: Runs, stamps: Floats, chemistry: Chemistry, walls: Walls, limits: Any, going: Any) -> None:
    n, count = stamps.shape[2], len(going)
    blocks = (n + BLOCK - 1) // BLOCK
    for r in going:
        run, rates = runs[r], chemistry.rates[runs[r].bath]
        for i in range(n):
            run.zones[i] = _zone(run.heights[chemistry.after[i]] - run.heights[i])
        for i in range(n):
            _set_rates(run, rates, i, run.zones[chemistry.before[i]], run.zones[i])

    while count:
        for k in range(count):
            _find_top(runs[_at(going[_at(k)])], blocks)
        for k in range(count):
            _fill_ladder(runs[_at(going[_at(k)])], walls, blocks)
        for k in range(count):
            run = runs[_at(going[_at(k)])]
            if run.outcome == GOING:
                _choose(run, chemistry, blocks)
        kept = 0
        for k in range(count):
            r = going[_at(kept)] = going[_at(k)]
            run = runs[_at(r)]
            if run.chosen >= 0:
                _move(run, stamps, r, chemistry, limits)
            if run.outcome == GOING:
                kept += 1
        count = kept


@kernel
def reveal(runs: Runs, stamps: Floats, chemistry: Chemistry, seen: Any) -> int:
    """Draw every buried monomer's fate in the first run, and count the GTP. Marks it in seen[protofilament, depth]."""
    run, slots, cap = runs[0], stamps.shape[1], 0
    for i in range(stamps.shape[2]):
        count = floor = run.heights[i] >> LAYER_BITS
        for depth in range(chemistry.depth + 1 + count - run.floors[i]):
            if depth <= chemistry.depth:
                nucleotide = run.deciding[i] if depth == chemistry.depth else run.uncovered[i] if count else SEED
            else:
                level = count + chemistry.depth - depth
                place = 0, level & (slots - 1), i
                nucleotide = GTP if _draw(run)[0] >= chemistry.k_hyd * (run.clock - stamps[place]) else GDP
                stamps[place] = run.clock - _AGES[nucleotide]
                floor = level if nucleotide == GTP else floor
            cap += nucleotide == GTP
            if depth < seen.shape[1]:
                seen[i, depth] = nucleotide == GTP
        run.floors[i] = floor
    return cap
