"""The first sketch, from a few shapes in each stratum that could lie on the way from one layer to the next."""

import heapq
import math

import numpy as np

from ...model.rate_law import Floats
from ..jit import inlined, kernel
from ..rates import two_highest
from ..tables import LAYER, Heights, RateTables
from .moves import Moves, list_moves, new_moves
from .sketch import MOST_STRATA, Sketch, find, find_or_add, record
from .strata import Landscape, roughness_of, work_to

_MARGIN = 9.5  # kT of strain, above the pass
_LIKELY = 1e-7  # a stratum is kept, however strained, if one path from an anchor has this chance
_LOOKS, _FEWEST_SHAPES, _MOST_SHAPES = 1200, 2, 10  # in all, if that lies between these for each stratum
_COOLING = 1.5  # strained shapes are on offer more often than they occur, so prefer the others this much more
_TRUST = 0.6  # how many of the shapes that walkers bring they count for, together
_ROUGHNESS, _STRAIN, _LAYER, _CELL, _IS_UNDER, _CHANCE = range(6)


@inlined
def _strains(land: Landscape, shapes: Heights, row: int, moves: Moves, strains: Floats) -> None:
    """After each move, in kT: the broken bonds, and the load times the mean gap under the wall. Strain is rare."""
    n, mean = shapes.shape[1], 0.0
    top, second = two_highest(shapes, row)
    for i in range(n):
        mean += work_to(land, shapes[row, i]) / n
    for i in range(n):
        raised, lowered = max(top, shapes[row, i] + LAYER), max(second, top - LAYER) if shapes[row, i] == top else top
        strains[2 * i] = moves.roughness[2 * i] + work_to(land, raised) - mean - land.work[-1] / n
        strains[2 * i + 1] = moves.roughness[2 * i + 1] + work_to(land, lowered) - mean + land.work[-1] / n


@inlined
def _adopt(shapes: Heights, facts: Floats, here: int, there: int, moves: Moves, k: int, strain: float) -> None:
    """Let the shape after move k stand for its stratum."""
    for i in range(shapes.shape[1]):
        shapes[there, i] = shapes[here, i] - LAYER * moves.layers[k]
    shapes[there, k >> 1] += -LAYER if k & 1 else LAYER
    facts[there, _ROUGHNESS], facts[there, _STRAIN] = moves.roughness[k], strain
    facts[there, _CELL] = moves.cell[k]


@kernel
def flood(tables: RateTables, land: Landscape, sketch: Sketch, rng: np.random.Generator) -> int:
    """Take the least strained strata first, as rising water would, until it has spilled into the next layer.

    Returns how many shapes were looked at; negative if there was no room for all the strata.
    """
    count, n = land.anchors.shape
    moves, strains = new_moves(n), np.empty(2 * n)
    shapes, facts = np.empty((MOST_STRATA, n), np.int32), np.empty((MOST_STRATA, 6))
    for anchor in range(count):
        gap = 0.0
        find_or_add(sketch, land, anchor)
        for i in range(n):
            shapes[anchor, i] = land.anchors[anchor, i]
            gap += (work_to(land, land.anchors[anchor].max()) - work_to(land, shapes[anchor, i])) / n
        facts[anchor] = 0.0
        facts[anchor, _CHANCE] = 1.0
        facts[anchor, _ROUGHNESS], facts[anchor, _CELL] = roughness_of(land, anchor), anchor
        facts[anchor, _STRAIN] = facts[anchor, _ROUGHNESS] + gap

    # The pass lies no lower than any anchor. Every anchor is a spring, so `joined` follows which of their pools
    # have met, and how many layers apart.
    pool, joined = np.empty(MOST_STRATA, np.int32), np.zeros((count, 2), np.int32)
    for anchor in range(count):
        pool[anchor] = joined[anchor, 0] = anchor
    shore, under, limit = [(-math.inf, anchor) for anchor in range(count)], [0][:0], math.inf
    level = facts[:count, _STRAIN].max()
    while shore and sketch.known[0] < MOST_STRATA:
        here = heapq.heappop(shore)[1]
        if facts[here, _IS_UNDER] or (facts[here, _STRAIN] > limit and facts[here, _CHANCE] < _LIKELY):
            continue
        facts[here, _IS_UNDER], level = 1, max(level, facts[here, _STRAIN])
        under.append(here)
        list_moves(tables, land, shapes, here, facts[here, _ROUGHNESS], int(facts[here, _CELL]), moves)
        _strains(land, shapes, here, moves, strains)
        for k in range(2 * n):
            is_new = find(sketch, moves.cell[k]) < 0
            chance = facts[here, _CHANCE] * moves.chance[k] * moves.onward[k]
            if moves.chance[k] == 0 or (is_new and strains[k] > limit and chance < _LIKELY):
                continue
            there, layer = (
                find_or_add(sketch, land, np.int64(moves.cell[k])),
                int(facts[here, _LAYER]) + moves.layers[k],
            )
            if there < 0:
                continue
            is_likelier = is_new or chance > facts[there, _CHANCE]
            was_left_out = not is_new and facts[there, _CHANCE] < _LIKELY <= chance
            facts[there, _CHANCE] = chance if is_likelier else facts[there, _CHANCE]
            if not is_new and facts[there, _IS_UNDER]:
                if _spills(joined, pool[here], pool[there], layer - int(facts[there, _LAYER])):
                    limit = min(limit, level + _MARGIN)
            elif there >= count and (is_new or was_left_out or strains[k] < facts[there, _STRAIN]):
                _adopt(shapes, facts, here, there, moves, k, strains[k])
                facts[there, _LAYER], facts[there, _IS_UNDER], pool[there] = layer, 0, pool[here]
                heapq.heappush(shore, (float(strains[k]), int(there)))

    if limit == math.inf or sketch.known[0] == MOST_STRATA:
        return -len(under)
    sketch.table[:] = 0
    order = np.array(under)
    shapes, facts, sketch.known[0] = shapes[order], facts[order], 0
    for stratum in range(len(order)):
        find_or_add(sketch, land, int(facts[stratum, _CELL]))

    passes = min(max(_LOOKS // len(order), _FEWEST_SHAPES), _MOST_SHAPES)
    for _ in range(passes):
        for here in range(len(order)):
            list_moves(tables, land, shapes, here, facts[here, _ROUGHNESS], int(facts[here, _CELL]), moves)
            record(sketch, land, int(facts[here, _CELL]), moves)
            _strains(land, shapes, here, moves, strains)
            for k in range(2 * n):
                there = find(sketch, moves.cell[k])
                if there >= count and there != here and moves.chance[k] > 0:
                    rise = _COOLING * (strains[k] - facts[there, _STRAIN])
                    if rise < 4 and rng.random() * (1 + math.exp(rise)) < 1:
                        _adopt(shapes, facts, here, there, moves, k, strains[k])
    for here in range(len(order)):
        sketch.flows[here, : sketch.link_count[here]] *= _TRUST / passes
    return (1 + passes) * len(order)


@inlined
def _spills(joined: Heights, one: int, other: int, layers: int) -> bool:
    """Join two pools, the other `layers` above the one. True if they were one already, but a layer apart."""
    while joined[one, 0] != one:
        layers, one = layers + joined[one, 1], joined[one, 0]
    while joined[other, 0] != other:
        layers, other = layers - joined[other, 1], joined[other, 0]
    if one != other:
        joined[other, 0], joined[other, 1] = one, layers
    return one == other and layers != 0
