"""A rough chain between strata. Solving it tells each stratum's prospects, which then guide the walkers."""

from typing import NamedTuple

import numpy as np

from ...model.rate_law import Floats
from ..jit import inlined, inner, kernel
from ..tables import Heights
from .chain import REACH, SPAN
from .moves import Moves
from .strata import Landscape, family_of

MOST_STRATA = 8000
_SLOT_BITS = 15
_MOST_LINKS = 48
_MOST_SWEEPS = 40
_SETTLED = 0.03


class Sketch(NamedTuple):
    """Strata are numbered as they are found, the anchors first."""

    table: Heights  # a hash table. [slot]: a cell or a family; and 1 + its stratum, or 0 in a free slot
    known: Heights  # one number: how many strata there are
    link_count: Heights  # [stratum]
    links: Heights  # [stratum, link]: 4·(the stratum that it leads to) + 1 + the layers that it gains
    flows: Floats  # [stratum, link]: its chance, summed over the shapes that were seen
    core: Heights  # [stratum]: 1 + the anchor whose core it belongs to, or 0
    visits: Floats  # [stratum]: in one excursion from that anchor


def new_sketch(anchors: int) -> Sketch:
    room, (link_count, core) = (MOST_STRATA, _MOST_LINKS), np.zeros((2, MOST_STRATA), np.int32)
    core[:anchors] = 1 + np.arange(anchors)
    table, known = np.zeros((1 << _SLOT_BITS, 2), np.int32), np.zeros(1, np.int32)
    return Sketch(table, known, link_count, np.empty(room, np.int32), np.empty(room), core, np.zeros(MOST_STRATA))


def fade(sketch: Sketch, share: float) -> None:
    """The shapes seen so far now count for only this share. A stratum keeps its chances until it sees new ones."""
    known = sketch.known[0]
    sketch.flows[:known][np.arange(_MOST_LINKS) < sketch.link_count[:known, None]] *= share


@inlined
def _slot(sketch: Sketch, key: int) -> np.uint32:
    slot = np.uint32((key * 0x9E3779B1 & 0xFFFFFFFF) >> (32 - _SLOT_BITS))  # Fibonacci hashing
    while sketch.table[slot, 0] != key and sketch.table[slot, 1]:
        slot = np.uint32((slot + 1) & ((1 << _SLOT_BITS) - 1))
    return slot


@inlined
def find(sketch: Sketch, cell: int) -> int:
    """Its stratum, or −1."""
    return sketch.table[_slot(sketch, cell), 1] - 1


@inlined
def find_alike(sketch: Sketch, land: Landscape, cell: int) -> int:
    """A cell that is not known is taken to be like the first of its family, lest a rare way up go unseen."""
    stratum = find(sketch, cell)
    return stratum if stratum >= 0 else find(sketch, family_of(land, cell))


@inner
def find_or_add(sketch: Sketch, land: Landscape, cell: int) -> int:
    """−1 if it is new, and there is no room."""
    if find(sketch, cell) < 0 and sketch.known[0] < MOST_STRATA:
        sketch.known[0] += 1
        for key in (cell, cell if cell < len(land.anchors) else family_of(land, cell)):
            slot = _slot(sketch, key)
            if sketch.table[slot, 1] == 0:
                sketch.table[slot, 0], sketch.table[slot, 1] = key, sketch.known[0]
    return find(sketch, cell)


@inner
def record(sketch: Sketch, land: Landscape, cell: int, moves: Moves) -> None:
    """Add one shape's moves to its stratum."""
    here, total = find_or_add(sketch, land, cell), 0.0
    if here < 0:
        return
    for k in range(len(moves.chance)):
        total += moves.chance[k] * moves.onward[k]
    for k in range(len(moves.chance)):
        there = find_alike(sketch, land, np.int64(moves.cell[k]))
        if there < 0:
            continue
        link, slot = 4 * there + 1 + moves.layers[k], 0
        while slot < sketch.link_count[here] and sketch.links[here, slot] != link:
            slot += 1
        if slot == sketch.link_count[here] < _MOST_LINKS:
            sketch.links[here, slot], sketch.flows[here, slot] = link, 0.0
            sketch.link_count[here] += 1
        if slot < _MOST_LINKS:
            sketch.flows[here, slot] += moves.chance[k] * moves.onward[k] / total


@kernel
def prospects(sketch: Sketch, count: int) -> tuple[Floats, Floats]:
    """[stratum, layers gained + REACH, anchor]: the chance that this anchor's core is the next that a walker meets.

    And the same for a whole excursion from each anchor, for which `visits` must be those of one. By Gauss–Seidel
    sweeps, which never subtract. Scaling each row to 1 spares the wait for walkers that dawdle.
    """
    known, size = sketch.known[0], SPAN * count
    padded = np.zeros((known, size + 2 * count))  # with a layer to spare at each end
    cores, others = np.flatnonzero(sketch.core[:known]), np.flatnonzero(sketch.core[:known] == 0)
    leaving, before, row = np.zeros((count, size)), np.zeros((count, size)), np.empty(size)
    for here in cores:
        padded[here, (REACH + 1) * count + sketch.core[here] - 1] = 1.0
    for _ in range(_MOST_SWEEPS):
        for k in range(2 * len(others)):
            here = others[min(k, 2 * len(others) - 1 - k)]
            _gather(sketch, padded, here, count, True, row)
            for j in range(size):
                padded[here, count + j] = row[j]
        before, leaving = leaving, before
        leaving.fill(0.0)
        for here in cores:
            _gather(sketch, padded, here, count, False, row)
            for j in range(size):
                leaving[sketch.core[here] - 1, j] += sketch.visits[here] * row[j]
        change = 0.0
        for anchor in range(count):
            for j in range(REACH * count + anchor - 1, REACH * count + anchor + 2):  # to its neighbours
                change = max(change, abs(leaving[anchor, j] - before[anchor, j]) / (leaving[anchor, j] + 1e-300))
        if change < _SETTLED:
            break
    return padded[:, count:-count].copy(), leaving


@inner
def _gather(sketch: Sketch, padded: Floats, here: int, count: int, skips_itself: bool, row: Floats) -> None:
    for j in range(len(row)):
        row[j] = 0.0
    for slot in range(sketch.link_count[here]):
        link, flow = sketch.links[here, slot], sketch.flows[here, slot]
        if not (skips_itself and link == 4 * here + 1):
            start = (2 - (link & 3)) * count
            there = padded[link >> 2, start : start + len(row)]
            for j in range(len(row)):
                row[j] += flow * there[j]
    total = 0.0
    for j in range(len(row)):
        total += row[j]
    scale = 1 / total if total > 1e-300 else 0.0
    for j in range(len(row)):
        value = row[j] * scale
        row[j] = value if value > 1e-290 else 0.0  # smaller numbers are slow to compute with
