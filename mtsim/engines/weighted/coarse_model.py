"""The weighted engine's coarse model: a Markov chain between strata, from which the importance function is made.

The chance of a step from one stratum to another is the mean over those of its shapes that pilot runs have seen. Solving
the chain gives each stratum's committors: its chances of reaching each anchor's core before any other. A *core* is an
anchor and, where returns to it are slow, the strata around it that are visited most.
"""

from typing import NamedTuple

import numpy as np

from ...model.rate_law import Floats
from ..jit import inlined, inner, kernel
from ..tables import Heights
from .chain import REACH, SPAN
from .keys import family_key
from .move_list import Moves
from .strata import Stratification

UNKNOWN = -1  # in place of a stratum
NO_CORE = -1
_SLOT_BITS = 16
_SLOTS = 1 << _SLOT_BITS
_KEY, _STRATUM = 0, 1  # the columns of the hash table
_GOLDEN_RATIO = 0x9E3779B1  # 2³² over it, for Fibonacci hashing
_MOST_SWEEPS = 40
_CONVERGED = 0.03  # the relative change in one sweep


class Room(NamedTuple):
    strata: int
    links: int  # out of one stratum


# A ring's moves change its roughness in few ways. Those of other bundles lead to far more grades.
_IN_A_RING, _IN_ANY_BUNDLE = Room(8000, 48), Room(20_000, 128)


class CoarseModel(NamedTuple):
    """Strata are numbered as they are found, the anchors first."""

    table: Heights  # [slot, _KEY | _STRATUM]: a hash table with linear probing. A free slot's stratum is UNKNOWN
    size: Heights  # one number, in an array so that kernels can change it: how many strata there are
    link_count: Heights  # [stratum]
    links: Heights  # [stratum, link]: where it leads, as packed by `_link_to`
    flows: Floats  # [stratum, link]: its chance, summed over the shapes that were seen
    core: Heights  # [stratum]: the anchor whose core it belongs to, or NO_CORE
    visits: Floats  # [stratum]: in one excursion from that anchor


def new_model(anchor_count: int, is_ring: bool) -> CoarseModel:
    room = _IN_A_RING if is_ring else _IN_ANY_BUNDLE
    core = np.full(room.strata, NO_CORE, np.int32)
    core[:anchor_count] = np.arange(anchor_count)
    return CoarseModel(
        table=np.full((_SLOTS, 2), UNKNOWN, np.int32),
        size=np.zeros(1, np.int32),
        link_count=np.zeros(room.strata, np.int32),
        links=np.empty(room, np.int32),
        flows=np.empty(room),
        core=core,
        visits=np.zeros(room.strata),
    )


def discount(model: CoarseModel, share: float) -> None:
    """The shapes seen so far now count for only this share. A stratum keeps its chances until it sees new ones."""
    size = model.size[0]
    model.flows[:size][np.arange(model.links.shape[1]) < model.link_count[:size, None]] *= share


@inlined
def _link_to(stratum: int, layers: int) -> int:
    """One integer for a stratum, and for the −1, 0 or 1 layers that are gained on the way there."""
    return 4 * stratum + (layers + 1)


@inlined
def unpack_link(link: int) -> tuple[int, int]:
    """The stratum, and the layers gained."""
    return link // 4, link % 4 - 1


@inlined
def _slot(model: CoarseModel, key: int) -> np.uint32:
    """The slot that holds this key, or else the free one in which it belongs."""
    slot = np.uint32(np.uint32(key * _GOLDEN_RATIO) >> (32 - _SLOT_BITS))
    while model.table[slot, _KEY] != key and model.table[slot, _STRATUM] != UNKNOWN:
        slot = np.uint32((slot + 1) % _SLOTS)
    return slot


@inlined
def find(model: CoarseModel, key: int) -> int:
    """Its stratum, or UNKNOWN."""
    return int(model.table[_slot(model, key), _STRATUM])


@inlined
def find_alike(model: CoarseModel, strata: Stratification, key: int) -> int:
    """A key that is not known is taken to be like the first of its family, so that a rare way up is not missed."""
    stratum = find(model, key)
    return stratum if stratum != UNKNOWN else find(model, family_key(strata, key))


@inner
def find_or_add(model: CoarseModel, strata: Stratification, key: int) -> int:
    """UNKNOWN if it is new, and there is no room."""
    if find(model, key) == UNKNOWN and model.size[0] < len(model.core):
        stratum = model.size[0]
        model.size[0] += 1
        family = key if key < len(strata.anchors) else family_key(strata, key)
        for each in (key, family):
            slot = _slot(model, each)
            if model.table[slot, _STRATUM] == UNKNOWN:
                model.table[slot, _KEY], model.table[slot, _STRATUM] = each, stratum
    return find(model, key)


@inner
def record_moves(model: CoarseModel, strata: Stratification, key: int, moves: Moves) -> None:
    """Add one shape's moves to its stratum."""
    here = find_or_add(model, strata, key)
    if here == UNKNOWN:
        return
    total = 0.0
    for move in range(len(moves.chance)):
        total += moves.chance[move] * moves.onward[move]
    for move in range(len(moves.chance)):
        there = find_alike(model, strata, np.int64(moves.key[move]))
        if there == UNKNOWN:
            continue
        link, k = _link_to(there, moves.layers[move]), 0
        while k < model.link_count[here] and model.links[here, k] != link:
            k += 1
        if k == model.links.shape[1]:
            continue
        if k == model.link_count[here]:
            model.links[here, k], model.flows[here, k] = link, 0.0
            model.link_count[here] += 1
        model.flows[here, k] += moves.chance[move] * moves.onward[move] / total


@kernel
def solve_committors(model: CoarseModel, anchor_count: int) -> tuple[Floats, Floats]:
    """[stratum, end]: the chance that this end's core is the next that a walker meets; and [anchor, end]: the same
    for a whole excursion from each anchor. An end is (layers gained + REACH)·anchor_count + anchor.

    By Gauss–Seidel sweeps, which never subtract. Scaling each row to 1 makes them converge sooner.
    """
    size, ends = model.size[0], SPAN * anchor_count
    padded = np.zeros((size, ends + 2 * anchor_count))  # the committors, with a layer to spare on each side
    in_cores, others = np.flatnonzero(model.core[:size] != NO_CORE), np.flatnonzero(model.core[:size] == NO_CORE)
    excursions, before, row = np.zeros((anchor_count, ends)), np.zeros((anchor_count, ends)), np.empty(ends)
    for here in in_cores:
        padded[here, (REACH + 1) * anchor_count + model.core[here]] = 1.0
    for _ in range(_MOST_SWEEPS):
        for k in range(2 * len(others)):
            here = others[min(k, 2 * len(others) - 1 - k)]  # forward through the strata, and then back
            _mean_over_links(model, padded, here, anchor_count, True, row)
            for end in range(ends):
                padded[here, anchor_count + end] = row[end]
        before, excursions = excursions, before
        excursions.fill(0.0)
        for here in in_cores:
            _mean_over_links(model, padded, here, anchor_count, False, row)
            for end in range(ends):
                excursions[model.core[here], end] += model.visits[here] * row[end]
        change = 0.0
        for anchor in range(anchor_count):
            itself = REACH * anchor_count + anchor
            for end in range(itself - 1, itself + 2):  # and its two neighbours
                now = excursions[anchor, end]
                change = max(change, abs(now - before[anchor, end]) / (now + 1e-300))
        if change < _CONVERGED:
            break
    return padded[:, anchor_count:-anchor_count].copy(), excursions


@inner
def _mean_over_links(
    model: CoarseModel, padded: Floats, here: int, anchor_count: int, skips_itself: bool, row: Floats
) -> None:
    """Fill `row` with the mean committors of the strata one step from here."""
    for end in range(len(row)):
        row[end] = 0.0
    for k in range(model.link_count[here]):
        there, layers = unpack_link(model.links[here, k])
        if skips_itself and there == here and layers == 0:
            continue
        start = (1 - layers) * anchor_count  # its layers are counted from its own
        committors, flow = padded[there, start : start + len(row)], model.flows[here, k]
        for end in range(len(row)):
            row[end] += flow * committors[end]
    total = 0.0
    for end in range(len(row)):
        total += row[end]
    scale = 1 / total if total > 1e-300 else 0.0
    for end in range(len(row)):
        value = row[end] * scale
        row[end] = value if value > 1e-290 else 0.0  # smaller numbers are slow to compute with
