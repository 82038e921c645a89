"""Every move of every walker, each with its exact chance. These are the walkers' children."""

from typing import NamedTuple

import numpy as np

from ...model.rate_law import ATTACH, DETACH, Floats
from ..jit import inlined, inner
from ..rates import fill_rates, two_highest, zone
from ..tables import FAR_BELOW, LAYER, LAYER_BITS, RANK_MASK, Heights
from . import records as r
from .hashing import row_of
from .records import REACH, SPAN, Brood, Terrain, Trip, Walkers
from .strata import Shape, label_of, place, shelf_of, with_watched_tip

_EARLY_LOTTERY = 1 / 64  # of `negligible`: lighter children are drawn at once, to spare labelling them


class _Tip(NamedTuple):
    """A walker's shape, as far as its children need it. A hole is room for a monomer under the wall."""

    top: int
    second: int
    lowest: int
    next_lowest: int
    holes: int


@inlined
def arrive(trip: Trip, anchor: int, layer: int, weight: float) -> None:
    """End a walk on an anchor, `layer` layers from where it began."""
    near = min(max(layer, -REACH), REACH)
    trip.tally.chances[trip.source, anchor, near + REACH] += weight
    trip.tally.extras[trip.source, r.LAYERS_ABOVE if layer > 0 else r.LAYERS_BELOW] += weight * abs(layer - near)


@inlined
def _count_below(states: Heights, row: int, height: int) -> int:
    count = 0
    for i in range(states.shape[1]):
        count += states[row, i] < height
    return count


@inlined
def _tip(states: Heights, row: int) -> _Tip:
    top, second = two_highest(states, row)
    lowest = next_lowest = -FAR_BELOW
    for i in range(states.shape[1]):
        next_lowest = min(next_lowest, max(lowest, states[row, i]))
        lowest = min(lowest, states[row, i])
    return _Tip(top, second, lowest, next_lowest, _count_below(states, row, top - LAYER))


@inlined
def _filling_rate(states: Heights, row: int, top: int, rates: Floats) -> float:
    """How often some hole is filled."""
    filling = 0.0
    for i in range(states.shape[1]):
        filling += rates[ATTACH, i] * (states[row, i] + LAYER < top)
    return filling


@inlined
def _after(tip: _Tip, states: Heights, row: int, height: int, move: int, overtaken: int) -> tuple[int, int]:
    """The wall's height and the number of holes, once the tip at `height` has made this move.

    A push opens a hole over each lower tip that could have pushed too: there are `overtaken` of those.
    """
    top, holes = tip.top, tip.holes
    if move == ATTACH and height + LAYER > top:
        top, holes = height + LAYER, holes + overtaken
    elif move == ATTACH:
        holes -= height + 2 * LAYER > top
    elif height == top:
        top = max(tip.second, top - LAYER)
        holes = _count_below(states, row, top - LAYER)
    else:
        holes += height + LAYER > top
    return top, holes


@inlined
def _importance(by_place: Floats, top: int, bottom: int, holes: int, n: int) -> float:
    """A state's prospects lie between those of the packed states just above and just below it; its holes take time."""
    above, below = place(top, n), max(place(bottom + LAYER, n) - 1, 0)
    return max(by_place[above], by_place[below]) + (holes + 1) * by_place[SPAN * n]


@inner
def expand(terrain: Terrain, trip: Trip, walkers: Walkers, alive: int, ticket: float, brood: Brood) -> int:
    """List the walkers' children with their strata, and return how many. Packed anchors are tallied instead.

    `ticket`, from 0 to 1, starts the systematic lottery among children that are too light to matter.
    """
    tables, filling_order, landscape, anchors = terrain
    (family, facts), strata, rates = brood
    states, n, born = walkers.states, len(filling_order), 0
    lottery = trip.effort.negligible * _EARLY_LOTTERY
    for parent in range(alive):
        tip = _tip(states, parent)
        total = fill_rates(tables.bond, tables.push, tables.release, states, parent, tip.top, tip.second, rates)
        per_rate = walkers.facts[parent, r.WEIGHT] / total
        trip.tally.extras[trip.source, r.TIME] += per_rate
        flicker = total / _filling_rate(states, parent, tip.top, rates)
        overtaken, rank = 0, tip.top & RANK_MASK
        counted_for, below_low, below_edge = FAR_BELOW, 0, 0  # most children share a shelf, and so these counts
        for _ in range(n):  # upwards from the lowest tip that can push the wall
            rank = rank + 1 if rank + 1 < n else 0
            i = filling_order[rank]
            height, before = states[parent, i], i - 1 if i else n - 1
            right = zone(states[parent, i + 1 if i + 1 < n else 0] - height)
            left = zone(height - states[parent, before])
            for move in range(2):
                # Where does the move lead? A packed anchor ends the walk.
                change, weight = LAYER if move == ATTACH else -LAYER, per_rate * rates[move, i]
                top, holes = _after(tip, states, parent, height, move, overtaken)
                overtaken += top > tip.top
                if holes == 0 and anchors.in_use[top & RANK_MASK]:
                    arrive(trip, top & RANK_MASK, top >> LAYER_BITS, weight)
                    continue

                # Can it matter? If hardly, it plays the lottery, whose winners carry the losers' weight.
                bottom = min(tip.next_lowest if height == tip.lowest else tip.lowest, height + change)
                matters = _importance(trip.importance, top, bottom, holes, n)
                if weight * matters < lottery:
                    ticket -= weight * matters / lottery
                    if ticket >= 0:
                        continue
                    ticket, weight = ticket + 1, lottery / matters

                # Which stratum is it in?
                contact = tables.contact[i, 0, move, right] + tables.contact[before, 1, move, left]
                roughness = walkers.facts[parent, r.ROUGHNESS] + (contact - 1 if move == DETACH else 1 - contact)
                monomers = int(walkers.facts[parent, r.MONOMERS]) + (1 if move == ATTACH else -1)
                low, high = shelf_of(landscape, top)
                off_shelf, behind, edge = 0, holes, high - LAYER + 1
                if low < high:
                    if high != counted_for:
                        below_low, below_edge = _count_below(states, parent, low), _count_below(states, parent, edge)
                        counted_for = high
                    off_shelf = below_low - (height < low) + (height + change < low)
                    behind = below_edge - (height < edge) + (height + change < edge)
                label = label_of(landscape, Shape(top, bottom, monomers, roughness, off_shelf, behind), n)
                for j in landscape.watched:
                    label = with_watched_tip(label, high - states[parent, j] - (j == i) * change)
                stratum = row_of(strata, np.uint64(label))
                if stratum < 0:
                    trip.tally.extras[trip.source, r.LOST] += weight * matters
                    continue

                family[born, r.PARENT], family[born, r.PROTOFILAMENT], family[born, r.CHANGE] = parent, i, change
                family[born, r.LAYER_OF], family[born, r.STRATUM] = top >> LAYER_BITS, stratum
                facts[born, r.WEIGHT], facts[born, r.ROUGHNESS], facts[born, r.MONOMERS] = weight, roughness, monomers
                facts[born, r.IMPORTANCE], facts[born, r.FLICKER] = matters, flicker
                born += 1
    return born
