"""The labels and the first anchors of a bundle under a load."""

import numpy as np

from ...model.bundle import Bundle, phases
from ..tables import LAYER, LAYER_BITS, RANK_MASK, Heights, packed_states, wall_drops
from .records import Anchors, Landscape

MAX_TRAPS = 96
_SHELF_WORK = 2.5  # kT
_GRADE = 2.0  # kT. The rarer a shape, the more it can matter, so the shapes in one stratum must be about equally rare


def survey(bundle: Bundle, force: float, rank: Heights) -> tuple[Landscape, Anchors]:
    n = bundle.n
    states = np.zeros((n + MAX_TRAPS, n), np.int32)
    states[:n] = packed_states(rank)
    shelves = _shelves(bundle, force)
    shelf_top = shelves[:, 1] & RANK_MASK

    tips = np.array(phases(bundle)) / bundle.d + (states[:n] >> LAYER_BITS)
    roughness = np.abs(tips - np.roll(tips, 1, axis=1)).sum(axis=1) / 2
    wall = tips.max(axis=1)
    below_shelf_top = wall[shelf_top] + (shelves[:, 1] >> LAYER_BITS) - wall
    keys = np.random.default_rng(0).integers(2**64, size=n, dtype=np.uint64) | np.uint64(1)
    landscape = Landscape(
        shelves=shelves,
        roughness=roughness,
        watched=_odd_pairs(shelf_top[rank]),
        grade_per_roughness=bundle.eps_l * bundle.d / bundle.kt / _GRADE,
        depth_grade=np.log2(1 + force * wall_drops(bundle) / bundle.kt / _GRADE).astype(np.int32),
        grade_of_wall=-below_shelf_top * force * bundle.d / bundle.kt / _GRADE,
        keys=keys,
        layer_hash=keys.sum(keepdims=True) * np.uint64(LAYER),
    )
    in_use = np.append(shelf_top == np.arange(n), np.zeros(MAX_TRAPS, bool))
    return landscape, Anchors(states, states.astype(np.uint64) @ landscape.keys, in_use, np.array([n]))


def _odd_pairs(shelf: Heights) -> Heights:
    """Neighbours on one crowded shelf, where that is the exception: the seam of an odd ring at h = d/2.

    Such a pair comes and goes far more slowly than the rest of its shelf, which no count or roughness shows.
    """
    starts = np.flatnonzero((shelf == np.roll(shelf, -1)) & (np.bincount(shelf)[shelf] >= 3))
    return np.union1d(starts, (starts + 1) % len(shelf)).astype(np.int32) if len(starts) == 1 else np.empty(0, np.int32)


def _shelves(bundle: Bundle, force: float) -> Heights:
    n, d = bundle.n, bundle.d
    level = np.sort(phases(bundle))
    widest = min(d / 4, _SHELF_WORK * bundle.kt / force if force else d)
    start = int(np.argmax(level - np.roll(level, 1) + d * (np.arange(n) == 0)))  # just above the largest gap
    groups: list[list[tuple[int, int]]] = []
    bottom = -np.inf
    for layer, rank in (divmod(k, n) for k in range(start, start + n)):
        if level[rank] + layer * d - bottom > widest:
            bottom = level[rank] + layer * d
            groups.append([])
        groups[-1].append((layer, rank))
    shelves = np.zeros((n, 2), np.int32)
    for group in groups:
        for own_layer, rank in group:
            shelves[rank] = [(layer - own_layer) * LAYER + end for layer, end in (group[0], group[-1])]
    return shelves
